"""A table as lines of JSON, and back. Floats keep every bit and times every microsecond, as the hashes need."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time
from decimal import Decimal
from itertools import islice
from typing import Any
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Field, Model

from analysis import InputError

_ROWS_AT_A_TIME = 500


def dump(model: type[Model]) -> Iterator[bytes]:
    fields = _fields(model)
    yield _line([field.column for field in fields])
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
    yield from map(_line, rows.iterator(chunk_size=_ROWS_AT_A_TIME))


def load(model: type[Model], lines: Iterable[bytes]) -> None:
    """Replace the table's rows. Plain SQL, since saving a model may put in values of its own, such as the time."""
    connection = connections[DEFAULT_DB_ALIAS]
    rows = map(json.loads, lines)
    columns: list[str] = next(rows, [])
    known = {field.column: field for field in _fields(model)}
    if sorted(columns) != sorted(known):
        raise InputError(f"The backup's table {model._meta.db_table} does not have the columns of its release.")
    fields = [known[column] for column in columns]
    table, *names = map(connection.ops.quote_name, [model._meta.db_table, *columns])
    insert = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({', '.join(['%s'] * len(names))})"

    def prepared(row: list[Any]) -> list[Any]:
        pairs = zip(fields, row, strict=True)
        return [field.get_db_prep_save(field.to_python(value), connection) for field, value in pairs]

    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # A migration may have put rows of its own there.
        while batch := [prepared(row) for row in islice(rows, _ROWS_AT_A_TIME)]:
            cursor.executemany(insert, batch)


def _fields(model: type[Model]) -> list[Any]:
    fields: Iterable[Field] = model._meta.concrete_fields
    return [field for field in fields if not getattr(field, "generated", False)]


def _as_text(value: object) -> str:
    """In the form that the field's `to_python` reads."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, Decimal | UUID):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_as_text)


def _line(values: Iterable[Any]) -> bytes:
    return _ENCODER.encode(values).encode() + b"\n"
