"""What happens between a run's start and its result."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile

from django.core.validators import MaxValueValidator
from django.db import models

from analysis.messages import Message
from analysis.procedures.pitting import PittingTest
from campaigns.base.prepared import Prepared, set_prefetched
from campaigns.models.base import LARGEST, Recorded, optional_quantity
from campaigns.models.campaign import PERCENT, Campaign, Run
from campaigns.models.people import User
from campaigns.models.rigs import Calibration, Rig


class RunEvent(Recorded):
    """A pause, a resumption, or an inspection that did not end the test. `rig` is where the specimen then was."""

    class Kind(models.TextChoices):
        PAUSE = "pause", Message("choice.run_event.kind.pause", "Paused")
        RESUME = "resume", Message("choice.run_event.kind.resume", "Resumed")
        INSPECTION = "inspection", Message("choice.run_event.kind.inspection", "Inspected")

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="run_events")
    run = models.ForeignKey(Run, models.PROTECT, related_name="events")
    kind = models.CharField(max_length=16, choices=Kind)
    cycles = models.PositiveBigIntegerField(
        null=True,
        blank=True,
        validators=[MaxValueValidator(int(LARGEST))],
        help_text=Message(
            "field.run_event.cycles.help",
            "All of the test's cycles so far, whatever the counter shows. A resumption has none.",
        ),
    )
    counter_restarted = models.BooleanField(
        Message("field.run_event.counter_restarted", "the counter restarted at zero"), default=False
    )
    crack = models.BooleanField(Message("field.run_event.crack", "a crack was seen"), default=False)
    tooth_pitting_percent = optional_quantity(
        Message("field.result.tooth_pitting_percent", "pitting of the worst tooth, %"), validators=PERCENT
    )
    pitting_percent = optional_quantity(
        Message("field.result.pitting_percent", "pitting of the pair's active flanks, %"), validators=PERCENT
    )
    reason = models.CharField(Message("field.run_event.reason", "reason or note"), max_length=1000, blank=True)
    rig = models.ForeignKey(Rig, models.PROTECT, related_name="run_events")
    calibration = models.ForeignKey(Calibration, models.PROTECT, null=True, blank=True, related_name="+")
    at = models.DateTimeField(Message("field.run_event.at", "time"))
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        verbose_name = "pause or inspection"

    def __str__(self) -> str:
        if self.kind == self.Kind.PAUSE:
            return Message("name.pause", "{run}, paused", run=self.run)
        if self.kind == self.Kind.RESUME:
            return Message("name.resumption", "{run}, resumed", run=self.run)
        return Message("name.inspection", "{run}, inspected", run=self.run)


@dataclass(frozen=True)
class Stint:
    """A stretch of a run without a pause. It has no end while it runs; `cycles_before` is the count at its start."""

    rig: Rig
    calibration: Calibration | None
    started_at: datetime
    ended_at: datetime | None
    cycles_before: int


def prefetch_events(runs: Sequence[Run]) -> None:
    """As `prefetch_related("events")`, but quicker."""
    events = defaultdict(list)
    for event in _events_of([run.pk for run in runs]) if runs else ():
        events[event.run_id].append(event)
    for run in runs:
        for event in events[run.pk]:
            event.run = run
        set_prefetched(run, "events", events[run.pk])


@Prepared
def _events_of(runs: Sequence[int]) -> models.QuerySet[RunEvent]:
    return RunEvent.objects.filter(run__in=runs)


def stints(run: Run, ended_at: datetime | None = None) -> list[Stint]:
    """Where and when it ran; none for an imported run. `ended_at` is its result's. Prefetch `events` for many runs."""
    found, since, cycles = [], run.started_at, 0
    for event in run.events.all():
        if event.kind == RunEvent.Kind.PAUSE and since:
            found.append(Stint(event.rig, event.calibration, since, event.at, cycles))
            since, cycles = None, event.cycles or 0
        elif event.kind == RunEvent.Kind.RESUME:
            since = event.at
    return [*found, Stint(run.rig, run.calibration, since, ended_at, cycles)] if since and run.rig else found


def cycles_so_far(run: Run) -> int:
    """The count at its last pause or inspection."""
    return max((event.cycles or 0 for event in run.events.all()), default=0)


def counter_offset(run: Run) -> int:
    """The cycles that the rig's counter does not show, since it restarted at zero."""
    offset = cycles = 0
    for event in run.events.all():
        cycles = max(cycles, event.cycles or 0)
        offset = cycles if event.counter_restarted else offset
    return offset


def pitting_test_of(campaign: Campaign) -> PittingTest | None:
    """The plan, if it is one that inspects flanks."""
    return PittingTest(**campaign.procedure_settings) if campaign.kind == PittingTest.method else None


def last_inspected_at(run: Run) -> int:
    """The last count at which an inspection found that it had not failed; zero without one."""
    inspections = [event for event in run.events.all() if event.kind == RunEvent.Kind.INSPECTION]
    if inspections and (plan := pitting_test_of(run.campaign)):  # A correction can show that it had failed.
        inspections = [
            *takewhile(lambda e: not plan.is_pitted(e.tooth_pitting_percent, e.pitting_percent), inspections)
        ]
    return max((event.cycles or 0 for event in inspections), default=0)


def running_since(run: Run) -> tuple[datetime | None, int]:
    """The last time at which its count was known, and that count."""
    events = list(run.events.all())
    return events[-1].at if events else run.started_at, cycles_so_far(run)


def ran_on(rig: Rig | int) -> models.Q:
    """For a query of results: those whose test was on this rig for any of its stretches."""
    return models.Q(run__rig=rig) | models.Q(run__in=RunEvent.objects.filter(rig=rig).values("run"))
