"""Mean, deviation and their exact intervals for a complete normal sample: static strengths, or lg N."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, nctdtrit, ndtri, stdtrit

from analysis.errors import InputError, NotEstimable, require_probability
from analysis.kernel.interval import CHI_SQUARE, STUDENT_T, Interval, both_ends, finite, interval_of
from analysis.messages import Message, Plural


@dataclass(frozen=True)
class SampleSummary:
    count: int
    mean: float
    sd: float
    """With the divisor n − 1."""
    variation: float | None
    """sd/mean; None for a mean of zero."""
    mean_interval: Interval
    sd_interval: Interval

    def quantile(self, probability: float) -> float:
        require_probability(probability=probability)
        return self.mean + float(ndtri(probability)) * self.sd

    def lower_bound(self, *, probability: float, confidence: float = 0.9) -> float:
        """The one-sided tolerance limit mean − k·sd, with k from the non-central t distribution."""
        require_probability(probability=probability, confidence=confidence)
        root = math.sqrt(self.count)
        return self.mean - finite(nctdtrit(self.count - 1, -ndtri(probability) * root, confidence)) / root * self.sd


def summarise(values: Iterable[float], *, confidence: float = 0.9) -> SampleSummary:
    sample = np.sort(np.fromiter(values, dtype=float))
    if not np.isfinite(sample).all():
        raise InputError(Message("sample.not_finite", "Every value must be a finite number."), field="values")
    n = len(sample)
    if n < 2:
        raise NotEstimable(
            Plural(
                "sample.too_few",
                "A deviation needs at least 2 values; so far {n} specimen broke. Test more.",
                "A deviation needs at least 2 values; so far {n} specimens broke. Test more.",
                n,
            )
        )
    if sample[0] == sample[-1]:
        raise NotEstimable(
            Message(
                "sample.all_equal",
                "All values are equal, so their scatter is unknown. Record more digits, or test more.",
            )
        )
    mean, sd = float(sample.mean()), float(sample.std(ddof=1))
    ends = mean + sd / math.sqrt(n) * stdtrit(n - 1, both_ends(confidence))
    return SampleSummary(
        count=n,
        mean=mean,
        sd=sd,
        variation=sd / abs(mean) if mean else None,
        mean_interval=interval_of(ends, confidence, STUDENT_T),
        sd_interval=deviation_interval(sd, n - 1, confidence),
    )


def deviation_interval(sd: float, freedom: int, confidence: float) -> Interval:
    return interval_of(sd * np.sqrt(freedom / chdtri(freedom, both_ends(confidence))), confidence, CHI_SQUARE)
