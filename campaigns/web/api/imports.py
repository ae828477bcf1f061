"""Storing a table: as a new campaign, as more results of one, or as specimens."""

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.models import Campaign, Design, Material, Project, Rig
from campaigns.models.campaign import TEST_DAYS
from campaigns.server.traffic.routes import heavy
from campaigns.tables import Choices
from campaigns.tables.choices import LENGTH_UNITS
from campaigns.tables.methods import METHODS
from campaigns.tables.repeats import ALIKE_ANSWERS
from campaigns.tables.specimens import SPECIMEN_ROLES
from campaigns.web.api.base import Id, Number, actor, valid
from campaigns.web.api.table_input import (
    AccountSerializer,
    ResultsTableSerializer,
    TableSerializer,
    naming_parameters,
    one_of,
    optional_text,
    sent_table,
)
from campaigns.workflow.projects.services import assign_campaign, require_place
from campaigns.workflow.services.imports import Import, import_as_campaign, import_results
from campaigns.workflow.services.specimen_lists import import_specimens

_DESCRIPTION = (
    "code",
    "method",
    "title",
    "customer",
    "material",
    "design",
    "rigs",
    *TEST_DAYS,
    "convention",
    "stress_ratio",
    "probability",
    "confidence",
)


class NewCampaignImportSerializer(ResultsTableSerializer):
    code = serializers.CharField(max_length=60)
    method = serializers.RegexField(f"^({'|'.join(METHODS)})$", help_text=f"One of: {', '.join(METHODS)}.")
    title = optional_text("Of the campaign.", max_length=200)
    customer = optional_text("Of the campaign.", max_length=200)
    material = Id(queryset=Material.objects.all(), required=False)
    design = Id(queryset=Design.objects.all(), required=False)
    rigs = Id(queryset=Rig.objects.all(), many=True, required=False)
    tested_from = serializers.DateField(required=False)
    tested_until = serializers.DateField(required=False, help_text="The days decide which calibration was in force.")
    project = Id(queryset=Project.objects.all(), required=False)
    variant = optional_text("Its name in the project.", max_length=200)
    convention = one_of(*Campaign.Convention.values)
    stress_ratio = Number(required=False)
    probability = Number(required=False)
    confidence = Number(required=False)


class ResultsImportSerializer(ResultsTableSerializer):
    alike = one_of(*ALIKE_ANSWERS)


class SpecimensImportSerializer(TableSerializer):
    roles = SPECIMEN_ROLES

    design = Id(queryset=Design.objects.all())
    material = Id(queryset=Material.objects.all())
    length_unit = one_of(*LENGTH_UNITS)
    batch = optional_text("For the rows that name none.", max_length=100)


class AddedSerializer(AccountSerializer):
    added = serializers.IntegerField()
    known = serializers.IntegerField(help_text="Rows that were there already, and were passed over.")


class ResultsAddedSerializer(AddedSerializer):
    campaign = serializers.IntegerField()
    attachment = serializers.IntegerField(allow_null=True, help_text="The stored file, if anything was added.")


def _results_added(campaign: Campaign, done: Import) -> Response:
    added = {"added": len(done.results), "known": done.known, "attachment": done.attachment and done.attachment.pk}
    reading = {"understood": done.table.understood, "warnings": done.warnings}
    return Response({"campaign": campaign.pk, **added, **reading}, status=201 if done.results else 200)


@heavy()
class NewCampaignImport(APIView):
    @extend_schema(
        operation_id="campaigns_import", request=NewCampaignImportSerializer, responses={201: ResultsAddedSerializer}
    )
    def post(self, request: Request) -> Response:
        """Keep a table of results as a campaign of its own. It needs no rig and no registered specimens."""
        values = valid(NewCampaignImportSerializer, request.data)
        name, data = sent_table(values)
        described = {key: values[key] for key in _DESCRIPTION if key in values}
        place = {"project": values.get("project"), "variant": values.get("variant", "")}
        require_place(**place, customer=values.get("customer", ""))  # Before anything is stored.
        with naming_parameters():
            choices = Choices.from_values(values)
            kept = import_as_campaign(actor=actor(request), name=name, data=data, choices=choices, seed=0, **described)
        assign_campaign(actor=actor(request), campaign=kept[0], **place)
        return _results_added(*kept)


@heavy()
class ResultsImport(APIView):
    @extend_schema(
        operation_id="campaigns_import_results",
        parameters=[OpenApiParameter("id", int, OpenApiParameter.PATH)],
        request=ResultsImportSerializer,
        responses={201: ResultsAddedSerializer, 200: ResultsAddedSerializer},
    )
    def post(self, request: Request, id: int) -> Response:
        """Add a table's results to a campaign: all rows or none. 200 if the campaign has them all already."""
        campaign, values = get_object_or_404(Campaign, pk=id), valid(ResultsImportSerializer, request.data)
        name, data = sent_table(values)
        with naming_parameters():
            done = import_results(
                actor=actor(request),
                campaign=campaign,
                name=name,
                data=data,
                choices=Choices.from_values(values),
                alike=values.get("alike"),
            )
        return _results_added(campaign, done)


@heavy()
class SpecimensImport(APIView):
    @extend_schema(
        operation_id="specimens_import",
        request=SpecimensImportSerializer,
        responses={201: AddedSerializer, 200: AddedSerializer},
    )
    def post(self, request: Request) -> Response:
        """Register a list of specimens: all rows or none. 200 if all are registered already."""
        values = valid(SpecimensImportSerializer, request.data)
        name, data = sent_table(values)
        batch = {key: values[key] for key in ("design", "material", "batch") if key in values}
        with naming_parameters():
            choices = Choices.from_values(values)
            done = import_specimens(actor=actor(request), name=name, data=data, choices=choices, **batch)
        answer = {"added": len(done.specimens), "known": done.known}
        reading = {"understood": done.understood, "warnings": done.warnings}
        return Response({**answer, **reading}, status=201 if done.specimens else 200)


urlpatterns = [
    path("campaigns/import/", NewCampaignImport.as_view(), name="api-campaigns-import"),
    path("campaigns/<id:id>/import/", ResultsImport.as_view(), name="api-results-import"),
    path("specimens/import/", SpecimensImport.as_view(), name="api-specimens-import"),
]
