"""The first page."""

from django.conf import settings
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from campaigns.models import Campaign, Design, Material, Signature, Specimen
from campaigns.web.pages.common import actor
from campaigns.web.pages.lab.tour import tour_for
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.dashboard import MOST_CAMPAIGNS, lab_at_a_glance

_RECENT = 6


@require_GET
def dashboard(request: HttpRequest) -> HttpResponse:
    glance = lab_at_a_glance()
    newest = Campaign.objects.order_by("-pk")
    signed = Signature.objects.filter(
        campaign=OuterRef("pk"), revision=OuterRef("revision"), evaluation__version=OuterRef("version")
    )
    completed = list(newest.filter(status=Campaign.Status.COMPLETED).annotate(signed=Exists(signed))[:_RECENT])
    context = {
        "glance": glance,
        "more_running": len(glance.running) == MOST_CAMPAIGNS,
        "drafts": newest.filter(status=Campaign.Status.DRAFT)[:_RECENT],
        "completed": completed,
        "to_approve": [campaign for campaign in completed if campaign.signed and actor(request).is_manager],
        "tour": tour_for(actor(request)) if settings.DEMO else [],
    }
    if not glance.running and not Campaign.objects.exclude(kind=IMPORTED).exists():
        context["first_steps"] = [
            ("Register a material", "material-new", Material.objects.exists()),
            ("Register a specimen design", "design-new", Design.objects.exists()),
            ("Register a batch of specimens", "specimens-new", Specimen.objects.exists()),
            ("Register a rig", "rig-new", bool(glance.rigs)),
            ("Plan a campaign", "campaign-kinds", False),
        ]
    return render(request, "lab/dashboard.html", context)
