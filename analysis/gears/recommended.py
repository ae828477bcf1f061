"""The full gear method's answer: the fanning straight lines, which give way to the one curve as a knee grows likely.

Without a knee the lines' bound holds more often, since they expect the scatter to grow towards the low levels. With
one they are far too low. The two can differ by a third, so no single result may tip the answer from one to the other.
Too few lives cannot show the lines' scatter, so then the curve answers wherever the lines would be bolder.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.curves.whole.curve import KNEE_LIKELY, KNEE_POSSIBLE, Curve
from analysis.errors import Refusal, attempt
from analysis.gears.likelihood import NODES, GearStrength, gear_strength
from analysis.observations import Observation
from analysis.plausible_series import shows_scatter_by_level
from analysis.precision import error_against

LEAST_GAP = 0.005
"""Of the strength: no rig sets its load better."""

Strengths = Mapping[float, GearStrength]
"""By failure probability."""


@dataclass(frozen=True)
class Recommendation:
    strengths: Strengths | Refusal
    lines: Strengths | Refusal
    curve_share: float
    """From 0, where the lines alone give the answer, to 1."""


def recommend(
    observations: Sequence[Observation],
    curve: Curve | Refusal,
    *,
    probabilities: Sequence[float],
    confidence: float,
    cycles: float,
    runout_cycles: float | None,
) -> Recommendation:
    """`curve` is that of the same observations."""

    def on_lines(probability: float) -> GearStrength:
        asked: dict[str, Any] = {"probability": probability, "confidence": confidence, "cycles": cycles}
        found, finer = (
            gear_strength(observations, runout_cycles=runout_cycles, nodes=nodes, **asked)
            for nodes in (NODES, 3 * NODES)
        )
        least_gap = LEAST_GAP * found.strength
        error = error_against((found.strength, found.lower_bound), (finer.strength, finer.lower_bound), least_gap)
        return replace(found, numerical_error=error)

    lines = attempt(lambda: {probability: on_lines(probability) for probability in probabilities})
    if isinstance(curve, Refusal) or isinstance(attempt(curve.strength, cycles), Refusal):
        return Recommendation(lines, lines, 0)
    if isinstance(lines, Refusal):
        share = float(curve.knee_probability >= KNEE_POSSIBLE or not curve.extrapolates(cycles))
    elif not shows_scatter_by_level(observations) and any(
        line.lower_bound > curve.strength_bound(cycles, line.probability, confidence) for line in lines.values()
    ):
        share = 1.0
    else:
        share = float(np.interp(curve.knee_probability, (KNEE_POSSIBLE, KNEE_LIKELY), (0, 1)))
    if not share:
        return Recommendation(lines, lines, 0)
    found = {probability: _on_curve(curve, cycles, probability, confidence) for probability in probabilities}
    if share < 1 and not isinstance(lines, Refusal):
        found = {probability: _mixed(lines[probability], found[probability], share) for probability in found}
    return Recommendation(found, lines, share)


def _on_curve(curve: Curve, cycles: float, probability: float, confidence: float) -> GearStrength:
    first, last = (curve.lg_strengths(life, 0.9) - curve.lg_strengths(life, 0.1) for life in curve.reach.lives)
    return GearStrength(
        cycles,
        probability,
        confidence,
        curve.strength(cycles, probability),
        curve.strength_bound(cycles, probability, confidence),
        curve.slope(confidence, probability).value,
        curve.posterior.median(last / first),
        curve.numerical_error(cycles, probability, confidence),
    )


def between(on_lines: float, on_curve: float, curve_share: float) -> float:
    return float(on_lines ** (1 - curve_share) * on_curve**curve_share)


def _mixed(line: GearStrength, curve: GearStrength, share: float) -> GearStrength:
    figures = ("strength", "lower_bound", "exponent", "scatter_ratio")
    mixed = {name: between(vars(line)[name], vars(curve)[name], share) for name in figures}
    return replace(line, **mixed, numerical_error=max(line.numerical_error or 0, curve.numerical_error or 0))
