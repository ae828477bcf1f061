"""Changes to the plan that were made when results were known."""

from collections.abc import Iterator, Sequence

from analysis.messages import Capitalized, Joined, Plural, sentences
from campaigns.evaluators.gist import Move
from campaigns.models import Campaign, Event, Order
from campaigns.models.conditions import CONDITIONS
from campaigns.models.orders import EVALUATED_FIELDS
from campaigns.workflow.findings.finding import MOVED, Finding, because
from campaigns.workflow.findings.values import old_and_new
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.both_ways import BothWays
from campaigns.workflow.queries.guesses import changed_guesses

_BEARING_ON_THE_RESULT = {
    *("plan", "runout_cycles", "probability", "confidence"),
    *("failure_criterion", "failure_mode", "running_gear_factor", *CONDITIONS),
}
_AMENDED, _ORDERED, _RULES = "campaign.amended", "order.amended", "campaign.rules_changed"
_QUESTION = {"probability", "at_cycles", "runout_cycles"}
"""With another of these, a higher design value is the answer to another question."""
_OPTIONS = {*_QUESTION, "confidence", "failure_mode", "running_gear_factor", *EVALUATED_FIELDS}
"""Those of an evaluation that an amendment sets."""


def plan_findings(campaign: Campaign, ways: BothWays) -> Iterator[Finding]:
    if guesses := changed_guesses(campaign, ways.evaluation):
        yield Finding("guess", guesses.text, grave=True)
    results = campaign.events.filter(action__in=["result.logged", "results.imported"])
    if not (first := results.order_by("sequence").values_list("sequence", flat=True).first()):
        return
    later = campaign.events.filter(action__in=[_AMENDED, _ORDERED, _RULES], sequence__gt=first).order_by("sequence")
    amendments = [event for event in later if event.action != _RULES and _bears_on_the_result(campaign, event)]
    moves = {event: move for event in amendments if (move := _grave_move(event, ways))}
    listed = [event for event in amendments if event in moves or not _only_completes(campaign, event)]
    told = [
        _told(campaign, own) for action in (_AMENDED, _ORDERED) if (own := [e for e in listed if e.action == action])
    ]
    if moves:
        worst = max(moves.values(), key=lambda move: (move.turns_verdict, move.rise))
        yield Finding(MOVED, sentences(*told, worst.text), grave=True)
    else:
        yield from (Finding("amendment", text) for text in told)
    if campaign.kind != IMPORTED and (moved_on := [event for event in later if event.action == _RULES]):
        yield Finding("amendment", _told(campaign, moved_on))


def _grave_move(event: Event, ways: BothWays) -> Move | None:
    """Today's results, evaluated as they were before this amendment."""
    campaign, now = ways.campaign, ways.evaluation
    earlier = campaign.evaluations.filter(event_sequence__lt=event.sequence).only("campaign", "method", "options")
    if now is None or (then := earlier.order_by("version").last()) is None:
        return None
    differing = {name for name in _OPTIONS if (then.options.get(name) or None) != (now.options.get(name) or None)}
    comparable = then.method == now.method and not (differing & _QUESTION or _only_completes(campaign, event))
    if not (differing or then.method != now.method) or not (comparable or then.options.get("required_stress")):
        return None
    options = {name: value for name, value in now.options.items() if name not in differing}
    options |= {name: then.options[name] for name in differing if name in then.options}
    move = ways.without(options=options, method=then.method)
    return move if move and (move.turns_verdict or (comparable and move.claims_more)) else None


def _told(campaign: Campaign, events: Sequence[Event]) -> str:
    values = [Capitalized(one) for event in events if (one := _values(campaign, event))]
    return sentences(
        _changed(events[0].action, len(events)),
        *(Joined("", [one, "."]) for one in values),
        because(event.reason for event in events),
    )


def _values(campaign: Campaign, event: Event) -> str:
    """A procedure's settings are left to the history."""
    if event.action == _RULES:
        return ""
    model, old, new = Order if event.action == _ORDERED else Campaign, event.changes[0]["old"], event.changes[0]["new"]
    shown = _OPTIONS | _BEARING_ON_THE_RESULT - ({"plan"} if campaign.kind != IMPORTED else set())
    names = [field.name for field in model._meta.fields if field.name in shown]
    return old_and_new(model, names, old or {}, new, campaign.unit)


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


def _bears_on_the_result(campaign: Campaign, event: Event) -> bool:
    if campaign.kind == IMPORTED:
        return bool(_values(campaign, event))
    return event.action != _AMENDED or any(_BEARING_ON_THE_RESULT & set(change["new"]) for change in event.changes)


def _only_completes(campaign: Campaign, event: Event) -> bool:
    """An imported campaign had no plan before its results, so stating something for the first time is no change."""
    old = event.changes[0]["old"] or {}
    replaced = any(value for name, value in old.items() if name in _OPTIONS | _BEARING_ON_THE_RESULT)
    return campaign.kind == IMPORTED and not replaced and "failure_mode" not in old
