"""Finding a word anywhere within a field, and the trigram index that makes it quick.

The index is derived data, and only narrows a search: each row that it names is still tested. Where the database does
not offer one (pg_trgm, or SQLite's FTS5 from 3.34), a search reads the rows and finds the same.
"""

import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models import Model, Q
from django.db.models.expressions import RawSQL

from campaigns.models import Campaign, Event, Goods, Material, Order, Project, Run, Specimen

INDEXED: dict[type[Model], tuple[str, ...]] = {
    Campaign: ("code", "title", "customer", "variant", "batch"),
    Event: ("subject", "reason", "actor_name", "hash", "payload"),
    Goods: ("description",),
    Material: ("grade", "heat", "treatment"),
    Order: ("number",),
    Project: ("code", "title", "customer", "order_number"),
    Run: ("specimen_code",),
    Specimen: ("code", "batch", "pinion", "wheel"),
}
MOST_ROWS = 2000
"""A word that stands in more rows fills a page sooner without the index."""

_VERBS = ("insert", "update", "delete")


def by_reading(model: type[Model], word: str, fields: Iterable[str], further: Iterable[str] = ()) -> Q:
    """The word stands in one of the fields, or in one of the `further` ones of any related record."""
    related = (_of_any(model, _within([field], word)) for field in further)
    return Q(_within(fields, word), *related, _connector=Q.OR)


def by_index(
    model: type[Model], word: str, fields: Iterable[str], further: Iterable[str] = (), *, most: int = MOST_ROWS
) -> Q | None:
    """The same records as `by_reading`, or None where the index would not help."""
    tables: dict[tuple[str, Any], list[str]] = {}
    for field in (*fields, *further):
        *steps, column = field.split("__")
        owner: Any = model
        for step in steps:
            owner = owner._meta.get_field(step).related_model
        if column not in INDEXED.get(owner, ()):
            return None
        tables.setdefault(("__".join([*steps, "pk__in"]), owner), []).append(field)
    if sum(map(str.isalnum, word)) < 3 or not {owner for _, owner in tables} <= indexed():
        return None
    found = Q(pk__in=[])
    for (lookup, owner), own in tables.items():
        count, ids = _candidates(owner, word, most + 1)
        if count > most:
            return None
        if count:
            condition = Q((lookup, RawSQL(ids, []))) & _within(own, word)
            found |= _of_any(model, condition) if own[0] in further else condition
    return found


def _spellings(word: str) -> set[str]:
    """SQLite folds the case of ASCII letters only, so the usual spellings of other words are tried too."""
    return {word} if word.isascii() else {word, word.lower(), word.upper(), word.capitalize()}


def _within(fields: Iterable[str], word: str) -> Q:
    return Q(*((f"{field}__icontains", one) for field in fields for one in _spellings(word)), _connector=Q.OR)


def _of_any(model: type[Model], condition: Q) -> Q:
    """In a query of its own, or a record would be listed once for each of its relations."""
    return Q(pk__in=model._default_manager.filter(condition).values("pk"))


def _candidates(model: type[Model], word: str, limit: int) -> tuple[int, str]:
    """How many rows may hold the word, and their ids as SQL. Django would take longer over a list than the search."""
    if connection.vendor == "postgresql":
        values = [f"%{connection.ops.prep_for_like_query(one)}%" for one in _spellings(word)]
        holding = " OR ".join(f"{_text(model)} LIKE UPPER(%s)" for _ in values)
        joined, rows = "string_agg(id::text, ',')", f"SELECT id FROM {model._meta.db_table} WHERE {holding}"
    else:
        trigrams = ([one[at : at + 3].replace('"', '""') for at in range(len(one) - 2)] for one in _spellings(word))
        values = [" OR ".join(" AND ".join(f'"{trigram}"' for trigram in own) for own in trigrams)]
        joined, rows = "group_concat(id)", f"SELECT rowid AS id FROM {_name(model)}(%s)"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT count(*), {joined} FROM ({rows} LIMIT {limit}) AS found", values)
        return cursor.fetchone()


def indexed() -> set[type[Model]]:
    """The models whose index is in force. On SQLite, one that has lost a trigger may be out of date."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            names = "SELECT name FROM unnest(%s::text[]) AS name WHERE to_regclass(name) IS NOT NULL"
            cursor.execute(names, [list(map(_name, INDEXED))])
            present = {name for (name,) in cursor}
            return {model for model in INDEXED if _name(model) in present}
        cursor.execute("SELECT sql FROM sqlite_master WHERE type IN ('table', 'trigger') AND name GLOB 'words_*'")
        present = {sql for (sql,) in cursor}
        return {model for model in INDEXED if present.issuperset(_sqlite_schema(model))}


def install() -> None:
    """Build what is missing, as far as the database and its role allow."""
    postgres, present = connection.vendor == "postgresql", indexed()
    # Without its library, an index of pg_trgm would refuse each new row.
    if postgres and not _attempt("CREATE EXTENSION IF NOT EXISTS pg_trgm", "SELECT show_trgm('')"):
        remove()
        return
    for model in (model for model in INDEXED if model not in present):
        name, table = _name(model), model._meta.db_table
        if postgres:  # Each search reads the pending list, and one unlucky writer empties it, so it is kept short.
            index = f"USING gin ({_text(model)} gin_trgm_ops) WITH (gin_pending_list_limit = 256)"
            if _attempt(f"CREATE INDEX {name} ON {table} {index}") and model._default_manager.exists():
                _attempt(f"ANALYZE {table}")
        else:
            _attempt(*_drops(model), *_sqlite_schema(model), f"INSERT INTO {name}({name}) VALUES ('rebuild')")


def remove() -> None:
    for model in INDEXED:
        for statement in _drops(model):
            _attempt(statement)


def before_migrate(*, plan: Any = None, **_: Any) -> None:
    if plan:
        remove()


def after_migrate(**_: Any) -> None:
    install()


def on_connecting(*, connection: Any, **_: Any) -> None:
    """A SQLite that cannot open an index would refuse each new row, so that index loses its triggers."""
    for model in INDEXED if connection.vendor == "sqlite" else ():
        with suppress(sqlite3.DatabaseError):
            try:
                connection.connection.execute(f"SELECT rowid FROM {_name(model)}('any') LIMIT 1").close()
                connection.connection.execute(f"EXPLAIN INSERT INTO {model._meta.db_table} DEFAULT VALUES").close()
            except sqlite3.DatabaseError:
                for verb in _VERBS:
                    connection.connection.execute(f"DROP TRIGGER IF EXISTS {_name(model)}_{verb}")


def _attempt(*statements: str) -> bool:
    with suppress(DatabaseError), transaction.atomic(), connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
        return True
    return False


def _name(model: type[Model]) -> str:
    return f"words_{model._meta.model_name}"


def _text(model: type[Model]) -> str:
    return "UPPER(" + " || ' ' || ".join(INDEXED[model]) + ")"


def _drops(model: type[Model]) -> list[str]:
    name = _name(model)
    if connection.vendor == "postgresql":
        return [f"DROP INDEX IF EXISTS {name}"]
    return [*(f"DROP TRIGGER IF EXISTS {name}_{verb}" for verb in _VERBS), f"DROP TABLE IF EXISTS {name}"]


def _sqlite_schema(model: type[Model]) -> list[str]:
    name, table, columns = _name(model), model._meta.db_table, ", ".join(INDEXED[model])
    old, new = (", ".join(f"{row}.{column}" for column in ("id", *INDEXED[model])) for row in ("old", "new"))
    add = f"INSERT INTO {name}(rowid, {columns}) VALUES ({new});"
    drop = f"INSERT INTO {name}({name}, rowid, {columns}) VALUES ('delete', {old});"
    options = f"content={table}, content_rowid=id, tokenize=trigram, detail=none, columnsize=0"
    return [
        f"CREATE VIRTUAL TABLE {name} USING fts5({columns}, {options})",
        f"CREATE TRIGGER {name}_insert AFTER INSERT ON {table} BEGIN {add} END",
        f"CREATE TRIGGER {name}_update AFTER UPDATE OF id, {columns} ON {table} BEGIN {drop} {add} END",
        f"CREATE TRIGGER {name}_delete AFTER DELETE ON {table} BEGIN {drop} END",
    ]
