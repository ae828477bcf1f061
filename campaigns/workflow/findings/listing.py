"""The one list of a campaign's findings. Those about signers come on top, with each signature."""

from copy import copy

from analysis.plain import plain
from campaigns.models import Campaign, Evaluation
from campaigns.presentation import Answer
from campaigns.workflow.findings.corrections import result_findings
from campaigns.workflow.findings.entries import entry_findings
from campaigns.workflow.findings.finding import Finding, grave_first
from campaigns.workflow.findings.plan import plan_findings
from campaigns.workflow.findings.rigs import rig_findings
from campaigns.workflow.findings.sources import source_findings
from campaigns.workflow.queries.both_ways import BothWays
from campaigns.workflow.queries.policy import report_zone


def findings_of(campaign: Campaign, evaluation: Evaluation | None) -> list[Finding]:
    """Like ones share a line. The same records give the same words at any time, in any zone of the server."""
    with report_zone():
        of_the_load = [*rig_findings(campaign), *source_findings(campaign)]
        return grave_first([*of_the_load, *_of_changes(campaign, evaluation), *entry_findings(campaign)])


def work_ahead(evaluation: Evaluation, answer: Answer) -> None:
    """For the worker, before it stores this answer: so no page waits for the answers without each change."""
    finished = copy(evaluation)
    finished.headline, finished.numbers = answer.summary.headline, plain(answer.numbers)
    _of_changes(evaluation.campaign, finished)


def _of_changes(campaign: Campaign, evaluation: Evaluation | None) -> list[Finding]:
    ways = BothWays(campaign, evaluation)
    return [*plan_findings(campaign, ways), *result_findings(campaign, ways)]
