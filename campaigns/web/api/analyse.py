"""Reading and evaluating any table, with nothing stored: `runout read` and `runout analyse` over HTTP."""

from typing import Any

from django.http import Http404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.messages import Joined, Message
from campaigns.server.traffic.routes import heavy
from campaigns.tables import Choices, read_results, writing
from campaigns.tables.methods import (
    ANALYSES,
    OPTION_HELP,
    SWITCHES,
    TEXT_OPTIONS,
    WHOLE_OPTIONS,
    WORDS,
    evaluate_table,
    read_for_method,
)
from campaigns.web.api.base import EVERYONE, Number, valid
from campaigns.web.api.table_input import AccountSerializer, ResultsTableSerializer, naming_parameters, sent_table


class AnalysisSerializer(ResultsTableSerializer):
    """A table, and the options of its evaluation. Those that do not concern the method are passed over."""

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for name, text in OPTION_HELP.items():
            options: dict[str, Any] = {"required": False, "help_text": f"{text[0].upper()}{text[1:]}."}
            if name in WHOLE_OPTIONS:
                fields[name] = serializers.IntegerField(min_value=0, max_value=2**31, **options)
            elif name in TEXT_OPTIONS:
                fields[name] = serializers.CharField(max_length=500, **options)
            elif name in WORDS:
                fields[name] = serializers.ChoiceField(WORDS[name], **options)
            else:
                fields[name] = (serializers.BooleanField if name in SWITCHES else Number)(**options)
        return fields


class LevelsSerializer(AccountSerializer):
    quantity = serializers.CharField(help_text="What the levels are, such as Stress amplitude.")
    unit = serializers.CharField()


class AnalysedSerializer(LevelsSerializer):
    headline = serializers.CharField()
    numbers = serializers.DictField(help_text="What `runout analyse METHOD FILE --json` prints.")


class ReadSerializer(LevelsSerializer):
    format = serializers.CharField()
    version = serializers.IntegerField()
    rows = serializers.ListField(child=serializers.DictField(), help_text="specimen, stress, cycles, outcome and more.")


@heavy()
class Analyse(APIView):
    roles = EVERYONE

    @extend_schema(
        operation_id="analyse",
        parameters=[OpenApiParameter("method", str, OpenApiParameter.PATH, enum=list(ANALYSES))],
        request=AnalysisSerializer,
        responses=AnalysedSerializer,
    )
    def post(self, request: Request, method: str) -> Response:
        """Evaluate a table of results, given in test order. Nothing is stored."""
        if method not in ANALYSES:
            raise Http404(
                Message(
                    "table.no_such_method",
                    "There is no such method; choose from {items}.",
                    items=Joined(", ", ANALYSES),
                )
            )
        values = valid(AnalysisSerializer, request.data)
        with naming_parameters():
            table = read_for_method(method, sent_table(values)[1], Choices.from_values(values))
        answer = evaluate_table(method, table, values)
        account = {name: getattr(table, name) for name in ("quantity", "unit", "understood", "warnings")}
        return Response({"headline": answer.summary.headline, "numbers": answer.numbers, **account})


@heavy()
class Read(APIView):
    roles = EVERYONE

    @extend_schema(operation_id="read", request=ResultsTableSerializer, responses=ReadSerializer)
    def post(self, request: Request) -> Response:
        """Show what is understood of a table of results. Nothing is stored."""
        values = valid(ResultsTableSerializer, request.data)
        with naming_parameters():
            table = read_results(sent_table(values)[1], Choices.from_values(values))
        return Response(writing.as_json(table, understood=table.understood, warnings=table.warnings))


urlpatterns = [
    path("read/", Read.as_view(), name="api-read"),
    path("analyse/<slug:method>/", Analyse.as_view(), name="api-analyse"),
]
