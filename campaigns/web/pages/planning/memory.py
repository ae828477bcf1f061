"""Choosing the earlier campaigns that lend a new one its guesses."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from analysis.messages import Joined, Message, Plural, translate
from campaigns.models import Campaign, Role
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import reason_field
from campaigns.workflow.queries.conditions import conditions_in_words, recorded_conditions
from campaigns.workflow.queries.memory import BORROWED_FROM, MOST_SOURCES, Offer, offers_for, remembers
from campaigns.workflow.services.campaigns import change_plan

MOST_SHOWN = 30


class BorrowForm(Form):
    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, **options)
        offers, draft = offers_for(campaign, MOST_SHOWN), campaign.status == Campaign.Status.DRAFT
        present = campaign.plan.get(BORROWED_FROM) or []
        suggested = [offer.source.code for offer in offers if offer.same and draft][:MOST_SOURCES]
        tests = recorded_conditions([offer.source for offer in offers])
        labels = {code: code for code in present}
        labels |= {offer.source.code: _label(offer, tests[offer.source.pk]) for offer in offers}
        self.fields[BORROWED_FROM] = forms.MultipleChoiceField(
            label=Message("borrow.sources", "Borrow from"),
            choices=list(labels.items()),
            initial=present or suggested,
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=Message(
                "borrow.hint", "Choose only those whose specimens were made and tested like the new ones."
            )
            if labels
            else Message(
                "borrow.none",
                "The lab has no finished campaign on a like material and specimen under this kind of load.",
            ),
        )
        if not draft:
            self.fields["reason"] = reason_field(Message("borrow.reason", "Why the guesses change"))


@needs_role(Role.MANAGER)
def borrow(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    back = reverse("campaign-plan", args=[pk])
    if not remembers(campaign):
        messages.info(
            request,
            translate(
                Message("borrow.no_guesses", "This kind of campaign has no guesses that earlier ones could give.")
            ),
        )
        return redirect(back)

    def save(data: dict[str, Any]) -> str:
        plan = {name: value for name, value in campaign.plan.items() if name != BORROWED_FROM}
        plan |= {BORROWED_FROM: data[BORROWED_FROM]} if data[BORROWED_FROM] else {}
        change_plan(actor=actor(request), campaign=campaign, plan=plan, reason=data.get("reason", ""))
        return back

    return form_page(
        request,
        BorrowForm(posted(request), campaign=campaign),
        save,
        title=Message("borrow.title", "The lab's memory for {campaign}", campaign=campaign),
        lead=Message(
            "borrow.lead",
            "Earlier results give the guesses of limit, scatter, slope and knee, widened for the difference between "
            "batches. The report names them, and gives the answer without them too.",
        ),
        button=Message("borrow.save", "Save"),
        done=Message("borrow.saved", "The plan is saved."),
        back=back,
    )


def _label(offer: Offer, tests: list[Any]) -> str:
    source = offer.source
    name = f"{source.code}, {source.title}" if source.title else source.code
    why = Joined("; ", [offer.why, conditions_in_words(source, tests)])
    return Plural(
        "borrow.offer",
        "{name}: {n} results on {material} ({why})",
        "{name}: {n} results on {material} ({why})",
        source.tests_done,
        name=name,
        material=source.material,
        why=why,
    )
