"""One column of a measured history, from a file of any length.

The table reader reads the start, and every later part that is not plain numbers. The rest is read in bulk, in the
dialect that gives the same numbers for the start.
"""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from analysis import InputError
from analysis.messages import Message
from analysis.spectra.counting import EMPTY
from analysis.wording import exact
from campaigns.riglogs.cells import Dialect, numbers_in_bulk
from campaigns.tables.choices import Choices
from campaigns.tables.columns import Floats, is_blank, read_numbers
from campaigns.tables.decoding import MENDED
from campaigns.tables.delimited import text_sheet
from campaigns.tables.files import is_workbook, read_sheets
from campaigns.tables.headers import as_level
from campaigns.tables.layout import Layout, find_layout, is_number, starts_with_number
from campaigns.tables.machines import HEAD_BYTES, head_text
from campaigns.tables.numbers import DecimalMark
from campaigns.tables.problems import MEGABYTE, Limits, Question
from campaigns.tables.sheet import Row, cell_text, is_comment, is_date, is_error
from campaigns.tables.units import Unit, find_unit
from campaigns.tables.words import fold, vocabulary

MOST_SAMPLES = 100_000_000
AT_ONCE = Limits(megabytes=50, rows=2_000_000, unpacked_megabytes=500, cells=10_000_000)
"""For a workbook, and for one part of a text."""
PART = 2 * MEGABYTE
_TIME = vocabulary(
    "t time* date* index sample no nr step *zeit* datum czas data čas время дата unnamed:?~0 s sec seconds ms"
)
_MARKS: dict[str, DecimalMark] = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class History:
    """`parts` can be gone through once, while the file is open. Stresses are in MPa."""

    parts: Iterator[Floats]
    column: str
    unit: str


def read_history(file: IO[bytes], choices: Choices) -> History:
    """`choices` may name the column of the "load"."""
    size = file.seek(0, io.SEEK_END)
    _refuse_too_long(file, size)
    file.seek(0)
    start = file.read(HEAD_BYTES + 1)
    if not start.strip(b"\xef\xbb\xbf \t\r\n"):
        raise InputError(EMPTY, field="file")
    file.seek(0)
    text, head = None, ""
    if size <= HEAD_BYTES or is_workbook(start) or start.lstrip()[:1] in b"<[{":
        data, encoding = file.read(AT_ONCE.size + 1), choices.encoding
    else:
        found = choices.encoding or head_text(start)[1]
        text = io.TextIOWrapper(file, "utf-8" if found == MENDED else found, "replace")
        head = text.read(HEAD_BYTES) + text.readline(HEAD_BYTES)
        data, encoding = head.encode(), "utf-8"
    sheets = read_sheets(data, AT_ONCE, encoding=encoding, separator=choices.separator, comments=True, logs=True)
    layout = find_layout(sheets, choices, _header)
    if not layout.body:
        raise InputError(EMPTY, field="file")
    index = _column(layout, choices)
    unit: Unit | None = as_level(layout.titles[index]).unit
    first = _numbers(layout, index, layout.body, choices.decimal)

    def parts() -> Iterator[Floats]:
        yield first
        if text:
            yield from _further(text, head, layout, index, first, choices)
            text.detach()  # The caller closes the file.

    factor = unit.factor if unit else 1
    return History((part * factor for part in parts()), layout.label(index), unit.kept_as if unit else "")


def _refuse_too_long(file: IO[bytes], size: int) -> None:
    """By counting lines, before any number is read. Each takes two bytes at least."""
    file.seek(0)
    lines = 0
    while size > 2 * MOST_SAMPLES and (block := file.read(PART)):
        lines += block.count(b"\n") or block.count(b"\r")
        if lines > MOST_SAMPLES + 1:
            raise InputError(
                Message(
                    "history.too_long",
                    "The history has more than the limit of {most} samples. Split it.",
                    most=exact(MOST_SAMPLES),
                ),
                field="file",
            )


def _header(rows: Sequence[Row]) -> int | None:
    """The row above the first samples, or above their units. A setting such as "Rate;100" is no sample."""
    first = next((position for position, row in enumerate(rows) if _is_sample(row)), None)
    if first is None:
        return None
    above = [position for position in range(first) if not is_comment(rows[position])][-2:]
    if len(above) == 2:
        upper, lower = (rows[position] for position in above)
        # A spoiled first sample must not pass for the header.
        if len(upper.cells) == len(lower.cells) and (_is_units(lower) or _names_load(upper) > _names_load(lower)):
            return above[0]
    return above[-1] if above else None


def _is_sample(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell_text(cell)]
    if cells and all(is_error(cell) or is_blank(cell) for cell in cells):
        return True  # It must not pass for the header.
    return any(map(is_number, cells)) and (starts_with_number(cells[0]) or is_date(cells[0]))


def _names_load(row: Row) -> bool:
    return any(as_level(text).role for cell in row.cells if len((text := cell_text(cell)).split()) <= 2)


def _is_units(row: Row) -> bool:
    rests = [find_unit(fold(cell_text(cell))) for cell in row.cells]
    return any(unit for unit, _ in rests) and all(len(rest.strip("[]() ")) <= 3 for _, rest in rests)


def _column(layout: Layout, choices: Choices) -> int:
    if "load" in choices.columns and (named := layout.chosen("load", choices.columns["load"])) is not None:
        return named
    filled = [index for index in range(len(layout.titles)) if layout.sample(index)]
    loads = [index for index in filled if not _is_time(layout, index)]
    loads = [index for index in loads if any(map(is_number, layout.sample(index)))] or loads
    if not loads:
        raise Question(
            Message("history.only_times", "The history has times, but no column of loads."),
            field="load_column",
            answers=layout.describe(filled),
        )
    if len(loads) > 1:
        raise Question(
            Message("history.which_column", "More than one column could hold the load."),
            field="load_column",
            answers=layout.describe(loads),
        )
    return loads[0]


def _is_time(layout: Layout, index: int) -> bool:
    """By its title, or without one by rising throughout beside another column."""
    if (title := layout.titles[index]) or len(layout.titles) == 1:
        return bool(_TIME.search(fold(title))) and not (as_level(title).unit or as_level(title).role)
    with suppress(InputError):
        return bool((np.diff(_numbers(layout, index, layout.body, "point")) > 0).all())
    return False


def _numbers(layout: Layout, index: int, rows: Sequence[Row], decimal: DecimalMark | None) -> Floats:
    rows = [row for row in rows if not is_comment(row)]
    for row in rows if layout.header else ():
        if len(row.cells) > len(layout.header[0].cells):
            layout.sheet.check_width(row, len(layout.header[0].cells))
    column = layout.column(index, rows)
    return read_numbers([column], separator=layout.sheet.separator, decimal=decimal)[0] if rows else np.empty(0)


def _further(text: IO[str], head: str, layout: Layout, index: int, first: Floats, choices: Choices) -> Iterator[Floats]:
    separator = layout.sheet.separator
    known = "".join(head.splitlines(keepends=True)[layout.body[0].number - 1 :])
    dialects = [Dialect((separator or "\t")[0], mark) for mark in _MARKS if mark != separator]
    fitting = [dialect for dialect in dialects if np.array_equal(_in_bulk(known, dialect, index), first)]
    decimal = choices.decimal or (_MARKS[fitting[0].decimal] if len(fitting) == 1 else None)
    fitting = [dialect for dialect in fitting if decimal in (None, _MARKS[dialect.decimal])]
    above, skipped = head.count("\n"), choices.skipped_ranges()
    while part := text.read(PART) + text.readline(PART):
        last = above + part.count("\n") + 1
        untouched = not any(span.start <= last and span.stop > above for span in skipped)
        values = _in_bulk(part, fitting[0], index) if fitting and untouched else np.empty(0)
        if not len(values):
            sheet = text_sheet(part, AT_ONCE, separator=separator or "tab")
            rows = (Row(row.number + above, row.cells) for row in sheet.rows())
            kept = [row for row in rows if not any(row.number in span for span in skipped)]
            values = _numbers(replace(layout, body=layout.body[:1]), index, kept, decimal)
        yield values
        above = last - 1


def _in_bulk(lines: str, dialect: Dialect, index: int) -> Floats:
    """Nothing, unless every cell is a plain number."""
    with suppress(ValueError, KeyError):
        values = numbers_in_bulk(lines.encode(), dialect, [index])[index]
        if np.isfinite(values).all():
            return values
    return np.empty(0)
