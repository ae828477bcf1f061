"""The whole-curve procedure's levels, in all futures at once."""

import math
from collections.abc import Callable

import numpy as np

from analysis.curves.whole.next_level import CLASSES, CURVES, Aim, class_chances, useful_levels, wanted_strengths
from analysis.curves.whole.posterior import Posterior, quantiles
from analysis.kernel.families import Floats
from analysis.simulation.futures import Specimens


def forecast_levels(
    aim: Aim, settable: Callable[[float], float], curves: Posterior, bars: Specimens, tests: int
) -> None:
    """The plan's criterion, without its new fit after every result: each future only weighs its `curves` anew."""
    few, last = curves.thinned(CURVES), math.log10(bars.limit)
    wanted, useful = wanted_strengths(few, aim), useful_levels(few, aim)
    later = 10 ** quantiles(wanted[-1], few.weights, np.geomspace(0.01, 0.25, 4))  # Useful where the limit is low.
    levels = np.unique([settable(level) for level in (*useful, *later)])
    edges = np.linspace(math.log10(min(aim.lives)) - 1, last, CLASSES - 1)

    def chances_at(stress: Floats) -> Floats:
        return np.maximum(class_chances(few, np.log10(stress), edges, bars.notches), 1e-9)

    def outcome(cycles: Floats) -> np.ndarray:
        return np.where(cycles < bars.limit, np.searchsorted(edges, np.log10(cycles)), CLASSES - 1)

    chances, weights = chances_at(levels), np.tile(few.weights, (bars.futures, 1))
    table = chances.reshape(-1, len(few.weights)).T
    for stress, cycles in zip(bars.stress, bars.cycles, strict=True):
        weights *= chances_at(stress[:1])[0, outcome(cycles)]
    for _ in range(tests):
        weights = weights / weights.sum(axis=1, keepdims=True) + 1e-30
        moments = (weights * (wanted[:, None] - (wanted @ weights.T)[:, :, None])) @ table
        gains = ((moments**2).sum(axis=0) / (weights @ table + 1e-4)).reshape(bars.futures, -1, CLASSES).sum(axis=2)
        best = gains.argmax(axis=1)
        bars.test(levels[best])
        weights *= chances[best, outcome(bars.cycles[-1])]
