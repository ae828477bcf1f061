"""What the search box in every page's frame finds."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET
from django_filters import FilterSet

from campaigns.models import Campaign, Material, Project, Specimen
from campaigns.web import filters
from campaigns.web.pages.parts.saved import rows_of
from campaigns.workflow.queries.saved import saved_calculations

_MOST_SHOWN = 12
_SEARCHED: dict[str, tuple[type[FilterSet], QuerySet]] = {
    "projects": (filters.ProjectFilter, Project.objects.all()),
    "campaigns": (filters.CampaignFilter, Campaign.objects.select_related("material", "order")),
    "specimens": (filters.SpecimenFilter, Specimen.objects.select_related("material")),
    "materials": (filters.MaterialFilter, Material.objects.all()),
    "parts": (filters.SavedFilter, saved_calculations().select_related("created_by")),
}


@require_GET
def search(request: HttpRequest) -> HttpResponse:
    """The newest of each kind, as that kind's own list finds them."""
    words = request.GET.get("q", "").replace("\0", "").strip()[: filters.LONGEST_SEARCH]
    found: dict[str, dict[str, Any]] = {}
    for name, (filter_set, records) in _SEARCHED.items() if words else ():
        matches = filter_set({"search": words}, records.order_by("-pk")).qs
        if shown := list(matches[: _MOST_SHOWN + 1]):
            found[name] = {"shown": shown[:_MOST_SHOWN], "more": len(shown) > _MOST_SHOWN}
    saved = rows_of(found["parts"]["shown"]) if "parts" in found else []
    return render(request, "lab/search.html", {"searched": words, "found": found, "rows": saved})
