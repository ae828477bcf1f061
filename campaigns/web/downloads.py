"""Files as responses, alike in pages and API."""

import io

from django.http import FileResponse, Http404, HttpResponse

from analysis.messages import Message
from campaigns.base import storage
from campaigns.evidence.archive.writing import evidence_archive
from campaigns.evidence.signoff.documents import Document, approved_report, current_report, file_name
from campaigns.models import Attachment, User
from campaigns.tables.designer_files import DESIGNER_FILES, Numbers
from campaigns.workflow.queries.signatures import Subject, issued_reports, revision_of


def report_response(subject: Subject, revision: int | None, language: str = "") -> FileResponse:
    """The approved report of that revision, or without one the present report."""
    if revision is None:
        document = current_report(subject, language)
    elif approval := issued_reports(subject).get(revision):
        document = approved_report(approval)
    else:
        raise Http404
    return pdf_response(document)


def pdf_response(document: Document) -> FileResponse:
    # The pages' policy would forbid the plug-in with which some browsers show a PDF.
    headers = {"Cache-Control": "no-store", "Content-Security-Policy": "script-src 'none'; frame-ancestors 'none'"}
    return FileResponse(
        io.BytesIO(document.data), filename=document.name, content_type="application/pdf", headers=headers
    )


def evidence_response(subject: Subject, user: User) -> FileResponse:
    return FileResponse(
        evidence_archive(subject, made_by=user),
        as_attachment=True,
        filename=file_name(subject, f"r{revision_of(subject)}-evidence.zip"),
        content_type="application/zip",
        headers={"Cache-Control": "no-store"},
    )


def designer_response(name: str, numbers: Numbers) -> HttpResponse:
    """One of `DESIGNER_FILES`, from an evaluation that is not stored."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    kind = "application/json" if name.endswith(".json") else "text/csv"
    return HttpResponse(DESIGNER_FILES[name].content(numbers), content_type=kind, headers=headers)


def file_response(attachment: Attachment) -> FileResponse:
    """Only pictures are shown in the browser. Anything else is a download, so that it cannot act as a page."""
    try:
        file = storage.path_of(attachment.sha256).open("rb")
    except FileNotFoundError as error:
        raise Http404(Message("request.file_missing", "The file is missing from the data folder.")) from error
    content_type = None if attachment.is_picture else "application/octet-stream"
    response = FileResponse(
        file, as_attachment=not attachment.is_picture, filename=attachment.name, content_type=content_type
    )
    response["Content-Security-Policy"] = "default-src 'none'; sandbox"
    return response
