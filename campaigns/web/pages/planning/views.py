"""The planning page: a manager's question, its answer, and the way from there to a campaign."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_GET

from analysis.messages import Message, Plural
from analysis.procedures.base import MOST_SPECIMENS
from analysis.wording import exact
from campaigns.calculators.planning.notches import notches_answer
from campaigns.calculators.planning.proof import proof_answer
from campaigns.calculators.planning.sizes import precision_answer, sample_size_answer
from campaigns.calculators.planning.variants import variants_answer
from campaigns.models import Design, Role
from campaigns.presentation import Answer
from campaigns.server.traffic.routes import heavy
from campaigns.web.forms.planning import (
    LabRatesForm,
    NotchesForm,
    PrecisionForm,
    ProofForm,
    QuestionForm,
    SampleSizeForm,
    VariantsForm,
)
from campaigns.web.pages.common import actor, form_page, needs_role, own_address, page_of, posted
from campaigns.web.pages.planning.adopting import campaign_url, proof_url
from campaigns.web.pages.planning.rehearsing import rehearsal_form, usual_rates
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.rehearsals import keep_rates, rehearsals

SN_LEVELS = 4

Offer = tuple[str, str]
"""A campaign that follows from an answer: its label, and the address of its filled-in form."""


def _series_offers(specimens: int) -> list[Offer]:
    each = math.ceil(specimens / SN_LEVELS)
    offers: list[Offer] = [
        (
            Plural("planning.offer_life", "Life test of {n} specimen", "Life test of {n} specimens", specimens),
            campaign_url("life", plan={"specimens": specimens}),
        ),
        (
            Plural(
                "planning.offer_static", "Static series of {n} specimen", "Static series of {n} specimens", specimens
            ),
            campaign_url("static", plan={"specimens": specimens}),
        ),
        (
            Plural(
                "planning.offer_sn",
                "S-N test of {levels} × {n} specimen",
                "S-N test of {levels} × {n} specimens",
                each,
                levels=SN_LEVELS,
            ),
            campaign_url("sn", plan={"counts": [each]}),
        ),
    ]
    return offers if specimens <= MOST_SPECIMENS else []


def _notch_offers(numbers: dict[str, Any], asked: dict[str, Any]) -> list[Offer]:
    """Each on the lab's newest design with that many notches; an option with no such design leads to making one."""
    notched = Design.objects.filter(kind__in=[Design.Kind.ONE_V, Design.Kind.TWO_V, Design.Kind.NOTCHED])
    newest = dict(notched.order_by("pk").values_list("notches", "pk"))
    offers: dict[str, str] = {}
    for option in (numbers["same_notches"], numbers["same_bars"], numbers["single"]):
        notches, bars = option["notches"], option["bars"]
        if notches in newest:
            url = campaign_url("life", plan={"specimens": bars})
            offers[
                Message("planning.offer_notched", "Life test of {bars} × {notches}V bars", bars=bars, notches=notches)
            ] = f"{url}&design={newest[notches]}"
        else:
            offers[Message("planning.offer_design", "Register a {notches}V design first", notches=notches)] = reverse(
                "design-new"
            )
    return list(offers.items())


def _size_offers(numbers: dict[str, Any], asked: dict[str, Any]) -> list[Offer]:
    n, purpose = numbers["specimens"], asked.get("purpose")
    if purpose != "limit":
        return _series_offers(n)[-1:] if purpose == "curve" else _series_offers(n)[:-1]
    label = Plural("planning.offer_staircase", "Staircase of {n} specimen", "Staircase of {n} specimens", n or 0)
    return [(label, campaign_url("staircase", plan={"specimens": n}, probability=0.5))] if n else []


def _proof_offers(numbers: dict[str, Any], asked: dict[str, Any]) -> list[Offer]:
    tests = [numbers, numbers["with_failures"][0], *numbers["run_longer"]]
    return [
        (
            Message(
                "planning.offer_proof",
                "Life test of {specimens} to {cycles} cycles",
                specimens=test["specimens"],
                cycles=exact(round(test["cycles"])),
            ),
            proof_url(test["specimens"], round(test["cycles"]), asked),
        )
        for test in tests
        if 1 < test["specimens"] <= MOST_SPECIMENS
    ]


@dataclass(frozen=True)
class Question:
    title: str
    purpose: str
    form: type[QuestionForm]
    answer: Callable[..., Answer]
    offers: Callable[[dict[str, Any], dict[str, Any]], list[Offer]]
    """From the answer's numbers and what was asked."""
    folded: bool = False


QUESTIONS = {
    "sample-size": Question(
        Message("planning.ask_size", "How many specimens do I need?"),
        Message(
            "planning.size_purpose",
            "For a mean, a fatigue limit or an S-N curve, or to tell a new process from the old.",
        ),
        SampleSizeForm,
        sample_size_answer,
        _size_offers,
        folded=True,
    ),
    "precision": Question(
        Message("planning.ask_precision", "What do my specimens buy?"),
        Message(
            "planning.precision_purpose",
            "The precision that a given number of specimens reaches, and the smallest change that it can show.",
        ),
        PrecisionForm,
        precision_answer,
        lambda numbers, asked: _series_offers(numbers["specimens"]),
    ),
    "notches": Question(
        Message("planning.ask_notches", "Do 2V bars pay?"),
        Message(
            "planning.notches_purpose",
            "Bars with one notch against bars with two or more: rig hours, operator time, cost and precision.",
        ),
        NotchesForm,
        notches_answer,
        _notch_offers,
    ),
    "proof": Question(
        Message("planning.ask_proof", "What proves a requirement?"),
        Message(
            "planning.proof_purpose",
            "The fewest specimens that must survive a required life, with no failure or with a few.",
        ),
        ProofForm,
        proof_answer,
        _proof_offers,
    ),
    "variants": Question(
        Message("planning.ask_variants", "What shows a gain?"),
        Message(
            "planning.variants_purpose", "The specimens of each variant that it takes to show that one is stronger."
        ),
        VariantsForm,
        variants_answer,
        lambda numbers, asked: [],
    ),
}


@require_GET
def index(request: HttpRequest) -> HttpResponse:
    earlier = rehearsals().select_related("created_by").defer("summary", "numbers", "inputs")
    context = {"questions": QUESTIONS, "page": page_of(request, earlier, 10), "form": rehearsal_form(request)}
    return render(request, "planning/index.html", context)


@heavy(when="asked")
@require_GET
def question(request: HttpRequest, name: str) -> HttpResponse:
    """The inputs are in the address, so an answer can be bookmarked and passed on."""
    asked = QUESTIONS[name]
    form = asked.form(request.GET if "calculate" in request.GET else None, initial=usual_rates())
    context: dict[str, Any] = {"asked": asked, "form": form}
    if form.is_valid():
        with errors_onto(form):
            values = form.values()
            answer = asked.answer(**values)
            context |= {"summary": answer.summary, "offers": asked.offers(answer.numbers, values)}
    return render(request, "planning/question.html", context)


@needs_role(Role.MANAGER)
def change_rates(request: HttpRequest) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        keep_rates(actor=actor(request), values=values)
        return back

    back = own_address(request, request.GET.get("next")) or reverse("planning")
    return form_page(
        request,
        LabRatesForm(posted(request), initial=usual_rates()),
        save,
        title=Message("name.lab_rates", "The lab's rates"),
        lead=Message(
            "planning.rates_lead",
            "They give the days and the cost of every plan and project. The two in hours move every date of the week. "
            "Costs are in any one currency.",
        ),
        button=Message("borrow.save", "Save"),
        done=Message("planning.rates_saved", "The rates are saved."),
        back=back,
    )
