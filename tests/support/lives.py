"""Simulated lives for the tests of the life and S-N fits."""

import numpy as np

from analysis import Observation, Outcome
from benchmarks import simulated


def series(material=simulated.straight, n=30, seed=0, limit=simulated.LIMIT):
    stress = np.resize(simulated.LEVELS, n)
    return simulated.as_observations(stress, material(np.random.default_rng(seed), stress), limit)


def at_one_level(cycles, limit=np.inf, notches=1):
    return [
        Observation(None, float(min(n, limit)), Outcome.FAILURE if n < limit else Outcome.RUNOUT, notches)
        for n in cycles
    ]


def lognormal_lives(n=20, seed=0):
    return 10 ** np.random.default_rng(seed).normal(5.5, 0.2, n)


def columns(tests):
    """lg S, lg N and whether each broke."""
    return np.log10([o.stress for o in tests]), np.log10([o.cycles for o in tests]), np.array([o.failed for o in tests])


def figures(value, path=""):
    """Every number of an answer, by its path."""
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {key: number for name, item in items for key, number in figures(item, f"{path}.{name}").items()}
    return {path: value} if isinstance(value, int | float) else {}
