"""Numbers and times as pages and reports print them; a dash stands for none."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from analysis import wording

DASH = "–"


def number(value: float | str | None, digits: int = 4) -> str:
    return wording.number(value, digits) if isinstance(value, int | float) else DASH


def exact(value: float | str | None) -> str:
    return wording.exact(value) if isinstance(value, int | float) else DASH


def level(value: float | None) -> str:
    """A stress level, without the many digits that one on a rig's grid can have."""
    return number(value, 5)


def percent(share: float | None) -> str:
    return DASH if share is None else wording.percent(share)


def when(moment: datetime | None) -> str:
    """In the lab's zone, which it names."""
    return timezone.localtime(moment).strftime("%Y-%m-%d %H:%M %Z") if moment else DASH


def until(start: datetime | None, end: datetime | None) -> str:
    """The time from one moment to another, taken in UTC so that a clock change does not enter it."""
    return duration(end.astimezone(UTC) - start.astimezone(UTC)) if start and end else DASH


def duration(span: timedelta) -> str:
    hours, minutes = divmod(max(round(span.total_seconds() / 60), 0), 60)
    if hours >= 48:
        return f"{hours // 24} d {hours % 24} h"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"
