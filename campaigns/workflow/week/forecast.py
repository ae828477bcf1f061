"""The forecast: the lab's records, put through `analysis.forecast`."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from statistics import fmean
from typing import Any

import numpy as np
from django.db.models import Count, Q

from analysis import InputError, NotEstimable
from analysis.forecast.lives import OpenTest, Remaining, remaining_tests
from analysis.forecast.queues import Bar, Hold, Machine, Queue, Simulation, Workshop, reached_by
from analysis.kernel.families import Floats
from analysis.messages import Message, Plural, all_of, sentences
from analysis.planning import Rates
from analysis.stored_messages import with_messages
from campaigns.base import clock
from campaigns.models import Campaign, Deadline, Result, Rig, Run
from campaigns.models.campaign import STANDING
from campaigns.models.run_events import running_since
from campaigns.presentation import Answer, Summary
from campaigns.workflow.jobs.forecasts import to_forecast
from campaigns.workflow.kinds import procedure_of
from campaigns.workflow.queries.bookings import coming_bookings
from campaigns.workflow.queries.offers import planned_runs
from campaigns.workflow.queries.rigs import rig_states
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.queries.usage import Usage, usage_of
from campaigns.workflow.riglogs.live import live_runs
from campaigns.workflow.services.rehearsals import lab_rates
from campaigns.workflow.week.hours import moment_of, shifts_from

FUTURES = 199
HORIZON_DAYS = 3 * 365
TIMELINE_DAYS = 42
RIGS_TRIED = 3
FEW_FAILURES = 3
MOST_NAMED = 3
ADDED = -1
"""The key of the rig that is tried."""


@dataclass
class _Entry:
    campaign: Campaign
    deadline: Deadline
    notes: list[str]
    queue: Queue | None = None
    to_go: tuple[float, float] = (0, 0)

    @property
    def claim(self) -> tuple[int, date, int]:
        return (
            Deadline.Priority.values.index(self.deadline.priority),
            self.deadline.due_on or date.max,
            self.campaign.pk,
        )


class _Lab:
    """The lab at one moment, in the simulation's terms."""

    def __init__(self) -> None:
        self.now, rates = clock.now(), Rates(**lab_rates())
        self.states = {state.rig.pk: state for state in rig_states(Rig.objects.all())}
        self.runs: dict[int, list[Run]] = defaultdict(list)
        for run in (run for state in self.states.values() for run in state.open_runs):
            self.runs[run.campaign_id].append(run)
        self.live = live_runs([run for runs in self.runs.values() for run in runs])
        holds = defaultdict(list)
        for booking in coming_bookings():
            hold = Hold(self.hours(booking.starts_at), self.hours(booking.ends_at), booking.for_campaign_id)
            holds[booking.rig_id].append(hold)
        machines = {
            pk: Machine(state.rig.frequency_hz * 3600 * rates.hours_per_day / 24, state.rig.stations, holds[pk])
            for pk, state in self.states.items()
        }
        days = shifts_from(clock.today() - timedelta(days=30), HORIZON_DAYS + 30)
        shifts = [(self.hours(start), self.hours(end)) for start, end in days]
        self.last_attended = max((min(end, 0) for start, end in shifts if start <= 0), default=-math.inf)
        recent = Result.objects.filter(STANDING, imported=False, recorded_at__gt=self.now - timedelta(365))
        tally = recent.aggregate(all=Count("pk"), lost=Count("pk", filter=Q(outcome="invalid")))
        self.workshop = Workshop(machines, shifts, rates.handling_hours, min(tally["lost"] / (tally["all"] + 1), 0.5))

    def hours(self, moment: datetime) -> float:
        return (moment - self.now).total_seconds() / 3600

    def time(self, hours: float) -> str | None:
        return (self.now + timedelta(hours=hours)).isoformat(timespec="seconds") if math.isfinite(hours) else None

    def counts(self, run: Run) -> tuple[float, float]:
        """Its count now if it still runs, and the count at which someone would last have noticed its end."""
        since, cycles = running_since(run)
        if (live := self.live.get(run.pk)) and live.cycles:
            since, cycles = live.heard_at, live.cycles
        if run.paused or not since:
            return cycles, cycles
        speed, at = self.workshop.machines[run.rig_id or 0].cycles_per_hour, self.hours(since)
        return cycles + speed * max(-at, 0), cycles + speed * max(self.last_attended - at, 0)

    def entry(self, campaign: Campaign) -> _Entry:
        entry = _Entry(campaign, getattr(campaign, "deadline", Deadline()), [])
        runs = planned_runs(self.runs[campaign.pk])
        states = [self.states[rig.pk] for rig in campaign.rigs.all()]
        usable = sorted((s.rig for s in states if not s.blockers), key=lambda rig: -rig.frequency_hz)
        entry.notes += [blocker for state in states for blocker in state.blockers]
        plan, results, limit = procedure_of(campaign), campaign.observations(), campaign.runout_cycles or math.inf
        if plan is None:
            return entry
        counts = [self.counts(run) for run in runs]
        running = [OpenTest(run.stress, min(seen, 0.99 * limit)) for run, (_, seen) in zip(runs, counts, strict=True)]
        rng, notches = np.random.default_rng(campaign.pk), min((d.notches for d in campaign.designs), default=1)
        try:
            tests = remaining_tests(plan, results, running, notches=notches, futures=FUTURES, rng=rng)
        except (InputError, NotEstimable) as error:
            entry.notes.append(str(error))
            return entry
        on_rigs = [(run.rig_id or 0, now) for run, (now, _) in zip(runs, counts, strict=True)]
        entry.queue = Queue(campaign.pk, [rig.pk for rig in usable], tests, on_rigs)
        self.runs[campaign.pk] = [run for run in self.runs[campaign.pk] if run not in runs]
        if campaign.status == Campaign.Status.DRAFT:
            entry.notes.append(Message("forecast.draft", "It is a draft, and taken to start now."))
        if any(run.paused for run in runs):
            entry.notes.append(Message("forecast.paused", "Its paused test is taken to go on now."))
        if campaign.runout_cycles and sum(result.failed for result in results) < FEW_FAILURES:
            entry.notes.append(
                Message(
                    "forecast.few_failures", "Few specimens have broken, so its dates rest much on the plan's guesses."
                )
            )
        needed = (plan.planned or 0) - campaign.tests_done - len(runs)
        specimens = max(needed + len(runs), 0) if plan.raises_specimens else np.isfinite(tests.cycles).sum() / FUTURES
        frequency_hz = fmean(state.rig.frequency_hz for state in states)
        entry.to_go = Usage(float(specimens), float(np.nansum(tests.cycles)) / FUTURES / frequency_hz / 3600)
        if (short := needed - available_specimens(campaign).count()) > 0:
            entry.notes.append(
                Plural(
                    "forecast.lacks_specimens",
                    "It lacks {n} specimen, taken to arrive in time.",
                    "It lacks {n} specimens, taken to arrive in time.",
                    short,
                )
            )
        return entry

    def other_runs(self) -> list[Queue]:
        """Open tests that no forecast plan accounts for keep their station until the run-out limit."""
        return [
            Queue(
                pk,
                [],
                Remaining(np.full((FUTURES, len(runs)), float(runs[0].campaign.runout_cycles or 0)), len(runs)),
                [(run.rig_id or 0, self.counts(run)[0]) for run in runs],
            )
            for pk, runs in self.runs.items()
            if runs
        ]


def forecast_answer(progress: Callable[[float], None] = lambda share: None) -> Answer:
    lab, entries = _Lab(), []
    campaigns = list(
        to_forecast().select_related("deadline", "project", "design", "second_design").prefetch_related("rigs")
    )
    for done, campaign in enumerate(campaigns):
        progress(0.7 * done / len(campaigns))
        entries.append(lab.entry(campaign))
    entries.sort(key=lambda entry: entry.claim)
    queues = [*(entry.queue for entry in entries if entry.queue), *lab.other_runs()]
    simulated = [entry for entry in entries if entry.queue]
    bars: list[Bar] = []
    rows, another, projects = {}, [], []
    if queues:
        simulation = Simulation(lab.workshop, queues)
        ends = simulation.ends()
        rows, projects = _outlooks(lab, simulated, ends), _projects(lab, simulated, ends)
        simulation.run(_most_typical(ends), bars)
        progress(0.8)
        another = [_with_another(lab, rig, simulated, queues, rows) for rig in _worth_trying(simulated, rows, bars)]
    nothing = dict.fromkeys(("likely_end", "end_90", "late_probability"))
    listed = [
        {"campaign": e.campaign.pk, "code": e.campaign.code, "priority": e.deadline.priority, "notes": e.notes}
        | {"due_on": e.deadline.due_on and e.deadline.due_on.isoformat(), "verdict": "unknown"}
        | rows.get(e.campaign.pk, nothing)
        for e in entries
    ]
    timeline = [
        {"rig": bar.rig, "campaign": bar.campaign, "starts_at": lab.time(bar.start)}
        | {"ends_at": lab.time(min(bar.ended, 24 * HORIZON_DAYS)), "logged_at": lab.time(bar.logged)}
        for bar in bars
        if bar.start < 24 * TIMELINE_DAYS
    ]
    numbers = {"made_at": lab.time(0), "campaigns": listed, "another_rig": another, "timeline": timeline}
    numbers["projects"] = projects
    return Answer(numbers=with_messages(numbers), summary=Summary(headline=_headline(listed)))


def _outlooks(lab: _Lab, entries: Sequence[_Entry], ends: Floats) -> dict[int, dict[str, Any]]:
    return {
        entry.campaign.pk: _outlook(lab, own, entry.deadline.due_on)
        for entry, own in zip(entries, ends.T, strict=False)
    }


def _outlook(lab: _Lab, ends: Floats, due_on: date | None) -> dict[str, Any]:
    likely, safe = (reached_by(ends[:, None], share)[0] for share in (0.5, 0.9))
    row: dict[str, Any] = {"likely_end": lab.time(likely), "end_90": lab.time(safe), "late_probability": None}
    row["verdict"] = "no_due_date" if math.isfinite(likely) else "unknown"
    if due_on:
        due = lab.hours(moment_of(due_on + timedelta(days=1)))
        row["late_probability"] = round(float(np.mean(ends > due)), 3)
        row["verdict"] = "late" if likely > due else "at_risk" if safe > due else "on_time"
    return row


def _projects(lab: _Lab, entries: Sequence[_Entry], ends: Floats) -> list[dict[str, Any]]:
    """In each future, a project ends with the last of its campaigns. `usage` is what it will have taken by then."""
    rows = []
    for project in dict.fromkeys(entry.campaign.project for entry in entries if entry.campaign.project):
        own = {place: entry for place, entry in enumerate(entries) if entry.campaign.project == project}
        usage = np.sum([usage_of(project.campaigns.all()), *(entry.to_go for entry in own.values())], axis=0)
        rows.append(
            {"project": project.pk, "campaigns": [entry.campaign.pk for entry in own.values()], "usage": usage.tolist()}
            | _outlook(lab, ends[:, list(own)].max(axis=1), project.due_on)
        )
    return rows


def _most_typical(ends: Floats) -> int:
    """The future whose ends are nearest to the likely ones."""
    capped = np.minimum(ends, 24 * HORIZON_DAYS)
    return int(np.argmin(np.abs(capped - np.median(capped, axis=0)).sum(axis=1)))


def _worth_trying(entries: Sequence[_Entry], rows: dict[int, dict[str, Any]], bars: Sequence[Bar]) -> list[int]:
    """The rigs of the campaigns most likely to be late, and then the busiest."""
    risk: dict[int, float] = defaultdict(float)
    load: dict[int, float] = defaultdict(float)
    for bar in bars:
        load[bar.rig] += bar.logged - bar.start
    for entry in entries:
        for rig in entry.campaign.rigs.all():
            risk[rig.pk] += rows[entry.campaign.pk]["late_probability"] or 0
    return sorted(risk, key=lambda rig: (-risk[rig], -load[rig]))[:RIGS_TRIED]


def _with_another(
    lab: _Lab, rig: int, entries: Sequence[_Entry], queues: Sequence[Queue], before: dict[int, dict[str, Any]]
) -> dict[str, Any]:
    """The same futures, with a twin of this rig in every plan that has the rig. Only what it can reach is run again."""
    users = {entry.campaign.pk for entry in entries if any(own.pk == rig for own in entry.campaign.rigs.all())}
    reached = {rig}
    touched: list[Queue] = []
    for _ in queues:
        touched = [q for q in queues if q.key in users or reached & {*q.rigs, *(on for on, _ in q.running)}]
        if (wider := reached.union(*(queue.rigs for queue in touched))) == reached:
            break
        reached = wider
    workshop = replace(
        lab.workshop, machines={**lab.workshop.machines, ADDED: replace(lab.workshop.machines[rig], holds=())}
    )
    ends = Simulation(workshop, [replace(q, rigs=[*q.rigs, ADDED]) if q.key in users else q for q in touched]).ends()
    among = [entry for entry in entries if any(queue is entry.queue for queue in touched)]
    after, changes = _outlooks(lab, among, ends), []
    for entry in among:
        old, new = before[entry.campaign.pk], after[entry.campaign.pk]
        gain = None
        if old["likely_end"] and new["likely_end"]:
            gain = (datetime.fromisoformat(old["likely_end"]) - datetime.fromisoformat(new["likely_end"])) / timedelta(
                1
            )
        if new["verdict"] != old["verdict"] or abs(gain or 0) >= 0.5:
            changes.append({"campaign": entry.campaign.pk, "code": entry.campaign.code, "days_gained": gain, **new})
    return {"like_rig": rig, "name": lab.states[rig].rig.name, "changes": changes}


def _late(codes: Sequence[str]) -> str:
    if len(codes) > MOST_NAMED:
        return Plural(
            "forecast.many_late",
            "{n} campaign will probably be late.",
            "{n} campaigns will probably be late.",
            len(codes),
        )
    return Plural(
        "forecast.late",
        "{codes} will probably be late.",
        "{codes} will probably be late.",
        len(codes),
        codes=all_of(codes),
    )


def _at_risk(codes: Sequence[str]) -> str:
    if len(codes) > MOST_NAMED:
        return Plural("forecast.many_at_risk", "{n} campaign may be late.", "{n} campaigns may be late.", len(codes))
    return Plural("forecast.at_risk", "{codes} may be late.", "{codes} may be late.", len(codes), codes=all_of(codes))


def _headline(rows: Sequence[dict[str, Any]]) -> str:
    late, at_risk = ([row["code"] for row in rows if row["verdict"] == verdict] for verdict in ("late", "at_risk"))
    told = [words(codes) for codes, words in ((late, _late), (at_risk, _at_risk)) if codes]
    if unknown := sum(row["verdict"] == "unknown" for row in rows):
        told.append(
            Plural(
                "forecast.unknown",
                "No end can be told for {n} campaign.",
                "No end can be told for {n} campaigns.",
                unknown,
            )
        )
    if told:
        return sentences(*told)
    if any(row["due_on"] for row in rows):
        return Message("forecast.on_time", "Every campaign with a due date should be ready in time.")
    return (
        Message("forecast.no_due_dates", "No campaign has a due date yet.")
        if rows
        else Message("forecast.none_running", "No campaign is running.")
    )
