"""The forms of the manager's week, and of notifications."""

from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.models import Booking, Campaign, Deadline, Rig, Topic
from campaigns.web.forms.asking import AskingForm
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import DateField, TimeField
from campaigns.workflow.queries.doubts import past_due_date, tests_in_the_way
from campaigns.workflow.week.hours import DAYS

DAY_FIELDS = [day.lower() for day in DAYS]


class DeadlineForm(AskingForm):
    due_on = DateField(label=_("Due on"), required=False, help_text=_("The last day for its last result."))
    priority = forms.ChoiceField(
        label=_("Priority"), choices=Deadline.Priority.choices, help_text=_("The higher gets a free rig first.")
    )

    def doubts(self, values: dict[str, Any]) -> list[str]:
        return past_due_date(values["due_on"]) if "due_on" in self.changed_data else []


class HoursForm(Form):
    holidays = forms.CharField(
        label=_("Holidays"),
        required=False,
        widget=forms.Textarea({"rows": 6}),
        help_text=_("One a line, as in “2027-05-01” or “2027-12-24 to 2027-12-31 Christmas”."),
    )
    groups = (
        Group(
            Message("form.group.hours", "Hours"),
            DAY_FIELDS,
            note=Message("form.group.hours_note", "Such as 08:00-12:00, 13:00-17:00. Leave a day off empty."),
        ),
        Group(Message("form.group.days_off", "Days off"), ["holidays"]),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for day, name in enumerate(DAY_FIELDS):
            self.fields[name] = forms.CharField(label=WEEKDAYS[day], required=False, max_length=100)


class BookingForm(AskingForm):
    shown_when = {"for_campaign": ("kind", [Booking.Kind.BOOKED])}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        campaigns = Campaign.objects.filter(status__in=[Campaign.Status.DRAFT, Campaign.Status.RUNNING])
        self.fields.update(
            rig=forms.ModelChoiceField(Rig.objects.exclude(status=Rig.Status.RETIRED).order_by("name"), label=_("Rig")),
            kind=forms.ChoiceField(label=_("It is"), choices=Booking.Kind.choices),
            starts_at=TimeField(label=Message("form.from", "From")),
            ends_at=TimeField(label=Message("form.until", "Until")),
            for_campaign=forms.ModelChoiceField(
                campaigns.order_by("code"), label=_("For campaign"), required=False, empty_label=_("Other work")
            ),
            note=forms.CharField(label=_("Note"), required=False, max_length=200),
        )

    def doubts(self, values: dict[str, Any]) -> list[str]:
        return tests_in_the_way(values["rig"], values["starts_at"], values.get("for_campaign"))


class NotificationsForm(Form):
    email = forms.EmailField(label=_("Your e-mail address"), required=False, max_length=254)
    by_mail = forms.MultipleChoiceField(
        label=_("Send me an e-mail when"), choices=Topic.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    in_calendar = forms.MultipleChoiceField(
        label=_("Show in my calendar when"), choices=Topic.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
