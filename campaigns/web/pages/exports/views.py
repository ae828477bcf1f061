"""A campaign's Export tab, open to everyone who may read the campaign."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from campaigns.evidence.exports import Exports
from campaigns.server.traffic.routes import heavy
from campaigns.web.pages.common import get_campaign


@require_GET
def export(request: HttpRequest, pk: int) -> HttpResponse:
    exports = Exports(get_campaign(pk))
    return render(request, "imports/export.html", {"campaign": exports.campaign, "tab": "export", "exports": exports})


@heavy()
@require_GET
def download(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    return Exports(get_campaign(pk)).download(name)
