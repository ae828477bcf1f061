"""A whole S-N curve: a finite-life series on fixed levels, then a staircase for the fatigue limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from analysis.kernel.families import Floats
from analysis.messages import Message, sentences
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import require_count
from analysis.procedures.fixed_levels import FixedLevels
from analysis.procedures.levels import LevelPlan, allocate
from analysis.procedures.staircase import Staircase
from analysis.procedures.whole_curve import USUAL_LIVES
from analysis.simulation.futures import Specimens
from analysis.simulation.material import Truth
from analysis.simulation.rig import Campaigns
from analysis.simulation.wishes import Wishes

_SERIES_SHARE = 0.4
"""Of a proposed plan's specimens: the customary 10 of 25."""


@dataclass(frozen=True, kw_only=True)
class CurveThenStaircase(LevelPlan):
    """The series may run on several rigs. The staircase starts when it has ended, and runs one test at a time."""

    method = "combined"
    label = Message("combined.label", "Series and staircase")
    usual_specimens = 25
    usual_campaigns = 300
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
                Message(
                    "combined.series_too_low",
                    "The series' lowest level, {lowest}, is not above the expected fatigue limit, {limit}, so many of "
                    "its specimens will run out.",
                    lowest=self.in_unit(min(self.levels)),
                    limit=self.in_unit(self.first),
                ),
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
                return Advice(
                    None,
                    Message(
                        "combined.wait_for_series",
                        "The staircase starts when the finite-life series' open runs have ended.",
                    ),
                    "wait",
                )
            return replace(
                advice, reason=sentences(Message("combined.in_series", "Finite-life series."), advice.reason)
            )
        advice = self.staircase.advise(observations[length:], running)
        if advice.complete and len(self.counted(observations[length:])) >= self.staircase_specimens:
            return replace(advice, reason=self._conclusion(self.counted(observations)))
        return (
            replace(advice, reason=sentences(Message("combined.in_staircase", "Staircase."), advice.reason))
            if advice.status == "test"
            else advice
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        series = observations[: self.series_length(observations)]
        return tuple(
            Message(
                "combined.runouts_in_series",
                "At {level}, {intact} of {tested} specimens ran out. That level is too close to the fatigue limit to "
                "fix the finite-life line.",
                level=self.in_unit(level.stress),
                intact=level.tested - level.broke,
                tested=level.tested,
            )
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
            name: getattr(self, name)
            for name in ("runout_cycles", "resolution", "min_stress", "max_stress", "memory", "unit")
        }

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        levels, specimens = sorted(wishes.levels or wishes.finite_life_levels[1:]), wishes.specimens
        in_series = max(round(_SERIES_SHARE * specimens), min(len(levels), specimens - 1))
        return cls(
            levels=levels,
            counts=allocate(in_series, len(levels), weighted=False),
            first=wishes.material.expected_limit,
            step=wishes.step,
            expected_sd=wishes.material.expected_sd,
            staircase_specimens=specimens - in_series,
            runout_cycles=wishes.runout_cycles,
        )

    def levels_in_words(self) -> str:
        return Message(
            "combined.levels",
            "{series}; then from {first} in steps of {step}",
            series=self.series.levels_in_words(),
            first=self.in_unit(self.first),
            step=self.in_unit(self.step),
        )

    def aimed_lives(self, wished: float) -> tuple[float, ...]:
        limit = self.aimed_cycles(wished)
        return (*(life for life in USUAL_LIVES if life < limit), limit)

    def simulate(self, truth: Truth, deviates: Floats, notches: int = 1) -> Campaigns:
        series = self.series.simulate(truth, deviates[:, : self.series.planned], notches)
        stairs = self.staircase.simulate(truth, deviates[:, self.series.planned :], notches)
        stopped = ~series.tested.all(axis=1)
        stairs.stress[stopped], stairs.cycles[stopped], stairs.broke[stopped] = np.nan, 0, False
        columns = {name: np.hstack([vars(series)[name], vars(stairs)[name]]) for name in ("stress", "cycles", "broke")}
        return Campaigns(**columns, runout_cycles=series.runout_cycles, notches=notches)

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        split, ended = self._split(results)
        if not ended:
            in_series = max(self.series.planned - len(self.counted(results)) - len(bars.cycles), 0)
            self.series.forecast(results, bars, in_series)
            bars.in_turn_from, tests = len(bars.cycles), tests - in_series
        self.staircase.forecast(results[split:], bars, tests)
