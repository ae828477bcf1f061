"""A table of results, from the bytes of a file to observations and an account of how it was understood."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from analysis import InputError, Observation, Outcome
from analysis.wording import exact
from campaigns.tables import account
from campaigns.tables.body import split_body
from campaigns.tables.choices import ROLES, Choices
from campaigns.tables.columns import Expect, Floats, read_numbers
from campaigns.tables.files import read_sheets
from campaigns.tables.formulas import unguarded
from campaigns.tables.layout import Layout, find_layout, results_header
from campaigns.tables.outcomes import OutcomeReader
from campaigns.tables.problems import Question
from campaigns.tables.quantities import Counts, Levels, prepare_counts, prepare_levels
from campaigns.tables.roles import assign_roles
from campaigns.tables.sheet import Column, Row, cell_text
from campaigns.tables.units import Unit
from campaigns.tables.words import fold

Values = list[float | None]

_WHY_MISSING = "The cell is empty, says n/a, or holds a formula without a value."


@dataclass(frozen=True, slots=True)
class ResultRow:
    observation: Observation
    note: str = ""
    row: int = 0
    """Its row in the file."""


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

    @property
    def observations(self) -> list[Observation]:
        return [row.observation for row in self.rows]


def read_results(data: bytes, choices: Choices | None = None, *, needs: Collection[str] = ()) -> ResultsTable:
    """Read a file of results. `needs` names those of "stress" and "cycles" that every valid row must have.

    Raises Question where the file can be read in more than one way, and InputError where it cannot be read.
    """
    choices = choices or Choices()
    sheets = read_sheets(data, encoding=choices.encoding, separator=choices.separator)
    return results_in(find_layout(sheets, choices, results_header), choices, needs=needs)


def results_in(layout: Layout, choices: Choices, *, needs: Collection[str] = ()) -> ResultsTable:
    roles = assign_roles(layout, choices, needs)
    body = split_body(layout, roles)
    remarks = _remarks([*layout.above, *body.left_out])
    columns = {role: layout.column(index, body.rows) for role, index in roles.columns.items()}
    numbers = _Numbers(layout, columns, choices, remarks, len(body.rows))
    reader = OutcomeReader(choices, numbers.values["cycles"], [row.number for row in body.rows], remarks)
    marks = numbers.counts.marks if numbers.counts else {}
    outcomes = reader.read([layout.column(index, body.rows) for index in roles.outcomes], marks)
    if choices.notches:
        numbers.values["notches"] = [stated or choices.notches for stated in numbers.values["notches"]]
    gaps = numbers.values["cycles"].count(None)
    _complete(numbers.values, columns, outcomes, choices, needs)
    if numbers.values["cycles"].count(None) < gaps:
        reader.notes.append(f"A run-out without cycles has reached the limit of {exact(choices.runout_cycles or 0)}.")
    rows = _rows(layout, body.rows, columns, numbers.values, outcomes)
    levels = numbers.levels
    return ResultsTable(
        rows=rows,
        unit=levels.kept_as if levels else "MPa",
        quantity=levels.quantity if levels else "Stress",
        convention=levels.convention if levels else "",
        unit_stated=bool(levels and levels.unit),
        converted_from=levels.unit if levels and levels.unit and levels.unit.factor != 1 else None,
        columns=(*columns, *(["outcome"] if roles.outcomes else [])),
        understood=[
            account.source(layout),
            *account.columns(columns, levels, numbers.counts, numbers.read),
            *reader.notes,
            *account.unused(layout, roles, choices),
        ],
        warnings=[
            *reader.warnings,
            *account.left_out(body),
            *account.oddities([(row.row, row.observation, row.note) for row in rows], choices.runout_cycles),
            *account.mixed_series(layout, body.rows),
        ],
    )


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
        wanted |= {r: (columns[r], Expect(blanks=True)) for r in ("notches", "broken_notch", "count") if r in columns}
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
                f"The {column.label} is not the same quantity as {nominal.column.label}.",
                field="measured_stress_column",
                answers={"none": "do not use it"},
            )
        return measured


def _complete(
    values: dict[str, Values],
    columns: dict[str, Column],
    outcomes: Sequence[Outcome],
    choices: Choices,
    needs: Collection[str],
) -> None:
    """Fill the gaps that the user's choices explain, and refuse those that matter."""
    stresses, cycles = values["stress"], values["cycles"]
    stress_matters = "stress" in needs or ("cycles" not in needs and any(stresses))
    for position, outcome in enumerate(outcomes):
        if stresses[position] is None and position and choices.fill_down:
            stresses[position] = stresses[position - 1]
        if cycles[position] is None and outcome is Outcome.RUNOUT and "cycles" in needs:
            cycles[position] = choices.runout_cycles
        if outcome is Outcome.INVALID:
            continue
        if stresses[position] is None and stress_matters:
            message = f"{columns['stress'].place(position)}: the stress is missing. {_WHY_MISSING}"
            if position and stresses[position - 1]:
                raise Question(message, field="fill_down", answers={"true": "it is that of the row above"})
            raise InputError(message, field="file")
        if outcome is Outcome.SUSPENDED and stresses[position] is not None:
            continue  # Without a count it says nothing, and every method leaves it out.
        if cycles[position] is None and ("cycles" in needs or (stresses[position] is None and "cycles" in columns)):
            message = f"{columns['cycles'].place(position)}: the cycles are missing"
            if outcome is Outcome.RUNOUT:
                raise Question(f"{message}, so the run-out limit is needed.", field="runout_cycles")
            raise InputError(f"{message}. {_WHY_MISSING}", field="file")


def _rows(
    layout: Layout, rows: Sequence[Row], columns: dict[str, Column], values: dict[str, Values], outcomes: list[Outcome]
) -> list[ResultRow]:
    specimens, notes = (texts_of(columns.get(role), layout, len(rows)) for role in ("specimen", "note"))
    results = []
    for position, row in enumerate(rows):
        try:
            fields: dict[str, Any] = {role: values[role][position] for role in ("stress", "cycles", "measured_stress")}
            notches = _whole(values["notches"][position], "notches")
            broken = _whole(values["broken_notch"][position], "broken_notch") or None
            times = _whole(values["count"][position], "count")
            observation = Observation(
                outcome=outcomes[position],
                notches=notches or 1,  # A smooth bar has no notch, and one place to break.
                broken_notch=broken,
                specimen=specimens[position],
                **fields,
            )
        except InputError as error:
            column = columns.get(error.field or "")
            place = column.place(position) if column else f"Row {row.number}"
            raise InputError(f"{place}: {str(error)[0].lower()}{str(error)[1:]}", field="file") from None
        results += [ResultRow(observation, notes[position], row.number)] * (1 if times is None else times)
        if len(results) > layout.sheet.limits.rows:
            raise layout.sheet.limits.too_many_rows()
    return results


def texts_of(column: Column | None, layout: Layout, size: int) -> list[str]:
    if column is None:
        return [""] * size
    texts = [cell_text(cell) for cell in column.cells]
    return [unguarded(text) for text in texts] if layout.sheet.kind == "text" else texts


def _whole(value: float | None, role: str) -> int | None:
    if value is not None and (value % 1 or not 0 <= value <= 1000):
        raise InputError(f"The {ROLES[role]} must be a small whole number, not {exact(value)}.", field=role)
    return None if value is None else int(value)
