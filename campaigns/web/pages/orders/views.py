"""A campaign's Order tab, and the Haigh diagram of several campaigns."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.messages import Message
from campaigns.models import Role
from campaigns.server.traffic.routes import heavy
from campaigns.web.forms.orders import HaighForm, KeepHaighForm, OrderForm
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.haigh import changed_sources, haigh_diagram
from campaigns.workflow.queries.orders import order_facts, requirement_facts
from campaigns.workflow.queries.uncertainty import uncertainty_of
from campaigns.workflow.services.haigh import keep_haigh_diagram
from campaigns.workflow.services.orders import change_order


@require_GET
def show(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    shown = evaluation_standing(campaign).shown
    context = {
        "campaign": campaign,
        "tab": "order",
        "changed_sources": changed_sources(campaign),
        "order": order_facts(campaign),
        "requirement": requirement_facts(campaign),
        "uncertainty": uncertainty_of(campaign).section((shown and shown.numbers) or {}),
    }
    return render(request, "orders/order.html", context)


@needs_role(Role.MANAGER)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    campaign, back = get_campaign(pk), reverse("campaign-order", args=[pk])
    return form_page(
        request,
        OrderForm(posted(request), campaign),
        lambda values: change_order(actor=actor(request), campaign=campaign, **values) and back,
        title=Message("page.order", "The order of {campaign}", campaign=campaign),
        lead=_("Fill in only what the customer asked for."),
        button=_("Save"),
        done=_("The order is saved."),
        back=back,
    )


@heavy(when="asked")
@require_GET
def haigh(request: HttpRequest) -> HttpResponse:
    form = HaighForm(request.GET or None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with errors_onto(form):
            context["summary"] = haigh_diagram(**form.values()).summary
    return render(request, "orders/haigh.html", context)


@heavy()
@needs_role(Role.MANAGER)
def keep_haigh(request: HttpRequest) -> HttpResponse:
    asked, back = HaighForm(request.GET), f"{reverse('haigh')}?{request.GET.urlencode()}"
    if not asked.is_valid():
        return redirect(back)
    return form_page(
        request,
        KeepHaighForm(posted(request), initial={"title": _("Haigh diagram")}),
        lambda values: keep_haigh_diagram(actor=actor(request), **asked.values(), **values),
        title=_("Keep the Haigh diagram as a campaign"),
        lead=_(
            "It gets its own report, from a copy of the results as they stand now, and says when they have changed."
        ),
        button=_("Keep it"),
        back=back,
    )
