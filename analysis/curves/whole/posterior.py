"""From the results and the priors to weighted curves."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from analysis.curves.whole import sampling
from analysis.curves.whole.points import Likelihood, Points
from analysis.curves.whole.priors import (
    KINDS,
    LAW_ODDS,
    LN_SCATTER,
    LN_SLOPE,
    LOGIT_FANNING,
    MOST_FANNING,
    CurveGuess,
    Kind,
    Prior,
)
from analysis.curves.whole.shapes import LAWS, Shapes, z_of
from analysis.kernel.families import LN10, Floats

DRAWS = 12_000
ROUGH_BELOW = 2000
"""So few draws serve simulations only, and their noise is far above that of single precision."""
SHORT_LIVES = np.array([[4.7], [5.7]])
"""In lg N: the decade across which a guessed k is taken to hold."""
EFFORT = {"knee": 0.6, "gradual": 0.25, "straight": 0.04, "fanning": 0.05, "steepening": 0.06}
"""The share of the draws that each kind of curve gets."""


@dataclass(frozen=True, eq=False)
class Posterior:
    shapes: Shapes
    law: np.ndarray
    """Each curve's place in `LAWS`."""
    kind: np.ndarray
    """Each curve's place in `KINDS`."""
    weights: Floats

    def z_of(self, probability: float, notches: int = 1) -> Floats:
        return np.array([z_of(law, probability, notches) for law in LAWS])[self.law]

    @cached_property
    def leaning(self) -> list[Floats]:
        """The weights if either law is favoured beforehand."""
        favoured = [self.weights * np.where(self.law == law, LAW_ODDS, 1) for law in range(len(LAWS))]
        return [weights / weights.sum() for weights in favoured]

    def lower(self, values: Floats, confidence: float) -> float:
        return min(float(quantiles(values, weights, 1 - confidence)) for weights in self.leaning)

    def median(self, values: Floats) -> float:
        return float(quantiles(values, self.weights, 0.5))

    def thinned(self, size: int) -> "Posterior":
        """About `size` curves or fewer: heavy ones stay, and light ones stay with a chance that keeps their sum."""
        chance = np.minimum(np.mean(self.leaning, axis=0) * size, 1)
        keep = np.flatnonzero(chance > sampling.lattice(len(chance), -1))
        weights = self.weights[keep] / chance[keep]
        return Posterior(self.shapes.take(keep), self.law[keep], self.kind[keep], weights / weights.sum())


def quantiles(values: Floats, weights: Floats, shares: ArrayLike) -> Floats:
    """One of the values for each share, not a mean of two, so that what is monotone for each curve stays so."""
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return np.asarray(values[order[np.minimum(np.searchsorted(total, np.multiply(shares, total[-1])), len(order) - 1)]])


def posterior_of(
    points: Points, guess: CurveGuess, runout_cycles: float, *, draws: int = DRAWS, widening: float = 1
) -> Posterior:
    parts, logs, likelihood = [], [], Likelihood(points, rough=draws < ROUGH_BELOW)
    for name, kind in KINDS.items():
        target = _Target(points, likelihood, kind, guess, math.log10(runout_cycles), widening)
        shapes, log_weights = target.draw(round(draws * EFFORT[name]))
        parts += [shapes] * len(LAWS)
        logs += list(log_weights + math.log(kind.share))
    kinds, laws = np.divmod(np.repeat(np.arange(len(logs)), [len(log) for log in logs]), len(LAWS))
    log = np.nan_to_num(np.concatenate(logs), nan=-np.inf)
    weights = np.exp(log - log.max())
    return Posterior(Shapes.joined(parts), laws, kinds, weights / weights.sum()).thinned(draws // 2)


@dataclass(frozen=True)
class _Target:
    """One kind of curve, in coordinates that the results fix nearly independently of one another.

    These are the mean height and the log slope of the chord across the failures, ln σ, and then the shape. The map to
    the curve's own parameters keeps volume. Only failures set the chord's ends, so an idle survivor moves no draw.
    """

    points: Points
    likelihood: Likelihood
    kind: Kind
    guess: CurveGuess
    lg_runout: float
    widening: float

    def draw(self, size: int) -> tuple[Shapes, Floats]:
        failures = self.points.count @ self.points.broken
        rounds = (4 if self.kind.bend else 3) + int(2 * math.log2(1 + failures / 16))
        each = max(size // 6, 60 * len(self._start[0]))
        proposal = sampling.adapt(self._under_either_law, *self._start, size=each, rounds=rounds)
        coordinates, volume = sampling.propose(*proposal, max(size, each))
        shapes, log_density = self._at(coordinates)
        return shapes, log_density + volume

    def _under_either_law(self, coordinates: Floats) -> Floats:
        return np.asarray(np.logaddexp(*self._at(coordinates)[1]))

    @cached_property
    def _failures(self) -> tuple[float, float, Floats, float]:
        """The means of lg S and lg N, their sums of squares and products, and the number."""
        failed = self.points.where(self.points.broken > 0)
        if not len(failed):
            highest = max([*self.points.x, math.log10(self.guess.limit or 1e-30)])
            return highest, self.lg_runout - 0.5, np.zeros((2, 2)), 0
        values = failed.middle
        mean = values @ failed.count / failed.count.sum()
        off = values - mean[:, None]
        return mean[0], mean[1], (off * failed.count) @ off.T, failed.count.sum()

    @cached_property
    def _chord(self) -> Floats:
        _, middle, squares, n = self._failures
        return np.asarray(middle + math.sqrt((squares[1, 1] + 0.25) / (n + 1)) * np.array([[-1], [1]]))

    @cached_property
    def _start(self) -> tuple[Floats, Floats]:
        """A wide proposal around the line through the failures, drawn towards the priors while they are few."""
        height, _, ((xx, xy), (_, yy)), n = self._failures
        usual_slope, usual_variance = math.exp(LN_SLOPE.centre), math.exp(2 * LN_SCATTER.centre)
        slope = (max(-xy, 0) + usual_slope * usual_variance) / (xx + usual_variance)
        variance = (xx + 2 * xy / slope + yy / slope**2 + usual_variance) / max(n - 1, 1)
        start = [
            Prior(height, 2 * math.sqrt(variance / n) if n else 0.15),
            Prior(-math.log(slope), 2 * math.sqrt(variance / (xx + 6 * variance))),
            Prior(math.log(variance) / 2, 0.2 + 1 / math.sqrt(n + 1)),
            *(self.kind.bend[1:] if self.kind.bend else [LOGIT_FANNING] if self.kind.fans else []),
        ]
        centre, spread = np.array(start).T
        return centre, np.diag(spread)

    def _at(self, coordinates: Floats) -> tuple[Shapes, Floats]:
        """The curves, and their log density under each law."""
        bend, guess, wide = self.kind.bend, self.guess, self.widening
        height, (ln_chord, ln_scatter, *shape) = coordinates[0], np.clip(coordinates[1:], -20, 20)
        one = np.ones_like(height)
        if bend:
            lg_knee, logit, ln_decades, ln_ratio = shape
            width = bend.direction * np.exp(ln_decades)
            unit = Shapes(0 * one, lg_knee, one, expit(logit), width, one, np.exp(ln_ratio), 0 * one)
            prior = guess.lg_knee(bend, lg_knee, wide) + bend.logit_flatter.normal(logit, wide)
            prior += bend.ln_decades.normal(ln_decades, wide) + bend.ln_scatter_ratio.normal(ln_ratio, wide)
        else:
            fanning = MOST_FANNING * expit(shape[0]) if shape else 0 * one
            unit = Shapes(0 * one, self._chord.mean() * one, one, one, one, one, one, fanning)
            prior = LOGIT_FANNING.normal(shape[0], wide) if shape else 0 * one
        left, right = unit.lg_strength(self._chord, steps=2)
        fall = np.exp(ln_chord) * np.ptp(self._chord) / np.maximum(left - right, 1e-12)
        level = height - fall * (left + right) / 2
        shapes = replace(unit, level=level, fall=fall, width=unit.width * fall, scatter=np.exp(ln_scatter))
        seen = -np.log(fall)
        if guess.slope and bend:
            seen -= np.log(np.maximum(np.subtract(*unit.lg_strength(SHORT_LIVES, steps=2)), 1e-12))
        to_limit = np.log(shapes.scatter_ratio if bend and bend.direction > 0 else 1.0)
        prior += guess.ln_slope(self.kind, -np.log(fall), seen, wide) + guess.ln_scatter(ln_scatter, to_limit, wide)
        if guess.limit:
            limit = Prior(math.log10(guess.limit), guess.limit_spread / LN10)
            prior += limit.long_tailed(shapes.lg_strength(self.lg_runout, steps=3))
        elif not guess.slope:
            prior -= 2 * ln_chord  # Flat in the intercept and slope of lg N, for which a line's bounds are exact.
        return shapes, self.likelihood(shapes) + prior
