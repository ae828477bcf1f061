"""The step test: each specimen is raised one step after every run-out, until it breaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError, require_positive
from analysis.observations import Observation, Outcome, broke_or_survived
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure, level_of, mpa, require_count
from analysis.wording import count


@dataclass(frozen=True, kw_only=True)
class StepTest(Procedure):
    """Every specimen starts at `first`, below the fatigue limit, and gives one strength between its last two levels.

    Of a specimen's steps, all but the last are marked `retested`. The two guesses serve the evaluation only.
    """

    method = "step"
    guesses_follow_levels = True
    raises_specimens = True

    first: float
    step: float
    specimens: int
    expected_limit: float | None = None
    expected_sd: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(first=self.first, step=self.step)
        require_positive(expected_limit=self.expected_limit, expected_sd=self.expected_sd)
        require_count(specimens=self.specimens)
        self._require_in_bounds(self.first, "The first level", "first")
        if self._above(self.settable(self.first)) is None:
            raise InputError("One step above the first level is no other level that can be tested.", field="step")

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        if self.expected_limit and self.first >= self.expected_limit:
            return ("The first level is not below the expected limit, so many specimens will break on it.",)
        return ()

    def counted(self, observations: Sequence[Observation]) -> list[Observation]:
        """One for each specimen whose steps have ended."""
        results = broke_or_survived(observations, self.runout_cycles)
        return results[:-1] if self.to_raise(observations) else results

    def to_raise(self, observations: Sequence[Observation]) -> Observation | None:
        """The run-out whose specimen goes on one step higher; None where a new specimen is due."""
        ran = [o for o in observations if o.cycles != 0]  # A step that never ran changes nothing.
        last = ran[-1] if ran else None
        if last is None or last.outcome is not Outcome.RUNOUT or not broke_or_survived([last], self.runout_cycles):
            return None
        return last if self._above(level_of(last)) else None

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        return super().evaluation_options(observations) | {"step": None if self.resolution else self.step}

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        if last := self.to_raise(observations):
            level = self._above(level_of(last)) or 0
            return Advice(
                level,
                f"{last.specimen or 'The specimen'} ran out at {mpa(level_of(last))}. "
                f"Raise the same specimen one step, to {mpa(level)}, and count its cycles from zero.",
            )
        level = self.settable(self.first)
        return Advice(level, f"A new specimen starts at {mpa(level)}, and is raised after each run-out.")

    def _note_on_last(self, observations: Sequence[Observation]) -> str:
        return ""

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        at_once = sum(result.failed and not result.survived_stress for result in results)
        if at_once < 2 or 2 * at_once < len(results):
            return ()
        return (f"{count(at_once, 'specimen')} broke on the first step. Amend the plan to start lower.",)

    def _above(self, stress: float) -> float | None:
        level = self._rounded(stress + self.step)
        return level if stress < level <= self.stress_range[1] else None
