"""The report and the evidence archive as downloads. Everyone who is signed in may have them."""

import io

from django.contrib import messages
from django.http import FileResponse, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_GET

from campaigns.archive.writing import evidence_archive
from campaigns.errors import Conflict
from campaigns.models import Campaign, Signature, User
from campaigns.pages.common import actor, get_campaign
from campaigns.reports.documents import approved_report, current_report, file_name


@require_GET
def report(request: HttpRequest, pk: int, revision: int | None = None) -> HttpResponseBase:
    try:
        return report_response(get_campaign(pk), revision)
    except Conflict as conflict:
        messages.error(request, str(conflict))
        return redirect("campaign-report", pk)


@require_GET
def evidence(request: HttpRequest, pk: int) -> HttpResponseBase:
    try:
        return evidence_response(get_campaign(pk), actor(request))
    except Conflict as conflict:
        messages.error(request, str(conflict))
        return redirect("campaign-report", pk)


def report_response(campaign: Campaign, revision: int | None) -> FileResponse:
    """The approved report of that revision, or without one the present report."""
    if revision is None:
        document = current_report(campaign)
    else:
        approvals = campaign.signatures.filter(meaning=Signature.Meaning.APPROVED)
        document = approved_report(get_object_or_404(approvals, revision=revision))
    # The pages' policy would forbid the plug-in with which some browsers show a PDF.
    headers = {"Cache-Control": "no-store", "Content-Security-Policy": "script-src 'none'; frame-ancestors 'none'"}
    return FileResponse(
        io.BytesIO(document.data), filename=document.name, content_type="application/pdf", headers=headers
    )


def evidence_response(campaign: Campaign, user: User) -> FileResponse:
    return FileResponse(
        evidence_archive(campaign, made_by=user),
        as_attachment=True,
        filename=file_name(campaign, f"r{campaign.revision}-evidence.zip"),
        content_type="application/zip",
        headers={"Cache-Control": "no-store"},
    )
