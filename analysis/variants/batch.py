"""A batch against a reference: it has the reference's curve, with a factor of its own on the stress.

So it needs no slope and no run-out of its own. The factor's prior is flat in its logarithm, and it is integrated out
under each of the curves that fit the reference. The verdict thus allows for what the reference leaves unknown.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, ndtri

from analysis.curves.whole import sampling
from analysis.curves.whole.curve import Curve, fit_curve, points_of
from analysis.curves.whole.points import Likelihood, Points
from analysis.curves.whole.posterior import DRAWS, Posterior, quantiles
from analysis.curves.whole.reach import MARGIN
from analysis.errors import NotEstimable, require_probability, require_safe_confidence
from analysis.kernel.families import LN10, Floats
from analysis.messages import Message
from analysis.observations import Observation, for_life_fits

WEAK_LIFE = 0.5
"""A check is there to find a batch with this share of the reference's life."""
AIMED_POWER = 0.9
FEWEST_SPECIMENS, MOST_SPECIMENS = 5, 12
SURE_TO_BREAK = 0.98
RARE_SCATTER = 0.01

_CURVES = 2000
_NODES = np.linspace(-5, 5, 21)
"""Of the factor under one curve, in its deviations."""
_MOST_ZOOMS = 8

Verdict = Literal["weaker", "not_weaker", "undecided"]


@dataclass(frozen=True)
class BatchCheck:
    """The ratios are the batch's medians over the reference's; those of life hold at `level`.

    A ratio or an upper end is None where the run-outs leave it open. `undecided` is a batch that is not shown to be
    weaker, but might have half the life. `own_sd` and `reference_sd` are the two parts of the error of
    ln `strength_ratio`: from the batch's specimens, and from the reference's, which all its batches share.
    """

    weaker: bool
    verdict: Verdict
    confidence: float
    level: float
    life_ratio: float | None
    life_lower: float
    life_upper: float | None
    strength_ratio: float | None
    strength_lower: float
    strength_upper: float | None
    own_sd: float | None
    reference_sd: float | None
    scatters_more: bool
    beyond_reference: bool
    _reference: Curve = field(repr=False, compare=False)


@dataclass(frozen=True)
class BatchPlan:
    """`power` is the chance that it finds a batch with half the life."""

    stress: float
    specimens: int
    power: float


def check_batch(
    reference: Iterable[Observation],
    batch: Iterable[Observation],
    *,
    runout_cycles: float | None = None,
    confidence: float = 0.9,
    draws: int = DRAWS,
) -> BatchCheck:
    """The intervals are two-sided, and a batch is weaker if they lie below 1: at 90 %, that is a test at 5 %."""
    require_probability(confidence=confidence)
    require_safe_confidence(confidence)
    curve = reference_curve(reference, runout_cycles, draws)
    results = for_life_fits(batch, runout_cycles)
    points = points_of(results, runout_cycles)[1] if results else None
    if not points:
        raise NotEstimable(Message("batch.no_results", "The batch has no valid result yet."))
    curves, tail = curve.posterior.thinned(_CURVES), (1 - confidence) / 2
    level = _level_for_lives(curve, points)
    lives = curves.shapes.lg_life(math.log10(level), curves.z_of(0.5))
    longest = math.log10(curve.runout_cycles) - curves.median(lives)

    def lg_life_ratios(shifts: Floats | float) -> Floats:
        return curves.shapes.lg_life(math.log10(level) - shifts, curves.z_of(0.5)) - lives

    life: list[float | None]
    strength: list[float | None]
    if points.broken.any():
        shifts, weights = _shifts(curves, points)
        shares = tail, 0.5, 1 - tail
        least, *strength = (10 ** quantiles(shifts.ravel(), weights.ravel(), shares)).tolist()
        shortest, *others = quantiles(lg_life_ratios(shifts).ravel(), weights.ravel(), shares).tolist()
        life = [10**ratio if ratio < longest else None for ratio in others]
        errors: tuple[float | None, float | None] = _errors(shifts, weights)
    else:
        shift = _least_shift(curves, points, tail)
        least, shortest = 10**shift, curves.median(lg_life_ratios(shift))
        life, strength, errors = [None, None], [None, None], (None, None)
    weaker, life_lower = (strength[1] or 1) < 1, 10 ** min(shortest, longest)
    low, high = np.log10(curve.reach.stresses) + np.log10([1 / MARGIN, MARGIN])
    return BatchCheck(
        weaker=weaker,
        verdict="weaker" if weaker else "not_weaker" if life_lower > WEAK_LIFE else "undecided",
        confidence=confidence,
        level=level,
        life_ratio=life[0],
        life_lower=life_lower,
        life_upper=life[1],
        strength_ratio=strength[0],
        strength_lower=least,
        strength_upper=strength[1],
        own_sd=errors[0],
        reference_sd=errors[1],
        scatters_more=_scatter_chance(curves, points) < RARE_SCATTER,
        beyond_reference=bool(points.x.min() < low or points.x.max() > high),
        _reference=curve,
    )


def plan_batch(reference: Iterable[Observation], *, runout_cycles: float | None = None) -> BatchPlan:
    """The fewest specimens that find half the life, at the reference's level that does it best and where all break."""
    results = for_life_fits(reference, runout_cycles)
    curve = reference_curve(results, runout_cycles)
    tested = sorted({level for result in results if result.failed and (level := result.stress)})
    levels = [level for level in tested if curve.broken_share(level, curve.runout_cycles) >= SURE_TO_BREAK]
    curves = curve.posterior.thinned(_CURVES)
    noise = ndtri(sampling.lattice(len(curves.weights), 0))
    z = np.array([curves.z_of(share) for share in (0.1587, 0.5, 0.8413)])
    lives = {level: curves.shapes.lg_life(math.log10(level), z) for level in levels or tested[-1:]}

    def planned(level: float, specimens: int) -> BatchPlan:
        low, middle, high = lives[level]
        means = middle + noise * (high - low) / 2 / math.sqrt(specimens)
        found = means + math.log10(WEAK_LIFE) < quantiles(means, curves.weights, 0.05)
        return BatchPlan(level, specimens, float(curves.weights @ found))

    for specimens in range(FEWEST_SPECIMENS, MOST_SPECIMENS + 1):
        best = max((planned(level, specimens) for level in lives), key=lambda plan: plan.power)
        if best.power >= AIMED_POWER:
            break
    return best


def reference_curve(reference: Iterable[Observation], runout_cycles: float | None, draws: int = DRAWS) -> Curve:
    try:
        return fit_curve(reference, runout_cycles=runout_cycles, draws=draws)
    except NotEstimable as refusal:
        why = Message("batch.no_reference_curve", "The reference gives no S-N curve. {why}", why=str(refusal))
        raise NotEstimable(why) from None


def _level_for_lives(curve: Curve, points: Points) -> float:
    """The batch's middle level, unless the reference often runs out there: then that of the reference's middle life."""
    level = float(f"{10 ** quantiles(points.x, points.count, 0.5):.6g}")
    if curve.broken_share(level, curve.runout_cycles) >= 0.9:
        return level
    return float(f"{curve.strength(curve.reach.middle_life):.3g}")


def _log_likelihood(curves: Posterior, points: Points, shifts: Floats) -> Floats:
    """`shifts` has a column for each curve."""
    which = np.tile(np.arange(len(curves.law)), len(shifts))
    both = Likelihood(points)(curves.shapes.take(which).shifted(shifts.ravel()))
    return np.fmax(np.choose(curves.law[which], both), -1e300).reshape(shifts.shape)


def _shifts(curves: Posterior, points: Points) -> tuple[Floats, Floats]:
    """lg of the factor on a grid under each curve, and the weights. Each grid closes in on its own likelihood."""
    failures = points.where(points.broken > 0)
    x, y = failures.middle
    centre = np.average(x[:, None] - curves.shapes.lg_strength(y[:, None]), axis=0, weights=failures.count)
    scale = curves.shapes.scatter_at(float(y.mean())) * np.maximum(curves.shapes.scatter_ratio, 1)
    nodes = _NODES[:, None] + (sampling.lattice(len(centre), 0) - 0.5) * np.diff(_NODES)[0]
    for _ in range(_MOST_ZOOMS):
        shifts = centre + scale * nodes
        log = _log_likelihood(curves, points, shifts) + np.log(scale)
        weights = curves.weights * np.exp(log - log.max())
        weights /= weights.sum()
        mean, sd = _moments(shifts, np.exp(log - log.max(axis=0)))
        resolved = (sd > scale / 2) & (np.abs(mean - centre) + 3.5 * sd < _NODES[-1] * scale)
        if weights.sum(axis=0) @ resolved > 0.99:
            break
        centre, scale = mean, np.maximum(sd, scale / 4)
    return shifts, weights


def _moments(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Of each column."""
    shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
    mean = (shares * values).sum(axis=0)
    return mean, np.sqrt((shares * (values - mean) ** 2).sum(axis=0))


def _errors(shifts: Floats, weights: Floats) -> tuple[float, float]:
    """The deviation under one curve, and that between the curves, in ln."""
    (means, sds), of_curves = _moments(shifts, weights), weights.sum(axis=0)
    return LN10 * math.sqrt(of_curves @ sds**2), LN10 * float(_moments(means, of_curves)[1])


def _least_shift(curves: Posterior, survivors: Points, tail: float) -> float:
    """With any lower factor, it is this unlikely that none would have broken."""

    def excess(shift: float) -> float:
        log = _log_likelihood(curves, survivors, np.full((1, len(curves.law)), shift))[0]
        return float(curves.weights @ np.exp(log)) - tail

    if excess(-3) * excess(3) >= 0:
        raise NotEstimable(Message("batch.says_nothing", "The batch's tests lie too far from the reference's curve."))
    return float(brentq(excess, -3, 3, xtol=1e-10))


def _scatter_chance(curves: Posterior, points: Points) -> float:
    """That the reference's own failures would scatter as much: χ² of their z, over its curves."""
    failures = points.where(points.broken > 0)
    if (count := failures.count.sum()) < 2:
        return 1
    x, y = failures.middle[:, :, None]
    shift = np.average(x - curves.shapes.lg_strength(y), axis=0, weights=failures.count)
    z = curves.shapes.z(x - shift, y)[0]
    squares = failures.count @ (z - np.average(z, axis=0, weights=failures.count)) ** 2
    return float(curves.weights @ chdtrc(count - 1, squares))
