"""Signing, approving and revising a campaign's report, and the lab's name on it.

The slow steps (password, checks, typesetting) come before the transaction, which then checks that nothing has
changed meanwhile. So no rig waits for a report.
"""

from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest

from analysis import __version__
from analysis.plain import plain
from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.replay import mismatches_between
from campaigns.evidence.audit.verification import verify_campaign
from campaigns.evidence.reports.content import report_number
from campaigns.evidence.reports.gathering import APPROVED, REVISED, SIGNED
from campaigns.evidence.reports.pdf import Issue, Signed, typeset
from campaigns.evidence.signing.keys import LabKey, lab_key
from campaigns.evidence.signing.passwords import confirm_password
from campaigns.evidence.signing.statements import ANCHORED, Statement, evaluation_digest, fingerprint, sha256_of
from campaigns.evidence.signoff.documents import as_printed
from campaigns.evidence.signoff.standing import SignOff, head_of, sign_off_of
from campaigns.history.hashing import LAB_CHAIN, chain_name, timestamp
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Letterhead, Role, Signature, User
from campaigns.workflow.jobs.work import run_evaluation
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.rules import evaluate_by, options_for
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    lock,
    lock_lab,
    lock_unapproved,
    require_reason,
    require_role,
    save_lab_change,
)
from campaigns.workflow.services.progress import renew

Meaning = Signature.Meaning

CHANGED = "The report has changed since you opened it, so nothing was signed. Read it again, then sign."


def sign_as_performer(
    *, actor: User, campaign: Campaign, content_sha256: str, password: str, request: HttpRequest | None = None
) -> Signature:
    """`content_sha256` is that of the report which the signer saw. With a `request`, wrong passwords are counted."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    confirm_password(actor, password, request)
    return _sign(actor, campaign, Meaning.PERFORMED, content_sha256)


def approve_campaign(
    *, actor: User, campaign: Campaign, content_sha256: str, password: str, request: HttpRequest | None = None
) -> Signature:
    """Countersign what the performer signed, issue the PDF, and lock the campaign."""
    require_role(actor, Role.MANAGER)
    confirm_password(actor, password, request)
    return _sign(actor, campaign, Meaning.APPROVED, content_sha256)


@transaction.atomic
def open_revision(*, actor: User, campaign: Campaign, reason: str) -> Campaign:
    """Unlock an approved campaign. Its approved report stays as it is, and the next one names it."""
    require_role(actor, Role.MANAGER)
    reason, campaign = require_reason(reason), lock(campaign)
    if campaign.status != Campaign.Status.APPROVED:
        last = campaign.events.order_by("sequence").last()
        if last and (last.action, last.actor_id, last.reason) == (REVISED, actor.pk, reason):
            return campaign
        raise Conflict(f"{campaign} is {campaign.status}. Only an approved campaign needs a new revision to change.")
    data = {"replaces": report_number(campaign.code, campaign.revision)}
    change = update(campaign, status=Campaign.Status.COMPLETED, revision=campaign.revision + 1)
    record_event(REVISED, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=[change], data=data)
    return campaign


@transaction.atomic
def set_letterhead(*, actor: User, name: str, address: str = "") -> Letterhead:
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    values = {"name": name.strip(), "address": address.replace("\r\n", "\n").strip()}
    lock_lab()
    if present := Letterhead.objects.first():
        return save_lab_change(*begin_lab_change(present, values), "letterhead.changed", actor=actor)
    return add_to_lab(Letterhead(**values), "letterhead.changed", actor=actor)


def _sign(actor: User, campaign: Campaign, meaning: Meaning, seen: str) -> Signature:
    sign_off = sign_off_of(campaign)
    if given := _given_already(sign_off, actor, meaning, seen):
        return given
    declaration = _declaration(sign_off, actor, meaning, seen)
    _require_intact(sign_off.campaign)
    if meaning == Meaning.PERFORMED:
        _require_reproducible(sign_off, actor)
    key, at = lab_key(), clock.now()
    report_sha256 = _store_files(sign_off, key, Signed(str(actor), at, declaration), meaning)
    with transaction.atomic():
        campaign = lock(campaign)
        lock_lab()
        if (head_of(chain_name(campaign.pk)), head_of(LAB_CHAIN)) != (sign_off.head, sign_off.lab_head):
            # A double click, a change to the campaign, or a change elsewhere in the lab that may not touch the report.
            printed_head, sign_off = sign_off.head, sign_off_of(campaign)
            if given := _given_already(sign_off, actor, meaning, seen):
                return given
            if _declaration(sign_off, actor, meaning, seen) != declaration or sign_off.head != printed_head:
                raise Conflict(CHANGED)
        signature = _signature(sign_off, actor, key, at, meaning, declaration, report_sha256)
        _put_on_record(signature, campaign)
    return signature


def _given_already(sign_off: SignOff, actor: User, meaning: Meaning, seen: str) -> Signature | None:
    given = sign_off.approved if meaning == Meaning.APPROVED else sign_off.performed
    return given if given and (given.signer_id, given.content_sha256) == (actor.pk, seen) else None


def _declaration(sign_off: SignOff, actor: User, meaning: Meaning, seen: str) -> str:
    """What this person would declare, or else the reason why they cannot sign now."""
    campaign = sign_off.campaign
    if sign_off.approved:
        raise Conflict(f"{campaign} was approved by {sign_off.approved.signer_name}, and is locked.")
    if meaning == Meaning.APPROVED and actor not in sign_off.signers.approvers:
        raise PermissionDenied("Nobody approves their own tests. This needs a manager who performed none of them.")
    if sign_off.obstacles:
        raise Conflict(" ".join(sign_off.obstacles))
    if meaning == Meaning.PERFORMED and actor not in sign_off.signers.performers:
        raise PermissionDenied("Only someone who performed tests of this campaign can sign for them.")
    if meaning == Meaning.PERFORMED and sign_off.performed:
        raise Conflict(f"{sign_off.performed.signer_name} has signed as the performer already.")
    if meaning == Meaning.APPROVED and not sign_off.performed:
        changed = "The report has changed since the performer signed it, so they must sign again."
        raise Conflict(changed if sign_off.lapsed else "The performer must sign first.")
    if seen != sign_off.content_sha256:
        raise Conflict(CHANGED)
    return sign_off.next_signers[actor]


def _require_intact(campaign: Campaign) -> None:
    if findings := verify_campaign(campaign).findings:
        more = f" The verification found {len(findings) - 1} more." if findings[1:] else ""
        raise Conflict(f"The history does not verify, so nothing can be signed. {findings[0]}{more}")


def _require_reproducible(sign_off: SignOff, actor: User) -> None:
    """An evaluation is not in the history, so until it is signed only working it out again can vouch for it."""
    campaign, stored = sign_off.campaign, sign_off.evaluation
    assert stored
    options = options_for(campaign, campaign.observations())
    answer = evaluate_by(campaign.rules, evaluator_of(campaign), campaign.evaluated_observations(), options)
    again = [plain(answer.numbers), plain(answer.summary), answer.summary.headline]
    if any(mismatches_between([stored.numbers, plain(stored.load_summary()), stored.headline], again, "")):
        with transaction.atomic():
            renewed = renew(lock_unapproved(campaign), actor=actor)
        run_evaluation(renewed.pk)
        raise Conflict(
            f"The stored evaluation is not what Runout {__version__} works out from the results, so it was made anew "
            "and nothing was signed. Read the report again, then sign."
        )


def _store_files(sign_off: SignOff, key: LabKey, signed: Signed, meaning: Meaning) -> str:
    """Store the content and, for an approval, the PDF, whose hash is the answer."""
    assert sign_off.content
    storage.store([sign_off.content.text.encode()])
    if meaning != Meaning.APPROVED:
        return ""
    issue = Issue(
        at=signed.at,
        history=sign_off.head,
        fingerprint=fingerprint(key.public),
        performed=as_printed(sign_off.performed) if sign_off.performed else None,
        approved=signed,
    )
    return storage.store([typeset(sign_off.content, issue)])[0]


def _signature(
    sign_off: SignOff, actor: User, key: LabKey, at: datetime, meaning: Meaning, declaration: str, report_sha256: str
) -> Signature:
    campaign, evaluation, content = sign_off.campaign, sign_off.evaluation, sign_off.content
    assert evaluation
    assert content
    shared: dict[str, Any] = {
        "revision": campaign.revision,
        "meaning": meaning.value,
        "signer_name": str(actor),
        "content_sha256": content.digest,
        "report_sha256": report_sha256,
    }
    statement = Statement(
        **shared,
        format="runout-signature",
        version=1,
        campaign=campaign.pk,
        code=campaign.code,
        declaration=declaration,
        signer=actor.pk,
        signed_at=timestamp(at),
        history=sign_off.head,
        lab_history=sign_off.lab_head,
        evaluation=evaluation.pk,
        evaluation_sha256=evaluation_digest(vars(evaluation)),
        countersigns=sha256_of(sign_off.performed.statement) if sign_off.performed else "",
    ).text()
    return Signature(
        **shared,
        campaign=campaign,
        evaluation=evaluation,
        signer=actor,
        signed_at=at,
        statement=statement,
        public_key=key.public,
        value=key.sign(statement.encode()),
    )


def _put_on_record(signature: Signature, campaign: Campaign) -> None:
    signature.save()
    approves, actor = signature.meaning == Meaning.APPROVED, signature.signer
    subject = report_number(campaign.code, campaign.revision)
    changes = [created(signature), update(campaign, status=Campaign.Status.APPROVED) if approves else None]
    event = record_event(
        APPROVED if approves else SIGNED, actor=actor, subject=subject, campaign=campaign, changes=changes
    )
    anchor = {
        "campaign": campaign.pk,
        "revision": signature.revision,
        "meaning": signature.meaning,
        "length": event.sequence,
        "head": event.hash,
        "statement_sha256": sha256_of(signature.statement),
    }
    record_event(ANCHORED, actor=actor, subject=subject, data=anchor)
