"""Between a run's start and its result: pauses, resumptions and inspections."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db import transaction

from analysis import InputError, Outcome
from analysis.messages import Message
from analysis.observations import RUNOUT_SHARE
from analysis.plain import plain
from analysis.procedures.pitting import TOOTH_BREAKAGE
from analysis.wording import exact
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Rig, Role, Run, RunEvent, User
from campaigns.models.run_events import cycles_so_far, last_inspected_at, pitting_test_of
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.calibrations import calibration_in_force
from campaigns.workflow.queries.course import too_early
from campaigns.workflow.queries.steps import resumption
from campaigns.workflow.services.base import Unconfirmed, lock, lock_unapproved, require_role
from campaigns.workflow.services.flank_rules import (
    ONLY_IN_PITTING_TESTS,
    check_inspection,
    count_not_higher,
    flank_doubts,
)
from campaigns.workflow.services.result_doubts import faster_than_the_rig
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.runs import CLOCK_SLACK, require_own_rig, require_ready, station_on

Kind = RunEvent.Kind


@transaction.atomic
def pause_run(
    *,
    actor: User,
    run: Run,
    cycles: int,
    reason: str = "",
    taken_off: bool = False,
    at: datetime | None = None,
    confirmed: bool = True,
) -> Run:
    """`cycles` is all of the test's so far. A specimen that is `taken_off` frees its station for another test."""
    run = _lock_open(actor, run)
    if not run.paused:
        event = _counted(actor, run, Kind.PAUSE, cycles, at, confirmed, reason=reason.strip())
    elif (pause := run.events.filter(kind=Kind.PAUSE).latest("pk")).cycles == cycles:
        event = None  # Sent twice, or the specimen comes off only now.
    else:
        raise Conflict(
            Message(
                "run.paused_already",
                "{run} is paused already, at {cycles} cycles.",
                run=run,
                cycles=exact(pause.cycles or 0),
            )
        )
    _record(actor, "run.paused", run, event, paused=True, station=None if taken_off else run.station)
    return run


@transaction.atomic
def resume_run(
    *,
    actor: User,
    run: Run,
    rig: Rig | None = None,
    station: int | None = None,
    counter_restarted: bool = False,
    at: datetime | None = None,
) -> Run:
    """On the rig that it was on, or on another of its campaign's, at the stress that the specimen has seen so far."""
    run = _lock_open(actor, run)
    assert run.rig
    rig = lock(rig or run.rig)
    if not run.paused:
        last = run.events.last()
        if last and (last.kind, last.rig, last.counter_restarted) == (Kind.RESUME, rig, counter_restarted):
            return run
        raise Conflict(Message("run.not_paused", "{run} is not paused: it is running on {rig}.", run=run, rig=run.rig))
    if rig != run.rig:
        require_own_rig(run.campaign, rig)
    step = resumption(run, rig)
    require_ready(step)
    assert step.rig_state
    event = _event(actor, run, Kind.RESUME, at, counter_restarted=counter_restarted)
    event.rig, event.calibration = rig, calibration_in_force(rig, event.at)
    stays_on = run.station if rig == run.rig and not station else None
    values = {"rig": rig, "calibration": event.calibration, "station": stays_on or station_on(step.rig_state, station)}
    warnings = list(dict.fromkeys([*run.warnings, *step.rig_state.warnings]))
    _record(actor, "run.resumed", run, event, paused=False, setting=plain(step.setting), warnings=warnings, **values)
    return run


@transaction.atomic
def inspect_run(
    *,
    actor: User,
    run: Run,
    cycles: int,
    crack: bool = False,
    tooth_pitting_percent: float | None = None,
    pitting_percent: float | None = None,
    reason: str = "",
    at: datetime | None = None,
    confirmed: bool = True,
) -> Run:
    """An inspection after which the test goes on. A `crack` here is one that is not yet a failure."""
    run, reason = _lock_open(actor, run), reason.strip()
    found = {"crack": crack, "tooth_pitting_percent": tooth_pitting_percent, "pitting_percent": pitting_percent}
    if not run.events.filter(kind=Kind.INSPECTION, cycles=cycles, reason=reason, **found).exists():
        event = _counted(actor, run, Kind.INSPECTION, cycles, at, confirmed, reason=reason, **found)
        _record(actor, "run.inspected", run, event)
    return run


def found_failed(run: Run, cycles: int, **details: Any) -> Entry:
    """The result of an inspection that ends the test: a life between the inspection before and this one."""
    if (intact := last_inspected_at(run)) >= cycles:
        raise InputError(count_not_higher(intact), field="cycles")
    return Entry(outcome=Outcome.FAILURE.value, cycles=cycles, intact_cycles=intact, **details)


def flank_ending(
    run: Run, *, cycles: int, tooth_broke: bool = False, reason: str = "", at: datetime | None = None, **shares: Any
) -> Entry | None:
    """The result that an inspection of the flanks stands for; None if the test goes on."""
    if not (plan := pitting_test_of(run.campaign)):
        raise InputError(ONLY_IN_PITTING_TESTS, field="tooth_pitting_percent")
    entry = Entry(outcome=Outcome.FAILURE.value, cycles=cycles, note=reason, ended_at=at, **shares)
    if tooth_broke:
        return replace(entry, mode=TOOTH_BREAKAGE)
    if plan.is_pitted(entry.tooth_pitting_percent, entry.pitting_percent):
        return entry
    return replace(entry, outcome=Outcome.RUNOUT.value) if cycles >= RUNOUT_SHARE * plan.inspections[-1] else None


def count_doubts(run: Run, cycles: int, at: datetime) -> list[str]:
    """Why a count on the way may hold a typing error."""
    limit = run.campaign.runout_cycles
    beyond = (
        [
            Message(
                "run.count_past_limit",
                "{cycles} cycles is past the run-out limit of {limit}.",
                cycles=exact(cycles),
                limit=exact(limit),
            )
        ]
        if limit and cycles > limit
        else []
    )
    return [*faster_than_the_rig(run, cycles, at), *beyond]


def _lock_open(actor: User, run: Run) -> Run:
    require_role(actor, Role.OPERATOR)
    campaign: Campaign = lock_unapproved(run.campaign)
    run = campaign.runs.select_related("rig", "specimen__design").get(pk=run.pk)
    if run.cancel_reason:
        raise Conflict(Message("run.was_taken_back", "{run} was taken back.", run=run))
    if not run.is_open:
        raise Conflict(Message("run.has_its_result", "{run} has its result already.", run=run))
    if is_static(campaign):
        raise InputError(Message("run.static_has_no_pauses", "A static test has no pauses or inspections."))
    return run


def _counted(
    actor: User, run: Run, kind: str, cycles: int, at: datetime | None, confirmed: bool, **values: Any
) -> RunEvent:
    event = _event(actor, run, kind, at, cycles=cycles, **values)
    if cycles < (so_far := cycles_so_far(run)):
        raise InputError(
            Message(
                "run.count_below_earlier",
                "The test had run {so_far} cycles already, not {cycles}.",
                so_far=exact(so_far),
                cycles=exact(cycles),
            ),
            field="cycles",
        )
    if run.paused and cycles != so_far:
        raise InputError(
            Message(
                "run.resume_first", "The test is paused at {so_far} cycles. Resume it first.", so_far=exact(so_far)
            ),
            field="cycles",
        )
    if kind == Kind.INSPECTION:
        check_inspection(event)
    doubts = [*(() if run.paused else count_doubts(run, cycles, event.at)), *flank_doubts(event)]
    if doubts and not confirmed:
        raise Unconfirmed(doubts)
    return event


def _event(actor: User, run: Run, kind: str, at: datetime | None, **values: Any) -> RunEvent:
    now, last = clock.now(), run.events.last()
    earliest = last.at if last else run.started_at or now
    if at and at > now + CLOCK_SLACK:
        raise InputError(Message("time.in_future", "This time lies in the future."), field="at")
    if at and at < earliest - CLOCK_SLACK:
        raise InputError(too_early(last), field="at")
    event = RunEvent(
        campaign=run.campaign, run=run, kind=kind, rig_id=run.rig_id, calibration=run.calibration, **values
    )
    event.at, event.recorded_by, event.recorded_at = max(min(at or now, now), earliest), actor, now
    event.clean_fields(exclude=["campaign", "run", "rig", "calibration", "recorded_by"])
    return event


def _record(actor: User, action: str, run: Run, event: RunEvent | None, **values: Any) -> None:
    if event:
        event.save()
    changes = [created(event) if event else None, update(run, **values)]
    if any(changes):
        subject, reason = run.name_on_rig, event.reason if event else ""
        record_event(action, actor=actor, subject=subject, campaign=run.campaign, reason=reason, changes=changes)
