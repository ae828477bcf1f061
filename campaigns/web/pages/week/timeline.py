"""The timeline's bars, placed in per cent of its width: a row for each rig, and one for each campaign."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.dateformat import format as formatted
from django.utils.translation import gettext as _

from analysis.messages import Day, Message, sentences, translate
from campaigns.base import clock
from campaigns.base.formats import when
from campaigns.models import Campaign, Forecast, Rig
from campaigns.workflow.queries.bookings import booking_words
from campaigns.workflow.queries.prospects import Prospect
from campaigns.workflow.queries.rigs import RigState
from campaigns.workflow.week.hours import moment_of, shifts_from

LANE = 30
SHADES = 5
LETTERS_ACROSS = 115
"""At the chart's least width."""


@dataclass(frozen=True)
class Piece:
    """Its label begins at `label_x`, or with `label_ends` ends there."""

    x: str
    width: str
    y: int = 3
    kind: str = ""
    title: str = ""
    label: str = ""
    label_x: str = ""
    label_ends: bool = False


class Row(NamedTuple):
    record: Rig | Campaign
    pieces: list[Piece]

    @property
    def height(self) -> int:
        return max((piece.y for piece in self.pieces), default=3) + LANE - 3


class _Test(NamedTuple):
    campaign: int
    start: datetime
    end: datetime
    logged: datetime


class _Scale:
    def __init__(self, days: int) -> None:
        self.first, self.last = moment_of(clock.today()), moment_of(clock.today() + timedelta(days))

    def at(self, moment: datetime) -> float:
        return min(max((moment - self.first) / (self.last - self.first), 0), 1)

    def label_room(self, start: datetime, end: datetime, label: str) -> tuple[float, float]:
        """Inside its piece if it fits, or else after it, or else before."""
        left, right, needed = self.at(start), self.at(end), (len(translate(label)) + 1) / LETTERS_ACROSS
        begin = left if needed <= right - left else right if right + needed <= 1 else left - needed
        return begin, begin + needed

    def piece(self, start: datetime, end: datetime, label: str = "", **more: Any) -> Piece:
        left, right, (begin, finish) = self.at(start), self.at(end), self.label_room(start, end, label)
        at = _percent(finish if begin < left else begin)
        return Piece(_percent(left), _percent(right - left), label=label, label_x=at, label_ends=begin < left, **more)


def telling_span(ahead: Sequence[Prospect], spans: Sequence[int]) -> int:
    """The shortest that shows the due date and the likely end of each campaign that may be late."""
    days = [clock.today()]
    for prospect in (prospect for prospect in ahead if prospect.may_be_late):
        if end := prospect.outlook["likely_end"]:
            days += filter(None, (prospect.deadline.due_on, timezone.localdate(end)))
    return next((span for span in spans if (max(days) - clock.today()).days < span), spans[-1])


def timeline(
    forecast: Forecast | None, ahead: Sequence[Prospect], states: Iterable[RigState], days: int
) -> dict[str, Any]:
    scale, today = _Scale(days), clock.today()
    looks = {one.campaign.pk: (one.campaign.code, f"test shade-{n % SHADES}") for n, one in enumerate(ahead)}
    on_rig = defaultdict(list)
    starts: dict[int, datetime] = {}
    for bar in ((forecast and forecast.numbers) or {}).get("timeline", []):
        times = (bar["starts_at"], bar["ends_at"], bar["logged_at"] or bar["ends_at"])
        test = _Test(bar["campaign"], *map(datetime.fromisoformat, times))
        starts.setdefault(test.campaign, test.start)
        if test.start < scale.last and test.logged > scale.first:
            on_rig[bar["rig"]].append(test)
    rigs = []
    for state in (state for state in states if state.rig.status != Rig.Status.RETIRED):
        lanes = _in_lanes((scale.at(test.start), scale.at(test.logged), test) for test in on_rig[state.rig.pk])
        pieces = [piece for n, lane in enumerate(lanes) for piece in _tests(scale, lane, looks, n * LANE + 3)]
        rigs.append(Row(state.rig, [*pieces, *_blocks(scale, state, len(lanes))]))
    dates = [today + timedelta(number) for number in range(0, days, 1 if days <= 14 else 7 if days <= 91 else 14)]
    shape = {7: "D j M", 14: "D j", 42: "D j M"}.get(days, "j M")
    return {
        "days": [scale.piece(moment_of(day), scale.last, title=formatted(day, shape)) for day in dates],
        "shifts": [scale.piece(start, end) for start, end in shifts_from(today, days)] if days <= 42 else [],
        "now": scale.piece(clock.now(), scale.last),
        "rigs": rigs,
        "campaigns": [
            Row(one.campaign, list(_course(scale, one, starts.get(one.campaign.pk), looks[one.campaign.pk][1])))
            for one in ahead
        ],
    }


def _in_lanes(items: Iterable[tuple[float, float, Any]]) -> list[list[Any]]:
    """Each goes into the first lane that is free from its left edge on."""
    lanes: list[list[Any]] = []
    free_at: list[float] = []
    for left, right, item in items:
        lane = next((lane for lane, free in enumerate(free_at) if free <= left), len(lanes))
        if lane == len(lanes):
            lanes.append([])
        lanes[lane].append(item)
        free_at[lane : lane + 1] = [right]
    return lanes


def _tests(scale: _Scale, lane: list[_Test], looks: dict[int, tuple[str, str]], y: int) -> Iterator[Piece]:
    """A row of one campaign's tests is named once."""
    for campaign, row in groupby(lane, key=lambda test: test.campaign):
        tests, (code, kind) = list(row), looks.get(campaign, (_("Another test"), "test shade-0"))
        for _campaign, start, end, logged in tests:
            waits = Message(
                "page.timeline_wait", "{campaign} waits for someone until {time}", campaign=code, time=when(logged)
            )
            runs = Message(
                "page.timeline_test", "{campaign}: {start} to {end}", campaign=code, start=when(start), end=when(end)
            )
            yield scale.piece(end, logged, y=y, kind="waits", title=waits)
            yield scale.piece(start, end, y=y, kind=kind, title=runs)
        start, end = tests[0].start, tests[-1].logged
        if scale.label_room(start, end, code)[0] == scale.at(start):
            yield scale.piece(start, end, code, y=y, kind="name", title=code)


def _blocks(scale: _Scale, state: RigState, first_lane: int) -> Iterator[Piece]:
    """Bookings, and the time in which no test may start."""
    kinds = {"booked": _("Booked"), "service": _("Service"), "calibration": _("Calibration")}
    blocks = [
        (one.starts_at, one.ends_at, str(one.for_campaign or kinds[one.kind]), "booking", booking_words(one))
        for one in state.bookings
    ]
    if state.faults:
        blocks.append((clock.now(), scale.last, _("Blocked"), "unfit", sentences(*state.faults)))
    elif gap := state.calibration_gap:
        why = sentences(*state.blockers, *state.calibration_ahead)
        blocks.append((gap.start, gap.end or scale.last, _("No calibration"), "unfit", why))
    placed = []
    for block in sorted(block for block in blocks if block[0] < scale.last):
        begin, finish = scale.label_room(*block[:3])
        placed.append((min(begin, scale.at(block[0])), max(finish, scale.at(block[1])), block))
    for lane, row in enumerate(_in_lanes(placed), first_lane):
        for start, end, label, kind, title in row:
            yield scale.piece(start, end, label, y=lane * LANE + 3, kind=kind, title=title)


def _course(scale: _Scale, prospect: Prospect, start: datetime | None, kind: str) -> Iterator[Piece]:
    """From its next test to its likely end, on to its 90 % end, and its due date, which waits at the edge if later."""
    row = prospect.outlook
    if start and (likely := row.get("likely_end")):
        title = Message("notice.likely_end", "It is likely to end on {day}.", day=Day(timezone.localdate(likely)))
        if safe := row["end_90"]:
            by = Message("project.end_90", "90 % by {day}", day=Day(timezone.localdate(safe)))
            yield scale.piece(likely, safe, kind="waits", title=by)
        yield scale.piece(start, likely, kind=kind, title=title)
    elif row.get("simulated") and not row["likely_end"]:
        yield scale.piece(clock.now(), clock.now(), _("No end in sight"), kind="name")
    if due := prospect.deadline.due_on:
        words, end = Message("project.due", "Due on {day}", day=Day(due)), moment_of(due + timedelta(days=1))
        yield scale.piece(end, end, words, kind="due" if scale.first < end <= scale.last else "name", title=words)


def _percent(share: float) -> str:
    return f"{100 * share:.3f}%"
