"""Separated text: CSV in any dialect, TSV, cells pasted from a spreadsheet, and columns lined up with spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.tables.numbers import readings
from campaigns.tables.problems import Limits
from campaigns.tables.sheet import Row, Sheet

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": "  ", "space": " "}
"""In order of preference. "spaces" is two or more in a row, so that a single one may stand inside a cell."""

_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*[ ]*(?=\n)', re.IGNORECASE)
_RULE_MARKS = "-=+|:_ "
"""A row of only these is a line drawn under the header."""
_SAMPLE_LINES = 400


def text_sheet(text: str, limits: Limits, *, encoding: str | None = None, separator: str | None = None) -> Sheet:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if separator is not None:
        separator = SEPARATORS.get(separator, separator)
        if separator not in SEPARATORS.values():
            raise InputError(
                Message(
                    "table.unknown_separator", "The separator must be one of {items}.", items=Joined(", ", SEPARATORS)
                ),
                field="separator",
            )
    if (declared := _DECLARED.match(text)) and declared[1] != '"':
        separator, text = separator or declared[1], text[declared.end() :]
    chosen = separator or find_separator(text)
    return Sheet(
        rows=lambda: _rows(text, chosen, limits), kind="text", separator=chosen, encoding=encoding, limits=limits
    )


def _lines(text: str) -> Iterator[str]:
    """Line by line, a block at a time, since io.StringIO would copy the text at four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**16) + 1 or len(text)
        for line in text[start:end].removesuffix("\n").split("\n"):
            yield line + "\n"
        start = end


def split_lines(text: str, separator: str | None) -> Iterator[list[str]]:
    lines = _lines(text)
    if separator == "  ":
        lines = (re.sub(r"[ \t]{2,}|\t", "\x1f", line.strip()) for line in lines)
    elif separator == " ":
        lines = (re.sub(r" (?![(\[])", "\x1f", " ".join(line.split())) for line in lines)  # "Stress (MPa)"
    delimiter = separator if separator and not separator.startswith(" ") else "\x1f"
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, separator: str | None, limits: Limits) -> Iterator[Row]:
    number = filled = 0
    most_rows, most_columns = limits.lines, limits.columns
    has_quotes, has_rules = '"' in text, "---" in text or "===" in text
    try:
        for number, cells in enumerate(split_lines(text, separator), 1):
            content = "".join(cells)
            if not content or content.isspace() or (has_rules and not content.strip(_RULE_MARKS)):
                continue
            filled += 1
            if filled > most_rows:
                raise limits.too_many_rows()
            if len(cells) > most_columns:
                if "".join(cells[most_columns:]).strip():
                    raise limits.too_many_columns()
                del cells[most_columns:]
            if has_quotes and "\n" in content:
                _check_quotes(number, cells, separator)
            if has_quotes and '="' in content:  # Some programs write ="007" to keep Excel from making it 7.
                cells = [re.sub(r'^="([^"]*)"$', r"\1", cell) for cell in cells]
            yield Row(number, cells)
    except csv.Error:
        raise InputError(
            Message(
                "table.cell_too_long",
                "Row {row} has a cell too long to be one, or a quotation mark that is never closed.",
                row=number + 1,
            ),
            field="file",
        ) from None


def _check_quotes(number: int, cells: list[str], separator: str | None) -> None:
    """A quotation mark left open makes one cell of the rows below it, which would then be lost without a word."""
    for cell in cells:
        for line in cell.split("\n")[1:]:
            parts = line.split(separator or "\x1f")
            if len(parts) >= max(len(cells) - 1, 2) and any(_is_number(part) for part in parts):
                raise InputError(
                    Message(
                        "table.open_quote",
                        "Row {row} has a quotation mark that is not closed, so the rows below it run into one cell. "
                        "Close or remove it.",
                        row=number,
                    ),
                    field="file",
                )


def _is_number(cell: str) -> bool:
    return readings(cell.lstrip("> ")).any is not None


def find_separator(text: str) -> str | None:
    """The separator that cuts most lines into cells that hold numbers. None for a single column."""
    sample = "".join(islice((line[:5000] for line in _lines(text[:1_000_000]) if line.strip()), _SAMPLE_LINES))
    tables = {separator: _sample_rows(sample, separator) for separator in SEPARATORS.values()}
    for candidates in (("\t", ";", "|", ","), ("  ", " ")):
        if " " in candidates and all(map(_is_number, sample.splitlines()[1:] or [""])):
            return None  # The spaces group thousands.
        scores = {separator: _rows_with_numbers(tables[separator]) for separator in candidates}
        if best := max(scores.values()):
            return next(separator for separator, score in scores.items() if score >= 0.7 * best)
        # No numbers: a header alone, a list of names, or values with their units.
        scores = {separator: _rows_alike(tables[separator]) for separator in candidates}
        if (best := max(scores.values())) and (" " not in scores or len(tables[" "]) == 1):
            return next(separator for separator, score in scores.items() if score == best)
    return None


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    try:
        return [cells[:100] for cells in split_lines(sample, separator)]
    except csv.Error:
        return []


def _rows_with_numbers(rows: list[list[str]]) -> int:
    numeric = [len(cells) > 1 and any(map(_is_number, cells)) for cells in rows]
    if not any(numeric):
        return 0
    # A separator cuts the header too. One that cuts only the rows below it is a decimal comma or a grouping space.
    above = rows[: numeric.index(True)]
    if above and not any(len(cells) > 1 and not digits for cells, digits in zip(rows, numeric, strict=True)):
        return 0
    return sum(numeric)


def _rows_alike(rows: list[list[str]]) -> int:
    """How many rows share the commonest number of cells, if they are most of the rows and include a header."""
    cut = [cells for cells in rows if len(cells) > 1]
    if not cut or 2 * len(cut) < len(rows) or all(any(map(_is_number, cells)) for cells in cut):
        return 0
    if len(rows[0]) == 1 and any(char.isdigit() for char in "".join(cut[0])):
        return 0
    return max(Counter(map(len, cut)).values())
