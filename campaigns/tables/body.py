"""Which rows below the header are results, and which are notes, sums or a repeated header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from analysis import InputError
from analysis.messages import Message
from campaigns.tables.columns import is_blank
from campaigns.tables.layout import Layout, header_roles, is_number, starts_with_number
from campaigns.tables.problems import Question
from campaigns.tables.remarks import tells_an_end
from campaigns.tables.roles import Roles
from campaigns.tables.sheet import Row, cell_text, is_comment, is_date, is_error
from campaigns.tables.words import fold, outcome_of, vocabulary

_SUMMARY = vocabulary(
    "mean average avg median sum total count std stdev sd standard~deviation min minimum max maximum",
    "mittel* durchschnitt summe gesamt* anzahl standardabw* średni* suma razem odchylenie mediana",
    "průměr* součet celkem směrodatná средн* сумма итого всего медиана ско",
)
_ROWS_SEARCHED = 300
"""Reading a row as a header is slow, so only this many rows without numbers are tried as one."""


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)


def split_body(layout: Layout, roles: Roles) -> Body:
    """A row is left out only if it cannot be a result. One that might be a mistyped result stays, and is refused."""
    numeric = [roles.columns[role] for role in ("stress", "cycles", "intact_cycles") if role in roles.columns]
    header = {_folded(row) for row in layout.header}
    width = max((len(row.cells) for row in layout.header or layout.body[:1]), default=0)
    body = Body()
    wordy = 0
    for row in layout.body:
        if is_comment(row) and not any(char.isalnum() for char in str(row.cells[0])):
            continue
        if not any(starts_with_number(row.at(index)) for index in numeric):
            if _folded(row) in header:
                body.left_out.append(row)
                continue
            if (wordy := wordy + 1) <= _ROWS_SEARCHED:
                _refuse_second_table(row)
        if _is_result(row, numeric, roles.outcomes):
            layout.sheet.check_width(row, width)
            body.rows.append(row)
        else:
            body.left_out.append(row)
    if len(body.rows) > layout.sheet.limits.rows:
        raise layout.sheet.limits.too_many_rows()
    if layout.sheet.separator in (",", " ", "  "):
        _refuse_shifted(layout, body.rows, width)
    return body


def with_trailing_words(layout: Layout) -> Layout:
    """Between spaces, a mark or a remark after a row's last number is one more cell, which other rows lack."""
    if layout.sheet.separator not in (" ", "  ") or not layout.body:
        return layout
    if layout.header:
        width = len(layout.header[0].cells)
        last = layout.headings[width - 1].role if width <= len(layout.headings) else ""
    else:
        width, last = sum(1 for _ in takewhile(lambda c: not tells_an_end(cell_text(c)), layout.body[0].cells)), ""
    start = width - (last in ("note", "outcome"))
    rows, found = [], False
    for row in layout.body:
        tail = " ".join(map(cell_text, row.cells[start:]))
        if len(row.cells) >= start > 0 and starts_with_number(row.cells[start - 1]):
            if tail and (starts_with_number(tail) or not (last == "note" or tells_an_end(tail))):
                return layout  # It may be part of a number, as in "2 Mio", or of a cell that has slipped.
            row, found = Row(row.number, [*row.cells[:start], tail]), found or bool(tail)
        rows.append(row)
    header = [Row(row.number, [row.at(index) for index in range(start + 1)]) for row in layout.header]
    return replace(layout, header=header, body=rows) if found else layout


def is_no_specimen(code: str) -> bool:
    """The label of a sum, or a line of marks such as a fence in Markdown."""
    return bool(code) and (bool(_SUMMARY.fullmatch(fold(code).rstrip(":"))) or not any(map(str.isalnum, code)))


def _folded(row: Row) -> tuple[str, ...]:
    return tuple(fold(text) for cell in row.cells if (text := cell_text(cell)))


def _is_result(row: Row, numeric: Sequence[int], outcomes: Sequence[int]) -> bool:
    filled = [(index, text) for index, cell in enumerate(row.cells) if (text := cell_text(cell))]
    if not filled or is_comment(row):
        return False
    first, label = filled[0]
    if first in numeric and re.match(r"(?:#|%|//) ?\d", label):  # a result that was commented out
        return False
    stated = [text for index, text in filled if index in outcomes]
    if any(outcome_of(text) for text in stated):
        return True
    if not starts_with_number(label):
        is_sum = (match := _SUMMARY.search(fold(label))) and not re.search(r"\d", label) and match.start() < 15
        if (is_sum and not any(len(text) == 1 for text in stated)) or label.endswith((":", "=")):
            return False
    values = [row.at(index) for index in numeric if not is_blank(row.at(index))]
    if any(map(is_error, values)):
        return True
    if len(filled) == 1:
        # A whole row in one cell has the wrong separator, and is not a note.
        run_together = len(re.findall(r"[;,\t|] ?>?\d", label)) > 1 and len(label.split()) < 8
        return run_together or (first in numeric and (is_number(row.at(first)) or _number_with_word(label)))
    return any(is_date(value) or re.search(r"[\d#]", cell_text(value)) for value in values) or bool(
        values and (stated or is_number(label))
    )


def _number_with_word(text: str) -> bool:
    return starts_with_number(text) and len(re.findall(r"[^\W\d]+", text)) <= 1


def _refuse_second_table(row: Row) -> None:
    roles = set(header_roles(row).values())
    if len(roles) > 1 and roles & {"stress", "cycles"} and not any(map(is_number, row.cells)):
        raise Question(
            Message(
                "table.second_table",
                "Row {row} looks like the header of a second table, with other columns or units. Leave out the rows of "
                "one of the two, such as {row}-99999 or 1-{above}.",
                row=row.number,
                above=row.number - 1,
            ),
            field="skip_rows",
        )


def _refuse_shifted(layout: Layout, rows: Sequence[Row], width: int) -> None:
    """Two more ways for cells to slip into the wrong column without making their row too long."""
    for row in rows:
        if layout.sheet.separator == "," and len(row.cells) > width and len(row.cells) > len(rows[0].cells):
            raise InputError(
                Message(
                    "table.shifted_by_comma",
                    "Row {row} has {count} cells, but the header has {width}. Probably a decimal comma was taken for a "
                    "separator: put the number in quotes, or use a decimal point.",
                    row=row.number,
                    count=len(row.cells),
                    width=width,
                ),
                field="file",
            )
        if layout.sheet.separator != "," and len(row.cells) < len(layout.titles) - _ends_in_note(layout):
            raise InputError(
                Message(
                    "table.shifted_by_spaces",
                    "Row {row} has {count} cells, but the header has {width}, and spaces do not show which one is "
                    "empty. Put a dash in empty cells, or separate the columns by tabs or semicolons.",
                    row=row.number,
                    count=len(row.cells),
                    width=width,
                ),
                field="file",
            )


def _ends_in_note(layout: Layout) -> bool:
    return layout.headings[-1].role == "note"
