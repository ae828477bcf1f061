"""Release 1.0.0's procedure for each kind of campaign, and its evaluation for each method."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

from analysis import Observation
from campaigns.presentation import Answer
from campaigns.superseded.rules_1.analysis.procedures.adaptive import Adaptive
from campaigns.superseded.rules_1.analysis.procedures.curve_then_staircase import CurveThenStaircase
from campaigns.superseded.rules_1.analysis.procedures.fixed_levels import FixedLevels
from campaigns.superseded.rules_1.analysis.procedures.full_gear import FullGear
from campaigns.superseded.rules_1.analysis.procedures.life_test import LifeTest
from campaigns.superseded.rules_1.analysis.procedures.staircase import Staircase
from campaigns.superseded.rules_1.analysis.procedures.standard_gear import StandardGear
from campaigns.superseded.rules_1.analysis.procedures.static_series import StaticSeries
from campaigns.superseded.rules_1.evaluators.options import Options

PROCEDURES = {
    "staircase": Staircase,
    "adaptive": Adaptive,
    "sn": FixedLevels,
    "combined": CurveThenStaircase,
    "life": LifeTest,
    "gear-standard": StandardGear,
    "gear-full": FullGear,
    "static": StaticSeries,
}

EVALUATORS = {
    "staircase": "limit.staircase",
    "adaptive": "limit.adaptive",
    "life": "one_level.life",
    "sn": "curves.sn",
    "combined": "curves.combined",
    "gear": "gears.full",
    "gear-standard": "gears.standard",
    "static": "one_level.static",
}


def options_of(campaign: Any, procedure: object, quantity: str, observations: Sequence[Observation]) -> Options:
    plan = campaign.procedure_settings
    return Options(
        probability=campaign.probability,
        confidence=campaign.confidence,
        runout_cycles=campaign.runout_cycles,
        seed=campaign.seed,
        unit=campaign.unit,
        quantity=quantity,
        expected_limit=plan.get("expected_limit") or plan.get("first"),
        expected_sd=plan.get("expected_sd"),
        slope=plan.get("slope") if plan.get("use_lives") else None,
        knee_cycles=plan.get("knee_cycles") if plan.get("use_lives") else None,
        step=None if plan.get("resolution") else plan.get("step"),
        ratio=plan.get("ratio"),
        series_tests=procedure.series_length(observations) if isinstance(procedure, CurveThenStaircase) else None,
        stress_correction=campaign.stress_correction,
        basis_over_correction=campaign.basis_over_correction,
    )


def evaluate(method: str, observations: Sequence[Observation], options: Mapping[str, Any]) -> Answer:
    return import_module(f"{__package__}.evaluators.{EVALUATORS[method]}").evaluate(observations, Options(**options))
