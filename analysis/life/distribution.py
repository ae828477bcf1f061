"""Lognormal and Weibull lives at one level, by censored maximum likelihood.

The parameters are those of one notch; `notches=n` asks any method about a bar with n of them.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel import BatchFit, Distribution, fit_batch, quantile_bound, scale_bound, standard_quantile
from analysis.kernel.families import LN10, Floats, log_survival
from analysis.kernel.interval import CHI_SQUARE, STUDENT_T, Interval, antilog, both_ends, bound_method, interval_of
from analysis.kernel.lives import Lives, lives_of
from analysis.messages import Message, Plural
from analysis.observations import Observation
from analysis.wording import number

WIDEST_LEVEL = 1.05
"""Stresses within this ratio are one measured level; pooling wider ones would pass off slope as scatter."""

CHARACTERISTIC = 1 - math.exp(-1)
TOO_WIDE = Message(
    "lives.too_wide", "The lives scatter too widely to give this value. Check the table, and test more specimens."
)


@dataclass(frozen=True)
class LifeDistribution:
    failures: int
    survivors: int
    log_likelihood: float
    """Of ln N."""
    aic: float
    _fit: BatchFit = field(repr=False, compare=False)

    @property
    def bound_method(self) -> str:
        return bound_method(self._fit)

    def life(self, *, probability: float = 0.5, notches: int = 1) -> float:
        """The cycles by which this share has broken."""
        require_probability(probability=probability)
        require_positive(notches=notches)
        z = standard_quantile(self._fit.likelihood.distribution, probability, notches)
        return antilog(self._fit.intercept + z * self._fit.scale, TOO_WIDE)

    def probability(self, cycles: float, *, notches: int = 1) -> float:
        """The share that has broken by `cycles`."""
        require_positive(cycles=cycles, notches=notches)
        z = (math.log10(cycles) - self._fit.intercept[0]) / self._fit.scale[0]
        return float(-np.expm1(notches * log_survival(self._fit.likelihood.distribution, z)))

    def life_bound(self, *, probability: float, confidence: float = 0.9, notches: int = 1) -> float:
        """A one-sided lower bound on `life`."""
        require_probability(probability=probability, confidence=confidence)
        require_positive(notches=notches)
        return antilog(quantile_bound(self._fit, probability=probability, confidence=confidence, notches=notches))

    def life_interval(self, *, probability: float = 0.5, confidence: float = 0.9, notches: int = 1) -> Interval:
        lower, upper = (
            self.life_bound(probability=probability, confidence=end, notches=notches) for end in both_ends(confidence)
        )
        return Interval(lower, upper, confidence, self.bound_method)

    def design_curve(self, probabilities: ArrayLike, *, confidence: float = 0.9) -> Floats:
        """`life_bound` at many probabilities at once, each holding by itself; 0 where the data allow no bound."""
        shares = np.atleast_1d(np.asarray(probabilities, dtype=float))
        require_probability(probability=shares.min(), confidence=confidence)
        require_probability(probability=shares.max())
        bounds = quantile_bound(self._fit, probability=shares, confidence=confidence)
        return np.asarray(np.nan_to_num(10 ** np.minimum(bounds, 300)))


@dataclass(frozen=True)
class LognormalLife(LifeDistribution):
    mean_lg: float
    sd_lg: float
    """The maximum-likelihood value: for complete data its divisor is n."""

    def mean_interval(self, *, confidence: float = 0.9) -> Interval:
        ends = quantile_bound(self._fit, probability=0.5, confidence=both_ends(confidence))
        return interval_of(ends, confidence, bound_method(self._fit, STUDENT_T))

    def sd_interval(self, *, confidence: float = 0.9) -> Interval:
        ends = scale_bound(self._fit, confidence=both_ends(confidence))
        return interval_of(ends, confidence, bound_method(self._fit, CHI_SQUARE))


@dataclass(frozen=True)
class WeibullLife(LifeDistribution):
    shape: float
    scale: float
    """The cycles by which 63.2 % have broken."""

    def shape_interval(self, *, confidence: float = 0.9) -> Interval:
        ends = 1 / (LN10 * scale_bound(self._fit, confidence=both_ends(confidence)))
        return interval_of(ends, confidence, self.bound_method)

    def scale_interval(self, *, confidence: float = 0.9) -> Interval:
        return self.life_interval(probability=CHARACTERISTIC, confidence=confidence)


def fit_lognormal(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> LognormalLife:
    lives = one_level(observations, runout_cycles)
    fit, value = _fit(lives, "lognormal")
    mean, sd = float(fit.intercept[0]), float(fit.scale[0])
    return LognormalLife(lives.failures, len(lives) - lives.failures, value, 4 - 2 * value, fit, mean, sd)


def fit_weibull(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> WeibullLife:
    lives = one_level(observations, runout_cycles)
    fit, value = _fit(lives, "weibull")
    shape, scale = 1 / (LN10 * float(fit.scale[0])), antilog(fit.intercept, TOO_WIDE)
    return WeibullLife(lives.failures, len(lives) - lives.failures, value, 4 - 2 * value, fit, shape, scale)


def without_lighter_survivors(observations: Iterable[Observation]) -> list[Observation]:
    """A specimen that survived a lower level than any failure's says nothing about the lives there."""
    tests = list(observations)
    levels = [o.stress or o.measured_stress or 0 for o in tests]
    lowest = min((level for level, o in zip(levels, tests, strict=True) if o.failed and not o.retested), default=0)
    return [o for level, o in zip(levels, tests, strict=True) if o.failed or not 0 < level * WIDEST_LEVEL < lowest]


def one_level(observations: Iterable[Observation], runout_cycles: float | None) -> Lives:
    """The lives, if they are at one level and at least two different failures show their scatter."""
    lives = lives_of(without_lighter_survivors(observations), runout_cycles, with_stress=False)
    levels = lives.level[lives.level > 0]
    if len(levels) and levels[-1] > WIDEST_LEVEL * levels[0]:
        raise NotEstimable(
            Message(
                "lives.several_levels",
                "The results are at different levels, from {low} to {high}. Evaluate them as an S-N curve, or "
                "one level at a time.",
                low=number(levels[0]),
                high=number(levels[-1]),
            )
        )
    if not len(lives):
        raise NotEstimable(
            Message("lives.no_results", "There are no results yet. The scatter of lives needs at least 2 failures.")
        )
    if not lives.failures:
        raise NotEstimable(
            Plural(
                "lives.no_failure",
                "No specimen has broken ({n} survivor), so no life is known. Test for longer, or at a higher level.",
                "No specimen has broken ({n} survivors), so no life is known. Test for longer, or at a higher level.",
                len(lives),
            )
        )
    if lives.failures == 1:
        raise NotEstimable(
            Message(
                "lives.one_failure",
                "Only one specimen has broken, so the scatter is unknown. Test until a second one breaks.",
            )
        )
    if np.ptp(np.log(lives.cycles[lives.failed])) < 1e-9:
        raise NotEstimable(
            Message(
                "lives.all_equal",
                "All failures have the same life, so the scatter is unknown. Check the counts, or test more.",
            )
        )
    return lives


def _fit(lives: Lives, distribution: Distribution) -> tuple[BatchFit, float]:
    y = np.log10(lives.cycles)
    fit = fit_batch(y, broken=lives.broken, survived=lives.survived, distribution=distribution, width=lives.width)
    if not fit.converged[0] and lives.width.any():
        raise NotEstimable(
            Message(
                "lives.sparse_inspections",
                "The inspections lie too far apart to show the scatter of the lives. Inspect more often.",
            )
        )
    if not fit.converged[0]:
        raise NotEstimable(
            Message(
                "lives.not_converged",
                "The fit did not converge. Check the table for a mistyped count, and test more specimens.",
            )
        )
    return fit, lives.log_likelihood_of_ln(float(fit.log_likelihood[0]))
