"""When things are due, when people are in, and what rigs are kept for.

A field named `campaign` would put a record into that campaign's history, which is signed. Planning is the lab's own
affair, so these say `for_campaign` and stay in the lab's.
"""

from django.db import models
from django.db.models import F, Q

from analysis.messages import Joined, Message
from campaigns.models.base import Recorded
from campaigns.models.campaign import Campaign
from campaigns.models.jobs import Job
from campaigns.models.people import User
from campaigns.models.rigs import Rig


class Deadline(Recorded):
    """A campaign without this record has no due date, and normal priority."""

    class Priority(models.TextChoices):
        URGENT = "urgent", Message("choice.deadline.priority.urgent", "Urgent")
        HIGH = "high", Message("choice.deadline.priority.high", "High")
        NORMAL = "normal", Message("choice.deadline.priority.normal", "Normal")
        LOW = "low", Message("choice.deadline.priority.low", "Low")

    for_campaign = models.OneToOneField(
        Campaign,
        models.PROTECT,
        related_name="deadline",
        verbose_name=Message("field.deadline.for_campaign", "campaign"),
    )
    due_on = models.DateField(
        Message("field.deadline.due_on", "due on"),
        null=True,
        blank=True,
        help_text=Message("field.deadline.due_on.help", "The last day for its last result."),
    )
    priority = models.CharField(max_length=8, choices=Priority, default=Priority.NORMAL)

    def __str__(self) -> str:
        return Message("name.deadline", "Due date of {campaign}", campaign=self.for_campaign)


class WorkingHours(Recorded):
    """When someone is there to change specimens, in the lab's time zone. There is at most one."""

    hours = models.JSONField(
        help_text=Message(
            "field.working_hours.hours.help", "Seven texts from Monday on, such as “08:00-12:00, 13:00-17:00”."
        )
    )
    holidays = models.JSONField(
        default=list,
        blank=True,
        help_text=Message("field.working_hours.holidays.help", "Such as “2027-12-24 to 2027-12-31 Christmas”."),
    )

    class Meta:
        verbose_name = verbose_name_plural = "working hours"

    def __str__(self) -> str:
        return Message("name.working_hours", "The lab's working hours")


class Booking(Recorded):
    """A whole rig, kept for one campaign or from all of them."""

    class Kind(models.TextChoices):
        BOOKED = "booked", Message("choice.booking.kind.booked", "Booked")
        SERVICE = "service", Message("choice.booking.kind.service", "Blocked for service")
        CALIBRATION = "calibration", Message("choice.booking.kind.calibration", "Blocked for calibration")

    rig = models.ForeignKey(Rig, models.PROTECT, related_name="bookings")
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.BOOKED)
    for_campaign = models.ForeignKey(
        Campaign,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="bookings",
        verbose_name=Message("field.booking.for_campaign", "for campaign"),
    )
    starts_at = models.DateTimeField(Message("field.booking.starts_at", "from"))
    ends_at = models.DateTimeField(Message("field.booking.ends_at", "until"), db_index=True)
    note = models.CharField(max_length=200, blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    cancelled_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(ends_at__gt=F("starts_at")), name="booking_ends_after_it_starts")
        ]

    def __str__(self) -> str:
        return Joined(": ", [str(self.rig), self.purpose])

    @property
    def purpose(self) -> str:
        """Such as "booked for SN-4" or "blocked for service"."""
        if self.for_campaign:
            return Message("booking.for_campaign", "booked for {campaign}", campaign=self.for_campaign)
        return {
            self.Kind.BOOKED.value: Message("booking.booked", "booked"),
            self.Kind.SERVICE.value: Message("booking.for_service", "blocked for service"),
            self.Kind.CALIBRATION.value: Message("booking.for_calibration", "blocked for calibration"),
        }[self.kind]


class Forecast(Job):
    """The rigs' queues, simulated. It runs with the studies, but is none: it is renewed all day, and only the newest is
    kept, whereas a study stays in the history for good.
    """

    basis = models.CharField(
        max_length=64,
        help_text=Message("field.forecast.basis.help", "A digest of the lab's state when it was asked for."),
    )

    def __str__(self) -> str:
        return Message("name.forecast", "Forecast {number}", number=self.pk)
