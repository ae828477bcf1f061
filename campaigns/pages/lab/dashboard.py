"""The first page."""

from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from campaigns.kinds import IMPORTED
from campaigns.models import Campaign, Design, Material, Signature, Specimen
from campaigns.queries.dashboard import MOST_CAMPAIGNS, lab_at_a_glance

_RECENT = 6


@require_GET
def dashboard(request: HttpRequest) -> HttpResponse:
    glance = lab_at_a_glance()
    newest = Campaign.objects.order_by("-pk")
    signed = Signature.objects.filter(
        campaign=OuterRef("pk"), revision=OuterRef("revision"), evaluation__version=OuterRef("version")
    )
    context = {
        "glance": glance,
        "more_running": len(glance.running) == MOST_CAMPAIGNS,
        "drafts": newest.filter(status=Campaign.Status.DRAFT)[:_RECENT],
        "completed": newest.filter(status=Campaign.Status.COMPLETED).annotate(signed=Exists(signed))[:_RECENT],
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
