"""Campaigns: their plan, their next step, their runs and their evaluation."""

import django_filters
from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.base.prepared import set_prefetched
from campaigns.base.refusals import refusal
from campaigns.models import Campaign, Project, Role
from campaigns.models.layouts import REPORT_FIELDS
from campaigns.server.traffic.routes import heavy
from campaigns.web import filters
from campaigns.web.api import campaign_serializers as shapes
from campaigns.web.api.base import ReasonSerializer, Records, actor, valid
from campaigns.workflow.projects.planning import copy_campaign
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.projects.services import assign_campaign, plan_in_project
from campaigns.workflow.queries.comparison import compare_campaigns
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.records import find_campaign
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.rules import known_faults
from campaigns.workflow.services import campaigns as services
from campaigns.workflow.services.progress import evaluate_again
from campaigns.workflow.services.runs import (
    StaleAdvice,
    confirm_preparation,
    require_own_rig,
    require_own_specimen,
    start_run,
)


class CampaignFilter(filters.CampaignFilter):
    code = django_filters.CharFilter()
    project = filters.record("Project", Project.objects.all())


class CopySerializer(serializers.Serializer):
    code = serializers.CharField(max_length=60)
    variant = serializers.CharField(max_length=200, required=False, help_text="To keep the copy in the same project.")


class ComparisonSerializer(serializers.Serializer):
    headline = serializers.CharField(source="summary.headline")
    numbers = serializers.DictField(help_text="As `runout compare --json`.")


class Campaigns(Records):
    """Test campaigns."""

    queryset = Campaign.objects.prefetch_related("rigs").order_by("pk")
    serializer_class = shapes.CampaignSerializer
    filterset_class = CampaignFilter

    @extend_schema(request=shapes.NewCampaignSerializer)
    def create(self, request: Request) -> Response:
        """Plan a campaign, as a draft. What is left out gets the default of its kind."""
        values = valid(shapes.NewCampaignSerializer, request.data)
        return self.answer(plan_in_project(actor=actor(request), **values), 201)

    @extend_schema(request=shapes.PlanChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Edit a draft, or amend a started campaign with a `reason`. The lab's statements in the report need none."""
        campaign = self.get_object()
        values = valid(shapes.PlanChangeSerializer, request.data, partial=True)
        place = {name: values.pop(name) for name in ("project", "variant") if name in values}
        stated = {name: values.pop(name) for name in REPORT_FIELDS if name in values}
        with transaction.atomic():
            if place:
                project = place.get("project", campaign.project)
                place = {"project": project, "variant": campaign.variant if project else "", **place}
                campaign = assign_campaign(
                    actor=actor(request), campaign=campaign, reason=values.get("reason", ""), **place
                )
            if stated:
                change_report_fields(actor=actor(request), subject=campaign, reason=values.get("reason", ""), **stated)
                campaign.refresh_from_db()
            if not (place or stated) or set(values) - {"reason"}:
                campaign = services.change_plan(actor=actor(request), campaign=campaign, **values)
        return self.answer(campaign)

    @extend_schema(request=CopySerializer, responses={201: shapes.CampaignSerializer})
    @action(["POST"], detail=True)
    def copy(self, request: Request, pk: str) -> Response:
        """A new draft with the same plan, rule and requirement."""
        campaign, values = self.get_object(), valid(CopySerializer, request.data)
        return self.answer(copy_campaign(actor=actor(request), campaign=campaign, **values), 201)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def start(self, request: Request, pk: str) -> Response:
        """Fix the plan and hand the campaign to the operators."""
        return self.answer(services.start_campaign(actor=actor(request), campaign=self.get_object()))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def finish(self, request: Request, pk: str) -> Response:
        """End it before the plan does, and keep its result."""
        campaign, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(services.finish_campaign(actor=actor(request), campaign=campaign, **values))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def abandon(self, request: Request, pk: str) -> Response:
        """Give it up. Its records stay."""
        campaign, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(services.abandon_campaign(actor=actor(request), campaign=campaign, **values))

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def rules(self, request: Request, pk: str) -> Response:
        """Move a campaign that began under an earlier release to today's rules, and evaluate it anew."""
        campaign, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(services.move_to_current_rules(actor=actor(request), campaign=campaign, **values))

    @extend_schema(responses=shapes.StepSerializer, parameters=[shapes.StepQuerySerializer])
    @action(["GET"], detail=True, url_path="next-step")
    def next_step(self, request: Request, pk: str) -> Response:
        """The advised level and its reason, with the suggested specimen and rig, and the rig's setting."""
        campaign = find_campaign(int(pk)) or self.get_object()
        chosen = valid(shapes.StepQuerySerializer, request.query_params)
        if chosen.get("rig"):
            require_own_rig(campaign, chosen["rig"])
        if chosen.get("specimen"):
            require_own_specimen(campaign, chosen["specimen"])
        return Response(shapes.StepSerializer(next_step(campaign, **chosen)).data)

    @extend_schema(request=shapes.PreparationSerializer, responses=shapes.StepSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def preparation(self, request: Request, pk: str) -> Response:
        """Confirm the checklist of a gear campaign for one rig. The answer is the next step."""
        campaign, values = self.get_object(), valid(shapes.PreparationSerializer, request.data)
        confirm_preparation(actor=actor(request), campaign=campaign, **values)
        return Response(shapes.StepSerializer(next_step(campaign, rig=values["rig"])).data)

    @extend_schema(
        request=shapes.NewRunSerializer, responses={201: shapes.RunSerializer, 409: shapes.StaleAdviceSerializer}
    )
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def runs(self, request: Request, pk: str) -> Response:
        """Start a run. 409 if another must end first, or if the stress is not the advised one and has no reason."""
        campaign = find_campaign(int(pk)) or self.get_object()
        values = valid(shapes.NewRunSerializer, request.data)
        try:
            run = start_run(actor=actor(request), campaign=campaign, **values)
        except StaleAdvice as stale:
            return Response(shapes.StaleAdviceSerializer({**refusal(str(stale)), "next_step": stale.step}).data, 409)
        for none_yet in ("events", "results"):
            set_prefetched(run, none_yet, [])
        return Response(shapes.RunSerializer(run, context={"just_started": True}).data, status=201)

    @extend_schema(responses=shapes.RunSerializer(many=True), filters=False)
    @runs.mapping.get
    def list_runs(self, request: Request, pk: str) -> Response:
        """Its tests in order, each with the result that stands. Starts that were taken back are left out."""
        tests = self.get_object().tests().prefetch_related("results", "events")
        page = self.paginate_queryset(tests.order_by("number"))
        return self.get_paginated_response(shapes.RunSerializer(page, many=True).data)

    @extend_schema(responses=shapes.EvaluationSerializer)
    @action(["GET"], detail=True)
    def evaluation(self, request: Request, pk: str) -> Response:
        """The newest finished evaluation, and whether it covers every result."""
        campaign = self.get_object()
        standing = evaluation_standing(campaign)
        notes = campaign_notes(campaign, departures=True)
        context = {"notes": notes, "known_faults": known_faults(campaign, standing.shown)}
        return Response(shapes.EvaluationSerializer(standing, context=context).data)

    @extend_schema(request=None, responses=shapes.EvaluationSerializer)
    @action(["POST"], detail=True, url_path="evaluation/retry", roles=[Role.MANAGER, Role.OPERATOR])
    def retry_evaluation(self, request: Request, pk: str) -> Response:
        """Try once more after an evaluation failed."""
        evaluate_again(actor=actor(request), campaign=self.get_object())
        return self.evaluation(request, pk)

    @heavy()
    @extend_schema(responses=ComparisonSerializer)
    @action(["GET"], detail=True, url_path=r"comparison/(?P<other_id>[0-9]{1,18})")
    def comparison(self, request: Request, pk: str, other_id: int) -> Response:
        """Whether another campaign's results differ from this one's by more than chance."""
        answer = compare_campaigns(self.get_object(), get_object_or_404(Campaign, pk=other_id))
        return Response(ComparisonSerializer(answer).data)
