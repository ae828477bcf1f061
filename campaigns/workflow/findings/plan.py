"""Changes to the plan that were made when results were known."""

from collections.abc import Iterator

from analysis.messages import Plural, sentences
from campaigns.models import Campaign, Evaluation, Event
from campaigns.models.conditions import CONDITIONS
from campaigns.workflow.findings.finding import Finding, because
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.guesses import changed_guesses

_BEARING_ON_THE_RESULT = {
    *("plan", "runout_cycles", "probability", "confidence"),
    *("failure_criterion", "failure_mode", "running_gear_factor", *CONDITIONS),
}
_AMENDED = "campaign.amended"
_CHANGES = (_AMENDED, "order.amended", "campaign.rules_changed")


def plan_findings(campaign: Campaign, evaluation: Evaluation | None) -> Iterator[Finding]:
    if guesses := changed_guesses(campaign, evaluation):
        yield Finding("guess", guesses.text, grave=True)
    if campaign.kind == IMPORTED:  # It had no plan before its results.
        return
    results = campaign.events.filter(action__in=["result.logged", "results.imported"])
    if first := results.order_by("sequence").values_list("sequence", flat=True).first():
        later = campaign.events.filter(action__in=_CHANGES, sequence__gt=first).order_by("sequence")
        for action in _CHANGES:
            if found := [event for event in later if event.action == action and _bears_on_the_result(event)]:
                reasons = because(event.reason for event in found)
                yield Finding("amendment", sentences(_changed(action, len(found)), reasons))


def _changed(action: str, times: int) -> str:
    if action == _AMENDED:
        return Plural(
            "finding.plan_amended",
            "The plan was amended after the first result.",
            "The plan was amended {n} times after the first result.",
            times,
        )
    if action == "order.amended":
        return Plural(
            "finding.order_amended",
            "The ordered evaluation or requirement was changed after the first result.",
            "The ordered evaluation or requirement was changed {n} times after the first result.",
            times,
        )
    return Plural(
        "finding.rules_changed",
        "The campaign was moved to newer rules after the first result.",
        "The campaign was moved to newer rules {n} times after the first result.",
        times,
    )


def _bears_on_the_result(event: Event) -> bool:
    return event.action != _AMENDED or any(_BEARING_ON_THE_RESULT & set(change["new"]) for change in event.changes)
