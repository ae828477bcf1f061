"""The cells of a workbook that hold an error or a formula without a value. Calamine gives both as empty."""

import io
import posixpath
import re
import struct
import zipfile
from xml.parsers import expat

from campaigns.tables.problems import column_number
from campaigns.tables.sheet import UNCALCULATED, is_error

Errors = dict[tuple[int, int], str]
"""By row and column, from 0."""

_XLSX_SUSPECT = re.compile(rb"""<(?:\w+:)?f[\s>/]|\st\s*=\s*["']e["']""")
_MOST_REPEATS = 60_000
_XLS_FORMULA, _XLS_CALCULATED_BY = 0x0006, 0x01C1


def cell_errors(data: bytes, kind: str, sheet: str) -> Errors:
    if kind == "xls":
        return _xls_errors(data, sheet)
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        names = {name.lower().replace("\\", "/"): name for name in package.namelist()}
        if kind == "ods":
            content = package.read(names["content.xml"])
            return _Ods(sheet).scan(content) if b"formula" in content or b'"error"' in content else {}
        path = next(name for name in names if name.endswith("workbook.xml"))
        folder, file = posixpath.split(path)
        book = _elements(package.read(names[path]))
        link = next(about["id"] for tag, about in book if tag == "sheet" and about["name"] == sheet)
        links = _elements(package.read(names[posixpath.join(folder, "_rels", f"{file}.rels")]))
        target = next(about["Target"] for _, about in links if about.get("Id") == link).lower()
        content = package.read(
            names.get(posixpath.normpath(posixpath.join(folder, target)).lstrip("/")) or names[target]
        )
    if not _XLSX_SUSPECT.search(content):
        return {}
    found = _Xlsx()
    found.scan(content)
    # Some libraries give every formula the value 0, and ask the spreadsheet program to calculate on opening.
    if not found.calculated and any(about.get("fullCalcOnLoad") in ("1", "true") for _, about in book):
        found.errors |= dict.fromkeys(found.zeros, UNCALCULATED)
    return found.errors


def _xls_errors(data: bytes, name: str) -> Errors:
    import xlrd  # few files are this old

    book = xlrd.open_workbook(file_contents=data, on_demand=True, ragged_rows=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    errors = {
        (row, column): xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        for row in range(sheet.nrows)
        for column, cell in enumerate(sheet.row(row))
        if cell.ctype == xlrd.XL_CELL_ERROR
    }
    empty_texts = {
        (row, column)
        for row in range(sheet.nrows)
        for column, cell in enumerate(sheet.row(row))
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
    }
    if empty_texts:
        records = book.mem[book.base : book.base + book.stream_len]
        errors |= dict.fromkeys(empty_texts & _xls_uncalculated(records), UNCALCULATED)
    return errors


def _xls_uncalculated(records: bytes) -> set[tuple[int, int]]:
    """Libraries store an empty text as each formula's value, which a calculated formula may have too.

    So these count only in a workbook where no formula has another value, and which names no program that calculated it.
    """
    places, at = set(), 0
    while at + 4 <= len(records):
        kind, size = struct.unpack_from("<HH", records, at)
        if kind == _XLS_CALCULATED_BY:
            return set()
        if kind == _XLS_FORMULA and at + 18 <= len(records):
            row, column, sort, not_a_number = struct.unpack_from("<HH2xB5xH", records, at + 4)
            if (sort, not_a_number) != (3, 0xFFFF):
                return set()
            places.add((row, column))
        at += 4 + size
    return places


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _elements(content: bytes) -> list[tuple[str, dict[str, str]]]:
    found = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, about: found.append((_local(tag), {_local(k): about[k] for k in about}))
    parser.Parse(content, True)
    return found


def _error(text: str) -> str:
    return text.strip() if is_error(text) else "#ERROR!"


class _Scanner:
    def __init__(self) -> None:
        self.errors: Errors = {}
        self.row = self.column = 0
        self.about: dict[str, str] = {}
        self.text: list[str] = []

    def scan(self, content: bytes) -> Errors:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text.append
        parser.Parse(content, True)
        return self.errors

    def start(self, tag: str, about: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError


class _Xlsx(_Scanner):
    def __init__(self) -> None:
        super().__init__()
        self.zeros: list[tuple[int, int]] = []
        self.calculated = self.formula = False
        self.value: str | None = None

    def start(self, tag: str, about: dict[str, str]) -> None:
        tag = _local(tag)
        self.text.clear()
        if tag == "row":
            self.row, self.column = int(about.get("r", self.row + 1)), 0
        elif tag == "c":
            self.about, self.formula, self.value = about, False, None
            self.column += 1
            if address := re.fullmatch(r"([A-Za-z]+)(\d+)", about.get("r", "")):
                self.column, self.row = column_number(address[1]), int(address[2])
        elif tag == "f":
            self.formula = True

    def end(self, tag: str) -> None:
        tag = _local(tag)
        if tag in ("v", "t"):
            self.value = "".join(self.text)
        elif tag == "c":
            place, kind = (self.row - 1, self.column - 1), self.about.get("t")
            if kind == "e":
                self.errors[place] = _error(self.value or "")
            elif self.formula and (self.value is None or not (self.value or kind == "str")):
                self.errors[place] = UNCALCULATED
            elif self.formula and self.value == "0":
                self.zeros.append(place)
            elif self.formula:
                self.calculated = True


class _Ods(_Scanner):
    def __init__(self, sheet: str) -> None:
        super().__init__()
        self.sheet, self.inside, self.rows, self.paragraph = sheet, False, 1, False

    def start(self, tag: str, about: dict[str, str]) -> None:
        if tag == "table:table":
            self.inside, self.row = about.get("table:name") == self.sheet, 0
        elif tag == "table:table-row":
            self.rows, self.column = int(about.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.about, self.paragraph = about, False
            self.text.clear()
        elif tag == "text:p":
            self.paragraph = True

    def end(self, tag: str) -> None:
        if tag == "table:table-row":
            self.row += self.rows
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(self.about.get("table:number-columns-repeated", 1))
            if self.inside and (error := self._error()):
                for row in range(self.row, self.row + min(self.rows, _MOST_REPEATS)):
                    self.errors |= {(row, self.column + n): error for n in range(min(columns, 1000))}
            self.column += columns

    def _error(self) -> str:
        text, formula = "".join(self.text), "table:formula" in self.about
        if self.about.get("calcext:value-type") == "error" or (formula and is_error(text)):
            return _error(text)
        return UNCALCULATED if formula and not self.paragraph and "office:value-type" not in self.about else ""
