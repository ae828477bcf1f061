from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from analysis.messages import Message
from campaigns.models.base import Recorded, finite

_AMOUNT: list[Any] = [finite, MinValueValidator(0)]
_HOURS: list[Any] = [finite, MinValueValidator(0.1), MaxValueValidator(24)]


class LabRates(Recorded):
    """What the lab's time and specimens cost, in any one currency. There is at most one."""

    hours_per_day = models.FloatField(
        Message("field.lab_rates.hours_per_day", "hours that a rig runs each day"), validators=_HOURS
    )
    handling_hours = models.FloatField(
        Message("field.lab_rates.handling_hours", "operator hours for each specimen"), validators=_AMOUNT
    )
    rig_cost_per_hour = models.FloatField(
        Message("field.lab_rates.rig_cost_per_hour", "cost of a rig hour"), validators=_AMOUNT
    )
    operator_cost_per_hour = models.FloatField(
        Message("field.lab_rates.operator_cost_per_hour", "cost of an operator hour"), validators=_AMOUNT
    )
    specimen_cost = models.FloatField(
        Message("field.lab_rates.specimen_cost", "cost of a specimen"), validators=_AMOUNT
    )

    class Meta:
        verbose_name = verbose_name_plural = "the lab's rates"

    def __str__(self) -> str:
        return Message("name.lab_rates", "The lab's rates")
