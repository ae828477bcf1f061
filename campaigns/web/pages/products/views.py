"""Making a campaign a product's reference, and the product's page with its control chart."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis import NotEstimable
from analysis.messages import Message, Plural
from analysis.procedures.base import in_unit
from analysis.wording import percent
from campaigns.models import Campaign, Project, Role
from campaigns.server.traffic.routes import heavy
from campaigns.web.forms.asking import AskingForm
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.inputs.base import Form, errors_onto
from campaigns.workflow.products.queries import (
    Batch,
    batches_of,
    control_of,
    reference_of,
    waiting_batches,
    why_no_reference,
)
from campaigns.workflow.products.services import open_product, start_batch
from campaigns.workflow.queries.doubts import codes_alike
from campaigns.workflow.services.base import require_role


class ProductForm(AskingForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Project, "code", "title", "customer", "order_number")

    def doubts(self, values: dict[str, Any]) -> list[str]:
        return codes_alike(Project, values["code"])


class BatchForm(Form):
    batch = forms.CharField(label=gettext_lazy("Batch"), max_length=100)
    heat = forms.CharField(label=gettext_lazy("Heat, if known"), max_length=100, required=False)


@heavy()
@needs_role(Role.MANAGER)
def new(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    return form_page(
        request,
        ProductForm(posted(request), initial={"code": f"{campaign.code[:37]}-QC", "customer": campaign.customer}),
        lambda data: open_product(actor=actor(request), reference_campaign=campaign, **data),
        title=Message("page.new_product", "Check batches against {campaign}", campaign=campaign),
        lead=_("It becomes the reference of a product. Each batch then needs a few tests at one level."),
        button=_("Open the product"),
        back=campaign.get_absolute_url(),
    )


@heavy()
def show(request: HttpRequest, pk: int) -> HttpResponse:
    product = get_object_or_404(Project, pk=pk, reference_campaign__isnull=False)
    reference, batches = get_campaign(product.reference_campaign_id or 0), batches_of(product)
    obstacle = why_no_reference(reference)
    waiting = [] if obstacle else waiting_batches(reference)
    form = BatchForm(posted(request), initial={"batch": waiting[0] if waiting else str(len(batches) + 1)})
    if form.is_bound:
        require_role(actor(request), Role.MANAGER)
    if form.is_valid():
        with errors_onto(form):
            campaign = start_batch(actor=actor(request), product=product, **form.cleaned_data)
            messages.success(request, _started(campaign))
            return redirect("step", campaign.pk)
    control = control_of(batches)
    context = {
        "project": product,
        "tab": "overview",
        "reference": reference,
        "obstacle": obstacle,
        "form": form,
        "plan": "" if obstacle or not actor(request).has_role(Role.MANAGER) else _plan_in_words(reference),
        "waiting": ", ".join(waiting),
        "summary": control and control.summary,
        "rows": [_row(batch) for batch in reversed(batches)],
    }
    return render(request, "products/product.html", context)


def _plan_in_words(campaign: Campaign) -> str:
    from analysis.variants.batch import plan_batch  # scipy is slow to load.

    reference = reference_of(campaign)
    try:
        plan = plan_batch(reference.results, runout_cycles=reference.runout_cycles)
    except NotEstimable as refusal:
        return str(refusal)
    return Plural(
        "page.batch_plan",
        "It takes {n} specimen at {level}, and finds a batch with half the life in {power} of cases.",
        "It takes {n} specimens at {level}, and finds a batch with half the life in {power} of cases.",
        plan.specimens,
        level=in_unit(plan.stress, campaign.unit),
        power=percent(min(plan.power, 0.99), 2),
    )


def _started(campaign: Campaign) -> str:
    return Plural(
        "page.batch_started",
        "The check has started: {n} specimen at {level}, on {rig}.",
        "The check has started: {n} specimens at {level}, on {rig}.",
        campaign.plan["specimens"],
        level=in_unit(campaign.plan["stress"], campaign.unit),
        rig=campaign.rigs.get(),
    )


def _row(batch: Batch) -> dict[str, Any]:
    from campaigns.evaluators.batches.check import VERDICTS, ratio_with_interval  # scipy is slow to load.

    row = {"place": batch.place, "campaign": batch.campaign}
    if not (found := batch.found):
        return row
    ratios = {
        name: ratio_with_interval(*(found[f"{name}_{part}"] for part in ("ratio", "lower", "upper")))
        for name in ("life", "strength")
    }
    return {**row, **ratios, "verdict": found["verdict"], "words": VERDICTS[found["verdict"]]}
