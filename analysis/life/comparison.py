"""Whether two series at one level differ: F and t tests for complete samples, likelihood ratios with run-outs."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import chdtrc, fdtr, fdtrc, stdtr, stdtrit

from analysis.errors import NotEstimable
from analysis.kernel import BatchFit, fit_batch, slope_bound
from analysis.kernel.families import Floats
from analysis.kernel.interval import STUDENT_T, Interval, antilog, both_ends, bound_method, interval_of
from analysis.kernel.lives import Lives
from analysis.life.distribution import one_level
from analysis.life.summary import summarise
from analysis.messages import Message
from analysis.observations import Observation

A = TypeVar("A")
B = TypeVar("B")
WELCH_T = Message("interval.welch_t", "Welch's t")
LIKELIHOOD_RATIO = Message("interval.likelihood_ratio", "likelihood ratio")


@dataclass(frozen=True)
class Significance:
    """A two-sided test."""

    method: str
    statistic: float
    freedom: tuple[float, ...]
    p_value: float


@dataclass(frozen=True)
class SampleComparison:
    difference: float
    """The second mean less the first."""
    difference_interval: Interval
    """Welch's, which does not need equal variances."""
    variances: Significance
    """F is the second variance over the first."""
    means: Significance
    """Student's test with a pooled variance."""
    means_welch: Significance


@dataclass(frozen=True)
class LifeComparison:
    """Lognormal lives, per notch."""

    life_ratio: float
    """The second median over the first, with a common scatter."""
    life_ratio_interval: Interval
    position: Significance
    scatter: Significance


def compare_samples(first: Iterable[float], second: Iterable[float], *, confidence: float = 0.9) -> SampleComparison:
    """For complete normal samples: static strengths, or lg N."""
    a, b = for_both(summarise, first, second)
    difference, freedom = b.mean - a.mean, (b.count - 1, a.count - 1)
    ratio = (b.sd / a.sd) ** 2
    pooled = (freedom[1] * a.sd**2 + freedom[0] * b.sd**2) / sum(freedom)
    of_a, of_b = a.sd**2 / a.count, b.sd**2 / b.count
    error, welch_freedom = math.sqrt(of_a + of_b), (of_a + of_b) ** 2 / (of_a**2 / freedom[1] + of_b**2 / freedom[0])
    ends = difference + error * stdtrit(welch_freedom, both_ends(confidence))
    return SampleComparison(
        difference=difference,
        difference_interval=interval_of(ends, confidence, WELCH_T),
        variances=Significance("F", ratio, freedom, float(2 * min(fdtr(*freedom, ratio), fdtrc(*freedom, ratio)))),
        means=_t_test(STUDENT_T, difference / math.sqrt(pooled * (1 / a.count + 1 / b.count)), sum(freedom)),
        means_welch=_t_test(WELCH_T, difference / error, welch_freedom),
    )


def compare_lives(
    first: Iterable[Observation],
    second: Iterable[Observation],
    *,
    confidence: float = 0.9,
    runout_cycles: float | None = None,
) -> LifeComparison:
    """For lives with or without run-outs, on bars with any numbers of notches."""
    a, b = for_both(lambda series: one_level(series, runout_cycles), first, second)
    same, shifted = joint_fit([a, b], []), joint_fit([a, b], [membership(a, b)])
    return LifeComparison(
        life_ratio=antilog(shifted.slopes[0, 0]),
        life_ratio_interval=ratio_interval(shifted, confidence),
        position=likelihood_ratio(same, shifted),
        scatter=scatter_test(shifted, [joint_fit([a], []), joint_fit([b], [])]),
    )


def for_both(method: Callable[[A], B], first: A, second: A) -> tuple[B, B]:
    """The method's result for each series; a refusal says which series it is about."""

    def for_one(which: str, series: A) -> B:
        try:
            return method(series)
        except NotEstimable as refusal:
            raise NotEstimable(
                Message("comparison.series_refused", "{series}: {reason}", series=which, reason=refusal)
            ) from None

    return for_one(Message("comparison.first_series", "First series"), first), for_one(
        Message("comparison.second_series", "Second series"), second
    )


def membership(first: Lives, second: Lives) -> Floats:
    return np.repeat([0.0, 1.0], [len(first), len(second)])


def joint_fit(series: Sequence[Lives], covariates: Sequence[Floats]) -> BatchFit:
    fit = fit_batch(
        np.log10(np.concatenate([lives.cycles for lives in series])),
        covariates,
        broken=np.concatenate([lives.broken for lives in series]),
        survived=np.concatenate([lives.survived for lives in series]),
        width=np.concatenate([lives.width for lives in series]),
    )
    if not fit.converged[0]:
        raise NotEstimable(
            Message(
                "comparison.no_scatter", "The failures show no scatter to judge a difference by. Test more specimens."
            )
        )
    return fit


def ratio_interval(fit: BatchFit, confidence: float) -> Interval:
    """For the factor on life that the first covariate, the membership, stands for."""
    lower, upper = slope_bound(fit, confidence=both_ends(confidence))
    return Interval(antilog(lower), antilog(upper), confidence, bound_method(fit, STUDENT_T))


def likelihood_ratio(narrow: BatchFit, wide: BatchFit) -> Significance:
    """The test of the wider fit's added terms.

    Chi-square would find too many differences in small series. The statistic is referred to F instead, by the relation
    that is exact for complete data, with the failures as the sample size.
    """
    statistic = max(0.0, 2 * float(wide.log_likelihood[0] - narrow.log_likelihood[0]))
    added, n = wide.theta.shape[1] - narrow.theta.shape[1], float(wide.likelihood.failures[0])
    left = n - (wide.theta.shape[1] - 1)
    p_value = float(fdtrc(added, left, math.expm1(statistic / n) * left / added))
    return Significance(LIKELIHOOD_RATIO, statistic, (added,), p_value)


def scatter_test(common: BatchFit, separate: Sequence[BatchFit]) -> Significance:
    """One scatter against one for each series, with Bartlett's correction of the normal model."""

    def excess(fit: BatchFit) -> float:
        terms = fit.theta.shape[1] - 1
        return (3 * terms**2 + 6 * terms + 2) / (6 * float(fit.likelihood.failures[0]))

    statistic = max(0.0, 2 * float(sum(fit.log_likelihood[0] for fit in separate) - common.log_likelihood[0]))
    expected = 1 + sum(map(excess, separate)) - excess(common)
    return Significance(LIKELIHOOD_RATIO, statistic, (1,), float(chdtrc(1, statistic / max(expected, 1))))


def _t_test(method: str, t: float, freedom: float) -> Significance:
    return Significance(method, t, (freedom,), float(2 * stdtr(freedom, -abs(t))))
