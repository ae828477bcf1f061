"""The start of a log: what wrote it, how its cells are separated, and where its numbers begin."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise, zip_longest

from analysis import InputError
from analysis.messages import Message
from campaigns.riglogs.cells import Dialect
from campaigns.riglogs.columns import Column, columns_of
from campaigns.tables.machines import MTS, OTHER, known_machine
from campaigns.tables.numbers import readings
from campaigns.tables.words import fold, outcome_of, vocabulary

DECIMAL_MARKS = {"point": ".", "comma": ","}

_SPECIMEN = vocabulary(
    "(?:specimen|sample)(?:~(?:id|name|no|number|code|label))? probe proben(?:bezeichnung|name|nummer|nr) probeta"
)
_SAMPLE_ROWS = 200
_SEPARATORS = ("\t", ";", "|", ",", " ")
_FEWEST_UNTITLED_ROWS = 5


class NoRows(InputError):
    """No row of numbers, which is how every log begins."""


@dataclass(frozen=True, kw_only=True)
class Head:
    """`lines` counts those before the first row. An MTS file's columns come with each of its blocks instead.

    `guessed`: no cell shows which mark is the decimal one, and nobody has said.
    """

    machine: str
    dialect: Dialect
    specimen: str
    lines: int = 0
    columns: Sequence[Column] = ()
    sample: Sequence[Sequence[str]] = ()
    guessed: bool = False

    def ambiguous_in(self, column: Column) -> str | None:
        """The column's first cell that rests on that guess."""
        cells = (row[column.index].strip() for row in self.sample if column.index < len(row))
        return next((cell for cell in cells if readings(cell).ambiguous), None) if self.guessed else None


def read_head(text: str, decimal: str = "") -> Head:
    """`decimal` is one of `DECIMAL_MARKS`. It is heeded only where the cells leave the mark open."""
    if decimal and decimal not in DECIMAL_MARKS:
        raise InputError(Message("rig_log.unknown_decimal", "The decimal mark is point or comma."), field="decimal")
    head = _head(text)
    if not (head.guessed and decimal):
        return head
    return replace(head, dialect=replace(head.dialect, decimal=DECIMAL_MARKS[decimal]), guessed=False)


def _head(text: str) -> Head:
    lines = [line.rstrip("\r") for line in text.split("\n")]
    machine = known_machine(text) or OTHER
    if machine == MTS:
        # The sixth field is the decimal mark, but the rows themselves are the surer witness.
        dialect, _ = _dialect("\t", [line.split("\t") for line in lines[1:] if re.match(r"-?\d", line)])
        return Head(machine=MTS, dialect=dialect, specimen=_specimen(lines[:100], dialect))
    tables = {}
    for separator in _SEPARATORS:
        rows = tables[separator] = [Dialect(separator, ".").split(line[:20_000]) for line in lines[: 3 * _SAMPLE_ROWS]]
        if found := _titles_and_first_row(rows):
            titles, units, first = found
            sample = [row for row in rows[first : first + _SAMPLE_ROWS] if "".join(row).strip()]
            dialect, guessed = _dialect(separator, sample)
            return Head(
                machine=machine,
                dialect=dialect,
                specimen=_specimen(lines[: max(first - 1 - bool(units), 0)], dialect),
                lines=first,
                columns=columns_of(titles, units),
                sample=sample,
                guessed=guessed,
            )
    if head := _untitled(lines, tables):
        return head
    raise NoRows(
        Message("rig_log.no_table", "This file has no table with rows of numbers, so it is no rig log."), field="file"
    )


def _untitled(lines: Sequence[str], tables: dict[str, list[list[str]]]) -> Head | None:
    """A table without titles, by the separator that gives the most numbers. Its columns are named by their places."""
    numeric = {separator: list(map(_numbers_in, rows)) for separator, rows in tables.items()}
    separator = max(numeric, key=lambda separator: sum(n for n in numeric[separator] if n > 1))
    filled = [at for at, line in enumerate(lines[: len(numeric[separator])]) if line.strip()]
    stretches = (list(places) for is_row, places in groupby(filled, lambda at: numeric[separator][at] > 1) if is_row)
    places = next((places for places in stretches if len(places) >= _FEWEST_UNTITLED_ROWS), [])
    sample = [tables[separator][at] for at in places[:_SAMPLE_ROWS]]
    results = sum(any(len(cell) > 2 and outcome_of(cell) for cell in row[:60]) for row in sample)
    if 2 * results >= len(sample):
        return None
    dialect, guessed = _dialect(separator, sample)
    return Head(
        machine=OTHER,
        dialect=dialect,
        specimen=_specimen(lines[: places[0]], dialect),
        lines=places[0],
        columns=columns_of([f"Column {n + 1}" for n in range(max(map(_width, sample)))]),
        sample=sample,
        guessed=guessed,
    )


def _numbers_in(cells: Sequence[str]) -> int:
    return sum(not math.isnan(Dialect(",", ".").number(cell)) for cell in cells[:60])


def _titles_and_first_row(rows: Sequence[Sequence[str]]) -> tuple[Sequence[str], Sequence[str], int] | None:
    """Names and values may stand above the table, so its rows are the last unbroken stretch that has titles."""
    filled = [at for at, row in enumerate(rows) if "".join(row).strip(" -=")]
    numeric = {at: _numbers_in(rows[at]) for at in filled}
    best: tuple[int, Sequence[str], Sequence[str], int] | None = None
    for place, at in enumerate(filled):
        if not place or numeric[at] < 2 or numeric[filled[place - 1]]:
            continue
        above = [rows[i] for i in filled[max(place - 2, 0) : place] if not numeric[i]]
        has_units = len(above) == 2 and _width(above[0]) >= max(_width(above[1]), 2) and _are_units(above[1])
        titles = above[0] if has_units else above[-1]
        length = next((n for n, i in enumerate(filled[place:]) if numeric[i] < 2), len(filled) - place)
        if _width(titles) >= max(_width(rows[at]) - 1, 2) and (best is None or length > 3 * best[0] < 30):
            best = length, titles, above[1] if has_units else (), at
    return best[1:] if best else None


def _width(cells: Sequence[str]) -> int:
    return max((at + 1 for at, cell in enumerate(cells) if cell.strip()), default=0)


def _are_units(cells: Sequence[str]) -> bool:
    return all(len(cell.strip()) <= 12 for cell in cells) and any(len(cell.strip(" ()[]")) <= 3 for cell in cells)


def _dialect(separator: str, rows: Sequence[Sequence[str]]) -> tuple[Dialect, bool]:
    """With whether its decimal mark is only a guess."""
    found = [readings(cell) for row in rows[:_SAMPLE_ROWS] for cell in row[:60] if "," in cell or "." in cell]
    commas = sum(reading.point is None and reading.comma is not None for reading in found)
    points = sum(reading.comma is None and reading.point is not None for reading in found)
    if commas != points:
        return Dialect(separator, "," if commas > points else "."), False
    if grouping := _grouping_mark(rows[:_SAMPLE_ROWS]):
        return Dialect(separator, "." if grouping == "," else ","), False
    # Three decimals throughout: machines seldom group thousands.
    comma = any(r.ambiguous and abs(r.comma or 0) < abs(r.point or 0) for r in found)
    return Dialect(separator, "," if comma else "."), any(r.ambiguous for r in found) and (comma or separator != ",")


def _grouping_mark(rows: Sequence[Sequence[str]]) -> str:
    """The mark of a counter that passes from 900 to 1.000, or that alone has the mark, and only before zeros."""
    columns = [[cell.strip() for cell in cells] for cells in islice(zip_longest(*rows, fillvalue=""), 60)]
    for mark in ",.":
        marked = [cells for cells in columns if any(mark in cell and readings(cell).ambiguous for cell in cells)]
        for cells in marked:
            digits = [cell.replace(mark, "") for cell in cells if cell]
            if not all(map(str.isdecimal, digits)) or any(int(a) > int(b) for a, b in pairwise(digits)):
                continue
            starts_bare = cells[0].isdecimal() and int(cells[0]) > 0
            if starts_bare or (len(marked) == 1 and all(cell.endswith("000") for cell in digits)):
                return mark
    return ""


def _specimen(lines: Sequence[str], dialect: Dialect) -> str:
    """The name that the operator gave the machine, from the names and values above the table."""
    for line in lines:
        cells = [cell.strip() for cell in dialect.split(line) if cell.strip()]
        name, *values = cells if len(cells) > 1 and dialect.separator != " " else re.split("[:=]", line, maxsplit=1)
        if values and _SPECIMEN.fullmatch(fold(name).strip("#:.= ")):
            return "".join(char for char in values[0].strip() if char.isprintable())[:200]
    return ""
