"""The lab's records in the terms of `analysis.forecast`."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from statistics import fmean

import numpy as np
from django.db.models import Count, Q
from django.utils import timezone

from analysis import InputError, NotEstimable
from analysis.forecast.lives import OpenTest, Remaining, remaining_tests
from analysis.forecast.queues import Hold, Machine, Queue, Workshop, reached_by
from analysis.kernel.families import Floats
from analysis.messages import Day, Message
from analysis.planning import Rates
from campaigns.base import clock
from campaigns.models import Campaign, Deadline, Result, Rig, Run
from campaigns.models.campaign import STANDING
from campaigns.models.run_events import running_since
from campaigns.workflow.kinds import procedure_of
from campaigns.workflow.queries.offers import planned_runs
from campaigns.workflow.queries.prospects import Prospect
from campaigns.workflow.queries.rehearsed import rehearsed_material
from campaigns.workflow.queries.rigs import RigState, rig_states
from campaigns.workflow.queries.usage import Usage
from campaigns.workflow.riglogs.live import live_runs
from campaigns.workflow.services.rehearsals import lab_rates
from campaigns.workflow.week.hours import moment_of, shifts_from, working_hours

FUTURES = 199
HORIZON_DAYS = 3 * 365
FEW_FAILURES = 3


@dataclass
class Entry:
    """`remarks` say what its dates take for granted, or why it has none."""

    prospect: Prospect
    remarks: list[str]
    queue: Queue | None = None
    to_go: tuple[float, float] = (0, 0)
    rests_on_guesses: bool = False

    @property
    def campaign(self) -> Campaign:
        return self.prospect.campaign

    @property
    def deadline(self) -> Deadline:
        return self.prospect.deadline


class Lab:
    """The lab at one moment, in the simulation's terms."""

    def __init__(self) -> None:
        self.now, rates = clock.now(), Rates(**lab_rates())
        self.states = {state.rig.pk: state for state in rig_states(Rig.objects.all())}
        self.runs: dict[int, list[Run]] = defaultdict(list)
        for run in (run for state in self.states.values() for run in state.open_runs):
            self.runs[run.campaign_id].append(run)
        self.live = live_runs([run for runs in self.runs.values() for run in runs])
        self.codes = {pk: runs[0].campaign.code for pk, runs in self.runs.items()}
        self._running_seconds = 3600 * rates.hours_per_day / 24
        machines = {pk: self._machine(state) for pk, state in self.states.items()}
        shifts, self.has_holidays = self._shifts(holidays=True), bool(working_hours().holidays)
        self.last_attended = max((min(end, 0) for start, end in shifts if start <= 0), default=-math.inf)
        recent = Result.objects.filter(STANDING, imported=False, recorded_at__gt=self.now - timedelta(365))
        tally = recent.aggregate(all=Count("pk"), lost=Count("pk", filter=Q(outcome="invalid")))
        self.workshop = Workshop(machines, shifts, rates.handling_hours, min(tally["lost"] / (tally["all"] + 1), 0.5))

    def _machine(self, state: RigState) -> Machine:
        holds = [Hold(self.hours(b.starts_at), self.hours(b.ends_at), b.for_campaign_id) for b in state.bookings]
        barred = None
        if state.faults:
            barred = Hold(0, math.inf)
        elif gap := state.calibration_gap:
            barred = Hold(self.hours(gap.start), self.hours(gap.end) if gap.end else math.inf)
        return Machine(state.rig.frequency_hz * self._running_seconds, state.rig.stations, holds, barred)

    def _shifts(self, *, holidays: bool) -> list[tuple[float, float]]:
        days = shifts_from(clock.today() - timedelta(days=30), HORIZON_DAYS + 30, holidays=holidays)
        return [(self.hours(start), self.hours(end)) for start, end in days]

    @cached_property
    def without_holidays(self) -> Workshop:
        return replace(self.workshop, shifts=self._shifts(holidays=False)) if self.has_holidays else self.workshop

    def hours(self, moment: datetime) -> float:
        return (moment - self.now).total_seconds() / 3600

    def time(self, hours: float) -> str | None:
        return (self.now + timedelta(hours=hours)).isoformat(timespec="seconds") if math.isfinite(hours) else None

    def day(self, hours: float) -> Day:
        return Day(timezone.localdate(self.now + timedelta(hours=hours)))

    def due(self, day: date | None) -> float:
        """The end of that day."""
        return self.hours(moment_of(day + timedelta(days=1))) if day else math.inf

    def speed(self, campaign: Campaign) -> float | None:
        """In cycles an hour, if its plan has a frequency."""
        return campaign.frequency_hz and campaign.frequency_hz * self._running_seconds

    def counts(self, run: Run) -> tuple[float, float]:
        """Its count now if it still runs, and the count at which someone would last have noticed its end."""
        since, cycles = running_since(run)
        if (live := self.live.get(run.pk)) and live.cycles:
            since, cycles = live.heard_at, live.cycles
        if run.paused or not since:
            return cycles, cycles
        speed = self.speed(run.campaign) or self.workshop.machines[run.rig_id or 0].cycles_per_hour
        at = self.hours(since)
        return cycles + speed * max(-at, 0), cycles + speed * max(self.last_attended - at, 0)

    def entry(self, prospect: Prospect) -> Entry:
        entry, campaign, states = Entry(prospect, []), prospect.campaign, prospect.rigs
        runs, self.codes[campaign.pk] = planned_runs(self.runs[campaign.pk]), campaign.code
        usable = sorted((s.rig for s in states if s.rig.status != Rig.Status.RETIRED), key=lambda r: -r.frequency_hz)
        plan, results, limit = procedure_of(campaign), campaign.observations(), campaign.runout_cycles or math.inf
        if plan is None:
            return entry
        counts = [self.counts(run) for run in runs]
        running = [OpenTest(run.stress, min(seen, 0.99 * limit)) for run, (_, seen) in zip(runs, counts, strict=True)]
        rng, notches = np.random.default_rng(campaign.pk), min((d.notches for d in campaign.designs), default=1)
        try:
            tests = remaining_tests(
                plan,
                results,
                running,
                notches=notches,
                rehearsed=rehearsed_material(campaign),
                futures=FUTURES,
                rng=rng,
            )
        except (InputError, NotEstimable) as error:
            entry.remarks.append(str(error))
            return entry
        on_rigs = [(run.rig_id or 0, now) for run, (now, _) in zip(runs, counts, strict=True)]
        entry.queue = Queue(campaign.pk, [rig.pk for rig in usable], tests, on_rigs, self.speed(campaign))
        self.runs[campaign.pk] = [run for run in self.runs[campaign.pk] if run not in runs]
        if campaign.status == Campaign.Status.DRAFT:
            entry.remarks.append(Message("forecast.draft", "It is a draft, and taken to start now."))
        if any(run.paused for run in runs):
            entry.remarks.append(Message("forecast.paused", "Its paused test is taken to go on now."))
        entry.rests_on_guesses = plan.cyclic and sum(result.failed for result in results) < FEW_FAILURES
        to_end = max((plan.planned or 0) - campaign.tests_done, 0)
        specimens = to_end if plan.raises_specimens else np.isfinite(tests.cycles).sum() / FUTURES
        frequency_hz = fmean(campaign.frequency_on(state.rig) for state in states)
        entry.to_go = Usage(float(specimens), float(np.nansum(tests.cycles)) / FUTURES / frequency_hz / 3600)
        return entry

    def other_runs(self) -> list[Queue]:
        """Open tests that no forecast plan accounts for keep their station until the run-out limit."""
        return [
            Queue(
                pk,
                [],
                Remaining(np.full((FUTURES, len(runs)), float(runs[0].campaign.runout_cycles or 0)), len(runs)),
                [(run.rig_id or 0, self.counts(run)[0]) for run in runs],
                self.speed(runs[0].campaign),
            )
            for pk, runs in self.runs.items()
            if runs
        ]


def likely_and_safe(ends: Floats) -> tuple[float, float]:
    """The likely end and the 90 % end, of one campaign's futures."""
    return float(reached_by(ends, 0.5)), float(reached_by(ends, 0.9))
