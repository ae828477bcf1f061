"""Making a signature: the files that it signs, a statement for each campaign, and the events that record them."""

from collections.abc import Sequence
from typing import Any

import msgspec

from analysis.plain import plain
from analysis.stored_messages import messages_of
from campaigns.base import storage
from campaigns.evidence.reports.pdf import Issue, Signed, typeset
from campaigns.evidence.signing.certificates import certificate_in_force
from campaigns.evidence.signing.keys import LabKey
from campaigns.evidence.signing.statements import (
    ANCHORED,
    CoveredCampaign,
    StatedFinding,
    StatedProject,
    Statement,
    evaluation_digest,
    fingerprint,
    sha256_of,
)
from campaigns.evidence.signoff.documents import as_printed
from campaigns.evidence.signoff.standing import Part, SignOff, head_of
from campaigns.history.hashing import LAB_CHAIN, timestamp
from campaigns.history.writing import created, record_event, update
from campaigns.models import Campaign, Signature, User
from campaigns.workflow.findings.finding import Finding
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.queries.signatures import APPROVED, SIGNED

Meaning = Signature.Meaning


def store_files(sign_off: SignOff, key: LabKey, signed: Signed, meaning: Meaning, findings: Sequence[Finding]) -> str:
    """Store the content and, for an approval, the signed PDF, whose hash is the answer."""
    assert sign_off.content
    storage.store([sign_off.content.text.encode()])
    if meaning != Meaning.APPROVED:
        return ""
    issue = Issue(
        at=signed.at,
        history=sign_off.history,
        zone=signing_policy().time_zone,
        fingerprint=fingerprint(key.public),
        performed=as_printed(sign_off.performed) if sign_off.performed else None,
        approved=signed,
        findings=findings,
        certificate=certificate_in_force(sign_off.content.lab_name),
    )
    return storage.store([typeset(sign_off.content, issue)])[0]


def record_signatures(
    sign_off: SignOff,
    actor: User,
    key: LabKey,
    signed: Signed,
    meaning: Meaning,
    findings: Sequence[Finding],
    report_sha256: str,
) -> Signature:
    """One for each campaign, of which the first is the answer. The caller holds the locks."""
    made = []
    for part in sign_off.parts:
        made.append(_signature(sign_off, part, actor, key, signed, meaning, findings, report_sha256))
        _put_on_record(made[-1], sign_off.number)
    return made[0]


def _stated_project(sign_off: SignOff) -> StatedProject | msgspec.UnsetType:
    if not sign_off.project:
        return msgspec.UNSET
    covered = [CoveredCampaign(p.campaign.pk, p.campaign.code, p.campaign.revision, p.head) for p in sign_off.parts]
    return StatedProject(sign_off.project.pk, sign_off.project.code, sign_off.revision, covered)


def _signature(
    sign_off: SignOff,
    part: Part,
    actor: User,
    key: LabKey,
    signed: Signed,
    meaning: Meaning,
    findings: Sequence[Finding],
    report_sha256: str,
) -> Signature:
    campaign, evaluation, content = part.campaign, part.evaluation, sign_off.content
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
        version=3 if sign_off.project else 2,
        campaign=campaign.pk,
        code=campaign.code,
        declaration=signed.declaration,
        signer=actor.pk,
        signed_at=timestamp(signed.at),
        history=part.head,
        lab_history=head_of(LAB_CHAIN),  # Its own anchor follows this, so its archive can prove it.
        evaluation=evaluation.pk,
        evaluation_sha256=evaluation_digest(vars(evaluation)),
        countersigns=sha256_of(part.performed.statement) if sign_off.performed and part.performed else "",
        findings=[StatedFinding(one.kind, one.text, one.grave, one.answer) for one in findings],
        second_factor=signed.second_factor,
        project=_stated_project(sign_off),
    ).text()
    return Signature(
        **shared,
        campaign=campaign,
        project=sign_off.project,
        project_revision=sign_off.revision if sign_off.project else None,
        evaluation=evaluation,
        signer=actor,
        signed_at=signed.at,
        statement=statement,
        messages=messages_of(plain({"declaration": signed.declaration, "findings": findings})),
        public_key=key.public,
        value=key.sign(statement.encode()),
    )


def _put_on_record(signature: Signature, subject: str) -> None:
    signature.save()
    approves, actor = signature.meaning == Meaning.APPROVED, signature.signer
    campaign = signature.campaign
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
