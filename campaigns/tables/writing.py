"""Tables out: CSV, xlsx, JSON and pyLife's. What is written here, the reader reads back unchanged."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from analysis import Outcome
from analysis.messages import Message, translate
from campaigns.evaluators.orders.levels import scaled
from campaigns.evaluators.orders.pylife import amplitude_factor
from campaigns.presentation import Summary
from campaigns.tables import earlier
from campaigns.tables.formulas import guarded
from campaigns.tables.json_rows import FORMAT, VERSION
from campaigns.tables.numbers import one_way_digits
from campaigns.tables.results import ResultRow, ResultsTable

Value = str | float | bool | datetime | None
Grid = Sequence[Sequence[Value]]

WORKBOOK_VERSION = 2
"""In the workbook's properties. Version 1 had no such property, and held its times as text."""

_RARE_TITLES = {
    "stress_ratio": "Stress ratio R",
    "strain_amplitude": "Strain amplitude [m/m]",
    **earlier.TITLES,
    "failure_place": "Failure place",
    "crack_origin": "Crack origin",
    "failure_mode": "Failure mode",
}
"""A record has these keys only where they hold something."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_CELL = 32_767


def result_record(row: ResultRow) -> dict[str, Any]:
    o = row.observation
    rare: dict[str, Any] = {
        name: _short(getattr(o, name)) for name in ("stress_ratio", "strain_amplitude", *earlier.TITLES)
    }
    rare |= {
        "retested": o.retested or None,
        "failure_place": row.place,
        "crack_origin": row.origin,
        "failure_mode": row.mode,
    }
    return {
        "specimen": o.specimen,
        "stress": _short(o.stress),
        "cycles": _short(o.cycles),
        "outcome": o.outcome.value,
        "notches": o.notches,
        "broken_notch": o.broken_notch,
        "measured_stress": _short(o.measured_stress),
        "note": row.note,
        **{key: value for key, value in rare.items() if value not in (None, "")},
    }


def _short(value: float | None) -> float | None:
    return int(value) if value is not None and value % 1 == 0 and abs(value) < 1e15 else value


def results_grid(table: ResultsTable, extra: Mapping[str, Sequence[Value]] | None = None) -> Grid:
    """A header and a row for each result. Optional columns appear where they hold anything; `extra` ones follow."""
    records = [result_record(row) for row in table.rows]
    titles = {
        "specimen": "Specimen",
        "stress": f"{table.quantity} [{table.unit or '-'}]",
        "cycles": "Cycles",
        "outcome": "Outcome",
        "notches": "Notches",
        "broken_notch": "Broken notch",
        "measured_stress": f"Measured {table.quantity.lower()} [{table.unit or '-'}]",
        "note": "Note",
    }
    unused = {"notches": 1, "broken_notch": None, "measured_stress": None, "note": ""}
    keys = [key for key in titles if key not in unused or any(record[key] != unused[key] for record in records)]
    rare = {title: [record.get(key) for record in records] for key, title in _RARE_TITLES.items()}
    rare[earlier.TITLES["retested"]] = ["yes" if record.get("retested") else None for record in records]
    extra = {**(extra or {}), **{title: cells for title, cells in rare.items() if cells.count(None) < len(cells)}}
    rows = [[*(record[k] for k in keys), *(cells[i] for cells in extra.values())] for i, record in enumerate(records)]
    return [[*(titles[key] for key in keys), *extra], *rows]


def pylife_grid(table: ResultsTable, convention: str = "", stress_ratio: float | None = None) -> Grid:
    """pyLife knows only broke and ran out, and would take a suspension for a run-out, so those are left out.

    Its load is an amplitude. Maxima without a stress ratio get a title that it does not take for one.
    """
    decided = (o for o in table.observations if o.outcome in (Outcome.FAILURE, Outcome.RUNOUT))
    fresh = [o for o in decided if not (o.retested or o.survived_stress)]
    factors = [amplitude_factor(convention, stress_ratio if o.stress_ratio is None else o.stress_ratio) for o in fresh]
    if all(factors):
        fresh = [scaled(o, factor or 1) for o, factor in zip(fresh, factors, strict=True)]
    lives = ((o, (o.intact_cycles + o.cycles) // 2 if o.intact_cycles and o.cycles else o.cycles) for o in fresh)
    titles = ["load" if all(factors) else "maximum", "cycles", "fracture"]
    return [titles, *([_short(o.stress), _short(life), o.failed] for o, life in lives)]


def summary_grid(summary: Summary) -> Grid:
    """An evaluation as it is worded on its page."""
    rows: list[Sequence[Value]] = [[summary.headline], [summary.detail]]
    rows += [[fact.label, fact.value, fact.note] for fact in summary.facts]
    for section in summary.sections:
        rows += [[], [section.title], *([text] for text in (section.refusal, *section.text) if text)]
        rows += [[fact.label, fact.value, fact.note] for fact in section.facts]
        for table in section.tables:
            rows += [[], [table.caption], table.columns, *table.rows]
    if summary.caveats:
        rows += [[], [Message("table.caveats", "Caveats")], *([caveat] for caveat in summary.caveats)]
    return translate(rows)


def numbers_grid(numbers: Any, path: str = "") -> Grid:
    """Every figure of an evaluation with all its digits, under the dotted path of its JSON key."""
    if isinstance(numbers, dict | list):
        items = numbers.items() if isinstance(numbers, dict) else enumerate(numbers)
        return [row for key, item in items for row in numbers_grid(item, f"{path}.{key}" if path else str(key))]
    return [[path, numbers]]


def as_json(table: ResultsTable, **more: Any) -> dict[str, Any]:
    rows = [result_record(row) for row in table.rows]
    # A reader of version 1 would pass over these keys and count the rows wrongly. All others it can still take.
    version = VERSION if any(key in row for row in rows for key in earlier.TITLES) else 1
    return {"format": FORMAT, "version": version, "quantity": table.quantity, "unit": table.unit, "rows": rows, **more}


def json_bytes(document: Mapping[str, Any]) -> bytes:
    return json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def csv_bytes(rows: Iterable[Sequence[Value]], *, marked: bool = True) -> bytes:
    """Commas and decimal points, in UTF-8. Excel needs the file `marked` with a byte-order mark to see that."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig" if marked else "utf-8", "replace")


def _csv_cell(value: Value) -> str:
    if isinstance(value, str):
        return guarded(_NOT_IN_XML.sub("\ufffd", value))
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value)
    return one_way_digits(value)


def xlsx_bytes(sheets: Mapping[str, Grid]) -> bytes:
    """A workbook with a sheet for each grid, whose first row is bold and stays in view."""
    from openpyxl import Workbook  # takes a fifth of a second to load
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    book.properties.creator, book.properties.version = "Runout", str(WORKBOOK_VERSION)
    for name, grid in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index, width in _widths(grid).items():
            sheet.column_dimensions[get_column_letter(index + 1)].width = width
        for number, row in enumerate(grid):
            cells: list[Any] = list(row)
            for index, value in enumerate(row):
                if isinstance(value, datetime):  # A workbook knows no zones.
                    cells[index] = WriteOnlyCell(sheet, value.astimezone(UTC).replace(tzinfo=None))
                    cells[index].number_format = "yyyy-mm-dd hh:mm:ss"
                if not isinstance(value, str):
                    continue
                cells[index] = text = _xlsx_text(value)
                if number == 0 or text.startswith(("=", "#")):
                    cell = cells[index] = WriteOnlyCell(sheet, text)
                    cell.data_type = "s"  # openpyxl would store "=1+1" as a formula and "#N/A" as an error
                    if number == 0:
                        cell.font = Font(bold=True)
            sheet.append(cells)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _xlsx_text(text: str) -> str:
    # In xlsx, _x0041_ spells the letter A, unless its underscore is itself spelled that way.
    text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", _NOT_IN_XML.sub("\ufffd", text))
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _widths(grid: Grid) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in grid[:500]:
        for index, value in enumerate(row if len(row) > 1 else ()):  # A sentence alone runs on across its row.
            widths[index] = min(max(widths.get(index, 10), len(str(value)) + 2), 60)
    return widths
