"""Where the table is: which sheet, which row is its header, and what stands above it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.tables.choices import NO_COLUMN, Choices
from campaigns.tables.columns import cell_readings
from campaigns.tables.headers import Heading, heading, is_unit_or_symbol
from campaigns.tables.problems import Question, column_letter, quoted
from campaigns.tables.sheet import Cell, Column, Row, Sheet, cell_text, column_label, is_comment, is_error
from campaigns.tables.units import find_scale, find_unit
from campaigns.tables.words import fold, outcome_of

HEADER_WITHIN = 300
_WIDEST_SEARCH = 60
_ELEMENT = re.compile(
    r"(C|Si|Mn|Cr|Ni|Mo|Nb|Cu|Al|Ti|Mg|Zn|Fe|Co|V|S|P|N)\b ?[(\[,]? ?(?:(?:wt|mass|at)\.? ?)?%?[)\]]?"
)
_OWN_SHEETS = ("Results", "Evaluation", "History")

HeaderFinder = Callable[[Sequence[Row]], int | None]
"""Given a sheet's first rows, the position of the header among them."""


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    above: Sequence[Row]
    header: Sequence[Row]
    """None, one, or several where units or symbols have rows of their own."""
    body: Sequence[Row]
    given: Mapping[str, int | None] = field(default_factory=dict)
    """The roles that the table's shape settles; None where it has no such column."""
    spent: Sequence[int] = ()
    """The columns that went into reshaping it."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @cached_property
    def titles(self) -> list[str]:
        rows = (*self.header, *self.body[:1000])
        width = max((i + 1 for row in rows for i, cell in enumerate(row.cells) if cell != ""), default=0)
        parts = (dict.fromkeys(cell_text(row.at(index)) for row in self.header) for index in range(width))
        return [" ".join(" ".join(lines).split()) for lines in parts]

    @cached_property
    def headings(self) -> list[Heading]:
        elements = self._composition()
        return [Heading("other") if i in elements else heading(title) for i, title in enumerate(self.titles)]

    def _composition(self) -> set[int]:
        """Beside other elements and with a few per cent in it, S is sulphur, N nitrogen and Nb niobium."""
        found = {i: match[1] for i, title in enumerate(self.titles) if (match := _ELEMENT.fullmatch(title))}
        if not set(found.values()) - {"S", "P", "N", "Nb"}:
            return set()
        return {
            i for i in found if all(min(filter(None, cell_readings(cell)), default=0) < 6 for cell in self.sample(i))
        }

    def label(self, index: int) -> str:
        return column_label(index, self.titles[index])

    def column(self, index: int, rows: Sequence[Row]) -> Column:
        return Column(self.titles[index], index, [row.at(index) for row in rows], [row.number for row in rows])

    def sample(self, index: int) -> list[Cell]:
        """The filled cells of a column's first rows."""
        return [cell for row in self.body[:200] if cell_text(cell := row.at(index))]

    def describe(self, indices: Sequence[int]) -> dict[str, str]:
        """Columns as answers to a question: their letters, with title and first value."""
        answers = {}
        for index in indices:
            label, sample = self.label(index), self.sample(index)
            answers[column_letter(index)] = (
                Message(
                    "table.column_with_value", "{column}, first value {text}", column=label, text=quoted(sample[0], 20)
                )
                if sample
                else label
            )
        return answers

    def chosen(self, role: str, name: str, *, field: str = "") -> int | None:
        """The column that a user named by letter, title or number. Capitals such as "N" are a letter if one exists."""
        if name.lower() == NO_COLUMN:
            return None
        every = range(len(self.titles))
        by_letter = [index for index in every if name in (column_letter(index), str(index + 1))]
        by_title = [index for index in every if fold(self.titles[index]) == fold(name)]
        found = by_letter or by_title or [index for index in every if name.upper() == column_letter(index)]
        if len(found) != 1:
            problem = (
                Message("table.column_name_repeated", "More than one column is called {name}.", name=quoted(name))
                if found
                else Message("table.column_name_unknown", "No column is called {name}.", name=quoted(name))
            )
            raise Question(problem, field=field or f"{role}_column", answers=self.describe(every))
        return found[0]


def find_layout(sheets: Sequence[Sheet], choices: Choices, find_header: HeaderFinder) -> Layout:
    sheet, _ = choose_sheet(sheets, choices, find_header)
    skipped = choices.skipped_ranges()
    rows = [row for row in sheet.rows() if not any(row.number in span for span in skipped)]
    if not rows:
        raise InputError(Message("table.empty", "The table is empty."), field="file")
    if choices.header_row is None:
        start = find_header(rows[:HEADER_WITHIN])
        if start is None:
            start = _unknown_header(rows[:HEADER_WITHIN])
    elif choices.header_row == 0:
        start = None
    else:
        start = next((i for i, row in enumerate(rows) if row.number == choices.header_row), None)
        if start is None:
            raise InputError(
                Message(
                    "table.header_row_empty", "Row {row} is empty, so it cannot be the header.", row=choices.header_row
                ),
                field="header_row",
            )
    if start is None:
        first = next((i for i, row in enumerate(rows) if not is_comment(row)), 0)
        return Layout(sheet, rows[:first], [], rows[first:])
    end = start + 1
    while end < min(start + 3, len(rows)) and _continues_header(rows[start], rows[end]):
        end += 1
    lines = [_without_numbers(row) for row in rows[start + 1 : end]]
    header, warnings = [rows[start], *(row for row, _ in lines)], [text for _, told in lines for text in told]
    return Layout(sheet, rows[:start], header, rows[end:], warnings=warnings)


def _without_numbers(row: Row) -> tuple[Row, list[str]]:
    """A row of units may hold the run-out limit or a frequency, which must not pass for a column's multiplier."""
    numbers = [i for i, cell in enumerate(row.cells) if is_number(cell) and not _is_multiplier(cell_text(cell))]
    warnings: list[str] = [
        Message(
            "table.number_among_units",
            "Row {row} is read as units, and its {text} in {column} is not used.",
            row=row.number,
            text=quoted(row.cells[index]),
            column=column_label(index, ""),
        )
        for index in numbers
    ]
    return Row(row.number, ["" if i in numbers else cell for i, cell in enumerate(row.cells)]), warnings


def _is_multiplier(text: str) -> bool:
    return text == "1" or (is_unit_or_symbol(text) and (find_scale(fold(text))[0] or 1) <= 1e6)


def choose_sheet(
    sheets: Sequence[Sheet],
    choices: Choices,
    find_header: HeaderFinder,
    *,
    prefer: Callable[[Sequence[Row]], bool] = bool,
) -> tuple[Sheet, list[str]]:
    """The sheet, and why that one if there was a choice. `prefer` tells by a table's first rows that it is wanted."""
    if not sheets:
        raise InputError(Message("table.no_sheet", "The workbook has no sheet with cells."), field="file")
    if choices.sheet and sheets[0].name:
        named = [sheet for sheet in sheets if sheet.name == choices.sheet]
        named += [s for n, s in enumerate(sheets, 1) if fold(choices.sheet) in (fold(s.name), str(n))]
        if not named:
            raise Question(
                Message("table.unknown_sheet", "There is no sheet {name}.", name=quoted(choices.sheet)),
                field="sheet",
                answers=_names(sheets),
            )
        return named[0], []
    if len(sheets) == 1 or tuple(sheet.name for sheet in sheets[:3]) == _OWN_SHEETS:
        return sheets[0], []
    filled = [sheet for sheet in sheets if sheet.head(1)]
    tables = [sheet for sheet in filled if _holds_table(sheet.head(HEADER_WITHIN), find_header)] or filled
    tables = [sheet for sheet in tables if not sheet.hidden] or tables or [sheets[0]]
    tables = [sheet for sheet in tables if sheet.head(1) and prefer(sheet.head(HEADER_WITHIN))] or tables
    if len(tables) > 1:
        raise Question(
            Message("table.which_sheet", "More than one sheet could hold the table."),
            field="sheet",
            answers=_names(tables),
        )
    others = [quoted(sheet.name) for sheet in filled if sheet is not tables[0] and not sheet.hidden]
    return tables[0], [
        Message(
            "table.other_sheets",
            "No such table was found in the other sheets: {sheets}.",
            sheets=Joined(", ", others[:10]),
        )
    ] if others else []


def _names(sheets: Sequence[Sheet]) -> dict[str, str]:
    return {sheet.name: Message("table.sheet", "the sheet {name}", name=quoted(sheet.name)) for sheet in sheets}


def _holds_table(rows: Sequence[Row], find_header: HeaderFinder) -> bool:
    start = find_header(rows)
    return start is not None and start + 1 < len(rows)


def results_header(rows: Sequence[Row]) -> int | None:
    """The first row that names a stress or cycles and something else, with a value below; else the best there is."""
    best, most = None, (False, 0)
    for position, row in enumerate(rows):
        roles = header_roles(row)
        numeric = [index for index, role in roles.items() if role in ("stress", "measured_stress", "cycles")]
        if not numeric or is_comment(row):
            continue
        below = rows[position + 1 : position + 5]
        has_values = any(starts_with_number(c := other.at(i)) or is_error(c) for other in below for i in numeric)
        count = len(set(roles.values()))
        if count > 1 and has_values:
            return position
        # A title such as "Fatigue life of series 3" names cycles too, but is narrower than the rows below it.
        if (has_values, count) > most and all(2 * _filled(row) > _filled(other) for other in below[:1]):
            best, most = position, (has_values, count)
    return best


def header_roles(row: Row) -> dict[int, str]:
    """The roles that a row would name as a header. A row with numbers in it is no header."""
    if any(is_number(cell) for cell in row.cells) and sum(map(is_number, row.cells)) * 3 >= _filled(row):
        return {}
    roles = {
        i: heading(cell).role
        for i, cell in enumerate(row.cells[:_WIDEST_SEARCH])
        if isinstance(cell, str) and "=" not in cell[:12] and not is_error(cell)
    }
    return {index: role for index, role in roles.items() if role not in ("", "other", "series", "order")}


def _unknown_header(rows: Sequence[Row]) -> int | None:
    """With no known title: the row above the first row of numbers."""
    first = next((i for i, row in enumerate(rows) if any(map(is_number, row.cells))), 1)
    return first - 1 if first and not is_comment(rows[first - 1]) else None


def _continues_header(header: Row, row: Row) -> bool:
    texts = {index: text for index, cell in enumerate(row.cells) if (text := cell_text(cell))}
    roles = header_roles(header)
    in_numbers = [text for index, text in texts.items() if roles.get(index) in ("stress", "cycles")]
    if is_comment(row):
        return False
    if any(roles.get(index) == "stress" and _is_unit_alone(text) for index, text in texts.items()):
        return True
    outcomes = {outcome_of(text) for text in texts.values()} - {None}
    if len(outcomes) == 1 or any(map(is_error, in_numbers)):
        return False
    # "10^6" is a unit under "Cycles" if "MPa" stands beside it, and a result if "400" does.
    if any(re.search(r"\d", text) and not is_unit_or_symbol(text) for text in in_numbers):
        return False
    if any(is_unit_or_symbol(text) and not is_number(text) for text in texts.values()):
        return not any(is_number(text) and not is_unit_or_symbol(text) and text != "1" for text in texts.values())
    if len(texts) == 1 and any(text.startswith("10^") or "10³" in text for text in in_numbers):
        return len(roles) > 1
    return len(outcomes) > 1  # "Bruch" and "Durchläufer", side by side under "Ergebnis"


def _is_unit_alone(text: str) -> bool:
    unit, rest = find_unit(fold(text))
    return unit is not None and not re.search(r"[\w#]", rest)


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def is_number(cell: Cell) -> bool:
    return cell_readings(cell).any is not None


def starts_with_number(cell: Cell) -> bool:
    """A number, perhaps with a mark before it or a unit after it."""
    return bool(re.match(r"[<≤>≥=±'~+\-−\s]*[.,]?\d", cell)) if isinstance(cell, str) else is_number(cell)
