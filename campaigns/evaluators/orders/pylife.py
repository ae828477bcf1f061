"""A curve as pyLife takes it: two straight lines on logarithmic axes, in amplitudes."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.loading import load_cycle

_LIVES = 25
_KNEES = 200
_ROUNDS = 20


@dataclass(frozen=True)
class PyLifeRecord:
    """N = ND (S/SD)^−k_1 above SD. Below it the slope is k_2, or with None the curve is level. T is 90 % over 10 %."""

    k_1: float
    ND: float
    SD: float
    TN: float
    TS: float
    k_2: float | None
    failure_probability: float = 0.5

    def strength(self, cycles: float) -> float:
        slope = self.k_1 if cycles < self.ND else self.k_2
        return float(self.SD * (self.ND / cycles) ** (1 / slope)) if slope else self.SD


@dataclass(frozen=True)
class Departure:
    """At `cycles` the lines lie furthest from the median curve: above it by this `share` of its strength."""

    share: float
    cycles: float


def amplitude_factor(convention: str, stress_ratio: float | None) -> float | None:
    """What turns a level into an amplitude; None for maxima without a ratio. Unstated levels are left as they are."""
    if convention != "maximum":
        return load_cycle(1, convention or "amplitude", -1).amplitude
    if stress_ratio is None or not -math.inf < stress_ratio < 1:
        return None
    return load_cycle(1, convention, stress_ratio).amplitude


def fit_lines(
    strength: Callable[..., float], shortest: float, longest: float, *, limited: bool
) -> tuple[PyLifeRecord, Departure]:
    """The lines whose largest departure from the median `strength(cycles)` is least, and that departure.

    The second is level. Unless the curve is `limited`, there is one line, which goes on falling. The scatters follow
    `strength(cycles, 0.1)`, since that is the side designed to.
    """
    lives = np.geomspace(shortest, longest, _LIVES)
    medians = np.array([strength(life) for life in lives])
    knees = np.geomspace(shortest, longest, _KNEES)[1:] if limited else np.array([longest])
    k, knee, limit = _closest(lives, medians, knees)
    on_line, at_limit = ((strength(n) / strength(n, 0.1)) ** 2 for n in (math.sqrt(shortest * knee), longest))
    record = PyLifeRecord(k, knee, limit, on_line**k, at_limit if limited else on_line, None if limited else k)
    return record, departure(record, [*zip(lives.tolist(), medians.tolist(), strict=True), (knee, strength(knee))])


def departure(record: PyLifeRecord, curve: Iterable[Sequence[float]]) -> Departure:
    """`curve` has pairs of cycles and median strength."""
    found = (Departure(round(record.strength(cycles) / median - 1, 4) + 0.0, cycles) for cycles, median in curve)
    return max(found, key=lambda one: abs(one.share))


def _closest(lives: np.ndarray, strengths: np.ndarray, knees: np.ndarray) -> tuple[float, float, float]:
    """k_1, ND and SD. For each knee, Lawson's reweighting takes least squares towards the least largest error."""
    at = np.hstack([np.tile(np.log(lives), (len(knees), 1)), np.log(knees)[:, None]])
    x, y = np.maximum(np.log(knees)[:, None] - at, 0), np.interp(at, np.log(lives), np.log(strengths))
    weights = np.ones_like(x)
    for _ in range(_ROUNDS):
        weights = weights / weights.sum(axis=1, keepdims=True)
        mean_x, mean_y = ((weights * values).sum(axis=1, keepdims=True) for values in (x, y))
        spread, joint = ((weights * (x - mean_x) * other).sum(axis=1, keepdims=True) for other in (x - mean_x, y))
        slopes = joint / spread
        levels = mean_y - slopes * mean_x
        errors = np.abs(levels + slopes * x - y)
        weights = weights * (errors + 1e-6)
    best = int(errors.max(axis=1).argmin())
    return 1 / float(slopes[best, 0]), float(knees[best]), math.exp(levels[best, 0])
