"""The report and the evidence archive as downloads. Everyone who is signed in may have them."""

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_GET

from analysis.messages import translate
from campaigns.base.errors import Conflict
from campaigns.server.traffic.routes import heavy
from campaigns.web.downloads import evidence_response, report_response
from campaigns.web.pages.common import actor, get_campaign


@heavy()
@require_GET
def report(request: HttpRequest, pk: int, revision: int | None = None) -> HttpResponseBase:
    try:
        return report_response(get_campaign(pk), revision)
    except Conflict as conflict:
        messages.error(request, translate(str(conflict)))
        return redirect("campaign-report", pk)


@heavy()
@require_GET
def evidence(request: HttpRequest, pk: int) -> HttpResponseBase:
    try:
        return evidence_response(get_campaign(pk), actor(request))
    except Conflict as conflict:
        messages.error(request, translate(str(conflict)))
        return redirect("campaign-report", pk)
