from django.db import models

from campaigns.models.base import AppendOnly, Recorded
from campaigns.models.campaign import Campaign
from campaigns.models.jobs import Evaluation
from campaigns.models.people import User


class Signature(Recorded, AppendOnly):
    class Meaning(models.TextChoices):
        PERFORMED = "performed"
        APPROVED = "approved"

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="signatures")
    revision = models.PositiveIntegerField()
    meaning = models.CharField(max_length=16, choices=Meaning)
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="signatures")
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    signed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Signature ({self.meaning}) of revision {self.revision}"
