"""A table on its side, with a specimen or a level in each column, set upright."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from analysis.messages import Message
from campaigns.tables.headers import heading
from campaigns.tables.layout import results_header, starts_with_number
from campaigns.tables.sheet import Cell, Row, Sheet, cell_text
from campaigns.tables.units import find_unit
from campaigns.tables.words import fold

TRANSPOSED = Message(
    "table.transposed", "The table lies on its side and was turned: its columns count as rows here, so that B is row 2."
)
_ROWS_SEARCHED = 60


def upright(sheet: Sheet) -> Sheet:
    if not lies_on_side(sheet.head(_ROWS_SEARCHED)):
        return sheet
    rows = list(sheet.rows())
    first = next(n for n, row in enumerate(rows) if _filled(row) > 2 or _holds_levels(row))
    table = [row for row in rows[first:] if _filled(row) > 1 or starts_with_number(_label(row))]
    if len(table) > sheet.limits.columns:
        raise sheet.limits.too_many_columns()
    width = max(len(row.cells) for row in table)
    turned = [Row(index + 1, [row.at(index) for row in table]) for index in range(width)]
    if _holds_levels(table[0]):
        turned = [Row(0, ["Stress", "Cycles"]), *(row for row in turned if starts_with_number(row.at(0)))]
    notes = [Row(0, [" ".join(map(cell_text, row.cells))]) for row in rows if row not in table]
    lines = [*notes, *(row for row in turned if _filled(row))]
    return replace(sheet, rows=partial(iter, lines), turned=True)


def lies_on_side(rows: Sequence[Row]) -> bool:
    """Its titles stand down the first column with numbers beside them, or its levels across the top."""
    rows = rows[:_ROWS_SEARCHED]
    numbers = [sum(map(starts_with_number, row.cells)) for row in rows]
    titled = {n: _role(row) for n, row in enumerate(rows) if numbers[n] > 1 and not numbers_lives(row)}
    if {"stress", "cycles"} <= {role for n, role in titled.items() if numbers[n] > 2}:
        return True
    start = results_header(rows)
    if start is not None and _filled(rows[start]) > 1 and not _holds_levels(rows[start]):
        return False
    if any(_holds_levels(row) and any(numbers[n + 1 : n + 2]) for n, row in enumerate(rows)):
        return True
    return bool({"stress", "cycles"} & set(titled.values())) and sum(_filled(row) > 2 for row in rows) > 1


def numbers_lives(row: Row) -> bool:
    """Whether this is a header such as Stress, 1, 2, 3."""
    texts = [text for cell in row.cells if (text := cell_text(cell))]
    return len(texts) > 2 and _role(row) == "stress" and texts[1:] == [str(n) for n in range(1, len(texts))]


def _label(row: Row) -> Cell:
    return next((cell for cell in row.cells if cell_text(cell)), "")


def _role(row: Row) -> str:
    label = _label(row)
    return "" if starts_with_number(label) or re.search(r"\d$", str(label)) else heading(cell_text(label)).role


def _holds_levels(row: Row) -> bool:
    """As in: 400 MPa, 350 MPa, 300 MPa."""
    texts = [fold(text) for cell in row.cells if (text := cell_text(cell))]
    if texts and not starts_with_number(texts[0]) and heading(texts[0]).role != "stress":
        texts.pop(0)
    units = [find_unit(text)[0] if starts_with_number(text) else None for text in texts]
    return len(units) > 1 and len(set(units)) == 1 and units[0] is not None and len(set(texts)) == len(texts)


def _filled(row: Row) -> int:
    return sum(bool(cell_text(cell)) for cell in row.cells)
