from itertools import product

from django.db import models
from django.urls import reverse

from analysis.messages import Message
from campaigns.models.base import Recorded
from campaigns.models.layouts import ReportFields
from campaigns.models.people import User


class Project(Recorded, ReportFields):
    """What a customer ordered. Its customer, order number and due date hold for all its campaigns."""

    code = models.CharField(
        max_length=40,
        unique=True,
        help_text=Message("field.campaign.code.help", "Short and permanent: it numbers the report."),
    )
    title = models.CharField(max_length=200, blank=True)
    customer = models.CharField(max_length=200, blank=True)
    order_number = models.CharField(Message("field.order.number", "order number"), max_length=100, blank=True)
    due_on = models.DateField(
        Message("field.deadline.due_on", "due on"),
        null=True,
        blank=True,
        help_text=Message("field.deadline.due_on.help", "The last day for its last result."),
    )
    factors = models.JSONField(
        Message("field.project.factors", "factors"),
        default=list,
        blank=True,
        help_text=Message("field.project.factors.help", "Each has a `name`, and its `values` in order."),
    )
    reference = models.CharField(
        Message("field.project.reference", "reference variant"),
        max_length=200,
        blank=True,
        help_text=Message("field.project.reference.help", "The others are compared with it. By default the first."),
    )
    reference_campaign = models.ForeignKey(
        "Campaign",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="products",
        verbose_name=Message("field.project.reference_campaign", "reference of its batches"),
    )
    """It makes the project a product, whose campaigns are checks of its batches."""
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("product" if self.reference_campaign_id else "project", args=[self.pk])

    @property
    def combinations(self) -> dict[str, dict[str, str]]:
        """The variants that its factors allow, by name, each with its value of each factor. None without factors."""
        names = [factor["name"] for factor in self.factors]
        rows = product(*(factor["values"] for factor in self.factors)) if names else ()
        return {", ".join(row): dict(zip(names, row, strict=True)) for row in rows}


PROJECT_FIELDS = ("title", "customer", "order_number", "due_on", "factors", "reference")
