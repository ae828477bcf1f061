"""Signing, approving and revising a report, and the lab's name on it.

Each service takes a project in place of its `campaign` too, and then acts on all the campaigns of its report.

The slow steps (password, checks, typesetting) come before the transaction, which then checks that nothing has
changed meanwhile. So no rig waits for a report.
"""

from collections.abc import Iterable, Mapping, Sequence

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest

from analysis.messages import Message, sentences
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.evidence.reports.pdf import Signed
from campaigns.evidence.signing.keys import lab_key
from campaigns.evidence.signing.passwords import confirm_password
from campaigns.evidence.signing.people import hindrance
from campaigns.evidence.signoff.findings import answered, findings_at
from campaigns.evidence.signoff.recording import record_signatures, store_files
from campaigns.evidence.signoff.soundness import require_sound
from campaigns.evidence.signoff.standing import CHANGED, SignOff, head_of, sign_off_of
from campaigns.history.hashing import LAB_CHAIN, chain_name
from campaigns.history.writing import record_event, update
from campaigns.models import Campaign, Decision, LateFinding, Letterhead, Project, Role, Signature, User
from campaigns.workflow.queries.signatures import REVISED, SENT_BACK, Subject, undecided
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    lock,
    lock_lab,
    require_reason,
    require_role,
    require_unapproved,
    save_lab_change,
)
from campaigns.workflow.services.policy import fix_zone
from campaigns.workflow.services.second_factor import confirm_code

Meaning = Signature.Meaning

_STATUS = {
    "draft": Message("signoff.status_draft", "draft"),
    "running": Message("signoff.status_running", "running"),
    "completed": Message("signoff.status_completed", "completed"),
    "abandoned": Message("signoff.status_abandoned", "abandoned"),
}


def sign_as_performer(
    *,
    actor: User,
    campaign: Subject,
    content_sha256: str,
    password: str,
    code: str = "",
    request: HttpRequest | None = None,
) -> Signature:
    """`content_sha256` is that of the report which the signer saw. With a `request`, wrong passwords are counted."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    confirm_password(actor, password, request)
    return _sign(actor, campaign, Meaning.PERFORMED, content_sha256, code)


def approve_campaign(
    *,
    actor: User,
    campaign: Subject,
    content_sha256: str,
    password: str,
    code: str = "",
    answers: Mapping[str, str] | None = None,
    request: HttpRequest | None = None,
) -> Signature:
    """Countersign what the performer signed, issue the PDF, and lock the campaign. `answers` are by finding's key."""
    require_role(actor, Role.MANAGER)
    confirm_password(actor, password, request)
    return _sign(actor, campaign, Meaning.APPROVED, content_sha256, code, answers or {})


@transaction.atomic
def send_back(*, actor: User, campaign: Subject, comment: str) -> Subject:
    """Instead of approving. The performer's signature stays on record, but the report needs a new one."""
    require_role(actor, Role.MANAGER)
    comment, sign_off = require_reason(comment, field="comment"), _locked(campaign)
    if sign_off.approved:
        require_unapproved(sign_off.campaigns[0])
    if (done := sign_off.sent_back) and (done.actor_id, done.reason) == (actor.pk, comment):
        return campaign
    if not sign_off.performed:
        raise Conflict(
            Message("signoff.not_waiting", "This report does not wait for approval, so it cannot be sent back.")
        )
    for one in sign_off.campaigns:
        record_event(SENT_BACK, actor=actor, subject=sign_off.number, campaign=one, reason=comment)
    return campaign


@transaction.atomic
def let_report_stand(*, actor: User, campaign: Subject, findings: Sequence[int], reason: str) -> Subject:
    """Decide that the trouble with these ids, found after approval, leaves the report as it is."""
    require_role(actor, Role.MANAGER)
    reason, covered = require_reason(reason), _locked(campaign).campaigns
    lock_lab()
    same = Decision.objects.filter(finding__approval__campaign__in=covered, decided_by=actor, reason=reason)
    waiting = undecided().filter(approval__campaign__in=covered)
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
def open_revision(*, actor: User, campaign: Subject, reason: str) -> Subject:
    """Unlock every campaign of an approved report. That report stays as it is, and the next one names it."""
    require_role(actor, Role.MANAGER)
    reason, sign_off = require_reason(reason), _locked(campaign)
    if not sign_off.approved:
        last = sign_off.campaigns[0].events.order_by("sequence").last() if sign_off.parts else None
        if last and (last.action, last.actor_id, last.reason) == (REVISED, actor.pk, reason):
            return sign_off.subject
        raise Conflict(_not_approved(sign_off.subject))
    lock_lab()
    _decide(actor, undecided().filter(approval__campaign__in=sign_off.campaigns), reason, report_stands=False)
    data = {"replaces": sign_off.number}
    for one in sign_off.campaigns:
        change = update(one, status=Campaign.Status.COMPLETED, revision=one.revision + 1)
        record_event(REVISED, actor=actor, subject=one, campaign=one, reason=reason, changes=[change], data=data)
    return lock(campaign)


def _not_approved(subject: Subject) -> str:
    if isinstance(subject, Project):
        return Message(
            "signoff.project_not_approved",
            "The report of {project} is not approved, so it needs no new revision to change.",
            project=subject,
        )
    return Message(
        "signoff.not_approved",
        "{campaign} is {status}. Only an approved campaign needs a new revision to change.",
        campaign=subject,
        status=_STATUS.get(subject.status, subject.status),
    )


def _locked(subject: Subject) -> SignOff:
    _lock(subject)
    return sign_off_of(subject)


def _lock(subject: Subject) -> None:
    """A project before its campaigns. One campaign of a project may be signed with the others, so it locks them all."""
    project = subject if isinstance(subject, Project) else Project.objects.filter(campaigns=subject).first()
    for campaign in lock(project).campaigns.order_by("pk") if project else [subject]:
        lock(campaign)


@transaction.atomic
def set_letterhead(*, actor: User, name: str, address: str = "", accreditation: str | None = None) -> Letterhead:
    """Without an `accreditation`, the present one stays."""
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    values = {"name": name.strip(), "address": address.replace("\r\n", "\n").strip()}
    values |= {} if accreditation is None else {"accreditation": accreditation.strip()}
    lock_lab()
    fix_zone()
    if present := Letterhead.objects.first():
        return save_lab_change(*begin_lab_change(present, values), "letterhead.changed", actor=actor)
    return add_to_lab(Letterhead(**values), "letterhead.changed", actor=actor)


def _sign(
    actor: User,
    subject: Subject,
    meaning: Meaning,
    seen: str,
    code: str,
    answers: Mapping[str, str] | None = None,
) -> Signature:
    sign_off, actor, at = sign_off_of(subject), User.objects.get(pk=actor.pk), clock.now()
    if sign_off.subject != subject:
        raise Conflict(
            Message(
                "signoff.with_project",
                "{campaign} is signed with the project {project}. Go on in that project's report.",
                campaign=subject,
                project=sign_off.subject,
            )
        )
    if given := _given_already(sign_off, actor, meaning, seen):
        return given
    declaration = _declaration(sign_off, actor, meaning, seen)
    shown = findings_at(sign_off, actor, at).listed
    findings = shown if answers is None else answered(shown, answers)
    if actor.has_second_factor:  # Last, so that a refusal for anything else does not spend the code.
        confirm_code(actor, code)
    require_sound(sign_off, actor)
    key, signed = lab_key(), Signed(str(actor), at, declaration, actor.has_second_factor)
    report_sha256 = store_files(sign_off, key, signed, meaning, findings)
    with transaction.atomic():
        _lock(subject)
        lock_lab()
        if _has_moved(sign_off):
            # A double click, a change to the campaign, or a change elsewhere in the lab that may not touch the report.
            printed_head, sign_off = sign_off.history, sign_off_of(subject)
            if given := _given_already(sign_off, actor, meaning, seen):
                return given
            actor.refresh_from_db()
            now = (_declaration(sign_off, actor, meaning, seen), findings_at(sign_off, actor, at).listed)
            if (*now, sign_off.history) != (declaration, shown, printed_head):
                raise Conflict(CHANGED)
        signature = record_signatures(sign_off, actor, key, signed, meaning, findings, report_sha256)
        fix_zone()
    return signature


def _has_moved(sign_off: SignOff) -> bool:
    """A project is always read again: a campaign that joins it leaves no trace in the others' histories."""
    if sign_off.project:
        return True
    return (head_of(chain_name(sign_off.subject.pk)), head_of(LAB_CHAIN)) != (sign_off.history, sign_off.lab_head)


def _given_already(sign_off: SignOff, actor: User, meaning: Meaning, seen: str) -> Signature | None:
    given = sign_off.approved if meaning == Meaning.APPROVED else sign_off.performed
    return given if given and (given.signer_id, given.content_sha256) == (actor.pk, seen) else None


def _declaration(sign_off: SignOff, actor: User, meaning: Meaning, seen: str) -> str:
    """What this person would declare, or else the reason why they cannot sign now."""
    if sign_off.approved:
        raise Conflict(
            Message(
                "signoff.locked",
                "{campaign} was approved by {signer_name}, and is locked.",
                campaign=sign_off.subject,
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
            Message(
                "signoff.not_project_performer", "Only someone who performed tests of this project can sign for them."
            )
            if sign_off.project
            else Message(
                "signoff.not_performer", "Only someone who performed tests of this campaign can sign for them."
            )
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
