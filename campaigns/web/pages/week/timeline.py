"""The timeline's bars, placed in per cent of its width."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.utils.dateformat import format as formatted
from django.utils.translation import gettext as _

from analysis.messages import Message
from campaigns.base import clock
from campaigns.base.formats import when
from campaigns.models import Forecast, Rig
from campaigns.workflow.queries.bookings import booking_words, coming_bookings
from campaigns.workflow.week.hours import moment_of, shifts_from

LANE = 30
SHADES = 5
LETTERS_ACROSS = 130


@dataclass(frozen=True)
class Piece:
    x: str
    width: str
    y: int = 0
    kind: str = ""
    label: str = ""
    title: str = ""


def timeline(forecast: Forecast | None, days: int) -> dict[str, Any]:
    today = clock.today()
    first, last = moment_of(today), moment_of(today + timedelta(days))

    def piece(start: datetime, end: datetime, label: str = "", **more: Any) -> Piece:
        left, right = (min(max((moment - first) / (last - first), 0), 1) for moment in (start, end))
        fits = len(label) <= LETTERS_ACROSS * (right - left)
        return Piece(f"{100 * left:.3f}%", f"{100 * (right - left):.3f}%", label=label if fits else "", **more)

    numbers = (forecast and forecast.numbers) or {}
    codes = {row["campaign"]: row["code"] for row in numbers.get("campaigns", [])}
    shades = {pk: place % SHADES for place, pk in enumerate(codes)}
    pieces: dict[int, list[Piece]] = defaultdict(list)
    lanes: dict[int, list[datetime]] = defaultdict(list)
    for bar in numbers.get("timeline", []):
        start, end = datetime.fromisoformat(bar["starts_at"]), datetime.fromisoformat(bar["ends_at"])
        logged, own = datetime.fromisoformat(bar["logged_at"] or bar["ends_at"]), lanes[bar["rig"]]
        if start >= last or logged <= first:
            continue
        lane = next((lane for lane, free_at in enumerate(own) if free_at <= start), len(own))
        own[lane : lane + 1] = [logged]
        code, y = codes.get(bar["campaign"], _("Another test")), lane * LANE + 3
        title, kind = (
            Message(
                "page.timeline_test", "{campaign}: {start} to {end}", campaign=code, start=when(start), end=when(end)
            ),
            f"test shade-{shades.get(bar['campaign'], 0)}",
        )
        pieces[bar["rig"]] += [
            piece(
                end,
                logged,
                y=y,
                kind="waits",
                title=Message(
                    "page.timeline_wait", "{campaign} waits for someone until {time}", campaign=code, time=when(logged)
                ),
            ),
            piece(start, end, code, y=y, kind=kind, title=title),
        ]
    heights = {rig: LANE * len(own) for rig, own in lanes.items()}
    kinds = {"booked": _("Booked"), "service": _("Service"), "calibration": _("Calibration")}
    for booking in coming_bookings().filter(starts_at__lt=last):
        y = heights.setdefault(booking.rig_id, 0) + 3
        label = str(booking.for_campaign or kinds[booking.kind])
        pieces[booking.rig_id].append(
            piece(booking.starts_at, booking.ends_at, label, y=y, kind="booking", title=booking_words(booking))
        )
    dates = [today + timedelta(number) for number in range(0, days, 1 if days <= 14 else 7)]
    return {
        "days": [piece(moment_of(day), last, title=formatted(day, "D j" if days == 14 else "D j M")) for day in dates],
        "shifts": [piece(start, end) for start, end in shifts_from(today, days)],
        "now": piece(clock.now(), last),
        "key": [(code, shades[pk]) for pk, code in codes.items()],
        "rigs": [
            (rig, pieces[rig.pk], max((piece.y for piece in pieces[rig.pk]), default=3) + LANE - 3)
            for rig in Rig.objects.exclude(status=Rig.Status.RETIRED).order_by("name")
        ],
    }
