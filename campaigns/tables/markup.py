"""Tables that programs save under the name ".xls": web pages, web archives and Excel 2003 XML."""

import email
import re
from functools import partial
from html.parser import HTMLParser

from campaigns.tables.problems import Limits
from campaigns.tables.sheet import UNCALCULATED, Cell, Row, Sheet

_START = re.compile(r"<(?:\?xml|!doctype|!--|html|head|body|table|meta|style|div|h[1-6]|p\b|link|title)|mime-version:")
_BLOCKS = ("p", "div", "h1", "h2", "h3", "h4", "h5", "h6", "caption")


def is_markup(start: str) -> bool:
    return bool(_START.match(start))


def markup_sheets(text: str, limits: Limits) -> list[Sheet]:
    """A sheet for each table. The text before a table stands above it, as it may name a unit."""
    parser = _Tables(limits)
    for page in _pages(text):
        parser.feed(page)
    parser.close()
    parser.end_row()
    tables = [table for table in parser.tables if table.has_cells]
    return [
        Sheet(rows=partial(iter, table.rows), kind="html", name=table.name or f"Table {n}", limits=limits)
        for n, table in enumerate(tables, 1)
    ]


def _pages(text: str) -> list[str]:
    if not text.lstrip().lower().startswith("mime-version:"):
        return [text]
    pages = []
    for part in email.message_from_bytes(text.lstrip().encode()).walk():
        if part.get_content_type() == "text/html" and isinstance(content := part.get_payload(decode=True), bytes):
            try:
                pages.append(content.decode(part.get_content_charset() or "utf-8", "replace"))
            except LookupError:
                pages.append(content.decode("utf-8", "replace"))
    return pages


class _Table:
    def __init__(self, name: str, above: list[str]) -> None:
        self.name, self.has_cells = name, False
        self.rows = [Row(n, [text]) for n, text in enumerate(above, 1)]
        self.number = len(above)
        self.cells: list[Cell] | None = None
        self.merged: dict[int, tuple[int, Cell]] = {}
        """By column: the last row that a merged cell reaches, and its value."""

    def pass_merged(self, cells: list[Cell]) -> None:
        while (merged := self.merged.get(len(cells))) and merged[0] >= self.number:
            cells.append(merged[1])


class _Tables(HTMLParser):
    """Excel's XML has Table, Row and Cell where a page has table, tr and td, so one parser reads both."""

    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.limits, self.size = limits, 0
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.cell: dict[str, str] | None = None
        self.text: list[str] = []
        self.above: list[str] = []
        self.name, self.hidden = "", False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, about = tag.rpartition(":")[2], {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag in ("style", "script", "title", "comment"):
            self.hidden = True
        elif tag == "worksheet":
            self.name = about.get("name", "")
        elif tag == "table":
            self.end_cell()
            self.end_text()
            self.tables.append(_Table(self.name, self.above[-10:]))
            self.open.append(self.tables[-1])
            self.above = []
        elif tag in ("tr", "row") and self.open:
            self.end_row()
            self.open[-1].number = max(self.open[-1].number + 1, _whole(about, "index"))
            self.open[-1].cells = []
        elif tag in ("td", "th", "cell") and self.open:
            self.end_cell()
            self.cell, self.text = about, []
        elif tag == "data" and self.cell is not None:
            self.cell["type"] = about.get("type", "")
        elif tag in ("br", "p", "div", "sup"):
            self.text.append("^" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("style", "script", "title", "comment"):
            self.hidden = False
        elif tag in ("td", "th", "cell"):
            self.end_cell()
        elif tag == "table" and self.open:
            self.end_row()
            self.open.pop()
        elif tag in _BLOCKS and self.cell is None:
            self.end_text()

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            self.text.append(data)

    def end_text(self) -> None:
        if text := self._taken():
            if self.open and self.open[-1].cells is None:  # a caption
                self.open[-1].number += 1
                self.open[-1].rows.append(Row(self.open[-1].number, [text]))
            elif not self.name:
                self.above.append(text)

    def _taken(self) -> str:
        text, self.text = " ".join("".join(self.text).split()), []
        return text

    def end_cell(self) -> None:
        about, self.cell = self.cell, None
        if about is None or not self.open or (cells := (table := self.open[-1]).cells) is None:
            return
        value = _value(self._taken(), about)
        across = max(_whole(about, "colspan"), _whole(about, "mergeacross") + 1)
        down = max(_whole(about, "rowspan") - 1, _whole(about, "mergedown"))
        table.pass_merged(cells)
        while len(cells) < min(_whole(about, "index") - 1, self.limits.columns):
            cells.append("")
            table.pass_merged(cells)
        for filling in [value, *[""] * (min(across, self.limits.columns) - 1)]:
            table.merged[len(cells)] = (table.number + down, filling)
            cells.append(filling)
        self.size += across
        if len(cells) > self.limits.columns or self.size > self.limits.cells:
            raise self.limits.too_many_columns()

    def end_row(self) -> None:
        self.end_cell()
        if not self.open or not (cells := (table := self.open[-1]).cells):
            return
        table.pass_merged(cells)
        table.cells = None
        if any(cell != "" for cell in cells):
            table.rows.append(Row(table.number, cells))
            table.has_cells = True
        if len(table.rows) > self.limits.lines:
            raise self.limits.too_many_rows()


def _whole(about: dict[str, str], name: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,7}", text := about.get(name, "").strip()) else 0


def _value(text: str, about: dict[str, str]) -> Cell:
    """Excel and LibreOffice keep a number's full digits beside the rounded ones that they show."""
    exact = text if about.get("type") == "Number" else about.get("num") or about.get("sdval") or ""
    if re.fullmatch(r"-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]{1,2})?", exact) and not re.search(
        r"[/:%]|\d[-.]\d+[-.]", text
    ):
        return float(exact)
    return UNCALCULATED if about.get("formula") and "type" not in about else text
