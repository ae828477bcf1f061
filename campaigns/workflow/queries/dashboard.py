"""The lab at a glance, in a number of queries that does not grow with the lab."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from campaigns.base import clock
from campaigns.models import Campaign, Rig, Run
from campaigns.workflow.queries.forecasts import newest_forecast, outlooks
from campaigns.workflow.queries.rigs import RigState, rig_states, runout_expected_at
from campaigns.workflow.queries.stock import room_for_runs

MOST_CAMPAIGNS = 20


@dataclass(frozen=True)
class Progress:
    """`outlook` is its part of the newest forecast, if that knows it, and `expected_end` the likely end there."""

    campaign: Campaign
    can_start: bool
    expected_end: datetime | None
    outlook: dict[str, Any] | None = None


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
    ahead = outlooks(newest_forecast())
    kept_for = {pk: state.booking.for_campaign_id for pk, state in states.items() if state.booking}
    open_runs = defaultdict(list)
    for state in states.values():
        for run in state.open_runs:
            open_runs[run.campaign_id].append(run)
    found = []
    for campaign in campaigns:
        rigs = [states[rig.pk] for rig in campaign.rigs.all() if kept_for.get(rig.pk, campaign.pk) == campaign.pk]
        can_start, outlook = _can_start(campaign, rigs, open_runs[campaign.pk]), ahead.get(campaign.pk)
        found.append(Progress(campaign, can_start, outlook["likely_end"] if outlook else None, outlook))
    return found


def _can_start(campaign: Campaign, rigs: list[RigState], open_runs: list[Run]) -> bool:
    free = any(state.free_station and not state.blockers for state in rigs)
    return free and room_for_runs(campaign, open_runs) > 0
