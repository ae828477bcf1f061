"""Setting due dates and working hours, and booking rigs."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, TypeVar

from django.db import transaction

from analysis import InputError
from analysis.messages import Message, sentences
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.models import Booking, Campaign, Deadline, Rig, Role, User, WorkingHours
from campaigns.models.base import Recorded
from campaigns.workflow.jobs.forecasts import ask_for_forecast
from campaigns.workflow.queries.bookings import booking_words, coming_bookings
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    lock_lab,
    require_as_in_project,
    require_known,
    require_role,
    save_lab_change,
)
from campaigns.workflow.week.hours import DAYS, read_holiday, read_shifts, working_hours

R = TypeVar("R", bound=Recorded)

FURTHEST = timedelta(days=3653)
MOST_HOLIDAYS = 500


def deadline_of(campaign: Campaign) -> Deadline:
    return Deadline.objects.filter(for_campaign=campaign).first() or Deadline(for_campaign=campaign)


@transaction.atomic
def set_deadline(*, actor: User, campaign: Campaign, **values: Any) -> Deadline:
    """Sets `due_on`, `priority` or both. The campaign and its history stay as they are."""
    require_role(actor, Role.MANAGER)
    require_known(values, ("due_on", "priority"))
    if "due_on" in values:
        require_as_in_project(campaign.project, "due_on", values["due_on"])
    if values.get("due_on"):
        require_near(values["due_on"], "due_on")
    lock_lab()
    return _keep(deadline_of(campaign), values, "deadline.set", actor)


@transaction.atomic
def set_working_hours(
    *, actor: User, hours: Sequence[str] | None = None, holidays: Sequence[str] | None = None
) -> WorkingHours:
    """What is not given stays as it is."""
    require_role(actor, Role.MANAGER)
    lock_lab()
    kept = working_hours()
    hours = [text.strip() for text in (kept.hours if hours is None else hours)]
    holidays = sorted({line.strip() for line in (kept.holidays if holidays is None else holidays)} - {""})
    if len(hours) != len(DAYS):
        raise InputError(Message("hours.seven_days", "Give the hours of seven days, from Monday on."), field="hours")
    if not sum(len(read_shifts(text, day)) for text, day in zip(hours, DAYS, strict=True)):
        raise InputError(
            Message("hours.no_day", "Give hours for at least one day, or no test could ever start."), field="hours"
        )
    if len(holidays) > MOST_HOLIDAYS:
        raise InputError(
            Message("hours.too_many_holidays", "Keep to {most} holidays; past ones can go.", most=MOST_HOLIDAYS),
            field="holidays",
        )
    for line in holidays:
        read_holiday(line)
    return _keep(kept, {"hours": hours, "holidays": holidays}, "hours.changed", actor)


@transaction.atomic
def book_rig(
    *,
    actor: User,
    rig: Rig,
    starts_at: datetime,
    ends_at: datetime,
    kind: str = Booking.Kind.BOOKED,
    for_campaign: Campaign | None = None,
    note: str = "",
) -> Booking:
    require_role(actor, Role.MANAGER, Role.OPERATOR)
    require_near(starts_at.date(), "starts_at")
    require_near(ends_at.date(), "ends_at")
    if ends_at.timestamp() <= max(starts_at.timestamp(), clock.now().timestamp()):
        raise InputError(
            Message("booking.end_too_early", "The end must lie after the start, and in the future."), field="ends_at"
        )
    if rig.status == Rig.Status.RETIRED:
        raise InputError(Message("booking.rig_retired", "{rig} is retired.", rig=rig), field="rig")
    if for_campaign:
        _require_use(for_campaign, rig, kind)
    lock_lab()  # Whoever books at the same moment waits here, and then sees this booking.
    if clash := coming_bookings().filter(rig=rig, starts_at__lt=ends_at, ends_at__gt=starts_at).first():
        raise Conflict(
            sentences(booking_words(clash), Message("booking.clash", "Choose another time, or have that cancelled."))
        )
    booking = Booking(
        rig=rig, kind=kind, for_campaign=for_campaign, starts_at=starts_at, ends_at=ends_at, note=note, made_by=actor
    )
    return _keep(booking, {}, "booking.made", actor)


@transaction.atomic
def cancel_booking(*, actor: User, booking: Booking) -> Booking:
    """By whoever made it, or a manager."""
    require_role(actor, Role.MANAGER, *([Role.OPERATOR] if booking.made_by_id == actor.pk else []))
    lock_lab()
    booking.refresh_from_db()
    return (
        booking if booking.cancelled_at else _keep(booking, {"cancelled_at": clock.now()}, "booking.cancelled", actor)
    )


def restore_booking(*, actor: User, booking: Booking) -> Booking:
    """Undoes a cancellation by booking the same again, so the history keeps both."""
    same = {name: getattr(booking, name) for name in ("rig", "starts_at", "ends_at", "kind", "for_campaign", "note")}
    return book_rig(actor=actor, **same)


def _keep(record: R, values: Mapping[str, Any], action: str, actor: User) -> R:
    if record.pk:
        record = save_lab_change(*begin_lab_change(record, values), action, actor=actor)
    else:
        vars(record).update(values)
        add_to_lab(record, action, actor=actor)
    ask_for_forecast()
    return record


def _require_use(campaign: Campaign, rig: Rig, kind: str) -> None:
    if kind != Booking.Kind.BOOKED:
        raise InputError(
            Message("booking.block_has_no_campaign", "A block keeps the rig from every campaign, so it names none."),
            field="for_campaign",
        )
    if campaign.status not in (Campaign.Status.DRAFT, Campaign.Status.RUNNING):
        raise InputError(
            Message(
                "booking.campaign_status", "{campaign} is {status}.", campaign=campaign, status=campaign.status_word
            ),
            field="for_campaign",
        )
    if not campaign.rigs.filter(pk=rig.pk).exists():
        raise InputError(
            Message("booking.rig_not_in_plan", "{rig} is not in the plan of {campaign}.", rig=rig, campaign=campaign),
            field="for_campaign",
        )


def require_near(day: date, field: str) -> None:
    if abs(day - clock.today()) > FURTHEST:
        raise InputError(Message("booking.too_far", "This is more than ten years from today."), field=field)
