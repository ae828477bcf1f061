"""Many campaigns of one plan, run against an assumed material."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr, ndtri_exp

from analysis.kernel.families import Floats
from analysis.observations import Observation, Outcome
from analysis.simulation.material import Truth


@dataclass(frozen=True)
class Campaigns:
    """A row for each campaign and a column for each test. After a campaign's end the stress is NaN."""

    stress: Floats
    cycles: Floats
    broke: NDArray[np.bool_]
    runout_cycles: float
    notches: int = 1
    step_below: Floats | None = None
    """Of step tests: the level that each specimen survived before it broke, else NaN."""
    earlier_cycles: Floats | float = 0
    """Run on those lower steps."""

    @property
    def tested(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.stress)

    def at_dead_end(self) -> NDArray[np.intp]:
        """The campaigns that stayed at one level while all their outcomes were alike, which a plan may end early."""
        alike = np.cumprod(self.broke == self.broke[:, :1], axis=1)[:, 1:]
        return np.flatnonzero((alike * (self.stress[:, 1:] == self.stress[:, :-1])).any(axis=1))

    def part(self, campaigns: NDArray[np.intp] | slice, tests: slice) -> "Campaigns":
        at = campaigns, tests
        return Campaigns(self.stress[at], self.cycles[at], self.broke[at], self.runout_cycles, self.notches)

    def without(self, tests: NDArray[np.bool_]) -> "Campaigns":
        return replace(self, stress=np.where(tests, np.nan, self.stress), broke=self.broke & ~tests)

    def observations(self, campaign: int) -> list[Observation]:
        """One campaign as its operator would have logged it."""
        tests = np.flatnonzero(~np.isnan(self.stress[campaign]))
        return [self.observation(campaign, int(test)) for test in tests]

    def observation(self, campaign: int, test: int) -> Observation:
        cycles = float(self.cycles[campaign, test])
        intact = Outcome.RUNOUT if cycles >= self.runout_cycles else Outcome.SUSPENDED
        outcome = Outcome.FAILURE if self.broke[campaign, test] else intact
        below = None if self.step_below is None else float(np.nan_to_num(self.step_below[campaign, test])) or None
        return Observation(
            float(self.stress[campaign, test]), cycles or None, outcome, self.notches, survived_stress=below
        )


class SimulatedRig:
    """Tests the specimens, whose fatigue limits only it knows, and keeps the log."""

    def __init__(self, truth: Truth, deviates: Floats, runout_cycles: float, notches: int) -> None:
        # A bar is as strong as its weakest notch, whose deviate follows from the bar's own place among bars.
        weakest = -ndtri_exp(log_ndtr(-deviates) / notches) if notches > 1 else deviates
        self.truth, self.limits = truth, truth.limits(weakest)
        shape = deviates.shape
        self.log = Campaigns(
            np.full(shape, np.nan), np.zeros(shape), np.zeros(shape, dtype=bool), runout_cycles, notches
        )

    def run(self, stress: ArrayLike, *, test: int | slice, campaigns: NDArray[np.intp] | slice = slice(None)) -> None:
        at = campaigns, test
        lives = self.truth.lives(stress, self.limits[at])
        self.log.stress[at] = stress
        self.log.cycles[at] = np.minimum(lives, self.log.runout_cycles)
        self.log.broke[at] = lives <= self.log.runout_cycles
