"""What was understood of a file, and what deserves a second look, in words."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from statistics import median

from analysis import Observation, Outcome
from analysis.messages import Joined, Message, Plural, sentences
from analysis.observations import RUNOUT_SHARE
from analysis.wording import exact, number
from campaigns.evaluators.options import quantity_label
from campaigns.tables import words
from campaigns.tables.body import Body
from campaigns.tables.choices import ROLE_TITLES, Choices
from campaigns.tables.columns import Floats, cell_readings
from campaigns.tables.decoding import ENCODINGS, MENDED
from campaigns.tables.layout import Layout
from campaigns.tables.outcomes import asks_validity, title_claim
from campaigns.tables.phrases import and_chain
from campaigns.tables.problems import quoted
from campaigns.tables.quantities import Counts, Levels, Values
from campaigns.tables.reading_account import Account, some
from campaigns.tables.remarks import stated_in, was_unseen
from campaigns.tables.roles import Roles
from campaigns.tables.sheet import UNCALCULATED, Column, Row, Sheet, cell_text
from campaigns.tables.units import NO_UNIT

_SPACES = Message("table.separated.spaces", "spaces")
_SEPARATED = {
    "\t": Message("table.separated.tabs", "tabs"),
    ";": Message("table.separated.semicolons", "semicolons"),
    "|": Message("table.separated.bars", "bars"),
    ",": Message("table.separated.commas", "commas"),
    " ": _SPACES,
    "  ": _SPACES,
}
_SCALES = {
    1e3: Message("table.scale.thousands", "in thousands"),
    1e6: Message("table.scale.millions", "in millions"),
    0.5: Message("table.scale.reversals", "as reversals, two to a cycle"),
}


def source(layout: Layout) -> str:
    kind = _kind(layout.sheet)
    if header := and_chain(str(row.number) for row in layout.header if row.number):
        return Message("table.source_with_header", "{kind}, with the header in row {rows}.", kind=kind, rows=header)
    return Message("table.source_without_header", "{kind}, with no header.", kind=kind)


def _kind(sheet: Sheet) -> str:
    if sheet.kind == "text":
        encoding = ENCODINGS.get(sheet.encoding or "", sheet.encoding)
        if not sheet.separator:
            return Message("table.kind.text", "Text in {encoding}", encoding=encoding)
        marks = _SEPARATED.get(sheet.separator, quoted(sheet.separator))
        return Message(
            "table.kind.separated", "Text in {encoding}, separated by {marks}", encoding=encoding, marks=marks
        )
    if sheet.kind == "html":
        return Message("table.kind.markup", "{name} of a web page or XML file", name=quoted(sheet.name))
    return (
        Message("table.kind.workbook", "Sheet {name} of an {kind} workbook", name=quoted(sheet.name), kind=sheet.kind)
        if sheet.name
        else "JSON"
    )


def columns(
    found: Mapping[str, Column], levels: Levels | None, counts: Counts | None, read: Mapping[str, Floats]
) -> Iterator[str]:
    for role, title in ROLE_TITLES.items():
        if role == "stress" and levels:
            told = column_line(quantity_label(levels.quantity), levels.column.label, _unit(levels))
            yield sentences(told, _example(levels.column, read[role]))
        elif role == "cycles" and counts:
            yield sentences(
                column_line(title, counts.column.label, *_scale(counts)), _example(counts.column, read[role])
            )
        elif role in found:
            yield column_line(title, found[role].label)


def column_line(title: str, label: str, *remarks: str) -> str:
    return Message("table.column_role", "{title}: {column}.", title=title, column=Joined(", ", [label, *remarks]))


def _scale(counts: Counts) -> Iterator[str]:
    if counts.scale != 1:
        yield _SCALES.get(counts.scale) or Message("table.scale.factor", "times {factor}", factor=exact(counts.scale))
    if counts.logarithm:
        yield Message("table.scale.logarithms", "as logarithms ({logarithm} N)", logarithm=counts.logarithm)


def shares_as_levels(levels: Levels | None, choices: Choices) -> Iterator[str]:
    if levels and levels.unit is NO_UNIT and not choices.stress_unit:
        yield Message(
            "table.shares_as_levels",
            "The levels in {column} are taken as relative, such as shares of a strength. If they have a unit, give it.",
            column=levels.column.label,
        )


def _unit(levels: Levels) -> str:
    if levels.unit is None:
        return Message("table.unit_assumed", "taken as MPa, since it names no unit")
    if levels.unit is NO_UNIT:
        return Message("table.unit_none", "without a unit")
    if levels.unit.factor != 1:
        return Message(
            "table.unit_converted",
            "converted from {unit} to MPa (× {factor})",
            unit=levels.unit.name,
            factor=number(levels.unit.factor, 7),
        )
    return Message("table.unit_kept", "in {unit}", unit=levels.unit.name)


def _example(column: Column, values: Floats) -> str:
    """How the first number with two readings was read."""
    for cell, value in zip(column.cells[:1000], values, strict=False):
        if cell_readings(cell).ambiguous:
            return Message("table.read_as", "{text} is read as {value}.", text=quoted(cell), value=exact(value))
    return ""


def unused(layout: Layout, used: set[int], choices: Choices) -> Iterator[str]:
    if others := [layout.label(i) for i, title in enumerate(layout.titles) if title and i not in used]:
        yield Message("table.unused_columns", "Not used: {items}.", items=some(others))
    if choices.fill_down:
        yield Message("table.filled_down", "An empty stress is that of the row above.")
    if choices.skip_rows:
        yield Message("table.skipped_rows", "Left out as you asked: rows {rows}.", rows=choices.skip_rows)


def about_file(layout: Layout, roles: Roles, choices: Choices) -> Iterator[str]:
    yield from stray_bytes(layout)
    yield from layout.warnings
    if roles.stress_by_unit:
        label = layout.label(roles.columns["stress"])
        yield Message(
            "table.stress_by_unit",
            "The {column} is taken as the applied stress by its unit alone. Check that it is no material's strength.",
            column=label,
        )
    for index, heading in enumerate(layout.headings):
        says = title_claim(layout.titles[index]) or asks_validity(layout.titles[index])
        counts = heading.role in ("count", "notches") or (heading.role == "outcome" and says)
        settled = heading.role in choices.columns or heading.role in layout.given
        if counts and not settled and index not in roles.used and layout.sample(index):
            yield Message(
                "table.cells_unlike_title",
                "The {column} is not used: its cells do not fit its title.",
                column=layout.label(index),
            )


def taken_as_one(values: Mapping[str, Values], columns: Mapping[str, Column], account: Account) -> Iterator[str]:
    """The empty cells that stand among larger counts or numbers of notches."""
    for role, meaning in (
        ("count", Message("table.one_specimen", "one specimen")),
        ("notches", Message("table.one_notch", "a bar with one notch or none")),
    ):
        if role in columns and None in values[role] and any(value and value > 1 for value in values[role]):
            rows = [row for row, n in zip(columns[role].row_numbers, values[role], strict=True) if n is None]
            yield Message(
                "table.empty_as_one",
                "An empty cell in {column} is read as {meaning}: row {rows}.",
                column=columns[role].label,
                meaning=meaning,
                rows=account.doubt(rows),
            )


def stray_bytes(layout: Layout) -> Iterator[str]:
    if layout.sheet.encoding == MENDED:
        yield Message(
            "table.stray_bytes",
            "The file is UTF-8 but for some stray bytes, which are read as Windows-1252. Check names and notes.",
        )


def left_out(body: Body, account: Account) -> Iterator[str]:
    if body.left_out:
        rows = [f"{row.number} ({quoted(_text(row), 40)})" for row in body.left_out[:6]]
        yield Message(
            "table.left_out", "Left out, as holding no result: row {rows}.", rows=some(rows, len(body.left_out))
        )
    first, last = (body.rows[0].number, body.rows[-1].number) if body.rows else (0, 0)
    if headings := [row for row in body.left_out if first < row.number < last and sum(map(bool, row.cells)) == 1]:
        told = some([f"{row.number} ({quoted(_text(row), 40)})" for row in headings[:6]], len(headings))
        yield Message(
            "table.line_between",
            "A line between the results may head another series: row {rows}. All are read as one.",
            rows=told,
        )
    marked = [row.number for row in body.rows if cell_text(row.at(0)).startswith(("#", "//"))]
    if 0 < len(marked) < len(body.rows):
        yield Message(
            "table.like_a_comment",
            "Read as a result, though it starts like a comment: row {rows}.",
            rows=account.doubt(marked),
        )


def _text(row: Row) -> str:
    return " ".join(filter(None, map(cell_text, row.cells)))


def oddities(
    rows: Sequence[tuple[int, Observation, str]], runout_cycles: float | None, account: Account
) -> Iterator[str]:
    """Signs that a column was not what it seemed. `rows` holds each row's number, result and note."""
    valid = [(row, o, note) for row, o, note in rows if o.outcome is not Outcome.INVALID]
    broke = [o.cycles for _, o, _ in valid if o.cycles and o.failed]
    ran = [o.cycles for _, o, _ in valid if o.cycles and o.outcome is Outcome.RUNOUT]
    if broke and ran and median(ran) < median(broke):
        yield Message(
            "table.runouts_shorter",
            "The run-outs are shorter than the failures. Check that the outcomes are not the wrong way round.",
        )
    elif ran and min(ran) < (least := RUNOUT_SHARE * (runout_cycles or max(ran) / 2)):
        account.doubt([row for row, o, _ in valid if o.outcome is Outcome.RUNOUT and (o.cycles or least) < least])
        yield Message(
            "table.early_runouts",
            "Run-outs stop as early as {cycles} cycles. One that is short of the limit is a suspension.",
            cycles=exact(min(ran)),
        )
    if (broke or ran) and max(broke + ran) < 1000:
        yield Message(
            "table.few_cycles",
            "No test ran 1000 cycles. Check whether the column counts thousands or millions, or holds logarithms.",
        )
    if (broke or ran) and (empty := [row for row, o, _ in valid if o.cycles is None]):
        yield Message("table.rows_without_cycles", "There are no cycles in row {rows}.", rows=account.doubt(empty))
    stresses = [o.stress for _, o, _ in valid if o.stress]
    if stresses and max(stresses) > 50 * min(stresses):
        yield Message(
            "table.wide_levels",
            "The levels range from {lowest} to {highest}. Check the decimal marks.",
            lowest=exact(min(stresses)),
            highest=exact(max(stresses)),
        )
    if spoiled := [row for row, o, _ in valid if o.specimen == UNCALCULATED]:
        yield Message(
            "table.code_uncalculated",
            "The specimen's code is a formula that was never calculated, in row {rows}.",
            rows=account.doubt(spoiled),
        )
    codes = Counter(o.specimen for _, o, _ in valid if o.specimen and not o.retested)
    if repeated := [quoted(code) for code, times in codes.items() if times > 1]:
        account.doubt([row for row, o, _ in valid if codes[o.specimen] > 1])
        yield Message(
            "table.repeated_specimen",
            "More than one row names the specimen {codes}. Each row counts as a test of its own.",
            codes=some(repeated),
        )
    if doubted := [row for row, _, note in valid if note and words.INVALID.search(words.fold(note))]:
        yield Message(
            "table.note_says_invalid",
            "The note calls the test invalid, but the outcome does not, in row {rows}.",
            rows=account.doubt(doubted),
        )
    if unseen := [row for row, o, note in valid if note and o.failed and not o.intact_cycles and was_unseen(note)]:
        yield Message(
            "table.note_says_unseen",
            "The note suggests that the specimen broke before its count, which is read as its life, in row {rows}.",
            rows=account.doubt(unseen),
        )
    if contradicted := [row for row, o, note in valid if note and _contradicts(note, o.outcome)]:
        yield Message(
            "table.note_disagrees",
            "The note and the outcome disagree on whether the specimen broke, in row {rows}.",
            rows=account.doubt(contradicted),
        )


def marked_like_runouts(
    layout: Layout, roles: Roles, lines: Sequence[Row], outcomes: Sequence[Outcome], account: Account
) -> Iterator[str]:
    """Where only the cycles tell the outcomes, a column that was not understood may mark further survivors."""
    ran = [line for line, outcome in zip(lines, outcomes, strict=True) if outcome is Outcome.RUNOUT]
    broke = [line for line, outcome in zip(lines, outcomes, strict=True) if outcome is Outcome.FAILURE]
    numbers = {roles.columns.get("stress"), roles.columns.get("cycles")}
    for index in range(len(layout.titles) if len(ran) > 1 and not roles.outcomes else 0):
        sign = cell_text(ran[0].at(index))
        if sign and index not in numbers and all(cell_text(line.at(index)) == sign for line in ran):
            alike = [line.number for line in broke if cell_text(line.at(index)) == sign]
            if 0 < 3 * len(alike) <= len(broke):
                yield (
                    Message(
                        "table.marked_like_runouts",
                        "Read as a failure, though {column} has {text} there as for every run-out: row {rows}. If that "
                        "column holds the outcomes, name it.",
                        column=layout.label(index),
                        text=quoted(sign),
                        rows=account.doubt(alike),
                    )
                )


def _contradicts(note: str, outcome: Outcome) -> bool:
    said = stated_in(note)
    return said not in (None, Outcome.INVALID) and (said is Outcome.FAILURE) != (outcome is Outcome.FAILURE)


def mixed_series(layout: Layout, rows: Sequence[Row], *, used: Collection[int] = ()) -> Iterator[str]:
    for index, heading in enumerate(layout.headings):
        if heading.role == "series" and index not in used:
            values = list(dict.fromkeys(filter(None, (cell_text(row.at(index)) for row in rows))))
            if 1 < len(values) <= max(len(rows) // 2, 2):
                listed = some([quoted(value, 20) for value in values])
                yield Plural(
                    "table.mixed_series",
                    "The {column} has {n} value ({values}), all read as one series.",
                    "The {column} has {n} values ({values}), all read as one series.",
                    len(values),
                    column=layout.label(index),
                    values=listed,
                )


def out_of_order(layout: Layout, rows: Sequence[Row]) -> Iterator[str]:
    for index, heading in enumerate(layout.headings):
        if heading.role == "order":
            order = [place for row in rows if (place := cell_readings(row.at(index)).any) is not None]
            if order != sorted(order):
                yield Message(
                    "table.out_of_order",
                    "The rows are taken in the file's order, which is not that of {column}.",
                    column=layout.label(index),
                )
