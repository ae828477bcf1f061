"""Printable QR labels, and the addresses that they open."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

import segno
from django.conf import settings
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from analysis.messages import Message
from campaigns.models import Campaign, Rig, Specimen
from campaigns.web.filters import RigFilter, SpecimenFilter
from campaigns.web.pages.common import page_of

_LABELS_A_PAGE = 120


@require_GET
def specimen_labels(request: HttpRequest) -> HttpResponse:
    specimens = SpecimenFilter(request.GET, Specimen.objects.select_related("material", "design").order_by("pk")).qs
    page = page_of(request, specimens, _LABELS_A_PAGE)
    return _sheet(request, page, (("specimen-step", s.pk, s.code, f"{s.design}, {s.material.grade}") for s in page))


@require_GET
def rig_labels(request: HttpRequest) -> HttpResponse:
    page = page_of(request, RigFilter(request.GET, Rig.objects.order_by("name")).qs, _LABELS_A_PAGE)
    return _sheet(request, page, (("rig-step", rig.pk, rig.name, rig.get_kind_display()) for rig in page))


@require_GET
def specimen_step(request: HttpRequest, pk: int) -> HttpResponse:
    """Its open run, or the next step of the campaign that waits for it."""
    specimen = get_object_or_404(Specimen, pk=pk)
    if run := specimen.runs.filter(is_open=True).first():
        return redirect(run)
    if specimen.state != Specimen.State.AVAILABLE:
        return redirect(specimen)
    campaigns = Campaign.objects.filter(
        Q(design=specimen.design) | Q(second_design=specimen.design),
        material=specimen.material,
        batch__in=["", specimen.batch],
    )
    running = campaigns.filter(status=Campaign.Status.RUNNING).order_by("-pk")[:20]
    steps = [(campaign, f"{reverse('step', args=[campaign.pk])}?specimen={pk}") for campaign in running]
    if not steps:
        messages.info(
            request, Message("page.specimen_unused", "No running campaign uses {specimen}.", specimen=specimen)
        )
        return redirect(specimen)
    if len(steps) == 1:
        return redirect(steps[0][1])
    return render(request, "lab/which_campaign.html", {"scanned": specimen, "steps": steps})


@require_GET
def rig_step(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect("rig-screen", get_object_or_404(Rig, pk=pk).pk)


def _sheet(request: HttpRequest, page: Any, items: Iterable[tuple[str, int, str, str]]) -> HttpResponse:
    site = settings.SITE_URL or request.build_absolute_uri("/").rstrip("/")
    labels = [
        (segno.make(site + reverse(route, args=[pk]), error="m").svg_data_uri(border=2, omitsize=True), name, text)
        for route, pk, name, text in items
    ]
    local = urlsplit(site).hostname in ("localhost", "127.0.0.1", "::1")
    return render(request, "lab/labels.html", {"labels": labels, "page": page, "site": site, "local": local})
