"""Reports as files: the approved ones from storage, byte for byte, and a draft made on the spot."""

from dataclasses import dataclass

from django.utils.text import slugify

from analysis.messages import Joined, Message
from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.evidence.reports.pdf import Issue, Signed, typeset
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signing.statements import read_statement
from campaigns.evidence.signoff.findings import findings_at, stated_words
from campaigns.evidence.signoff.standing import (
    EVALUATING,
    NO_LAB_NAME,
    SignOff,
    content_in,
    sign_off_of,
    with_comparison,
)
from campaigns.models import ReportLayout, Signature
from campaigns.presentation.catalogues import ENGLISH, name_of
from campaigns.workflow.findings.projects import named
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.queries.signatures import Subject


@dataclass(frozen=True)
class Document:
    name: str
    data: bytes


def current_report(subject: Subject, language: str = "") -> Document:
    """A draft can be had in another language than its own, for a signer to read."""
    sign_off = sign_off_of(subject)
    return approved_report(sign_off.approved) if sign_off.approved else draft_report(sign_off, language)


def approved_report(approval: Signature) -> Document:
    if (data := storage.read_intact(approval.report_sha256)) is None:
        raise Conflict(
            Message(
                "signoff.pdf_altered",
                "The approved report of revision {revision} is missing from the data folder, or was altered there. "
                "Restore it from a backup.",
                revision=approval.report_revision,
            )
        )
    return Document(file_name(approval.subject, f"r{approval.report_revision}.pdf"), data)


def draft_report(sign_off: SignOff, language: str = "") -> Document:
    sign_off = with_comparison(sign_off)
    subject, content = sign_off.subject, sign_off.content
    if content is None:
        raise Conflict(Message("signoff.no_draft", "{campaign} is approved, so it has no draft.", campaign=subject))
    notes = [_note(obstacle) for obstacle in sign_off.obstacles if obstacle is not NO_LAB_NAME]
    own, ending = content.language or ENGLISH, "DRAFT"
    if language and language != own:
        copy = Message(
            "signoff.copy", "This copy is only for reading. Language of the report: {own}.", own=name_of(own)
        )
        notes, ending = [copy, *notes], f"DRAFT-{language}"
    issue = Issue(
        at=clock.now(),
        history=sign_off.history,
        zone=signing_policy().time_zone,
        fingerprint=lab_fingerprint() if sign_off.performed else "",
        performed=as_printed(sign_off.performed) if sign_off.performed else None,
        notes=notes,
        findings=findings_at(sign_off).listed,
    )
    return Document(file_name(subject, f"r{sign_off.revision}-{ending}.pdf"), typeset(content, issue, language))


def preview(layout: ReportLayout, subject: Subject) -> Document:
    """A draft in a layout that need not be saved. Nothing is stored."""
    note = Message("layout.is_preview", "It only shows a layout.")
    issue = Issue(at=clock.now(), history={}, zone=signing_policy().time_zone, notes=[note])
    return Document(file_name(subject, "preview.pdf"), typeset(content_in(layout, subject), issue))


def _note(obstacle: str) -> str:
    """What is in the way, without the advice that the page adds."""
    if obstacle is EVALUATING:
        return Message("signoff.draft_outdated", "Its evaluation does not cover the latest change.")
    if not isinstance(obstacle, Joined):
        return obstacle
    first, last = obstacle.parts[0], obstacle.parts[-1]
    return first if obstacle.separator == " " else named([first], _note(last))


def as_printed(signature: Signature) -> Signed:
    statement = read_statement(signature.statement)
    with_code = statement is not None and statement.second_factor is True
    return Signed(signature.signer_name, signature.signed_at, declaration_of(signature), with_code)


def declaration_of(signature: Signature) -> str:
    return stated_words(signature).get("declaration", "")


def file_name(subject: Subject, ending: str) -> str:
    """In letters that every system takes."""
    return f"{slugify(subject.code).upper() or f'{subject._meta.model_name}-{subject.pk}'}-{ending}"
