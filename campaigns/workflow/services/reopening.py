"""Taking up a test that was logged as stopped early."""

from django.db import transaction

from analysis import Outcome
from analysis.messages import Message
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Result, Role, Run, RunEvent, User
from campaigns.models.observing import raises_specimens
from campaigns.models.run_events import cycles_so_far
from campaigns.workflow.queries.rigs import rig_states
from campaigns.workflow.queries.signatures import is_handed_in
from campaigns.workflow.services.base import lock, lock_unapproved, require_reason, require_role
from campaigns.workflow.services.progress import renew
from campaigns.workflow.services.results import settle_specimen


@transaction.atomic
def reopen_run(*, actor: User, run: Run, reason: str) -> Run:
    """The stop becomes a pause at its count. Its result stays on record, but counts no longer."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    reason, campaign = require_reason(reason), lock_unapproved(run.campaign)
    run = campaign.runs.get(pk=run.pk)
    if run.paused and run.results.exists():
        return run  # Sent twice.
    run.rig, run.specimen = run.rig and lock(run.rig), run.specimen and lock(run.specimen)
    if why := why_no_reopening(actor, run):
        raise Conflict(why)
    stop = run.current_result()
    assert stop
    assert run.specimen
    changes = [*map(created, _pause_at(actor, run, stop)), update(run, is_open=True, paused=True, station=_seat(run))]
    settle_specimen(run.specimen)
    record_event("run.reopened", actor=actor, subject=run, campaign=campaign, reason=reason, changes=changes)
    renew(campaign, actor=actor)
    return run


def why_no_reopening(actor: User, run: Run) -> str:
    """Why this person cannot reopen this test; empty if they can."""
    campaign, stop, specimen = run.campaign, run.current_result(), run.specimen
    if not (specimen and run.rig and stop and stop.outcome == Outcome.SUSPENDED):
        return Message("reopen.not_stopped", "Only a test that was stopped early on a rig of the lab can be reopened.")
    if campaign.ended_early or campaign.status not in (Campaign.Status.RUNNING, Campaign.Status.COMPLETED):
        return Message("reopen.campaign_closed", "{campaign} takes no more tests.", campaign=campaign)
    if not (actor.is_manager or (actor.is_operator and not is_handed_in(campaign))):
        return Message("reopen.who_may", "An operator reopens a test until sign-off, and a manager until approval.")
    if specimen.runs.filter(cancel_reason="", pk__gt=run.pk).exists():
        return Message("reopen.specimen_touched", "{specimen} has been in another test since.", specimen=specimen)
    if raises_specimens(campaign.kind) and campaign.tests().filter(number__gt=run.number).exists():
        return Message("reopen.next_specimen", "The step test has gone on to the next specimen.")
    others = campaign.runs.filter(is_open=True)
    if other := (others if run.exclusive else others.filter(exclusive=True)).first():
        return Message(
            "reopen.one_at_a_time", "This campaign runs one test at a time. Reopen it after {run} has ended.", run=other
        )
    return ""


def _pause_at(actor: User, run: Run, stop: Result) -> list[RunEvent]:
    """None if the test stood paused at that count when it was stopped."""
    last = run.events.exclude(kind=RunEvent.Kind.INSPECTION).last()
    if last and last.kind == RunEvent.Kind.PAUSE and cycles_so_far(run) == stop.cycles:
        return []
    times = [run.started_at, stop.ended_at, *(event.at for event in run.events.all())]
    pause = RunEvent(campaign=run.campaign, run=run, kind=RunEvent.Kind.PAUSE, cycles=stop.cycles, reason=stop.reason)
    pause.rig_id, pause.calibration, pause.at = run.rig_id or 0, run.calibration, max(filter(None, times))
    pause.recorded_by, pause.recorded_at = actor, clock.now()
    pause.save()
    return [pause]


def _seat(run: Run) -> int | None:
    """Its station, unless another test has had that since: then the specimen is off the rig."""
    assert run.rig
    [state] = rig_states([run.rig])
    used = run.rig.runs.filter(station=run.station, cancel_reason="", pk__gt=run.pk).exists()
    return run.station if run.station and state.is_free(run.station) and not used else None
