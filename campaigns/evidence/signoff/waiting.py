"""The reports that wait for someone, for the dashboard."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q, Subquery
from django.urls import reverse

from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.history.actions import ACTIONS
from campaigns.models import Campaign, Event, Project, Result, Signature, User
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.projects.factors import MOST_VARIANTS
from campaigns.workflow.queries.signatures import APPROVED, REVISED, SENT_BACK, SIGNED, Subject

MOST_SHOWN = 8
_NEWEST = 24
"""The reader's own reports are sought among so many unsigned ones, since a lab that never signs has thousands."""

_ENDED = (Campaign.Status.COMPLETED, Campaign.Status.ABANDONED)
MAY_CHANGE_A_REPORT = [
    *ACTIONS["rigs"],
    *("material.changed", "design.changed", "specimen.changed", "letterhead.changed", "policy.changed"),
    *("goods.received", "goods.changed", "report.fields_changed"),
]


@dataclass(frozen=True)
class Waiting:
    """Those of `to_sign` have `own` (the reader ran tests of it) and `step`, the last action of the sign-off.

    All have their `report_url`. A project stands for those of its campaigns that are signed with it.
    """

    to_sign: list[Subject]
    to_approve: list[Subject]
    more: bool

    @property
    def listed(self) -> list[Subject]:
        """Those never signed, if they are too many for a line each."""
        fresh = [one for one in self.to_sign if not getattr(one, "step", None)]
        return fresh if len(fresh) > 2 else []

    @property
    def named(self) -> list[Subject]:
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
    signed_with = Signature.objects.filter(campaign=OuterRef("pk")).order_by("-pk").values("project")[:1]
    completed = Campaign.objects.filter(status=Campaign.Status.COMPLETED, tests_done__gt=0).annotate(
        step=Subquery(last.values("action")[:1]),
        step_at=Subquery(last.values("at")[:1]),
        own=Exists(tested),
        signed_with=Subquery(signed_with),
    )
    signed = completed.filter(pk__in=Signature.objects.values("campaign"), step=SIGNED).annotate(
        stirred=Exists(since.filter(campaign=OuterRef("pk"))) | Exists(since.filter(action__in=MAY_CHANGE_A_REPORT))
    )
    unsigned = completed.filter(Q(step__in=[REVISED, SENT_BACK]) | (Q(step=None) & ~Q(kind=IMPORTED)))
    handed_in = _reports(signed.order_by("pk")[: MOST_SHOWN * MOST_VARIANTS + 1])
    others = _reports(sorted(unsigned.order_by("-pk")[:_NEWEST], key=lambda one: not one.own))
    lapsed = [
        one
        for one in handed_in[:MOST_SHOWN]
        if getattr(one, "stirred", True) and not sign_off_of(one).performed  # Much more can stir a project.
    ]
    return Waiting(
        to_sign=[*lapsed, *(one for one in others[:MOST_SHOWN] if one not in handed_in)],
        to_approve=[one for one in handed_in[:MOST_SHOWN] if one not in lapsed],
        more=bool(handed_in[MOST_SHOWN:] or others[MOST_SHOWN:]),
    )


def _reports(campaigns: Iterable[Any]) -> list[Subject]:
    """A project takes the place of campaigns that were signed with it, or that are all completed and never signed."""
    campaigns = list(campaigns)
    ids = {campaign.project_id for campaign in campaigns} - {None}
    projects = Project.objects.filter(reference_campaign=None).in_bulk(ids)
    unready = Campaign.objects.filter(project__in=ids).exclude(status__in=_ENDED)
    held_up = set(unready.values_list("project", flat=True))
    found: dict[Subject, None] = {}
    for campaign in campaigns:
        report, project = campaign, projects.get(campaign.project_id)
        if project and (campaign.signed_with == project.pk or not (campaign.step or project.pk in held_up)):
            if project.pk in held_up and campaign.step != SIGNED:  # Another of its campaigns is running again.
                continue
            own = campaign.own or getattr(project, "own", False)
            vars(project).update(step=campaign.step, step_at=campaign.step_at, own=own)
            report = project
        vars(report)["report_url"] = reverse(f"{report._meta.model_name}-report", args=[report.pk])
        found[report] = None
    return list(found)
