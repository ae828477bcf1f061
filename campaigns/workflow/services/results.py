"""Logging and correcting results."""

from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.db import transaction

from analysis import InputError, Outcome
from analysis.wording import exact
from campaigns.base.errors import Conflict
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Result, Role, Run, Specimen, User
from campaigns.workflow.kinds import is_static
from campaigns.workflow.services.base import lock, lock_unapproved, require_reason, require_role
from campaigns.workflow.services.progress import renew
from campaigns.workflow.services.result_rules import Entry, doubts, make_result

COMPARED = (
    *("entered_outcome", "cycles", "stress", "measured_stress", "broken_notch"),
    *("pitting_percent", "tooth_pitting_percent", "spalling", "reason", "note"),
)


class Unconfirmed(Exception):
    """The entry has warnings that the operator has not seen yet. Nothing was stored."""

    def __init__(self, warnings: list[str]) -> None:
        super().__init__(" ".join(warnings))
        self.warnings = warnings


@transaction.atomic
def log_result(*, actor: User, run: Run, entry: Entry, confirmed: bool = True) -> tuple[Result, bool]:
    """The result, and whether it is new: the same entry again is stored once, and a different one is a conflict."""
    require_role(actor, Role.OPERATOR)
    campaign = lock(run.campaign)
    run = campaign.runs.select_related("rig").get(pk=run.pk)
    if entry.stress is not None and entry.stress != run.stress and not is_static(campaign):
        raise InputError("The level is the run's. Enter a measured stress, or correct the entry.", field="stress")
    result = make_result(campaign, run, entry, actor=actor)
    if not run.is_open:
        logged = list(run.results.order_by("pk"))
        if same := next((earlier for earlier in logged if _is_same(earlier, result, entry)), None):
            return same, False
        raise Conflict(f"{run} has a result already: {_in_words(logged[-1])}. To change it, correct that entry.")
    _save(result, confirmed)
    changes = [created(result), update(run, is_open=False)]
    record_event("result.logged", actor=actor, subject=run, campaign=campaign, reason=result.reason, changes=changes)
    renew(campaign, actor=actor)
    return result, True


@transaction.atomic
def correct_result(
    *, actor: User, result: Result, entry: Entry, reason: str, confirmed: bool = True
) -> tuple[Result, bool]:
    """Supersede `result` with the whole of `entry`. Later tests stand; advice and evaluation are renewed."""
    campaign = lock_unapproved(result.campaign)
    if not may_correct(actor, campaign, result):
        raise PermissionDenied("Operators correct their own entries until sign-off; a manager corrects any.")
    reason = require_reason(reason, field="correction_reason")
    kept = replace(entry, ended_at=entry.ended_at or result.ended_at, stress=entry.stress or result.stress)
    correction = make_result(campaign, result.run, kept, actor=actor, imported=result.imported)
    if later := Result.objects.filter(supersedes=result).first():
        if _is_same(later, correction, entry):
            return later, False
        raise Conflict(f"This entry has been corrected in the meantime, to {_in_words(later)}.")
    # The same entry counts as something else once the run-out limit has been amended.
    if _is_same(result, correction, entry) and correction.outcome == result.outcome:
        raise InputError("Nothing differs from the entry as it stands.")
    correction.supersedes, correction.correction_reason = result, reason
    _save(correction, confirmed)
    record_event(
        "result.corrected",
        actor=actor,
        subject=result.run,
        campaign=campaign,
        reason=reason,
        changes=[created(correction)],
    )
    renew(campaign, actor=actor)
    return correction, True


def may_correct(actor: User, campaign: Campaign, result: Result) -> bool:
    if actor.is_manager:
        return True
    own = actor.is_operator and result.recorded_by_id == actor.pk
    return own and not campaign.signatures.filter(revision=campaign.revision).exists()


def spends_specimen(result: Result) -> bool:
    """A run that was started by mistake, and logged as invalid at 0 cycles, gives its specimen back."""
    return not (result.outcome == Outcome.INVALID and result.cycles == 0)


def _save(result: Result, confirmed: bool) -> None:
    result.warnings += doubts(result)
    if result.warnings and not confirmed:
        raise Unconfirmed(result.warnings)
    specimen, earlier = result.run.specimen, result.supersedes
    if specimen and (earlier is None or spends_specimen(earlier) != spends_specimen(result)):
        specimen = lock(specimen)
        if earlier and spends_specimen(result) and specimen.state != Specimen.State.AVAILABLE:
            raise Conflict(f"{specimen} was given back as untested, and is {specimen.state} by now.")
        specimen.state = Specimen.State.TESTED if spends_specimen(result) else Specimen.State.AVAILABLE
        specimen.save(update_fields=["state"])
    result.save()


def _is_same(stored: Result, new: Result, entry: Entry) -> bool:
    return all(getattr(stored, n) == getattr(new, n) for n in COMPARED) and entry.ended_at in (None, stored.ended_at)


def _in_words(result: Result) -> str:
    cycles = "" if result.cycles is None else f" at {exact(result.cycles)} cycles"
    return f"{result.get_outcome_display().lower()}{cycles}, entered by {result.recorded_by}"
