"""Runs, their results, and their files."""

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Attachment, Calibration, Campaign, Result, Rig, Role, Run
from campaigns.models.campaign import STANDING
from campaigns.models.run_events import ran_on
from campaigns.web import filters
from campaigns.web.api import campaign_serializers as shapes
from campaigns.web.api.base import ReasonSerializer, Records, RecordSerializer, actor, valid
from campaigns.web.api.run_events import RunActions, with_total
from campaigns.web.downloads import file_response
from campaigns.workflow.queries.off_advice import off_advice_now
from campaigns.workflow.queries.records import find_bare_run
from campaigns.workflow.riglogs.confirming import log_typed, warnings_of_log
from campaigns.workflow.services.attachments import add_attachment, withdraw_attachment
from campaigns.workflow.services.fractography import describe_fracture
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result

_STORED_OR_SAME = {201: shapes.ResultSerializer, 200: shapes.ResultSerializer}


class AttachmentSerializer(RecordSerializer):
    class Meta:
        model = Attachment
        fields = (
            *("id", "campaign", "run", "name", "description", "size", "sha256"),
            *("added_by", "added_at", "withdrawal_reason", "material", "batch", "calibration"),
        )


class UploadSerializer(serializers.Serializer):
    file = serializers.FileField(help_text="Up to 50 MB.")
    description = serializers.CharField(max_length=300, required=False, allow_blank=True)


class ResultFilter(filters.ResultFilter):
    campaign = filters.record("Campaign", Campaign.objects.all())
    rig = extend_schema_field(OpenApiTypes.INT)(filters.record("Rig", Rig.objects.all(), method="on_rig"))
    since = extend_schema_field(OpenApiTypes.INT)(filters.since_calibration(Calibration.objects.all()))
    current = django_filters.BooleanFilter(label="Only those that stand, or only superseded ones", method="standing")

    def on_rig(self, results: QuerySet, name: str, rig: Rig) -> QuerySet:
        return results.filter(ran_on(rig))

    def standing(self, results: QuerySet, name: str, wanted: bool) -> QuerySet:
        return results.filter(STANDING if wanted else ~STANDING)


class Runs(RunActions):
    """One specimen at one level. One with a `cancel_reason` is a start that was taken back, and no test."""

    queryset = Run.objects.select_related("campaign", "rig").prefetch_related("results", "events").order_by("pk")
    serializer_class = shapes.RunSerializer
    filterset_fields = ("campaign", "rig", "is_open")

    @extend_schema(request=shapes.EntrySerializer, responses=_STORED_OR_SAME)
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def result(self, request: Request, pk: str) -> Response:
        """Log the result: 201, or 200 for the same again, or 409 for a different one. Read its `warnings`."""
        run = find_bare_run(int(pk)) or self.get_object()
        entry = Entry(**with_total(run, valid(shapes.EntrySerializer, request.data)))
        result, new = log_typed(actor=actor(request), run=run, entry=entry)
        data = shapes.ResultSerializer(result).data
        return Response({**data, "warnings": [*data["warnings"], *warnings_of_log(result)]}, status=201 if new else 200)

    @extend_schema(request=UploadSerializer, responses={201: AttachmentSerializer})
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER], parser_classes=[MultiPartParser])
    def attachments(self, request: Request, pk: str) -> Response:
        """Attach a fracture photo or a rig's file."""
        run, values = self.get_object(), valid(UploadSerializer, request.data)
        return Response(AttachmentSerializer(add_attachment(actor=actor(request), run=run, **values)).data, status=201)


class Results(Records):
    """Every result, superseded ones included. `since` takes a calibration's id."""

    queryset = Result.objects.order_by("pk")
    serializer_class = shapes.ResultSerializer
    filterset_class = ResultFilter

    @extend_schema(request=shapes.CorrectionSerializer, responses=_STORED_OR_SAME)
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER])
    def correction(self, request: Request, pk: str) -> Response:
        """Supersede this result. Send the whole entry as it should be; only level and end time carry over."""
        old, values = self.get_object(), valid(shapes.CorrectionSerializer, request.data)
        reason = with_total(old.run, values).pop("correction_reason")
        result, new = correct_result(actor=actor(request), result=old, entry=Entry(**values), reason=reason)
        data = self.get_serializer(result).data
        warnings = [*data["warnings"], *off_advice_now(result.campaign)]
        return Response({**data, "warnings": warnings}, status=201 if new else 200)

    @extend_schema(request=shapes.FractureSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER])
    def fracture(self, request: Request, pk: str) -> Response:
        """Add what the examination of the fracture found. It answers with the result that supersedes this one."""
        result, values = self.get_object(), valid(shapes.FractureSerializer, request.data, partial=True)
        return self.answer(describe_fracture(actor=actor(request), result=result, **values))


class Attachments(Records):
    """The files on record, withdrawn ones included."""

    queryset = Attachment.objects.order_by("pk")
    serializer_class = AttachmentSerializer
    filterset_fields = ("campaign", "run", "material", "batch", "calibration")

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(["GET"], detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        """The file itself."""
        return file_response(self.get_object())

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Mark it as withdrawn. The file is kept."""
        attachment, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(withdraw_attachment(actor=actor(request), attachment=attachment, **values))
