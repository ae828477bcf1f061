"""Rig logs for people and their scripts: dropping and confirming one, live progress, a rig's settings and tokens."""

from dataclasses import asdict, fields
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from analysis.stored_messages import without_messages
from campaigns.models import IncomingLog, LogReading, LogSettings, Rig, RigToken, Role, Run
from campaigns.riglogs.log import Mapping
from campaigns.server.traffic.routes import heavy
from campaigns.web.api import campaign_serializers as shapes
from campaigns.web.api.base import Id, Number, Records, RecordSerializer, actor, valid
from campaigns.web.api.run_events import with_total
from campaigns.workflow.riglogs import receiving, setup
from campaigns.workflow.riglogs.confirming import confirm_log, run_of, warnings_of_log
from campaigns.workflow.riglogs.live import STATES, live_runs
from campaigns.workflow.riglogs.missed_load import real_level
from campaigns.workflow.riglogs.proposals import propose
from campaigns.workflow.services.result_rules import Entry


class _LogSerializer(RecordSerializer):
    def to_representation(self, instance: Any) -> dict[str, Any]:
        data = super().to_representation(instance)
        return {**data, "reading": data["reading"] and without_messages(data["reading"])}


class IncomingLogSerializer(_LogSerializer):
    proposal = serializers.SerializerMethodField(
        help_text="While its test runs: the `values` of an entry, `why`, and the `doubts` to check before confirming. "
        "After a missed load, send `real_level` as the entry's `stress` to count the test there."
    )

    class Meta:
        model = IncomingLog
        fields = (
            *("id", "rig", "run", "watched", "name", "size", "sha256", "reading", "problem", "needs_mapping"),
            *("written_at", "heard_at", "proposal"),
        )

    @extend_schema_field({"type": "object", "nullable": True})
    def get_proposal(self, incoming: IncomingLog) -> dict[str, Any] | None:
        if not (incoming.run and incoming.run.is_open and incoming.log):
            return None
        proposal = propose(incoming)
        load = {"miss_percent": proposal.miss_percent, "real_level": real_level(incoming, proposal)}
        return {"values": proposal.values, "why": proposal.why, "doubts": proposal.doubts, **load}


class DroppedLogSerializer(serializers.Serializer):
    run = Id(queryset=Run.objects.all())
    file = serializers.FileField(help_text=f"Up to {receiving.LARGEST_DROPPED_MEGABYTES} MB.")


class ColumnsSerializer(serializers.Serializer):
    """By title, or by number from 1, as for `runout rig-log`."""

    def get_fields(self) -> dict[str, Any]:
        return {
            f.name: serializers.CharField(max_length=300, required=False, allow_blank=True) for f in fields(Mapping)
        }


class LogReadingSerializer(_LogSerializer):
    class Meta:
        model = LogReading
        fields = (
            *("id", "campaign", "run", "result", "attachment", "name", "size", "sha256", "watched", "reading"),
            *("held", "miss_percent", "tolerance_percent", "missed", "from_log", "typed", "warnings"),
        )


class LogSettingsSerializer(serializers.Serializer):
    tolerance_percent = Number(required=False, help_text="Of the held load.")
    columns = ColumnsSerializer(required=False)


class RigTokenSerializer(RecordSerializer):
    class Meta:
        model = RigToken
        fields = ("id", "rig", "prefix", "created_by", "created_at", "revoked_at", "heard_at")
        read_only_fields = tuple(name for name in fields if name != "rig")


class NewRigTokenSerializer(RigTokenSerializer):
    secret = serializers.CharField(read_only=True, help_text="Shown only now.")

    class Meta(RigTokenSerializer.Meta):
        fields = (*RigTokenSerializer.Meta.fields, "secret")  # type: ignore[assignment]


class LiveSerializer(serializers.Serializer):
    run = serializers.IntegerField(source="run.pk")
    rig = serializers.IntegerField(source="run.rig_id")
    rig_log = serializers.IntegerField(source="incoming.pk", allow_null=True)
    state = serializers.ChoiceField(STATES)
    words = serializers.CharField(allow_blank=True)
    cycles = serializers.IntegerField(allow_null=True)
    load = serializers.CharField(allow_blank=True)
    expected_end = serializers.DateTimeField(allow_null=True, help_text="When it reaches the run-out limit.")
    heard_at = serializers.DateTimeField()
    has_proposal = serializers.BooleanField()


class LiveRunsSerializer(serializers.Serializer):
    results = LiveSerializer(many=True)


class RigLogs(Records):
    """Logs that were dropped on a test or reported by a watcher. None is a result until a person confirms it."""

    roles = (Role.OPERATOR,)
    queryset = IncomingLog.objects.select_related("rig", "run__campaign").order_by("pk")
    serializer_class = IncomingLogSerializer
    filterset_fields = ("rig", "run")

    @heavy("rig logs", when="sent")
    @extend_schema(request={"multipart/form-data": DroppedLogSerializer}, responses={201: IncomingLogSerializer})
    def create(self, request: Request) -> Response:
        """Drop a log on a running test."""
        return self.answer(receiving.drop_log(actor=actor(request), **valid(DroppedLogSerializer, request.data)), 201)

    @heavy("rig logs")
    @extend_schema(request=ColumnsSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER])
    def columns(self, request: Request, pk: str) -> Response:
        """Read it with these columns, and keep them with the rig."""
        incoming, mapping = self.get_object(), Mapping(**valid(ColumnsSerializer, request.data))
        return self.answer(receiving.name_columns(actor=actor(request), incoming=incoming, mapping=mapping))

    @extend_schema(
        request=shapes.EntrySerializer, responses={201: shapes.ResultSerializer, 200: shapes.ResultSerializer}
    )
    @action(["POST"], detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """Confirm it: send the proposal's values, or others. It answers as a run's result does."""
        incoming, values = self.get_object(), valid(shapes.EntrySerializer, request.data)
        entry = Entry(**with_total(run_of(incoming), values))
        result, new = confirm_log(actor=actor(request), incoming=incoming, entry=entry)
        answer = {**shapes.ResultSerializer(result).data, "warnings": [*warnings_of_log(result), *result.warnings]}
        return Response(answer, status=201 if new else 200)


class LogReadings(Records):
    """The logs behind results, and which values came from them."""

    queryset = LogReading.objects.order_by("pk")
    serializer_class = LogReadingSerializer
    filterset_fields = ("campaign", "run", "missed")


class RigTokens(Records):
    """Each lets `runout watch` report for one rig, and do nothing else."""

    queryset = RigToken.objects.order_by("pk")
    serializer_class = RigTokenSerializer
    filterset_fields = ("rig",)

    @extend_schema(responses={201: NewRigTokenSerializer})
    def create(self, request: Request) -> Response:
        token, secret = setup.issue_rig_token(actor=actor(request), **valid(RigTokenSerializer, request.data))
        return Response({**self.get_serializer(token).data, "secret": secret}, status=201)

    @extend_schema(request=None)
    @action(["POST"], detail=True, roles=[Role.MANAGER, Role.ADMINISTRATOR])
    def revoke(self, request: Request, pk: str) -> Response:
        return self.answer(setup.revoke_rig_token(actor=actor(request), token=self.get_object()))


class RigLogSettings(APIView):
    roles = (Role.MANAGER,)

    @extend_schema(responses=LogSettingsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The tolerance of the held load, and the columns of a machine that is not recognised."""
        found = LogSettings.of(get_object_or_404(Rig, pk=pk))
        return Response({"tolerance_percent": found.tolerance_percent, "columns": asdict(found.mapping)})

    @extend_schema(request=LogSettingsSerializer, responses=LogSettingsSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """`columns` replaces the whole mapping."""
        rig, values = get_object_or_404(Rig, pk=pk), valid(LogSettingsSerializer, request.data)
        with transaction.atomic():
            if "tolerance_percent" in values:
                setup.set_tolerance(actor=actor(request), rig=rig, tolerance_percent=values["tolerance_percent"])
            if "columns" in values:
                setup.set_columns(actor=actor(request), rig=rig, mapping=Mapping(**values["columns"]))
        return self.get(request, pk)


class LiveRuns(APIView):
    @extend_schema(responses=LiveRunsSerializer)
    def get(self, request: Request) -> Response:
        """Each running test on a watched rig."""
        return Response(LiveRunsSerializer({"results": live_runs().values()}).data)


router = SimpleRouter()
for prefix, records in {"rig-logs": RigLogs, "log-readings": LogReadings, "rig-tokens": RigTokens}.items():
    router.register(prefix, records, basename=f"api-{prefix}")

urlpatterns = [
    path("rigs/<id:pk>/log-settings/", RigLogSettings.as_view(), name="api-log-settings"),
    path("live/", LiveRuns.as_view(), name="api-live"),
    *router.urls,
]
