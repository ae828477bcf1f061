"""Planning, starting, amending and ending a campaign."""

import json
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from analysis import InputError, NotEstimable
from analysis.messages import Joined, Message
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.models import Campaign, Design, Material, Project, Rig, Role, Specimen
from campaigns.models.spectra import IN_USE
from campaigns.web.forms.campaigns import ConditionsForm, SubjectForm
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.inputs.base import Form, ReasonForm, errors_onto
from campaigns.workflow.inputs.plans import Guess, PlanForm
from campaigns.workflow.inputs.spectra import ImportedLoadingForm
from campaigns.workflow.kinds import KINDS, Kind, kind_label, procedure_of, under_spectrum
from campaigns.workflow.loads import misfit
from campaigns.workflow.quantities import unit_for
from campaigns.workflow.queries import plans
from campaigns.workflow.queries.memory import BORROWED_FROM, number_of_offers
from campaigns.workflow.queries.prospects import prospects
from campaigns.workflow.queries.rehearsed import rehearsed_fact
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.questions import Question
from campaigns.workflow.services import campaigns as services
from campaigns.workflow.services.rehearsals import assumed_in, rehearsals


@require_GET
@needs_role(Role.MANAGER)
def choose_kind(request: HttpRequest) -> HttpResponse:
    return render(request, "campaigns/kinds.html", question_asked(request))


def question_asked(request: HttpRequest) -> dict[str, Any]:
    """What campaigns/question.html shows."""
    return {"question": Question.of(request.GET.get("find", ""), request.GET.get("on", ""))}


@needs_role(Role.MANAGER)
def new(request: HttpRequest, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    page = new_plan_page(request, kind)
    if all(form.is_valid() for form in page["forms"]):
        with errors_onto(*page["forms"]):
            values, rehearsal = plan_values(page["forms"]), _chosen(request, "rehearsal", rehearsals())
            rehearsed = rehearsal and assumed_in(rehearsal, values["material"], values["design"], values["unit"])
            campaign = services.plan_campaign(actor=actor(request), kind=kind, rehearsed=rehearsed, **values)
            return redirect("campaign-plan", campaign.pk)
    return render(request, "campaigns/form.html", page)


def new_plan_page(request: HttpRequest, kind: str) -> dict[str, Any]:
    """The query may fill the form: `material`, `design`, `rigs`, `on`, `from` (a gear campaign) and JSON `values`."""
    chosen = KINDS[kind]
    given = _given_values(request)
    initial = {"code": free_code(), **_stock_for(request, chosen), **{n: v for n, v in given.items() if n != "plan"}}
    initial = dict(chosen.usual) | initial
    if initial["design"] and initial["design"].is_gear:  # A tooth is loaded from zero, whatever the method.
        initial |= {"convention": "maximum", "stress_ratio": 0}
    if initial["design"] and initial["design"].is_tooth:  # A pulsator keeps a small load on it, to hold the gear.
        initial |= {"convention": "maximum", "stress_ratio": 0.1}
    suggested = chosen.form.suggest(Guess.of(initial.get("material"), initial.get("design")))
    if suggested.get("step") and initial["design"]:
        suggested["step"] = plans.settable_step(suggested["step"], initial["design"], initial["rigs"])
    plan = {**given.get("plan", {}), **_levels_from_earlier(request, chosen)}
    page_forms = plan_forms(request, kind, None, initial, {**suggested, **chosen.form.initial_from(plan)})
    return {
        "title": Message("page.plan", "Plan: {method}", method=chosen.label),
        "lead": chosen.purpose,
        "forms": page_forms,
        "button": _("Save and review"),
        "suggests": [name for name in suggested if name not in plan],
        "missing": _missing_records(request, chosen, initial["design"]),
        "earlier": plans.level_sources(chosen)[:10],
    }


@needs_role(Role.MANAGER)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    initial = {name: getattr(campaign, name) for name in (*services.AMENDABLE, *services.FIXED_AT_START)}
    initial["rigs"] = list(campaign.rigs.all())
    plan = KINDS[campaign.kind].form.initial_from(campaign.plan) if campaign.kind in KINDS else campaign.plan
    page_forms = plan_forms(request, campaign.kind, campaign, initial, plan)
    if all(form.is_valid() for form in page_forms):
        with errors_onto(*page_forms):
            values = plan_values(page_forms)
            if borrowed := campaign.plan.get(BORROWED_FROM):  # It has a page of its own.
                values["plan"][BORROWED_FROM] = borrowed
            services.change_plan(actor=actor(request), campaign=campaign, **values)
            messages.success(request, _("The plan is saved."))
            return redirect("campaign-plan", pk)
    draft, method = campaign.status == Campaign.Status.DRAFT, kind_label(campaign.kind)
    context = {
        "title": Message("page.edit_plan", "Edit the plan of {campaign}", campaign=campaign)
        if draft
        else Message("page.amend_plan", "Amend the plan of {campaign}", campaign=campaign),
        "lead": method
        if draft
        else Message(
            "page.amend_plan_lead", "{method}. Results stand; advice and evaluation are renewed.", method=method
        ),
        "forms": page_forms,
        "button": _("Save") if draft else _("Amend the plan"),
        "campaign": campaign,
    }
    return render(request, "campaigns/form.html", context)


@require_GET
def show(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    procedure, ahead = procedure_of(campaign), campaign.status in (Campaign.Status.DRAFT, Campaign.Status.RUNNING)
    prospect = prospects(also=campaign)[campaign.pk] if ahead else None
    held_up = [*prospect.obstacles, *(text for state in prospect.rigs for text in state.cautions)] if prospect else []
    rehearsed = [rehearsed_fact(campaign.rehearsed, campaign.unit)] if campaign.rehearsed else []
    context = {
        "campaign": campaign,
        "tab": "plan",
        "conditions": plans.condition_facts(campaign),
        "settings": [*plans.plan_facts(campaign), *rehearsed],
        "levels": plans.planned_levels(campaign),
        "warnings": [*plans.plan_warnings(campaign), *held_up],
        "prospect": prospect,
        "first": procedure and campaign.status == Campaign.Status.DRAFT and procedure.advise([]),
        "offers": campaign.status == Campaign.Status.DRAFT and number_of_offers(campaign),
        "in_stock": procedure and available_specimens(campaign).count(),
    }
    return render(request, "campaigns/plan.html", context)


@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        campaign = services.start_campaign(actor=actor(request), campaign=get_campaign(pk))
    except (Conflict, InputError) as refusal:
        messages.error(request, str(refusal))
        return redirect("campaign-plan", pk)
    messages.success(
        request,
        Message(
            "page.campaign_started", "{campaign} has started. This is the operator's first step.", campaign=campaign
        ),
    )
    return redirect("step", pk)


@needs_role(Role.MANAGER)
def finish(request: HttpRequest, pk: int) -> HttpResponse:
    lead = _("No further test is run. The result stands on the tests so far, and can be signed.")
    return _with_reason(request, pk, services.finish_campaign, _("Finish early"), lead)


@needs_role(Role.MANAGER)
def abandon(request: HttpRequest, pk: int) -> HttpResponse:
    lead = _("The records stay, but the campaign can be neither continued nor approved.")
    return _with_reason(request, pk, services.abandon_campaign, _("Abandon"), lead)


@needs_role(Role.MANAGER)
def move_on(request: HttpRequest, pk: int) -> HttpResponse:
    lead = _(
        "The results stand. From now on today's rules advise the levels and evaluate the campaign, so its "
        "figures may change. This is recorded as an amendment, and cannot be taken back."
    )
    return _with_reason(request, pk, services.move_to_current_rules, _("Move to today's rules"), lead)


def _with_reason(request: HttpRequest, pk: int, service: Any, verb: str, lead: str) -> HttpResponse:
    campaign = get_campaign(pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: service(actor=actor(request), campaign=campaign, **data),
        title=Joined(": ", [verb, campaign.code]),
        lead=lead,
        button=verb,
        back=campaign.get_absolute_url(),
    )


def plan_forms(
    request: HttpRequest, kind: str, campaign: Campaign | None, initial: dict[str, Any], plan: dict[str, Any]
) -> list[Form]:
    data, unit = posted(request), _unit_of_page(request, campaign, initial)
    imported = ImportedLoadingForm if campaign and under_spectrum(campaign) else None
    settings = KINDS[kind].form if kind in KINDS else imported
    return [
        SubjectForm(data, kind=kind, campaign=campaign, unit=unit, initial=initial),
        *([settings(data, unit=unit, initial=plan)] if settings else []),
        ConditionsForm(data, kind=kind, campaign=campaign, unit=unit, initial=initial),
    ]


def _unit_of_page(request: HttpRequest, campaign: Campaign | None, initial: dict[str, Any]) -> str:
    """That of the design and rigs which were sent. The page's script asks by its query when they change."""
    if campaign and campaign.status != Campaign.Status.DRAFT:
        return campaign.unit
    sent = posted(request) or request.GET
    design, rigs = initial["design"], initial["rigs"]
    with suppress(forms.ValidationError):
        design = forms.ModelChoiceField(Design.objects.all()).clean(sent.get("design"))
    with suppress(forms.ValidationError):
        rigs = list(forms.ModelMultipleChoiceField(Rig.objects.order_by("name")).clean(sent.getlist("rigs")))
    return unit_for(design, rigs, sent.get("unit") or initial.get("unit", ""))


def plan_values(page_forms: list[Form]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for form in page_forms:
        values |= {"plan": form.plan()} if isinstance(form, PlanForm) else form.cleaned_data
    return values


def _given_values(request: HttpRequest) -> dict[str, Any]:
    """Only numbers, text and lists of numbers get through: the link may have been cut or changed."""

    def usable(value: Any) -> bool:
        items = value if isinstance(value, list) else [value]
        return isinstance(value, str) or all(isinstance(item, int | float) and abs(item) < 1e15 for item in items)

    try:
        given = dict(json.loads(request.GET.get("values", "{}")))
        plan = {name: value for name, value in dict(given.get("plan", {})).items() if usable(value)}
    except (ValueError, TypeError, RecursionError):
        return {}
    own = ("title", "runout_cycles", "probability", "confidence")
    return {"plan": plan, **{name: given[name] for name in own if name in given and usable(given[name])}}


def _chosen(request: HttpRequest, name: str, records: Any) -> Any:
    try:
        return forms.ModelChoiceField(records, required=False).clean(request.GET.get(name))
    except forms.ValidationError:
        return None


def _stock_for(request: HttpRequest, kind: Kind) -> dict[str, Any]:
    """The material and design asked for, or else those of the newest fitting specimens, or else the only ones."""
    designs = _likely_designs(request, kind)
    stock = Specimen.objects.filter(state=Specimen.State.AVAILABLE).order_by("-pk")
    newest = _chosen(request, "from", Campaign.objects.all())
    newest = newest or stock.filter(design__in=designs).first()
    material = _chosen(request, "material", Material.objects.all()) or (newest and newest.material)
    design: Any = _chosen(request, "design", Design.objects.all()) or (newest and newest.design)
    design = design or _the_only(designs)
    material = material or _the_only(Material.objects.all())
    rig = _chosen(request, "rigs", Rig.objects.all())
    rigs = [rig] if rig and not (design and misfit(design, rig)) else plans.suitable_rigs(design, kind)[:1]
    return {"material": material, "design": design, "rigs": rigs}


def _likely_designs(request: HttpRequest, kind: Kind) -> QuerySet[Design]:
    if kind.gear or request.GET.get("on") == "root":
        return Design.objects.filter(kind=Design.Kind.GEAR_PAIR)
    if request.GET.get("on") == "component":
        return Design.objects.filter(kind=Design.Kind.COMPONENT)
    others = Design.objects.exclude(kind=Design.Kind.GEAR_PAIR)
    with_section = others.exclude(kind=Design.Kind.COMPONENT)
    return with_section if with_section.exists() or "component" not in kind.subjects else others


def _the_only(records: Any) -> Any:
    first_two = list(records[:2])
    return first_two[0] if len(first_two) == 1 else None


def _levels_from_earlier(request: HttpRequest, kind: Kind) -> dict[str, Any]:
    earlier = kind.levels_from and _chosen(request, "from", plans.level_sources(kind))
    if not earlier or request.method == "POST":
        return {}
    try:
        levels = plans.gear_levels_from(earlier)
    except NotEstimable as refusal:
        messages.warning(
            request, Message("page.no_levels", "{campaign} gives no levels. {why}", campaign=earlier, why=refusal)
        )
        return {}
    messages.info(
        request,
        Message("page.levels_proposed", "The levels are proposed from the results of {campaign}.", campaign=earlier),
    )
    return {"levels": levels}


def _missing_records(request: HttpRequest, kind: Kind, design: Design | None) -> str:
    """Links to register what the lab lacks for this campaign."""
    component = request.GET.get("on") == "component"
    designs = _likely_designs(request, kind) if kind.gear or component else Design.objects.all()
    rigs = Rig.objects.exclude(status=Rig.Status.RETIRED)
    gear_rig = kind.gear and design and design.loading == Design.Loading.TORQUE
    a_design = (
        Message("register.a_gear_design", "a gear pair design")
        if kind.gear
        else Message("register.a_design", "a specimen design")
    )
    a_rig = Message("register.a_gear_rig", "a gear rig") if gear_rig else Message("register.a_rig", "a rig")
    needed = [
        (Message("register.a_material", "a material"), "material-new", Material.objects.all()),
        (a_design, "design-new", designs),
        (a_rig, "rig-new", rigs.filter(unit="Nm") if gear_rig else rigs),
    ]
    if "spectrum" in kind.form.base_fields:
        needed.append((Message("register.a_spectrum", "a load spectrum"), "spectrum-new", IN_USE.all()))
    query = (
        f"?{'gear&' if kind.gear else 'component&' if component else ''}next={quote(request.get_full_path(), safe='')}"
    )
    links = ((reverse(route) + query, what) for what, route, records in needed if not records.exists())
    return format_html_join(", ", '<a href="{}">{}</a>', links)


def free_code(model: type[Campaign | Project] = Campaign, letter: str = "C") -> str:
    stem = f"{letter}{clock.today():%Y}-"
    endings = (code[len(stem) :] for code in model.objects.filter(code__startswith=stem).values_list("code", flat=True))
    return f"{stem}{max((int(ending) for ending in endings if ending.isdecimal()), default=0) + 1:03}"
