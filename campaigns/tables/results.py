"""A table of results, from the bytes of a file to observations and an account of how it was understood."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis import InputError, Observation, Outcome
from analysis.messages import Message, sentences
from campaigns.tables import description
from campaigns.tables.body import Body, split_body
from campaigns.tables.choices import NO_COLUMN, Choices
from campaigns.tables.circumstances import Circumstances
from campaigns.tables.columns import error_cells
from campaigns.tables.compression import take_sizes
from campaigns.tables.earlier import with_earlier
from campaigns.tables.further import FRACTURE_ROLES, Loading
from campaigns.tables.groups import AND, MOST_GROUPS, Split, find_splits, split_by_all
from campaigns.tables.intervals import implied_outcomes, settle_lives
from campaigns.tables.layout import Layout
from campaigns.tables.open_points import reading_on
from campaigns.tables.outcomes import OutcomeReader
from campaigns.tables.problems import BadCells, Question, quoted
from campaigns.tables.quantities import Levels
from campaigns.tables.reading_account import Account
from campaigns.tables.remarks import Remarks
from campaigns.tables.result_rows import ResultRow, complete, result_rows
from campaigns.tables.roles import Roles, assign_roles
from campaigns.tables.shapes import reshaped, result_sheets, results_layout
from campaigns.tables.sheet import Row, cell_text
from campaigns.tables.spectrum_tests import under_spectrum
from campaigns.tables.transpose import TRANSPOSED
from campaigns.tables.units import Unit
from campaigns.tables.values import Numbers
from campaigns.tables.words import fold

_DECIDING = ("stress", "cycles", "intact_cycles", "measured_stress", "notches", "broken_notch", "count")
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
    doubted: Collection[int] = ()
    """The rows of the file that deserve a second look."""
    under_spectrum: bool = False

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
    reading = _Reading(layout, choices, needs)
    table = reading.table(reading.rows(reading.outcomes()))
    table = replace(table, under_spectrum=under_spectrum(layout, reading.body.rows, choices))
    return _in_series(table, layout, reading.roles, reading.body, choices, needs)


class _Reading:
    """One pass over a table: its columns and numbers, then the outcomes, the rows, and the account of them."""

    def __init__(self, layout: Layout, choices: Choices, needs: Collection[str]) -> None:
        self.layout, self.choices, self.needs, self.account = layout, choices, needs, Account()
        self.roles = roles = assign_roles(layout, choices, needs)
        self.body = body = split_body(layout, roles)
        self.around = _text_of([*layout.above, *body.left_out])
        self.columns = {role: layout.column(index, body.rows) for role, index in roles.columns.items()}
        self.stating = [layout.column(index, body.rows) for index in roles.outcomes]
        if errors := error_cells([*self.stating, *(self.columns[r] for r in _DECIDING if r in self.columns)]):
            raise BadCells(errors)
        self.numbers = Numbers(layout, self.columns, choices, self.around, len(body.rows))

    def outcomes(self) -> list[Outcome]:
        """With them it is settled which lives lie between two counts."""
        lines, counts, start = self.body.rows, self.numbers.counts, self.columns.get("intact_cycles")
        starts, ends = self.numbers.values["intact_cycles"], self.numbers.values["cycles"]
        worded = {self.roles.columns[role] for role in ("note", *FRACTURE_ROLES) if role in self.columns}
        aside = sorted(worded.union(self.roles.free(self.layout)).difference(self.roles.outcomes))
        remarks = Remarks(
            (self.layout.column(index, lines) for index in aside),
            counts.signs if counts else None,
            self.choices,
            note=self.roles.columns.get("note"),
        )
        reached = [end or first for first, end in zip(starts, ends, strict=True)] if start else ends
        account = Account() if self.layout.spent else self.account  # Reshaping wrote the outcomes itself.
        reader = OutcomeReader(self.choices, reached, [line.number for line in lines], self.around, account)
        outcomes = reader.read(
            self.stating, counts.marks if counts else {}, implied_outcomes(starts, ends, start), remarks
        )
        settle_lives(starts, ends, outcomes, reader.before, start, self.choices, self.account)
        return outcomes

    def rows(self, outcomes: list[Outcome]) -> list[ResultRow]:
        layout, choices, values, levels = self.layout, self.choices, self.numbers.values, self.numbers.levels
        values |= Loading(self.columns, layout.sheet, choices, self.needs, self.account).read(levels, values["stress"])
        if levels:
            take_sizes(values, levels, choices, self.needs, self.account)
        complete(values, self.columns, outcomes, choices, self.needs, self.account)
        self.account.warnings += [
            *description.taken_as_one(values, self.columns, self.account),
            *description.about_file(layout, self.roles, choices),
            *description.shares_as_levels(levels, choices),
            *description.marked_like_runouts(layout, self.roles, self.body.rows, outcomes, self.account),
        ]
        rows = result_rows(layout, self.body.rows, self.columns, values, outcomes, self.roles.outcomes)
        factor = levels.unit.factor if levels and levels.unit else 1
        return with_earlier(rows, layout, self.body.rows, self.roles.earlier, factor, choices)

    def table(self, rows: list[ResultRow]) -> ResultsTable:
        layout, numbers, account, levels = self.layout, self.numbers, self.account, self.numbers.levels
        more = Circumstances(layout, self.roles.free(layout), self.body.rows, self.choices, account)
        shown = {role: column for role, column in self.columns.items() if column.index not in layout.spent}
        results = [(row.row, row.observation, row.note) for row in rows]
        table = ResultsTable(
            rows=list(map(more.added_to, rows)),
            unit_stated=False,
            columns=(*self.columns, *(["outcome"] if self.stating else [])),
            understood=[
                description.source(layout),
                *layout.notes,
                *description.columns(shown, levels, numbers.counts, numbers.read),
                *account.notes,
                *description.unused(layout, self.roles.used | more.used, self.choices),
            ],
            warnings=[
                *account.warnings,
                *description.left_out(self.body, account),
                *description.oddities(results, self.choices.runout_cycles, account),
                *description.out_of_order(layout, self.body.rows),
            ],
            doubted=account.doubted,
        )
        return _with_levels(table, levels) if levels else table


def _with_levels(table: ResultsTable, levels: Levels) -> ResultsTable:
    return replace(
        table,
        unit=levels.kept_as,
        quantity=levels.quantity,
        convention=levels.convention,
        unit_stated=bool(levels.unit),
        converted_from=levels.unit if levels.unit and levels.unit.factor != 1 else None,
    )


def _in_series(
    table: ResultsTable, layout: Layout, roles: Roles, body: Body, choices: Choices, needs: Collection[str]
) -> ResultsTable:
    rows = table.rows
    if choices.group_by == NO_COLUMN and not choices.group:
        return table
    splits = list(find_splits(layout, roles, body.rows, rows, needs))
    if choices.group_by and (indexes := _columns_named(choices.group_by, layout)):
        table = _grouped(table, split_by_all(indexes, layout, roles, body.rows, rows), choices.group)
    elif choices.group:
        table = _grouped(table, _split_with(choices.group, splits, layout), choices.group)
    if table.grouping:  # What else splits the rows matters only if it does so within a series.
        series = [group.rows for group in table.groups.values()] or [table.rows]
        within = [split for part in series for split in find_splits(layout, roles, body.rows, part, needs)]
        splits = list({split.letter: split for split in within if split.letter != table.grouping.letter}.values())
    return replace(table, splits=splits, warnings=[*(split.warning for split in splits), *table.warnings])


def _columns_named(names: str, layout: Layout) -> list[int]:
    one_title = fold(names) in map(fold, layout.titles)
    found = (layout.chosen("", name.strip(), field="group_by") for name in ([names] if one_title else names.split(AND)))
    return [index for index in dict.fromkeys(found) if index is not None]


def require_one_series(table: ResultsTable) -> None:
    if table.groups and table.grouping:
        answers = {value: value for value in table.groups}
        raise Question(
            Message("table.one_group_needed", "This takes one of the groups in {column}.", column=table.grouping.label),
            field="group",
            answers=answers,
        )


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


def _text_of(rows: Sequence[Row]) -> str:
    """The text around the table, folded."""
    return "; ".join(fold(" ".join(filter(None, map(cell_text, row.cells)))) for row in rows[:400])
