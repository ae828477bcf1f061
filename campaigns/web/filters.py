"""Search and filters of the lists, alike in pages and API."""

import re
from collections.abc import Sequence
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from campaigns.base.clock import midnight
from campaigns.models import Calibration, Campaign, Design, Material, Rig, Specimen
from campaigns.models.campaign import OUTCOMES
from campaigns.models.run_events import ran_on
from campaigns.workflow.kinds import IMPORTED, KINDS, kind_label
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.search import by_index, by_reading

LONGEST_SEARCH = 200
_REPORT_NUMBER = re.compile(r"(?P<code>.+?)(?:,\s*\w+\s+\d+|-r\d+(?:\.pdf)?)", re.IGNORECASE)
"""As a report prints it in any language, or as its file is named."""


class Search(django_filters.CharFilter):
    """Every word must stand in one of the fields, or in one of the `further` ones of any related record.

    A report's number finds the record that has its code in one of `report_codes`.
    """

    def __init__(self, *fields: str, further: Sequence[str] = (), report_codes: Sequence[str] = ()) -> None:
        super().__init__(label=_("Search"), max_length=LONGEST_SEARCH, widget=forms.SearchInput)
        self.searched, self.further, self.report_codes = fields, further, report_codes

    def filter(self, qs: QuerySet, value: Any) -> QuerySet:
        if not value:
            return qs
        return qs.filter(Q(*(self._holding(qs, word) for word in value.split()[:10])) | self.named_by(value))

    def named_by(self, value: str) -> Q:
        """The records that the text names as a whole."""
        report = _REPORT_NUMBER.fullmatch(value)
        return Q(*((f"{field}__iexact", report["code"]) for field in self.report_codes if report), _connector=Q.OR)

    def _holding(self, qs: QuerySet, word: str) -> Q:
        sought = qs.model, word, self.searched, self.further
        return by_index(*sought) or by_reading(*sought)


class CampaignSearch(Search):
    def named_by(self, value: str) -> Q:
        """An untested specimen's code also finds the campaigns that are still to draw on it."""
        under_way = Campaign.objects.filter(status__in=[Campaign.Status.DRAFT, Campaign.Status.RUNNING])
        stock = Specimen.objects.filter(material__in=under_way.values("material"), state=Specimen.State.AVAILABLE)
        ahead = under_way.filter(material__in=list(stock.filter(code__iexact=value).values_list("material", flat=True)))
        drawing = [one.pk for one in ahead if available_specimens(one).filter(code__iexact=value).exists()]
        return super().named_by(value) | Q(pk__in=drawing)


def choice(label: Any, choices: Any) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(label=label, choices=choices, empty_label=_("Any"))


def record(label: Any, records: QuerySet, **options: Any) -> django_filters.ModelChoiceFilter:
    return django_filters.ModelChoiceFilter(label=label, queryset=records, empty_label=_("Any"), **options)


class CampaignFilter(django_filters.FilterSet):
    search = CampaignSearch(
        *("code", "title", "customer", "order__number", "project__code", "variant", "batch"),
        *("material__grade", "material__heat"),
        further=["runs__specimen_code"],
        report_codes=["code", "project__code"],
    )
    status = choice(_("Status"), Campaign.Status.choices)
    kind = choice(_("Method"), [(name, kind_label(name)) for name in (*KINDS, IMPORTED)])
    material = record(_("Material"), Material.objects.order_by("grade"))


class ProjectFilter(django_filters.FilterSet):
    search = Search(
        "code",
        "title",
        "customer",
        "order_number",
        further=["campaigns__material__heat", "goods__description"],
        report_codes=["code"],
    )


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


class SavedFilter(django_filters.FilterSet):
    search = Search("title", "headline")


class ResultFilter(django_filters.FilterSet):
    search = Search("run__specimen_code", "campaign__code", "note", "reason")
    outcome = choice(_("Outcome"), OUTCOMES)


def since_calibration(calibrations: QuerySet[Calibration]) -> django_filters.ModelChoiceFilter:
    """The results that a fault found later puts in doubt, a run that spans the calibration included."""

    def since(results: QuerySet, name: str, calibration: Calibration) -> QuerySet:
        day = midnight(calibration.calibrated_on)
        return results.filter(ran_on(calibration.rig_id), ended_at__gte=day)

    return record(_("Since"), calibrations, method=since)
