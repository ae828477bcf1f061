"""What the history and the database's triggers need to know of a model."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models

from analysis.messages import Capitalized, Message, all_of

LARGEST = 1e12
"""No quantity in a fatigue lab is larger, and sums and products of such numbers stay exact enough."""
TOO_LARGE = Message("value.too_large", "This number is too large.")


class Recorded(models.Model):
    """A record whose every change is in the history, and which verification holds against it."""

    UNRECORDED: ClassVar[tuple[str, ...]] = ()
    """Fields that stay out of the history: secrets, a job's progress, and caches of what other records say."""

    class Meta:
        abstract = True

    def unique_error_message(self, model_class: Any, unique_check: Sequence[str]) -> ValidationError:
        """Django's own, whose capital letters would leave the names in English."""
        meta = model_class._meta
        record, fields = (
            Capitalized(meta.verbose_name),
            [Capitalized(meta.get_field(n).verbose_name) for n in unique_check],
        )
        words = Message(
            "value.taken", "{record} with this {fields} already exists.", record=record, fields=all_of(fields)
        )
        return ValidationError(words, code="unique" if len(fields) == 1 else "unique_together")


class AppendOnly(models.Model):
    """The database refuses to update or delete these rows."""

    class Meta:
        abstract = True


def positive(value: float) -> None:
    if not 1 / LARGEST <= value <= LARGEST:
        raise ValidationError(Message("value.not_above_zero", "Enter a number above zero.") if value < 1 else TOO_LARGE)


def finite(value: float) -> None:
    if math.isnan(value) or abs(value) > LARGEST:
        raise ValidationError(TOO_LARGE)


def optional_quantity(label: str, help_text: str = "", **options: Any) -> "models.FloatField[Any, float | None]":
    options.setdefault("validators", [positive])
    return models.FloatField(label, null=True, blank=True, help_text=help_text, **options)


def rules_version() -> "models.PositiveSmallIntegerField[Any, int]":
    """The default stands for what release 1.0.0 stored, which had no such field. Services always set it."""
    return models.PositiveSmallIntegerField(
        Message("field.rules_version", "version of the rules"),
        default=1,
        help_text=Message("field.rules_version.help", "Of the rules for advice and evaluation; 1 is release 1.0.0."),
    )
