"""The daily backups, for an administrator."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.models import Role
from campaigns.server.backup import plan
from campaigns.web.api.base import actor, valid
from campaigns.workflow.services.base import require_role


class BackupPlanSerializer(serializers.Serializer):
    folder = serializers.CharField(max_length=500, allow_blank=True, help_text="A whole path on the server.")
    keep = serializers.IntegerField(help_text=f"From 1 to {plan.MOST_KEPT}.")


class BackupSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    path = serializers.CharField()
    size = serializers.IntegerField(help_text="In bytes.")
    intact = serializers.BooleanField(help_text="Whether the lab that was restored from it verifies.")


class BackupsSerializer(serializers.Serializer):
    folder = serializers.CharField(source="plan.folder")
    keep = serializers.IntegerField(source="plan.keep")
    last = BackupSerializer(source="outcome.last", allow_null=True)
    error = serializers.CharField(source="outcome.error", help_text="Why the last attempt failed, if it did.")
    warning = serializers.CharField(help_text="What the dashboard says, if anything.")
    is_asked_for = serializers.BooleanField(help_text="True until the backup that was asked for has been tried.")


class Backups(APIView):
    roles = (Role.ADMINISTRATOR,)

    @extend_schema(summary="The daily backups", operation_id="backups_retrieve", responses=BackupsSerializer)
    def get(self, request: Request) -> Response:
        require_role(actor(request), *self.roles)
        return Response(BackupsSerializer(plan.standing()).data)

    @extend_schema(summary="Set their folder and number", request=BackupPlanSerializer, responses=BackupsSerializer)
    def patch(self, request: Request) -> Response:
        values = dict(BackupPlanSerializer(plan.standing().plan).data)
        plan.choose(actor=actor(request), **values | valid(BackupPlanSerializer, request.data, partial=True))
        return self.get(request)

    @extend_schema(summary="Back up now", request=None, responses={202: BackupsSerializer})
    def post(self, request: Request) -> Response:
        plan.ask_for_backup(actor=actor(request))
        return Response(self.get(request).data, status=202)


urlpatterns = [path("backups/", Backups.as_view(), name="api-backups")]
