"""Tests at several stress ratios: the Haigh diagram's sensitivity, and Walker's curve that pools them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import fdtrc, ndtri, stdtrit

from analysis.curves.least_squares import ROUNDING
from analysis.curves.support import NO_SCATTER, NOT_FALLING, TOO_FAR
from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.kernel.interval import Interval, antilog
from analysis.loading import Cycle, has_tension, load_cycle, ratio_of
from analysis.messages import Message
from analysis.named.din50100 import finite_life_failures
from analysis.observations import Observation
from analysis.wording import number

SAME_MEAN = 0.03
"""Means within this share of the usual amplitude are one."""


@dataclass(frozen=True)
class HaighPoint:
    """The strength of one series at one life. `error_lg` is the standard error of its lg.

    The series was run at this ratio, or else `at_mean`: at this mean.
    """

    stress_ratio: float
    amplitude: float
    error_lg: float = 0.0
    at_mean: bool = False

    @classmethod
    def about(cls, mean: float, amplitude: float, error_lg: float = 0.0) -> "HaighPoint":
        return cls(ratio_of(mean - amplitude, mean + amplitude), amplitude, error_lg, at_mean=True)

    def scaled(self, factor: float) -> "HaighPoint":
        """Where the point would lie, had its series been that much stronger."""
        amplitude = self.amplitude * factor
        return self.about(self.mean, amplitude) if self.at_mean else HaighPoint(self.stress_ratio, amplitude)

    @property
    def mean(self) -> float:
        return self.amplitude * mean_over_amplitude(self.stress_ratio)


@dataclass(frozen=True)
class Walker:
    """lg N = intercept − k lg S_eq, where S_eq = S_max ((1 − R)/2)^gamma is the amplitude at R = −1 of equal life."""

    gamma: float
    gamma_interval: Interval | None
    k: float
    intercept: float
    sd_lg: float
    failures: int
    pooling_p: float | None
    """The F test against a line for each ratio. A small value says that the ratios do not share one curve."""

    def equivalent(self, amplitude: float, stress_ratio: float) -> float:
        return float(amplitude * ((1 - stress_ratio) / 2) ** (self.gamma - 1))

    def strength(self, cycles: float, *, probability: float = 0.5, stress_ratio: float = -1) -> float:
        """As an amplitude."""
        require_positive(cycles=cycles)
        require_probability(probability=probability)
        if stress_ratio >= 1:
            raise InputError(
                Message("mean_stress.walker_ratio", "Walker's stress holds only for ratios under 1."),
                field="stress_ratio",
            )
        lg_reversed = (self.intercept + ndtri(probability) * self.sd_lg - math.log10(cycles)) / self.k
        return antilog(lg_reversed, TOO_FAR) / self.equivalent(1, stress_ratio)


def cycle_of(level: float, convention: str, stress_ratio: float) -> Cycle:
    """As `load_cycle`; but tables give the "maximum" of a wholly compressive cycle as the size of its peak."""
    if convention == "maximum" and not has_tension(stress_ratio):
        return Cycle(-level / stress_ratio, -level)
    return load_cycle(level, convention, stress_ratio)


def mean_over_amplitude(stress_ratio: float) -> float:
    return load_cycle(1, "amplitude", stress_ratio).mean


def guessed_sensitivity(tensile_strength: float) -> float:
    """The usual guess for steel, from Rm in MPa."""
    require_positive(tensile_strength=tensile_strength)
    return 0.35 * tensile_strength / 1000 - 0.1


def sensitivity(points: Iterable[HaighPoint]) -> float:
    """M = amplitude(R = −1)/amplitude(R = 0) − 1, on the straight lines between the points and never beyond them.

    Series at constant means seldom meet either ratio. For those up to R = 0, M is the slope of their least-squares
    line, which is the same on a straight Haigh line. Points in pure compression or beyond R = 0 lie on other slopes.
    """
    ordered = sorted(points, key=lambda point: point.mean / point.amplitude)
    if line := on_one_slope(ordered):
        slope = -float(np.polyfit([point.mean for point in line], [point.amplitude for point in line], 1)[0])
        if slope <= -1:
            raise NotEstimable(
                Message("mean_stress.rising", "The strength rises faster than the mean. Check the means' signs.")
            )
        return slope
    return _amplitude_at(ordered, -1) / _amplitude_at(ordered, 0) - 1


def on_one_slope(points: Sequence[HaighPoint]) -> list[HaighPoint]:
    """The series at constant means from R = −∞ to 0, if there are two."""
    line = [point for point in points if point.at_mean and abs(point.mean) <= point.amplitude]
    return line if len(line) > 1 else []


def constant_means(tests: Sequence[Observation]) -> list[float] | None:
    """Each test's mean, if the tests form fewer series by mean than by ratio. The levels are amplitudes."""
    cycles = [(o.stress or 0, o.stress_ratio or 0) for o in tests]
    means = np.array([amplitude * mean_over_amplitude(ratio) for amplitude, ratio in cycles])
    if not cycles:
        return None
    # A mean that is worked out from a rounded ratio is a little off.
    near, order = SAME_MEAN * float(np.median([amplitude for amplitude, _ in cycles])), np.argsort(means)
    series = np.split(order, np.flatnonzero(np.diff(means[order]) > near) + 1)
    if len(series) >= len({ratio for _, ratio in cycles}) or any(np.ptp(means[rows]) > near for rows in series):
        return None
    for rows in series:
        means[rows] = round(float(np.median(means[rows])), 2 - math.floor(math.log10(near)))
    return [mean + 0.0 for mean in means.tolist()]


def sensitivity_interval(points: Sequence[HaighPoint], *, confidence: float = 0.9) -> Interval:
    """The points' errors, carried to ln(1 + M) in first order."""
    require_probability(confidence=confidence)
    centre, variance, step = math.log1p(sensitivity(points)), 0.0, 1e-4
    for point in points:
        moved = point.scaled(10 ** (step * point.error_lg))
        variance += ((math.log1p(sensitivity(moved if p is point else p for p in points)) - centre) / step) ** 2
    half = float(ndtri((1 + confidence) / 2)) * math.sqrt(variance)
    return Interval(
        math.expm1(centre - half),
        math.expm1(centre + half),
        confidence,
        Message("interval.propagated", "propagated posterior errors"),
    )


def _amplitude_at(ordered: Sequence[HaighPoint], stress_ratio: float) -> float:
    """Along a straight line, 1/amplitude is linear in mean/amplitude."""
    rays = [point.mean / point.amplitude for point in ordered]
    ray = mean_over_amplitude(stress_ratio)
    if not rays or not rays[0] - ROUNDING <= ray <= rays[-1] + ROUNDING:
        raise NotEstimable(
            Message(
                "mean_stress.ratio_not_reached",
                "The sensitivity is the slope from R = −1 to R = 0, and the ratios with a strength do not reach "
                "R = {stress_ratio}. Test there.",
                stress_ratio=number(stress_ratio),
            )
        )
    return float(1 / np.interp(ray, rays, [1 / point.amplitude for point in ordered]))


def segment_slopes(points: Iterable[HaighPoint]) -> list[tuple[float, float, float]]:
    """For each two neighbouring ratios: both, and the amplitude lost for a unit of mean stress gained."""
    ordered = sorted(points, key=lambda point: point.mean / point.amplitude)
    return [
        (a.stress_ratio, b.stress_ratio, (a.amplitude - b.amplitude) / (b.mean - a.mean))
        for a, b in pairwise(ordered)
        if b.mean > a.mean
    ]


def fit_walker(
    groups: Mapping[float, Sequence[Observation]], *, confidence: float = 0.9, runout_cycles: float | None = None
) -> Walker:
    """Least squares through each ratio's finite-life failures. The levels are amplitudes; ratios over 1 stay out."""
    require_probability(confidence=confidence)
    used = [(r, o) for r, tests in groups.items() if has_tension(r) for o in finite_life_failures(tests, runout_cycles)]
    ratio, amplitude, cycles = (
        np.array(sorted((r, o.applied_stress, o.central_cycles) for r, o in used)).reshape(-1, 3).T
    )
    half_range, y = np.log10((1 - ratio) / 2), np.log10(cycles)
    design = np.column_stack([np.ones(len(y)), np.log10(amplitude) - half_range, half_range])
    if len(y) < 5 or np.linalg.matrix_rank(design, tol=1e-6) < 3:
        raise NotEstimable(
            Message(
                "mean_stress.walker_too_few",
                "Walker's curve needs 5 failures above the run-outs, at two ratios under 1 and on two levels of "
                "one of them. Break more specimens at higher levels.",
            )
        )
    if len({o.notches for _, o in used}) > 1:
        raise NotEstimable(
            Message("mean_stress.walker_notches", "Walker's curve cannot mix bars with different numbers of notches.")
        )
    (intercept, slope, product), squares, freedom = _least_squares(design, y)
    if slope >= 0:
        raise NotEstimable(NOT_FALLING)
    if squares < ROUNDING**2:
        raise NotEstimable(NO_SCATTER)
    if abs(product / slope) > 5:
        raise NotEstimable(
            Message(
                "mean_stress.walker_flat",
                "Life depends too little on stress to tell Walker's exponent. Test at levels further apart.",
            )
        )
    covariance = np.linalg.inv(design.T @ design)[1:, 1:] * squares / freedom
    each = ratio[:, None] == np.unique(ratio)
    _, least, fewer = _least_squares(np.hstack([each, each * design[:, 1:2]]), y)
    testable = 0 < fewer < freedom and least > ROUNDING**2
    f = max(squares - least, 0) / (freedom - fewer) / (least / fewer) if testable else None
    return Walker(
        gamma=float(product / slope),
        gamma_interval=_fieller(slope, product, covariance, freedom, confidence),
        k=float(-slope),
        intercept=float(intercept),
        sd_lg=math.sqrt(squares / freedom),
        failures=len(y),
        pooling_p=None if f is None else float(fdtrc(freedom - fewer, fewer, f)),
    )


def _least_squares(design: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, float, int]:
    """The coefficients, the residual sum of squares, and its degrees of freedom."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, y, rcond=1e-10)
    return coefficients, float(((y - design @ coefficients) ** 2).sum()), len(y) - int(rank)


def _fieller(under: float, over: float, covariance: np.ndarray, freedom: int, confidence: float) -> Interval | None:
    """The exact interval of over/under; None where `under` may be zero."""
    scaled = covariance * stdtrit(freedom, (1 + confidence) / 2) ** 2
    a, b, c = under**2 - scaled[0, 0], under * over - scaled[0, 1], over**2 - scaled[1, 1]
    if a <= 0:
        return None
    half = math.sqrt(max(b * b - a * c, 0))
    return Interval(
        float((b - half) / a),
        float((b + half) / a),
        confidence,
        Message("interval.fieller", "Fieller, with Student's t"),
    )
