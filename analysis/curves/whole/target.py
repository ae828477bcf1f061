"""The posterior density of one kind of curve, in the coordinates in which it is sampled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from analysis.curves.whole import sampling
from analysis.curves.whole.points import Likelihood, Points
from analysis.curves.whole.priors import (
    FLATTEST_SLOPE,
    LN_SCATTER,
    LN_SLOPE,
    LOGIT_FANNING,
    MOST_FANNING,
    CurveGuess,
    Kind,
    Prior,
)
from analysis.curves.whole.shapes import Shapes
from analysis.kernel.families import LN10, Floats

SHORT_LIVES = np.array([[4.7], [5.7]])
"""In lg N: the decade across which a guessed k is taken to hold."""


@dataclass(frozen=True)
class Target:
    """One kind of curve, in coordinates that the results fix nearly independently of one another.

    These are the mean height and the log slope of the chord across the failures, ln σ, and then the shape. The map to
    the curve's own parameters keeps volume. Only failures set the chord's ends, so an idle survivor moves no draw.

    Several series can share the curve, each but the first with a shift of its own in lg S. The shifts are the last
    coordinates, with a flat prior. `points` then holds all series, moved back by a first guess of their `shifts`.
    """

    points: Points
    likelihoods: Sequence[Likelihood]
    kind: Kind
    guess: CurveGuess
    lg_runout: float
    widening: float = 1
    shifts: Sequence[float] = ()
    proper: bool = False
    """For models that are compared by their evidence: the shape's prior adds up to 1, and the height's stays flat."""
    flat_in_life: bool = False
    """The heights are flat in lg N, not in lg S. On one level, which shows no slope, that alone leaves the lives be."""
    limit_prior: type[Prior] = Prior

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

    def start(self, parts: int) -> sampling.Mixture:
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
            *(Prior(shift, math.sqrt(variance)) for shift in self.shifts),
        ]
        centre, spread = np.array(start).T
        parts = parts if self.kind.bend else 1
        centres, spreads = np.tile(centre, (parts, 1)), np.tile(spread, (parts, 1))
        if parts > 1:  # One part looks for the knee where it usually lies, and the others along the results.
            lives = self.points.telling_lives
            edges = np.linspace(lives.min(initial=self.lg_runout - 2), lives.max(initial=self.lg_runout - 1), parts)
            centres[1:, 3], spreads[1:, 3] = (edges[1:] + edges[:-1]) / 2, (edges[1] - edges[0]) / 2
        return sampling.Mixture(np.full(parts, 1 / parts), centres, spreads[:, :, None] * np.eye(len(centre)))

    def at(self, coordinates: Floats) -> tuple[Shapes, Floats]:
        """The curves, and their log density under each law."""
        bend, guess, wide = self.kind.bend, self.guess, self.widening
        coordinates, shifts = np.split(coordinates, [len(coordinates) - len(self.shifts)])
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
        if guess.limit and not self.proper:
            limit = self.limit_prior(math.log10(guess.limit), guess.limit_spread / LN10)
            prior += limit.long_tailed(shapes.lg_strength(self.lg_runout, steps=3))
        elif not (guess.slope or self.proper):
            # Flat in the intercept and slope of lg N, for which a line's bounds are exact.
            prior -= np.logaddexp(2 * ln_chord, -2 * math.log(FLATTEST_SLOPE))
        if self.flat_in_life:
            prior -= len(self.likelihoods) * ln_chord
        moved = [shapes, *(shapes.shifted(shift) for shift in shifts)]
        return shapes, sum((of(own) for of, own in zip(self.likelihoods, moved, strict=True)), prior)
