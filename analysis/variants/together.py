"""The curves of several variants, fitted together.

Variants of one material often have one shape (slope, knee and scatter) and differ by a factor on the stress; then each
needs fewer specimens. A treatment can also change the shape. The two models are averaged by their
evidence. Every variant's height has the same flat prior in both, so that it drops out of the odds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from analysis.curves.whole import sampling
from analysis.curves.whole.points import Likelihood, Points
from analysis.curves.whole.posterior import DRAWS, ROUGH_BELOW, Posterior, sampled
from analysis.curves.whole.priors import KINDS, CurveGuess, Kind
from analysis.curves.whole.shapes import Shapes
from analysis.curves.whole.target import Target
from analysis.kernel.families import Floats

SAME_SHAPE_ODDS = 1 / 3
"""Beforehand. They lean to separate shapes: sharing one wrongly gives a wrong gain, the reverse only a vaguer one."""
MOST_VARIANTS = len(sampling.PRIMES) - 8
"""Each takes an axis of the lattice, beside the eight that a curve takes and the one for thinning."""


@dataclass(frozen=True, eq=False)
class Together:
    """A posterior for each variant, all with the same weights: the curves in one place belong together."""

    curves: Sequence[Posterior]
    same_shape: float
    """The probability that the variants differ by a factor alone."""
    apart: Sequence[Posterior] = ()
    """Each variant's fit by itself."""

    @property
    def weights(self) -> Floats:
        return self.curves[0].weights

    def lg_strengths(self, cycles: float, probability: float = 0.5) -> Floats:
        """A row for each variant."""
        return np.array([one.shapes.lg_strength(math.log10(cycles), one.z_of(probability)) for one in self.curves])

    def thinned(self, size: int) -> "Together":
        pick = np.searchsorted(np.cumsum(self.weights)[:-1], (np.arange(size) + 0.5) / size)
        return replace(self, curves=[one.take(pick, np.ones(size)) for one in self.curves])


def fit_together(
    series: Sequence[Points],
    runout_cycles: float,
    draws: int = DRAWS,
    guess: CurveGuess | None = None,
    *,
    one_level: bool = False,
) -> Together:
    """On `one_level` only straight lines are tried, whose lives are lognormal or Weibull."""
    likelihoods = [Likelihood(points, rough=draws < ROUGH_BELOW) for points in series]
    kinds = [Kind(share=1)] if one_level else KINDS.values()

    def fitted(points: Points, of: Sequence[Likelihood], shifts: Sequence[float] = ()) -> Posterior:
        settings = guess or CurveGuess(), math.log10(runout_cycles)
        return sampled(
            [Target(points, of, kind, *settings, shifts=shifts, proper=True, flat_in_life=one_level) for kind in kinds],
            draws,
        )

    apart = [fitted(points, [own]) for points, own in zip(series, likelihoods, strict=True)]
    shifts = _rough_shifts(series, apart)
    alike = fitted(_pooled(series, shifts), likelihoods, shifts[1:].tolist())
    same_shape = float(expit(math.log(SAME_SHAPE_ODDS) + alike.log_evidence - sum(one.log_evidence for one in apart)))
    shared = [alike, *(replace(alike, shapes=alike.shapes.shifted(shift)) for shift in alike.shifts)]
    models = zip(shared, _paired(apart, draws), strict=True)
    return Together([_mixed(*both, same_shape) for both in models], same_shape, apart)


def _rough_shifts(series: Sequence[Points], apart: Sequence[Posterior]) -> Floats:
    """Of each variant's own curve from the first's, in the middle of all tests."""
    middle = float(np.median(np.concatenate([points.middle[1] for points in series])))
    heights = np.array([one.median(one.shapes.lg_strength(middle)) for one in apart])
    return np.asarray(heights - heights[0])


def _pooled(series: Sequence[Points], shifts: Floats) -> Points:
    moved = [replace(p, x=p.x - shift, from_x=p.from_x - shift) for p, shift in zip(series, shifts, strict=True)]
    return Points(*(np.concatenate(column) for column in zip(*(vars(p).values() for p in moved), strict=True)))


def _paired(apart: Sequence[Posterior], size: int) -> list[Posterior]:
    """Equally heavy curves of each, in orders that are independent of one another."""
    picks = (np.searchsorted(np.cumsum(one.weights)[:-1], sampling.lattice(size, n)) for n, one in enumerate(apart))
    return [one.take(pick, np.ones(size)) for one, pick in zip(apart, picks, strict=True)]


def _mixed(first: Posterior, second: Posterior, share: float) -> Posterior:
    return Posterior(
        Shapes.joined([first.shapes, second.shapes]),
        np.concatenate([first.law, second.law]),
        np.concatenate([first.kind, second.kind]),
        np.concatenate([share * first.weights, (1 - share) * second.weights]),
    )
