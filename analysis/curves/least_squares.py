"""The S-N line through the failures by least squares, with life as the dependent variable, after ASTM E739.

lg N = intercept + slope·x, where x is lg S, or S itself in the semi-log form. Run-outs are left out, so the line is
biased towards short lives wherever they occur. It describes the bars as they were tested.

For n failures on m levels, with a level's count n_i and mean ȳ_i, and the line's value Y_i there:

    band of the median   Y ± c·s·√(1/n + (x − x̄)²/Sxx), where c is t for one level, and √(2F) for the whole line
    test of linearity    F = [Σ n_i (ȳ_i − Y_i)² / (m − 2)] / [ΣΣ (y_ij − ȳ_i)² / (n − m)]
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import fdtrc, fdtri, ndtri, stdtr, stdtrit

from analysis.curves.support import NO_SCATTER, NOT_FALLING, TOO_FAR, require_counts, require_line
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel import BatchFit, covariate_bound, fit_batch, quantile_bound
from analysis.kernel.families import Floats
from analysis.kernel.interval import STUDENT_T, Interval, antilog, both_ends, finite, interval_of
from analysis.kernel.lives import Lives, lives_of
from analysis.life.notch_moments import shortest_of
from analysis.life.summary import deviation_interval
from analysis.messages import Message
from analysis.observations import Observation

ROUNDING = 1e-9
"""A deviation of lg N below this is the rounding of the arithmetic, not scatter."""


@dataclass(frozen=True)
class NotchLine:
    """One notch's line, from the bars' by the moments of the shortest of n normal lives. The slope is the same."""

    intercept: float
    sd_lg: float


@dataclass(frozen=True)
class LeastSquaresLine:
    intercept: float
    slope: float
    sd_lg: float
    """With n − 2 degrees of freedom."""
    semi_log: bool
    failures: int
    levels: int
    r_squared: float | None
    slope_t: float | None
    slope_p: float | None
    """Two-sided, against a slope of zero. None, like `slope_t`, without scatter."""
    linearity_f: float | None
    """Lack of fit over pure error; None without replicates that differ, or without three levels."""
    linearity_p: float | None
    linearity_freedom: tuple[int, int] | None
    notches: int
    per_notch: NotchLine | None
    _x: Floats = field(repr=False, compare=False)
    _y: Floats = field(repr=False, compare=False)

    def life(self, stress: float, *, probability: float = 0.5) -> float:
        return antilog(self._intercept_at(probability) + self.slope * self._x_of(stress), TOO_FAR)

    def strength(self, cycles: float, *, probability: float = 0.5) -> float:
        require_positive(cycles=cycles)
        if self.slope >= 0:
            raise NotEstimable(NOT_FALLING)
        return self._stress_of((math.log10(cycles) - self._intercept_at(probability)) / self.slope, TOO_FAR)

    def life_bound(self, stress: float, *, probability: float, confidence: float = 0.9) -> float:
        """A one-sided lower bound on `life`, by the non-central t distribution."""
        require_probability(probability=probability, confidence=confidence)
        at = [self._x_of(stress)]
        return antilog(quantile_bound(self._complete(), at, probability=probability, confidence=confidence))

    def strength_bound(self, cycles: float, *, probability: float, confidence: float = 0.9) -> float:
        """The stress at which `life_bound` equals `cycles`."""
        require_probability(confidence=confidence)
        self.strength(cycles, probability=probability)
        bound = covariate_bound(self._complete(), math.log10(cycles), probability=probability, confidence=confidence)
        return self._stress_of(finite(bound), TOO_FAR)

    def intercept_interval(self, *, confidence: float = 0.9) -> Interval:
        return self._t_interval(self.intercept, self._error_at(0), confidence)

    def slope_interval(self, *, confidence: float = 0.9) -> Interval:
        return self._t_interval(self.slope, self._scatter() / math.sqrt(self._x.var() * self.failures), confidence)

    def sd_interval(self, *, confidence: float = 0.9) -> Interval:
        return deviation_interval(self._scatter(), self.failures - 2, confidence)

    def band(self, stress: float, *, confidence: float = 0.9, simultaneous: bool = False) -> Interval:
        """The median life's interval in cycles: at this stress alone, or for the whole line (Working–Hotelling)."""
        x, freedom = self._x_of(stress), self.failures - 2
        upper = both_ends(confidence)[0]
        factor = math.sqrt(2 * fdtri(2, freedom, confidence)) if simultaneous else stdtrit(freedom, upper)
        middle, half = self.intercept + self.slope * x, factor * self._error_at(x)
        method = Message("interval.working_hotelling", "Working–Hotelling") if simultaneous else STUDENT_T
        return Interval(antilog(middle - half), antilog(middle + half), confidence, method)

    def _t_interval(self, estimate: float, error: float, confidence: float) -> Interval:
        ends = estimate + error * stdtrit(self.failures - 2, both_ends(confidence))
        return interval_of(ends, confidence, STUDENT_T)

    def _error_at(self, x: float) -> float:
        return self._scatter() * math.sqrt((1 + (x - self._x.mean()) ** 2 / self._x.var()) / self.failures)

    def _scatter(self) -> float:
        if self.sd_lg == 0:
            raise NotEstimable(NO_SCATTER)
        return self.sd_lg

    def _intercept_at(self, probability: float) -> float:
        require_probability(probability=probability)
        return self.intercept if probability == 0.5 else self.intercept + float(ndtri(probability)) * self._scatter()

    def _complete(self) -> BatchFit:
        self._scatter()
        return fit_batch(self._y, [self._x], broken=1, survived=0)

    def _x_of(self, stress: float) -> float:
        require_positive(stress=stress)
        return stress if self.semi_log else math.log10(stress)

    def _stress_of(self, x: float, refusal: str) -> float:
        if self.semi_log and x <= 0:
            raise NotEstimable(refusal)
        return x if self.semi_log else antilog(x, refusal)


def fit_least_squares(
    observations: Iterable[Observation], *, semi_log: bool = False, runout_cycles: float | None = None
) -> LeastSquaresLine:
    """Fit the line to the failures, on their measured stress where there is one."""
    observations = list(observations)
    failures = [o for o in observations if o.failed]
    # A run-out's missing count is no obstacle here; without failures the others still give the right refusal.
    return least_squares_line(lives_of(failures or observations, runout_cycles, with_stress=True), semi_log)


def least_squares_line(lives: Lives, semi_log: bool = False) -> LeastSquaresLine:
    require_line(lives)
    require_counts(lives)
    lives = lives.where(lives.failed)
    if np.ptp(lives.notches):
        raise NotEstimable(
            Message(
                "least_squares.mixed_notches",
                "Least squares cannot mix bars with different numbers of notches. Use the censored fit.",
            )
        )
    x, y = lives.stress if semi_log else np.log10(lives.stress), np.log10(lives.cycles)
    n, notches = len(y), int(lives.notches[0])
    slope = float((x - x.mean()) @ (y - y.mean()) / (n * x.var())) if np.ptp(y) else 0.0
    intercept = float(y.mean() - slope * x.mean())
    residuals = y - intercept - slope * x
    sd = math.sqrt(residuals @ residuals / (n - 2))
    sd = sd if sd > ROUNDING else 0.0
    slope_t = slope * math.sqrt(n * x.var()) / sd if sd else None
    _, level_of = np.unique(lives.level, return_inverse=True)
    f, freedom = _lack_of_fit(residuals, level_of)
    shift, spread = shortest_of(notches)
    return LeastSquaresLine(
        intercept=intercept,
        slope=slope,
        sd_lg=sd,
        semi_log=semi_log,
        failures=n,
        levels=int(level_of.max()) + 1,
        r_squared=float(1 - residuals.var() / y.var()) if np.ptp(y) else None,
        slope_t=slope_t,
        slope_p=None if slope_t is None else float(2 * stdtr(n - 2, -abs(slope_t))),
        linearity_f=f,
        linearity_p=float(fdtrc(*freedom, f)) if freedom else None,
        linearity_freedom=freedom,
        notches=notches,
        per_notch=NotchLine(intercept - shift * sd / spread, sd / spread) if notches > 1 else None,
        _x=x,
        _y=y,
    )


def _lack_of_fit(residuals: Floats, level_of: np.ndarray) -> tuple[float | None, tuple[int, int] | None]:
    """Working on residuals keeps the spread of measured stresses within a level out of the pure error."""
    counts = np.bincount(level_of)
    means = np.bincount(level_of, residuals) / counts
    freedom = len(counts) - 2, len(residuals) - len(counts)
    pure_error = float(((residuals - means[level_of]) ** 2).sum())
    if min(freedom) < 1 or pure_error < ROUNDING**2:
        return None, None
    return float(counts @ means**2 / freedom[0] / (pure_error / freedom[1])), freedom
