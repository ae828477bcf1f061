"""How far a project is, when it will end, and what it takes."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.utils import timezone

from analysis.messages import Day, Joined, Message, Plural, all_of
from analysis.planning import Rates
from analysis.planning.rates import Effort
from analysis.wording import number
from campaigns.models import Campaign, Project
from campaigns.presentation import Fact
from campaigns.workflow.queries.forecasts import newest_forecast, outlooks
from campaigns.workflow.queries.usage import Usage, usage_of
from campaigns.workflow.services.rehearsals import lab_rates

_AHEAD = (Campaign.Status.DRAFT, Campaign.Status.RUNNING)


@dataclass(frozen=True)
class Outlook:
    facts: list[Fact]
    notes: list[str]
    warnings: list[str]
    drafts: int
    row: dict[str, Any] | None
    """The project's part of the week's forecast, if that covers the campaigns that are still to end."""


def outlook_of(project: Project) -> Outlook:
    everything = list(project.campaigns.order_by("pk"))
    kept = [campaign for campaign in everything if campaign.status != Campaign.Status.ABANDONED]
    ahead = [campaign for campaign in kept if campaign.status in _AHEAD]
    row = outlooks(newest_forecast(), of="project").get(project.pk)
    if row and not (ahead and set(row["campaigns"]) == {campaign.pk for campaign in ahead}):
        row = None
    rates = Rates(**lab_rates(), frequency_hz=1 / 3600)  # So that hours stand for cycles.
    used = usage_of(everything)
    total = row and Usage(*map(max, used, row["usage"]))
    facts = [_progress(kept, ahead), _end(project, kept, ahead, row)]
    if used.specimens or total:
        facts += _effort(rates.effort(*used), rates.effort(*total) if total else None, ended=not ahead)
    notes: list[str] = []
    if ahead and not row:
        notes.append(
            Message(
                "project.no_forecast",
                "The week's forecast does not cover all of it yet. It takes in drafts once they have a due date.",
            )
        )
    if len(facts) > 2 and rates.are_placeholders:
        notes.append(
            Message("project.placeholder_rates", "The cost rests on placeholders, not on the lab's own rates.")
        )
    return Outlook(facts, notes, _shared_stock(ahead), sum(not campaign.is_running for campaign in ahead), row)


def _progress(kept: list[Campaign], ahead: list[Campaign]) -> Fact:
    done = sum(campaign.tests_done for campaign in kept)
    planned = done + sum(max((campaign.tests_planned or 0) - campaign.tests_done, 0) for campaign in ahead)
    return Fact(
        Message("project.fact.tests", "Tests done"),
        Message("project.done_of", "{done} of {planned}", done=done, planned=planned),
        Plural(
            "project.campaigns_ended",
            "{ended} of {n} campaign has ended",
            "{ended} of {n} campaigns have ended",
            len(kept),
            ended=len(kept) - len(ahead),
        ),
    )


def _end(project: Project, kept: list[Campaign], ahead: list[Campaign], row: dict[str, Any] | None) -> Fact:
    due = Message("project.due", "Due on {day}", day=Day(project.due_on)) if project.due_on else ""
    if not ahead and (ends := [campaign.ended_at for campaign in kept if campaign.ended_at]):
        return Fact(Message("project.fact.ended", "Testing ended"), Day(timezone.localdate(max(ends))), due)
    label = Message("project.fact.likely_end", "Likely end")
    if not row or not row["likely_end"]:
        return Fact(label, "–", due)
    safe = row["end_90"] and Message("project.end_90", "90 % by {day}", day=Day(timezone.localdate(row["end_90"])))
    return Fact(label, Day(timezone.localdate(row["likely_end"])), Joined(" · ", [safe or "", due]))


def _effort(used: Effort, total: Effort | None, *, ended: bool) -> list[Fact]:
    def fact(label: str, so_far: str, in_all: str) -> Fact:
        if in_all:
            return Fact(label, in_all, Message("project.expected", "Expected in all; {used} so far", used=so_far))
        return Fact(label, so_far, "" if ended else Message("project.so_far", "So far"))

    return [
        fact(
            Message("project.fact.rig_days", "Rig days"),
            number(used.rig_days, 2),
            number(total.rig_days, 2) if total else "",
        ),
        fact(Message("project.fact.cost", "Cost"), number(used.cost, 3), number(total.cost, 3) if total else ""),
    ]


def _shared_stock(ahead: list[Campaign]) -> list[str]:
    """Variants that could be handed one another's specimens."""
    by_stock = defaultdict(list)
    for campaign in ahead:
        by_stock[campaign.material_id, campaign.design_id, campaign.batch].append(campaign)
    return [
        Message(
            "project.shared_stock",
            "{campaigns} draw on the same specimens. If their variants need specimens of their own, give each a batch.",
            campaigns=all_of([campaign.code for campaign in sharing]),
        )
        for sharing in by_stock.values()
        if len({campaign.variant for campaign in sharing}) > 1
    ]
