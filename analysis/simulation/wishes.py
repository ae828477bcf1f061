"""What a planner asks of a proposed plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.simulation.material import AssumedMaterial

SHORTEST_LIFE = 5e4
"""Of a proposed S-N test; shorter lives leave the straight part of the curve."""


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """Each procedure takes those that concern it. None leaves the choice to the procedure."""

    material: AssumedMaterial
    specimens: int
    probability: float | None
    confidence: float
    runout_cycles: float
    step: float
    precision: float | None
    levels: Sequence[float] | None
    stress: float | None
    tensile_strength: float | None
    stations: int = 1

    @property
    def finite_life_levels(self) -> list[float]:
        """From where nearly all specimens break, so that little rig time goes into run-outs."""
        lowest = self.material.expected_limit + 2 * self.material.expected_sd
        highest = max(self.material.stress_for(SHORTEST_LIFE), 1.2 * lowest)
        return [round_level(level) for level in np.geomspace(lowest, highest, 4)]


def round_level(stress: float) -> float:
    return float(f"{stress:.3g}")
