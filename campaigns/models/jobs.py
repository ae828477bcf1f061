from django.db import models
from django.db.models import Q
from django.urls import reverse

from analysis.messages import Message
from campaigns.models.attachments import Attachment
from campaigns.models.base import Recorded, rules_version
from campaigns.models.campaign import Campaign
from campaigns.models.people import User
from campaigns.models.worded import MessagesOf, Worded
from campaigns.presentation import Summary

UNFINISHED = Q(status__in=["pending", "running"])


class Job(Worded):
    """Work for Celery. The row is the truth; the message carries only its id, and may be lost or doubled."""

    class Status(models.TextChoices):
        PENDING = "pending", Message("job.pending", "Pending")
        RUNNING = "running", Message("job.running", "Running")
        DONE = "done", Message("job.done", "Done")
        FAILED = "failed", Message("job.failed", "Failed")
        CANCELLED = "cancelled", Message("job.cancelled", "Cancelled")

    status = models.CharField(max_length=16, choices=Status, default=Status.PENDING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0)
    due_at = models.DateTimeField(help_text="When the sweep sends it again: the end of its wait, or of its lease.")
    created_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True, blank=True)
    software_version = models.CharField(max_length=40, blank=True)
    headline = models.TextField(blank=True)
    numbers = models.JSONField(null=True, blank=True)
    summary = models.JSONField(null=True, blank=True)
    error = models.TextField(blank=True)
    answer_messages = MessagesOf("headline", "error")

    class Meta:
        abstract = True

    @property
    def is_unfinished(self) -> bool:
        return self.status in (self.Status.PENDING, self.Status.RUNNING)

    def load_summary(self) -> Summary | None:
        return Summary.load(self.summary) if self.summary else None


class Evaluation(Job):
    """One campaign's results at one version, evaluated. It is cancelled if a newer one exists before it starts."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="evaluations")
    version = models.PositiveIntegerField()
    event_sequence = models.PositiveIntegerField(help_text="The length of the campaign's history when it was made.")
    method = models.CharField(max_length=32)
    rules = rules_version()
    versions = models.JSONField(
        default=dict, blank=True, help_text="Of its evaluator and procedure. Up to 1.1.0, `rules` tells them."
    )
    options = models.JSONField()
    result_ids = models.JSONField(help_text="The results it rests on, in test order, invalid ones included.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["campaign", "version"], name="one_evaluation_per_version")]
        indexes = [models.Index(fields=["campaign", "version", "method"], name="evaluation_with_method")]

    def __str__(self) -> str:
        return f"Evaluation {self.version} of {self.campaign}"


class Study(Job, Recorded):
    """A long calculation, whose `kind` is a key of the setting STUDIES, or a quick one that was saved when done."""

    UNRECORDED = tuple(field.name for field in Job._meta.fields if field.name != "created_at")

    kind = models.CharField(max_length=32, db_index=True)
    title = models.CharField(max_length=200)
    messages = MessagesOf("title")
    inputs = models.JSONField(blank=True)
    attachment = models.ForeignKey(Attachment, models.PROTECT, null=True, blank=True, related_name="studies")
    created_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", help_text="Nobody, if Runout began it itself."
    )

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])
