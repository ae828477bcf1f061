"""The least-squares line that the gear methods read their levels from. Unlike an evaluation's, two failures will do."""

import math
from collections.abc import Sequence
from statistics import linear_regression
from typing import NamedTuple

from analysis.observations import Observation, for_life_fits
from analysis.procedures.base import level_of


class FailureLine(NamedTuple):
    """lg N = intercept + slope lg S, through the lives `lg_lives`."""

    slope: float
    intercept: float
    lg_lives: list[float]

    def lg_stress(self, lg_cycles: float) -> float:
        return (lg_cycles - self.intercept) / self.slope


def failure_line(observations: Sequence[Observation]) -> FailureLine | None:
    """Through every valid failure, also one after the run-out limit. None without failures at two levels."""
    failures = [o for o in for_life_fits(observations) if o.failed and o.cycles]
    lg_stresses = [math.log10(o.measured_stress or level_of(o)) for o in failures]
    if len({o.stress for o in failures}) < 2 or len(set(lg_stresses)) < 2:
        return None
    lg_lives = [math.log10(o.central_cycles or 1) for o in failures]
    slope, intercept = linear_regression(lg_stresses, lg_lives)
    return FailureLine(slope, intercept, lg_lives)
