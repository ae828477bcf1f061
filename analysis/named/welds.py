"""Welded details: stress ranges on a line of fixed slope m, and the characteristic strength at 2 million cycles.

Each failure gives x = lg N + m lg S. The characteristic line, for 95 % survival, lies k deviations below their mean.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from analysis.curves.least_squares import ROUNDING, least_squares_line
from analysis.curves.support import NO_SCATTER, TOO_FAR
from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.kernel import BatchFit, fit_batch, quantile_bound
from analysis.kernel.interval import Interval, antilog, finite
from analysis.kernel.lives import Lives, lives_of
from analysis.messages import Message
from analysis.observations import Observation
from analysis.wording import as_given

REFERENCE_CYCLES = 2e6
USUAL_SLOPE = 3.0
PROBABILITY, CONFIDENCE = 0.05, 0.75
CATEGORIES = (36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160)


@dataclass(frozen=True)
class FreeSlope:
    slope: float
    interval: Interval
    p_value: float
    """Two-sided, against the fixed slope."""


@dataclass(frozen=True)
class FixedSlope:
    """Its strengths are ranges at 2 million cycles, unless a life is given."""

    slope: float
    mean: float
    """Of x."""
    sd_lg: float
    """Of lg N: on n − 1 degrees of freedom, or with `survivors` the maximum-likelihood value."""
    strength_50: float
    failures: int
    survivors: int
    _fit: BatchFit = field(repr=False, compare=False)
    _lives: Lives = field(repr=False, compare=False)

    def strength(self, cycles: float = REFERENCE_CYCLES, *, probability: float = 0.5) -> float:
        require_probability(probability=probability)
        return self._at(self.mean + float(ndtri(probability)) * self.sd_lg, cycles)

    def strength_bound(self, cycles: float = REFERENCE_CYCLES, *, probability: float, confidence: float) -> float:
        """A one-sided lower bound: by the non-central t, or with survivors by the likelihood root r*."""
        require_probability(probability=probability, confidence=confidence)
        return self._at(finite(quantile_bound(self._fit, probability=probability, confidence=confidence)), cycles)

    @property
    def central_cycles(self) -> float:
        """The geometric mean of the failures' lives, about which a line of another slope would turn."""
        return float(10 ** np.log10(self._lives.cycles[self._lives.failed]).mean())

    def factor(self, rule: str) -> float:
        """The k of a rule in `RULES`."""
        if rule not in RULES:
            raise InputError(
                Message(
                    "weld.unknown_rule",
                    "The rule for welds is one of {rules}, not {rule}.",
                    rules=", ".join(RULES),
                    rule=repr(rule),
                ),
                field="rule",
            )
        return RULES[rule](self)

    def characteristic(self, rule: str, cycles: float = REFERENCE_CYCLES) -> float:
        return self._at(self.mean - self.factor(rule) * self.sd_lg, cycles)

    def free_slope(self, *, confidence: float = 0.9) -> FreeSlope:
        """The least-squares slope of the failures, and Student's test of the fixed one."""
        line = least_squares_line(self._lives)
        ends, freedom = line.slope_interval(confidence=confidence), line.failures - 2
        error = (ends.upper - line.slope) / stdtrit(freedom, (1 + confidence) / 2)
        p_value = float(2 * stdtr(freedom, -abs(line.slope + self.slope) / error))
        return FreeSlope(-line.slope, Interval(-ends.upper, -ends.lower, confidence, ends.method), p_value)

    def _at(self, x: float, cycles: float) -> float:
        require_positive(cycles=cycles)
        return antilog((x - math.log10(cycles)) / self.slope, TOO_FAR)


def _tolerance_factor(fit: FixedSlope) -> float:
    return (fit.mean - finite(quantile_bound(fit._fit, probability=PROBABILITY, confidence=CONFIDENCE))) / fit.sd_lg


RULES: dict[str, Callable[[FixedSlope], float]] = {
    "iiw": lambda fit: 1.645 * (1 + 1 / math.sqrt(fit.failures)),
    "tolerance": _tolerance_factor,
    "prediction": lambda fit: float(stdtrit(fit.failures - 1, 1 - PROBABILITY)) * math.sqrt(1 + 1 / fit.failures),
}


def fit_fixed_slope(
    observations: Iterable[Observation],
    *,
    slope: float = USUAL_SLOPE,
    with_survivors: bool = False,
    runout_cycles: float | None = None,
) -> FixedSlope:
    """Of the failures, as the rules have it, or by censored maximum likelihood. One level is enough."""
    if not 1 <= slope <= 30:
        raise InputError(
            Message(
                "weld.slope_range",
                "A weld's slope lies between 1 and 30, and is usually 3 or 5, not {slope}.",
                slope=as_given(slope),
            ),
            field="slope",
        )
    lives = lives_of(observations, runout_cycles, with_stress=True)
    if lives.failures < 3:
        raise NotEstimable(
            Message(
                "weld.too_few",
                "A characteristic strength needs at least 3 failures, and there are {failures}. Test at stress "
                "ranges that break the detail.",
                failures=lives.failures,
            )
        )
    lives = lives if with_survivors else lives.where(lives.failed)
    x = np.log10(lives.cycles) + slope * np.log10(lives.stress)
    fit = fit_batch(x, broken=lives.broken, survived=1 - lives.broken)
    if np.ptp(x[lives.failed]) < ROUNDING or not fit.converged[0]:
        raise NotEstimable(NO_SCATTER)
    survivors = len(lives) - lives.failures
    mean, sd = (float(fit.intercept[0]), float(fit.scale[0])) if survivors else (float(x.mean()), float(x.std(ddof=1)))
    median = antilog((mean - math.log10(REFERENCE_CYCLES)) / slope, TOO_FAR)
    return FixedSlope(slope, mean, sd, median, lives.failures, survivors, fit, lives)


def detail_category(characteristic: float) -> int | None:
    """The highest category that a characteristic range in MPa reaches; None under the lowest."""
    return max((category for category in CATEGORIES if category <= characteristic), default=None)
