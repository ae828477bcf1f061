"""The planning questions. The answers have the keys of `runout plan --json`, and the page's headline and caveats."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, get_type_hints

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.planning import NotchSaving, Precision, Rates, SampleSizes
from analysis.planning.rehearsal import MOST_PLANS
from analysis.procedures import PROCEDURES
from analysis.requirements import ProofTest
from campaigns.calculators.planning import inputs
from campaigns.calculators.planning.notches import notches_answer
from campaigns.calculators.planning.proof import proof_answer
from campaigns.calculators.planning.sizes import precision_answer, sample_size_answer
from campaigns.calculators.planning.variants import VariantSizes, variants_answer
from campaigns.models import Campaign, Design, Rig
from campaigns.presentation import Answer
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import EVERYONE, Number, actor, valid
from campaigns.web.api.studies import StudySerializer
from campaigns.workflow.queries.memory import offers_for
from campaigns.workflow.services.rehearsals import KEPT_RATES, keep_rates, lab_rates, start_rehearsal


def _field(given: inputs.Input) -> serializers.Field:
    if given.choices:
        return serializers.ChoiceField(list(given.choices), required=False, help_text=given.meaning)
    whole = given.kind in ("whole", "wholes")
    one: Any = partial(serializers.IntegerField, min_value=0, max_value=2**53) if whole else Number
    field: Any = partial(serializers.ListField, child=one(), max_length=given.most) if given.most else one
    return field(required=given.required, help_text=given.meaning or None)


def _body(name: str, declared: Iterable[inputs.Input], doc: str | None = None, **more: serializers.Field) -> Any:
    fields = {given.name: _field(given) for given in declared}
    return type(f"{name}Serializer", (serializers.Serializer,), {**fields, **more, "__doc__": doc})


LabRatesSerializer = _body("LabRates", [rate for rate in inputs.RATES if rate.name in KEPT_RATES])
RatesSerializer = _body(
    "Rates", inputs.RATES, "The lab's own rates, once they are kept, take the place of the defaults."
)
NewRehearsalSerializer = _body(
    "NewRehearsal",
    inputs.REHEARSAL_BY_PROGRAMS,
    methods=serializers.ListField(
        child=serializers.ChoiceField(list(PROCEDURES)),
        required=False,
        max_length=MOST_PLANS,
        help_text="Default: staircase and adaptive.",
    ),
    rig=serializers.PrimaryKeyRelatedField(queryset=Rig.objects.all(), required=False, help_text="For the days."),
    design=serializers.PrimaryKeyRelatedField(
        queryset=Design.objects.all(), required=False, help_text="For the notches, the unit and the rig's resolution."
    ),
    rates=RatesSerializer(required=False),
)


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

        When it is done, `numbers.plans` holds each plan's `typical` and `what_if` scores, its `calendar` days
        in this lab, and under `campaign` the settings that `POST campaigns/` takes, less the code, material, design
        and rigs.
        """
        values = valid(NewRehearsalSerializer, request.data)
        subject = {name: values.pop(name, None) for name in ("rig", "design")}
        study = start_rehearsal(actor=actor(request), values=values, **subject)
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
        "How many specimens",
        _body("SampleSizeQuestion", inputs.SAMPLE_SIZE),
        sample_size_answer,
        SampleSizes,
        specimens=serializers.IntegerField(allow_null=True, help_text="For the purpose; null if no staircase will do."),
        precision=_curve(),
    ),
    "precision": _calculator(
        "What a number of specimens buys",
        _body("PrecisionQuestion", inputs.PRECISION),
        precision_answer,
        Precision,
        precision=_curve(),
    ),
    "notches": _calculator(
        "What bars with several notches save",
        _body("NotchesQuestion", inputs.NOTCHES, rates=RatesSerializer(required=False)),
        notches_answer,
        NotchSaving,
    ),
    "variants": _calculator(
        "How many specimens of each variant show a gain",
        _body("VariantsQuestion", inputs.VARIANTS),
        variants_answer,
        VariantSizes,
    ),
    "proof": _calculator(
        "The smallest proof test",
        _body("ProofQuestion", inputs.PROOF),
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
