"""Correcting the record of a run: a start by mistake, its specimen, rig or start time, and a count on the way."""

from datetime import datetime
from functools import reduce
from itertools import takewhile
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction

from analysis import InputError
from analysis.messages import Message, all_of
from analysis.plain import plain
from analysis.wording import exact
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.history.writing import Change, changed, record_event, snapshot, update
from campaigns.models import Campaign, Rig, Role, Run, RunEvent, Specimen, User
from campaigns.models.run_events import cycles_so_far, last_inspected_at
from campaigns.workflow.kinds import is_pitting
from campaigns.workflow.loads import Setting, misfit, setting_for
from campaigns.workflow.queries.calibrations import calibration_in_force
from campaigns.workflow.queries.course import too_late
from campaigns.workflow.queries.freshness import freshness_warnings, signs_of_load
from campaigns.workflow.queries.rigs import rig_states
from campaigns.workflow.sections import off_tolerance
from campaigns.workflow.services.base import Unconfirmed, lock, lock_unapproved, require_reason, require_role
from campaigns.workflow.services.flank_rules import SHARES, check_corrected_inspection
from campaigns.workflow.services.following import follow_inspections, follow_start
from campaigns.workflow.services.late_findings import approved_overlaps, mark_overlaps
from campaigns.workflow.services.measuring import as_measured
from campaigns.workflow.services.progress import renew, settle_status
from campaigns.workflow.services.results import (
    NOTHING_DIFFERS,
    ONLY_OWN_ENTRIES,
    may_mend,
    may_mend_event,
    settle_specimen,
)
from campaigns.workflow.services.runs import (
    CLOCK_SLACK,
    require_after_its_runout,
    require_own_rig,
    require_own_specimen,
    start_time,
)


@transaction.atomic
def cancel_run(*, actor: User, run: Run, reason: str, confirmed: bool = True) -> Run:
    """Take back a start. It keeps its number and its place in the history, but is no test.

    Signs that it was loaded are a question first. They then stay among its warnings, for the stock and the findings.
    """
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    reason, campaign = require_reason(reason), lock_unapproved(run.campaign)
    run = campaign.runs.get(pk=run.pk)
    if run.cancel_reason:
        return run
    if run.results.exists() or not run.specimen:
        raise Conflict(
            Message(
                "run.has_result_so_stays",
                "{run} has a result, so it was a test. If it is no good, correct it to invalid.",
                run=run,
            )
        )
    if cycles := cycles_so_far(run):
        raise Conflict(
            Message(
                "run.not_fresh",
                "{run} has run {cycles} cycles, so its specimen is not fresh. Log it as stopped early or invalid.",
                run=run,
                cycles=exact(cycles),
            )
        )
    signs = signs_of_load(run, clock.now())
    if signs and not confirmed:
        raise Unconfirmed(signs)
    change = update(run, is_open=False, paused=False, cancel_reason=reason, warnings=[*run.warnings, *signs])
    settle_specimen(run.specimen)
    record_event("run.cancelled", actor=actor, subject=run, campaign=campaign, reason=reason, changes=[change])
    settle_status(campaign, actor=actor)
    return run


@transaction.atomic
def correct_run(
    *,
    actor: User,
    run: Run,
    reason: str,
    specimen: Specimen | None = None,
    rig: Rig | None = None,
    started_at: datetime | None = None,
    swap: bool = False,
) -> Run:
    """What is not given stays. The load stays as it was set, so another specimen's section gives another stress.

    With `swap`, the specimen may be that of another test of the campaign, which then gets this one's.
    """
    campaign = lock_unapproved(run.campaign)
    run = campaign.runs.get(pk=run.pk)
    _require_correctable(run, may_mend(actor, campaign, run.started_by_id))
    reason, before, known = require_reason(reason), {run: snapshot(run)}, approved_overlaps(run)
    if started_at and started_at != run.started_at:
        _move_start(run, started_at)
    changes = _move_to_rig(run, lock(rig)) if rig and rig != run.rig else []
    if changes or changed(run, before[run]):
        changes += _renew_calibrations(run)
    specimens = [run.specimen]
    if specimen and specimen != run.specimen:
        specimens.append(specimen := lock(specimen))
        if other := _holder(actor, run, specimen, swap):
            before[other] = snapshot(other)
            Run.objects.filter(pk=other.pk).update(specimen=None)  # Never two open runs of one specimen.
            _put_specimen(other, run.specimen)
        _put_specimen(run, specimen)
    for each, was in before.items():
        each.save()
        changes.append(changed(each, was))
        changes.append(follow_start(actor, each, was, reason))
    if not any(changes):
        raise InputError(Message("run.nothing_differs", "Nothing differs from the test as it stands."))
    for each_specimen in filter(None, specimens):
        settle_specimen(each_specimen)
    subject = all_of(map(str, before))
    record_event("run.corrected", actor=actor, subject=subject, campaign=campaign, reason=reason, changes=changes)
    mark_overlaps(run, actor=actor, known=known)
    if not all(each.is_open for each in before):
        renew(campaign, actor=actor)
    return run


@transaction.atomic
def correct_run_event(*, actor: User, event: RunEvent, reason: str, **values: Any) -> RunEvent:
    """Mend what is `correctable`. A result that was logged since keeps its own count."""
    campaign = lock_unapproved(event.campaign)
    event = campaign.run_events.get(pk=event.pk)
    _require_correctable(event.run, may_mend_event(actor, event))
    reason, before, known = require_reason(reason), snapshot(event), approved_overlaps(event.run)
    intact = last_inspected_at(event.run)
    for name, value in values.items():
        if name not in correctable(event):
            raise InputError(
                Message(
                    "run.not_correctable",
                    "Here only these can be corrected: {fields}.",
                    fields=", ".join(correctable(event)),
                ),
                field=name,
            )
        setattr(event, name, value)
    event.clean_fields()
    check_corrected_inspection(event)
    if not (change := changed(event, before)):
        raise InputError(NOTHING_DIFFERS)
    event.save()
    changes = [change, *_keep_pause_together(event, before["cycles"])]
    _require_in_order(event.run)
    if "at" in change["new"]:
        run, was = event.run, snapshot(event.run)
        changes += [*_renew_calibrations(run), changed(run, was)]
        run.save()
    changes.append(followed := follow_inspections(actor, event.run, intact, reason))
    record_event("run.count_corrected", actor=actor, subject=event, campaign=campaign, reason=reason, changes=changes)
    mark_overlaps(event.run, actor=actor, known=known)
    if followed:
        renew(campaign, actor=actor)
    return event


_CORRECTABLE: dict[str, tuple[str, ...]] = {
    RunEvent.Kind.PAUSE: ("cycles", "at"),
    RunEvent.Kind.RESUME: ("counter_restarted", "at"),
    RunEvent.Kind.INSPECTION: ("cycles", "crack", "at"),
}


def correctable(event: RunEvent) -> tuple[str, ...]:
    of_flanks = event.kind == RunEvent.Kind.INSPECTION and is_pitting(event.campaign)
    return ("cycles", *SHARES, "at") if of_flanks else _CORRECTABLE[event.kind]


def _require_correctable(run: Run, permitted: bool) -> None:
    if not permitted:
        raise PermissionDenied(ONLY_OWN_ENTRIES)
    if run.cancel_reason:
        raise Conflict(Message("run.was_taken_back", "{run} was taken back.", run=run))
    if not (run.specimen and run.rig):
        raise Conflict(Message("run.was_imported", "{run} was imported, and has no start.", run=run))


def _move_start(run: Run, started_at: datetime) -> None:
    run.started_at = start_time(run.campaign, started_at)
    earlier = run.campaign.tests().filter(specimen=run.specimen, number__lt=run.number)
    require_after_its_runout(earlier, run.started_at)
    first, result = run.events.first(), run.current_result()
    if first and run.started_at > first.at:
        raise InputError(too_late(first), field="started_at")
    if result and result.ended_at and run.started_at > result.ended_at:
        raise InputError(Message("time.after_end", "This is after the test ended."), field="started_at")


def _move_to_rig(run: Run, rig: Rig) -> list[Change | None]:
    """Only since it last changed rigs: the stretches before that stay where they were."""
    assert run.specimen
    require_own_rig(run.campaign, rig)
    if why := misfit(run.specimen.design, rig):
        raise InputError(why, field="rig")
    [state] = rig_states([rig])
    if run.is_open and run.station and state.free_station is None:
        raise InputError(Message("run.rig_busy", "{rig} is busy with another test.", rig=rig), field="rig")
    there = list(takewhile(lambda event: event.rig_id == run.rig_id, run.events.reverse()))
    if setting := Setting.load(run.setting):
        run.setting = plain(setting_for(run.campaign, run.specimen.design, rig, setting.stress, run.dimensions))
    if len(there) == run.events.count():  # All that was said of a rig was said of the wrong one.
        run.warnings = [*off_tolerance(run.specimen.design, run.dimensions), *freshness_warnings(run.specimen)]
    if run.is_open:
        run.warnings = list(dict.fromkeys([*state.warnings, *run.warnings]))
    run.rig, run.station = rig, run.station and (state.free_station if run.is_open else 1)
    return [update(event, rig=rig) for event in there]


def _renew_calibrations(run: Run) -> list[Change | None]:
    """Each stretch has the calibration that was in force on its rig when it began. The run itself is not saved."""
    assert run.rig
    assert run.started_at
    since, changes = run.started_at, []
    for event in run.events.all():
        since = event.at if event.kind == RunEvent.Kind.RESUME else since
        changes.append(update(event, calibration=calibration_in_force(event.rig, since)))
    run.calibration = calibration_in_force(run.rig, since)
    return changes


def _holder(actor: User, run: Run, specimen: Specimen, swap: bool) -> Run | None:
    """The test that has this specimen, and will change places with `run`. None for a specimen from stock."""
    campaign: Campaign = run.campaign
    require_own_specimen(campaign, specimen)
    for each in (run.specimen, specimen):
        if campaign.tests().filter(specimen=each, retested=True).exists():
            raise InputError(
                Message(
                    "run.specimen_retested",
                    "{specimen} was tested more than once, so its tests stay with it.",
                    specimen=each,
                ),
                field="specimen",
            )
    if specimen.state == Specimen.State.AVAILABLE:
        return None
    other = campaign.tests().filter(specimen=specimen).order_by("number").last()
    if other is None or specimen.runs.filter(cancel_reason="", pk__gt=other.pk).exists():
        raise InputError(
            Message(
                "run.specimen_elsewhere",
                "{specimen} is {state}, and not in a test of {campaign}.",
                specimen=specimen,
                state=specimen.state_word,
                campaign=campaign,
            ),
            field="specimen",
        )
    if not swap:
        raise InputError(
            Message(
                "run.specimen_in_other_test",
                "{specimen} is in test {number}. Say so if the two were swapped.",
                specimen=specimen,
                number=other.number,
            ),
            field="specimen",
        )
    _require_correctable(other, may_mend(actor, campaign, other.started_by_id))
    return other


def _put_specimen(run: Run, specimen: Specimen | None) -> None:
    assert specimen
    values = {"specimen": specimen, "specimen_code": specimen.code, "notches": specimen.design.notches}
    for name, value in (as_measured(run, specimen) | values).items():
        setattr(run, name, value)


def _keep_pause_together(event: RunEvent, old_cycles: int | None) -> list[Change | None]:
    """A pause and the inspections during it share one count."""
    if event.cycles == old_cycles:
        return []
    if event.cycles is None:
        raise InputError(Message("run.needs_count", "Enter the count."), field="cycles")
    standing: list[RunEvent] = []
    for each in event.run.events.all():
        if each.kind == RunEvent.Kind.RESUME and event in standing:
            break
        if each.kind == RunEvent.Kind.RESUME:
            standing = []
        elif standing or each.kind == RunEvent.Kind.PAUSE:
            standing.append(each)
    return [update(each, cycles=event.cycles) for each in standing] if event in standing else []


def _require_in_order(run: Run) -> None:
    events, result = list(run.events.all()), run.current_result()
    counts = [each.cycles for each in (*events, result) if each and each.cycles is not None]
    if counts != sorted(counts):
        in_turn = reduce(
            lambda first, then: Message("run.count_then", "{first}, then {then}", first=first, then=then),
            map(exact, counts),
        )
        raise InputError(
            Message("run.counts_not_rising", "The counts would not rise: {in_turn}.", in_turn=in_turn), field="cycles"
        )
    end = result.ended_at if result and result.ended_at else start_time(run.campaign, None)
    times = [time for time in (run.started_at, *(each.at for each in events), end + CLOCK_SLACK) if time]
    if times != sorted(times):
        raise InputError(
            Message("time.out_of_order", "This time does not lie between the entries before and after it."), field="at"
        )
