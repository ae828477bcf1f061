"""The lab at a glance, in a number of queries that does not grow with the lab."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Avg

from campaigns.base import clock
from campaigns.models import Campaign, Result, Rig, Run
from campaigns.workflow.kinds import procedure_of
from campaigns.workflow.queries.rigs import RigState, after_seconds, rig_states, runout_expected_at
from campaigns.workflow.queries.steps import running_levels

MOST_CAMPAIGNS = 20


@dataclass(frozen=True)
class Progress:
    """`expected_end` assumes that the rigs never stand still, and that tests last as long as they have so far."""

    campaign: Campaign
    can_start: bool
    expected_end: datetime | None


@dataclass(frozen=True)
class Glance:
    rigs: list[tuple[RigState, list[tuple[Run, datetime | None]]]]
    running: list[Progress]
    overdue_runs: list[Run]
    load_checks_due: list[Rig]

    @property
    def ready(self) -> list[Campaign]:
        return [progress.campaign for progress in self.running if progress.can_start]


def lab_at_a_glance() -> Glance:
    states = {state.rig.pk: state for state in rig_states(Rig.objects.order_by("name"))}
    shown = [state for state in states.values() if state.rig.status != Rig.Status.RETIRED or state.open_runs]
    rigs = [(state, [(run, runout_expected_at(run)) for run in state.open_runs]) for state in shown]
    now, today = clock.now(), clock.today()
    return Glance(
        rigs=rigs,
        running=_progress(states),
        overdue_runs=[run for _, runs in rigs for run, due in runs if due and due <= now],
        load_checks_due=[
            state.rig
            for state in shown
            if state.rig.status == Rig.Status.IN_SERVICE and (due := state.load_check_due_on) and due <= today
        ],
    )


def _progress(states: dict[int, RigState]) -> list[Progress]:
    running = Campaign.objects.filter(status=Campaign.Status.RUNNING).order_by("-pk")
    campaigns = list(running.prefetch_related("rigs")[:MOST_CAMPAIGNS])
    results = Result.objects.filter(campaign__in=campaigns, superseded_by=None, outcome__in=["failure", "runout"])
    mean_cycles = dict(results.values_list("campaign").annotate(Avg("cycles")))
    open_runs = defaultdict(list)
    for state in states.values():
        for run in state.open_runs:
            open_runs[run.campaign_id].append(run)
    return [
        _one(
            campaign, [states[r.pk] for r in campaign.rigs.all()], open_runs[campaign.pk], mean_cycles.get(campaign.pk)
        )
        for campaign in campaigns
    ]


def _one(campaign: Campaign, rigs: list[RigState], open_runs: list[Run], mean_cycles: float | None) -> Progress:
    procedure = procedure_of(campaign)
    to_go = (campaign.tests_planned or math.inf) - campaign.tests_done
    free = any(state.free_station and not state.blockers for state in rigs)
    can_start = free and len(running_levels(open_runs)) < to_go and not any(run.exclusive for run in open_runs)
    cycles = mean_cycles or campaign.runout_cycles
    if not (cycles and procedure and math.isfinite(to_go)):
        return Progress(campaign, can_start, None)
    stations = 1 if procedure.one_at_a_time([]) else sum(state.rig.stations for state in rigs)
    each = float(cycles) * len(rigs) / sum(state.rig.frequency_hz for state in rigs)
    now = clock.now()
    spent = min((min((now - (run.started_at or now)).total_seconds(), each) for run in open_runs), default=0)
    return Progress(campaign, can_start, after_seconds(now, max(math.ceil(to_go / stations) * each - spent, 0)))
