from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from campaigns.models.base import Recorded, finite

_AMOUNT: list[Any] = [finite, MinValueValidator(0)]
_HOURS: list[Any] = [finite, MinValueValidator(0.1), MaxValueValidator(24)]


class LabRates(Recorded):
    """What the lab's time and specimens cost, in any one currency. There is at most one."""

    hours_per_day = models.FloatField("hours that a rig runs each day", validators=_HOURS)
    handling_hours = models.FloatField("operator hours for each specimen", validators=_AMOUNT)
    rig_cost_per_hour = models.FloatField("cost of a rig hour", validators=_AMOUNT)
    operator_cost_per_hour = models.FloatField("cost of an operator hour", validators=_AMOUNT)
    specimen_cost = models.FloatField("cost of a specimen", validators=_AMOUNT)

    class Meta:
        verbose_name = verbose_name_plural = "the lab's rates"

    def __str__(self) -> str:
        return "The lab's rates"
