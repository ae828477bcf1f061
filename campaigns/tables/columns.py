"""Columns of numbers, read under the convention that the column, the file and the quantity give evidence for."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from analysis.messages import Message, Number
from campaigns.tables.numbers import NO_NUMBER, DecimalMark, Readings, plain_digits, readings, tidy
from campaigns.tables.problems import BadCells, Question, quoted
from campaigns.tables.sheet import UNCALCULATED, Cell, Column, is_date, is_error

Floats = NDArray[np.float64]

_MOST_PROBLEMS = 1000
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- \n]")
_THREE_DECIMALS = re.compile(r"^ *[-+]?[1-9][0-9]{0,2}\.[0-9]{3} *$", re.MULTILINE)
_BLANKS = frozenset(("", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "k.a.", "nan", "null", "none", "н/д"))


@dataclass(frozen=True, kw_only=True)
class Expect:
    """What is known of a quantity. It only ever chooses between the two readings of a text such as 52.300."""

    whole: bool = False
    at_most: float = math.inf
    within_factor: float | None = None
    """The values of one column lie within about this factor of their median."""
    blanks: bool = False
    """Empty cells are allowed, and read as NaN."""


def read_numbers(
    columns: Sequence[Column],
    expect: Sequence[Expect] | None = None,
    *,
    separator: str | None = None,
    decimal: DecimalMark | None = None,
) -> list[Floats]:
    """The numbers of several columns of one file, so that one column's `352,5` settles another's `52.300`.

    `separator` is the sheet's, and `decimal` the user's answer. Raises BadCells with every cell that is no
    number, and Question where the evidence is missing or contradicts itself.
    """
    read = [_Numbers(c, e) for c, e in zip(columns, expect or [Expect()] * len(columns), strict=True)]
    if problems := [problem for numbers in read for problem in numbers.problems]:
        raise BadCells(problems)
    in_file = {mark for numbers in read for mark in numbers.shown or numbers.implied}
    plain_csv = separator == "," and not any("comma" in numbers.shown for numbers in read)
    return [numbers.settle(in_file, plain_csv, decimal) for numbers in read]


def cell_readings(cell: Cell) -> Readings:
    if isinstance(cell, str):
        return readings(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return Readings(float(cell), float(cell))
    return NO_NUMBER


def is_blank(cell: Cell) -> bool:
    """Empty, or a dash or the like that stands for no value."""
    return isinstance(cell, str) and tidy(cell).lower() in _BLANKS


class _Numbers:
    """Both readings of a column, and the decimal marks that its cells show and that its quantity implies."""

    def __init__(self, column: Column, expect: Expect) -> None:
        self.column, self.expect = column, expect
        self.shown: set[DecimalMark] = set()
        self.problems: list[tuple[int, str]] = []
        self.point, self.comma = self._read_plain() or self._read_each()
        self.open = (self.point != self.comma) & ~np.isnan(self.point)
        self.implied = self._implied() if self.open.any() else set()

    def _read_plain(self) -> tuple[Floats, Floats] | None:
        """What programs write, in bulk: digits, a decimal point and an exponent."""
        cells = self.column.cells
        try:
            text = "\n".join(cells)  # type: ignore[arg-type]
            if _NOT_PLAIN.search(text):
                return None
            values = np.array(cells, dtype=float)
        except (TypeError, ValueError):
            return None
        if not np.isfinite(values).all():
            return None
        points = text.count(".")
        if points and points == _THREE_DECIMALS.subn("", text)[1]:
            grouped = np.array(["." in cell for cell in cells])  # type: ignore[operator]
            return values, np.where(grouped, np.round(values * 1000), values)
        if points:
            self.shown.add("point")
        return values, values

    def _read_each(self) -> tuple[Floats, Floats]:
        points, commas = np.full((2, len(self.column.cells)), np.nan)
        for position, cell in enumerate(self.column.cells):
            point, comma = cell_readings(cell)
            if point is None and comma is None:
                if not (self.expect.blanks and is_blank(cell)):
                    self.problems.append(bad_cell(self.column, position))
                    if len(self.problems) >= _MOST_PROBLEMS:
                        break
                continue
            if point is None or comma is None:
                self.shown.add("comma" if point is None else "point")
            points[position] = comma if point is None else point
            commas[position] = point if comma is None else comma
        return points, commas

    def _implied(self) -> set[DecimalMark]:
        """The mark, if only one of the two gives values that this quantity can have."""
        point, comma = self._plausible(self.point), self._plausible(self.comma)
        return set() if point == comma else {"point" if point else "comma"}

    def _plausible(self, values: Floats) -> bool:
        doubtful, sure = np.abs(values[self.open]), np.abs(values[~self.open & ~np.isnan(values)])
        if self.expect.whole and (doubtful % 1).any() and not (sure % 1).any():
            return False
        if (factor := self.expect.within_factor) and sure.size:
            middle = median(sure)
            if ((doubtful > middle * factor) | (doubtful < middle / factor)).any():
                return False
        return bool((doubtful <= self.expect.at_most).all())

    def settle(self, in_file: set[DecimalMark], plain_csv: bool, decimal: DecimalMark | None) -> Floats:
        if not self.open.any():
            return self.point
        first = int(self.open.argmax())
        cell = self.column.cells[first]
        marks = {decimal} if decimal else self.shown | self.implied
        if not decimal and not self.shown:
            marks |= in_file
            # Between commas, a bare point is what every program writes for a decimal mark. That alone does not make
            # 52 cycles of "52.000", as no program gives a count three decimals.
            if plain_csv and "." in str(cell) and (marks or not self.expect.whole):
                marks.add("point")
        if len(marks) == 1:
            return self.point if "point" in marks else self.comma
        point, comma = Number(plain_digits(self.point[first])), Number(plain_digits(self.comma[first]))
        raise Question(
            Message(
                "table.ambiguous",
                "{place}: {text} is ambiguous. It is {point} if the decimal mark is a point, and {comma} if it is a "
                "comma.",
                place=self.column.place(first),
                text=quoted(cell),
                point=point,
                comma=comma,
            ),
            field="decimal",
            answers={
                mark: Message("table.reads_as", "{text} is {value}", text=quoted(cell), value=value)
                for mark, value in (("point", point), ("comma", comma))
            },
        )


def bad_cell(column: Column, position: int) -> tuple[int, str]:
    return column.row_numbers[position], _no_number(column.place(position), column.cells[position])


def error_cells(columns: Iterable[Column]) -> list[tuple[int, str]]:
    return [bad_cell(c, position) for c in columns for position, cell in enumerate(c.cells) if is_error(cell)]


def _no_number(place: str, cell: Cell) -> str:
    if cell == UNCALCULATED:
        return Message(
            "table.cell_uncalculated",
            "{place}: the formula was never calculated. Open the workbook in a spreadsheet program, recalculate and "
            "save it.",
            place=place,
        )
    if is_error(cell):
        return Message("table.cell_error", "{place}: the cell holds the error {text}.", place=place, text=quoted(cell))
    if is_date(cell):
        return Message(
            "table.cell_date",
            "{place}: the cell holds a date or time ({cell}), not a number. A spreadsheet turns entries such as 12.5 "
            "into dates: format the column as numbers and type the value again.",
            place=place,
            cell=cell,
        )
    if cell == "":
        return Message("table.cell_empty", "{place}: the cell is empty.", place=place)
    return Message("table.cell_no_number", "{place}: {text} is not a number.", place=place, text=quoted(cell))
