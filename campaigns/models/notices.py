"""What people want to be told. None of it is evidence, so it stays out of the history, and an address can be erased."""

from django.db import models

from analysis.messages import Message
from campaigns.models.people import User


class Topic(models.TextChoices):
    TEST_ENDED = "test_ended", Message("choice.topic.test_ended", "A test should have ended")
    RIG_SILENT = "rig_silent", Message("choice.topic.rig_silent", "A rig went silent")
    REPORT_WAITS = "report_waits", Message("choice.topic.report_waits", "A report waits for my signature")
    CALIBRATION_DUE = "calibration_due", Message("choice.topic.calibration_due", "A calibration falls due")
    SPECIMENS_LOW = "specimens_low", Message("choice.topic.specimens_low", "Specimens are running out")
    CAMPAIGN_DUE = "campaign_due", Message("choice.topic.campaign_due", "A campaign is due, or may be late")
    BOOKING = "booking", Message("choice.topic.booking", "A rig is booked or blocked")


class Subscription(models.Model):
    """One person's choice of topics. Of the secret in the feed's address, only the SHA-256 is kept."""

    user = models.OneToOneField(User, models.PROTECT, related_name="subscription")
    email = models.EmailField(Message("field.subscription.email", "e-mail address"), blank=True)
    by_mail = models.JSONField(default=list, blank=True)
    in_calendar = models.JSONField(default=list, blank=True)
    feed_digest = models.CharField(max_length=64, blank=True, db_index=True)

    def __str__(self) -> str:
        return Message("name.subscription", "Notifications of {user}", user=self.user)


class Mail(models.Model):
    """The outbox. `key` names the occasion, so that each person hears of it once."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100)
    subject = models.TextField()
    body = models.TextField()
    created_at = models.DateTimeField()
    next_try_at = models.DateTimeField(
        null=True, blank=True, db_index=True, help_text=Message("field.mail.next_try_at.help", "Empty once it is sent.")
    )
    attempts = models.PositiveIntegerField(default=0)
    unconfirmed = models.PositiveIntegerField(default=0)
    """How often the server got all of it, and did not answer."""
    error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_mail_per_occasion")]

    def __str__(self) -> str:
        return self.subject
