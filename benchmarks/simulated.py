"""Simulated materials whose true strengths are known, for the benchmarks of the life fits."""

from collections.abc import Callable
from functools import cache

import numpy as np

from analysis import Observation, Outcome
from analysis.kernel.families import Floats

Material = Callable[[np.random.Generator, Floats], Floats]
"""From stresses in MPa to random lives, infinite for a specimen under its fatigue limit."""

LIMIT = 1e7
LEVELS = np.array([290.0, 315, 350, 400, 460])


def straight(random: np.random.Generator, stress: Floats) -> Floats:
    return 1e7 * (stress / 300) ** -9 * 10 ** random.normal(0, 0.2, stress.shape)


def knee(random: np.random.Generator, stress: Floats, spread: float = 0.05) -> Floats:
    limits = 300 * np.exp(random.normal(0, spread, stress.shape))
    return np.where(stress > limits, straight(random, stress) / 10, np.inf)


def wide_knee(random: np.random.Generator, stress: Floats) -> Floats:
    return knee(random, stress, 0.1)


def random_limit(random: np.random.Generator, stress: Floats) -> Floats:
    excess = stress - 300 * np.exp(random.normal(0, 0.06, stress.shape))
    return np.where(excess > 0, np.abs(excess) ** -1.3 * np.exp(random.normal(17, 0.35, stress.shape)), np.inf)


def gentle_bend(random: np.random.Generator, stress: Floats) -> Floats:
    return 10 ** (5.5 - 2.5 * np.log10((stress - 220) / 120) + random.normal(0, 0.2 * (300 / stress) ** 1.5))


def as_observations(stress: Floats, lives: Floats, limit: float = LIMIT) -> list[Observation]:
    return [
        Observation(s, min(life, limit), Outcome.FAILURE if life < limit else Outcome.RUNOUT)
        for s, life in zip(stress.tolist(), lives.tolist(), strict=True)
    ]


@cache
def true_strength(material: Material, cycles: float, probability: float) -> float:
    """By bisection on 100,000 specimens, the same ones at each stress."""
    low, high = 221.0, 2000.0
    while high - low > 0.02:
        middle = (low + high) / 2
        share = np.mean(material(np.random.default_rng(0), np.full(100_000, middle)) <= cycles)
        low, high = (middle, high) if share < probability else (low, middle)
    return low
