"""Changes to the plan that were made when results were known."""

from collections.abc import Iterator

from analysis.wording import count
from campaigns.models import Campaign, Evaluation
from campaigns.workflow.findings.finding import Finding, because
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.guesses import changed_guesses

_BEARING_ON_THE_RESULT = {"plan", "runout_cycles", "probability", "confidence", "failure_criterion", "failure_mode"}


def plan_findings(campaign: Campaign, evaluation: Evaluation | None) -> Iterator[Finding]:
    if guesses := changed_guesses(campaign, evaluation):
        yield Finding("guess", str(guesses), grave=True)
    if campaign.kind == IMPORTED:  # It had no plan before its results.
        return
    results = campaign.events.filter(action__in=["result.logged", "results.imported"])
    if first := results.order_by("sequence").values_list("sequence", flat=True).first():
        later = campaign.events.filter(action="campaign.amended", sequence__gt=first).order_by("sequence")
        if found := [e for e in later if any(_BEARING_ON_THE_RESULT & set(change["new"]) for change in e.changes)]:
            times = f" {count(len(found), 'time')}" if found[1:] else ""
            text = f"The plan was amended{times} after the first result.{because(event.reason for event in found)}"
            yield Finding("amendment", text)
