"""The S-N line with run-outs: lg N = intercept + slope·lg S + scale·z, by censored maximum likelihood.

z is normal, or a smallest extreme value for Weibull lives (Nelson, Accelerated Testing, 1990). The line describes one
notch; `notches=n` asks any of its methods about a bar with n of them.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.curves.support import NO_SCATTER, NOT_FALLING, TOO_FAR, require_line
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel import BatchFit, Distribution, covariate_bound, fit_batch, quantile_bound, scale_bound, slope_bound
from analysis.kernel.families import LN10, Floats, standard_quantile, standard_spread
from analysis.kernel.interval import CHI_SQUARE, STUDENT_T, Interval, antilog, both_ends, bound_method, interval_of
from analysis.kernel.lives import Lives, lives_of
from analysis.messages import Message
from analysis.observations import Observation

UNCERTAIN_SLOPE = Message(
    "line.uncertain_slope",
    "The slope is too uncertain for a bound on the strength. Test more specimens at the highest and the lowest level.",
)


@dataclass(frozen=True)
class CensoredLine:
    distribution: Distribution
    intercept: float
    slope: float
    sd_lg: float
    """The standard deviation of lg N at one stress, without correction for the degrees of freedom."""
    shape: float | None
    """Weibull only. Its `intercept` is that of the 63.2 % line."""
    log_likelihood: float
    """Of ln N."""
    aic: float
    failures: int
    survivors: int
    _fit: BatchFit = field(repr=False, compare=False)

    @property
    def bound_method(self) -> str:
        return bound_method(self._fit)

    def life(self, stress: float, *, probability: float = 0.5, notches: int = 1) -> float:
        """The cycles by which this share has broken."""
        require_positive(stress=stress)
        return antilog(self._intercept_at(probability, notches) + self.slope * math.log10(stress), TOO_FAR)

    def strength(self, cycles: float, *, probability: float = 0.5, notches: int = 1) -> float:
        """The stress at which this share has broken by `cycles`."""
        require_positive(cycles=cycles)
        if self.slope >= 0:
            raise NotEstimable(NOT_FALLING)
        return antilog((math.log10(cycles) - self._intercept_at(probability, notches)) / self.slope, TOO_FAR)

    def life_bound(self, stress: float, *, probability: float, confidence: float = 0.9, notches: int = 1) -> float:
        """A one-sided lower bound on `life`."""
        curve = self.design_curve([stress], probability=probability, confidence=confidence, notches=notches)
        with np.errstate(divide="ignore"):
            return antilog(np.log10(curve))

    def strength_bound(self, cycles: float, *, probability: float, confidence: float = 0.9, notches: int = 1) -> float:
        """A one-sided lower bound on `strength`: where the design curve passes through `cycles`."""
        require_probability(confidence=confidence)
        self.strength(cycles, probability=probability, notches=notches)
        bound = covariate_bound(
            self._fit, math.log10(cycles), probability=probability, confidence=confidence, notches=notches
        )
        return antilog(bound, UNCERTAIN_SLOPE)

    def design_curve(
        self, stresses: ArrayLike, *, probability: float, confidence: float = 0.9, notches: int = 1
    ) -> Floats:
        """`life_bound` at many stresses at once, each holding by itself; 0 where the data allow no bound."""
        stresses = np.atleast_1d(np.asarray(stresses, dtype=float))
        require_positive(stress=stresses.min(), notches=notches)
        require_probability(probability=probability, confidence=confidence)
        bounds = quantile_bound(
            self._fit, [np.log10(stresses)], probability=probability, confidence=confidence, notches=notches
        )
        return np.asarray(np.nan_to_num(10 ** np.minimum(bounds, 300)))

    def slope_interval(self, *, confidence: float = 0.9) -> Interval:
        ends = slope_bound(self._fit, confidence=both_ends(confidence))
        return interval_of(ends, confidence, bound_method(self._fit, STUDENT_T))

    def sd_interval(self, *, confidence: float = 0.9) -> Interval:
        ends = scale_bound(self._fit, confidence=both_ends(confidence)) * standard_spread(self.distribution)
        return interval_of(ends, confidence, bound_method(self._fit, CHI_SQUARE))

    def _intercept_at(self, probability: float, notches: int) -> float:
        require_probability(probability=probability)
        require_positive(notches=notches)
        z = float(standard_quantile(self.distribution, probability, notches))
        return self.intercept + z * self.sd_lg / standard_spread(self.distribution)


def fit_censored(
    observations: Iterable[Observation], *, distribution: Distribution = "lognormal", runout_cycles: float | None = None
) -> CensoredLine:
    """Fit the line to failures, run-outs and suspensions; bars with different numbers of notches may be mixed."""
    return censored_line(lives_of(observations, runout_cycles, with_stress=True), distribution)


def censored_line(lives: Lives, distribution: Distribution = "lognormal") -> CensoredLine:
    require_line(lives)
    fit = fit_batch(
        np.log10(lives.cycles),
        [np.log10(lives.stress)],
        broken=lives.broken,
        survived=lives.survived,
        distribution=distribution,
        width=lives.width,
    )
    if not fit.converged[0]:
        raise NotEstimable(NO_SCATTER)
    scale, failures = float(fit.scale[0]), lives.failures
    log_likelihood = lives.log_likelihood_of_ln(float(fit.log_likelihood[0]))
    return CensoredLine(
        distribution=distribution,
        intercept=float(fit.intercept[0]),
        slope=float(fit.slopes[0, 0]),
        sd_lg=scale * standard_spread(distribution),
        shape=1 / (scale * LN10) if distribution == "weibull" else None,
        log_likelihood=log_likelihood,
        aic=6 - 2 * log_likelihood,
        failures=failures,
        survivors=len(lives) - failures,
        _fit=fit,
    )
