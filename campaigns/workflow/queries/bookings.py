"""What rigs are kept for."""

from django.db.models import QuerySet

from analysis.messages import Message, sentences
from campaigns.base import clock
from campaigns.base.formats import when
from campaigns.models import Booking, Campaign, Rig


def coming_bookings() -> QuerySet[Booking]:
    """Those in force now, and later ones. A campaign that has ended frees its rigs."""
    ended = [Campaign.Status.COMPLETED, Campaign.Status.APPROVED, Campaign.Status.ABANDONED]
    standing = Booking.objects.filter(cancelled_at=None, ends_at__gt=clock.now()).exclude(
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


def booked_against(campaign: Campaign, rig: Rig) -> list[str]:
    """Why this campaign may not start a test on the rig now."""
    now = coming_bookings().filter(rig=rig, starts_at__lte=clock.now())
    remedy = Message("booking.can_be_cancelled", "A manager can cancel that.")
    return [sentences(booking_words(b), remedy) for b in now if b.for_campaign_id != campaign.pk]
