"""Numbers and times as pages and reports print them; a dash stands for none."""

from datetime import UTC, datetime, timedelta

from django.utils import timezone

from analysis import wording
from analysis.messages import Day, Joined, Message

DASH = "–"


def number(value: float | str | None, digits: int = 4) -> str:
    return wording.number(value, digits) if isinstance(value, int | float) else DASH


def exact(value: float | str | None) -> str:
    return wording.exact(value) if isinstance(value, int | float) else DASH


def level(value: float | None) -> str:
    """A level, without the many digits that one on a rig's grid can have."""
    return number(value, 5)


def percent(share: float | None) -> str:
    return DASH if share is None else wording.percent(share)


def when(moment: datetime | None) -> str:
    """In the lab's zone, which it names."""
    if not moment:
        return DASH
    local = timezone.localtime(moment)
    return Joined(" ", [Day(local.date()), local.strftime("%H:%M %Z")])


def until(start: datetime | None, end: datetime | None) -> str:
    """The time from one moment to another, taken in UTC so that a clock change does not enter it."""
    return duration(end.astimezone(UTC) - start.astimezone(UTC)) if start and end else DASH


def duration(span: timedelta) -> str:
    hours, minutes = divmod(max(round(span.total_seconds() / 60), 0), 60)
    if hours >= 48:
        return Message("duration.days", "{days} d {hours} h", days=hours // 24, hours=hours % 24)
    if hours:
        return Message("duration.hours", "{hours} h {minutes} min", hours=hours, minutes=minutes)
    return Message("duration.minutes", "{minutes} min", minutes=minutes)
