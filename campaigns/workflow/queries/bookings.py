"""What rigs are kept for."""

from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, QuerySet

from analysis.messages import Message
from campaigns.base import clock
from campaigns.base.formats import when
from campaigns.models import Booking, Campaign


def coming_bookings(now: datetime | None = None) -> QuerySet[Booking]:
    """Those in force now, and later ones. A campaign that has ended frees its rigs."""
    ended = [Campaign.Status.COMPLETED, Campaign.Status.APPROVED, Campaign.Status.ABANDONED]
    standing = Booking.objects.filter(cancelled_at=None, ends_at__gt=now or clock.now()).exclude(
        for_campaign__status__in=ended
    )
    return standing.select_related("rig", "for_campaign").order_by("starts_at", "pk")


def booking_words(booking: Booking) -> str:
    start, end = when(booking.starts_at), when(booking.ends_at)
    return Message(
        "booking.period",
        "{rig} is {purpose} from {start} until {end}.",
        rig=booking.rig,
        purpose=booking.purpose,
        start=start,
        end=end,
    )


def just_cancelled() -> list[Booking]:
    """Those of the last day that could stand again."""
    now = clock.now()
    clash = coming_bookings().filter(
        rig=OuterRef("rig"), starts_at__lt=OuterRef("ends_at"), ends_at__gt=OuterRef("starts_at")
    )
    cancelled = Booking.objects.filter(~Exists(clash), cancelled_at__gt=now - timedelta(days=1), ends_at__gt=now)
    return list(cancelled.select_related("rig", "for_campaign").order_by("starts_at", "pk"))
