"""From the values of each column to a result for each specimen, with every gap that matters named."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis import InputError, Observation, Outcome
from analysis.messages import Message, Number
from analysis.wording import exact
from campaigns.tables.choices import NO_COLUMN, ROLES, Choices
from campaigns.tables.columns import is_blank
from campaigns.tables.formulas import unguarded
from campaigns.tables.further import CYCLE_ROLES, FRACTURE_ROLES
from campaigns.tables.layout import Layout
from campaigns.tables.phrases import cased
from campaigns.tables.problems import BadCells, Question
from campaigns.tables.quantities import Values
from campaigns.tables.reading_account import Account
from campaigns.tables.sheet import Column, Row, as_codes, cell_text
from campaigns.tables.words import outcome_of

_MEASURES = ("stress", "cycles", "measured_stress", "stress_ratio", "strain_amplitude")


@dataclass(frozen=True, slots=True)
class ResultRow:
    observation: Observation
    note: str = ""
    row: int = 0
    """Its row in the file."""
    place: str = ""
    origin: str = ""
    mode: str = ""
    temperature_c: float | None = None
    medium: str = ""
    frequency_hz: float | None = None
    defect_size_um: float | None = None
    defect_depth_um: float | None = None


def complete(
    values: dict[str, Values],
    columns: Mapping[str, Column],
    outcomes: Sequence[Outcome],
    choices: Choices,
    needs: Collection[str],
    account: Account,
) -> None:
    """Fill the gaps that the user's choices explain, and refuse those that matter."""
    stresses, cycles = values["stress"], values["cycles"]
    stress_matters = "stress" in needs or ("cycles" not in needs and any(stresses))
    gaps: list[tuple[str, int]] = []
    empty = cycles.count(None)
    for position, outcome in enumerate(outcomes):
        if cycles[position] is None and outcome is Outcome.RUNOUT and "cycles" in needs:
            cycles[position] = choices.runout_cycles
        if outcome is Outcome.INVALID:
            continue
        if stresses[position] is None and stress_matters:
            if position and stresses[position - 1] and not gaps:
                _, message = _gap("stress", position, columns)
                raise Question(
                    message,
                    field="fill_down",
                    answers={"true": Message("table.same_as_above", "it is that of the row above")},
                )
            gaps.append(("stress", position))
            continue
        gaps += [(role, position) for role in _MEASURES[3:] if role in needs and values[role][position] is None]
        if outcome is Outcome.SUSPENDED and stresses[position] is not None:
            continue  # Without a count it says nothing, and every method leaves it out.
        if cycles[position] is None and ("cycles" in needs or (stresses[position] is None and "cycles" in columns)):
            if outcome is Outcome.RUNOUT and "cycles" in needs:
                message = Message(
                    "table.runout_without_cycles",
                    "{place}: the cycles are missing, so the run-out limit is needed.",
                    place=columns["cycles"].place(position),
                )
                raise Question(message, field="runout_cycles")
            gaps.append(("cycles", position))
    if gaps:
        raise BadCells(_gap(role, position, columns) for role, position in gaps)
    if cycles.count(None) < empty:
        account.note(
            Message(
                "table.runout_at_limit",
                "A run-out without cycles has reached the limit of {cycles}.",
                cycles=exact(choices.runout_cycles or 0),
            )
        )
    _complete_notches(values["notches"], columns, choices)


def _gap(role: str, position: int, columns: Mapping[str, Column]) -> tuple[int, str]:
    column = columns.get(role) or next(columns[other] for other in CYCLE_ROLES if other in columns)
    row, place = column.row_numbers[position], column.place(position)
    if role == "cycles":
        return row, Message("table.cycles_missing", "{place}: the cycles are missing.", place=place)
    if role == "stress":
        return row, Message("table.stress_missing", "{place}: the stress is missing.", place=place)
    if role == "stress_ratio":
        return row, Message("table.ratio_missing", "{place}: the stress ratio is missing.", place=place)
    return row, Message("table.strain_missing", "{place}: the strain amplitude is missing.", place=place)


def _complete_notches(notches: Values, columns: Mapping[str, Column], choices: Choices) -> None:
    if choices.notches:
        notches[:] = [stated or choices.notches for stated in notches]
    elif set(notches[1:]) == {None} and 1 < (first := int(notches[0] or 0)) <= 1000:  # It may be meant for all.
        raise Question(
            Message(
                "table.notches_missing", "{place}: the number of notches is missing.", place=columns["notches"].place(1)
            ),
            field="notches",
            answers={
                str(n): Message("table.notches_default", "bars without a number have {notches}", notches=n)
                for n in (1, first)
            },
        )


def result_rows(
    layout: Layout,
    rows: Sequence[Row],
    columns: Mapping[str, Column],
    values: dict[str, Values],
    outcomes: list[Outcome],
    stating: Collection[int],
) -> list[ResultRow]:
    """`stating` are the columns of the outcome. In one that holds the notes too, a bare outcome is no note."""
    specimens, notes = (texts_of(columns.get(role), layout, len(rows)) for role in ("specimen", "note"))
    specimens = as_codes(specimens)
    if "note" in columns and columns["note"].index in stating:
        notes = ["" if outcome_of(note) else note for note in notes]
    fractures = {role: texts_of(columns[role], layout, len(rows)) for role in FRACTURE_ROLES if role in columns}
    if sum(filter(None, values["count"])) > layout.sheet.limits.rows:
        raise Question(
            Message(
                "table.too_many_specimens",
                "The {column} adds up to more specimens than the limit of {rows}.",
                column=columns["count"].label,
                rows=Number(f"{layout.sheet.limits.rows:,}"),
            ),
            field="count_column",
            answers={NO_COLUMN: Message("table.no_count", "it does not count specimens")},
        )
    results, problems = [], []
    for position, row in enumerate(rows):
        broke = outcomes[position] in (Outcome.FAILURE, Outcome.INVALID)
        fracture: dict[str, Any] = {
            role: texts[position] for role, texts in fractures.items() if broke and not is_blank(texts[position])
        }
        try:
            fields: dict[str, Any] = {role: values[role][position] for role in _MEASURES}
            notches = _whole(values["notches"][position], "notches")
            broken = _whole(values["broken_notch"][position], "broken_notch") or None
            times = _whole(values["count"][position], "count", layout.sheet.limits.rows)
            observation = Observation(
                outcome=outcomes[position],
                notches=notches or 1,  # A smooth bar has no notch, and one place to break.
                broken_notch=broken,
                specimen=specimens[position],
                origin=fracture.get("origin", ""),
                mode=fracture.get("mode", ""),
                intact_cycles=values["intact_cycles"][position],
                **fields,
            )
        except InputError as error:
            column = columns.get(error.field or "")
            place = column.place(position) if column else Message("table.row", "Row {row}", row=row.number)
            problem = cased(text := str(error), text[0].lower() + text[1:])
            problems.append(
                (row.number, Message("table.place_problem", "{place}: {problem}", place=place, problem=problem))
            )
            continue
        results += [ResultRow(observation, notes[position], row.number, **fracture)] * (1 if times is None else times)
    if problems:
        raise BadCells(problems)
    return results


def texts_of(column: Column | None, layout: Layout, size: int) -> list[str]:
    if column is None:
        return [""] * size
    texts = [cell_text(cell) for cell in column.cells]
    return [unguarded(text) for text in texts] if layout.sheet.kind == "text" else texts


def _whole(value: float | None, role: str, most: int = 1000) -> int | None:
    if value is not None and (value % 1 or not 0 <= value <= most):
        raise InputError(
            Message(
                "table.not_whole",
                "The {role} must be a whole number up to {most}, not {value}.",
                role=ROLES[role],
                most=most,
                value=exact(value),
            ),
            field=role,
        )
    return None if value is None else int(value)
