"""Trouble with the campaigns whose results a kept Haigh diagram copied."""

from collections.abc import Iterator

from analysis.messages import Message, sentences
from campaigns.models import Campaign
from campaigns.workflow.findings.finding import Finding
from campaigns.workflow.findings.rigs import rig_findings
from campaigns.workflow.kinds import IMPORTED, evaluator_of
from campaigns.workflow.queries.haigh import JOINED, changed_sources


def source_findings(campaign: Campaign) -> Iterator[Finding]:
    if campaign.kind != IMPORTED or evaluator_of(campaign) != "mean-stress":
        return
    if changed := changed_sources(campaign):
        yield Finding("sources", changed, grave=True)
    imports = campaign.events.filter(action="results.imported")
    joined = [source["id"] for event in imports for source in event.data.get(JOINED, [])]
    for source in Campaign.objects.filter(pk__in=joined).order_by("pk"):
        if about_rigs := [finding.text for finding in rig_findings(source)]:
            lead = Message("finding.source", "Of {source}, whose results were copied:", source=source)
            yield Finding("sources", sentences(lead, *about_rigs), grave=True)
