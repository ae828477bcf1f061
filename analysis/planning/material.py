"""The ways in which the planner's idea of the material can be wrong."""

from dataclasses import dataclass

import numpy as np

from analysis.kernel.families import Floats
from analysis.simulation.material import AssumedMaterial, Truth

LARGEST_MISS = 0.3
"""However wide the scatter, the guessed limit is taken to miss by no more than this share of itself."""


@dataclass(frozen=True)
class Scenario:
    """How the real material differs from the guess. Each campaign draws its own difference from the two ranges."""

    miss: tuple[float, float] = (0, 0)
    """The real limit less the guessed one, in real standard deviations; uniform."""
    scatter: tuple[float, float] = (1, 1)
    """The real standard deviation over the guessed one; uniform in its logarithm."""

    def draw(self, material: AssumedMaterial, chances: Floats) -> Truth:
        """`chances` has a row for each campaign, of two numbers that are uniform from 0 to 1."""
        sd = material.expected_sd * np.exp(np.interp(chances[:, :1], (0, 1), np.log(self.scatter)))
        farthest = LARGEST_MISS * material.expected_limit
        miss = np.clip(sd * np.interp(chances[:, 1:], (0, 1), self.miss), -farthest, farthest)
        return Truth(material.expected_limit + miss, sd, material.slope, material.knee_cycles)


TYPICAL = Scenario(miss=(-3, 3), scatter=(0.5, 2))
"""A guess as good as guesses are. Judging a plan by a perfect guess would flatter every method that leans on it."""

WHAT_IF = {
    "right": Scenario(),
    "weaker": Scenario(miss=(-3, -3)),
    "stronger": Scenario(miss=(3, 3)),
    "half_scatter": Scenario(scatter=(0.5, 0.5)),
    "double_scatter": Scenario(scatter=(2, 2)),
}
