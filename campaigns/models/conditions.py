"""The conditions of a test, which a campaign plans and a result may record as they were."""

from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from analysis.messages import Message
from campaigns.models.base import finite, optional_quantity, positive

CONDITIONS = ("temperature_c", "medium", "frequency_hz")
HIGHEST_HZ = 100_000


def temperature_field() -> "models.FloatField[Any, float | None]":
    limits = [finite, MinValueValidator(-273.15), MaxValueValidator(3000)]
    return optional_quantity(Message("field.temperature_c", "temperature, °C"), validators=limits)


def medium_field(help_text: str = "") -> "models.CharField[Any, str]":
    return models.CharField(Message("field.medium", "medium"), max_length=100, blank=True, help_text=help_text)


def frequency_field(help_text: str = "") -> "models.FloatField[Any, float | None]":
    limits = [positive, MaxValueValidator(HIGHEST_HZ)]
    return optional_quantity(Message("field.rig.frequency_hz", "frequency, Hz"), help_text, validators=limits)
