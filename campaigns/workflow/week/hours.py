"""Reading the lab's working hours and holidays, and laying them on the calendar."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta

from django.utils import timezone

from analysis import InputError
from analysis.messages import Message
from campaigns.models import WorkingHours

DAYS = (
    Message("hours.monday", "Monday"),
    Message("hours.tuesday", "Tuesday"),
    Message("hours.wednesday", "Wednesday"),
    Message("hours.thursday", "Thursday"),
    Message("hours.friday", "Friday"),
    Message("hours.saturday", "Saturday"),
    Message("hours.sunday", "Sunday"),
)
USUAL_HOURS = (*["08:00-16:00"] * 5, "", "")
_SHIFT = re.compile(r"(\d{1,2})(?:[:.]([0-5]\d))?\s*(?:-|–|to)\s*(\d{1,2})(?:[:.]([0-5]\d))?", re.ASCII)
_HOLIDAY = re.compile(r"(\d{4}-\d\d-\d\d)(?:\s*(?:to|-|–)\s*(\d{4}-\d\d-\d\d))?(?:\s+(?!to \d|[-–\d\s]).*)?")


def working_hours() -> WorkingHours:
    return WorkingHours.objects.first() or WorkingHours(hours=list(USUAL_HOURS))


def read_shifts(text: str, day: str = "") -> list[tuple[int, int]]:
    """In minutes from midnight."""
    shifts: list[tuple[int, int]] = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        found = _SHIFT.fullmatch(part)
        start, end = (60 * int(found[i]) + int(found[i + 1] or 0) for i in (1, 3)) if found else (0, 0)
        if not (shifts[-1][1] if shifts else 0) <= start < end <= 24 * 60:
            raise InputError(
                Message(
                    "hours.unreadable",
                    "{day}: {part} cannot be read. Write times in order, to 24:00, as in 08:00-12:00, 13:00-17:00.",
                    day=day,
                    part=repr(part),
                ),
                field=day.lower(),
            )
        shifts.append((start, end))
    return shifts


def read_holiday(line: str) -> tuple[date, date]:
    """Its first and last day."""
    try:
        if found := _HOLIDAY.fullmatch(line.strip()):
            first, last = date.fromisoformat(found[1]), date.fromisoformat(found[2] or found[1])
            if first <= last:
                return first, last
    except ValueError:
        pass
    raise InputError(
        Message(
            "hours.unreadable_holiday",
            "{line} is no day or span of days. Write 2027-05-01, or 2027-12-24 to 2027-12-31, and then any name.",
            line=repr(line),
        ),
        field="holidays",
    )


def moment_of(day: date, minutes: int = 0) -> datetime:
    """By the lab's wall clock, so that a shift keeps its hours across a clock change."""
    return timezone.make_aware(datetime.combine(day, time()) + timedelta(minutes=minutes)).astimezone(UTC)


def shifts_from(first: date, days: int, *, holidays: bool = True) -> Iterator[tuple[datetime, datetime]]:
    kept = working_hours()
    week, days_off = [read_shifts(text) for text in kept.hours], [read_holiday(line) for line in kept.holidays]
    for day in (first + timedelta(days=number) for number in range(days)):
        if not (holidays and any(start <= day <= end for start, end in days_off)):
            yield from ((moment_of(day, start), moment_of(day, end)) for start, end in week[day.weekday()])
