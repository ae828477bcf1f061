"""Materials, specimen designs and specimens."""

from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.gears import reference_warnings
from analysis.messages import Message, sentences
from campaigns.models import Design, Material, Role, Specimen
from campaigns.models.specimens import DIMENSIONS
from campaigns.presentation import Fact
from campaigns.web.filters import DesignFilter, MaterialFilter, SpecimenFilter
from campaigns.web.forms.lab import BatchForm, DesignForm, MaterialForm, SpecimenForm
from campaigns.web.pages.common import actor, form_page, listing, needs_role, posted
from campaigns.web.pages.lab.records import after_registering, change_page, register_page
from campaigns.workflow.inputs.base import ReasonForm
from campaigns.workflow.loads import gear_pair
from campaigns.workflow.queries.freshness import given_back_in_doubt, not_fresh
from campaigns.workflow.queries.specimens import design_facts, field_facts, material_facts
from campaigns.workflow.sections import measurable, off_tolerance
from campaigns.workflow.services import specimens as services


@require_GET
def material_list(request: HttpRequest) -> HttpResponse:
    materials = Material.objects.annotate(in_stock=_stock("material")).order_by("grade", "pk")
    return render(request, "lab/materials.html", listing(request, MaterialFilter, materials))


@require_GET
def material(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Material, pk=pk)
    return _record_page(request, shown, "material", material_facts(shown))


@needs_role(Role.MANAGER)
def material_new(request: HttpRequest) -> HttpResponse:
    return register_page(
        request,
        MaterialForm,
        services.register_material,
        title=_("Register a material"),
        done=_("The material is registered."),
        list_route="materials",
    )


@needs_role(Role.MANAGER)
def material_change(request: HttpRequest, pk: int) -> HttpResponse:
    return change_page(request, MaterialForm, services.change_material, pk)


@require_GET
def design_list(request: HttpRequest) -> HttpResponse:
    designs = Design.objects.annotate(in_stock=_stock("design")).order_by("name")
    return render(request, "lab/designs.html", listing(request, DesignFilter, designs))


@require_GET
def design(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Design, pk=pk)
    warnings = reference_warnings(gear_pair(shown)) if shown.loading == Design.Loading.TORQUE else ()
    return _record_page(request, shown, "design", design_facts(shown), warnings)


@needs_role(Role.MANAGER)
def design_new(request: HttpRequest) -> HttpResponse:
    return register_page(
        request,
        DesignForm,
        services.register_design,
        title=_("Register a specimen design"),
        done=_("The specimen design is registered."),
        list_route="designs",
    )


@needs_role(Role.MANAGER)
def design_change(request: HttpRequest, pk: int) -> HttpResponse:
    return change_page(request, DesignForm, services.change_design, pk)


@require_GET
def specimen_list(request: HttpRequest) -> HttpResponse:
    specimens = Specimen.objects.select_related("material", "design").order_by("-pk")
    return render(request, "lab/specimens.html", listing(request, SpecimenFilter, specimens))


@require_GET
def specimen(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Specimen, pk=pk)
    tests = shown.runs.filter(cancel_reason="").select_related("campaign", "rig").order_by("pk")
    context = {
        "specimen": shown,
        "facts": field_facts(shown, *DIMENSIONS, "batch", "pinion", "wheel", "note", "scrap_reason"),
        "runs": [(run, run.current_result()) for run in tests],
        "certificates": shown.material.attachments.filter(batch__in=["", shown.batch], withdrawal_reason=""),
        "measurable": measurable(shown.design),
        "warnings": [
            *off_tolerance(shown.design, shown.dimensions),
            *(sentences(not_fresh(shown), *signs) for signs in given_back_in_doubt(shown.runs.all()).values()),
        ],
    }
    return render(request, "lab/specimen.html", context)


@needs_role(Role.MANAGER)
def batch_new(request: HttpRequest) -> HttpResponse:
    """The query may name the `material`, the `design`, the `batch`, and the `campaign` to go back to."""
    newest = {"material": Material.objects.order_by("pk").last(), "design": Design.objects.order_by("pk").last()}
    initial = {name: request.GET.get(name) or record for name, record in newest.items()}
    initial["batch"] = request.GET.get("batch")

    def save(data: dict[str, Any]) -> str:
        codes = services.numbered_codes(data.pop("code_start"), data.pop("count"), data.pop("first_number"))
        services.register_specimens(actor=actor(request), codes=codes, **data)
        if (campaign := request.GET.get("campaign", "")).isdecimal():
            return reverse("campaign-plan", args=[campaign])
        query = urlencode({"material": data["material"].pk, "design": data["design"].pk, "state": "available"})
        return after_registering(f"{reverse('specimens')}?{query}")

    return form_page(
        request,
        BatchForm(posted(request), initial=initial),
        save,
        title=_("Register a batch of specimens"),
        lead="" if all(newest.values()) else _("A batch needs a material and a specimen design. Register those first."),
        button=_("Register"),
        done=_("The specimens are registered."),
        back=reverse("specimens"),
    )


@needs_role(Role.MANAGER)
def specimen_change(request: HttpRequest, pk: int) -> HttpResponse:
    return change_page(request, SpecimenForm, services.change_specimen, pk)


@needs_role(Role.MANAGER, Role.OPERATOR)
def specimen_scrap(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Specimen, pk=pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: services.scrap_specimen(actor=actor(request), specimen=shown, **data),
        title=Message("page.scrap", "Scrap {specimen}", specimen=shown),
        lead=_("It leaves the stock for good, untested."),
        button=_("Scrap"),
        back=shown.get_absolute_url(),
    )


def _stock(field: str) -> Subquery:
    available: QuerySet = Specimen.objects.filter(state=Specimen.State.AVAILABLE, **{field: OuterRef("pk")})
    return Subquery(available.values(field).annotate(n=Count("pk")).values("n"))


def _record_page(
    request: HttpRequest, record: Material | Design, name: str, facts: list[Fact], warnings: tuple[str, ...] = ()
) -> HttpResponse:
    context = {
        "record": record,
        "facts": facts,
        "warnings": warnings,
        "change_url": reverse(f"{name}-change", args=[record.pk]),
        "query": urlencode({name: record.pk}),
        "in_stock": record.specimens.filter(state=Specimen.State.AVAILABLE).count(),
        "certificates": record.attachments.select_related("added_by").order_by("pk")
        if isinstance(record, Material)
        else None,
        "campaigns": record.campaigns.order_by("-pk")[:20],
    }
    return render(request, "lab/record.html", context)
