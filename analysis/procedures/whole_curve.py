"""The whole-curve procedure: each test goes where it is expected to sharpen the design curve most."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from analysis.curves.whole.curve import Curve, fit_curve, points_of
from analysis.curves.whole.next_level import Aim, Choice, best_level, useful_levels
from analysis.curves.whole.posterior import Posterior, posterior_of
from analysis.curves.whole.priors import CurveGuess
from analysis.errors import InputError, Refusal, attempt, require_positive, require_probability, require_safe_confidence
from analysis.messages import Message, Plural, sentences
from analysis.observations import Observation
from analysis.precision import LARGEST_ERROR
from analysis.procedures.adaptive import FEWEST_TO_STOP
from analysis.procedures.advice import Advice
from analysis.procedures.base import EXPECTED_LIMIT, Procedure, level_of, require_count
from analysis.simulation.futures import Specimens
from analysis.simulation.rig import SimulatedRig
from analysis.simulation.whole_curve import forecast_levels
from analysis.simulation.wishes import Wishes
from analysis.wording import exact, number, percent, with_unit

USUAL_LIVES = (1e5, 1e6)
MOST_LIVES = 10
FAR_OFF = 1.5
"""A limit that is this factor from the guess is pointed out."""


@dataclass(frozen=True, kw_only=True)
class WholeCurve(Procedure):
    """Finds the strength of one notch at `probability` and each of `lives`, with at most `specimens` bars.

    `lives` are by default 1e5, 1e6 and the run-out limit. It ends early once the lower bound at `confidence` is within
    the share `precision` of the strength at all of them. Any number of tests may be open at once.
    """

    method = "whole-curve"
    version = 2
    needs_lives = True
    label = Message("whole_curve.label", "Whole curve")
    pace = "test by test"
    usual_campaigns = 100
    most_proposed = 30  # Larger plans take too long to rehearse.

    expected_limit: float
    specimens: int = 15
    runout_cycles: float | None = 1e7
    probability: float = 0.1
    confidence: float = 0.9
    lives: Sequence[float] | None = None
    precision: float | None = None
    notches: int = 1
    draws: int = 4000
    """Of curves, for choosing a level."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(expected_limit=self.expected_limit)
        require_probability(probability=self.probability, confidence=self.confidence, precision=self.precision)
        require_count(4, specimens=self.specimens)
        require_count(notches=self.notches, draws=self.draws)
        if not self.runout_cycles:
            raise InputError(
                Message("whole_curve.needs_limit", "This plan needs a run-out limit."), field="runout_cycles"
            )
        require_safe_confidence(self.confidence)
        if self.lives is not None:
            object.__setattr__(self, "lives", tuple(sorted({float(life) for life in self.lives})) or None)
        if len(self.design_lives) > MOST_LIVES or not all(10 <= n <= self.runout_cycles for n in self.design_lives):
            raise InputError(
                Message(
                    "whole_curve.lives_range",
                    "Give at most {most} lives, from 10 cycles to the run-out limit of {limit}.",
                    most=MOST_LIVES,
                    limit=exact(self.runout_cycles),
                ),
                field="lives",
            )
        self._require_in_bounds(self.expected_limit, EXPECTED_LIMIT, "expected_limit")

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def design_lives(self) -> tuple[float, ...]:
        limit = self.runout_cycles or 0
        return tuple(self.lives or (*(life for life in USUAL_LIVES if life < limit), limit))

    @property
    def guess(self) -> CurveGuess:
        """It steers the levels. The result and its bound use only what is borrowed of it."""
        own = CurveGuess(limit=self.expected_limit, limit_spread=0.12)
        return self.memory.curve_guess(own) if self.memory else own

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        if self.specimens < FEWEST_TO_STOP:
            return (
                Message(
                    "whole_curve.few_specimens",
                    "With fewer than {fewest} specimens the design curve stays far below the results.",
                    fewest=FEWEST_TO_STOP,
                ),
            )
        return ()

    @property
    def needed_level(self) -> float:
        """It starts high, but can do with whatever range the rigs leave above the limit."""
        return self.expected_limit

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return False

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        """Its guess only steers the levels."""
        return {"at_cycles": max(self.lives) if self.lives else None}

    def curves(self, observations: Sequence[Observation]) -> Posterior:
        """The curves that the guess and these results leave open."""
        _, points = points_of(self._usable(observations), self.runout_cycles)
        return posterior_of(points, self.guess, self.runout_cycles or 0, draws=self.draws)

    def choice(self, curves: Posterior, running: Sequence[float] = ()) -> Choice:
        """The next level, without its words."""
        aim = Aim(self.design_lives, self.probability, self.runout_cycles or 0, self.notches)
        grain = self.resolution or 10 ** math.floor(math.log10(self.expected_limit / 100))
        levels = {self.settable(max(round(level / grain), 1) * grain) for level in useful_levels(curves, aim)}
        return best_level(curves, aim, np.array(sorted(levels)), running)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        best = self.choice(self.curves(observations), running)
        gain = percent(best.narrowing, 2 if best.narrowing >= 0.1 else 1)
        if best.break_chance > 0.95:
            outcome = Message(
                "whole_curve.will_break",
                "It should break after about {cycles} cycles, and on average it cuts the uncertainty by {gain}.",
                cycles=number(best.likely_cycles, 1),
                gain=gain,
            )
        else:
            outcome = Message(
                "whole_curve.may_break",
                "The chance that it breaks is {chance}, and on average it cuts the uncertainty by {gain}.",
                chance=percent(max(round(best.break_chance, 2), 0.01)),
                gain=gain,
            )
        level, life = self.in_unit(best.stress), exact(best.helped_life)
        if running:
            choice: str = Plural(
                "whole_curve.next_beside",
                "A test at {level} is expected to sharpen the design curve most, beside the {n} open run, above all "
                "at {life} cycles.",
                "A test at {level} is expected to sharpen the design curve most, beside the {n} open runs, above all "
                "at {life} cycles.",
                len(running),
                level=level,
                life=life,
            )
        else:
            choice = Message(
                "whole_curve.next",
                "A test at {level} is expected to sharpen the design curve most, above all at {life} cycles.",
                level=level,
                life=life,
            )
        reason = sentences(self._state(observations), choice, outcome)
        return Advice(best.stress, reason, warnings=self._at_bound(best))

    def _at_bound(self, best: Choice) -> tuple[str, ...]:
        lowest, highest = self.stress_range
        if best.stress >= highest and best.likely_cycles > 2 * min(self.design_lives):
            return (
                Message(
                    "whole_curve.at_highest",
                    "{highest} is the highest level that the plan allows; the short lives need a higher one.",
                    highest=self.in_unit(highest),
                ),
            )
        if best.stress <= lowest and best.break_chance > 0.9:
            return (
                Message(
                    "whole_curve.at_lowest",
                    "{lowest} is the lowest level that the plan allows; the long lives need a lower one.",
                    lowest=self.in_unit(lowest),
                ),
            )
        return ()

    def _usable(self, observations: Sequence[Observation]) -> list[Observation]:
        for result in self.counted(observations):
            level_of(result)
            if result.failed and not result.cycles:
                raise InputError(
                    Message(
                        "whole_curve.failure_without_cycles",
                        "A failure has no cycle count, and the next level depends on it.",
                    ),
                    field="cycles",
                )
        return [result for result in observations if result.applied_stress]

    def _curve(self, observations: Sequence[Observation]) -> Curve | Refusal:
        """As the result gives it."""
        guess = self.memory.result_guess() if self.memory else None
        return attempt(fit_curve, self._usable(observations), runout_cycles=self.runout_cycles, guess=guess)

    def _widest(self, observations: Sequence[Observation]) -> tuple[float, float, float] | None:
        """The life, strength and bound where the bound is furthest below, once a converged fit reaches every life."""
        curve = self._curve(observations)
        if isinstance(curve, Refusal) or any(curve.extrapolates(life) for life in self.design_lives):
            return None
        if max(curve.numerical_error(n, self.probability, self.confidence) for n in self.design_lives) > LARGEST_ERROR:
            return None
        found = [
            (
                life,
                curve.strength(life, self.probability),
                curve.strength_bound(life, self.probability, self.confidence),
            )
            for life in self.design_lives
        ]
        return min(found, key=lambda row: row[2] / row[1])

    def _precise(self, results: Sequence[Observation]) -> bool:
        widest = self._widest(results) if self.precision and len(results) >= FEWEST_TO_STOP else None
        return widest is not None and 1 - widest[2] / widest[1] <= (self.precision or 0)

    def _is_finished(self, results: Sequence[Observation]) -> bool:
        return len(results) >= self.specimens or self._precise(results)

    def _state(self, observations: Sequence[Observation]) -> str:
        results = self.counted(observations)
        if not results:
            limit = self.in_unit(self.guess.limit or self.expected_limit)
            if self.memory and self.memory.limit:
                return Message(
                    "whole_curve.borrowed_guess", "Earlier campaigns suggest a limit of {limit}.", limit=limit
                )
            return Message("whole_curve.own_guess", "The plan expects a limit of {limit}.", limit=limit)
        if len(results) < FEWEST_TO_STOP or not (widest := self._widest(observations)):
            return Plural(
                "whole_curve.rough",
                "After {n} result the curve is still rough.",
                "After {n} results the curve is still rough.",
                len(results),
            )
        life, strength, bound = widest
        return Plural(
            "whole_curve.state",
            "After {n} result the curve is least sure at {life} cycles: the {share} strength there is about "
            "{strength}, and at least {bound} with {confidence} confidence.",
            "After {n} results the curve is least sure at {life} cycles: the {share} strength there is about "
            "{strength}, and at least {bound} with {confidence} confidence.",
            len(results),
            life=exact(life),
            share=percent(self.probability),
            strength=with_unit(number(strength, 3), self.unit),
            bound=with_unit(number(bound, 3), self.unit),
            confidence=percent(self.confidence),
        )

    def _conclusion(self, results: Sequence[Observation]) -> str:
        if self.precision is None:
            ending = super()._conclusion(results)
        elif self._precise(results):
            ending = Message(
                "whole_curve.precise",
                "The wanted precision of {precision} is reached.",
                precision=percent(self.precision),
            )
        else:
            ending = Message(
                "whole_curve.not_precise",
                "All specimens are tested, but the wanted precision of {precision} is not reached.",
                precision=percent(self.precision),
            )
        return sentences(ending, self._state(results))

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        if any(o.failed and level_of(o) * FAR_OFF < self.expected_limit for o in results):
            return (
                Message(
                    "whole_curve.broke_far_below",
                    "A specimen broke far below the expected limit. Check its record, or amend the expected limit.",
                ),
            )
        if any(not o.failed and level_of(o) > self.expected_limit * FAR_OFF for o in results):
            return (
                Message(
                    "whole_curve.ran_out_far_above",
                    "A specimen ran out far above the expected limit. Check its record, or amend the expected limit.",
                ),
            )
        return ()

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        """The wished precision is in MPa, and this plan's is a share."""
        return super().proposed(replace(wishes, precision=None))

    def aimed_lives(self, wished: float) -> tuple[float, ...]:
        return self.design_lives

    def _rehearse(self, rig: SimulatedRig) -> None:
        """Without the advice's words, which cost a second fit."""
        if self.precision:
            super()._rehearse(rig)
            return
        rig.run(self.choice(self.curves([])).stress, test=0)
        for test in range(1, rig.limits.shape[1]):
            levels = [self.choice(self.curves(rig.log.observations(row))).stress for row in range(len(rig.limits))]
            rig.run(np.array(levels), test=test)

    @property
    def forecast_in_arrays(self) -> bool:
        return True

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        aim = Aim(self.design_lives, self.probability, bars.limit, bars.notches)
        forecast_levels(aim, self.settable, self.curves(results), bars, tests)
