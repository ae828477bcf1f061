"""What the history says of a sign-off, without reading the report."""

from django.db.models import F, QuerySet

from campaigns.history.hashing import chain_name
from campaigns.models import Campaign, Event, LateFinding

SIGNED, APPROVED, REVISED = "signature.performed", "campaign.approved", "campaign.revised"
SENT_BACK = "campaign.sent_back"


def last_step(campaign: Campaign) -> Event | None:
    return campaign.events.filter(action__in=[SIGNED, APPROVED, REVISED, SENT_BACK]).order_by("sequence").last()


def changing_events(campaign: Campaign | None = None) -> QuerySet[Event]:
    """Those that changed a record, other than by a signature: of one campaign, or of all chains."""
    events = Event.objects.filter(chain=chain_name(campaign.pk)) if campaign else Event.objects.all()
    return events.exclude(action__in=[SIGNED, APPROVED]).exclude(payload__startswith='{"changes":[]')


def is_handed_in(campaign: Campaign) -> bool:
    """Whether the performer has signed this revision, and it was not sent back since."""
    step = last_step(campaign)
    return step is not None and step.action in (SIGNED, APPROVED)


def undecided() -> QuerySet[LateFinding]:
    """The trouble found after approval that waits for a manager."""
    waiting = LateFinding.objects.filter(decision=None, approval__revision=F("approval__campaign__revision"))
    return waiting.select_related("approval__campaign").order_by("pk")
