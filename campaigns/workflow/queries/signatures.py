"""What the history says of a sign-off, without reading the report."""

from itertools import takewhile

from django.db.models import F, Max, QuerySet

from analysis.messages import Message
from campaigns.base.prepared import Prepared
from campaigns.history.hashing import chain_name
from campaigns.models import Campaign, Event, LateFinding, Project, Signature

Subject = Campaign | Project
"""What a report is of."""

SIGNED, APPROVED, REVISED = "signature.performed", "campaign.approved", "campaign.revised"
SENT_BACK = "campaign.sent_back"


def last_step(campaign: Campaign) -> Event | None:
    return _last_step.first(campaign.pk)


@Prepared
def _last_step(campaign: int) -> QuerySet[Event]:
    steps = Event.objects.filter(campaign=campaign, action__in=[SIGNED, APPROVED, REVISED, SENT_BACK])
    return steps.order_by("-sequence")[:1]


def comments_on(campaign: Campaign) -> list[Event]:
    """The events that sent its report back, unless that has been approved since."""
    steps = list(campaign.events.filter(action__in=[APPROVED, SENT_BACK]).order_by("-sequence"))
    return list(takewhile(lambda step: step.action == SENT_BACK, steps))[::-1]


def resumed(campaign: Campaign) -> str:
    """What to do with one that was completed, until an exclusion or an amendment left it short of its plan."""
    if not (campaign.is_running and campaign.events.filter(action="campaign.resumed").exists()):
        return ""
    return Message(
        "signoff.resumed",
        "The campaign is running again, since it is now short of its plan. Run the missing tests, or a manager "
        "finishes it early. Then the report can be signed.",
    )


def changing_events(campaign: Campaign | None = None) -> QuerySet[Event]:
    """Those that changed a record, other than by a signature: of one campaign, or of all chains."""
    events = Event.objects.filter(chain=chain_name(campaign.pk)) if campaign else Event.objects.all()
    return events.exclude(action__in=[SIGNED, APPROVED]).exclude(payload__startswith='{"changes":[]')


def is_handed_in(campaign: Campaign) -> bool:
    """Whether the performer has signed this revision, and it was not sent back since."""
    step = last_step(campaign)
    return step is not None and step.action in (SIGNED, APPROVED)


def approvals_of(subject: Subject) -> QuerySet[Signature]:
    """Of all revisions. A project has one in each campaign."""
    return subject.signatures.filter(meaning=Signature.Meaning.APPROVED).order_by("pk")


def approvals_in_force(subject: Subject) -> QuerySet[Signature]:
    return approvals_of(subject).filter(revision=F("campaign__revision"))


def revision_of(subject: Subject) -> int:
    if isinstance(subject, Campaign):
        return subject.revision
    issued = approvals_of(subject).aggregate(last=Max("project_revision"))["last"] or 0
    return issued if issued and approvals_in_force(subject).exists() else issued + 1


def issued_reports(subject: Subject) -> dict[int, Signature]:
    """An approval of each revision, the oldest first."""
    of_project = isinstance(subject, Project)
    return {one.report_revision if of_project else one.revision: one for one in approvals_of(subject)}


def reopening_of(approval: Signature) -> Event | None:
    """The event that opened the next revision."""
    reopenings = approval.campaign.events.filter(action=REVISED).order_by("sequence")
    return reopenings[approval.revision - 1 :].first()


def undecided() -> QuerySet[LateFinding]:
    """The trouble found after approval that waits for a manager."""
    waiting = LateFinding.objects.filter(decision=None, approval__revision=F("approval__campaign__revision"))
    return waiting.select_related("approval__campaign").order_by("pk")
