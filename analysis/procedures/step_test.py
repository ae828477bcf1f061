"""The step test: each specimen is raised one step after every run-out, until it breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from analysis.curves import CurveGuess
from analysis.errors import InputError, NotEstimable, require_positive
from analysis.kernel.families import Floats
from analysis.limit import Guess
from analysis.messages import Message, Plural, sentences
from analysis.observations import Observation, Outcome, broke_or_survived
from analysis.procedures.advice import Advice
from analysis.procedures.base import FIRST_LEVEL, Procedure, level_of, require_count
from analysis.simulation import estimators
from analysis.simulation.futures import MOST_TESTS, Specimens
from analysis.simulation.rig import Campaigns, SimulatedRig
from analysis.simulation.wishes import Wishes, round_level

_MOST_STEPS = 200


@dataclass(frozen=True, kw_only=True)
class StepTest(Procedure):
    """Every specimen starts at `first`, below the fatigue limit, and gives one strength between its last two levels.

    Of a specimen's steps, all but the last are marked `retested`. The two guesses serve the evaluation only.
    """

    method = "step"
    label = Message("step_test.label", "Step test")
    pace = "in arrays"
    usual_specimens = 6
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
        self._require_in_bounds(self.first, FIRST_LEVEL, "first")
        if self._above(self.settable(self.first)) is None:
            raise InputError(
                Message(
                    "step_test.no_second_level", "One step above the first level is no other level that can be tested."
                ),
                field="step",
            )

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        if self.expected_limit and self.first >= self.expected_limit:
            return (
                Message(
                    "step_test.starts_high",
                    "The first level is not below the expected limit, so many specimens will break on it.",
                ),
            )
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
            if last.specimen:
                event = Message(
                    "step_test.named_ran_out",
                    "{specimen} ran out at {level}.",
                    specimen=last.specimen,
                    level=self.in_unit(level_of(last)),
                )
            else:
                event = Message(
                    "step_test.ran_out", "The specimen ran out at {level}.", level=self.in_unit(level_of(last))
                )
            action = Message(
                "step_test.raise",
                "Raise the same specimen one step, to {level}, and count its cycles from zero.",
                level=self.in_unit(level),
            )
            return Advice(level, sentences(event, action))
        level = self.settable(self.first)
        return Advice(
            level,
            Message(
                "step_test.start",
                "A new specimen starts at {level}, and is raised after each run-out.",
                level=self.in_unit(level),
            ),
        )

    def _note_on_last(self, observations: Sequence[Observation]) -> str:
        return ""

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        at_once = sum(result.failed and not result.survived_stress for result in results)
        if at_once < 2 or 2 * at_once < len(results):
            return ()
        return (
            Plural(
                "step_test.broke_at_once",
                "{n} specimen broke on the first step. Amend the plan to start lower.",
                "{n} specimens broke on the first step. Amend the plan to start lower.",
                at_once,
            ),
        )

    def _above(self, stress: float) -> float | None:
        level = self._rounded(stress + self.step)
        return level if stress < level <= self.stress_range[1] else None

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        limit, sd = wishes.material.expected_limit, wishes.material.expected_sd
        return cls(
            first=round_level(limit - 2 * sd),
            step=wishes.step,
            expected_limit=limit,
            expected_sd=sd,
            specimens=wishes.specimens,
            runout_cycles=wishes.runout_cycles,
        )

    def levels_in_words(self) -> str:
        return Message(
            "procedure.levels_in_steps",
            "From {first} in steps of {step}",
            first=self.in_unit(self.first),
            step=self.in_unit(self.step or 0),
        )

    def _rehearse(self, rig: SimulatedRig) -> None:
        """A specimen is taken to be neither harmed nor hardened by the steps that it survives."""
        log, below, earlier = rig.log, np.full(rig.limits.shape, np.nan), np.zeros(rig.limits.shape)
        rig.run(self.settable(self.first), test=slice(None))
        level = float(log.stress[0, 0])
        for _ in range(_MOST_STEPS):
            runout = Observation(level, log.runout_cycles, Outcome.RUNOUT)
            if log.broke.all() or not self.to_raise([runout]):
                break
            below[~log.broke], level = level, self.advise([runout]).stress or level
            earlier[~log.broke] += log.runout_cycles
            rig.run(np.where(log.broke, log.stress, level), test=slice(None))
        rig.log = replace(log, step_below=np.where(log.broke, below, np.nan), earlier_cycles=earlier)

    def reported(
        self, log: Campaigns, probability: float, confidence: float, lives: Sequence[float]
    ) -> tuple[Floats, Floats]:
        guess = Guess(limit=self.expected_limit or self.first, sd=self.expected_sd or self.step)
        return estimators.fatigue_limit(log, guess, self.memory, probability, confidence)

    @property
    def forecast_in_arrays(self) -> bool:
        return True

    def forecast_guess(self, *, any_broke: bool) -> CurveGuess:
        """Its first level is meant to lie about two deviations below the limit."""
        return CurveGuess(limit=self.expected_limit or self.first / 0.9, sd=self.expected_sd)

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        """Each specimen keeps its strength on every step."""

        @cache
        def above(level: float) -> float:
            ran_out = [bars.result(level, bars.limit)]
            return (self.to_raise(ran_out) and self.advise(ran_out).stress) or math.nan

        strengths = bars.mounted
        left, first = np.full(bars.futures, self.specimens - len(self.counted(results))), self.settable(self.first)
        if not bars.cycles and (level := self.advise(results).stress):
            bars.test(level, strengths)
        while bars.cycles and len(bars.cycles) < MOST_TESTS:
            levels = np.array([above(level) for level in np.nan_to_num(bars.stress[-1], nan=first).tolist()])
            fresh = (bars.cycles[-1] < bars.limit) | np.isnan(levels)
            left = left - fresh
            if (left <= 0).all():
                return
            strengths = np.where(fresh, bars.deviates(), strengths)
            bars.test(np.where(left > 0, np.where(fresh, first, levels), math.nan), strengths)
        if np.mean(left > 0) >= 0.1:  # Fewer lie beyond the 90 % end anyway.
            raise NotEstimable(
                Message(
                    "step_test.too_many_steps", "More than {most} of its steps may still be to come.", most=MOST_TESTS
                )
            )
