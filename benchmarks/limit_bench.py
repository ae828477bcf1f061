"""The test bench of the fatigue-limit methods: one plan, and many materials that its guesses miss.

The strength is normal with deviation σ. The guessed limit is off by up to 3σ (uniform), and the guessed deviation,
which is also the staircase's step, by a factor of 0.5 to 2 (log-uniform).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from analysis import Observation, Outcome
from analysis.limit import Guess, StrengthBatch, estimate_strengths
from analysis.limit.trials import Floats
from analysis.procedures import Adaptive

PLAN = Adaptive(expected_limit=400, expected_sd=16)
SLOPE, KNEE_CYCLES = 10.0, 2e6
MOST_SPECIMENS = 30


class Tests(NamedTuple):
    """By campaign and test."""

    stress: Floats
    broke: NDArray[np.bool_]
    cycles: Floats

    def first(self, specimens: int) -> "Tests":
        return Tests(self.stress[:, :specimens], self.broke[:, :specimens], self.cycles[:, :specimens])

    def estimates(self, plan: Adaptive, *, lives: bool = True) -> StrengthBatch:
        """As an evaluation gives them, with the lives or from a table of outcomes alone."""
        guess = Guess(limit=plan.expected_limit, sd=plan.expected_sd)
        asked: dict[str, Any] = {
            "probability": plan.probability,
            "confidence": plan.confidence,
            "notches": plan.notches,
        }
        return estimate_strengths(self.stress, self.broke, guess, cycles=self.cycles if lives else None, **asked)

    def observations(self, campaign: int) -> list[Observation]:
        results = zip(self.stress[campaign].tolist(), self.broke[campaign], strict=True)
        return [Observation(s, None, Outcome.FAILURE if broke else Outcome.RUNOUT) for s, broke in results if s > 0]


@dataclass(frozen=True)
class Materials:
    mean: Floats
    sd: Floats
    strength: Floats
    """By material and specimen: that of the bar's weakest notch."""
    life_factor: Floats

    @classmethod
    def draw(
        cls,
        count: int,
        *,
        sd_factor: float | None = None,
        miss: float = 3,
        notches: int = 1,
        life_sd_lg: float = 0.1,
        seed: int = 0,
    ) -> "Materials":
        """`sd_factor` fixes the true deviation over the guessed one; `miss` limits the guessed limit's error, in σ."""
        random = np.random.default_rng(seed)
        sd = PLAN.expected_sd * (np.full(count, sd_factor) if sd_factor else 2 ** random.uniform(-1, 1, count))
        mean = PLAN.expected_limit + sd * random.uniform(-miss, miss, count)
        deviates = random.normal(size=(count, MOST_SPECIMENS, notches)).min(axis=2)
        life_factor = 10 ** random.normal(0, life_sd_lg, deviates.shape)
        return cls(mean, sd, mean[:, None] + sd[:, None] * deviates, life_factor)

    def error(self, stress: Floats, probability: float = 0.1) -> Floats:
        """How far above the true strength at this probability, in σ."""
        return (stress - self.mean) / self.sd - ndtri(probability)

    def tested_at(self, stress: Floats) -> Tests:
        """Each specimen has its own S-N line, which meets its strength at the knee."""
        strength, factor = self.strength[:, : stress.shape[1]], self.life_factor[:, : stress.shape[1]]
        broke = stress > strength
        return Tests(stress, broke, np.where(broke, KNEE_CYCLES * (strength / stress) ** SLOPE * factor, np.nan))


def staircase(materials: Materials, plan: Adaptive) -> Tests:
    """A staircase from the same guesses, with the deviation as its step."""
    stress = np.full((len(materials.sd), plan.specimens), float(plan.expected_limit))
    for test in range(1, plan.specimens):
        broke = stress[:, test - 1] > materials.strength[:, test - 1]
        stress[:, test] = stress[:, test - 1] + np.where(broke, -plan.expected_sd, plan.expected_sd)
    return materials.tested_at(stress)


def adaptive(materials: Materials, plan: Adaptive) -> Tests:
    stress = np.full((len(materials.sd), plan.specimens), np.nan)
    running = np.arange(len(stress))
    for test in range(plan.specimens):
        so_far = materials.tested_at(stress[:, :test])
        running = running[~plan.precise_enough(*(column[running] for column in so_far))]
        stress[running, test] = plan.next_levels(*(column[running] for column in so_far))
    return materials.tested_at(stress)
