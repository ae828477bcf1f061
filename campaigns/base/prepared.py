"""Queries whose SQL is built once. Django takes several times as long to build a small query as to run it.

Only the SQL is kept: each call reads the database anew. This module alone reaches into Django's private parts.
"""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any, Generic, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet

P = ParamSpec("P")
Row = TypeVar("Row")

_LONGEST_LIST = 20
_ODD_NUMBER = 2_123_456_000
_ODD_TIME = datetime(2345, 6, 7, tzinfo=UTC)


class Prepared(Generic[P, Row]):
    """Decorates a function that builds a queryset from its arguments alone. A call then gives the list of its rows.

    The function gets stand-ins for ids, texts, times and lists of ids. It may filter by them and ask whether they are
    empty, but not calculate with them. Any other argument must be hashable, and gets SQL of its own.
    """

    def __init__(self, build: Callable[P, QuerySet[Any, Row]]) -> None:
        self.build: Callable[..., QuerySet[Any, Row]] = build

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> list[Row]:
        if named or not all(map(_is_usual, arguments)):
            return list(self.build(*arguments, **named))
        connection, values = connections[DEFAULT_DB_ALIAS], _values_in(arguments)
        known = vars(connection).setdefault("prepared_statements", {})
        key = (self, _stand_ins(arguments))
        if key not in known:
            statement = _Statement(self.build(*key[1]), _values_in(key[1]))
            if statement.filled(values) != _Statement(self.build(*arguments), []).filled([]):
                raise TypeError(f"{self.build.__name__} calculates with its arguments, or depends on something else.")
            known[key] = statement
        return known[key].rows(values)

    def first(self, *arguments: P.args, **named: P.kwargs) -> Row | None:
        return next(iter(self(*arguments, **named)), None)

    def get(self, *arguments: P.args, **named: P.kwargs) -> Row:
        """The one row, or the model's DoesNotExist."""
        rows = self(*arguments, **named)
        return rows[0] if len(rows) == 1 else self.build(*arguments, **named).get()


def set_prefetched(record: Model, name: str, rows: Iterable[Model]) -> None:
    """As `prefetch_related(name)` does, with rows that are at hand."""
    related = getattr(record, name).get_queryset()
    related._result_cache, related._prefetch_done = list(rows), True
    vars(record).setdefault("_prefetched_objects_cache", {})[name] = related


class _Statement:
    """A queryset whose compiler gives the same SQL each time, with other values in place of the stand-ins."""

    def __init__(self, queryset: Any, stand_ins: Sequence[Any]) -> None:
        if queryset._prefetch_related_lookups or queryset._known_related_objects:
            raise TypeError("A prepared query cannot prefetch, or start from a record.")
        self._queryset, self._compiler = queryset, queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        self._sql, self._parameters = self._compiler.as_sql()
        self._in_use, adapted = threading.Lock(), self._adapted(stand_ins)
        self._places = {place: adapted.index(one) for place, one in enumerate(self._parameters) if one in adapted}
        converters = self._compiler.get_converters([column for column, *_ in self._compiler.select])
        self._compiler.get_converters = lambda _: converters
        queryset.query.get_compiler = lambda *_, **__: self._compiler

    def filled(self, values: Sequence[Any]) -> tuple[str, list[Any]]:
        adapted, parameters = self._adapted(values), list(self._parameters)
        for place, which in self._places.items():
            parameters[place] = adapted[which]
        return self._sql, parameters

    def rows(self, values: Sequence[Any]) -> list[Any]:
        if self._queryset.query.select_for_update and not self._compiler.connection.in_atomic_block:
            raise RuntimeError("A lock belongs in a transaction.")
        with self._in_use:  # Threads may be allowed to share a connection.
            self._compiler.as_sql = lambda: self.filled(values)
            return list(self._queryset._iterable_class(self._queryset))

    def _adapted(self, values: Sequence[Any]) -> list[Any]:
        adapt_time = self._compiler.connection.ops.adapt_datetimefield_value
        return [adapt_time(value) if isinstance(value, datetime) else value for value in values]


def _is_usual(argument: Any) -> bool:
    """Django writes other SQL for an empty list, a repeated id and a number beyond its column."""
    if isinstance(argument, list):
        return 0 < len(set(argument)) == len(argument) <= _LONGEST_LIST and all(a and _is_usual(a) for a in argument)
    return type(argument) is not int or 0 <= argument < 2**31


def _varies(argument: Any) -> bool:
    return isinstance(argument, int | str | datetime) and argument is not True and bool(argument)


def _values_in(arguments: Iterable[Any]) -> list[Any]:
    flat = (one for each in arguments for one in (each if isinstance(each, list | tuple) else [each]))
    return list(filter(_varies, flat))


def _stand_ins(arguments: Iterable[Any]) -> tuple[Hashable, ...]:
    numbers = count(1)

    def stand_in(argument: Any) -> Hashable:
        if isinstance(argument, list | tuple):
            return tuple(map(stand_in, argument))
        if not _varies(argument):
            return argument
        if isinstance(argument, datetime):
            return _ODD_TIME + timedelta(seconds=next(numbers))
        return f"stand-in {next(numbers)}" if isinstance(argument, str) else _ODD_NUMBER + next(numbers)

    return tuple(map(stand_in, arguments))
