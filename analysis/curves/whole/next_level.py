"""The level at which one more test is expected to narrow the design curve most."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.curves.whole.points import log_survivals
from analysis.curves.whole.posterior import Posterior, quantiles
from analysis.kernel.families import Floats

CANDIDATES = 21
CLASSES = 12
"""A test's outcome is sorted into this many classes of life, the last of which is the run-out."""
CURVES = 500


@dataclass(frozen=True)
class Choice:
    stress: float
    break_chance: float
    likely_cycles: float
    """The median life there, at most the run-out limit."""
    narrowing: float
    """The share by which the design curve's uncertainty is expected to shrink."""
    helped_life: float
    """Where it shrinks by the largest share."""


@dataclass(frozen=True)
class Aim:
    """The strength of one notch at `probability` and each of `lives`, found from bars with `notches`."""

    lives: Sequence[float]
    probability: float
    runout_cycles: float
    notches: int


def useful_levels(posterior: Posterior, aim: Aim) -> Floats:
    """From where few break by the run-out limit to where most break well before the shortest life that is asked for."""
    low = posterior.shapes.lg_strength(math.log10(aim.runout_cycles), posterior.z_of(0.1, aim.notches))
    high = posterior.shapes.lg_strength(math.log10(min(aim.lives) / 2), posterior.z_of(0.5, aim.notches))
    ends = quantiles(low, posterior.weights, 0.25), quantiles(high, posterior.weights, 0.5)
    return np.asarray(10 ** (ends[0] + (ends[1] - ends[0]) * np.linspace(0, 1, CANDIDATES) ** 1.5))


def best_level(posterior: Posterior, aim: Aim, levels: Floats, running: Sequence[float] = ()) -> Choice:
    """The gain of a level is the variance of lg strength that its outcome explains, beyond what the open runs will."""
    few = posterior.thinned(CURVES)
    weights = few.weights
    wanted = wanted_strengths(few, aim)
    wanted -= (wanted @ weights)[:, None]
    chances, middles = _outcomes(few, aim, np.log10([*running, *levels]))
    open_runs, candidates = chances[: len(running)], chances[len(running) :]
    coming = _explained(wanted, open_runs, weights)
    gains = np.array([_explained(wanted, np.array([*open_runs, one]), weights) for one in candidates]) - coming
    best = int(gains.sum(1).round(14).argmax())
    left = np.maximum(wanted**2 @ weights - coming, 1e-30)
    return Choice(
        stress=float(levels[best]),
        break_chance=float(1 - candidates[best, -1] @ weights),
        likely_cycles=min(float(10 ** middles[len(running) + best]), aim.runout_cycles),
        narrowing=1 - math.sqrt(min(max(1 - gains[best].sum() / left.sum(), 0), 1)),
        helped_life=aim.lives[int((gains[best] / left).argmax())],
    )


def wanted_strengths(curves: Posterior, aim: Aim) -> Floats:
    """lg strength by life and curve, without the far tails, which would decide any variance."""
    wanted = curves.shapes.lg_strength(np.log10(aim.lives)[:, None], curves.z_of(aim.probability))
    return np.array([np.clip(row, *quantiles(row, curves.weights, (0.01, 0.99))) for row in wanted])


def class_chances(curves: Posterior, lg_levels: Floats, edges: Floats, notches: int) -> Floats:
    """By level, class of life and curve. `edges` are lg N, for all levels or for each; the last class lies beyond."""
    z, _ = curves.shapes.z(lg_levels[:, None, None], edges[..., None])
    intact = np.exp(notches * np.choose(curves.law, log_survivals(z)))
    return -np.diff(intact, axis=1, prepend=1, append=0)


def _outcomes(few: Posterior, aim: Aim, lg_levels: Floats) -> tuple[Floats, Floats]:
    """The chance of each class, by level, class and curve; and each level's median lg N."""
    last = math.log10(aim.runout_cycles)
    lives = np.clip(few.shapes.lg_life(lg_levels[:, None], few.z_of(0.5, aim.notches)), 0, last + 1)
    first, middle, late = np.array([quantiles(row, few.weights, (0.05, 0.5, 0.95)) for row in lives]).T
    edges = np.linspace(np.minimum(first, last - 0.5) - 0.4, np.minimum(late + 0.4, last), CLASSES - 1, axis=1)
    edges[:, -1] = last
    return class_chances(few, lg_levels, edges, aim.notches), middle


def _explained(wanted: Floats, chances: Floats, weights: Floats) -> Floats:
    """By a regression on the classes of these tests. For one test that is the exact variance of the expected value."""
    if not len(chances):
        return np.zeros(len(wanted))
    flat = chances.reshape(-1, len(weights))
    mean = flat @ weights
    test = np.arange(len(flat)) // CLASSES
    together = np.where(test[:, None] == test, np.diag(mean), (flat * weights) @ flat.T) - np.outer(mean, mean)
    shared = (flat * weights) @ wanted.T
    return np.asarray((shared * np.linalg.solve(together + 1e-4 * np.eye(len(flat)), shared)).sum(0))
