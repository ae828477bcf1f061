"""Signing, approving and revising a campaign's report, and the lab's name on it.

The slow steps (password, checks, typesetting) come before the transaction, which then checks that nothing has
changed meanwhile. So no rig waits for a report.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest

from analysis import __version__
from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.stored_messages import messages_of
from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.replay import mismatches_between
from campaigns.evidence.audit.verification import verify_campaign
from campaigns.evidence.reports.content import report_number
from campaigns.evidence.reports.pdf import Issue, Signed, typeset
from campaigns.evidence.signing.keys import LabKey, lab_key
from campaigns.evidence.signing.passwords import confirm_code, confirm_password
from campaigns.evidence.signing.people import hindrance
from campaigns.evidence.signing.statements import (
    ANCHORED,
    StatedFinding,
    Statement,
    evaluation_digest,
    fingerprint,
    sha256_of,
)
from campaigns.evidence.signoff.documents import as_printed
from campaigns.evidence.signoff.findings import answered, findings_at
from campaigns.evidence.signoff.standing import SignOff, head_of, sign_off_of
from campaigns.history.hashing import LAB_CHAIN, chain_name, timestamp
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Decision, LateFinding, Letterhead, Role, Signature, User
from campaigns.workflow.findings.finding import Finding
from campaigns.workflow.jobs.work import run_evaluation
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.queries.signatures import APPROVED, REVISED, SENT_BACK, SIGNED, undecided
from campaigns.workflow.rules import can_recompute, evaluate_with, options_for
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
from campaigns.workflow.services.policy import fix_zone
from campaigns.workflow.services.progress import renew

Meaning = Signature.Meaning

CHANGED = Message(
    "signoff.changed", "The report has changed since you opened it, so nothing was signed. Read it again, then sign."
)
_STATUS = {
    "draft": Message("signoff.status_draft", "draft"),
    "running": Message("signoff.status_running", "running"),
    "completed": Message("signoff.status_completed", "completed"),
    "abandoned": Message("signoff.status_abandoned", "abandoned"),
}


def sign_as_performer(
    *,
    actor: User,
    campaign: Campaign,
    content_sha256: str,
    password: str,
    code: str = "",
    request: HttpRequest | None = None,
) -> Signature:
    """`content_sha256` is that of the report which the signer saw. With a `request`, wrong guesses are counted."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    confirm_password(actor, password, request)
    return _sign(actor, campaign, Meaning.PERFORMED, content_sha256, code, request)


def approve_campaign(
    *,
    actor: User,
    campaign: Campaign,
    content_sha256: str,
    password: str,
    code: str = "",
    answers: Mapping[str, str] | None = None,
    request: HttpRequest | None = None,
) -> Signature:
    """Countersign what the performer signed, issue the PDF, and lock the campaign. `answers` are by finding's key."""
    require_role(actor, Role.MANAGER)
    confirm_password(actor, password, request)
    return _sign(actor, campaign, Meaning.APPROVED, content_sha256, code, request, answers or {})


@transaction.atomic
def send_back(*, actor: User, campaign: Campaign, comment: str) -> Campaign:
    """Instead of approving. The performer's signature stays on record, but the report needs a new one."""
    require_role(actor, Role.MANAGER)
    comment, campaign = require_reason(comment, field="comment"), lock_unapproved(campaign)
    sign_off = sign_off_of(campaign)
    if (done := sign_off.sent_back) and (done.actor_id, done.reason) == (actor.pk, comment):
        return campaign
    if not sign_off.performed:
        raise Conflict(
            Message("signoff.not_waiting", "This report does not wait for approval, so it cannot be sent back.")
        )
    subject = report_number(campaign.code, campaign.revision)
    record_event(SENT_BACK, actor=actor, subject=subject, campaign=campaign, reason=comment)
    return campaign


@transaction.atomic
def let_report_stand(*, actor: User, campaign: Campaign, findings: Sequence[int], reason: str) -> Campaign:
    """Decide that the trouble with these ids, found after approval, leaves the report as it is."""
    require_role(actor, Role.MANAGER)
    reason, campaign = require_reason(reason), lock(campaign)
    lock_lab()
    same = Decision.objects.filter(finding__approval__campaign=campaign, decided_by=actor, reason=reason)
    waiting = undecided().filter(approval__campaign=campaign)
    if not findings or set(findings) - {*waiting.values_list("pk", flat=True), *same.values_list("finding", flat=True)}:
        raise Conflict(
            Message("signoff.other_decision", "This is not what waits for a decision now. Read the findings again.")
        )
    _decide(actor, waiting.filter(pk__in=findings), reason, report_stands=True)
    return campaign


def _decide(actor: User, findings: Iterable[LateFinding], reason: str, *, report_stands: bool) -> None:
    for finding in findings:
        decision = Decision(
            finding=finding,
            report_stands=report_stands,
            reason=reason,
            decided_by=actor,
            decided_by_name=str(actor),
            decided_at=clock.now(),
        )
        add_to_lab(decision, "finding.decided", actor=actor, subject=finding.approval.campaign)


@transaction.atomic
def open_revision(*, actor: User, campaign: Campaign, reason: str) -> Campaign:
    """Unlock an approved campaign. Its approved report stays as it is, and the next one names it."""
    require_role(actor, Role.MANAGER)
    reason, campaign = require_reason(reason), lock(campaign)
    if campaign.status != Campaign.Status.APPROVED:
        last = campaign.events.order_by("sequence").last()
        if last and (last.action, last.actor_id, last.reason) == (REVISED, actor.pk, reason):
            return campaign
        raise Conflict(
            Message(
                "signoff.not_approved",
                "{campaign} is {status}. Only an approved campaign needs a new revision to change.",
                campaign=campaign,
                status=_STATUS.get(campaign.status, campaign.status),
            )
        )
    lock_lab()
    _decide(actor, undecided().filter(approval__campaign=campaign), reason, report_stands=False)
    data = {"replaces": report_number(campaign.code, campaign.revision)}
    change = update(campaign, status=Campaign.Status.COMPLETED, revision=campaign.revision + 1)
    record_event(REVISED, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=[change], data=data)
    return campaign


@transaction.atomic
def set_letterhead(*, actor: User, name: str, address: str = "") -> Letterhead:
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    values = {"name": name.strip(), "address": address.replace("\r\n", "\n").strip()}
    lock_lab()
    fix_zone()
    if present := Letterhead.objects.first():
        return save_lab_change(*begin_lab_change(present, values), "letterhead.changed", actor=actor)
    return add_to_lab(Letterhead(**values), "letterhead.changed", actor=actor)


def _sign(
    actor: User,
    campaign: Campaign,
    meaning: Meaning,
    seen: str,
    code: str,
    request: HttpRequest | None,
    answers: Mapping[str, str] | None = None,
) -> Signature:
    sign_off, actor, at = sign_off_of(campaign), User.objects.get(pk=actor.pk), clock.now()
    if given := _given_already(sign_off, actor, meaning, seen):
        return given
    declaration = _declaration(sign_off, actor, meaning, seen)
    shown = findings_at(sign_off, actor, at).listed
    findings = shown if answers is None else answered(shown, answers)
    if actor.has_second_factor:  # Last, so that a refusal for anything else does not spend the code.
        confirm_code(actor, code, request)
    _require_intact(sign_off.campaign)
    if meaning == Meaning.PERFORMED:
        _require_reproducible(sign_off, actor)
    key, signed = lab_key(), Signed(str(actor), at, declaration, actor.has_second_factor)
    report_sha256 = _store_files(sign_off, key, signed, meaning, findings)
    with transaction.atomic():
        campaign = lock(campaign)
        lock_lab()
        if (head_of(chain_name(campaign.pk)), head_of(LAB_CHAIN)) != (sign_off.head, sign_off.lab_head):
            # A double click, a change to the campaign, or a change elsewhere in the lab that may not touch the report.
            printed_head, sign_off = sign_off.head, sign_off_of(campaign)
            if given := _given_already(sign_off, actor, meaning, seen):
                return given
            actor.refresh_from_db()
            now = (_declaration(sign_off, actor, meaning, seen), sign_off.head, findings_at(sign_off, actor, at).listed)
            if now != (declaration, printed_head, shown):
                raise Conflict(CHANGED)
        signature = _signature(sign_off, actor, key, signed, meaning, findings, report_sha256)
        _put_on_record(signature, campaign)
        fix_zone()
    return signature


def _given_already(sign_off: SignOff, actor: User, meaning: Meaning, seen: str) -> Signature | None:
    given = sign_off.approved if meaning == Meaning.APPROVED else sign_off.performed
    return given if given and (given.signer_id, given.content_sha256) == (actor.pk, seen) else None


def _declaration(sign_off: SignOff, actor: User, meaning: Meaning, seen: str) -> str:
    """What this person would declare, or else the reason why they cannot sign now."""
    campaign = sign_off.campaign
    if sign_off.approved:
        raise Conflict(
            Message(
                "signoff.locked",
                "{campaign} was approved by {signer_name}, and is locked.",
                campaign=campaign,
                signer_name=sign_off.approved.signer_name,
            )
        )
    if meaning == Meaning.APPROVED and actor not in sign_off.signers.approvers:
        raise PermissionDenied(
            Message(
                "signoff.own_tests", "Nobody approves their own tests. This needs a manager who performed none of them."
            )
        )
    if sign_off.obstacles:
        raise Conflict(sentences(*sign_off.obstacles))
    if meaning == Meaning.PERFORMED and actor not in sign_off.signers.performers:
        raise PermissionDenied(
            Message("signoff.not_performer", "Only someone who performed tests of this campaign can sign for them.")
        )
    if meaning == Meaning.PERFORMED and sign_off.performed:
        raise Conflict(
            Message(
                "signoff.signed_already",
                "{signer_name} has signed as the performer already.",
                signer_name=sign_off.performed.signer_name,
            )
        )
    if meaning == Meaning.APPROVED and not sign_off.performed:
        changed = Message(
            "signoff.lapsed", "The report has changed since the performer signed it, so they must sign again."
        )
        raise Conflict(
            changed if sign_off.lapsed else Message("signoff.performer_first", "The performer must sign first.")
        )
    if seen != sign_off.content_sha256:
        raise Conflict(CHANGED)
    if first := hindrance(actor):
        raise Conflict(first)
    return sign_off.next_signers[actor]


def _require_intact(campaign: Campaign) -> None:
    if findings := verify_campaign(campaign).findings:
        refusal = Message("signoff.not_intact", "The history does not verify, so nothing can be signed.")
        more = Plural(
            "signoff.more_alterations",
            "The verification found {n} more.",
            "The verification found {n} more.",
            len(findings) - 1,
        )
        raise Conflict(sentences(refusal, str(findings[0]), more if findings[1:] else ""))


def _require_reproducible(sign_off: SignOff, actor: User) -> None:
    """A seal shows that an evaluation is unaltered. Working it out again shows that it follows from the results."""
    campaign, stored = sign_off.campaign, sign_off.evaluation
    assert stored
    if not can_recompute(stored):
        return
    options = options_for(campaign, campaign.observations())
    answer = evaluate_with(evaluator_of(campaign), campaign.evaluated_observations(), options)
    if any(mismatches_between(stored.numbers, plain(answer.numbers), "")):
        with transaction.atomic():
            renewed = renew(lock_unapproved(campaign), actor=actor)
        run_evaluation(renewed.pk)
        raise Conflict(
            Message(
                "signoff.evaluated_anew",
                "The stored evaluation is not what Runout {version} works out from the results, so it was made anew "
                "and nothing was signed. Read the report again, then sign.",
                version=__version__,
            )
        )


def _store_files(sign_off: SignOff, key: LabKey, signed: Signed, meaning: Meaning, findings: Sequence[Finding]) -> str:
    """Store the content and, for an approval, the PDF, whose hash is the answer."""
    assert sign_off.content
    storage.store([sign_off.content.text.encode()])
    if meaning != Meaning.APPROVED:
        return ""
    issue = Issue(
        at=signed.at,
        history=sign_off.head,
        zone=signing_policy().time_zone,
        fingerprint=fingerprint(key.public),
        performed=as_printed(sign_off.performed) if sign_off.performed else None,
        approved=signed,
        findings=findings,
    )
    return storage.store([typeset(sign_off.content, issue)])[0]


def _signature(
    sign_off: SignOff,
    actor: User,
    key: LabKey,
    signed: Signed,
    meaning: Meaning,
    findings: Sequence[Finding],
    report_sha256: str,
) -> Signature:
    campaign, evaluation, content = sign_off.campaign, sign_off.evaluation, sign_off.content
    assert evaluation
    assert content
    shared: dict[str, Any] = {
        "revision": campaign.revision,
        "meaning": meaning.value,
        "signer_name": signed.name,
        "content_sha256": content.digest,
        "report_sha256": report_sha256,
    }
    statement = Statement(
        **shared,
        format="runout-signature",
        version=2,
        campaign=campaign.pk,
        code=campaign.code,
        declaration=signed.declaration,
        signer=actor.pk,
        signed_at=timestamp(signed.at),
        history=sign_off.head,
        lab_history=sign_off.lab_head,
        evaluation=evaluation.pk,
        evaluation_sha256=evaluation_digest(vars(evaluation)),
        countersigns=sha256_of(sign_off.performed.statement) if sign_off.performed else "",
        findings=[StatedFinding(one.kind, one.text, one.grave, one.answer) for one in findings],
        second_factor=signed.second_factor,
    ).text()
    return Signature(
        **shared,
        campaign=campaign,
        evaluation=evaluation,
        signer=actor,
        signed_at=signed.at,
        statement=statement,
        messages=messages_of(plain({"declaration": signed.declaration, "findings": findings})),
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
