"""From a planning answer to the campaign that it describes, with nothing lost on the way."""

import json
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_GET

from analysis.messages import Message, Plural
from analysis.wording import exact
from campaigns.models import Design, Job, Rig, Role, Specimen
from campaigns.web.forms.planning import ProofForm
from campaigns.web.pages.campaign.plan import new_plan_page, plan_values
from campaigns.web.pages.common import actor, needs_role
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.loads import misfit
from campaigns.workflow.quantities import label_in
from campaigns.workflow.services.campaigns import plan_campaign
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.rehearsals import SUBJECT, rehearsals


def campaign_url(kind: str, **values: Any) -> str:
    return f"{reverse('campaign-new', args=[kind])}?{urlencode({'values': json.dumps(values)})}"


def proof_url(specimens: int, cycles: int, asked: dict[str, Any]) -> str:
    """`asked` are the values of `ProofForm`."""
    plan = {"specimens": specimens, "stop": "cycles", "stop_cycles": cycles}
    values = {"plan": plan, "runout_cycles": cycles, **{name: asked[name] for name in ("probability", "confidence")}}
    typed = {field.name: field.value() or "" for field in ProofForm(initial=asked)}
    return f"{reverse('planning-prove')}?{urlencode({'values': json.dumps(values), **typed})}"


@require_GET
@needs_role(Role.MANAGER)
def adopt(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    """To the form of a new campaign, filled in with a rehearsed plan. Plans count from 1."""
    study = get_object_or_404(rehearsals(), pk=pk, status=Job.Status.DONE)
    plans = (study.numbers or {}).get("plans", [])
    if not 1 <= position <= len(plans):
        raise Http404
    chosen, subject = plans[position - 1], study.inputs.get(SUBJECT, {})
    values = {name: value for name, value in chosen["campaign"].items() if value is not None}
    kind, unit, notches = values.pop("kind"), values.pop("unit", None), study.inputs.get("notches", 1)
    rig = Rig.objects.filter(Q(pk=subject["rig"]) if subject else Q(name=study.inputs.get("rig"))).first()
    sort = "gear" if KINDS[kind].gear else "component" if unit else ""
    design = subject.get("design") or _design_like(sort, notches, rig)
    if not design and (notches > 1 or sort or Design.objects.exists()):
        words = Plural(
            "planning.needs_design",
            "First register the design that was rehearsed, with {n} notch or none. You then come back to the plan.",
            "First register the design that was rehearsed, with {n} notches. You then come back to the plan.",
            notches,
        )
        messages.info(request, words)
        return redirect(f"{reverse('design-new')}?{urlencode({'next': request.path} | ({sort: ''} if sort else {}))}")
    records = {"design": design, "material": subject.get("material"), "rigs": rig and rig.pk, "unit": unit}
    records["rehearsal"] = study.pk
    query = urlencode({name: value for name, value in records.items() if value})
    return redirect(f"{campaign_url(kind, title=chosen['target'], **values)}&{query}")


def _design_like(sort: str, notches: int, rig: Rig | None) -> int | None:
    """Of the designs that are like the rehearsed one and suit its rig, one with specimens in stock, or the newest."""
    stock = Count("specimens", filter=Q(specimens__state=Specimen.State.AVAILABLE))
    for design in Design.objects.filter(notches=notches).annotate(stock=stock).order_by("-stock", "-pk"):
        own = "gear" if design.is_gear else "component" if design.is_component else ""
        if own == sort and not (rig and misfit(design, rig)):
            return design.pk
    return None


@needs_role(Role.MANAGER)
def prove(request: HttpRequest) -> HttpResponse:
    """A life test at the required level, whose order holds the requirement."""
    asked = ProofForm(request.GET)
    if not asked.is_valid():
        return redirect("planning-proof")
    required = {name: asked.cleaned_data[name] for name in ("required_cycles", "assumed_sd_lg")}
    page = new_plan_page(request, "life")
    subject, plan, _ = page["forms"]
    plan.initial.pop("stress", None)  # The usual suggestion is meant to break the specimens.
    plan.fields["stress"].label = label_in(Message("planning.required_level", "Required level"), subject.unit)
    plan.fields["stress"].help_text = ""
    if all(form.is_valid() for form in page["forms"]):
        with errors_onto(*page["forms"]), transaction.atomic():
            campaign = plan_campaign(actor=actor(request), kind="life", **plan_values(page["forms"]))
            change_order(actor=actor(request), campaign=campaign, required_stress=campaign.plan["stress"], **required)
            return redirect("campaign-plan", campaign.pk)
    lead = Message(
        "planning.proof_lead",
        "It is to prove a life of {cycles} cycles at the required level. That requirement goes into its order.",
        cycles=exact(required["required_cycles"]),
    )
    return render(request, "campaigns/form.html", page | {"lead": lead, "suggests": []})
