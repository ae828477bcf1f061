"""Projects: a customer's order, above its campaigns."""

import django_filters
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Project
from campaigns.models.layouts import GIVEN_AT_FIRST, REPORT_FIELDS
from campaigns.models.projects import PROJECT_FIELDS
from campaigns.server.traffic.routes import heavy
from campaigns.web import filters
from campaigns.web.api.base import Id, Records, RecordSerializer, actor, valid
from campaigns.workflow.products.services import open_product
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.projects.services import change_project, open_project


class FactorSerializer(serializers.Serializer):
    name = serializers.CharField()
    values = serializers.ListField(child=serializers.CharField())


class ProjectSerializer(RecordSerializer):
    factors = serializers.ListField(
        child=FactorSerializer(),
        required=False,
        help_text="With factors, a variant's name is one value of each, as in `hardened, peened`.",
    )
    campaigns = Id(many=True, read_only=True)

    class Meta:
        model = Project
        fields = ("id", "code", *PROJECT_FIELDS, "reference_campaign", "campaigns", "created_at", *REPORT_FIELDS)
        read_only_fields = ("created_at", *(name for name in REPORT_FIELDS if name not in GIVEN_AT_FIRST))


class ProjectChangeSerializer(ProjectSerializer):
    reason = serializers.CharField(max_length=1000, help_text="Required where a campaign's signature would lapse.")

    class Meta:
        model = Project
        fields = (*PROJECT_FIELDS, *REPORT_FIELDS, "reason")


class ProjectFilter(filters.ProjectFilter):
    code = django_filters.CharFilter()


class Projects(Records):
    """Customers' orders. A campaign joins one by its `project` and `variant`."""

    queryset = Project.objects.prefetch_related("campaigns").order_by("pk")
    serializer_class = ProjectSerializer
    filterset_class = ProjectFilter

    @heavy(when="sent")
    def create(self, request: Request) -> Response:
        """Open a project. Its customer, order number and due date hold for all its campaigns.

        With an approved `reference_campaign` it is a product, whose batches are checked against that.
        """
        values = valid(ProjectSerializer, request.data)
        service = open_product if values.get("reference_campaign") else open_project
        return self.answer(service(actor=actor(request), **values), 201)

    @extend_schema(request=ProjectChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change it, and with it its campaigns. 409 if that would change an approved one."""
        project, values = self.get_object(), valid(ProjectChangeSerializer, request.data, partial=True)
        stated = {name: values.pop(name) for name in REPORT_FIELDS if name in values}
        with transaction.atomic():
            project = change_project(actor=actor(request), project=project, **values)
            if stated:
                change_report_fields(actor=actor(request), subject=project, reason=values.get("reason", ""), **stated)
                project.refresh_from_db()
        return self.answer(project)
