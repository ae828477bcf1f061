"""Rows of cells with their row numbers, whatever kind of file they came from."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from analysis import InputError
from analysis.messages import Message
from campaigns.tables.numbers import plain_digits
from campaigns.tables.problems import RESULTS_FILE, Limits, column_letter, quoted

Cell = str | float | bool | datetime.date | datetime.time | datetime.timedelta
"""A text file has only text. An empty cell is ""."""

COMMENT = re.compile(r"#|%|//")
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a workbook's formula that has no value."""
_SUBNUMBERED = re.compile(r"\d+[.,](?!0$)\d+")
_ERROR = re.compile(
    r"#(?:[^\W\d][^\W\d_.]*(?:[/.][^\W_]+)?[!?]|N/[AD]|NV|Н/Д|NENÍ_K_DISPOZICI|GETTING_DATA)|(?:Err|Fehler):\d{3}"
)


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it, from 1."""
    cells: Sequence[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Column:
    title: str
    index: int
    cells: Sequence[Cell]
    row_numbers: Sequence[int]

    @property
    def label(self) -> str:
        return column_label(self.index, self.title)

    def place(self, position: int) -> str:
        """Where a cell is, for a message: Row 7, column C "Cycles"."""
        return Message("table.place", "Row {row}, {column}", row=self.row_numbers[position], column=self.label)


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """`rows()` goes through the rows that are not blank, afresh each time, so a large text is never held as cells."""

    rows: Callable[[], Iterator[Row]]
    kind: str
    """text, json, html, xlsx, xls or ods."""
    name: str = ""
    hidden: bool = False
    separator: str | None = None
    encoding: str | None = None
    limits: Limits = RESULTS_FILE
    turned: bool = False
    """Its rows are the columns of the file."""

    def head(self, count: int) -> list[Row]:
        return list(islice(self.rows(), count))

    def columns(self, indices: Sequence[int], *, header: Row | None) -> list[Column]:
        """These columns of every row below `header`, or of all rows if there is none."""
        after = header.number if header else 0
        width = len(header.cells) if header else self.limits.columns
        numbers: list[int] = []
        columns: list[list[Cell]] = [[] for _ in indices]
        wanted = [(index, column.append) for index, column in zip(indices, columns, strict=True)]
        for row in self.rows():
            number, cells = row
            if number <= after:
                continue
            size = len(cells)
            if size > width:
                self.check_width(row, width)
            numbers.append(number)
            for index, append in wanted:
                append(cells[index] if index < size else "")
        if len(numbers) > self.limits.rows:
            raise self.limits.too_many_rows()
        titles = [cell_text(header.at(index)) if header else "" for index in indices]
        return [Column(*parts, numbers) for parts in zip(titles, indices, columns, strict=True)]

    def check_width(self, row: Row, width: int) -> None:
        """A comma or space inside a value shifts the rest of its row, which must not pass for other columns."""
        if self.separator in (",", " ") and any(cell_text(cell) for cell in row.cells[width:]):
            if self.separator == ",":
                problem = Message(
                    "table.comma_in_cell",
                    "Row {row} has {count} cells, but the header has {width}. Probably a comma inside a number or a "
                    "note was taken for a separator: put such values in quotes, or separate the columns by semicolons "
                    "or tabs.",
                    row=row.number,
                    count=len(row.cells),
                    width=width,
                )
            else:
                problem = Message(
                    "table.space_in_cell",
                    "Row {row} has {count} cells, but the header has {width}. Probably a space inside a number or a "
                    "note was taken for a separator: put such values in quotes, or separate the columns by semicolons "
                    "or tabs.",
                    row=row.number,
                    count=len(row.cells),
                    width=width,
                )
            raise InputError(problem, field="file")


def column_label(index: int, title: str) -> str:
    letter = column_letter(index)
    return (
        Message("table.titled_column", "column {letter} {title}", letter=letter, title=quoted(title))
        if title
        else Message("table.column", "column {letter}", letter=letter)
    )


def is_error(cell: Cell) -> bool:
    """What a spreadsheet shows where a formula went wrong: #N/A, #REF!, #WERT!"""
    return isinstance(cell, str) and ("#" in cell or "r:" in cell) and bool(_ERROR.fullmatch(cell.strip()))


def is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and bool(COMMENT.match(cell_text(row.cells[0]))) and not is_error(row.cells[0])


def is_date(cell: Cell) -> bool:
    return isinstance(cell, datetime.date | datetime.time | datetime.timedelta)


def cell_text(cell: Cell) -> str:
    """A cell as its user sees it: the number 7 is "7", not "7.0"."""
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    return plain_digits(cell) if isinstance(cell, int | float) else str(cell)


def as_codes(texts: list[str]) -> list[str]:
    """Programs write a column of numbers with a gap in it as 4711.0. Beside 4711.1, the zero is part of the code."""
    if any(map(_SUBNUMBERED.fullmatch, texts)):
        return texts
    return list(map(without_point_zero, texts))


def without_point_zero(code: str) -> str:
    return code[:-2] if code.endswith((".0", ",0")) and code[:-2].isdigit() else code
