"""How a procedure is rehearsed and forecast.

All of it works through `advise` alone. A procedure overrides a part to be quicker, or where it finds something other
than a strength on the S-N curve.
"""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import partial
from typing import ClassVar, Literal, Self

import numpy as np

from analysis.curves import CurveGuess, fit_curve
from analysis.curves.whole.curve import Curve
from analysis.errors import InputError
from analysis.kernel.families import Floats
from analysis.memory import Memory
from analysis.messages import Message
from analysis.observations import Observation, Outcome
from analysis.procedures.advice import Advice
from analysis.simulation import estimators
from analysis.simulation.futures import MOST_TESTS, Specimens
from analysis.simulation.material import AssumedMaterial, Truth
from analysis.simulation.rig import Campaigns, SimulatedRig
from analysis.simulation.wishes import Wishes

LONGEST_FINITE_LIFE = 1e6
"""What the lowest level of a series is usually meant to give, unless its run-out limit is far beyond."""


class Simulated(ABC):
    """The part of `Procedure` that planning and the forecast use."""

    pace: ClassVar[Literal["in arrays", "one by one", "test by test"]] = "one by one"
    """How its rehearsed campaigns are worked out, from the quickest way to the slowest."""
    usual_specimens: ClassVar[int] = 15
    usual_campaigns: ClassVar[int] = 1000
    most_proposed: ClassVar[int] = 200
    """The search for the fewest specimens goes no further."""
    finds_life: ClassVar[bool] = False
    """Whether its result is a life, which is scored as lg N, and no level."""
    finite_life: ClassVar[bool] = False
    """Whether its strength belongs to a life that the planner chooses, and not to the run-out limit."""
    median_only: ClassVar[str] = ""
    """Where it finds the 50 % strength whatever is asked for, a sentence that says so."""
    one_notch_only: ClassVar[str] = ""
    """Where it cannot be rehearsed with several notches, a sentence that says so."""
    guesses_material: ClassVar[bool] = True
    """Whether its levels are chosen from an expected curve, which the forecast then starts from."""

    runout_cycles: float | None
    memory: Memory | None

    @abstractmethod
    def advise(self, observations: Sequence[Observation], running: Sequence[float] = ()) -> Advice: ...

    @property
    @abstractmethod
    def planned_levels(self) -> tuple[tuple[float, int], ...]: ...

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        """A sensible plan. By default each setting is the wish or the guess of its name, and `first` is the limit."""
        offered = vars(wishes) | vars(wishes.material) | {"first": wishes.material.expected_limit}
        settings = inspect.signature(cls).parameters
        taken = {name: offered[name] for name in settings if offered.get(name) is not None}
        for name, setting in settings.items():
            if name not in taken and setting.default is setting.empty:
                raise InputError(
                    Message(
                        "rehearsal.no_proposal",
                        "A rehearsal cannot propose this method's setting {setting}.",
                        setting=repr(name),
                    ),
                    field="methods",
                )
        return cls(**taken)

    def aimed_probability(self, wished: float | None) -> float:
        return 0.5 if self.median_only else wished or getattr(self, "probability", 0.1)

    def aimed_cycles(self, wished: float) -> float:
        return wished if self.finite_life else self.runout_cycles or math.inf

    def aimed_lives(self, wished: float) -> tuple[float, ...]:
        """The lives at which it is scored: several, where it is to find the whole curve."""
        return (self.aimed_cycles(wished),)

    def require_reachable(self, material: AssumedMaterial, probability: float) -> None:  # noqa: B027
        """Refuse to rehearse it for a value that this material does not have."""

    def true_values(self, truth: Truth, probability: float, lives: Sequence[float]) -> Floats:
        """What each campaign should report."""
        strengths = [truth.strength(probability, cycles) for cycles in lives]
        return np.column_stack(strengths) if strengths[1:] else strengths[0]

    def reported(
        self, log: Campaigns, probability: float, confidence: float, lives: Sequence[float]
    ) -> tuple[Floats, Floats]:
        """Each campaign's estimate and lower bound; NaN where it is not estimable."""
        return estimators.one_by_one(
            log, lives, partial(self._estimate, probability=probability, confidence=confidence)
        )

    def _estimate(
        self, results: list[Observation], cycles: float, probability: float, confidence: float
    ) -> tuple[float, float]:
        curve = self._fitted_curve(results)
        return curve.strength(cycles, probability), curve.strength_bound(cycles, probability, confidence)

    def _fitted_curve(self, results: list[Observation]) -> Curve:
        guess = self.memory.result_guess() if self.memory else None
        return fit_curve(results, runout_cycles=self.runout_cycles, guess=guess, draws=estimators.DRAWS)

    def simulate(self, truth: Truth, deviates: Floats, notches: int = 1) -> Campaigns:
        """Run the plan once for each row of `deviates`, which place each specimen's limit in the material's scatter."""
        if self.runout_cycles is None:
            raise InputError(
                Message("rehearsal.needs_limit", "A rehearsal needs the plan's run-out limit."), field="runout_cycles"
            )
        rig = SimulatedRig(truth, deviates, self.runout_cycles, notches)
        self._rehearse(rig)
        return rig.log

    def _rehearse(self, rig: SimulatedRig) -> None:
        self._rehearse_by_advice(rig, range(len(rig.limits)))

    def _rehearse_by_advice(self, rig: SimulatedRig, campaigns: Iterable[int]) -> None:
        """Run these campaigns from their start, asking the plan before every test."""
        for campaign in campaigns:
            rig.log.stress[campaign], rig.log.cycles[campaign], rig.log.broke[campaign] = np.nan, 0, False
            history: list[Observation] = []
            for test in range(rig.limits.shape[1]):
                if (level := self.advise(history).stress) is None:
                    break
                rig.run(level, test=test, campaigns=np.array([campaign]))
                history.append(rig.log.observation(campaign, test))

    def _rehearse_in_order(self, rig: SimulatedRig, usual: Outcome) -> None:
        """Where the levels do not depend on the outcomes, one dry run gives the order for all campaigns."""
        dry_run: list[Observation] = []
        while (level := self.advise(dry_run).stress) is not None:
            dry_run.append(Observation(level, self.runout_cycles, usual))
        rig.run(np.array([test.stress for test in dry_run]), test=slice(None))

    @property
    def forecast_in_arrays(self) -> bool:
        """Whether `forecast` is quick enough for every future to be one of its own."""
        return bool(self.planned_levels)

    @property
    def guessed_life(self) -> float | None:
        """The life at which `forecast_guess` gives the strength; None where that is a fatigue limit."""
        if hasattr(self, "expected_limit") or hasattr(self, "first"):
            return None
        return max(LONGEST_FINITE_LIFE, (self.runout_cycles or 0) / 10)

    def forecast_guess(self, *, any_broke: bool) -> CurveGuess:
        """It stands in where the results hold no curve yet."""
        limit = getattr(self, "expected_limit", None) or getattr(self, "first", None)
        if not limit and not any_broke:
            limit = self.planned_levels[0][0] if self.planned_levels else self.advise([]).stress
        return CurveGuess(limit=limit, sd=getattr(self, "expected_sd", None))

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        """Add the remaining tests to `bars`, which hold the open ones. The plan has `tests` specimens left to start."""
        if self.planned_levels:
            self._forecast_in_order(results, bars, tests)
        else:
            self._forecast_by_advice(results, bars)

    def _forecast_in_order(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        history = [*results, *(bars.result(float(level[0]), bars.limit / 2) for level in bars.stress)]
        for _ in range(tests):
            level = self.advise(history).stress or self.planned_levels[0][0]
            history.append(bars.result(level, bars.limit / 2))
            bars.test(level)

    def _forecast_by_advice(self, results: Sequence[Observation], bars: Specimens) -> None:
        logs, seen = [list(results) for _ in range(bars.futures)], 0
        while len(bars.cycles) < MOST_TESTS:
            for levels, lives in zip(bars.stress[seen:], bars.cycles[seen:], strict=True):
                for log, level, cycles in zip(logs, levels.tolist(), lives.tolist(), strict=True):
                    log += [] if math.isnan(level) else [bars.result(level, cycles)]
            seen, advised = len(bars.cycles), np.array([self.advise(log).stress or math.nan for log in logs])
            if np.isnan(advised).all():
                return
            bars.test(advised)
