"""Long calculations: their progress, their answer, and cancelling them."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.stored_messages import without_messages
from campaigns.models import Study
from campaigns.web.api.base import EVERYONE, Records, RecordSerializer, actor
from campaigns.workflow.queries.saved import changed_sources_of
from campaigns.workflow.services.studies import cancel_study


class _StoredDict(serializers.DictField):
    def to_representation(self, value: Any) -> dict[str, Any]:
        return super().to_representation(without_messages(value))


class StudySerializer(RecordSerializer):
    inputs = _StoredDict()
    numbers = serializers.DictField(allow_null=True, help_text="The answer, once `status` is `done`.")

    changed_sources = serializers.SerializerMethodField(help_text="The campaigns and designs that changed since.")

    class Meta:
        model = Study
        fields = (
            *("id", "kind", "title", "inputs", "attachment", "status", "progress", "headline", "numbers", "error"),
            *("software_version", "created_by", "created_at", "finished_at", "changed_sources"),
        )

    def get_changed_sources(self, study: Study) -> list[str]:
        known = vars(self).setdefault("_changed", {})
        if study not in known:  # Once for a whole list.
            known |= changed_sources_of(getattr(self.parent, "instance", None) or [study])
        return [str(record) for record in known[study]]


class Studies(Records):
    """Rehearsals and weakest-link calculations, which run in the background, and saved calculations."""

    queryset = Study.objects.defer("summary").order_by("pk")
    serializer_class = StudySerializer
    filterset_fields = ("kind", "status")

    @extend_schema(request=None)
    @action(["POST"], detail=True, roles=EVERYONE)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it: one's own, or as a manager anybody's."""
        return self.answer(cancel_study(actor=actor(request), study=self.get_object()))
