from django.db import models
from django.urls import reverse

from campaigns.models.base import Recorded
from campaigns.models.campaign import Campaign, Run
from campaigns.models.people import User
from campaigns.models.rigs import Calibration, Rig
from campaigns.models.specimens import Material
from campaigns.models.worded import MessagesOf, Worded


class Attachment(Recorded, Worded):
    """A file, stored under its SHA-256. A withdrawn one is kept, and shown as withdrawn.

    A certificate names a calibration, or a material and perhaps one batch of its specimens.
    """

    campaign = models.ForeignKey(Campaign, models.PROTECT, null=True, blank=True, related_name="attachments")
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="attachments")
    material = models.ForeignKey(Material, models.PROTECT, null=True, blank=True, related_name="attachments")
    batch = models.CharField(max_length=100, blank=True)
    calibration = models.ForeignKey(Calibration, models.PROTECT, null=True, blank=True, related_name="attachments")
    name = models.CharField(max_length=255)
    description = models.CharField(max_length=300, blank=True)
    messages = MessagesOf("description")
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64, db_index=True)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField()
    withdrawal_reason = models.CharField(max_length=1000, blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("attachment", args=[self.pk])

    @property
    def owner(self) -> Run | Campaign | Material | Rig | None:
        """The record on whose page it stands."""
        return self.run or self.campaign or self.material or (self.calibration.rig if self.calibration else None)

    @property
    def is_picture(self) -> bool:
        return self.name.lower().endswith((".png", ".jpg", ".jpeg", ".gif", ".webp"))
