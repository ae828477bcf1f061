"""Whether a rig can be trusted with a test today, and what lies ahead of it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from django.db.models import Max, QuerySet
from django.utils import timezone

from analysis.messages import Day, Message, sentences
from analysis.wording import number
from campaigns.base import clock
from campaigns.base.formats import duration, when
from campaigns.models import Booking, Calibration, Campaign, LoadCheck, Result, Rig, Run
from campaigns.models.campaign import STANDING
from campaigns.models.run_events import ran_on, running_since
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
    calibrations = {pk: latest_on(own, clock.today()) for pk, own in calibrations_of(rigs).items()}
    last_checks = LoadCheck.objects.filter(rig__in=rigs).values("rig").annotate(last=Max("pk")).values("last")
    checks = {check.rig_id: check for check in LoadCheck.objects.filter(pk__in=last_checks)}
    runs = defaultdict(list)
    for run in open_runs().order_by("station"):
        runs[run.rig_id].append(run)
    booked = defaultdict(list)
    for booking in coming_bookings().filter(rig__in=rigs):
        booked[booking.rig_id].append(booking)
    return [RigState(rig, calibrations.get(rig.pk), checks.get(rig.pk), runs[rig.pk], booked[rig.pk]) for rig in rigs]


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
    return (
        results.select_related("run__rig", "run__calibration", "campaign")
        .prefetch_related("run__events")
        .order_by("-pk")
    )
