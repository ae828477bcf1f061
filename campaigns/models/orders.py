from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from analysis.messages import Message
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
    number = models.CharField(Message("field.order.number", "order number"), max_length=100, blank=True)
    address = models.CharField(Message("field.order.address", "customer's address"), max_length=500, blank=True)

    rule = models.CharField(Message("field.order.rule", "evaluation that leads"), max_length=32, blank=True)
    at_cycles = _cycles(
        Message("field.order.at_cycles", "life of the reported strength, cycles"),
        Message("field.order.at_cycles.help", "Leave empty for the longest that the tests reach."),
    )
    slope = _up_to(
        30,
        Message("field.order.slope", "fixed slope of a weld"),
        Message("field.order.slope.help", "Leave empty for 3. For shear it is 5."),
    )
    modulus = optional_quantity(Message("field.order.modulus", "Young's modulus, MPa"))
    extrapolate = models.BooleanField(
        Message("field.order.extrapolate", "extrapolate a stress ratio whose tests do not reach that life"),
        default=False,
    )

    required_stress = optional_quantity(Message("field.order.required_stress", "required level"))
    required_cycles = _cycles(Message("field.order.required_cycles", "required life, cycles"))
    required_slope = _up_to(
        100,
        Message("field.order.required_slope", "slope of a design curve"),
        Message("field.order.required_slope.help", "The curve runs through the required level and life."),
    )
    required_from_cycles = _cycles(Message("field.order.required_from_cycles", "the design curve starts at, cycles"))
    stop_early = models.BooleanField(
        Message("field.order.stop_early", "testing may stop as soon as it is met"),
        default=False,
        help_text=Message("field.order.stop_early.help", "This demands somewhat more confidence."),
    )
    by_count = models.BooleanField(
        Message("field.order.by_count", "decide by counting survivors"),
        default=False,
        help_text=Message("field.order.by_count.help", "A proof test: it assumes nothing about the lives."),
    )
    assumed_sd_lg = _up_to(
        2,
        Message("field.order.assumed_sd_lg", "agreed scatter of lg N"),
        Message("field.order.assumed_sd_lg.help", "In a proof test, longer survivors then count for more."),
    )

    load_uncertainty_percent = _up_to(
        25,
        Message("field.order.load_uncertainty_percent", "uncertainty of the load, %"),
        Message("field.order.load_uncertainty_percent.help", "For tests whose calibration states none."),
    )
    size_uncertainty = _up_to(
        10,
        Message("field.order.size_uncertainty", "uncertainty of a measured size, mm"),
        Message("field.order.size_uncertainty.help", "Of a specimen's diameter, width or thickness."),
    )
    section_uncertainty_percent = _up_to(
        25,
        Message("field.order.section_uncertainty_percent", "uncertainty of the section, %"),
        Message(
            "field.order.section_uncertainty_percent.help",
            "Instead of the size's: for gears, a calibration factor or imported tests.",
        ),
    )

    also_printed = models.JSONField(
        Message("field.order.also_printed", "further methods in the report"), default=list, blank=True
    )
    photos = models.ManyToManyField(
        Attachment, blank=True, related_name="+", verbose_name=Message("field.order.photos", "photos in the report")
    )

    def __str__(self) -> str:
        if self.number:
            return Message("name.numbered_order", "Order {number}", number=self.number)
        return Message("name.order", "The customer's order")


REQUIREMENT_FIELDS = (
    *("required_stress", "required_cycles", "required_slope", "required_from_cycles"),
    *("stop_early", "by_count", "assumed_sd_lg"),
)
EVALUATED_FIELDS = ("rule", "at_cycles", "slope", "modulus", "extrapolate", *REQUIREMENT_FIELDS)
"""Those that an evaluation reads, under the names of its options."""
UNCERTAINTY_FIELDS = ("load_uncertainty_percent", "size_uncertainty", "section_uncertainty_percent")
ORDER_FIELDS = ("number", "address", *EVALUATED_FIELDS, *UNCERTAINTY_FIELDS, "also_printed", "photos")
