"""The planning page: a manager's question, its answer, and the way from there to a campaign."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_GET

from analysis.messages import Message, Plural
from analysis.plain import plain
from analysis.planning import Rates
from analysis.procedures.base import MOST_SPECIMENS
from analysis.wording import exact
from campaigns.calculators.planning.notches import notches_answer
from campaigns.calculators.planning.proof import proof_answer
from campaigns.calculators.planning.sizes import precision_answer, sample_size_answer
from campaigns.calculators.planning.variants import variants_answer
from campaigns.models import Design, Job, Rig, Role, Study
from campaigns.presentation import Answer
from campaigns.server.traffic.routes import heavy
from campaigns.web.forms.planning import (
    NotchesForm,
    PrecisionForm,
    ProofForm,
    QuestionForm,
    RehearsalForm,
    SampleSizeForm,
    VariantsForm,
)
from campaigns.web.pages.common import actor, needs_role, page_of, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.rehearsals import REHEARSAL, keep_rates, lab_rates, start_rehearsal

SN_LEVELS = 4

Offer = tuple[str, str]
"""A campaign that follows from an answer: its label, and the address of its filled-in form."""


def _campaign_url(kind: str, **values: Any) -> str:
    return f"{reverse('campaign-new', args=[kind])}?{urlencode({'values': json.dumps(values)})}"


def _series_offers(specimens: int, for_curve: int) -> list[Offer]:
    each = math.ceil(for_curve / SN_LEVELS)
    offers: list[Offer] = [
        (
            Plural("planning.offer_life", "Life test of {n} specimen", "Life test of {n} specimens", specimens),
            _campaign_url("life", plan={"specimens": specimens}),
        ),
        (
            Plural(
                "planning.offer_static", "Static series of {n} specimen", "Static series of {n} specimens", specimens
            ),
            _campaign_url("static", plan={"specimens": specimens}),
        ),
        (
            Plural(
                "planning.offer_sn",
                "S-N test of {levels} × {n} specimen",
                "S-N test of {levels} × {n} specimens",
                each,
                levels=SN_LEVELS,
            ),
            _campaign_url("sn", plan={"counts": [each]}),
        ),
    ]
    return offers if max(specimens, for_curve) <= MOST_SPECIMENS else []


def _notch_offers(numbers: dict[str, Any]) -> list[Offer]:
    """Each on the lab's newest design with that many notches; an option with no such design leads to making one."""
    notched = Design.objects.filter(kind__in=[Design.Kind.ONE_V, Design.Kind.TWO_V, Design.Kind.NOTCHED])
    newest = dict(notched.order_by("pk").values_list("notches", "pk"))
    offers: dict[str, str] = {}
    for option in (numbers["same_notches"], numbers["same_bars"], numbers["single"]):
        notches, bars = option["notches"], option["bars"]
        if notches in newest:
            url = _campaign_url("life", plan={"specimens": bars})
            offers[
                Message("planning.offer_notched", "Life test of {bars} × {notches}V bars", bars=bars, notches=notches)
            ] = f"{url}&design={newest[notches]}"
        else:
            offers[Message("planning.offer_design", "Register a {notches}V design first", notches=notches)] = reverse(
                "design-new"
            )
    return list(offers.items())


def _proof_offers(numbers: dict[str, Any]) -> list[Offer]:
    tests = [numbers, numbers["with_failures"][0], *numbers["run_longer"]]
    return [
        (
            Message(
                "planning.offer_proof",
                "Life test of {specimens} to {cycles} cycles",
                specimens=test["specimens"],
                cycles=exact(round(test["cycles"])),
            ),
            _campaign_url(
                "life", plan={"specimens": test["specimens"]}, runout_cycles=round(test["cycles"]), **numbers["aim"]
            ),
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
    offers: Callable[[dict[str, Any]], list[Offer]]


QUESTIONS = {
    "sample-size": Question(
        Message("planning.ask_size", "How many specimens do I need?"),
        Message(
            "planning.size_purpose",
            "For a mean, a standard deviation or an S-N curve, or to tell a new process from the old.",
        ),
        SampleSizeForm,
        sample_size_answer,
        lambda numbers: _series_offers(numbers["required"], numbers["curve"]),
    ),
    "precision": Question(
        Message("planning.ask_precision", "What do my specimens buy?"),
        Message(
            "planning.precision_purpose",
            "The precision that a given number of specimens reaches, and the smallest change that it can show.",
        ),
        PrecisionForm,
        precision_answer,
        lambda numbers: _series_offers(numbers["specimens"], numbers["specimens"]),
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
        lambda numbers: [],
    ),
}


@require_GET
def index(request: HttpRequest) -> HttpResponse:
    rehearsals = _rehearsals().select_related("created_by").defer("summary", "numbers", "inputs")
    return render(request, "planning/index.html", {"questions": QUESTIONS, "page": page_of(request, rehearsals, 10)})


@heavy(when="asked")
@require_GET
def question(request: HttpRequest, name: str) -> HttpResponse:
    """The inputs are in the address, so an answer can be bookmarked and passed on."""
    asked = QUESTIONS[name]
    form = asked.form(request.GET if "calculate" in request.GET else None, initial=_last_rates(request))
    context: dict[str, Any] = {"question": asked, "form": form}
    if form.is_valid():
        with errors_onto(form):
            values = form.values()
            answer = asked.answer(**values)
            context |= {"summary": answer.summary, "offers": asked.offers(answer.numbers)}
            if "rates" in values:
                request.session["rates"] = plain(values["rates"])
    return render(request, "planning/question.html", context)


@needs_role(Role.MANAGER)
def new_rehearsal(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    earlier = None if pk is None else get_object_or_404(_rehearsals(), pk=pk)
    initial = RehearsalForm.initial_from(earlier.inputs) if earlier else _last_rates(request)
    form = RehearsalForm(posted(request), initial={"rig": _usual_rig(), **initial, "keep_rates": not lab_rates()})
    if form.is_valid():
        with errors_onto(form):
            study = start_rehearsal(actor=actor(request), values=form.values(), rig=form.chosen_rig)
            rates = Rates(**study.inputs["rates"])
            if form.cleaned_data["keep_rates"] and (lab_rates() or not rates.are_placeholders):
                keep_rates(actor=actor(request), values=plain(rates))
            request.session["rates"] = study.inputs["rates"]
            return redirect(study)
    return render(request, "planning/rehearse.html", {"form": form})


@require_GET
@needs_role(Role.MANAGER)
def adopt(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    """To the form of a new campaign, filled in with a rehearsed plan. Plans count from 1."""
    study = get_object_or_404(_rehearsals(), pk=pk, status=Job.Status.DONE)
    plans = (study.numbers or {}).get("plans", [])
    if not 1 <= position <= len(plans):
        raise Http404
    chosen = plans[position - 1]
    values = {name: value for name, value in chosen["campaign"].items() if value is not None}
    return redirect(_campaign_url(values.pop("kind"), title=chosen["target"], **values))


def _rehearsals() -> Any:
    return Study.objects.filter(kind=REHEARSAL).order_by("-pk")


def _usual_rig() -> Rig | None:
    return Rig.objects.filter(status=Rig.Status.IN_SERVICE).exclude(kind=Rig.Kind.TENSILE).order_by("pk").first()


def _last_rates(request: HttpRequest) -> dict[str, float]:
    """The lab's own, or else this person's last, or those of the last rehearsal; at the usual rig's frequency."""
    last = request.session.get("rates") or _rehearsals().values_list("inputs__rates", flat=True).first()
    frequency = {"frequency_hz": rig.frequency_hz} if (rig := _usual_rig()) else {}
    return {**(last or plain(Rates())), **frequency, **lab_rates()}
