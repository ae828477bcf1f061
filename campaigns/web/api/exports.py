"""A campaign's files for other programs."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.evidence.exports import CONTENT_TYPES, Exports
from campaigns.models import Campaign
from campaigns.server.traffic.routes import heavy

_ID = OpenApiParameter("id", int, OpenApiParameter.PATH)
_FILES = {
    (200, kind.partition(";")[0]): OpenApiTypes.OBJECT if format == "json" else OpenApiTypes.BINARY
    for format, kind in CONTENT_TYPES.items()
}


class ExportSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    url = serializers.CharField()


class ExportListSerializer(serializers.Serializer):
    files = ExportSerializer(many=True)


class ExportList(APIView):
    @extend_schema(operation_id="campaigns_exports_list", parameters=[_ID], responses=ExportListSerializer)
    def get(self, request: Request, id: int) -> Response:
        """The files that can be exported now. The charts are those of the latest evaluation."""
        exports = Exports(get_object_or_404(Campaign, pk=id))
        files = [
            {**vars(file), "url": reverse("api-export", args=[id, file.name])}
            for file in (*exports.tables(), *exports.pictures())
        ]
        return Response(ExportListSerializer({"files": files}).data)


@heavy()
class ExportFile(APIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # The name decides the type, not Accept.

    @extend_schema(operation_id="campaigns_exports_download", parameters=[_ID], responses=_FILES)
    def get(self, request: Request, id: int, name: str) -> HttpResponse:
        """One file, by its name in the list of exports, such as results.csv or campaign.xlsx."""
        return Exports(get_object_or_404(Campaign, pk=id)).download(name)


urlpatterns = [
    path("campaigns/<id:id>/exports/", ExportList.as_view(), name="api-exports"),
    path("campaigns/<id:id>/exports/<str:name>", ExportFile.as_view(), name="api-export"),
]
