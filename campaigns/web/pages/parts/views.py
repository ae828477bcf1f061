from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from campaigns.models import Campaign, Role
from campaigns.server.traffic.routes import heavy
from campaigns.web.filters import SavedFilter
from campaigns.web.forms.parts.fields import CampaignField
from campaigns.web.forms.parts.tools import CALCULATORS, SAVABLE, STUDY_TOOLS, Tool
from campaigns.web.pages.common import actor, listing, needs_role, posted
from campaigns.web.pages.parts.kept_files import files_of, keep_files
from campaigns.web.pages.parts.saved import chosen, form_to_ask, rows_of
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.parts.studies import part_studies
from campaigns.workflow.queries.saved import saved_calculations

TOOLS: dict[str, Tool] = {**STUDY_TOOLS, **CALCULATORS}
EXAMPLE_STRESS = 110
_COMPARISONS_SHOWN = 10


@require_GET
def index(request: HttpRequest) -> HttpResponse:
    """With ?campaign=ID, each calculation that can use that campaign opens with it."""
    campaign = chosen(request, "campaign", Campaign.objects.all())
    tools = [
        {
            "tool": tool,
            "url": reverse(f"parts-{name}") + query,
            "allowed": name in CALCULATORS or actor(request).is_manager,
        }
        for name, tool in TOOLS.items()
        if (query := _query_for(tool, campaign)) or not campaign
    ]
    saved = listing(request, SavedFilter, saved_calculations().select_related("created_by"))
    context = {"tools": tools, "campaign": campaign, **saved, "rows": rows_of(saved["page"])}
    return render(request, "parts/index.html", context)


@heavy(when="asked")
@require_GET
def calculator(request: HttpRequest, name: str) -> HttpResponse:
    """Its address holds the inputs, and can be passed on."""
    return render(request, "parts/calculator.html", _answered(request, name, asked="calculate" in request.GET))


@heavy(when="asked")
@require_GET
def compare(request: HttpRequest) -> HttpResponse:
    context = _answered(request, "comparison", asked="second" in request.GET)
    rows = rows_of(saved_calculations().filter(kind="comparison").select_related("created_by")[:_COMPARISONS_SHOWN])
    return render(request, "campaigns/compare.html", {**context, "rows": rows})


def _answered(request: HttpRequest, name: str, *, asked: bool) -> dict[str, Any]:
    tool = SAVABLE[name]
    form = form_to_ask(request, tool.form, asked=asked)
    context = {"name": name, "tool": tool, "form": form, "summary": None}
    if form.is_valid():
        with errors_onto(form):
            context |= {"summary": tool.run(form.inputs()).summary, "usual_title": tool.title_for(form.cleaned_data)}
    return context


@heavy(when="sent")
@needs_role(Role.MANAGER)
def study_form(request: HttpRequest, name: str) -> HttpResponse:
    """With ?again=ID, it opens with that study's table and inputs."""
    tool, earlier = STUDY_TOOLS[name], chosen(request, "again", part_studies())
    values = {**earlier.inputs["given"], "attachment": earlier.attachment_id} if earlier else request.GET.dict()
    form = tool.form(posted(request), files_of(request) or None, initial=tool.form.opened_with(values))
    if form.is_valid():
        with errors_onto(form):
            return redirect(tool.run(actor=actor(request), given=form.inputs()))
    context = {"tool": tool, "form": form, "kept": keep_files(request, form), "example_stress": EXAMPLE_STRESS}
    return render(request, "parts/study_form.html", context)


@require_GET
def example_table(request: HttpRequest) -> HttpResponse:
    from campaigns.demo import kirsch  # Its package loads the whole demo lab.

    headers = {"Content-Disposition": 'attachment; filename="plate-with-hole.csv"'}
    return HttpResponse(kirsch.surface_table(EXAMPLE_STRESS), content_type="text/csv; charset=utf-8", headers=headers)


def _query_for(tool: Tool, campaign: Campaign | None) -> str:
    """What opens the tool with the campaign in the first field that takes it; empty if none does."""
    if campaign is None:
        return ""
    notched = campaign.design is not None and campaign.design.kind not in ("smooth", "other")
    for name, field in tool.form.base_fields.items():
        for_smooth_only = name in ("smooth_campaign", "curve_campaign")
        if isinstance(field, CampaignField) and field.offers(campaign) and not (notched and for_smooth_only):
            return f"?{name}={campaign.pk}"
    return ""
