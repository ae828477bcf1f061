"""The history: its events, the review, verification and replay."""

import re
from datetime import UTC, datetime
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import Http404
from django.urls import path
from django_filters import CharFilter, FilterSet, IsoDateTimeFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.names import Renamings
from campaigns.evidence.audit.review import topics_of
from campaigns.evidence.audit.verification import verify_campaign, verify_lab
from campaigns.history.actions import title_of
from campaigns.history.checking import DAMAGE, fold
from campaigns.history.hashing import timestamp
from campaigns.history.reading import event_values, for_programs
from campaigns.models import Campaign, Event, User
from campaigns.server.traffic.routes import heavy
from campaigns.web import filters
from campaigns.web.api.base import EVERYONE, Id, Records, RecordSerializer, actor, valid
from campaigns.web.api.studies import StudySerializer
from campaigns.workflow.services.replay import start_replay
from campaigns.workflow.services.verification import start_verification

_REVIEW_ITEMS = 100
_PLAUSIBLE_TIMES = [
    MinValueValidator(datetime(1900, 1, 1, tzinfo=UTC)),
    MaxValueValidator(datetime(9000, 1, 1, tzinfo=UTC)),
]


class HashedTime(serializers.DateTimeField):
    def to_representation(self, value: Any) -> str:
        return timestamp(value)


class EventSerializer(RecordSerializer):
    """With the very values that were hashed, so that a client can check the chain itself."""

    campaign_id = serializers.IntegerField(allow_null=True)
    actor_id = serializers.IntegerField(allow_null=True)
    at = HashedTime()
    title = serializers.SerializerMethodField(help_text="The action in words. It is not hashed.")
    payload = serializers.CharField(help_text="JSON text: `changes`, with old and new values, `data` and `messages`.")

    class Meta:
        model = Event
        fields = (
            *("id", "chain", "sequence", "campaign_id", "action", "title", "actor_id", "actor_name", "at", "subject"),
            *("reason", "payload", "hash_version", "previous_hash", "hash"),
        )

    def get_title(self, event: Event) -> str:
        return title_of(event.action)


class EventFilter(FilterSet):
    campaign = filters.record("Campaign", Campaign.objects.all())
    actor = filters.record("Person", User.objects.all())
    since = IsoDateTimeFilter("at", "gte", validators=_PLAUSIBLE_TIMES)
    before = IsoDateTimeFilter("at", "lt", validators=_PLAUSIBLE_TIMES)
    chain = CharFilter(label="`lab`, or `campaign-` or `seals-` and the campaign's id")
    search = filters.Search("subject", "reason", "actor_name", "hash", "payload")

    class Meta:
        model = Event
        fields = ("campaign", "actor", "action")


class EventPages(CursorPagination):
    """Without a count, which would read the whole history for every page."""

    ordering = "id"
    page_size = 100

    def decode_cursor(self, request: Request) -> Cursor | None:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise NotFound(self.invalid_cursor_message)
        return cursor


class RecordThenSerializer(serializers.Serializer):
    record = serializers.CharField(help_text="Its kind, such as `result`.")
    id = serializers.IntegerField()
    values = serializers.DictField()


class RecordsThenSerializer(serializers.Serializer):
    records = RecordThenSerializer(many=True)


class Events(Records):
    """Every change, oldest first. Follow `next` for more."""

    queryset = Event.objects.all()
    serializer_class = EventSerializer
    filterset_class = EventFilter
    pagination_class = EventPages

    @heavy()
    @extend_schema(responses={200: RecordsThenSerializer, 409: {"$ref": "#/components/schemas/Error"}})
    @action(["GET"], detail=True)
    def records(self, request: Request, pk: str) -> Response:
        """The records of this event's campaign as they stood after it."""
        event = self.get_object()
        if event.campaign_id is None:
            raise Http404(Message("audit.no_campaign", "This event belongs to no campaign."))
        try:
            records = fold(event_values(Event.objects.filter(chain=event.chain, sequence__lte=event.sequence)))
        except DAMAGE as error:
            raise Conflict(
                Message(
                    "audit.history_damaged", "The history is damaged at or before this event. Run the verification."
                )
            ) from error
        listed = [{"record": k, "id": id_, "values": for_programs(v)} for (k, id_), v in records.items()]
        return Response({"records": listed})


class ScopeSerializer(serializers.Serializer):
    campaign = Id(queryset=Campaign.objects.all(), required=False, help_text="Without it, the whole lab.")


class KnownHashSerializer(serializers.Serializer):
    known_hash = serializers.RegexField(
        "^[0-9a-fA-F]{64}$", required=False, help_text="An event's hash, noted earlier, that must still be there."
    )


class VerifySerializer(KnownHashSerializer, ScopeSerializer):
    pass


class FindingSerializer(serializers.Serializer):
    place = serializers.CharField()
    problem = serializers.CharField()
    chain = serializers.CharField(allow_blank=True)
    sequence = serializers.IntegerField(allow_null=True)


class HeadSerializer(serializers.Serializer):
    chain = serializers.CharField()
    length = serializers.IntegerField()
    hash = serializers.CharField(allow_blank=True)


class VerificationSerializer(serializers.Serializer):
    intact = serializers.BooleanField()
    findings = FindingSerializer(many=True)
    checked_at = serializers.DateTimeField()
    events = serializers.IntegerField()
    records = serializers.IntegerField()
    files = serializers.IntegerField()
    signatures = serializers.IntegerField()
    evaluations = serializers.IntegerField(help_text="Those that were held against their seals.")
    sealed_late = serializers.IntegerField(help_text="How many of them were sealed only at an upgrade.")
    fingerprint = serializers.CharField(allow_blank=True, help_text="Of the lab's signing key, once it has one.")
    heads = HeadSerializer(many=True, help_text="Where each chain ends.")


@heavy()
class Verify(APIView):
    @extend_schema(parameters=[VerifySerializer], responses=VerificationSerializer)
    def get(self, request: Request) -> Response:
        """Check the history, and the records, files and signatures against it. Findings are a 200 too."""
        asked = valid(VerifySerializer, request.query_params)
        campaign, known = asked.get("campaign"), [asked["known_hash"]] if "known_hash" in asked else []
        found = verify_campaign(campaign, known_hashes=known) if campaign else verify_lab(known_hashes=known)
        return Response(VerificationSerializer(found).data)


class Verifications(APIView):
    roles = EVERYONE

    @extend_schema(request=KnownHashSerializer, responses={202: StudySerializer})
    def post(self, request: Request) -> Response:
        """Verify the whole lab in the background. Poll the study; its `numbers` has `intact` and `findings`."""
        study = start_verification(actor=actor(request), **valid(KnownHashSerializer, request.data))
        return Response(StudySerializer(study).data, status=202)


class Replays(APIView):
    roles = EVERYONE

    @extend_schema(request=ScopeSerializer, responses={202: StudySerializer})
    def post(self, request: Request) -> Response:
        """Poll the study; its `numbers` has `matches`, `differences` and, by release, what was `not_recomputed`."""
        study = start_replay(actor=actor(request), **valid(ScopeSerializer, request.data))
        return Response(StudySerializer(study).data, status=202)


class ReviewQuerySerializer(ScopeSerializer):
    offset = serializers.IntegerField(min_value=0, max_value=10**9, default=0, help_text="Items to skip in each topic.")


class ReviewItemSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    person = serializers.CharField()
    campaign = serializers.IntegerField(source="campaign.pk", allow_null=True)
    subject = serializers.CharField()
    what = serializers.CharField(allow_blank=True)
    reason = serializers.CharField(allow_blank=True)


class ReviewTopicSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    count = serializers.IntegerField()
    items = ReviewItemSerializer(many=True, help_text=f"Up to {_REVIEW_ITEMS}, newest first.")


class ReviewSerializer(serializers.Serializer):
    topics = ReviewTopicSerializer(many=True)


@heavy()
class Review(APIView):
    @extend_schema(parameters=[ReviewQuerySerializer], responses=ReviewSerializer)
    def get(self, request: Request) -> Response:
        """What needs a look: corrections, exclusions, departures, amendments, late entries and calibration trouble."""
        asked, names, topics = valid(ReviewQuerySerializer, request.query_params), Renamings(), []
        for topic in topics_of(asked.get("campaign")).values():
            rows = topic.rows(asked.get("campaign"))
            items = topic.items(list(rows[asked["offset"] : asked["offset"] + _REVIEW_ITEMS]), names)
            topics.append({"name": topic.name, "title": topic.title, "count": rows.count(), "items": list(items)})
        return Response(ReviewSerializer({"topics": topics}).data)


router = SimpleRouter()
router.register("events", Events, basename="api-events")

urlpatterns = [
    path("verification/", Verify.as_view(), name="api-verification"),
    path("verifications/", Verifications.as_view(), name="api-verifications"),
    path("replays/", Replays.as_view(), name="api-replays"),
    path("review/", Review.as_view(), name="api-review"),
    *router.urls,
]
