"""Trouble that came to light after a report was approved. The campaign is locked, so these are the lab's records."""

from django.db import models

from campaigns.models.base import AppendOnly, Recorded
from campaigns.models.people import User
from campaigns.models.signoff import Signature


class LateFinding(Recorded, AppendOnly):
    approval = models.ForeignKey(Signature, models.PROTECT, related_name="late_findings")
    kind = models.CharField(max_length=32)
    text = models.TextField()
    found_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Finding {self.pk} after approval"


class Decision(Recorded, AppendOnly):
    finding = models.OneToOneField(LateFinding, models.PROTECT, related_name="decision")
    report_stands = models.BooleanField("the report stands", help_text="Otherwise a new revision was opened.")
    reason = models.CharField(max_length=1000)
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_by_name = models.CharField("name", max_length=310, help_text="As it was at the time.")
    decided_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Decision on finding {self.finding_id}"
