"""The gear curve family by likelihood: every result counts, run-outs too, and the strength gets a lower bound.

The family's model is that each probability has a straight line, so the deviation of lg N is itself straight in lg S.
Gear lives often scatter several times as much at the lowest level as at the highest, and a bound that assumes one
scatter then rarely holds. For a given ratio of the two, dividing by the relative deviation leaves an ordinary
censored regression. The ratio is poorly known, so its values are averaged over by their likelihood.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from analysis.curves.censored import UNCERTAIN_SLOPE, censored_line
from analysis.curves.support import NO_SCATTER
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.kernel import BatchFit, covariate_bound, fit_batch
from analysis.kernel.families import Floats
from analysis.kernel.lives import Lives, lives_of
from analysis.messages import Message
from analysis.observations import Observation

SCATTER_RATIOS = (1.0, 8.0)
"""The deviation at the lowest level over that at the highest: log-uniform over this range before the data."""
NODES = 13
BOUND_METHOD = Message("interval.averaged_root", "r* averaged over the trend of the scatter")


@dataclass(frozen=True)
class GearStrength:
    """For one notch or tooth. Its line is N = cycles × (strength/S)^exponent; the bound is one-sided."""

    cycles: float
    probability: float
    confidence: float
    strength: float
    lower_bound: float
    exponent: float
    scatter_ratio: float
    numerical_error: float | None = None
    """As a share of the gap between `strength` and its bound, where it was measured."""

    def life(self, stress: float) -> float:
        return float(self.cycles * (self.strength / stress) ** self.exponent)


def gear_strength(
    observations: Iterable[Observation],
    *,
    probability: float = 0.01,
    confidence: float = 0.9,
    cycles: float = ENDURANCE_CYCLES,
    runout_cycles: float | None = None,
    nodes: int = NODES,
) -> GearStrength:
    """The stress at which this share has broken by `cycles`, averaged over `nodes` ratios of the scatter."""
    require_probability(probability=probability, confidence=confidence)
    require_positive(cycles=cycles, nodes=nodes)
    lives = lives_of(observations, runout_cycles, with_stress=True)
    censored_line(lives).strength(cycles)  # refuses, with the reason, data that hold no falling line
    top, span = math.log10(lives.stress.max()), math.log10(lives.stress.max() / lives.stress.min())
    depth, y = (top - np.log10(lives.stress)) / span, np.log10(lives.cycles / cycles)
    ratios, weights, fit = _over_ratios(lives, depth, y, nodes)

    def depth_of(covariate: Floats) -> Floats:
        """Undoes the division; a line that never reaches the life does so at no stress."""
        rest = 1 + (ratios - 1) * covariate
        return np.where(rest > 0, -covariate / np.where(rest > 0, rest, 1), math.inf)

    # Each ratio's uncertainty is taken as a normal in lg S through its bounds at 50 % and at this confidence.
    anchor = max(confidence, 0.75)
    middle, low = (depth_of(covariate_bound(fit, 0, probability=probability, confidence=c)) for c in (0.5, anchor))
    estimate, bound = (_mixed_quantile(weights, middle, low, anchor, share) for share in (0.5, confidence))
    if bound * span > 1 + span:
        raise NotEstimable(UNCERTAIN_SLOPE)
    lg_life_at_top = np.nan_to_num(fit.intercept + ndtri(probability) * fit.scale)
    slopes = np.nan_to_num(fit.slopes[:, 0]) - (ratios - 1) * lg_life_at_top
    exponent = float(-weights @ slopes / span)
    if exponent <= 0:
        raise NotEstimable(UNCERTAIN_SLOPE)
    strength, lower = (float(10 ** (top - span * found)) for found in (estimate, bound))
    return GearStrength(cycles, probability, confidence, strength, lower, exponent, math.exp(weights @ np.log(ratios)))


def _over_ratios(lives: Lives, depth: Floats, y: Floats, nodes: int) -> tuple[Floats, Floats, BatchFit]:
    """Ratios, their weights and their fits. With many results the ratios close in on the likely ones."""
    low, high = np.log(SCATTER_RATIOS)
    for _ in range(6):
        step = (high - low) / nodes
        ratios = np.exp(low + step * (np.arange(nodes) + 0.5))
        relative = 1 + (ratios[:, None] - 1) * depth
        fit = fit_batch(y / relative, [-depth / relative], broken=lives.broken, survived=lives.survived)
        if not fit.converged.any():
            raise NotEstimable(NO_SCATTER)
        log = np.where(fit.converged, fit.log_likelihood - np.log(relative) @ lives.broken, -math.inf)
        likely = np.flatnonzero(log > log.max() - 8)
        if len(likely) > nodes / 2:
            break
        low, high = low + step * max(likely[0] - 1, 0), low + step * min(likely[-1] + 2, nodes)
    weights = np.exp(log - log.max())
    return ratios, weights / weights.sum(), fit


def _mixed_quantile(weights: Floats, middle: Floats, low: Floats, anchor: float, share: float) -> float:
    """A quantile of the weighted mixture. A ratio without a finite bound counts as wholly on the unsafe side."""
    known = np.isfinite(middle) & np.isfinite(low)
    if weights[known].sum() <= share:
        raise NotEstimable(UNCERTAIN_SLOPE)
    weights, middle = weights[known], middle[known]
    spread = np.maximum(low[known] - middle, 1e-12) / ndtri(anchor)
    below, above = float((middle - 9 * spread).min()), float((middle + 9 * spread).max())
    for _ in range(60):
        between = (below + above) / 2
        below, above = (between, above) if weights @ ndtr((between - middle) / spread) < share else (below, between)
    return above
