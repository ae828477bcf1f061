"""Changes to the plan that were made when results were known."""

from collections.abc import Iterator

from analysis.wording import count
from campaigns.models import Campaign, Evaluation, Event
from campaigns.workflow.findings.finding import Finding, because
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.guesses import changed_guesses

_BEARING_ON_THE_RESULT = {
    *("plan", "runout_cycles", "probability", "confidence"),
    *("failure_criterion", "failure_mode", "running_gear_factor"),
}
_AMENDED = "campaign.amended"
_CHANGES = {
    _AMENDED: "The plan was amended",
    "order.amended": "The ordered evaluation or requirement was changed",
    "campaign.rules_changed": "The campaign was moved to newer rules",
}


def plan_findings(campaign: Campaign, evaluation: Evaluation | None) -> Iterator[Finding]:
    if guesses := changed_guesses(campaign, evaluation):
        yield Finding("guess", str(guesses), grave=True)
    if campaign.kind == IMPORTED:  # It had no plan before its results.
        return
    results = campaign.events.filter(action__in=["result.logged", "results.imported"])
    if first := results.order_by("sequence").values_list("sequence", flat=True).first():
        later = campaign.events.filter(action__in=_CHANGES, sequence__gt=first).order_by("sequence")
        for action, words in _CHANGES.items():
            if found := [event for event in later if event.action == action and _bears_on_the_result(event)]:
                times = f" {count(len(found), 'time')}" if found[1:] else ""
                text = f"{words}{times} after the first result.{because(event.reason for event in found)}"
                yield Finding("amendment", text)


def _bears_on_the_result(event: Event) -> bool:
    return event.action != _AMENDED or any(_BEARING_ON_THE_RESULT & set(change["new"]) for change in event.changes)
