"""The lab's report layouts."""

from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis import InputError
from analysis.messages import Message
from campaigns.evidence.signoff.documents import preview
from campaigns.models import Campaign, Project, ReportLayout
from campaigns.models.layouts import LAYOUT_FIELDS
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import Id, Records, RecordSerializer, actor, valid
from campaigns.web.downloads import pdf_response
from campaigns.workflow.layouts import REQUIRED, SECTIONS, TEXTS
from campaigns.workflow.services.layouts import save_layout


class StandingTextSerializer(serializers.Serializer):
    title = serializers.CharField(allow_blank=True)
    text = serializers.CharField(allow_blank=True)


class LayoutSerializer(RecordSerializer):
    sections = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text=f"In order, from: {', '.join([*SECTIONS, *TEXTS])}. It must have {', '.join(REQUIRED)}.",
    )
    texts = serializers.ListField(child=StandingTextSerializer(), required=False)

    class Meta:
        model = ReportLayout
        fields = ("id", *LAYOUT_FIELDS)
        extra_kwargs: dict[str, dict[str, list[object]]] = {"name": {"validators": []}}  # The service checks it.


class ExampleSerializer(serializers.Serializer):
    campaign = Id(queryset=Campaign.objects.all(), required=False)
    project = Id(queryset=Project.objects.all(), required=False)


class Layouts(Records):
    """Report layouts. A campaign or a project chooses one by its `layout`."""

    queryset = ReportLayout.objects.order_by("pk")
    serializer_class = LayoutSerializer

    def create(self, request: Request) -> Response:
        """What is left out is as in Runout's own layout."""
        return self.answer(save_layout(actor=actor(request), **valid(LayoutSerializer, request.data)), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Signed and issued reports stay as they are."""
        layout, values = self.get_object(), valid(LayoutSerializer, request.data, partial=True)
        return self.answer(save_layout(actor=actor(request), layout=layout, **values))

    @heavy()
    @extend_schema(parameters=[ExampleSerializer], responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(["GET"], detail=True)
    def preview(self, request: Request, pk: str) -> HttpResponseBase:
        """A draft of one campaign's or project's report in this layout."""
        layout, asked = self.get_object(), valid(ExampleSerializer, request.query_params)
        if not (subject := asked.get("campaign") or asked.get("project")):
            raise InputError(Message("request.campaign_or_project", "Name a campaign or a project."), field="campaign")
        return pdf_response(preview(layout, subject))
