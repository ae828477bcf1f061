"""xlsx, xls and ods, through calamine, after a look at their size.

Calamine holds a sheet as a full rectangle, and a failed allocation there ends the process. A small file with one cell
in its far corner must therefore be refused before calamine sees it.
"""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from analysis import InputError
from analysis.messages import Message, Number
from campaigns.tables.cell_errors import Errors, cell_errors
from campaigns.tables.problems import MEGABYTE, Limits, column_number
from campaigns.tables.sheet import Cell, Row, Sheet

_DAMAGED = Message(
    "table.workbook_damaged",
    "The workbook is damaged or incomplete. Open it in your spreadsheet program and save it again.",
)
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>(?!</)""")
_XLSX_UNPLACED = re.compile(rb"<(?:\w+:)?c(?![^<>]*\sr\s*=)[\s>]")
_XLSX_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br\s*=\s*["']([0-9]+)["']""")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
"""A workbook can spell these, as _x0000_, and no database takes them all."""
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def workbook_sheets(data: bytes, limits: Limits) -> list[Sheet]:
    kind = _check_package(data, limits) if data.startswith(b"PK") else _check_xls(data, limits)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise InputError(
            Message("table.workbook_password", "The workbook has a password. Save a copy without one."), field="file"
        ) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise InputError(_DAMAGED, field="file") from error
    load = cache(partial(_load, book, partial(cell_errors, data, kind), limits))
    return [
        Sheet(
            rows=partial(lambda name: iter(load(name)), sheet.name),
            kind=kind,
            name=_CONTROL.sub("", sheet.name),
            hidden=sheet.visible != SheetVisibleEnum.Visible,
            limits=limits,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _load(book: CalamineWorkbook, find_errors: Callable[[str], Errors], limits: Limits, name: str) -> list[Row]:
    try:
        sheet = book.get_sheet_by_name(name)
        top, left = sheet.start or (0, 0)
        grid: list[list[Any]] = sheet.to_python(skip_empty_area=True)
        merged = sheet.merged_cell_ranges or []
        errors = find_errors(name)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(_DAMAGED, field="file") from error
    top, left = _put_errors(grid, errors, top, left)
    if grid and left + len(grid[0]) > limits.columns:
        raise limits.too_many_columns()
    _fill_merged(grid, merged, top, left)
    margin: list[Cell] = [""] * left
    rows = [
        Row(number, [*margin, *(_CONTROL.sub("", cell) if isinstance(cell, str) else cell for cell in cells)])
        for number, cells in enumerate(grid, top + 1)
        if any(not isinstance(cell, str) or cell.strip() for cell in cells)
    ]
    if len(rows) > limits.lines:
        raise limits.too_many_rows()
    return rows


def _put_errors(grid: list[list[Cell]], errors: Errors, top: int, left: int) -> tuple[int, int]:
    """The grid grows where they lie outside it. Returns its new corner."""
    if not errors:
        return top, left
    rows, columns = zip(*errors, strict=True)
    above, before = max(top - min(rows), 0), max(left - min(columns), 0)
    top, left = top - above, left - before
    width = max(before + len(grid[0]) if grid else 0, max(columns) + 1 - left)
    lines = [*([] for _ in range(above)), *grid]
    lines += [[] for _ in range(max(rows) + 1 - top - len(lines))]
    grid[:] = [[*[""] * before, *cells, *[""] * (width - before - len(cells))] for cells in lines]
    for (row, column), error in errors.items():
        grid[row - top][column - left] = error
    return top, left


def _fill_merged(grid: list[list[Cell]], merged: list[Any], top: int, left: int) -> None:
    """A level merged down over several rows belongs to each of them. A row that is otherwise blank stays blank."""
    filled = [any(cell != "" for cell in cells) for cells in grid] if merged else []
    done: dict[int, int] = {}  # Ranges cannot overlap; passing over any that do keeps this linear.
    for (first, column), (last, _) in sorted(merged):
        if 0 <= first - top < len(grid) and 0 <= column - left < len(grid[0]) and first > done.get(column, -1):
            done[column] = last
            for row in range(first - top + 1, min(last - top + 1, len(grid))):
                if filled[row]:
                    grid[row][column - left] = grid[first - top][column - left]


def _check_package(data: bytes, limits: Limits) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            members = package.infolist()
            if sum(member.file_size for member in members) > limits.unpacked_megabytes * MEGABYTE:
                raise InputError(
                    Message(
                        "table.workbook_too_large",
                        "Unpacked, the workbook is larger than the limit of {unpacked_megabytes} MB. Copy the table "
                        "into a new workbook, or save it as CSV.",
                        unpacked_megabytes=limits.unpacked_megabytes,
                    ),
                    field="file",
                )
            names = {member.filename.lower() for member in members}
            kind = "ods" if "content.xml" in names else "xlsx"
            if kind == "xlsx" and not any(name.endswith("workbook.xml") for name in names):
                raise InputError(
                    Message(
                        "table.no_workbook",
                        "This file is an archive or a document, not a workbook. Save the table as xlsx, ods or CSV.",
                    ),
                    field="file",
                )
            _check_area(list(_extents(package, limits)), limits)
            return kind
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, expat.ExpatError, RuntimeError, EOFError, ValueError, OSError) as error:
        raise InputError(_DAMAGED, field="file") from error


def _extents(package: zipfile.ZipFile, limits: Limits) -> Iterator[tuple[int, int]]:
    for member in package.infolist():
        with package.open(member) as file:
            # Reading stops at the stated size and checks the sum, so a member that lies about its size fails here.
            content = file.read(member.file_size + 1)
        if member.filename.lower() == "content.xml":
            yield from _OdsExtents(limits).measure(content)
        elif b"sheetData" in content:
            yield _xlsx_extent(content, limits)


def _xlsx_extent(content: bytes, limits: Limits) -> tuple[int, int]:
    rows: set[bytes] = set()
    letters: set[bytes] = set()
    for match in _XLSX_CELL.finditer(content):
        letters.add(match[1])
        rows.add(match[2])
        if len(rows) > 4 * limits.lines:  # Formulas filled down count here, though they may show nothing.
            raise limits.too_many_rows()
    width = max((column_number(name.decode()) for name in letters), default=0)
    if _XLSX_UNPLACED.search(content):  # Some programs leave out the addresses: each cell follows the one before.
        rows.update(_XLSX_ROW.findall(content))
        lines = re.split(rb"<(?:\w+:)?row\b", content)
        width += max(len(_XLSX_UNPLACED.findall(line)) for line in lines)
        rows.add(b"%d" % len(lines))
    return max(map(int, rows), default=0), width


class _OdsExtents:
    """The last filled row and column of each sheet. In ods, a count says how often a row or a cell repeats."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.extents: list[tuple[int, int]] = [(0, 0)]
        self.row = self.column = 0

    def measure(self, content: bytes) -> list[tuple[int, int]]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(content, True)
        return self.extents

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("table:table-cell", "table:covered-table-cell"):
            self.column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.extents[-1] = (self.row, max(self.column, self.extents[-1][1]))
        elif name == "table:table-row":
            self.row += abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.column = 0
        elif name == "table:table":
            self.extents.append((0, 0))
            self.row = 0
        elif name == "text:s" and int(attributes.get("text:c", 1)) > 32_767:
            raise ValueError("More spaces than a cell can hold.")


def _check_xls(data: bytes, limits: Limits) -> str:
    extents = []
    for match in _XLS_DIMENSIONS.finditer(data):
        first_row, rows, first_column, columns = struct.unpack("<IIHH", match[1])
        if first_row <= rows and first_column <= columns <= 256:  # Otherwise the bytes only look like this record.
            extents.append((rows, columns))
    _check_area(extents, limits)
    return "xls"


def _check_area(extents: list[tuple[int, int]], limits: Limits) -> None:
    if sum(rows * columns for rows, columns in extents) > limits.cells:
        rows, columns = max(extents, key=lambda extent: extent[0] * extent[1])
        raise InputError(
            Message(
                "table.workbook_too_wide",
                "The workbook spans more than the limit of {cells} cells: one sheet reaches to row {rows} and column "
                "{columns}. Delete stray cells far from the table, or copy the table into a new workbook.",
                cells=Number(f"{limits.cells:,}"),
                rows=Number(f"{rows:,}"),
                columns=Number(f"{columns:,}"),
            ),
            field="file",
        )
