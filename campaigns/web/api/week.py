"""Due dates, working hours, bookings, the forecast, and the caller's notifications."""

from django.shortcuts import get_object_or_404
from django.urls import path, reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from analysis.stored_messages import without_messages
from campaigns.models import Booking, Campaign, Deadline, Forecast, Role, Topic
from campaigns.server.notices.subscriptions import renew_feed, subscribe, subscription_of
from campaigns.web.api.base import EVERYONE, Records, RecordSerializer, actor, valid
from campaigns.workflow.jobs.forecasts import ask_for_forecast
from campaigns.workflow.queries.forecasts import newest_forecast
from campaigns.workflow.week import services
from campaigns.workflow.week.hours import working_hours

_ID = OpenApiParameter("id", int, OpenApiParameter.PATH)
_STAFF = (Role.MANAGER, Role.OPERATOR)


class DeadlineSerializer(RecordSerializer):
    class Meta:
        model = Deadline
        fields = ("due_on", "priority")


class WorkingHoursSerializer(serializers.Serializer):
    hours = serializers.ListField(
        child=serializers.CharField(allow_blank=True, max_length=100),
        help_text="Seven texts from Monday on, such as “08:00-12:00, 13:00-17:00”; empty for a day off.",
    )
    holidays = serializers.ListField(
        child=serializers.CharField(max_length=200), help_text="Such as “2027-12-24 to 2027-12-31 Christmas”."
    )


class BookingSerializer(RecordSerializer):
    class Meta:
        model = Booking
        fields = ("id", "rig", "kind", "for_campaign", "starts_at", "ends_at", "note", "made_by", "cancelled_at")
        read_only_fields = ("made_by", "cancelled_at")


class ForecastSerializer(serializers.Serializer):
    renewing = serializers.BooleanField(help_text="A newer one is being made.")
    error = serializers.CharField(allow_blank=True, help_text="Why the last renewal failed.")
    headline = serializers.CharField(allow_blank=True)
    numbers = serializers.DictField(
        allow_null=True,
        help_text="`made_at`; `campaigns`, each with `likely_end`, `end_90`, `late_probability`, `verdict`, "
        "`lacks_specimens`, `notes`, `causes` and `remedy`; `projects`, likewise; `another_rig`; "
        "and `timeline`, the tests of one typical future. Null before the first forecast.",
    )


class NotificationsSerializer(serializers.Serializer):
    email = serializers.CharField(allow_blank=True, max_length=254)
    by_mail = serializers.ListField(child=serializers.ChoiceField(Topic.choices))
    in_calendar = serializers.ListField(child=serializers.ChoiceField(Topic.choices))


class FeedSerializer(serializers.Serializer):
    on = serializers.BooleanField(default=True, write_only=True, help_text="False only ends the old address.")
    url = serializers.CharField(read_only=True, allow_null=True, help_text="It is shown this once.")


class CampaignDeadline(APIView):
    @extend_schema(operation_id="campaigns_deadline", parameters=[_ID], responses=DeadlineSerializer)
    def get(self, request: Request, id: int) -> Response:
        return Response(DeadlineSerializer(services.deadline_of(get_object_or_404(Campaign, pk=id))).data)

    @extend_schema(
        operation_id="campaigns_deadline_set",
        parameters=[_ID],
        request=DeadlineSerializer,
        responses=DeadlineSerializer,
    )
    def patch(self, request: Request, id: int) -> Response:
        """It is no amendment, and needs no reason."""
        campaign, values = get_object_or_404(Campaign, pk=id), valid(DeadlineSerializer, request.data, partial=True)
        return Response(
            DeadlineSerializer(services.set_deadline(actor=actor(request), campaign=campaign, **values)).data
        )


class WorkingHours(APIView):
    @extend_schema(summary="The lab's working hours", responses=WorkingHoursSerializer)
    def get(self, request: Request) -> Response:
        return Response(WorkingHoursSerializer(working_hours()).data)

    @extend_schema(summary="Set the working hours", request=WorkingHoursSerializer, responses=WorkingHoursSerializer)
    def patch(self, request: Request) -> Response:
        services.set_working_hours(actor=actor(request), **valid(WorkingHoursSerializer, request.data, partial=True))
        return self.get(request)


class Bookings(Records):
    queryset = Booking.objects.order_by("starts_at", "pk")
    serializer_class = BookingSerializer
    filterset_fields = ("rig", "for_campaign", "kind")
    roles = _STAFF

    def create(self, request: Request) -> Response:
        """Book or block a rig. A clash is refused with 409."""
        return self.answer(services.book_rig(actor=actor(request), **valid(BookingSerializer, request.data)), 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """By whoever made it, or a manager."""
        return self.answer(services.cancel_booking(actor=actor(request), booking=self.get_object()))


class LabForecast(APIView):
    roles = _STAFF

    @extend_schema(summary="The newest forecast", responses=ForecastSerializer)
    def get(self, request: Request) -> Response:
        done, latest = newest_forecast() or Forecast(), Forecast.objects.order_by("pk").last()
        state = {"renewing": bool(latest and latest.is_unfinished), "error": latest.error if latest else ""}
        numbers = done.numbers and without_messages(done.numbers)
        return Response({**state, "headline": done.headline, "numbers": numbers})

    @extend_schema(summary="Renew the forecast now", request=None, responses={202: ForecastSerializer})
    def post(self, request: Request) -> Response:
        ask_for_forecast()
        return Response(self.get(request).data, status=202)


class Notifications(APIView):
    roles = EVERYONE

    @extend_schema(summary="What you are told", responses=NotificationsSerializer)
    def get(self, request: Request) -> Response:
        return Response(NotificationsSerializer(subscription_of(actor(request))).data)

    @extend_schema(
        summary="Choose what you are told", request=NotificationsSerializer, responses=NotificationsSerializer
    )
    def patch(self, request: Request) -> Response:
        subscribe(actor=actor(request), **valid(NotificationsSerializer, request.data, partial=True))
        return self.get(request)


class Feed(APIView):
    roles = EVERYONE

    @extend_schema(summary="Make a new address for your calendar", request=FeedSerializer, responses=FeedSerializer)
    def post(self, request: Request) -> Response:
        secret = renew_feed(actor=actor(request), **valid(FeedSerializer, request.data))
        return Response(
            {"url": request.build_absolute_uri(reverse("calendar-feed", args=[secret])) if secret else None}
        )


router = SimpleRouter()
router.register("bookings", Bookings, basename="api-bookings")

urlpatterns = [
    *router.urls,
    path("campaigns/<id:id>/deadline/", CampaignDeadline.as_view(), name="api-deadline"),
    path("working-hours/", WorkingHours.as_view(), name="api-working-hours"),
    path("forecast/", LabForecast.as_view(), name="api-forecast"),
    path("account/notifications/", Notifications.as_view(), name="api-notifications"),
    path("account/notifications/feed/", Feed.as_view(), name="api-notifications-feed"),
]
