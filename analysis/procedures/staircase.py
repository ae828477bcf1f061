"""The staircase (up-and-down) method of Dixon and Mood: one step down after a failure, one up after a run-out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.limit import Guess
from analysis.messages import Message, Plural, sentences
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import CERTAIN_AFTER, FIRST_LEVEL, level_of, require_count
from analysis.procedures.bracket import bracket_of
from analysis.procedures.shared_ladder import After, next_rung, opening_levels
from analysis.procedures.stations import SearchOnStations
from analysis.simulation import estimators
from analysis.simulation.futures import Specimens
from analysis.simulation.rig import Campaigns, SimulatedRig
from analysis.simulation.wishes import Wishes
from analysis.wording import as_given, exact, number

GOOD_STEPS_SD = (0.5, 2.0)
FEW_SPECIMENS = 15
LONG_RUN_IN = 6
_AT_BOUND = Message(
    "staircase.at_bound",
    "The staircase has met the end of its range of levels, which biases its result. Amend the plan's bounds or its "
    "step.",
)


@dataclass(frozen=True, kw_only=True)
class Staircase(SearchOnStations):
    """Starts at `first`, the expected fatigue limit, and moves by a difference (`step`) or by a factor (`ratio`).

    Without `specimens` it never ends. `expected_limit` and `expected_sd` do not steer it. They are the
    evaluation's guesses, by default the first level and the step, and tell an unsuitable step. Several `stations` share
    the ladder, by the rule of `shared_ladder`.
    """

    method = "staircase"
    label = Message("staircase.label", "Staircase")
    pace = "in arrays"
    guesses_follow_levels = True

    first: float
    step: float | None = None
    ratio: float | None = None
    specimens: int | None = None
    expected_sd: float | None = None
    expected_limit: float | None = None
    had_stations: bool = False
    """Whether it ran on several stations before it was amended to one."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(first=self.first, step=self.step, ratio=self.ratio, expected_sd=self.expected_sd)
        require_positive(expected_limit=self.expected_limit)
        require_count(specimens=self.specimens)
        if (self.step is None) == (self.ratio is None):
            raise InputError(
                Message(
                    "staircase.step_or_ratio",
                    "Give the step either as a difference or as a ratio, one of the two.",
                ),
                field="step",
            )
        if self.ratio is not None and not 1.0001 <= self.ratio < 10:
            raise InputError(
                Message(
                    "staircase.ratio_range",
                    "The step ratio must lie between 1.0001 and 10, such as 1.05, not {ratio}.",
                    ratio=as_given(self.ratio),
                ),
                field="ratio",
            )
        self._require_in_bounds(self.first, FIRST_LEVEL, "first")
        if self.resolution and self._first_step < self.resolution * (1 - 1e-9):
            raise InputError(
                Message(
                    "staircase.step_too_fine",
                    "The step, {step} {unit}, is finer than the rig can set: its resolution is {resolution} on this "
                    "specimen. Take a step of at least that.",
                    step=number(self._first_step),
                    unit=self.unit,
                    resolution=self.in_unit(self.resolution),
                ),
                field="step" if self.step else "ratio",
            )

    @property
    def planned(self) -> int | None:
        return self.specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = list(super().plan_warnings)
        if self.step and not math.isclose(self._rounded(self.step), self.step):
            warnings.append(
                Message(
                    "staircase.step_rounded",
                    "The step is rounded to {step}, a multiple of the resolution.",
                    step=self.in_unit(self._rounded(self.step)),
                )
            )
        if self.expected_sd:
            size = (self._rounded(self.step) if self.step else self._first_step) / self.expected_sd
            if not GOOD_STEPS_SD[0] <= size <= GOOD_STEPS_SD[1]:
                if size > 1:
                    harm = Message(
                        "staircase.step_too_large",
                        "The step is {size} expected standard deviations, and such a staircase cannot show the "
                        "scatter.",
                        size=number(size, 3),
                    )
                else:
                    harm = Message(
                        "staircase.step_too_small",
                        "The step is {size} expected standard deviations, and such a staircase spends specimens on "
                        "reaching the limit.",
                        size=number(size, 3),
                    )
                remedy = Message(
                    "staircase.good_steps",
                    "Choose 0.5 to 2 of them: {least} to {most} {unit}.",
                    least=number(self.expected_sd / 2),
                    most=number(2 * self.expected_sd),
                    unit=self.unit,
                )
                warnings.append(sentences(harm, remedy))
        if self.memory and self.memory.limit and abs(self.memory.limit.value - self.first) > 2 * self._first_step:
            warnings.append(
                Message(
                    "staircase.start_at_borrowed",
                    "Earlier campaigns put the limit near {limit}. Start there.",
                    limit=self.in_unit(self.memory.limit.value),
                )
            )
        if self.specimens and self.specimens < FEW_SPECIMENS:
            warnings.append(
                Message(
                    "staircase.few_specimens",
                    "Fewer than {fewest} specimens give a rough mean and say little about the scatter.",
                    fewest=FEW_SPECIMENS,
                )
            )
        return tuple(warnings)

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        # A rig with a coarse resolution changes the step, so then the levels themselves must tell it.
        return super().evaluation_options(observations) | {
            "step": None if self.resolution else self.step,
            "ratio": self.ratio,
            "several_stations": self.stations > 1 or self.had_stations,
        }

    def continuing(self, before: Self) -> Self:
        return replace(self, had_stations=self.stations == 1 and (before.stations > 1 or before.had_stations))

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
        if self.stations > 1:
            return self._choose_beside(results, running)
        if not results:
            level = self.settable(self.first)
            return Advice(
                level,
                Message(
                    "staircase.start",
                    "The staircase starts at the expected fatigue limit, {level}.",
                    level=self.in_unit(level),
                ),
            )
        stress, broke = level_of(results[-1]), results[-1].failed
        level = self.level_after(stress, broke=broke)
        if level == self._neighbour(stress, broke):
            size = (
                self.in_unit(self._rounded(self.step))
                if self.step
                else Message("staircase.factor", "a factor of {ratio}", ratio=exact(self.ratio or 1))
            )
            if broke:
                return Advice(
                    level,
                    Message(
                        "staircase.down",
                        "The last valid test broke at {stress}, so go one step ({size}) down, to {level}.",
                        stress=self.in_unit(stress),
                        size=size,
                        level=self.in_unit(level),
                    ),
                )
            return Advice(
                level,
                Message(
                    "staircase.up",
                    "The last valid test ran out at {stress}, so go one step ({size}) up, to {level}.",
                    stress=self.in_unit(stress),
                    size=size,
                    level=self.in_unit(level),
                ),
            )
        if broke:
            reason = Message(
                "staircase.cannot_go_down",
                "The last valid test broke at {stress}, but one step down is outside the levels that can be tested, "
                "so test at {level}.",
                stress=self.in_unit(stress),
                level=self.in_unit(level),
            )
        else:
            reason = Message(
                "staircase.cannot_go_up",
                "The last valid test ran out at {stress}, but one step up is outside the levels that can be tested, "
                "so test at {level}.",
                stress=self.in_unit(stress),
                level=self.in_unit(level),
            )
        return Advice(level, reason, warnings=(_AT_BOUND,))

    def _choose_beside(self, results: Sequence[Observation], running: Sequence[float]) -> Advice:
        rung = next_rung([(level_of(result), result.failed) for result in results], running, *self._ladder())
        if rung.why == "opening" or rung.level != rung.after[0]:
            return Advice(rung.level, rung.reason(self.unit))
        reason = Message(
            "staircase.no_further",
            "The next step is outside the levels that can be tested, so test at {level} again.",
            level=self.in_unit(rung.level),
        )
        return Advice(rung.level, reason, warnings=(_AT_BOUND,))

    def _ladder(self) -> tuple[list[float], After]:
        after = cache(lambda stress, broke: self.level_after(stress, broke=broke))
        return opening_levels(self.settable(self.first), self.stations, after), after

    def _levels_beside(self, ended: Campaigns, running: Floats) -> Floats:
        ladder, levels = self._ladder(), []
        for stress, broke, beside in zip(ended.stress.tolist(), ended.broke.tolist(), running.tolist(), strict=True):
            results = [result for result in zip(stress, broke, strict=True) if not math.isnan(result[0])]
            levels.append(next_rung(results, [at for at in beside if not math.isnan(at)], *ladder).level)
        return np.array(levels)

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return self.level_after(level, broke=broke) == level

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        if len(results) >= LONG_RUN_IN and len({result.failed for result in results}) == 1:
            if results[0].failed:
                alike = Plural(
                    "staircase.all_broke",
                    "The {n} specimen broke, so the fatigue limit is further from the first level than this step "
                    "was meant for.",
                    "All {n} specimens broke, so the fatigue limit is further from the first level than this step "
                    "was meant for.",
                    len(results),
                )
            else:
                alike = Plural(
                    "staircase.all_ran_out",
                    "The {n} specimen ran out, so the fatigue limit is further from the first level than this "
                    "step was meant for.",
                    "All {n} specimens ran out, so the fatigue limit is further from the first level than this "
                    "step was meant for.",
                    len(results),
                )
            return (sentences(alike, Message("staircase.take_larger_step", "A larger step would reach it sooner.")),)
        bracket = bracket_of(results)
        if bracket and not bracket.crossed:
            levels = [result.stress for result in results]
            if min(levels.count(bracket.runout), levels.count(bracket.failure)) > CERTAIN_AFTER:
                return (
                    Message(
                        "staircase.halve_step",
                        "Every specimen has run out at {runout} and broken at {failure}. More of the same cannot "
                        "narrow the limit or show its scatter: a manager should halve the step.",
                        runout=self.in_unit(bracket.runout),
                        failure=self.in_unit(bracket.failure),
                    ),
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

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        return replace(super().proposed(wishes), expected_limit=None)

    def levels_in_words(self) -> str:
        return Message(
            "procedure.levels_in_steps",
            "From {first} in steps of {step}",
            first=self.in_unit(self.first),
            step=self.in_unit(self.step or 0),
        )

    def _rehearse_in_turn(self, rig: SimulatedRig) -> None:
        rig.run(self.settable(self.first), test=0)
        for test in range(1, rig.limits.shape[1]):
            rig.run(self.levels_after(rig.log.stress[:, test - 1], rig.log.broke[:, test - 1]), test=test)
        self._rehearse_by_advice(rig, rig.log.at_dead_end())

    def reported(
        self, log: Campaigns, probability: float, confidence: float, lives: Sequence[float]
    ) -> tuple[Floats, Floats]:
        guess = Guess(
            limit=self.expected_limit or self.first,
            sd=self.expected_sd or self._first_step,
            log_scale=self.ratio is not None,
        )
        return estimators.fatigue_limit(log, guess, self.memory, probability, confidence)

    @property
    def forecast_in_arrays(self) -> bool:
        return True

    def _forecast_in_turn(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        for _ in range(tests):
            if len(bars.cycles) == bars.in_turn_from:
                bars.test(self.advise(results).stress or self.first)
                continue
            bars.test(self.levels_after(bars.stress[-1], bars.cycles[-1] < bars.limit))
