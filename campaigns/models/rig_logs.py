"""What rigs say of their own tests."""

from functools import cached_property

from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse

from analysis.messages import Message
from campaigns.models.attachments import Attachment
from campaigns.models.base import AppendOnly, Recorded, positive
from campaigns.models.campaign import Campaign, Result, Run
from campaigns.models.people import User
from campaigns.models.rigs import Rig
from campaigns.models.worded import MessagesOf, Worded
from campaigns.riglogs.log import Mapping, RigLog


class LogSettings(Recorded):
    """A rig without this record has the defaults."""

    rig = models.OneToOneField(Rig, models.PROTECT, related_name="+")
    tolerance_percent = models.FloatField(
        Message("rig_log.tolerance_label", "tolerance of the held load, %"),
        default=3,
        validators=[positive, MaxValueValidator(50)],
        help_text=Message("rig_log.tolerance_help", "A log whose load is further from the setting is questioned."),
    )
    columns = models.JSONField(
        default=dict, blank=True, help_text=Message("rig_log.columns_help", "For a machine that is not recognised.")
    )

    class Meta:
        verbose_name = verbose_name_plural = Message("rig_log.settings_name", "settings for rig logs")

    def __str__(self) -> str:
        return Message("rig_log.settings_of", "Logs of {rig}", rig=self.rig)

    @classmethod
    def of(cls, rig: Rig) -> "LogSettings":
        return cls.objects.filter(rig=rig).first() or cls(rig=rig)

    @property
    def mapping(self) -> Mapping:
        return Mapping(**self.columns)


class RigToken(Recorded):
    """It lets a watcher report for one rig, and do nothing else. Only its SHA-256 is kept."""

    UNRECORDED = ("digest", "heard_at")

    rig = models.ForeignKey(Rig, models.PROTECT, related_name="tokens")
    prefix = models.CharField(Message("rig_log.token_prefix", "begins with"), max_length=16)
    digest = models.CharField(max_length=64, unique=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    heard_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return Message("rig_log.token_of", "Token {prefix}… of {rig}", prefix=self.prefix, rig=self.rig)


class IncomingLog(Worded):
    """A log that was dropped on a test, or that a watcher follows. It is no evidence until a person confirms it.

    `start` is its first bytes, `written_at` when a watched file last grew, and `heard_at` when it was last reported.
    """

    rig = models.ForeignKey(Rig, models.PROTECT, related_name="incoming_logs")
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="incoming_logs")
    watched = models.BooleanField(default=False)
    name = models.CharField(max_length=255)
    start = models.BinaryField()
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    reading = models.JSONField(null=True, blank=True)
    problem = models.CharField(
        max_length=2000, blank=True, help_text=Message("rig_log.problem_help", "Why it has no reading.")
    )
    messages = MessagesOf("problem")
    needs_mapping = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    written_at = models.DateTimeField()
    heard_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["rig", "name"], name="incoming_log_by_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("rig-log", args=[self.pk])

    @cached_property
    def log(self) -> RigLog | None:
        return RigLog.load(self.reading) if self.reading else None


class LogReading(Recorded, Worded, AppendOnly):
    """The log behind a result. Of one too large to attach, this is all that is kept."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="log_readings")
    run = models.ForeignKey(Run, models.PROTECT, related_name="log_readings")
    result = models.OneToOneField(Result, models.PROTECT, related_name="log_reading")
    attachment = models.ForeignKey(Attachment, models.PROTECT, null=True, blank=True, related_name="+")
    name = models.CharField(Message("rig_log.field.name", "rig log"), max_length=255)
    size = models.PositiveBigIntegerField(Message("rig_log.field.size", "size, bytes"))
    sha256 = models.CharField(max_length=64)
    start_sha256 = models.CharField(
        Message("rig_log.field.start_sha256", "SHA-256 of its start"), max_length=64, db_index=True
    )
    watched = models.BooleanField(Message("rig_log.field.watched", "reported by the rig's watcher"), default=False)
    reading = models.JSONField()
    cycles = models.PositiveBigIntegerField(Message("rig_log.field.cycles", "last count in the log"), db_index=True)
    held = models.CharField(Message("rig_log.field.held", "held load"), max_length=100)
    miss_percent = models.FloatField(Message("rig_log.field.miss", "off the setting by, %"), null=True, blank=True)
    tolerance_percent = models.FloatField(Message("rig_log.field.tolerance", "tolerance, %"))
    missed = models.BooleanField(Message("rig_log.field.missed", "the load was missed"), default=False)
    from_log = models.JSONField(Message("rig_log.field.from_log", "taken from the log"), default=list, blank=True)
    typed = models.JSONField(default=list, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    messages = MessagesOf("held", "warnings")

    def __str__(self) -> str:
        return Message("rig_log.reading_of", "Log of {run}", run=self.run)

    @cached_property
    def log(self) -> RigLog:
        return RigLog.load(self.reading)
