"""Logging and correcting results."""

from collections.abc import Sequence
from dataclasses import fields, replace

from django.core.exceptions import PermissionDenied
from django.db import transaction

from analysis import InputError, Outcome
from analysis.messages import Message
from analysis.wording import exact
from campaigns.base.errors import Conflict
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Result, Role, Run, RunEvent, Signature, Specimen, User
from campaigns.models.fractures import as_offered
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.records import find_run, last_result
from campaigns.workflow.queries.signatures import is_handed_in
from campaigns.workflow.queries.steps import later_test
from campaigns.workflow.services.base import Unconfirmed, lock, lock_unapproved, require_reason, require_role
from campaigns.workflow.services.flank_rules import ending_by_pitting
from campaigns.workflow.services.fractures import proposes_invalid, spell_as_listed
from campaigns.workflow.services.late_findings import approved_overlaps, mark_overlaps
from campaigns.workflow.services.progress import renew
from campaigns.workflow.services.result_doubts import doubts
from campaigns.workflow.services.result_rules import Entry, make_result

__all__ = ["Unconfirmed", "correct_result", "log_result", "may_correct", "may_mend", "settle_specimen"]

COMPARED = ("entered_outcome", *(f.name for f in fields(Entry) if f.name not in ("outcome", "ended_at")))
_OF_IMPORTS = ("stress_ratio", "strain_amplitude")
"""No form asks for these, so a correction keeps them."""
ONLY_OWN_ENTRIES = Message(
    "result.only_own_entries", "Operators correct their own entries until sign-off; a manager corrects any."
)
ENDS_THE_TEST = Message("result.ends_the_test", "This ends the test. If it is to go on later, pause it instead.")
NOTHING_DIFFERS = Message("result.nothing_differs", "Nothing differs from the entry as it stands.")
_OUTCOME_WORDS = {
    "failure": Message("word.outcome.failure", "failure"),
    "runout": Message("word.outcome.runout", "run-out"),
    "suspended": Message("word.outcome.suspended", "suspended"),
    "invalid": Message("word.outcome.invalid", "invalid"),
}


@transaction.atomic
def log_result(
    *, actor: User, run: Run, entry: Entry, confirmed: bool = True, held_level: float | None = None
) -> tuple[Result, bool]:
    """The result, and whether it is new: the same entry again is stored once, and a different one is a conflict."""
    require_role(actor, Role.OPERATOR)
    lock(run.campaign)
    run = find_run(run.pk) or Run.objects.get(pk=run.pk)
    campaign = run.campaign
    if run.cancel_reason:
        raise Conflict(
            Message(
                "result.start_taken_back",
                "The start of {run} was taken back, so it can have no result. Start the test anew.",
                run=run,
            )
        )
    if entry.stress not in (None, run.stress, held_level) and not is_static(campaign):
        raise InputError(
            Message(
                "result.level_is_the_runs", "The level is the run's. Enter a measured value, or correct the entry."
            ),
            field="stress",
        )
    result = make_result(campaign, run, entry, actor=actor)
    spell_as_listed(result)
    if not run.is_open:
        logged = list(run.results.order_by("pk"))
        if same := next((earlier for earlier in logged if _is_same(earlier, result, entry)), None):
            return same, False
        raise Conflict(
            Message(
                "result.logged_already",
                "{run} has a result already: {entry}. To change it, correct that entry.",
                run=run,
                entry=_in_words(logged[-1]),
            )
        )
    result.supersedes = last_result(run)  # The stop of a test that was reopened.
    _save(result, confirmed, [ENDS_THE_TEST] if result.outcome == Outcome.SUSPENDED else ending_by_pitting(result))
    changes = [created(result), update(run, is_open=False, paused=False)]
    run.refresh_from_db(fields=["events"])  # Whoever gets the result must see later ones too.
    if run.specimen and spends_specimen(result):  # It had no other open run. The update takes its lock.
        Specimen.objects.filter(pk=run.specimen.pk).update(state=Specimen.State.TESTED)
    elif run.specimen:
        settle_specimen(run.specimen)
    record_event("result.logged", actor=actor, subject=run, campaign=campaign, reason=result.reason, changes=changes)
    mark_overlaps(run, actor=actor)
    renew(campaign, actor=actor)
    return result, True


@transaction.atomic
def correct_result(
    *, actor: User, result: Result, entry: Entry, reason: str, confirmed: bool = True
) -> tuple[Result, bool]:
    """Supersede `result` with the whole of `entry`. Later tests stand; advice and evaluation are renewed."""
    campaign = lock_unapproved(result.campaign)
    if not may_correct(actor, campaign, result):
        raise PermissionDenied(ONLY_OWN_ENTRIES)
    reason = require_reason(reason, field="correction_reason")
    if campaign.runs.get(pk=result.run_id).is_open:
        raise Conflict(Message("result.test_reopened", "{run} was reopened. Log how it ends.", run=result.run))
    stress = entry.stress or (None if entry.breaking_load else result.stress)
    kept = replace(entry, ended_at=entry.ended_at or result.ended_at, stress=stress)
    kept = replace(kept, **{name: getattr(result, name) for name in _OF_IMPORTS if getattr(entry, name) is None})
    if entry.outcome == Outcome.FAILURE:
        kept = replace(kept, survived_stress=entry.survived_stress or result.survived_stress)
    correction = make_result(campaign, result.run, kept, actor=actor, imported=result.imported)
    spell_as_listed(correction, result)
    if later := Result.objects.filter(supersedes=result).first():
        if _is_same(later, correction, entry):
            return later, False
        raise Conflict(
            Message(
                "result.corrected_meanwhile",
                "This entry has been corrected in the meantime, to {entry}.",
                entry=_in_words(later),
            )
        )
    # The same entry counts as something else once the run-out limit has been amended.
    if _is_same(result, correction, entry) and correction.outcome == result.outcome:
        raise InputError(NOTHING_DIFFERS)
    correction.supersedes, correction.correction_reason = result, reason
    _require_specimen_allows(result, correction)
    known = approved_overlaps(correction.run)
    _save(correction, confirmed)
    if result.run.specimen and spends_specimen(result) != spends_specimen(correction):
        settle_specimen(result.run.specimen)
    record_event(
        "result.described" if correction.only_describes else "result.corrected",
        actor=actor,
        subject=result.run,
        campaign=campaign,
        reason=reason,
        changes=[created(correction)],
    )
    mark_overlaps(correction.run, actor=actor, known=known)
    renew(campaign, actor=actor)
    return correction, True


def may_correct(actor: User, campaign: Campaign, result: Result) -> bool:
    """Imported entries are also the own ones of whoever has signed for them."""
    signed = campaign.signatures.filter(signer=actor, meaning=Signature.Meaning.PERFORMED)
    return may_mend(actor, campaign, actor.pk if result.imported and signed.exists() else result.recorded_by_id)


def may_mend(actor: User, campaign: Campaign, recorded_by: int) -> bool:
    if actor.is_manager:
        return True
    own = actor.is_operator and recorded_by == actor.pk
    return own and not is_handed_in(campaign)


def may_mend_event(actor: User, event: RunEvent) -> bool:
    """While a test is open, any operator may have it, and cannot go on from a colleague's wrong count."""
    return (actor.is_operator and event.run.is_open) or may_mend(actor, event.campaign, event.recorded_by_id)


def spends_specimen(result: Result) -> bool:
    """A test that never ran, and was logged as invalid at 0 cycles, gives its specimen back."""
    return not (result.outcome == Outcome.INVALID and result.cycles == 0)


def settle_specimen(specimen: Specimen) -> None:
    """Give it the state that follows from its runs and their results as they are stored now."""
    specimen = lock(specimen)
    if specimen.runs.filter(is_open=True).exists():
        specimen.state = Specimen.State.RUNNING
    elif any(map(spends_specimen, Result.objects.filter(run__specimen=specimen, superseded_by=None))):
        specimen.state = Specimen.State.TESTED
    else:
        specimen.state = Specimen.State.SCRAPPED if specimen.scrap_reason else Specimen.State.AVAILABLE
    specimen.save(update_fields=["state"])


def _require_specimen_allows(old: Result, new: Result) -> None:
    run, specimen = old.run, old.run.specimen and lock(old.run.specimen)
    if specimen is None:
        return
    given_back = not (spends_specimen(old) or run.retested)
    if given_back and spends_specimen(new) and specimen.state != Specimen.State.AVAILABLE:
        raise Conflict(
            Message(
                "specimen.given_back",
                "{specimen} was given back as untested, and is {state} by now.",
                specimen=specimen,
                state=specimen.state_word,
            )
        )
    if (new.outcome == Outcome.FAILURE or not spends_specimen(new)) and (later := later_test(run)):
        raise Conflict(
            Message(
                "specimen.tested_again",
                "{specimen} was tested again as a run-out, in test {number}. If that test never ran, first take it "
                "back, or correct it to invalid at 0 cycles.",
                specimen=specimen,
                number=later.number,
            )
        )


def _save(result: Result, confirmed: bool, questions: Sequence[str] = ()) -> None:
    """`questions` are asked with the warnings, but not stored."""
    result.warnings += doubts(result)
    if result.outcome == Outcome.FAILURE and proposes_invalid(result.place):
        result.warnings.append(
            Message(
                "result.invalid_place",
                "It broke at the place “{place}”, which usually makes a test invalid.",
                place=as_offered(result.place),
            )
        )
    if (result.warnings or questions) and not confirmed:
        raise Unconfirmed([*result.warnings, *questions])
    result.save()


def _is_same(stored: Result, new: Result, entry: Entry) -> bool:
    return all(getattr(stored, n) == getattr(new, n) for n in COMPARED) and entry.ended_at in (None, stored.ended_at)


def _in_words(result: Result) -> str:
    outcome, person = _OUTCOME_WORDS[result.outcome], result.recorded_by
    if result.cycles is None:
        return Message("result.entered_by", "{outcome}, entered by {person}", outcome=outcome, person=person)
    return Message(
        "result.at_cycles_entered_by",
        "{outcome} at {cycles} cycles, entered by {person}",
        outcome=outcome,
        cycles=exact(result.cycles),
        person=person,
    )
