"""A campaign's order, the Haigh diagram of several campaigns, and the lab's logo."""

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis import InputError
from analysis.messages import Message
from campaigns.evaluators.orders.names import RULES
from campaigns.evaluators.orders.printed import COMPARISONS
from campaigns.models import Attachment, Campaign, Order, Role
from campaigns.models.orders import ORDER_FIELDS
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import EVERYONE, Id, Number, RecordSerializer, actor, valid
from campaigns.workflow.orders import order_of
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.haigh import changed_sources, haigh_diagram
from campaigns.workflow.queries.uncertainty import uncertainty_of
from campaigns.workflow.services.haigh import keep_haigh_diagram
from campaigns.workflow.services.logo import set_logo
from campaigns.workflow.services.orders import change_order

_ID = OpenApiParameter("id", int, OpenApiParameter.PATH)


class OrderSerializer(RecordSerializer):
    rule = serializers.CharField(
        required=False, allow_blank=True, help_text=f"Empty for Runout's own, or one of: {', '.join(RULES)}."
    )
    also_printed = serializers.ListField(child=serializers.ChoiceField(list(COMPARISONS)), required=False)
    photos = Id(queryset=Attachment.objects.all(), many=True, required=False, help_text="Ids of attachments.")
    reason = serializers.CharField(
        write_only=True, required=False, max_length=1000, help_text="Needed to change the evaluation after a result."
    )
    changed_sources = serializers.SerializerMethodField(
        help_text="Of a kept Haigh diagram: a warning once its campaigns' results have changed. Otherwise empty."
    )

    class Meta:
        model = Order
        fields = (*ORDER_FIELDS, "reason", "changed_sources")

    def get_changed_sources(self, order: Order) -> str:
        return changed_sources(order.campaign)


class UncertaintySerializer(serializers.Serializer):
    missing = serializers.ListField(child=serializers.CharField(), help_text="While any is, the shares are absent.")
    load = Number(required=False)
    section = Number(required=False)
    expanded = Number(required=False, help_text="As a share of the stress.")
    coverage_factor = serializers.IntegerField(required=False)
    life = Number(required=False, allow_null=True, help_text="The share that a life inherits.")


class HaighSerializer(serializers.Serializer):
    campaigns = Id(queryset=Campaign.objects.all(), many=True)
    at_cycles = serializers.IntegerField(required=False, min_value=1, max_value=10**12)
    probability = Number(required=False)
    confidence = Number(required=False)
    extrapolate = serializers.BooleanField(required=False)


class KeptHaighSerializer(HaighSerializer):
    id = serializers.IntegerField(read_only=True)
    code = serializers.CharField(max_length=60)
    title = serializers.CharField(max_length=200, required=False)


class HaighAnswerSerializer(serializers.Serializer):
    headline = serializers.CharField()
    numbers = serializers.DictField(help_text="As `runout analyse mean-stress FILE --json` prints them.")


class LogoSerializer(serializers.Serializer):
    logo = serializers.FileField(required=False, help_text="PNG, JPEG, GIF or WebP.")
    remove = serializers.BooleanField(default=False)
    which = serializers.ChoiceField(["logo", "mark"], default="logo", help_text="`mark` is the accreditation's.")


class CampaignOrder(APIView):
    @extend_schema(operation_id="campaigns_order", parameters=[_ID], responses=OrderSerializer)
    def get(self, request: Request, id: int) -> Response:
        """What the customer ordered. The verdict and the rule's value are in the evaluation's numbers."""
        return Response(OrderSerializer(order_of(get_object_or_404(Campaign, pk=id))).data)

    @extend_schema(
        operation_id="campaigns_order_change", parameters=[_ID], request=OrderSerializer, responses=OrderSerializer
    )
    def patch(self, request: Request, id: int) -> Response:
        """Change the fields that are sent."""
        campaign, values = get_object_or_404(Campaign, pk=id), valid(OrderSerializer, request.data, partial=True)
        return Response(OrderSerializer(change_order(actor=actor(request), campaign=campaign, **values)).data)


class CampaignUncertainty(APIView):
    @extend_schema(operation_id="campaigns_uncertainty", parameters=[_ID], responses=UncertaintySerializer)
    def get(self, request: Request, id: int) -> Response:
        """The measurement uncertainty of the stress, or the inputs that it lacks."""
        from campaigns.evaluators.orders.uncertainty import uncertainty_numbers  # scipy is slow to load.

        campaign = get_object_or_404(Campaign, pk=id)
        known, shown = uncertainty_of(campaign), evaluation_standing(campaign).shown
        numbers = uncertainty_numbers(known.found, (shown and shown.numbers) or {}) if known.found else {}
        return Response({"missing": known.missing, **numbers})


@heavy()
class Haigh(APIView):
    roles = EVERYONE

    @extend_schema(operation_id="haigh", request=HaighSerializer, responses=HaighAnswerSerializer)
    def post(self, request: Request) -> Response:
        """Join campaigns at several stress ratios. Nothing is stored."""
        answer = haigh_diagram(**valid(HaighSerializer, request.data))
        return Response({"headline": answer.summary.headline, "numbers": answer.numbers})


@heavy()
class KeepHaigh(APIView):
    @extend_schema(operation_id="haigh_keep", request=KeptHaighSerializer, responses={201: KeptHaighSerializer})
    def post(self, request: Request) -> Response:
        """Keep a copy of these campaigns' results as a campaign that is evaluated as a Haigh diagram."""
        values = valid(KeptHaighSerializer, request.data)
        kept = keep_haigh_diagram(actor=actor(request), **values)
        return Response(KeptHaighSerializer({**values, "id": kept.pk}).data, status=201)


@heavy()
class Logo(APIView):
    roles = (Role.ADMINISTRATOR, Role.MANAGER)

    @extend_schema(operation_id="letterhead_logo", request=LogoSerializer, responses={204: None})
    def put(self, request: Request) -> Response:
        """Set the logo that heads the lab's reports, or take it off. Approved reports stay as they are."""
        values = valid(LogoSerializer, request.data)
        if values["remove"] == ("logo" in values):
            raise InputError(Message("request.logo_or_remove", "Send either a logo, or remove."), field="logo")
        set_logo(actor=actor(request), file=values.get("logo"), which=values["which"])
        return Response(status=204)


urlpatterns = [
    path("campaigns/<id:id>/order/", CampaignOrder.as_view(), name="api-order"),
    path("campaigns/<id:id>/uncertainty/", CampaignUncertainty.as_view(), name="api-uncertainty"),
    path("haigh/", Haigh.as_view(), name="api-haigh"),
    path("haigh/keep/", KeepHaigh.as_view(), name="api-haigh-keep"),
    path("letterhead/logo/", Logo.as_view(), name="api-logo"),
]
