"""The design calculations. Each request has the fields of its page's form, with probabilities as shares."""

from typing import Any

from django import forms
from django.urls import path
from django.utils import translation
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.spectra.damage import FORMS
from campaigns.models import Study
from campaigns.presentation import Answer
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import EVERYONE, Id, Number, actor, valid
from campaigns.web.api.parsing import ShallowJSONParser
from campaigns.web.api.studies import StudySerializer
from campaigns.web.forms.parts.fields import DesignForm, Switch
from campaigns.web.forms.parts.tools import CALCULATORS, SAVABLE, STUDY_TOOLS, Tool, kind_of
from campaigns.workflow.inputs.fields import NumberListField, PercentField
from campaigns.workflow.services.studies import save_calculation

LONGEST_LIST = 200


class SourceSerializer(serializers.Serializer):
    text = serializers.CharField()
    campaign = serializers.IntegerField(required=False)
    evaluation = serializers.IntegerField(required=False)
    design = serializers.IntegerField(required=False)
    spectrum = serializers.IntegerField(required=False)


def _numbers(**meanings: str) -> dict[str, Any]:
    """A meaning that ends in a question mark belongs to a number that may be null."""
    return {n: serializers.FloatField(help_text=m.rstrip("?"), allow_null=m.endswith("?")) for n, m in meanings.items()}


ANSWERS: dict[str, dict[str, Any]] = {
    "spectrum-life": {
        **{
            form: serializers.DictField(help_text="As `runout damage --json`: `cycles`, `lower_bound` and more.")
            for form in FORMS
        },
        "miner": serializers.CharField(help_text="The form that the answer leads with."),
    },
    "notch": {
        **_numbers(alpha="α?", siebel_stieler="β?", neuber="β?", heywood="β?", measured="β?"),
        "measured_interval": serializers.DictField(
            allow_null=True, help_text="Two-sided, of the measured β: `lower`, `upper`, `confidence`, `method`."
        ),
        "equivalence": serializers.DictField(
            allow_null=True, help_text="`equivalent`, `alpha_difference`, `beta_difference`, and the `second`'s β."
        ),
    },
    "permissible": _numbers(
        unlimited="Permissible local root stress for unlimited life",
        limited="The same for `at_cycles`?",
        static="The same for a static load",
        root_strength="The 1 % strength as local root stress",
        sigma_flim="That over Y_ST",
        exponent="m_F",
        at_cycles="As asked?",
        static_cycles="N_s",
        endurance_cycles="Where unlimited life begins",
    ),
    "gear-torque": _numbers(
        torque_nm="On the first gear",
        y_f="Form factor",
        y_s="Stress correction factor",
        tangential_force_n="At the reference circle",
        root_stress="Local root stress",
        contact_ratio="Transverse",
    ),
    "locati": {
        **_numbers(fatigue_limit="Of this one specimen"),
        "on_step": serializers.BooleanField(help_text="Miner's sum jumps past 1 at a step's stress."),
        "damages": serializers.ListField(child=serializers.FloatField(), help_text="n/N of each step."),
        "sensitivity": serializers.DictField(
            help_text="`low` and `high`, for m ± 20 % and the knee halved or doubled."
        ),
    },
}


@translation.override(None)  # The schema is in English, whoever makes the first request.
def _request_field(field: forms.Field, *, required: bool) -> serializers.Field:
    label = str(field.label).replace(", %", ", from 0 to 1") if isinstance(field, PercentField) else field.label
    options: dict[str, Any] = {"required": required, "help_text": f"{label}. {field.help_text}".strip()}
    if isinstance(field, forms.ModelChoiceField):
        return Id(queryset=field.queryset, **options)
    if isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        return serializers.ChoiceField([key for key, _ in choices if key], **options)
    if isinstance(field, forms.BooleanField):
        return serializers.BooleanField(allow_null=True, **options)  # Else form data without it would mean false.
    if isinstance(field, forms.FileField):
        return serializers.FileField(**options)
    if isinstance(field, forms.CharField):
        return serializers.CharField(max_length=field.max_length, **options)
    if isinstance(field, NumberListField):
        return serializers.ListField(child=Number(), max_length=LONGEST_LIST, **options)
    return Number(**options)


def _request(name: str, form: type[DesignForm]) -> type[serializers.Serializer]:
    fields = {
        key: _request_field(field, required=field.required and key not in form.shown_when)
        for key, field in form.base_fields.items()
        if not isinstance(field, Switch)
    }
    return type(f"{_camel(name)}Serializer", (serializers.Serializer,), fields)


def _calculator(name: str, tool: Tool[Answer]) -> Any:
    body = _request(name, tool.form)
    told: dict[str, Any] = {
        "headline": serializers.CharField(),
        "caveats": serializers.ListField(child=serializers.CharField()),
        "sources": SourceSerializer(many=True, help_text="The records that supplied inputs."),
    }

    @heavy()
    class Calculator(APIView):
        roles = EVERYONE

        @extend_schema(
            summary=f"{tool.title}",
            description=f"{tool.purpose} It stores nothing. Leave out the values that a chosen record supplies.",
            request=body,
            responses=inline_serializer(f"{_camel(name)}Answer", {**ANSWERS[name], **told}),
        )
        def post(self, request: Request) -> Response:
            answer = tool.run(valid(body, request.data))
            return Response({"headline": answer.summary.headline, **answer.numbers})

    return Calculator.as_view()


def _study(name: str, tool: Tool[Study]) -> Any:
    body = _request(name, tool.form)

    @heavy()
    class Start(APIView):
        parser_classes = (MultiPartParser, FormParser, ShallowJSONParser)

        @extend_schema(
            summary=f"{tool.title}",
            description=f"{tool.purpose} Upload the table as `file`, or name an earlier study's `attachment`. "
            "Then ask `studies/{id}/` until its `status` is `done`.",
            request=body,
            responses={202: StudySerializer},
        )
        def post(self, request: Request) -> Response:
            study = tool.run(actor=actor(request), given=valid(body, request.data))
            return Response(StudySerializer(study).data, status=202)

    return Start.as_view()


class SavedCalculationSerializer(serializers.Serializer):
    calculation = serializers.ChoiceField(list(SAVABLE))
    inputs = serializers.DictField(help_text="As its own route takes them. A comparison has `first` and `second`.")
    title = serializers.CharField(max_length=200, required=False, allow_blank=True)


@heavy()
class Save(APIView):
    @extend_schema(request=SavedCalculationSerializer, responses={201: StudySerializer})
    def post(self, request: Request) -> Response:
        """Work a calculation out, and keep it as a study."""
        asked = valid(SavedCalculationSerializer, request.data)
        name = asked["calculation"]
        tool = SAVABLE[name]
        given = valid(_request(name, tool.form), asked["inputs"])
        title = asked.get("title") or tool.title_for(given)
        study = save_calculation(
            actor=actor(request), kind=kind_of(name), title=title, given=given, answer=tool.run(given)
        )
        return Response(StudySerializer(study).data, status=201)


def _camel(name: str) -> str:
    return name.title().replace("-", "")


urlpatterns = [
    path("saved-calculations/", Save.as_view(), name="api-saved-calculations"),
    *(path(f"parts/{name}/", _study(name, tool), name=f"api-parts-{name}") for name, tool in STUDY_TOOLS.items()),
    *(path(f"parts/{name}/", _calculator(name, tool), name=f"api-parts-{name}") for name, tool in CALCULATORS.items()),
]
