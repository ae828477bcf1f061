"""Goods received."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Goods, Role
from campaigns.models.goods import GOODS_FIELDS
from campaigns.web.api.base import Records, RecordSerializer, actor, valid
from campaigns.workflow.projects.goods import change_goods, receive_goods


class GoodsSerializer(RecordSerializer):
    class Meta:
        model = Goods
        fields = ("id", "project", "for_campaign", *GOODS_FIELDS)
        extra_kwargs = {"received_on": {"required": False}}


class GoodsChangeSerializer(RecordSerializer):
    reason = serializers.CharField(max_length=1000, help_text="Required to correct what came, when, how or from whom.")

    class Meta:
        model = Goods
        fields = (*GOODS_FIELDS, "for_campaign", "reason")


class Deliveries(Records):
    """What came for a project or a campaign, where it is kept, and when it left."""

    roles = (Role.OPERATOR, Role.MANAGER)
    queryset = Goods.objects.order_by("pk")
    serializer_class = GoodsSerializer
    filterset_fields = ("project",)

    def create(self, request: Request) -> Response:
        """Record a delivery. By default it came today, and belongs to the customer."""
        return self.answer(receive_goods(actor=actor(request), **valid(GoodsSerializer, request.data)), 201)

    @extend_schema(request=GoodsChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Move the goods, send them off with `left_on`, or correct the record."""
        goods, values = self.get_object(), valid(GoodsChangeSerializer, request.data, partial=True)
        return self.answer(change_goods(actor=actor(request), goods=goods, **values))
