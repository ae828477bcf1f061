"""The fitted curve: strength at any life, life at any stress, their bounds, and the figures that describe its shape."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from analysis.curves.support import TOO_FAR
from analysis.curves.whole.points import Points, log_survivals
from analysis.curves.whole.posterior import DRAWS, Posterior, posterior_of, quantiles
from analysis.curves.whole.priors import CurveGuess
from analysis.curves.whole.reach import Reach
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel.families import LN10, Floats
from analysis.kernel.interval import Interval
from analysis.kernel.lives import Lives, lives_of
from analysis.messages import Message
from analysis.observations import Observation, for_life_fits

BOUND_METHOD = Message("interval.all_curves", "from all curves that fit the results")
FURTHEST = 100
"""No answer is given for a life this many times beyond those of the tests."""
KNEE_RATIO = 2
"""A curve has a knee if its k at the longest tests is at least this many times that of the short ones."""
KNEE_POSSIBLE, KNEE_LIKELY = 0.5, 0.9
"""A knee is reported from the first of these probabilities, and with no reserve from the second."""


@dataclass(frozen=True)
class Estimate:
    value: float
    interval: Interval


@dataclass(frozen=True, eq=False)
class Curve:
    """Of one notch, unless `notches` is given. An estimate is the median over the curves that fit, by their weights."""

    reach: Reach
    points: Points = field(repr=False)
    posterior: Posterior = field(repr=False)
    guess: CurveGuess
    runout_cycles: float
    draws: int

    @property
    def weights(self) -> Floats:
        return self.posterior.weights

    def lg_strengths(self, cycles: float, probability: float = 0.5, notches: int = 1) -> Floats:
        """Of each curve, to carry the uncertainty on with `weights` or `lower`."""
        require_positive(cycles=cycles, notches=notches)
        require_probability(probability=probability)
        return _lg_strengths(self.posterior, float(cycles), float(probability), int(notches))

    def lg_lives(self, stress: float, probability: float = 0.5, notches: int = 1) -> Floats:
        require_positive(stress=stress, notches=notches)
        require_probability(probability=probability)
        return self.posterior.shapes.lg_life(math.log10(stress), self.posterior.z_of(probability, notches))

    def strength(self, cycles: float, probability: float = 0.5, notches: int = 1) -> float:
        """The stress at which this share has broken by `cycles`."""
        values = self.lg_strengths(cycles, probability, notches)
        self._require_near(math.log10(cycles))
        return float(10 ** self.posterior.median(values))

    def strength_bound(
        self, cycles: float, probability: float = 0.1, confidence: float = 0.9, notches: int = 1
    ) -> float:
        values = self.lg_strengths(cycles, probability, notches)
        self._require_near(math.log10(cycles))
        return float(10 ** self.lower(values, confidence))

    def life(self, stress: float, probability: float = 0.5, notches: int = 1) -> float:
        """The count by which this share has broken at `stress`."""
        return self._life(self.posterior.median(self.lg_lives(stress, probability, notches)))

    def life_bound(self, stress: float, probability: float = 0.1, confidence: float = 0.9, notches: int = 1) -> float:
        """The same design curve as `strength_bound`, read the other way."""
        return self._life(self.lower(self.lg_lives(stress, probability, notches), confidence))

    def numerical_error(
        self, cycles: float, probability: float = 0.1, confidence: float = 0.9, notches: int = 1
    ) -> float:
        """What sampling leaves open in this strength or its bound, as a share of the gap between the two."""
        return self.posterior.numerical_error(self.lg_strengths(cycles, probability, notches), confidence)

    def lower(self, values: Floats, confidence: float) -> float:
        """The one-sided lower bound of any quantity that has a value for each curve."""
        require_probability(confidence=confidence)
        return self.posterior.lower(values, confidence)

    def broken_share(self, stress: float, cycles: float, notches: int = 1) -> float:
        """The chance that one more specimen breaks by then."""
        z, _ = self.posterior.shapes.z(math.log10(stress), math.log10(cycles))
        return float(self.weights @ -np.expm1(notches * np.choose(self.posterior.law, log_survivals(z))))

    def extrapolates(self, cycles: float) -> bool:
        return self.reach.lacks(cycles, lambda: self.strength(cycles))

    def slope(self, confidence: float = 0.9, probability: float = 0.5) -> Estimate:
        """k of that probability's curve, across the shorter half of the lives."""
        return _estimate(-1 / self._chords_of(probability)[0, 1], self.weights, confidence)

    def finite_life_lines(self, probability: float = 0.5) -> Floats:
        """Intercept and slope, of lg S on lg N, of each curve's line through the lives that `slope` is taken across."""
        return np.asarray(self._chords_of(probability)[0])

    @property
    def knee_probability(self) -> float:
        return float(self.weights @ self._bent)

    def knee(self, confidence: float = 0.9) -> Estimate:
        """The life at which the median curve's line of short lives meets that of the longest tests."""
        if self.knee_probability < KNEE_POSSIBLE:
            raise NotEstimable(
                Message("whole_curve.no_knee", "The results show no knee. Test at lower levels, or for longer.")
            )
        (height, fall), (later_height, later_fall) = self._chords[:, :, self._bent]
        return _estimate(10 ** ((later_height - height) / (fall - later_fall)), self.weights[self._bent], confidence)

    def limit(self, confidence: float = 0.9) -> Estimate:
        """The median strength at the run-outs' count."""
        if not self.reach.runout_cycles:
            raise NotEstimable(
                Message(
                    "whole_curve.no_runout",
                    "No specimen ran out near the curve, so the fatigue limit is unknown. Test lower.",
                )
            )
        return _estimate(10 ** self.lg_strengths(self.reach.runout_cycles), self.weights, confidence)

    @property
    def weibull_probability(self) -> float:
        return float(self.weights @ self.posterior.law)

    def variation(self, cycles: float) -> float:
        """The deviation of the strength at this life, as a share of it."""
        return self.posterior.median(LN10 * (self.lg_strengths(cycles, 0.8413) - self.lg_strengths(cycles, 0.1587)) / 2)

    def refitted(self, *, points: Points | None = None, widening: float = 1) -> "Curve":
        """To other points, or with every general prior `widening` times as wide. A check needs fewer draws."""
        points = points or self.points
        draws = min(self.draws, DRAWS // 3)
        found = posterior_of(points, self.guess, self.runout_cycles, draws=draws, widening=widening)
        return replace(self, points=points, posterior=found, draws=draws)

    @cached_property
    def _chords(self) -> Floats:
        return self._chords_of(0.5)

    def _chords_of(self, probability: float) -> Floats:
        """Intercept and slope of each curve's chord at short lives, and of that at the longest."""
        shortest, middle, longest = np.log10([self.reach.lives[0], self.reach.middle_life, self.reach.lives[1]])
        ends = np.array(
            [[min(shortest, middle - 0.2), middle], [max(longest, middle + 0.1) - 0.1, max(longest, middle + 0.1)]]
        )
        heights = self.posterior.shapes.lg_strength(ends[..., None], self.posterior.z_of(probability))
        falls = np.minimum(np.diff(heights, axis=1)[:, 0] / np.diff(ends), -1e-12)
        return np.stack([heights[:, 0] - falls * ends[:, :1], falls], axis=1)

    @property
    def _bent(self) -> np.ndarray:
        return np.asarray(self._chords[0, 1] < KNEE_RATIO * self._chords[1, 1])

    def _life(self, lg_cycles: float) -> float:
        self._require_near(lg_cycles)
        return float(10**lg_cycles)

    def _require_near(self, lg_cycles: float) -> None:
        if not math.log10(self.reach.lives[0] / FURTHEST) <= lg_cycles <= math.log10(self.reach.lives[1] * FURTHEST):
            raise NotEstimable(TOO_FAR)


@lru_cache(maxsize=16)  # An estimate and its bound are read from the same values.
def _lg_strengths(posterior: Posterior, cycles: float, probability: float, notches: int) -> Floats:
    values = posterior.shapes.lg_strength(math.log10(cycles), posterior.z_of(probability, notches))
    values.flags.writeable = False
    return values


def _estimate(values: ArrayLike, weights: Floats, confidence: float) -> Estimate:
    require_probability(confidence=confidence)
    shares = 0.5, (1 - confidence) / 2, (1 + confidence) / 2
    middle, lower, upper = quantiles(np.asarray(values), weights, shares).tolist()
    return Estimate(middle, Interval(lower, upper, confidence, BOUND_METHOD))


def points_of(observations: Iterable[Observation], runout_cycles: float | None) -> tuple[Lives, Points]:
    """Without a stated limit, a step test's steps are taken to be as long as the longest test."""
    results = for_life_fits(observations, runout_cycles)
    lives = lives_of(results, runout_cycles, with_stress=True)
    steps = [o for o in results if o.survived_stress]
    return lives, Points.of(lives, steps, runout_cycles or max((o.cycles or 1 for o in results), default=1))


def fit_curve(
    observations: Iterable[Observation],
    *,
    runout_cycles: float | None = None,
    guess: CurveGuess | None = None,
    draws: int = DRAWS,
) -> Curve:
    """Fewer `draws` are quicker, and leave more numerical noise in the answers."""
    require_positive(draws=draws)
    return _fit(tuple(observations), runout_cycles, guess or CurveGuess(), draws)


@lru_cache(maxsize=4)  # A caller often asks for one life after another.
def _fit(observations: tuple[Observation, ...], runout_cycles: float | None, guess: CurveGuess, draws: int) -> Curve:
    lives, points = points_of(observations, runout_cycles)
    reach = Reach.of(lives, runout_cycles)
    limit = runout_cycles or reach.round_life
    return Curve(reach, points, posterior_of(points, guess, limit, draws=draws), guess, limit, draws)
