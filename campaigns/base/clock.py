"""The time that services put on records. The demo sets it back to play out weeks of simulated testing."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time

from django.utils import timezone

_fixed: ContextVar[datetime | None] = ContextVar("fixed_time", default=None)


def now() -> datetime:
    """The time in UTC, so that differences are right across a clock change."""
    return (_fixed.get() or timezone.now()).astimezone(UTC)


def today() -> date:
    return timezone.localdate(now())


def midnight(day: date) -> datetime:
    """When that day begins in the lab."""
    return timezone.make_aware(datetime.combine(day, time.min))


@contextmanager
def fixed_at(moment: datetime) -> Iterator[None]:
    token = _fixed.set(moment)
    try:
        yield
    finally:
        _fixed.reset(token)
