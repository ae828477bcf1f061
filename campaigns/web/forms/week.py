"""The forms of the manager's week, and of notifications."""

from typing import Any

from django import forms

from campaigns.models import Booking, Campaign, Deadline, Rig, Topic
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import DateField, TimeField
from campaigns.workflow.week.hours import DAYS

DAY_FIELDS = [day.lower() for day in DAYS]


class DeadlineForm(Form):
    due_on = DateField(required=False, help_text="The last day for its last result.")
    priority = forms.ChoiceField(choices=Deadline.Priority.choices, help_text="The higher gets a free rig first.")


class HoursForm(Form):
    holidays = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 6}),
        help_text="One a line, as in “2027-05-01” or “2027-12-24 to 2027-12-31 Christmas”.",
    )
    groups = (
        Group("Hours", DAY_FIELDS, note="Such as 08:00-12:00, 13:00-17:00. Leave a day off empty."),
        Group("Days off", ["holidays"]),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields.update({name: forms.CharField(required=False, max_length=100) for name in DAY_FIELDS})


class BookingForm(Form):
    shown_when = {"for_campaign": ("kind", [Booking.Kind.BOOKED])}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        campaigns = Campaign.objects.filter(status__in=[Campaign.Status.DRAFT, Campaign.Status.RUNNING])
        self.fields.update(
            rig=forms.ModelChoiceField(Rig.objects.exclude(status=Rig.Status.RETIRED).order_by("name")),
            kind=forms.ChoiceField(label="It is", choices=Booking.Kind.choices),
            starts_at=TimeField(label="From"),
            ends_at=TimeField(label="Until"),
            for_campaign=forms.ModelChoiceField(campaigns.order_by("code"), required=False, empty_label="Other work"),
            note=forms.CharField(required=False, max_length=200),
        )


class NotificationsForm(Form):
    email = forms.EmailField(label="Your e-mail address", required=False, max_length=254)
    by_mail = forms.MultipleChoiceField(
        label="Send me an e-mail when", choices=Topic.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    in_calendar = forms.MultipleChoiceField(
        label="Show in my calendar when", choices=Topic.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
