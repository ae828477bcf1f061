"""Advice and evaluation by the rules that a campaign follows: today's, or those of the release that it began under."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, cast

from analysis import InputError, Observation
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.procedures import Procedure
from campaigns.evaluators import Options
from campaigns.evaluators.borrowed import evaluate_with_memory
from campaigns.models import Campaign, Evaluation
from campaigns.presentation import Answer
from campaigns.superseded.faults import faults_of_rules_1
from campaigns.superseded.rules_1 import book as rules_1
from campaigns.workflow.kinds import IMPORTED, evaluator_of, procedure_of, quantity_of
from campaigns.workflow.orders import evaluation_options

CURRENT_RULES = 2
"""Raise it with the first change to advice or evaluation after a release, and freeze the old ones in `superseded`."""

_BOOKS = {1: rules_1}
_FAULTS = {1: faults_of_rules_1}


def adviser_of(campaign: Campaign) -> Procedure | None:
    """The procedure that advises and counts this campaign's tests. None for an imported campaign."""
    if campaign.rules == CURRENT_RULES or campaign.kind == IMPORTED:
        return procedure_of(campaign)
    known = _settings_known_to(campaign)
    settings = {name: value for name, value in campaign.procedure_settings.items() if name in known}
    return cast(Procedure, _BOOKS[campaign.rules].PROCEDURES[campaign.kind](**settings))


def options_for(campaign: Campaign, observations: Sequence[Observation]) -> dict[str, Any]:
    """The options of this campaign's evaluation, as they are stored."""
    if campaign.rules == CURRENT_RULES:
        return plain(evaluation_options(campaign, observations))
    return plain(_BOOKS[campaign.rules].options_of(campaign, adviser_of(campaign), quantity_of(campaign), observations))


def evaluate_by(rules: int, method: str, observations: Sequence[Observation], options: Mapping[str, Any]) -> Answer:
    if rules == CURRENT_RULES:
        return evaluate_with_memory(method, observations, Options(**options))
    return _BOOKS[rules].evaluate(method, observations, options)


def known_faults(campaign: Campaign, evaluation: Evaluation | None) -> list[str]:
    """What is known to be wrong with this evaluation of the campaign, because superseded rules made it."""
    if evaluation is None or evaluation.rules not in _FAULTS:
        return []
    results = for_life_fits(campaign.observations(), campaign.runout_cycles)
    return list(_FAULTS[evaluation.rules](evaluation.method, results, evaluation.numbers or {}))


def require_known_to_its_rules(campaign: Campaign) -> None:
    """Superseded rules would pass over a setting that came after them, and know no later method."""
    if campaign.rules == CURRENT_RULES:
        return
    if campaign.kind == IMPORTED:
        newer = {evaluator_of(campaign)} - set(_BOOKS[campaign.rules].EVALUATORS)
    else:
        newer = {name for name, value in campaign.plan.items() if value} - _settings_known_to(campaign)
    if newer:
        raise InputError(f"The campaign's rules do not know {min(newer)!r}. Move it to today's first.", field="plan")


def _settings_known_to(campaign: Campaign) -> set[str]:
    return {field.name for field in dataclasses.fields(_BOOKS[campaign.rules].PROCEDURES[campaign.kind])}
