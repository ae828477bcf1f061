from django.db import models
from django.urls import reverse

from analysis.messages import Message
from campaigns.models.base import Recorded
from campaigns.models.projects import Project


class Goods(Recorded):
    """One delivery for a project or a campaign, from the day it comes until what is left of it goes."""

    class Afterwards(models.TextChoices):
        RETURN = "return", Message("choice.goods.afterwards.return", "Return to the owner")
        DISPOSE = "dispose", Message("choice.goods.afterwards.dispose", "Dispose of")
        KEEP = "keep", Message("choice.goods.afterwards.keep", "Keep in the lab")

    project = models.ForeignKey(
        Project,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="goods",
        verbose_name=Message("model.project", "project"),
    )
    # Under the name `campaign` it would be in that history, and locked with it before the goods have left.
    for_campaign = models.ForeignKey(
        "Campaign",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=Message("model.campaign", "campaign"),
    )
    description = models.CharField(Message("field.goods.description", "what came"), max_length=300)
    received_on = models.DateField(Message("field.goods.received_on", "received on"))
    condition = models.CharField(
        Message("field.goods.condition", "condition"),
        max_length=500,
        help_text=Message("field.goods.condition.help", "As it arrived: undamaged, or any rust, dents or gaps."),
    )
    owner = models.CharField(Message("field.goods.owner", "owner"), max_length=200, blank=True)
    storage_place = models.CharField(Message("field.goods.storage_place", "storage place"), max_length=200, blank=True)
    afterwards = models.CharField(
        Message("field.goods.afterwards", "after the tests"),
        max_length=8,
        choices=Afterwards,
        default=Afterwards.RETURN,
    )
    left_on = models.DateField(Message("field.goods.left_on", "returned or disposed of on"), null=True, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "goods"

    def __str__(self) -> str:
        return self.description

    def get_absolute_url(self) -> str:
        if self.for_campaign_id:
            return reverse("campaign-report", args=[self.for_campaign_id])
        return reverse("project-goods", args=[self.project_id])


GOODS_FIELDS = ("description", "received_on", "condition", "owner", "storage_place", "afterwards", "left_on")
