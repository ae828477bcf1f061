"""Axes as paper: where a value lies on each kind of scale, and which values get a rule and a label."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from analysis.wording import number
from campaigns.presentation.chart import Axis, Scale

Floats = NDArray[np.float64]

MARGIN = 0.05
FAR = 1e300
"""Positions beyond this are left out, since their differences overflow."""
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
EMPTY_RANGE: dict[Scale, tuple[float, float]] = {
    "linear": (0, 1),
    "integer": (0, 10),
    "log": (100, 1000),
    "normal": (0.01, 0.99),
    "weibull": (0.01, 0.99),
}
PER_CENTS = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 1e-4, 1e-6, 5, 95, 30, 70, 20, 80, 2, 98, 40, 60)
"""The rules of probability paper, the most wanted first: each is drawn if there is still room for it."""


@dataclass(frozen=True)
class Ruling:
    """An axis's ends and rules, all as positions on the paper."""

    low: float
    high: float
    ticks: list[float]
    labels: list[str]
    minor: list[float]


def position(values: ArrayLike, scale: Scale) -> Floats:
    """Where the values lie on the paper: infinite at the scale's own ends, NaN beyond them."""
    array = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        if scale == "log":
            return np.log10(array)
        if scale == "weibull":
            return np.log(-np.log1p(-array))
    return np.asarray(ndtri(array)) if scale == "normal" else array


def rule(axis: Axis, positions: Floats, *, room: int) -> Ruling:
    """The ruling that holds `positions`, or the axis's own limits, with about `room` labels at most."""
    low, high = _ends(axis, positions)
    minor: list[float] = []
    if axis.scale == "log":
        ticks, labels, minor = _log_rules(low, high, room, cycles=axis.cycles)
    elif axis.scale in ("normal", "weibull"):
        ticks, labels = _probability_rules(low, high, room, axis.scale)
    else:
        ticks = _round_values(low, high, room, whole=axis.scale == "integer")
        labels = [number(tick, 10) for tick in ticks]
    return Ruling(low, high, ticks, labels, minor)


def _ends(axis: Axis, positions: Floats) -> tuple[float, float]:
    if axis.limits:
        low, high = sorted(position(axis.limits, axis.scale))
        if -FAR < low < high < FAR:
            return float(low), float(high)
    shown = positions[np.abs(positions) < FAR]
    if not shown.size:
        usual = (1e4, 1e7) if axis.scale == "log" and axis.cycles else EMPTY_RANGE[axis.scale]
        shown = position(usual, axis.scale)
    low, high = float(shown.min()), float(shown.max())
    margin = MARGIN * (high - low)
    if high - low <= 1e-6 * abs(high):
        lone = {"linear": 0.1 * abs(high) or 1, "log": 0.5 if axis.cycles else 0.05}
        margin = lone.get(axis.scale, max(1, 1e-6 * abs(high)))
    if axis.scale == "integer":
        margin = max(margin, 0.5)
    return low - margin, high + margin


def _round_values(low: float, high: float, room: int, *, whole: bool = False) -> list[float]:
    locator = MaxNLocator(room, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
    slack = 1e-9 * (high - low)
    ticks = [float(tick) for tick in locator.tick_values(low, high) if low - slack <= tick <= high + slack]
    return [0.0 if abs(tick) < slack else tick for tick in ticks]


def _log_rules(low: float, high: float, room: int, *, cycles: bool) -> tuple[list[float], list[str], list[float]]:
    def multiples(factors: ArrayLike, stride: int = 1) -> list[float]:
        decades = [d for d in range(math.floor(low), math.ceil(high) + 1) if d % stride == 0]
        every = np.add.outer(decades, np.log10(factors)).ravel()
        return [float(tick) for tick in every if low - 1e-9 <= tick <= high + 1e-9]

    span = high - low
    minor = multiples(range(2, 10)) if 0.7 < span <= 9 else []
    if span > 2.2:
        ticks = multiples([1], math.ceil(span / room))
    elif span > 0.7:
        ticks = multiples([1, 2, 5] if span > 1.3 else [1, 2, 3, 5, 7] if cycles else [1, 1.5, 2, 3, 4, 5, 7])
    else:
        values = _round_values(10**low, 10 ** min(high, 308), room - 2 if cycles else room)
        ticks = _spaced([math.log10(value) for value in values if value > 0], span / (2 * room))
    if room < 7 and cycles:  # "2×10⁵" is wide.
        ticks = multiples([1, 3]) if 1.3 < span <= 2.2 else ticks if span > 2.2 else _spaced(ticks, span / 5)
    powers = (cycles and high > 3) or high > 5.5 or low < -4.5
    return ticks, [_power(tick) if powers else number(10**tick, 8) for tick in ticks], minor


def _spaced(ticks: list[float], gap: float) -> list[float]:
    """Even steps crowd at the top of a log axis; keep every other one where they would touch."""
    crowded = any(upper - lower < gap for lower, upper in pairwise(ticks))
    return ticks[::2] if crowded else ticks


def _power(lg: float) -> str:
    exponent = math.floor(lg + 1e-9)
    factor = number(10 ** (lg - exponent), 8)
    return ("" if factor == "1" else f"{factor}×") + "10" + str(exponent).translate(SUPERSCRIPTS)


def _probability_rules(low: float, high: float, room: int, scale: Scale) -> tuple[list[float], list[str]]:
    gap = (high - low) / (2 * room)
    chosen: dict[float, str] = {}
    for per_cent in (63.2, *PER_CENTS) if scale == "weibull" else PER_CENTS:
        tick = float(position(per_cent / 100, scale))
        if low - 1e-9 <= tick <= high + 1e-9 and all(abs(tick - other) >= gap for other in chosen):
            chosen[tick] = f"{number(per_cent, 6)} %"
    return sorted(chosen), [chosen[tick] for tick in sorted(chosen)]
