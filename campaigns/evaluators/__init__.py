"""From results to an answer. The worker, the command line, the upload page and the API all come through here."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from analysis import InputError, Observation
from analysis.messages import Joined, Message
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.names import method_under
from campaigns.evaluators.scope import within_scope
from campaigns.presentation import Answer

__all__ = ["EVALUATORS", "Options", "evaluate"]

EVALUATORS = {
    "staircase": Message("evaluator.staircase", "Fatigue limit from a staircase"),
    "adaptive": Message("evaluator.adaptive", "Fatigue limit from tests at any levels"),
    "life": Message("evaluator.life", "Lives at one level"),
    "sn": Message("evaluator.sn", "S-N curve"),
    "combined": Message("evaluator.combined", "S-N curve from a finite-life series and a staircase"),
    "gear": Message("evaluator.gear", "Gear curve family (full statistical method)"),
    "gear-standard": Message("evaluator.gear_standard", "Gear endurance strength (standard method)"),
    "pitting": Message("evaluator.pitting", "Endurance limit of gear flanks (pitting)"),
    "static": Message("evaluator.static", "Static strength"),
    "weld": Message("evaluator.weld", "Welded detail: characteristic strength and category"),
    "mean-stress": Message("evaluator.mean_stress", "Haigh diagram from several stress ratios"),
    "gassner": Message("evaluator.gassner", "Gassner line and damage sum, from spectrum tests"),
    "strain-life": Message("evaluator.strain_life", "Strain-life constants"),
}

_MODULES = {
    "staircase": "limit.staircase",
    "adaptive": "limit.adaptive",
    "life": "one_level.life",
    "sn": "curves.sn",
    "combined": "curves.combined",
    "gear": "gears.full",
    "gear-standard": "gears.standard",
    "pitting": "gears.pitting",
    "static": "one_level.static",
    "weld": "orders.weld",
    "mean-stress": "orders.haigh",
    "gassner": "spectra.gassner",
    "strain-life": "orders.strain",
}
"""Each has `evaluate(observations, options) -> Answer`, and is loaded when first used.

One that counts results in its own way has `as_seen(observations)` too, which then holds for the verdict as well.
"""


def evaluate(method: str, observations: Sequence[Observation], options: Options | None = None) -> Answer:
    """Evaluate results, given in test order. Too little data is a normal answer; wrong input raises InputError."""
    if method not in EVALUATORS:
        raise InputError(
            Message(
                "evaluator.unknown",
                "There is no method {method}; choose from {known}.",
                method=repr(method),
                known=Joined(", ", EVALUATORS),
            ),
            field="method",
        )
    from campaigns.evaluators.orders.layer import with_order  # Like the methods, it is slow to load.

    options = options or Options()
    if len(ratios := {o.stress_ratio for o in observations} - {None}) == 1:
        options = replace(options, stress_ratio=ratios.pop())
    method = method_under(method, options.rule)
    evaluator = import_module(f"{__name__}.{_MODULES[method]}")
    observations = getattr(evaluator, "as_seen", list)(observations)
    answer = evaluator.evaluate(observations, options)
    if options.reference:
        from campaigns.evaluators.batches.check import led_by_batch_check

        answer = led_by_batch_check(answer, observations, options)
    return within_scope(with_order(answer, method, observations, options), options)
