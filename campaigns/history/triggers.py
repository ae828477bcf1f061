"""Database triggers that refuse to update or delete append-only rows, whoever asks."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction

from campaigns.models.base import AppendOnly

_POSTGRES_REFUSAL = """
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = 'integrity_constraint_violation';
END """
_POSTGRES_FUNCTION = f"""
CREATE OR REPLACE FUNCTION runout_append_only() RETURNS trigger LANGUAGE plpgsql AS $${_POSTGRES_REFUSAL}$$
"""
_POSTGRES_IN_FORCE = """
SELECT tgname, relname, tgtype FROM pg_trigger
JOIN pg_class ON pg_class.oid = tgrelid JOIN pg_proc ON pg_proc.oid = tgfoid
WHERE tgenabled IN ('O', 'A') AND tgqual IS NULL AND tgattr = '' AND prosrc = %s AND pg_table_is_visible(tgrelid)
"""
_POSTGRES_TYPES = {"DELETE": 2 | 8, "UPDATE": 2 | 16, "TRUNCATE": 2 | 32}
"""pg_trigger's bits for BEFORE and for the verb."""


def _wanted(using: str) -> list[tuple[str, str, str]]:
    """Name, table and verb of each trigger, for the tables that exist."""
    connection = connections[using]
    existing = connection.introspection.table_names()
    verbs = ["UPDATE", "DELETE"] + (["TRUNCATE"] if connection.vendor == "postgresql" else [])
    tables = [model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly)]
    return [(f"{table}_no_{verb.lower()}", table, verb) for table in tables if table in existing for verb in verbs]


def missing(using: str = DEFAULT_DB_ALIAS) -> list[str]:
    """The names of the triggers that should be in force and are not: dropped, switched off or rewritten."""
    connection, wanted = connections[using], _wanted(using)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_POSTGRES_IN_FORCE, [_POSTGRES_REFUSAL])
            present = set(cursor.fetchall())
            return [name for name, table, verb in wanted if (name, table, _POSTGRES_TYPES[verb]) not in present]
        cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
        present = {sql for (sql,) in cursor.fetchall()}
        return [name for name, table, verb in wanted if _sqlite_trigger(name, table, verb) not in present]


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    absent = missing(using)
    with transaction.atomic(using), connection.cursor() as cursor:
        for name, table, verb in _wanted(using):
            if name not in absent:
                continue
            if connection.vendor == "postgresql":
                cursor.execute(_POSTGRES_FUNCTION)
                cursor.execute(f"DROP TRIGGER IF EXISTS {name} ON {table}")
                cursor.execute(f"CREATE TRIGGER {name} BEFORE {verb} ON {table} EXECUTE FUNCTION runout_append_only()")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
                cursor.execute(_sqlite_trigger(name, table, verb))


def _sqlite_trigger(name: str, table: str, verb: str) -> str:
    return f"CREATE TRIGGER {name} BEFORE {verb} ON {table} BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"


def remove(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, table, _ in _wanted(using):
            where = f" ON {table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{where}")


@contextmanager
def lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """Without the triggers, for emptying the database before a restore."""
    remove(using)
    try:
        yield
    finally:
        install(using)


def before_migrate(*, using: str, plan: Any = None, **_: Any) -> None:
    if plan:
        remove(using)


def after_migrate(*, using: str, **_: Any) -> None:
    install(using)
