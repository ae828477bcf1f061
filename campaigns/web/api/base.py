"""What the API's views and serializers build on."""

import math
from collections.abc import Sequence
from copy import copy, deepcopy
from typing import Any, cast

from django.db import models
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Role, User
from campaigns.models.base import LARGEST

EVERYONE = tuple(Role.values)
"""The `roles` of a POST that stores nothing."""


def actor(request: Request) -> User:
    return cast(User, request.user)


def valid(serializer: type[serializers.BaseSerializer], data: Any, **options: Any) -> dict[str, Any]:
    checked = serializer(data=data, **options)
    checked.is_valid(raise_exception=True)
    return dict(checked.validated_data)


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data)
        if isinstance(data, bool) or math.isnan(value) or abs(value) > LARGEST:
            self.fail("invalid")
        return value


class LongList(serializers.ListField):
    """Its length is checked before its items are, each of which could bring an error of its own."""

    def run_child_validation(self, data: Any) -> Any:
        if self.max_length and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        return super().run_child_validation(data)


class Id(serializers.PrimaryKeyRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=2**62), **options)


_unbound_fields: dict[type, dict[str, Any]] = {}


def _copy_of(field: Any) -> Any:
    """A field with fields inside is their parent, so those need copies too."""
    nests = isinstance(field, serializers.BaseSerializer) or {"child", "child_relation"} & vars(field).keys()
    return deepcopy(field) if nests else copy(field)


class RecordSerializer(serializers.ModelSerializer):
    serializer_field_mapping = {**serializers.ModelSerializer.serializer_field_mapping, models.FloatField: Number}
    serializer_related_field = Id

    def get_fields(self) -> dict[str, Any]:
        """Reading them off the model takes longer than using them, so that is done once for each class."""
        if type(self) not in _unbound_fields:
            _unbound_fields[type(self)] = super().get_fields()
        return {name: _copy_of(field) for name, field in _unbound_fields[type(self)].items()}

    def get_validators(self) -> list[Any]:
        return []  # The services check what spans several fields.

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}


class ReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=1000, help_text="It goes into the history.")


class Records(viewsets.ReadOnlyModelViewSet):
    roles: Sequence[str] = (Role.MANAGER,)
    lookup_value_regex = "[0-9]{1,18}"

    def answer(self, record: models.Model, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status=status)

    def filter_queryset(self, queryset: Any) -> Any:
        """The query filters the list, never a single record."""
        return super().filter_queryset(queryset) if self.action == "list" else queryset
