"""Whether a rig can be trusted with a test today, and what lies ahead of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, FilteredRelation, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from analysis.messages import Day, Message, sentences
from analysis.wording import number
from campaigns.base import clock
from campaigns.base.formats import duration, when
from campaigns.base.prepared import Prepared
from campaigns.models import Booking, Calibration, Campaign, LoadCheck, Result, Rig, Run
from campaigns.models.campaign import STANDING
from campaigns.models.run_events import prefetch_events, ran_on, running_since
from campaigns.workflow.queries.bookings import booking_words, coming_bookings
from campaigns.workflow.queries.calibrations import calibrations_of, latest_on

CALIBRATION_NOTICE = timedelta(days=30)


class Gap(NamedTuple):
    """A time without calibration. It has no end while none is booked."""

    start: datetime
    end: datetime | None


@dataclass(frozen=True)
class RigState:
    rig: Rig
    calibration: Calibration | None
    load_check: LoadCheck | None
    open_runs: list[Run]
    bookings: Sequence[Booking] = ()
    """The one in force now, and later ones."""
    calibrations: Sequence[Calibration] = ()

    @property
    def booking(self) -> Booking | None:
        """The one in force now."""
        return next((booking for booking in self.bookings if booking.starts_at <= clock.now()), None)

    def booked_against(self, campaign: Campaign) -> list[str]:
        """Why this campaign may not start a test on it now."""
        if not (booking := self.booking) or booking.for_campaign_id == campaign.pk:
            return []
        return [sentences(booking_words(booking), Message("booking.can_be_cancelled", "A manager can cancel that."))]

    @property
    def next_calibration(self) -> Booking | None:
        return next((booking for booking in self.bookings if booking.kind == Booking.Kind.CALIBRATION), None)

    @property
    def calibration_gap(self) -> Gap | None:
        """When no test may start for want of a calibration. One that is booked is taken to be passed."""
        if not self.calibration:
            return None
        lapse = timezone.make_aware(datetime.combine(self.calibration.due_on, time.max)).astimezone(UTC)
        booked = self.next_calibration
        return None if booked and booked.starts_at <= lapse else Gap(lapse, booked.ends_at if booked else None)

    @property
    def calibration_overdue(self) -> bool:
        return bool(self.calibration and self.calibration.due_on < clock.today())

    @property
    def free_station(self) -> int | None:
        return next(iter(self.free_stations), None)

    @property
    def free_stations(self) -> list[int]:
        taken = {run.station for run in self.open_runs if run.station}
        if len(taken) >= self.rig.stations:
            return []
        return [station for station in range(1, self.rig.stations + 1) if station not in taken]

    def is_free(self, station: int) -> bool:
        return station in self.free_stations

    @property
    def load_check_due_on(self) -> date | None:
        """A calibration checks the load too."""
        if not self.rig.load_check_days:
            return None
        last = [self.calibration.calibrated_on] if self.calibration else []
        last += [timezone.localdate(self.load_check.checked_at)] if self.load_check else []
        return max(last) + timedelta(days=self.rig.load_check_days) if last else clock.today()

    @property
    def blockers(self) -> list[str]:
        """Why no run may start on it."""
        if not (self.calibration and self.calibration_overdue):
            return self.faults
        overdue = Message(
            "rig.calibration_overdue",
            "The calibration of {rig} is overdue: it was due on {due_on}.",
            rig=self.rig,
            due_on=Day(self.calibration.due_on),
        )
        return [*self.faults, overdue]

    @property
    def faults(self) -> list[str]:
        """The blockers whose end no booking foretells."""
        rig = self.rig
        found: list[str] = []
        if rig.status == Rig.Status.RETIRED:
            found.append(Message("rig.retired", "{rig} is retired.", rig=rig))
        elif rig.status != Rig.Status.IN_SERVICE:
            found.append(Message("rig.out_of_service", "{rig} is out of service.", rig=rig))
        if self.load_check and not self.load_check.passed:
            error = number(self.load_check.error_percent, 2)
            found.append(
                Message(
                    "rig.load_check_failed",
                    "The last load check of {rig} was {error} % off. It needs one that passes.",
                    rig=rig,
                    error=error,
                )
            )
        return found

    @property
    def warnings(self) -> list[str]:
        """What a run may start with, and is then recorded with it."""
        found: list[str] = (
            []
            if self.calibration
            else [Message("rig.no_calibration", "No calibration is recorded for {rig}.", rig=self.rig)]
        )
        if (due := self.load_check_due_on) and due <= clock.today():
            found.append(
                Message("rig.load_check_due", "A load check of {rig} fell due on {due}.", rig=self.rig, due=Day(due))
            )
        return found

    @property
    def cautions(self) -> list[str]:
        """The warnings for someone who can still act, with what follows from them."""
        warnings = self.warnings
        if not self.calibration:
            grave = Message(
                "rig.uncalibrated_is_grave", "A test that no calibration covers is a grave finding at sign-off."
            )
            warnings[0] = sentences(warnings[0], grave)
        return warnings

    @property
    def notices(self) -> list[str]:
        soon = self.calibration and self.calibration.due_on - clock.today() <= CALIBRATION_NOTICE
        return self.calibration_ahead if soon else []

    @property
    def calibration_ahead(self) -> list[str]:
        """When it falls due, unless `blockers` say that it has, and whether the next is booked."""
        if not self.calibration:
            return []
        due = Message(
            "rig.calibration_due",
            "The calibration of {rig} falls due on {due_on}.",
            rig=self.rig,
            due_on=Day(self.calibration.due_on),
        )
        if booked := self.next_calibration:
            then = Message("rig.calibration_booked", "The next is booked for {time}.", time=when(booked.starts_at))
        else:
            then = Message("rig.calibration_not_booked", "The next is not booked, and no test can start without it.")
        return [then if self.calibration_overdue else sentences(due, then)]

    def interruptions(self, campaign: Campaign) -> list[str]:
        """What a test that starts now may run into. One without a run-out limit is given a day."""
        now, limit = clock.now(), campaign.runout_cycles
        end = after_seconds(now, limit / self.rig.frequency_hz if limit else 86400)
        if end is None or self.blockers:
            return []
        others = (booking for booking in self.bookings if booking.for_campaign_id != campaign.pk)
        found = [booking_words(booking) for booking in others if now < booking.starts_at < end][:1]
        if (gap := self.calibration_gap) and gap.start < end:
            found += self.calibration_ahead
        takes = Message(
            "rig.test_runs_into", "This test can take {time}, and so run into that.", time=duration(end - now)
        )
        return [sentences(*found, takes if limit else "")] if found else []


def rig_states(rigs: Iterable[Rig]) -> list[RigState]:
    """In a few queries, however many rigs."""
    rigs = list(rigs)
    found = {rig.pk: rig for rig in _rigs([rig.pk for rig in rigs], clock.now())}
    return _states([(rig, found[rig.pk]) for rig in rigs])


def planned_rig_states(campaign: Campaign) -> list[RigState]:
    """Of the rigs in its plan, by name."""
    return _states([(rig, rig) for rig in _planned_rigs(campaign.pk, clock.now())])


def _states(rigs: Sequence[tuple[Rig, Any]]) -> list[RigState]:
    """Each rig comes with its row from `_at_a_glance`, which tells what else is worth reading."""
    calibrations, today = calibrations_of(rig for rig, _ in rigs), clock.today()
    runs, booked = defaultdict(list), defaultdict(list)
    if busy := [rig.pk for rig, row in rigs if row.is_busy]:
        prefetch_events(running := _open_runs_on(busy))
        for run in running:
            runs[run.rig_id].append(run)
    if kept := [rig.pk for rig, row in rigs if row.is_booked]:
        for booking in _bookings_of(kept, clock.now()):
            booked[booking.rig_id].append(booking)
    return [
        RigState(rig, latest_on(own, today), getattr(row, "last_check", None), runs[rig.pk], booked[rig.pk], own)
        for rig, row in rigs
        for own in [calibrations.get(rig.pk, [])]
    ]


def _at_a_glance(rigs: QuerySet[Rig], now: datetime) -> QuerySet[Rig]:
    last_check = LoadCheck.objects.filter(rig=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    return rigs.annotate(
        last_check=FilteredRelation("load_checks", condition=Q(load_checks__pk=Subquery(last_check))),
        is_busy=Exists(Run.objects.filter(rig=OuterRef("pk"), is_open=True)),
        is_booked=Exists(coming_bookings(now).filter(rig=OuterRef("pk"))),
    ).select_related("last_check")  # type: ignore[misc]


@Prepared
def _rigs(rigs: Sequence[int], now: datetime) -> QuerySet[Rig]:
    return _at_a_glance(Rig.objects.filter(pk__in=rigs), now)


@Prepared
def _planned_rigs(campaign: int, now: datetime) -> QuerySet[Rig]:
    return _at_a_glance(Rig.objects.filter(campaigns=campaign).order_by("name"), now)


@Prepared
def _open_runs_on(rigs: Sequence[int]) -> QuerySet[Run]:
    return open_runs().prefetch_related(None).filter(rig__in=rigs).order_by("station")


@Prepared
def _bookings_of(rigs: Sequence[int], now: datetime) -> QuerySet[Booking]:
    return coming_bookings(now).filter(rig__in=rigs)


def open_runs() -> QuerySet[Run]:
    return Run.objects.filter(is_open=True).select_related("campaign", "rig").prefetch_related("events")


def runout_expected_at(run: Run) -> datetime | None:
    """When the run reaches the run-out limit, if the rig never stops."""
    since, cycles = running_since(run)
    if run.paused or not (run.rig and since and run.campaign.runout_cycles):
        return None
    return after_seconds(since, (run.campaign.runout_cycles - cycles) / run.campaign.frequency_on(run.rig))


def after_seconds(moment: datetime, seconds: float) -> datetime | None:
    """None for more than a century, which no calendar needs to show."""
    return moment + timedelta(seconds=seconds) if seconds < 100 * 365 * 86400 else None


def rig_results(rig: Rig) -> QuerySet[Result]:
    results = Result.objects.filter(STANDING, ran_on(rig))
    shared = ("run__rig", "run__calibration", "campaign")  # Many rows have the same, so each is read once.
    return results.select_related("run").prefetch_related(*shared, "run__events").order_by("-pk")
