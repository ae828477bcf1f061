"""A campaign's reports as files: the approved ones from storage, byte for byte, and a draft made on the spot."""

import hashlib
from dataclasses import dataclass

from django.utils.text import slugify

from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.evidence.reports.pdf import Issue, Signed, typeset
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signing.statements import read_statement
from campaigns.evidence.signoff.findings import findings_at
from campaigns.evidence.signoff.standing import EVALUATING, NO_LAB_NAME, SignOff, sign_off_of
from campaigns.models import Campaign, Signature
from campaigns.workflow.queries.policy import signing_policy


@dataclass(frozen=True)
class Document:
    name: str
    data: bytes


def current_report(campaign: Campaign) -> Document:
    sign_off = sign_off_of(campaign)
    return approved_report(sign_off.approved) if sign_off.approved else draft_report(sign_off)


def approved_report(approval: Signature) -> Document:
    try:
        data = storage.path_of(approval.report_sha256).read_bytes()
    except OSError:
        data = b""
    if hashlib.sha256(data).hexdigest() != approval.report_sha256:
        raise Conflict(
            f"The approved report of revision {approval.revision} is missing from the data folder, or was altered "
            "there. Restore it from a backup."
        )
    return Document(file_name(approval.campaign, f"r{approval.revision}.pdf"), data)


def draft_report(sign_off: SignOff) -> Document:
    campaign, content = sign_off.campaign, sign_off.content
    if content is None:
        raise Conflict(f"{campaign} is approved, so it has no draft.")
    wording = {EVALUATING: "Its evaluation does not cover the latest change.", NO_LAB_NAME: ""}
    notes = [wording.get(obstacle, obstacle.partition(". ")[0].rstrip(".") + ".") for obstacle in sign_off.obstacles]
    issue = Issue(
        at=clock.now(),
        history=sign_off.head,
        zone=signing_policy().time_zone,
        fingerprint=lab_fingerprint() if sign_off.performed else "",
        performed=as_printed(sign_off.performed) if sign_off.performed else None,
        notes=[note for note in notes if note],
        findings=findings_at(sign_off).listed,
    )
    return Document(file_name(campaign, f"r{campaign.revision}-DRAFT.pdf"), typeset(content, issue))


def as_printed(signature: Signature) -> Signed:
    statement = read_statement(signature.statement)
    with_code = statement is not None and statement.second_factor is True
    return Signed(signature.signer_name, signature.signed_at, declaration_of(signature), with_code)


def declaration_of(signature: Signature) -> str:
    statement = read_statement(signature.statement)
    return statement.declaration if statement else ""


def file_name(campaign: Campaign, ending: str) -> str:
    """In letters that every system takes."""
    return f"{slugify(campaign.code).upper() or f'campaign-{campaign.pk}'}-{ending}"
