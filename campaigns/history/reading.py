"""Events and records out of the database as plain values, and plain values back as unsaved records."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from typing import Any, TypeVar

from django.apps import apps
from django.db import DatabaseError, connection, models, transaction

from analysis.stored_messages import without_messages
from campaigns.history.checking import DAMAGE, Key, Values
from campaigns.history.hashing import timestamp
from campaigns.models import Campaign, Event
from campaigns.models.base import Recorded
from campaigns.models.worded import restored_texts

R = TypeVar("R", bound=Recorded)

EVENT_FIELDS = tuple(field.attname for field in Event._meta.fields if not field.primary_key)
UNREADABLE = "(unreadable)"
"""Stands for a stored value that is not of its column's type."""

_ROWS_AT_ONCE = 2000
_EVENTS_AT_ONCE = 200


@contextmanager
def one_moment() -> Iterator[None]:
    """All reads inside see the database as it was at the first of them, and no writer waits. Do not write inside."""
    if connection.in_atomic_block:
        yield
        return
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    sqlite: Any = connection
    sqlite.ensure_connection()
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"  # IMMEDIATE would take the write lock.
    try:
        with transaction.atomic():
            yield
    finally:
        sqlite.transaction_mode = usual


@cache
def recorded_models() -> dict[str, type[Recorded]]:
    return {str(model._meta.model_name): model for model in apps.get_models() if issubclass(model, Recorded)}


@cache
def field_defaults() -> dict[str, Values]:
    """By the kind of record, what a migration fills in when it adds a field."""
    return {
        kind: {field.name: field.get_default() for field in model._meta.fields}
        | {relation.name: [] for relation in model._meta.many_to_many}
        for kind, model in recorded_models().items()
    }


def campaign_column(model: type[Recorded]) -> str | None:
    """The column that says in which campaign's chain a record is. Without one, or where it is null, it is the lab's."""
    if model is Campaign:
        return "id"
    return "campaign" if any(field.name == "campaign" for field in model._meta.fields) else None


def events_of(chain: str) -> Iterator[Values]:
    """A chain's events in order, as `checking` takes them."""
    return event_values(Event.objects.filter(chain=chain))


def event_values(events: models.QuerySet[Event]) -> Iterator[Values]:
    order = list(events.order_by("chain", "sequence").values_list("pk", flat=True))
    for start in range(0, len(order), _EVENTS_AT_ONCE):
        some = order[start : start + _EVENTS_AT_ONCE]
        found = dict(rows_of(Event.objects.filter(pk__in=some), EVENT_FIELDS))
        yield from (found[pk] for pk in some)


def stored_records(records: models.QuerySet) -> Iterator[tuple[Key, Values]]:
    """The records in the form of `writing.snapshot`, a few thousand at a time."""
    meta = records.model._meta
    names = [field.name for field in meta.fields if not field.primary_key and field.name not in meta.model.UNRECORDED]
    order = list(records.order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(order), _ROWS_AT_ONCE):
        some = order[start : start + _ROWS_AT_ONCE]
        span = records.filter(pk__range=(some[0], some[-1])).order_by("pk")
        related = {relation.name: _related_ids(relation, span) for relation in meta.many_to_many}
        for pk, values in rows_of(span, names):
            yield (meta.model_name, pk), values | {name: ids[pk] for name, ids in related.items()}


def lab_records() -> Iterator[tuple[Key, Values]]:
    """The stored records that belong to no campaign."""
    for model in recorded_models().values():
        records = model._default_manager.all()
        if (column := campaign_column(model)) is None:
            yield from stored_records(records)
        elif model._meta.get_field(column).null:
            yield from stored_records(records.filter(**{column: None}))


def campaign_records(ids: Sequence[int]) -> dict[int, list[tuple[Key, Values]]]:
    stored = defaultdict(list)
    for model in recorded_models().values():
        if column := campaign_column(model):
            for key, values in stored_records(model._default_manager.filter(**{f"{column}__in": ids})):
                stored[values.get(column, key[1])].append((key, values))
    return stored


def rows_of(rows: models.QuerySet, names: Sequence[str]) -> list[tuple[Any, Values]]:
    """Primary key and values, with times as text. Where a cell is damaged, all others are still read."""
    try:
        found = [(pk, dict(zip(names, cells, strict=True))) for pk, *cells in rows.values_list("pk", *names)]
    except (*DAMAGE, DatabaseError):
        found = [(pk, _cell_by_cell(rows.filter(pk=pk), names)) for pk in rows.values_list("pk", flat=True)]
    times = [name for name in names if isinstance(rows.model._meta.get_field(name), models.DateField)]
    for _, values in found:
        for name in times:
            if isinstance(value := values[name], date):
                values[name] = timestamp(value) if isinstance(value, datetime) else value.isoformat()
    return found


def for_programs(values: Mapping[str, Any]) -> Values:
    """A record's values in English alone: without its messages, and those within a value such as its advice."""
    return {
        name: without_messages(one) if isinstance(one, dict) else one for name, one in without_messages(values).items()
    }


def as_record(model: type[R], pk: int, values: Mapping[str, Any]) -> R:
    """A record with the values that the history held. It is for reading; a field added since has its default."""
    known, values = _readers(model), {**values, **restored_texts(model, values)}
    return model(pk=pk, **{known[name][0]: known[name][1](value) for name, value in values.items() if name in known})


@cache
def _readers(model: type[Recorded]) -> dict[str, tuple[str, Callable[[Any], Any]]]:
    return {
        field.name: (field.attname, field.to_python if isinstance(field, models.DateField) else lambda value: value)
        for field in model._meta.fields
    }


def _cell_by_cell(row: models.QuerySet, names: Sequence[str]) -> Values:
    def read(*names: str) -> Values | None:
        try:
            return dict(zip(names, row.values_list(*names).get(), strict=True))
        except (*DAMAGE, DatabaseError):
            return None

    return read(*names) or {name: (read(name) or {}).get(name, UNREADABLE) for name in names}


def _related_ids(relation: Any, owners: models.QuerySet) -> dict[int, list[int]]:
    owner, other = relation.m2m_field_name(), relation.m2m_reverse_field_name()
    links = relation.remote_field.through.objects.filter(**{f"{owner}__in": owners.values("pk")})
    ids = defaultdict(list)
    for pk, other_pk in links.order_by(f"{other}_id").values_list(owner, other):
        ids[pk].append(other_pk)
    return ids
