"""All that a lab holds, read with the database's own driver, in a form that SQLite and PostgreSQL share."""

import json
from datetime import UTC, date, datetime

from django.apps import apps
from django.db import models


def contents(installation):
    """Every row of every table, and every key and stored file."""
    found = {}
    for model in apps.get_app_config("campaigns").get_models(include_auto_created=True):
        fields, table = model._meta.concrete_fields, model._meta.db_table
        columns = ", ".join(f'CAST("{f.column}" AS TEXT)' if _is_json(f) else f'"{f.column}"' for f in fields)
        rows = installation.sql(f"SELECT {columns} FROM {table}")
        key = fields.index(model._meta.pk)
        found[table] = {row[key]: list(map(_plain, fields, row)) for row in rows}
    for folder in ("keys", "attachments"):
        files = (path for path in (installation.home / folder).rglob("*") if path.is_file())
        found[folder] = {path.relative_to(installation.home): path.read_bytes() for path in files}
    return found


def _is_json(field):
    return isinstance(field, models.JSONField)


def _plain(field, value):
    if value is None:
        return None
    if _is_json(field):
        return json.loads(value)
    if isinstance(field, models.DateTimeField) and isinstance(value, str):
        return datetime.fromisoformat(value).replace(tzinfo=UTC)
    if isinstance(field, models.DateField) and isinstance(value, str):
        return date.fromisoformat(value)
    return value
