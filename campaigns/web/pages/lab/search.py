"""What the search box in every page's frame finds."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET
from django_filters import FilterSet

from campaigns.models import Campaign, Material, Project, Specimen
from campaigns.web import filters

_MOST_SHOWN = 12
_SEARCHED: dict[str, tuple[type[FilterSet], QuerySet]] = {
    "projects": (filters.ProjectFilter, Project.objects.all()),
    "campaigns": (filters.CampaignFilter, Campaign.objects.select_related("material", "order")),
    "specimens": (filters.SpecimenFilter, Specimen.objects.select_related("material")),
    "materials": (filters.MaterialFilter, Material.objects.all()),
}


@require_GET
def search(request: HttpRequest) -> HttpResponse:
    """The newest of each kind, as that kind's own list finds them."""
    words, found = request.GET.get("q", "").replace("\0", "").strip()[: filters.LONGEST_SEARCH], {}
    for name, (filter_set, records) in _SEARCHED.items() if words else ():
        matches = filter_set({"search": words}, records.order_by("-pk")).qs
        if shown := list(matches[: _MOST_SHOWN + 1]):
            found[name] = {"shown": shown[:_MOST_SHOWN], "more": len(shown) > _MOST_SHOWN}
    return render(request, "lab/search.html", {"searched": words, "found": found})
