"""The reports that wait for someone, for the dashboard."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, Subquery

from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.history.actions import ACTIONS
from campaigns.models import Campaign, Event, Result, Signature, User
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.signatures import APPROVED, REVISED, SENT_BACK, SIGNED

MOST_SHOWN = 8
_NEWEST = 24
"""The reader's own reports are sought among so many unsigned ones, since a lab that never signs has thousands."""

_MAY_CHANGE_A_REPORT = [
    *ACTIONS["rigs"],
    *("material.changed", "design.changed", "specimen.changed", "letterhead.changed", "policy.changed"),
]


@dataclass(frozen=True)
class Waiting:
    """Those of `to_sign` have `own` (the reader ran tests of it) and `step`, the last action of the sign-off."""

    to_sign: list[Campaign]
    to_approve: list[Campaign]
    more: bool

    @property
    def listed(self) -> list[Campaign]:
        """Those never signed, if they are too many for a line each."""
        fresh = [one for one in self.to_sign if not getattr(one, "step", None)]
        return fresh if len(fresh) > 2 else []

    @property
    def named(self) -> list[Campaign]:
        return [one for one in self.to_sign if one not in self.listed]

    @property
    def all_own(self) -> bool:
        return all(getattr(one, "own", False) for one in self.listed)


def waiting_reports(reader: User) -> Waiting:
    """A report is gathered only where something has happened since it was signed. Imports often need no report."""
    steps = Event.objects.filter(campaign=OuterRef("pk"), action__in=[SIGNED, APPROVED, REVISED, SENT_BACK])
    last = steps.order_by("-sequence")
    tested = Result.objects.filter(Q(recorded_by=reader) | Q(run__started_by=reader), campaign=OuterRef("pk"))
    since = Event.objects.filter(at__gte=OuterRef("step_at")).exclude(action=SIGNED)
    completed = Campaign.objects.filter(status=Campaign.Status.COMPLETED, tests_done__gt=0).annotate(
        step=Subquery(last.values("action")[:1]), step_at=Subquery(last.values("at")[:1]), own=Exists(tested)
    )
    signed = completed.filter(pk__in=Signature.objects.values("campaign"), step=SIGNED).annotate(
        stirred=Exists(since.filter(campaign=OuterRef("pk"))) | Exists(since.filter(action__in=_MAY_CHANGE_A_REPORT))
    )
    unsigned = completed.filter(Q(step__in=[REVISED, SENT_BACK]) | (Q(step=None) & ~Q(kind=IMPORTED)))
    handed_in = list(signed.order_by("pk")[: MOST_SHOWN + 1])
    others = sorted(unsigned.order_by("-pk")[:_NEWEST], key=lambda one: not one.own)
    lapsed = [one for one in handed_in[:MOST_SHOWN] if one.stirred and not sign_off_of(one).performed]
    return Waiting(
        to_sign=[*lapsed, *others[:MOST_SHOWN]],
        to_approve=[one for one in handed_in[:MOST_SHOWN] if one not in lapsed],
        more=bool(handed_in[MOST_SHOWN:] or others[MOST_SHOWN:]),
    )
