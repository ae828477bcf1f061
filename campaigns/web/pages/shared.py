"""Small routes that many pages use: a chart's picture, a study's progress, the echo of a typed number."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST
from django_htmx.http import HttpResponseClientRefresh

from analysis.messages import Message, translate
from analysis.plain import plain
from analysis.wording import exact, number
from campaigns.base import charts
from campaigns.base.errors import Conflict
from campaigns.models import Study
from campaigns.server.traffic.routes import heavy
from campaigns.web.pages.common import actor, links_to
from campaigns.web.pages.parts.saved import address_to_change
from campaigns.workflow.inputs.fields import NumberField, WholeField
from campaigns.workflow.queries.saved import changed_sources_of
from campaigns.workflow.services.studies import cancel_study

KEPT_A_WEEK = "private, max-age=604800, immutable"
PICTURE_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


@heavy("charts", when="undrawn")
@require_GET
def chart(request: HttpRequest, key: str, format: Any) -> HttpResponse:
    picture = charts.picture(key, format, narrow="narrow" in request.GET)
    if picture is None:
        raise Http404
    headers = {
        "Cache-Control": KEPT_A_WEEK,
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
    }
    return HttpResponse(picture, content_type=PICTURE_TYPES[format], headers=headers)


@heavy("charts", when="undrawn")
@require_GET
def chart_tests(request: HttpRequest, key: str) -> HttpResponse:
    spots = charts.spots_in(key, narrow="narrow" in request.GET)
    if spots is None:
        raise Http404
    return JsonResponse({"spots": translate(plain(spots))}, headers={"Cache-Control": KEPT_A_WEEK})


@require_GET
def echo(request: HttpRequest) -> HttpResponse:
    try:
        value = (WholeField if "whole" in request.GET else NumberField)().to_python(request.GET.get("text"))
        text = "" if value is None else Message("page.read_as", "Read as {value}", value=exact(value))
        if value and value >= 1e6:
            text = Message(
                "page.read_as_millions",
                "Read as {value} ({millions} million)",
                value=exact(value),
                millions=number(value / 1000000.0, 3),
            )
    except ValidationError as error:
        text = error.messages[0]
    return HttpResponse(translate(text), content_type="text/plain; charset=utf-8")


@require_GET
def study(request: HttpRequest, pk: int) -> HttpResponse:
    """A kind of study adds to the page with a template studies/KIND.html that extends shared/study.html."""
    shown = get_object_or_404(Study, pk=pk)
    if getattr(request, "htmx", False):
        if not shown.is_unfinished:
            return HttpResponseClientRefresh()
        return render(request, "shared/study_progress.html", {"study": shown})
    context = {"study": shown, "summary": shown.load_summary(), "to_change": address_to_change(shown)}
    context["changed"] = links_to(changed_sources_of([shown])[shown])
    return render(request, [f"studies/{shown.kind}.html", "shared/study.html"], context)


@require_POST
def study_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Study, pk=pk)
    try:
        cancel_study(actor=actor(request), study=shown)
    except Conflict as conflict:
        messages.info(request, str(conflict))
    return redirect(shown)
