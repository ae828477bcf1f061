"""Search and filters of the lists, alike in pages and API."""

from datetime import datetime, time
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from campaigns.models import Calibration, Campaign, Design, Material, Rig, Specimen
from campaigns.models.campaign import OUTCOMES
from campaigns.models.run_events import ran_on
from campaigns.workflow.kinds import IMPORTED, KINDS, kind_label


class Search(django_filters.CharFilter):
    """Every word must stand in one of the fields."""

    def __init__(self, *fields: str) -> None:
        super().__init__(label=_("Search"), max_length=200, widget=forms.SearchInput)
        self.searched = fields

    def filter(self, qs: QuerySet, value: Any) -> QuerySet:
        for word in (value or "").split()[:10]:
            # SQLite folds the case of ASCII letters only, so the usual spellings of other words are tried too.
            spellings = {word} if word.isascii() else {word, word.lower(), word.upper(), word.capitalize()}
            matches = [Q(**{f"{field}__icontains": spelling}) for field in self.searched for spelling in spellings]
            qs = qs.filter(Q(*matches, _connector=Q.OR))
        return qs


def choice(label: Any, choices: Any) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(label=label, choices=choices, empty_label=_("Any"))


def record(label: Any, records: QuerySet, **options: Any) -> django_filters.ModelChoiceFilter:
    return django_filters.ModelChoiceFilter(label=label, queryset=records, empty_label=_("Any"), **options)


class CampaignFilter(django_filters.FilterSet):
    search = Search("code", "title", "customer", "material__grade")
    status = choice(_("Status"), Campaign.Status.choices)
    kind = choice(_("Method"), [(name, kind_label(name)) for name in (*KINDS, IMPORTED)])
    material = record(_("Material"), Material.objects.order_by("grade"))


class ProjectFilter(django_filters.FilterSet):
    search = Search("code", "title", "customer", "order_number")


class MaterialFilter(django_filters.FilterSet):
    search = Search("grade", "heat", "treatment")
    quality = choice(_("Quality grade"), Material.Quality.choices)


class DesignFilter(django_filters.FilterSet):
    search = Search("name")
    kind = choice(_("Kind"), Design.Kind.choices)


class SpecimenFilter(django_filters.FilterSet):
    search = Search("code", "batch", "pinion", "wheel")
    state = choice(_("State"), Specimen.State.choices)
    material = record(_("Material"), Material.objects.order_by("grade"))
    design = record(_("Design"), Design.objects.order_by("name"))


class RigFilter(django_filters.FilterSet):
    search = Search("name")
    kind = choice(_("Kind"), Rig.Kind.choices)
    status = choice(_("Status"), Rig.Status.choices)


class ResultFilter(django_filters.FilterSet):
    search = Search("run__specimen_code", "campaign__code", "note", "reason")
    outcome = choice(_("Outcome"), OUTCOMES)


def since_calibration(calibrations: QuerySet[Calibration]) -> django_filters.ModelChoiceFilter:
    """The results that a fault found later puts in doubt, a run that spans the calibration included."""

    def since(results: QuerySet, name: str, calibration: Calibration) -> QuerySet:
        day = datetime.combine(calibration.calibrated_on, time.min, timezone.get_current_timezone())
        return results.filter(ran_on(calibration.rig_id), ended_at__gte=day)

    return record(_("Since"), calibrations, method=since)
