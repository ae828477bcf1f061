"""The findings of a project's report: those of its campaigns, each named, and the results that it leaves out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from django.db.models import Q

from analysis.messages import Joined, Plural, sentences
from campaigns.models import Campaign, Event, Project
from campaigns.workflow.findings.finding import Finding, because

LEFT_OUT = "left-out"


def named(campaigns: Iterable[object], text: str) -> str:
    return Joined(": ", [Joined(", ", map(str, campaigns)), text])


def named_findings(by_campaign: Iterable[tuple[object, Iterable[Finding]]]) -> list[Finding]:
    """One that several campaigns have alike takes one line, and one answer."""
    having: dict[Finding, list[object]] = defaultdict(list)
    for campaign, findings in by_campaign:
        for finding in findings:
            having[finding].append(campaign)
    return [replace(finding, text=named(campaigns, finding.text)) for finding, campaigns in having.items()]


def left_out(project: Project) -> Iterator[Finding]:
    """Dropping a campaign whose results are known can turn a comparison, so the approver must answer for it."""
    for campaign in project.campaigns.filter(status=Campaign.Status.ABANDONED, tests_done__gt=0).order_by("pk"):
        text = Plural(
            "finding.variant_abandoned",
            "It was abandoned after {n} test of “{variant}”, which this report leaves out.",
            "It was abandoned after {n} tests of “{variant}”, which this report leaves out.",
            campaign.tests_done,
            variant=campaign.variant,
        )
        reasons = campaign.events.filter(action="campaign.abandoned").values_list("reason", flat=True)
        yield Finding(LEFT_OUT, named([campaign], sentences(text, because(reasons))), grave=True)
    for campaign, event in _departures(project).items():
        if tests := campaign.results.filter(recorded_at__lte=event.at).values("run").distinct().count():
            text = Plural(
                "finding.variant_taken_out",
                "It was taken out of the project after {n} test, which this report leaves out.",
                "It was taken out of the project after {n} tests, which this report leaves out.",
                tests,
            )
            yield Finding(LEFT_OUT, named([campaign], sentences(text, because([event.reason]))), grave=True)


def _departures(project: Project) -> dict[Campaign, Event]:
    """The campaigns that once belonged to it, each with the last event that took it out."""
    moves = Event.objects.filter(action__in=["campaign.joined_project", "campaign.left_project"])
    naming = Q(payload__contains=f'"project":{project.pk},') | Q(payload__contains=f'"project":{project.pk}}}')
    elsewhere = moves.filter(naming).exclude(campaign__project=project)
    return {
        event.campaign: event
        for event in elsewhere.select_related("campaign").order_by("pk")
        if event.campaign and any((change["old"] or {}).get("project") == project.pk for change in event.changes)
    }
