"""The lab at a glance, in a number of queries that does not grow with the lab."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from campaigns.base import clock
from campaigns.models import Campaign, Rig, Run
from campaigns.workflow.queries.prospects import Prospect, prospects
from campaigns.workflow.queries.rigs import RigState, rig_states, runout_expected_at
from campaigns.workflow.queries.stock import room_for_runs
from campaigns.workflow.queries.supply import Shortage, shortages_in

MOST_CAMPAIGNS = 20


@dataclass(frozen=True)
class Glance:
    """`running` and `ready`, which can start a test, are in the order in which they get a rig."""

    rigs: list[tuple[RigState, list[tuple[Run, datetime | None]]]]
    running: list[Prospect]
    ready: list[Campaign]
    overdue_runs: list[Run]
    load_checks_due: list[Rig]
    shortages: list[Shortage]
    to_calibrate: list[RigState]
    """Those that a campaign needs beyond their calibration, with no other booked."""


def lab_at_a_glance() -> Glance:
    states = {state.rig.pk: state for state in rig_states(Rig.objects.order_by("name"))}
    shown = [state for state in states.values() if state.rig.status != Rig.Status.RETIRED or state.open_runs]
    rigs = [(state, [(run, runout_expected_at(run)) for run in state.open_runs]) for state in shown]
    now, today = clock.now(), clock.today()
    ahead, open_runs = list(prospects(states=states).values()), defaultdict(list)
    for run in (run for state in states.values() for run in state.open_runs):
        open_runs[run.campaign_id].append(run)
    running = [prospect for prospect in ahead if prospect.campaign.is_running][:MOST_CAMPAIGNS]
    lapsing = {state.rig.pk for prospect in ahead for state in prospect.lapsing}
    return Glance(
        rigs=rigs,
        running=running,
        ready=[one.campaign for one in running if _can_start(one, open_runs[one.campaign.pk])],
        shortages=shortages_in(prospect.supply for prospect in ahead),
        to_calibrate=[state for state in shown if state.rig.pk in lapsing and not state.next_calibration],
        overdue_runs=[run for _, runs in rigs for run, due in runs if due and due <= now],
        load_checks_due=[
            state.rig
            for state in shown
            if state.rig.status == Rig.Status.IN_SERVICE and (due := state.load_check_due_on) and due <= today
        ],
    )


def _can_start(prospect: Prospect, open_runs: list[Run]) -> bool:
    campaign = prospect.campaign
    free = any(s.free_station and not s.blockers and not s.booked_against(campaign) for s in prospect.rigs)
    return free and prospect.supply.has_next_specimen and room_for_runs(campaign, open_runs) > 0
