"""Products: projects whose batches are checked against a reference."""

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.models import Project
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import actor, valid
from campaigns.web.api.campaign_serializers import CampaignSerializer
from campaigns.workflow.products.queries import batches_of, control_of
from campaigns.workflow.products.services import start_batch


class NewBatchSerializer(serializers.Serializer):
    batch = serializers.CharField(max_length=100)
    heat = serializers.CharField(max_length=100, required=False, allow_blank=True)


class CheckedBatchSerializer(serializers.Serializer):
    batch = serializers.CharField(source="campaign.variant")
    campaign = serializers.IntegerField(source="campaign.pk")
    status = serializers.CharField(source="campaign.status")
    check = serializers.DictField(
        source="found", allow_null=True, help_text="As `runout check-batch --json` gives it, once the tests are over."
    )


class BatchesSerializer(serializers.Serializer):
    batches = CheckedBatchSerializer(many=True)
    control = serializers.DictField(
        allow_null=True, help_text="The control chart: `falling`, `between_sd`, `false_alarms`, and its `points`."
    )


class Batches(APIView):
    @extend_schema(responses=BatchesSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The verdict on each batch of a project with a `reference_campaign`, and whether their strength drifts."""
        batches = batches_of(get_object_or_404(Project, pk=pk))
        control = control_of(batches)
        return Response(BatchesSerializer({"batches": batches, "control": control and control.numbers}).data)

    @extend_schema(request=NewBatchSerializer, responses={201: CampaignSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Plan and start the check of a batch. Its specimens are registered, unless they are in stock."""
        product, values = get_object_or_404(Project, pk=pk), valid(NewBatchSerializer, request.data)
        return Response(CampaignSerializer(start_batch(actor=actor(request), product=product, **values)).data, 201)


urlpatterns = [path("projects/<id:pk>/batches/", heavy()(Batches.as_view()), name="api-batches")]
