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


def two_slopes(random: np.random.Generator, stress: Floats) -> Floats:
    above = np.log10(stress / 330) - random.normal(0, 0.02, stress.shape)
    return 10 ** (6 - np.where(above > 0, 7, 22) * above)


def weibull_strength(random: np.random.Generator, stress: Floats) -> Floats:
    """As in cast or printed metal: the strength scatters by a tenth, with a long lower tail."""
    return 1e7 * (stress / random.weibull(12, stress.shape) / 300) ** -9


def weibull_limit(random: np.random.Generator, stress: Floats) -> Floats:
    """The same scatter, on a curve that bends towards a limit."""
    excess = stress / random.weibull(12, stress.shape) - 300
    return np.where(excess > 0, 2e5 * np.abs(excess / 150) ** -1.8, np.inf)


def semi_log(random: np.random.Generator, stress: Floats) -> Floats:
    """As in composites: straight in the stress itself."""
    return 10 ** ((790 - stress * 10 ** random.normal(0, 0.02, stress.shape)) / 70)


def fanning(random: np.random.Generator, stress: Floats) -> Floats:
    return 1e7 * (stress / 300) ** -9 * 10 ** random.normal(0, 0.1 + np.maximum(np.log10(460 / stress), 0))


MATERIALS = (
    straight,
    knee,
    wide_knee,
    two_slopes,
    random_limit,
    gentle_bend,
    weibull_strength,
    weibull_limit,
    semi_log,
    fanning,
)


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
