"""The staircase (up-and-down) method of Dixon and Mood: one step down after a failure, one up after a run-out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import CERTAIN_AFTER, Procedure, level_of, mpa, require_count
from analysis.procedures.bracket import bracket_of
from analysis.wording import exact, number

GOOD_STEPS_SD = (0.5, 2.0)
FEW_SPECIMENS = 15
LONG_RUN_IN = 6


@dataclass(frozen=True, kw_only=True)
class Staircase(Procedure):
    """Starts at `first`, the expected fatigue limit, and moves by a difference (`step`) or by a factor (`ratio`).

    Without `specimens` it never ends. `expected_limit` and `expected_sd`, in MPa, do not steer it. They are the
    evaluation's guesses, by default the first level and the step, and tell an unsuitable step.
    """

    method = "staircase"
    guesses_follow_levels = True

    first: float
    step: float | None = None
    ratio: float | None = None
    specimens: int | None = None
    expected_sd: float | None = None
    expected_limit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(first=self.first, step=self.step, ratio=self.ratio, expected_sd=self.expected_sd)
        require_positive(expected_limit=self.expected_limit)
        require_count(specimens=self.specimens)
        if (self.step is None) == (self.ratio is None):
            raise InputError("Give the step either as a difference in MPa or as a ratio, one of the two.", field="step")
        if self.ratio is not None and not 1.0001 <= self.ratio < 10:
            raise InputError(
                f"The step ratio must lie between 1.0001 and 10, such as 1.05, not {self.ratio:g}.", field="ratio"
            )
        self._require_in_bounds(self.first, "The first level", "first")
        if self.resolution and self._first_step < self.resolution * (1 - 1e-9):
            raise InputError(
                f"The step, {number(self._first_step)} MPa, is finer than the rig can set: its resolution is "
                f"{mpa(self.resolution)} on this specimen. Take a step of at least that.",
                field="step" if self.step else "ratio",
            )

    @property
    def planned(self) -> int | None:
        return self.specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = []
        if self.step and not math.isclose(self._rounded(self.step), self.step):
            warnings.append(f"The step is rounded to {mpa(self._rounded(self.step))}, a multiple of the resolution.")
        if self.expected_sd:
            size = (self._rounded(self.step) if self.step else self._first_step) / self.expected_sd
            if not GOOD_STEPS_SD[0] <= size <= GOOD_STEPS_SD[1]:
                harm = "cannot show the scatter" if size > 1 else "spends specimens on reaching the limit"
                warnings.append(
                    f"The step is {number(size, 3)} expected standard deviations, and such a staircase {harm}. "
                    f"Choose 0.5 to 2 of them: {number(self.expected_sd / 2)} to {number(2 * self.expected_sd)} MPa."
                )
        if self.memory and self.memory.limit and abs(self.memory.limit.value - self.first) > 2 * self._first_step:
            warnings.append(f"Earlier campaigns put the limit near {mpa(self.memory.limit.value)}. Start there.")
        if self.specimens and self.specimens < FEW_SPECIMENS:
            warnings.append(f"Fewer than {FEW_SPECIMENS} specimens give a rough mean and say little about the scatter.")
        return tuple(warnings)

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        # A rig with a coarse resolution changes the step, so then the levels themselves must tell it.
        return super().evaluation_options(observations) | {
            "step": None if self.resolution else self.step,
            "ratio": self.ratio,
        }

    def levels_after(self, levels: Floats, broke: NDArray[np.bool_]) -> Floats:
        """`level_after` for many campaigns. They stand on a few rungs, so it is asked once a rung."""
        rungs, rung = np.unique(levels, return_inverse=True)
        moves = np.array([[self.level_after(at, broke=way) for way in (False, True)] for at in rungs.tolist()])
        return np.asarray(moves[rung, broke.astype(int)])

    def level_after(self, stress: float, *, broke: bool) -> float:
        """The level that follows a result at `stress`.

        At a bound the level is repeated: a shortened step would spoil the even ladder that the evaluation needs.
        """
        neighbour = self._neighbour(stress, broke)
        lowest, highest = self.stress_range
        return self.settable(stress if neighbour < lowest <= stress or stress <= highest < neighbour else neighbour)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        if not results:
            level = self.settable(self.first)
            return Advice(level, f"The staircase starts at the expected fatigue limit, {mpa(level)}.")
        stress, broke = level_of(results[-1]), results[-1].failed
        level = self.level_after(stress, broke=broke)
        event = f"The last valid test {'broke' if broke else 'ran out'} at {mpa(stress)}"
        way = "down" if broke else "up"
        if level == self._neighbour(stress, broke):
            size = mpa(self._rounded(self.step)) if self.step else f"a factor of {exact(self.ratio or 1)}"
            return Advice(level, f"{event}, so go one step ({size}) {way}, to {mpa(level)}.")
        return Advice(
            level,
            f"{event}, but one step {way} is outside the levels that can be tested, so test at {mpa(level)}.",
            warnings=(
                "The staircase has met the end of its range of levels, which biases its result. "
                "Amend the plan's bounds or its step.",
            ),
        )

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return self.level_after(level, broke=broke) == level

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        if len(results) >= LONG_RUN_IN and len({result.failed for result in results}) == 1:
            return (
                f"All {len(results)} specimens {'broke' if results[0].failed else 'ran out'}, so the fatigue limit is "
                "further from the first level than this step was meant for. A larger step would reach it sooner.",
            )
        bracket = bracket_of(results)
        if bracket and not bracket.crossed:
            levels = [result.stress for result in results]
            if min(levels.count(bracket.runout), levels.count(bracket.failure)) > CERTAIN_AFTER:
                return (
                    f"Every specimen has run out at {mpa(bracket.runout)} and broken at {mpa(bracket.failure)}. More "
                    "of the same cannot narrow the limit or show its scatter: a manager should halve the step.",
                )
        return ()

    @property
    def _first_step(self) -> float:
        return self.step or self.first * math.log(self.ratio or 1)

    def _neighbour(self, stress: float, broke: bool) -> float:
        way = -1 if broke else 1
        if self.ratio is None:
            return self._rounded(stress + way * self._rounded(self._first_step))
        # Counting rungs from the first level keeps rounding errors from adding up to new levels.
        rung = round(math.log(stress / self.first) / math.log(self.ratio))
        on_ladder = self._rung(self.first * self.ratio**rung) == stress
        return self._rung(self.first * self.ratio ** (rung + way) if on_ladder else stress * self.ratio**way)

    def _rung(self, stress: float) -> float:
        return self._rounded(stress if self.resolution else float(f"{stress:.6g}"))
