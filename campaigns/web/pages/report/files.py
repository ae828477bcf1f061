"""The report and the evidence archive as downloads. Everyone who is signed in may have them."""

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_GET

from analysis.messages import translate
from campaigns.base.errors import Conflict
from campaigns.base.languages import first_installed
from campaigns.server.traffic.routes import heavy
from campaigns.web.downloads import evidence_response, report_response
from campaigns.web.pages.common import actor
from campaigns.web.pages.report.subjects import get_subject


@heavy()
@require_GET
def report(request: HttpRequest, of: str, pk: int, revision: int | None = None) -> HttpResponseBase:
    language = first_installed(request.GET.get("language", ""), otherwise="")
    try:
        return report_response(get_subject(of, pk), revision, language)
    except Conflict as conflict:
        messages.error(request, translate(str(conflict)))
        return redirect(f"{of}-report", pk)


@heavy()
@require_GET
def evidence(request: HttpRequest, of: str, pk: int) -> HttpResponseBase:
    try:
        return evidence_response(get_subject(of, pk), actor(request))
    except Conflict as conflict:
        messages.error(request, translate(str(conflict)))
        return redirect(f"{of}-report", pk)
