"""A table of results, from the bytes of a file to observations and an account of how it was understood."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis import InputError, Observation, Outcome
from analysis.messages import Message, sentences
from analysis.wording import exact
from campaigns.tables import description
from campaigns.tables.body import split_body
from campaigns.tables.choices import NO_COLUMN, ROLES, Choices
from campaigns.tables.columns import Expect, Floats, error_cells, read_numbers
from campaigns.tables.earlier import with_earlier
from campaigns.tables.further import Loading
from campaigns.tables.groups import MOST_GROUPS, Split, find_splits, split_by
from campaigns.tables.layout import Layout
from campaigns.tables.open_points import reading_on
from campaigns.tables.outcomes import OutcomeReader
from campaigns.tables.problems import BadCells, Question, quoted
from campaigns.tables.quantities import Counts, Levels, Values, prepare_counts, prepare_levels
from campaigns.tables.result_rows import ResultRow, complete, result_rows
from campaigns.tables.roles import assign_roles
from campaigns.tables.shapes import reshaped, result_sheets, results_layout
from campaigns.tables.sheet import Column, Row, cell_text
from campaigns.tables.transpose import TRANSPOSED
from campaigns.tables.units import Unit
from campaigns.tables.words import fold, outcome_of

_DECIDING = ("stress", "cycles", "measured_stress", "notches", "broken_notch", "count")
"""An error in one of these columns, or in the outcome, stops the reading."""


@dataclass(frozen=True, kw_only=True)
class ResultsTable:
    rows: Sequence[ResultRow]
    unit: str = "MPa"
    quantity: str = "Stress"
    """What the levels are, as far as the file says: "Stress amplitude", "Maximum force"."""
    convention: str = ""
    """amplitude, maximum or range, or "" where the file does not say."""
    unit_stated: bool = True
    converted_from: Unit | None = None
    """The file's unit of stress, where that is not MPa."""
    columns: Collection[str] = ()
    """The roles that the file has a column for."""
    understood: Sequence[str] = ()
    warnings: Sequence[str] = ()
    splits: Sequence[Split] = ()
    """The columns that split these rows into series, which are read as one."""
    grouping: Split | None = None
    """The column that the user chose to group by."""
    groups: Mapping[str, "ResultsTable"] = field(default_factory=dict)
    """Its series, to be evaluated side by side. Empty where only one was kept."""

    @property
    def observations(self) -> list[Observation]:
        return [row.observation for row in self.rows]


def read_results(data: bytes, choices: Choices | None = None, *, needs: Collection[str] = ()) -> ResultsTable:
    """Read a file of results. `needs` names what every valid row must have.

    These are of "stress", "cycles", "stress_ratio" and "strain_amplitude".
    Raises Question where the file can be read in more than one way, and InputError where it cannot be read.
    """
    choices = choices or Choices()
    return results_in(results_layout(result_sheets(data, choices), choices), choices, needs=needs)


def results_in(layout: Layout, choices: Choices, *, needs: Collection[str] = ()) -> ResultsTable:
    try:
        return reading_on(lambda part, chosen: _read(reshaped(part, chosen), chosen, needs), layout, choices)
    except InputError as error:
        if layout.sheet.turned:
            error.args = (sentences(str(error), TRANSPOSED),)
        raise


def _read(layout: Layout, choices: Choices, needs: Collection[str]) -> ResultsTable:
    roles = assign_roles(layout, choices, needs)
    body = split_body(layout, roles)
    remarks = _remarks([*layout.above, *body.left_out])
    columns = {role: layout.column(index, body.rows) for role, index in roles.columns.items()}
    stating = [layout.column(index, body.rows) for index in roles.outcomes]
    if errors := error_cells([*stating, *(column for role, column in columns.items() if role in _DECIDING)]):
        raise BadCells(errors)
    numbers = _Numbers(layout, columns, choices, remarks, len(body.rows))
    values, levels = numbers.values, numbers.levels
    reader = OutcomeReader(choices, values["cycles"], [row.number for row in body.rows], remarks)
    marks = dict(numbers.counts.marks) if numbers.counts else {}
    if "mode" in columns and not stating:  # The list of modes may have one for no failure at all.
        modes = map(cell_text, columns["mode"].cells)
        marks |= {n: Outcome.RUNOUT for n, mode in enumerate(modes) if mode[2:] and outcome_of(mode) is Outcome.RUNOUT}
    outcomes = reader.read(stating, marks)
    loading = Loading(columns, layout.sheet, choices, needs)
    values |= loading.read(levels, _filled_down(values["stress"]) if choices.fill_down else values["stress"])
    gaps = values["cycles"].count(None)
    complete(values, columns, outcomes, choices, needs)
    if values["cycles"].count(None) < gaps:
        reader.notes.append(
            Message(
                "table.runout_at_limit",
                "A run-out without cycles has reached the limit of {cycles}.",
                cycles=exact(choices.runout_cycles or 0),
            )
        )
    rows = result_rows(layout, body.rows, columns, values, outcomes)
    rows = with_earlier(
        rows, layout, body.rows, roles.earlier, levels.unit.factor if levels and levels.unit else 1, choices
    )
    table = ResultsTable(
        rows=rows,
        unit=levels.kept_as if levels else "MPa",
        quantity=levels.quantity if levels else "Stress",
        convention=levels.convention if levels else "",
        unit_stated=bool(levels and levels.unit),
        converted_from=levels.unit if levels and levels.unit and levels.unit.factor != 1 else None,
        columns=(*columns, *(["outcome"] if roles.outcomes else [])),
        understood=[
            description.source(layout),
            *layout.notes,
            *description.columns(
                {r: c for r, c in columns.items() if c.index not in layout.spent}, levels, numbers.counts, numbers.read
            ),
            *([] if layout.spent else reader.notes),
            *description.unused(layout, roles, choices),
        ],
        warnings=[
            *reader.warnings,
            *loading.warnings,
            *description.taken_as_one(values, columns),
            *description.about_file(layout, roles, choices),
            *description.shares_as_levels(levels, values["stress"]),
            *description.marked_like_runouts(layout, roles, body.rows, outcomes),
            *description.left_out(body),
            *description.oddities([(row.row, row.observation, row.note) for row in rows], choices.runout_cycles),
            *description.out_of_order(layout, body.rows),
        ],
    )
    if choices.group_by == NO_COLUMN and not choices.group:
        return table
    splits = list(find_splits(layout, roles, body.rows, rows, needs))
    if choices.group_by and (index := layout.chosen("", choices.group_by, field="group_by")) is not None:
        table = _grouped(table, split_by(index, layout, roles, body.rows, rows), choices.group)
    elif choices.group:
        table = _grouped(table, _split_with(choices.group, splits, layout), choices.group)
    if table.grouping:  # What else splits the rows matters only if it does so within a series.
        series = [group.rows for group in table.groups.values()] or [table.rows]
        within = [split for part in series for split in find_splits(layout, roles, body.rows, part, needs)]
        splits = list({split.letter: split for split in within if split.letter != table.grouping.letter}.values())
    return replace(table, splits=splits, warnings=[*(split.warning for split in splits), *table.warnings])


def require_one_series(table: ResultsTable) -> None:
    if table.groups and table.grouping:
        answers = {value: value for value in table.groups}
        raise Question(
            Message("table.one_group_needed", "This takes one of the groups in {column}.", column=table.grouping.label),
            field="group",
            answers=answers,
        )


def _filled_down(values: Values) -> Values:
    filled: Values = []
    for value in values:
        filled.append(filled[-1] if value is None and filled else value)
    return filled


def _split_with(value: str, splits: Sequence[Split], layout: Layout) -> Split:
    found = [split for split in splits if fold(value) in map(fold, split.sizes)] or splits
    if len(found) != 1:
        answers = {split.letter: split.label for split in found} or layout.describe(range(len(layout.titles)))
        raise Question(
            Message("table.which_group_column", "Say which column holds the group {group}.", group=quoted(value)),
            field="group_by",
            answers=answers,
        )
    return found[0]


def _grouped(table: ResultsTable, split: Split, value: str | None) -> ResultsTable:
    kept = value if value in split.sizes else next((v for v in split.sizes if fold(v) == fold(value or "")), None)
    if value and kept:
        if split.competing:
            note = Message(
                "table.kept_mode",
                "Kept: {group} in {column}; failures of another kind count as stopped intact.",
                group=quoted(kept),
                column=split.label,
            )
        else:
            note = Message("table.kept_group", "Kept: {group} in {column}.", group=quoted(kept), column=split.label)
        told = [*table.understood, note]
        return replace(table, rows=split.rows_of(kept, table.rows), grouping=split, understood=told)
    if value or len(split.sizes) > MOST_GROUPS:
        if value:
            problem = Message(
                "table.unknown_group", "The {column} has no group {group}.", column=split.label, group=quoted(value)
            )
        else:
            problem = Message(
                "table.too_many_groups",
                "The {column} has more than {most} groups: keep one.",
                column=split.label,
                most=MOST_GROUPS,
            )
        raise Question(problem, field="group", answers={v: v for v in list(split.sizes)[:50]})
    groups = {value: replace(table, rows=split.rows_of(value, table.rows)) for value in split.sizes}
    told = [
        *table.understood,
        Message("table.grouped", "Grouped by {column}: {groups}.", column=split.label, groups=split.listed),
    ]
    return replace(table, grouping=split, groups=groups, understood=told)


def _remarks(rows: Sequence[Row]) -> str:
    """The text around the table, folded."""
    return "; ".join(fold(" ".join(filter(None, map(cell_text, row.cells)))) for row in rows[:400])


class _Numbers:
    """Every column of numbers, read together because they share the file's decimal mark."""

    def __init__(self, layout: Layout, columns: dict[str, Column], choices: Choices, remarks: str, size: int) -> None:
        parts: dict[str, Levels | Counts] = {}
        self.levels: Levels | None = None
        self.counts: Counts | None = None
        if "stress" in columns:
            parts["stress"] = self.levels = prepare_levels(columns["stress"], choices, remarks)
        if "measured_stress" in columns:
            parts["measured_stress"] = self._measured(columns["measured_stress"], choices, remarks)
        if "cycles" in columns:
            clean = layout.sheet.separator == "," and {"cycles", "outcome"} <= set(layout.titles)
            parts["cycles"] = self.counts = prepare_counts(columns["cycles"], choices, remarks, clean=clean)
        wanted = {role: (part.column, part.expect) for role, part in parts.items()}
        whole = Expect(blanks=True, whole=True)
        wanted |= {role: (columns[role], whole) for role in ("notches", "broken_notch", "count") if role in columns}
        arrays = read_numbers(
            [column for column, _ in wanted.values()],
            [expect for _, expect in wanted.values()],
            separator=layout.sheet.separator,
            decimal=choices.decimal,
        )
        self.read: dict[str, Floats] = dict(zip(wanted, arrays, strict=True))
        self.values: dict[str, Values] = {role: [None] * size for role in ROLES}
        for role, array in self.read.items():
            bare = [None if value != value else value for value in array.tolist()]
            self.values[role] = parts[role].values(array) if role in parts else bare

    def _measured(self, column: Column, choices: Choices, remarks: str) -> Levels:
        measured = prepare_levels(column, choices, remarks, like=self.levels)
        nominal = self.levels or measured
        if measured.kept_as != nominal.kept_as or measured.convention not in (
            "",
            nominal.convention or measured.convention,
        ):
            raise Question(
                Message(
                    "table.other_quantity",
                    "The {column} is not the same quantity as {nominal}.",
                    column=column.label,
                    nominal=nominal.column.label,
                ),
                field="measured_stress_column",
                answers={"none": Message("table.do_not_use", "do not use it")},
            )
        return measured
