"""Specimens of many possible materials, tested side by side: one in each future."""

import math

import numpy as np
from scipy.special import ndtri

from analysis.curves.whole.points import log_survivals
from analysis.curves.whole.posterior import Posterior
from analysis.kernel.families import Floats, standard_spread
from analysis.observations import Observation, Outcome

MOST_TESTS = 500


class Specimens:
    """Each future draws one of the curves. `stress` and `cycles` are the log: for each test, a value by future."""

    def __init__(self, curves: Posterior, limit: float, notches: int, futures: int, rng: np.random.Generator) -> None:
        drawn = rng.choice(len(curves.weights), futures, p=curves.weights)
        self.shapes, self.law = curves.shapes.take(drawn), curves.law[drawn]
        self.limit, self.notches, self.futures, self.rng = limit, notches, futures, rng
        self.in_turn_from = 0
        """From this test on, each waits until all before it have ended."""
        self.mounted: Floats = np.zeros(futures)
        """The deviates of the specimen that is on the rig, or next."""
        self.stress: list[Floats] = []
        self.cycles: list[Floats] = []

    def deviates(self, *survived: tuple[float, float]) -> Floats:
        """Of each bar's weakest notch, among the bars that survive each of these stresses for so many cycles."""
        hazard = np.zeros(self.futures)
        for stress, cycles in survived:
            if cycles >= 1:
                z, _ = self.shapes.z(math.log10(stress), math.log10(cycles))
                hazard = np.maximum(hazard, -np.choose(self.law, log_survivals(z)))
        hazard = np.clip(hazard + self.rng.exponential(size=self.futures) / self.notches, 1e-12, 500)
        weibull = (np.log(hazard) + np.euler_gamma) / standard_spread("weibull")
        return np.asarray(np.choose(self.law, [-ndtri(np.exp(-hazard)), weibull]))

    def test(self, stress: Floats | float, deviates: Floats | None = None, at_least: float = 0) -> None:
        """A new specimen, unless `deviates` are given. A NaN stress is no test in that future."""
        levels = np.broadcast_to(stress, self.futures).astype(float)
        z = self.deviates() if deviates is None else deviates
        lg_life = np.nan_to_num(self.shapes.lg_life(np.log10(np.nan_to_num(levels, nan=1)), z), nan=15)
        cycles = np.minimum(np.maximum(np.ceil(10 ** np.clip(lg_life, 0, 15)), at_least), self.limit)
        self.stress.append(levels)
        self.cycles.append(np.where(np.isnan(levels), np.nan, cycles))

    def result(self, stress: float, cycles: float) -> Observation:
        return Observation(stress, cycles, Outcome.FAILURE if cycles < self.limit else Outcome.RUNOUT, self.notches)
