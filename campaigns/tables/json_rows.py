"""JSON as a sheet: a list of objects, alone or under `rows`, as Runout itself writes it."""

import json
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.tables.problems import Limits
from campaigns.tables.sheet import Cell, Row, Sheet

FORMAT = "runout-results"
VERSION = 2


def json_sheet(text: str, limits: Limits) -> Sheet:
    try:
        document = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(
            Message("table.bad_json", "The file starts like JSON, but cannot be read as JSON: {error}.", error=error),
            field="file",
        ) from None
    about = document if isinstance(document, dict) else {"rows": document}
    if about.get("format") == FORMAT and about.get("version") not in (1, VERSION):
        raise InputError(
            Message("table.newer_format", "This file was written by a newer Runout. Update this one, or export CSV."),
            field="file",
        )
    records = about.get("rows")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(
            Message("table.json_shape", 'A JSON table is a list of objects, alone or under "rows".'), field="file"
        )
    if len(records) > limits.rows:
        raise limits.too_many_rows()
    own = ("setting", "dimensions", "events") if about.get("format") == FORMAT else ()  # Objects, and no columns.
    keys = list(dict.fromkeys(key for record in records for key in record if key not in own)) or [
        "stress",
        "cycles",
        "outcome",
    ]
    if len(keys) > limits.columns or len(keys) * len(records) > limits.cells:
        raise limits.too_many_columns()
    titles = {}
    if isinstance(unit := about.get("unit"), str):
        quantity = about.get("quantity") or "Stress"
        titles = {"stress": f"{quantity} [{unit}]", "measured_stress": f"Measured {quantity} [{unit}]"}
    rows = [Row(1, [titles.get(key, _cell(key)) for key in keys])]
    rows += [Row(number, [_cell(record.get(key)) for key in keys]) for number, record in enumerate(records, 2)]
    return Sheet(rows=lambda: iter(rows), kind="json", limits=limits)


def _cell(value: Any) -> Cell:
    if isinstance(value, bool | float):
        return value
    # JSON can spell half a character, which no database or terminal takes.
    return "" if value is None else str(value).encode(errors="replace").decode().replace("\0", "")
