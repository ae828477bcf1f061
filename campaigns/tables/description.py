"""What was understood of a file, and what deserves a second look, in words."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from statistics import median

from analysis import Observation, Outcome
from analysis.observations import RUNOUT_SHARE
from analysis.wording import count, exact, number
from campaigns.tables import words
from campaigns.tables.body import Body
from campaigns.tables.choices import ROLES, Choices
from campaigns.tables.columns import Floats, cell_readings
from campaigns.tables.decoding import ENCODINGS, MENDED
from campaigns.tables.layout import Layout
from campaigns.tables.outcomes import asks_validity, title_claim
from campaigns.tables.problems import quoted
from campaigns.tables.quantities import Counts, Levels, Values
from campaigns.tables.roles import Roles
from campaigns.tables.sheet import UNCALCULATED, Column, Row, cell_text

_SEPARATED = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces", "  ": "spaces"}
_SCALES = {1e3: "in thousands", 1e6: "in millions", 0.5: "as reversals, two to a cycle"}


def source(layout: Layout) -> str:
    sheet = layout.sheet
    if sheet.kind == "text":
        kind = f"Text in {ENCODINGS.get(sheet.encoding or '', sheet.encoding)}"
        if sheet.separator:
            kind += f", separated by {_SEPARATED.get(sheet.separator, quoted(sheet.separator))}"
    elif sheet.kind == "html":
        kind = f"{quoted(sheet.name)} of a web page or XML file"
    else:
        kind = f"Sheet {quoted(sheet.name)} of an {sheet.kind} workbook" if sheet.name else "JSON"
    header = " and ".join(str(row.number) for row in layout.header if row.number)
    return f"{kind}, with {f'the header in row {header}' if header else 'no header'}."


def columns(
    found: Mapping[str, Column], levels: Levels | None, counts: Counts | None, read: Mapping[str, Floats]
) -> Iterator[str]:
    for role, name in ROLES.items():
        if role == "stress" and levels:
            yield f"{levels.quantity}: {levels.column.label}, {_unit(levels)}.{_example(levels.column, read[role])}"
        elif role == "cycles" and counts:
            scale = "" if counts.scale == 1 else ", " + _SCALES.get(counts.scale, f"times {exact(counts.scale)}")
            scale += f", as logarithms ({counts.logarithm} N)" if counts.logarithm else ""
            yield f"Cycles: {counts.column.label}{scale}.{_example(counts.column, read[role])}"
        elif role in found:
            yield f"{name[0].upper()}{name[1:]}: {found[role].label}."


def shares_as_levels(levels: Levels | None, stresses: Values) -> Iterator[str]:
    if levels and levels.unit is None and 0 < max(filter(None, stresses), default=0) <= 1:
        yield f"No level in {levels.column.label} is above 1. If they are shares of a strength, they are not in MPa."


def _unit(levels: Levels) -> str:
    if levels.unit is None:
        return "taken as MPa, since it names no unit"
    if levels.unit.factor != 1:
        return f"converted from {levels.unit.name} to MPa (× {number(levels.unit.factor, 7)})"
    return f"in {levels.unit.name}"


def _example(column: Column, values: Floats) -> str:
    """How the first number with two readings was read."""
    for cell, value in zip(column.cells[:1000], values, strict=False):
        if cell_readings(cell).ambiguous:
            return f" {quoted(cell)} is read as {exact(value)}."
    return ""


def unused(layout: Layout, roles: Roles, choices: Choices) -> Iterator[str]:
    used = roles.used
    if others := [layout.label(i) for i, title in enumerate(layout.titles) if title and i not in used]:
        yield f"Not used: {some(others)}."
    if choices.fill_down:
        yield "An empty stress is that of the row above."
    if choices.skip_rows:
        yield f"Left out as you asked: rows {choices.skip_rows}."


def about_file(layout: Layout, roles: Roles, choices: Choices) -> Iterator[str]:
    yield from stray_bytes(layout)
    yield from layout.warnings
    if roles.stress_by_unit:
        label = layout.label(roles.columns["stress"])
        yield f"The {label} is taken as the applied stress by its unit alone. Check that it is no material's strength."
    for index, heading in enumerate(layout.headings):
        says = title_claim(layout.titles[index]) or asks_validity(layout.titles[index])
        counts = heading.role in ("count", "notches") or (heading.role == "outcome" and says)
        settled = heading.role in choices.columns or heading.role in layout.given
        if counts and not settled and index not in roles.used and layout.sample(index):
            yield f"The {layout.label(index)} is not used: its cells do not fit its title."


def taken_as_one(values: Mapping[str, Values], columns: Mapping[str, Column]) -> Iterator[str]:
    """The empty cells that stand among larger counts or numbers of notches."""
    for role, meaning in (("count", "one specimen"), ("notches", "a bar with one notch or none")):
        if role in columns and None in values[role] and any(value and value > 1 for value in values[role]):
            rows = [str(row) for row, n in zip(columns[role].row_numbers, values[role], strict=True) if n is None]
            yield f"An empty cell in {columns[role].label} is read as {meaning}: row {some(rows)}."


def stray_bytes(layout: Layout) -> Iterator[str]:
    if layout.sheet.encoding == MENDED:
        yield "The file is UTF-8 but for some stray bytes, which are read as Windows-1252. Check names and notes."


def left_out(body: Body) -> Iterator[str]:
    if body.left_out:
        rows = [f"{row.number} ({quoted(_text(row), 40)})" for row in body.left_out[:6]]
        yield f"Left out, as holding no result: row {some(rows, len(body.left_out))}."
    first, last = (body.rows[0].number, body.rows[-1].number) if body.rows else (0, 0)
    if headings := [row for row in body.left_out if first < row.number < last and sum(map(bool, row.cells)) == 1]:
        told = some([f"{row.number} ({quoted(_text(row), 40)})" for row in headings[:6]], len(headings))
        yield f"A line between the results may head another series: row {told}. All are read as one."
    marked = [str(row.number) for row in body.rows if cell_text(row.at(0)).startswith(("#", "//"))]
    if 0 < len(marked) < len(body.rows):
        yield f"Read as a result, though it starts like a comment: row {some(marked)}."


def _text(row: Row) -> str:
    return " ".join(filter(None, map(cell_text, row.cells)))


def oddities(rows: Sequence[tuple[int, Observation, str]], runout_cycles: float | None) -> Iterator[str]:
    """Signs that a column was not what it seemed. `rows` holds each row's number, result and note."""
    valid = [(row, o, note) for row, o, note in rows if o.outcome is not Outcome.INVALID]
    broke = [o.cycles for _, o, _ in valid if o.cycles and o.failed]
    ran = [o.cycles for _, o, _ in valid if o.cycles and o.outcome is Outcome.RUNOUT]
    if broke and ran and median(ran) < median(broke):
        yield "The run-outs are shorter than the failures. Check that the outcomes are not the wrong way round."
    elif ran and min(ran) < RUNOUT_SHARE * (runout_cycles or max(ran) / 2):
        yield f"Run-outs stop as early as {exact(min(ran))} cycles. One that is short of the limit is a suspension."
    if (broke or ran) and max(broke + ran) < 1000:
        yield "No test ran 1000 cycles. Check whether the column counts thousands or millions, or holds logarithms."
    if (broke or ran) and (empty := [str(row) for row, o, _ in valid if o.cycles is None]):
        yield f"There are no cycles in row {some(empty)}."
    stresses = [o.stress for _, o, _ in valid if o.stress]
    if stresses and max(stresses) > 50 * min(stresses):
        yield f"The levels range from {exact(min(stresses))} to {exact(max(stresses))}. Check the decimal marks."
    if spoiled := [str(row) for row, o, _ in valid if o.specimen == UNCALCULATED]:
        yield f"The specimen's code is a formula that was never calculated, in row {some(spoiled)}."
    codes = Counter(o.specimen for _, o, _ in valid if o.specimen and not o.retested)
    if repeated := [quoted(code) for code, times in codes.items() if times > 1]:
        yield f"More than one row names the specimen {some(repeated)}. Each row counts as a test of its own."
    if doubted := [str(row) for row, _, note in valid if note and words.INVALID.search(words.fold(note))]:
        yield f"The note calls the test invalid, but the outcome does not, in row {some(doubted)}."
    if contradicted := [str(row) for row, o, note in valid if note and _contradicts(note, o.outcome)]:
        yield f"The note and the outcome disagree on whether the specimen broke, in row {some(contradicted)}."


def marked_like_runouts(
    layout: Layout, roles: Roles, lines: Sequence[Row], outcomes: Sequence[Outcome]
) -> Iterator[str]:
    """Where only the cycles tell the outcomes, a column that was not understood may mark further survivors."""
    ran = [line for line, outcome in zip(lines, outcomes, strict=True) if outcome is Outcome.RUNOUT]
    broke = [line for line, outcome in zip(lines, outcomes, strict=True) if outcome is Outcome.FAILURE]
    numbers = {roles.columns.get("stress"), roles.columns.get("cycles")}
    for index in range(len(layout.titles) if len(ran) > 1 and not roles.outcomes else 0):
        sign = cell_text(ran[0].at(index))
        if sign and index not in numbers and all(cell_text(line.at(index)) == sign for line in ran):
            alike = [str(line.number) for line in broke if cell_text(line.at(index)) == sign]
            if 0 < 3 * len(alike) <= len(broke):
                yield (
                    f"Read as a failure, though {layout.label(index)} has {quoted(sign)} there as for every run-out: "
                    f"row {some(alike)}. If that column holds the outcomes, name it."
                )


def _contradicts(note: str, outcome: Outcome) -> bool:
    return len(note) > 2 and {words.outcome_of(note), outcome} == {Outcome.FAILURE, Outcome.RUNOUT}


def mixed_series(layout: Layout, rows: Sequence[Row], *, used: Collection[int] = ()) -> Iterator[str]:
    for index, heading in enumerate(layout.headings):
        if heading.role == "series" and index not in used:
            values = list(dict.fromkeys(filter(None, (cell_text(row.at(index)) for row in rows))))
            if 1 < len(values) <= max(len(rows) // 2, 2):
                listed = some([quoted(value, 20) for value in values])
                yield f"The {layout.label(index)} has {count(len(values), 'value')} ({listed}), all read as one series."


def out_of_order(layout: Layout, rows: Sequence[Row]) -> Iterator[str]:
    for index, heading in enumerate(layout.headings):
        if heading.role == "order":
            order = [place for row in rows if (place := cell_readings(row.at(index)).any) is not None]
            if order != sorted(order):
                yield f"The rows are taken in the file's order, which is not that of {layout.label(index)}."


def some(items: Sequence[str], total: int | None = None) -> str:
    """The first few of a list."""
    more = (total or len(items)) - min(len(items), 6)
    return ", ".join(items[:6]) + (f" and {exact(more)} more" if more else "")
