"""Trouble that came to light after a report was approved. The campaign is locked, so these are the lab's records."""

from django.db import models

from analysis.messages import Message
from campaigns.models.base import AppendOnly, Recorded
from campaigns.models.people import User
from campaigns.models.signoff import Signature
from campaigns.models.worded import MessagesOf, Worded


class LateFinding(Recorded, Worded, AppendOnly):
    approval = models.ForeignKey(Signature, models.PROTECT, related_name="late_findings")
    kind = models.CharField(max_length=32)
    text = models.TextField()
    messages = MessagesOf("text")
    found_at = models.DateTimeField()

    def __str__(self) -> str:
        return Message("finding.late_name", "Finding {pk} after approval", pk=self.pk)


class Decision(Recorded, AppendOnly):
    finding = models.OneToOneField(LateFinding, models.PROTECT, related_name="decision")
    report_stands = models.BooleanField(
        verbose_name=Message("finding.stands_label", "the report stands"),
        help_text=Message("finding.stands_help", "Otherwise a new revision was opened."),
    )
    reason = models.CharField(max_length=1000)
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_by_name = models.CharField(
        verbose_name=Message("signoff.name_label", "name"),
        max_length=310,
        help_text=Message("signoff.name_help", "As it was at the time."),
    )
    decided_at = models.DateTimeField()

    def __str__(self) -> str:
        return Message("finding.decision_name", "Decision on finding {finding_id}", finding_id=self.finding_id)
