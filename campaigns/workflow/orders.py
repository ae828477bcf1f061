"""A campaign's order, as the options of its evaluation."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import Observation
from campaigns.evaluators import Options
from campaigns.evaluators.orders.names import rules_for
from campaigns.models import Campaign, Order
from campaigns.models.orders import EVALUATED_FIELDS
from campaigns.tables.methods import METHODS
from campaigns.workflow.kinds import IMPORTED, evaluator_of, options_of, procedure_of


def order_of(campaign: Campaign) -> Order:
    """The one on record, or else an empty one that is not saved."""
    return getattr(campaign, "order", None) or Order(campaign_id=campaign.pk)


def evaluated_fields(campaign: Campaign) -> list[str]:
    """Those of an order that concern this campaign's evaluation."""
    method = evaluator_of(campaign)
    offered = set(METHODS[method].options) - {"slope"}
    if "iiw" in rules_for(method):
        offered.add("slope")
    if "required_stress" in offered and method != "static" and campaign.kind != IMPORTED:
        offered.add("stop_early")
    return [name for name in EVALUATED_FIELDS if name in offered]


def design_aim(campaign: Campaign) -> tuple[float | None, float]:
    """The failure probability and the confidence. The rules for welds fix both, whatever the plan says."""
    method = evaluator_of(campaign)
    if method != "weld" and not ("iiw" in rules_for(method) and order_of(campaign).rule in rules_for("weld")):
        return campaign.probability, campaign.confidence
    from analysis.named import welds  # scipy is slow to load.

    return welds.PROBABILITY, welds.CONFIDENCE


def evaluation_options(campaign: Campaign, observations: Sequence[Observation], order: Order | None = None) -> Options:
    """An imported campaign's method can change, and leave behind a part of its order that no longer concerns it."""
    order, options = order or order_of(campaign), options_of(campaign, observations)
    given = {name: value for name in evaluated_fields(campaign) if (value := getattr(order, name))}
    if given.get("rule") not in rules_for(evaluator_of(campaign)):
        given.pop("rule", None)
    if "required_stress" in given:
        given["progress"] = _progress(campaign, observations)
    return replace(options, **given)


def _progress(campaign: Campaign, observations: Sequence[Observation]) -> float:
    """A campaign that was finished early has not reached its end, or stopping on a good day would count as planned."""
    procedure = procedure_of(campaign)
    ended = campaign.status in (Campaign.Status.COMPLETED, Campaign.Status.APPROVED) and not campaign.ended_early
    if ended or procedure is None or not procedure.planned:
        return 1
    return min(len(procedure.counted(observations)) / procedure.planned, 1)
