"""A whole S-N curve: a finite-life series on fixed levels, then a staircase for the fatigue limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import mpa, require_count
from analysis.procedures.fixed_levels import FixedLevels
from analysis.procedures.levels import LevelPlan
from analysis.procedures.staircase import Staircase


@dataclass(frozen=True, kw_only=True)
class CurveThenStaircase(LevelPlan):
    """The series may run on several rigs. The staircase starts when it has ended, and runs one test at a time."""

    method = "combined"
    guesses_follow_levels = True

    first: float
    step: float
    staircase_specimens: int
    expected_limit: float | None = None
    expected_sd: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count(staircase_specimens=self.staircase_specimens)
        _ = self.staircase  # It checks its own settings.

    @property
    def planned(self) -> int:
        return sum(self.counts) + self.staircase_specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = self.staircase.plan_warnings
        if min(self.levels) <= self.first:
            warnings += (
                f"The series' lowest level, {mpa(min(self.levels))}, is not above the expected fatigue limit, "
                f"{mpa(self.first)}, so many of its specimens will run out.",
            )
        return warnings

    def series_length(self, observations: Sequence[Observation]) -> int:
        """How many rows, from the first, belong to the finite-life series."""
        return self._split(observations)[0]

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        return self.staircase.evaluation_options(observations) | {"series_tests": self.series_length(observations)}

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return self._split(observations)[1]

    def _next_step(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        return self._choose(observations, running)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        length, ended = self._split(observations)
        if not ended:
            advice = self.series._next_step(observations, running)
            if advice.status == "wait":
                return Advice(None, "The staircase starts when the finite-life series' open runs have ended.", "wait")
            return replace(advice, reason=f"Finite-life series. {advice.reason}")
        advice = self.staircase.advise(observations[length:], running)
        if advice.complete and len(self.counted(observations[length:])) >= self.staircase_specimens:
            return replace(advice, reason=self._conclusion(self.counted(observations)))
        return replace(advice, reason=f"Staircase. {advice.reason}") if advice.status == "test" else advice

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        series = observations[: self.series_length(observations)]
        return tuple(
            f"At {mpa(level.stress)}, {level.tested - level.broke} of {level.tested} specimens ran out. "
            "That level is too close to the fatigue limit to fix the finite-life line."
            for level in self._tallies(series)
            if level.broke < level.tested
        )

    def _split(self, observations: Sequence[Observation]) -> tuple[int, bool]:
        """The series' length, and whether it has ended."""
        wanted, valid = sum(self.counts), 0
        start = self.settable(self.first)
        levels = dict(self.planned_levels)
        start_is_its_own = start not in levels
        for row, observation in enumerate(observations):
            if valid == wanted and start_is_its_own and observation.stress in levels:
                continue  # The replacement of a result that was reinstated later still belongs to the series.
            # A series result that is declared invalid later must not pull a staircase test into the series.
            if valid == wanted or (row >= wanted and start_is_its_own and observation.stress == start):
                return row, True
            valid += len(self.counted([observation]))
        return len(observations), valid == wanted

    @property
    def series(self) -> FixedLevels:
        return FixedLevels(levels=self.levels, counts=self.counts, **self._shared())

    @property
    def staircase(self) -> Staircase:
        return Staircase(
            first=self.first,
            step=self.step,
            specimens=self.staircase_specimens,
            expected_limit=self.expected_limit,
            expected_sd=self.expected_sd,
            **self._shared(),
        )

    def _shared(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("runout_cycles", "resolution", "min_stress", "max_stress", "memory")
        }
