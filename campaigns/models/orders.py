from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from campaigns.models.attachments import Attachment
from campaigns.models.base import LARGEST, Recorded, optional_quantity, positive
from campaigns.models.campaign import Campaign


def _cycles(label: str, help_text: str = "") -> "models.PositiveBigIntegerField[int | None, int | None]":
    limits = [MinValueValidator(1), MaxValueValidator(int(LARGEST))]
    return models.PositiveBigIntegerField(label, null=True, blank=True, validators=limits, help_text=help_text)


def _up_to(most: float, label: str, help_text: str) -> "models.FloatField[float | None, float | None]":
    return optional_quantity(label, help_text, validators=[positive, MaxValueValidator(most)])


class Order(Recorded):
    """What the customer ordered of a campaign. Most campaigns have none."""

    campaign = models.OneToOneField(Campaign, models.PROTECT, related_name="order")
    number = models.CharField("order number", max_length=100, blank=True)
    address = models.CharField("customer's address", max_length=500, blank=True)

    rule = models.CharField("evaluation that leads", max_length=32, blank=True)
    at_cycles = _cycles("life of the reported strength, cycles", "Leave empty for the longest that the tests reach.")
    slope = _up_to(30, "fixed slope of a weld", "Leave empty for 3. For shear it is 5.")
    modulus = optional_quantity("Young's modulus, MPa")
    extrapolate = models.BooleanField("extrapolate a stress ratio whose tests do not reach that life", default=False)

    required_stress = optional_quantity("required level")
    required_cycles = _cycles("required life, cycles")
    required_slope = _up_to(100, "slope of a design curve", "The curve runs through the required level and life.")
    required_from_cycles = _cycles("the design curve starts at, cycles")
    stop_early = models.BooleanField(
        "testing may stop as soon as it is met", default=False, help_text="This demands somewhat more confidence."
    )
    by_count = models.BooleanField(
        "decide by counting survivors", default=False, help_text="A proof test: it assumes nothing about the lives."
    )
    assumed_sd_lg = _up_to(2, "agreed scatter of lg N", "In a proof test, longer survivors then count for more.")

    load_uncertainty_percent = _up_to(25, "uncertainty of the load, %", "For tests whose calibration states none.")
    size_uncertainty = _up_to(10, "uncertainty of a measured size, mm", "Of a specimen's diameter, width or thickness.")
    section_uncertainty_percent = _up_to(
        25, "uncertainty of the section, %", "Instead of the size's: for gears, a calibration factor or imported tests."
    )

    also_printed = models.JSONField("further methods in the report", default=list, blank=True)
    photos = models.ManyToManyField(Attachment, blank=True, related_name="+", verbose_name="photos in the report")

    def __str__(self) -> str:
        return f"Order {self.number}" if self.number else "The customer's order"


REQUIREMENT_FIELDS = (
    *("required_stress", "required_cycles", "required_slope", "required_from_cycles"),
    *("stop_early", "by_count", "assumed_sd_lg"),
)
EVALUATED_FIELDS = ("rule", "at_cycles", "slope", "modulus", "extrapolate", *REQUIREMENT_FIELDS)
"""Those that an evaluation reads, under the names of its options."""
UNCERTAINTY_FIELDS = ("load_uncertainty_percent", "size_uncertainty", "section_uncertainty_percent")
ORDER_FIELDS = ("number", "address", *EVALUATED_FIELDS, *UNCERTAINTY_FIELDS, "also_printed", "photos")
