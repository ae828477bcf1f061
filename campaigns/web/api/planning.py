"""The planning questions. The answers have the keys of `runout plan --json`, and the page's headline and caveats."""

from collections.abc import Callable
from functools import cache
from typing import Any, get_type_hints

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.planning import NotchSaving, Precision, Rates, SampleSizes
from analysis.planning.proposals import METHODS
from analysis.planning.rehearsal import MOST_PLANS
from analysis.procedures.levels import MOST_LEVELS
from analysis.requirements import ProofTest
from campaigns.calculators.planning.notches import notches_answer
from campaigns.calculators.planning.proof import proof_answer
from campaigns.calculators.planning.sizes import precision_answer, sample_size_answer
from campaigns.models import Campaign, Rig
from campaigns.presentation import Answer
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import EVERYONE, Number, actor, valid
from campaigns.web.api.studies import StudySerializer
from campaigns.workflow.queries.memory import offers_for
from campaigns.workflow.services.rehearsals import KEPT_RATES, keep_rates, lab_rates, start_rehearsal


def _number(meaning: str, *, required: bool = False) -> Number:
    return Number(required=required, help_text=meaning)


def _whole(meaning: str | None = None, *, required: bool = False) -> serializers.IntegerField:
    return serializers.IntegerField(required=required, min_value=0, max_value=2**53, help_text=meaning)


class LabRatesSerializer(serializers.Serializer):
    hours_per_day = _number(f"That a rig may run. Default {Rates.hours_per_day}.")
    handling_hours = _number(f"Operator time for each specimen. Default {Rates.handling_hours}.")
    rig_cost_per_hour = _number(f"In any one currency. Default {Rates.rig_cost_per_hour}.")
    operator_cost_per_hour = _number(f"Default {Rates.operator_cost_per_hour}.")
    specimen_cost = _number(f"Default {Rates.specimen_cost}.")


class RatesSerializer(LabRatesSerializer):
    """The lab's own rates, once they are kept, take the place of the defaults."""

    frequency_hz = _number(f"Default: the rig's, or else {Rates.frequency_hz}.")


class ScatterSerializer(serializers.Serializer):
    variation = _number("Standard deviation over mean, such as 0.08; for lives, of lg N.", required=True)
    alpha = _number("Two-sided risk of a larger error. Default 0.05.")
    beta = _number("Risk of missing a real change. Default 0.1.")
    parameters = _whole("Of the S-N curve. Default 2.")


class SampleSizeQuestionSerializer(ScatterSerializer):
    mean_error = _number("Relative. Default 0.03.")
    sd_error = _number("Relative. Default 0.3.")


class PrecisionQuestionSerializer(ScatterSerializer):
    specimens = _whole(required=True)


class NotchesQuestionSerializer(serializers.Serializer):
    notches = _whole("On each bar. Default 2.")
    sd_lg = _number("Standard deviation of lg N of one notch. Give this or `shape`.")
    shape = _number("Weibull shape of one notch.")
    bars = _whole("Of the test with one notch. Default 20.")
    median_cycles = _number("Median life of one notch. Default 5e5.")
    probability = _number("Of the life whose error is compared. Default 0.1.")
    notch_cost = _number("What each further notch adds to a bar's price. Default 0.")
    rates = RatesSerializer(required=False)


class ProofQuestionSerializer(serializers.Serializer):
    required_cycles = _number("The life required at the required stress.", required=True)
    probability = _number("The share that may break by then. Default 0.1.")
    confidence = _number("Default 0.9.")
    assumed_sd_lg = _number("An agreed scatter of lg N, for fewer but longer tests.")


class NewRehearsalSerializer(serializers.Serializer):
    expected_limit = _number("The median fatigue limit, MPa.", required=True)
    expected_sd = _number("Its standard deviation, MPa.", required=True)
    slope = _number("The exponent k of the S-N line. Default 8.")
    knee_cycles = _number("Where that line meets the limit. Default 3e6.")
    methods = serializers.ListField(
        child=serializers.ChoiceField(list(METHODS)),
        required=False,
        max_length=MOST_PLANS,
        help_text="Default: staircase and adaptive.",
    )
    specimens = serializers.ListField(
        child=_whole(required=True),
        required=False,
        max_length=MOST_PLANS,
        help_text="Every method is rehearsed with each of these numbers. Default: its usual one.",
    )
    probability = _number("Of failure. Default 0.1, and 0.01 for gear-full; gear-standard gives 0.5.")
    confidence = _number("Of the lower bound. Default 0.9.")
    wanted_error = _number("The cheapest plan within this RMS error is recommended. MPa, or lg N for a life.")
    at_cycles = _number("sn: the life of the wanted strength. Default 1e6.")
    runout_cycles = _number("Default 1e7; the gear methods keep 3e6.")
    step = _number("staircase. Default: the standard deviation.")
    precision = _number("adaptive: stop once the bound is this near the estimate, MPa.")
    levels = serializers.ListField(
        child=Number(), required=False, max_length=MOST_LEVELS, help_text="sn and gear-full. Default: proposed."
    )
    stress = _number("life. Default: proposed.")
    tensile_strength = _number("Required for gear-standard.")
    notches = _whole("On each bar. Default 1. Guesses and results are of one notch.")
    rig = serializers.PrimaryKeyRelatedField(queryset=Rig.objects.all(), required=False, help_text="For its frequency.")
    campaigns = _whole(
        "For each plan, from 100 to 100,000. Default 1000, 300 for sn, pearls and combined, 100 for whole-curve."
    )
    seed = _whole("Default 0.")
    rates = RatesSerializer(required=False)


def _fields_of(result: Any) -> dict[str, Any]:
    simple: dict[Any, Any] = {int: serializers.IntegerField, float: serializers.FloatField}
    return {name: (simple.get(kind) or _serializer_of(kind))() for name, kind in get_type_hints(result).items()}


@cache
def _serializer_of(result: Any) -> type[serializers.Serializer]:
    """One class for each kind of result, since the schema names it once."""
    return type(f"{result.__name__}Serializer", (serializers.Serializer,), _fields_of(result))


def _calculator(
    summary: str, body: type[serializers.Serializer], calculate: Callable[..., Answer], result: type, **more: Any
) -> Any:
    more |= {"headline": serializers.CharField(), "caveats": serializers.ListField(child=serializers.CharField())}

    @heavy()
    class Calculator(APIView):
        roles = EVERYONE

        @extend_schema(
            summary=summary,
            description="It stores nothing.",
            request=body,
            responses=inline_serializer(f"{result.__name__}Answer", {**_fields_of(result), **more}),
        )
        def post(self, request: Request) -> Response:
            values = valid(body, request.data)
            if "rates" in body().fields:
                values["rates"] = Rates(**{**lab_rates(), **values.get("rates", {})})
            answer = calculate(**values)
            return Response({**answer.numbers, "headline": answer.summary.headline, "caveats": answer.summary.caveats})

    return Calculator.as_view()


class Rehearsals(APIView):
    @extend_schema(summary="Rehearse plans", request=NewRehearsalSerializer, responses={202: StudySerializer})
    def post(self, request: Request) -> Response:
        """Starts a study; follow it at `studies/{id}/`.

        When it is done, `numbers.plans` holds each plan's `typical` and `what_if` scores, and under `campaign` the
        settings that `POST campaigns/` takes, less the code, material, design and rigs.
        """
        values = valid(NewRehearsalSerializer, request.data)
        study = start_rehearsal(actor=actor(request), rig=values.pop("rig", None), values=values)
        return Response(StudySerializer(study).data, status=202)


class LabRates(APIView):
    @extend_schema(summary="The lab's rates", responses=LabRatesSerializer)
    def get(self, request: Request) -> Response:
        """The defaults, until a manager has set them."""
        return Response(lab_rates() or {name: getattr(Rates, name) for name in KEPT_RATES})

    @extend_schema(summary="Set the lab's rates", request=LabRatesSerializer, responses=LabRatesSerializer)
    def patch(self, request: Request) -> Response:
        keep_rates(actor=actor(request), values=valid(LabRatesSerializer, request.data))
        return Response(lab_rates())


class OfferSerializer(serializers.Serializer):
    code = serializers.CharField(source="source.code")
    same = serializers.BooleanField(help_text="False where the material or the specimen is only alike.")
    why = serializers.CharField()


class Offers(APIView):
    @extend_schema(summary="The campaigns that one can borrow from", responses=OfferSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """To borrow, list their codes under `borrowed_from` in the campaign's `plan`."""
        return Response(OfferSerializer(offers_for(get_object_or_404(Campaign, pk=pk)), many=True).data)


def _curve() -> Any:
    return _serializer_of(Precision)(many=True, help_text="Precision against the number of specimens.")


_QUESTIONS = {
    "sample-size": _calculator(
        "How many specimens", SampleSizeQuestionSerializer, sample_size_answer, SampleSizes, precision=_curve()
    ),
    "precision": _calculator(
        "What a number of specimens buys", PrecisionQuestionSerializer, precision_answer, Precision, precision=_curve()
    ),
    "notches": _calculator(
        "What bars with several notches save", NotchesQuestionSerializer, notches_answer, NotchSaving
    ),
    "proof": _calculator(
        "The smallest proof test",
        ProofQuestionSerializer,
        proof_answer,
        ProofTest,
        aim=serializers.DictField(child=serializers.FloatField()),
        **{name: _serializer_of(ProofTest)(many=True) for name in ("with_failures", "run_longer")},
    ),
}

urlpatterns = [
    *(path(f"planning/{name}/", view, name=f"api-planning-{name}") for name, view in _QUESTIONS.items()),
    path("planning/rehearsals/", Rehearsals.as_view(), name="api-planning-rehearsals"),
    path("planning/rates/", LabRates.as_view(), name="api-planning-rates"),
    path("campaigns/<id:pk>/memory/", Offers.as_view(), name="api-planning-memory"),
]
