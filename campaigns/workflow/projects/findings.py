"""What moved a project's own answer, the comparison. A campaign's findings look at its design value alone."""

from collections.abc import Iterator
from typing import Any

from analysis.messages import Message, Plural, sentences
from campaigns.evaluators.gist import Gist, Move, gist_of_comparison
from campaigns.evaluators.versions import COMPARISON_VERSION
from campaigns.models import Campaign, Evaluation, Project
from campaigns.presentation import Answer
from campaigns.workflow.findings.corrections import corrections_of, undone
from campaigns.workflow.findings.finding import MOVED, Finding, because
from campaigns.workflow.findings.projects import named
from campaigns.workflow.projects.compared import compared, evaluation_ids, inputs_of
from campaigns.workflow.queries.both_ways import remembered


def comparison_findings(project: Project, comparison: Answer | None) -> Iterator[Finding]:
    """`comparison` is that of the project as it is now."""
    yield from _relabelled(project)
    if comparison and (inputs := inputs_of(project)):
        yield from moved_by_corrections(project, inputs, comparison)


def moved_by_corrections(project: Project, inputs: dict[str, Any], comparison: Answer) -> list[Finding]:
    """A lower result of the reference raises every other variant's gain, and no campaign's design value."""
    evaluations = Evaluation.objects.filter(pk__in=evaluation_ids(inputs)).select_related("campaign")
    results: dict[int, int] = {}
    touched: list[Campaign] = []
    for evaluation in evaluations.defer("numbers", "summary").order_by("campaign"):
        corrected = (one for one in corrections_of(evaluation.campaign) if one.last.pk in evaluation.result_ids)
        if own := undone(corrected):
            results |= own
            touched.append(evaluation.campaign)
    if not results:
        return []

    def work() -> Gist:
        return _gist(compared(inputs, results))

    before = remembered(project, [project.created_at, COMPARISON_VERSION, inputs, sorted(results.items())], work)
    move = before and Move(before, _gist(comparison))
    if not (move and (move.turns_verdict or move.claims_more)):
        return []
    lead = Message("finding.comparison_moved", "What was corrected or excluded has moved the comparison.")
    return [Finding(MOVED, named(touched, sentences(lead, move.both_ways)), grave=True)]


def _gist(comparison: Answer) -> Gist:
    return gist_of_comparison(comparison.summary.headline, comparison.numbers)


def _relabelled(project: Project) -> Iterator[Finding]:
    """Results that were known as those of one variant, and now count for another."""
    for campaign in project.campaigns.exclude(status=Campaign.Status.ABANDONED).order_by("pk"):
        moves = campaign.events.filter(action__in=["campaign.joined_project", "campaign.left_project"])
        events = list(moves.order_by("sequence"))
        for event in events[1:]:
            earlier = next((c["old"].get("variant") for c in event.changes if c["record"] == "campaign"), None)
            known = campaign.results.filter(recorded_at__lte=event.at).values("run").distinct()
            if earlier and earlier != campaign.variant and (tests := known.count()):
                text = Plural(
                    "finding.variant_renamed",
                    "It counts for “{variant}”, but stood for “{earlier}” until after {n} test.",
                    "It counts for “{variant}”, but stood for “{earlier}” until after {n} tests.",
                    tests,
                    variant=campaign.variant,
                    earlier=earlier,
                )
                reasons = because(one.reason for one in events if one.sequence >= event.sequence)
                yield Finding("variant", named([campaign], sentences(text, reasons)), grave=True)
                break
