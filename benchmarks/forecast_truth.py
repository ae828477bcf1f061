"""A lab in which the tests really happen, to hold the forecast against. It shares only the procedures' advice with it.

A material has a normal fatigue limit and lognormal lives above it, which is none of the fitted curves. Each plan is
asked before every test, and people are in from 8 to 16 on weekdays. Times are in hours from a Monday's midnight.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from analysis import Observation, Outcome
from analysis.procedures import Procedure, StepTest

HANDLING_HOURS = 1


@dataclass(frozen=True)
class Material:
    limit: float
    sd: float
    slope: float
    knee_cycles: float
    sd_lg: float

    @classmethod
    def near(cls, guess: float, rng: np.random.Generator) -> "Material":
        limit = guess * rng.uniform(0.88, 1.12)
        sd, slope, knee = limit * rng.uniform(0.03, 0.08), rng.uniform(5, 12), 10 ** rng.uniform(5.8, 6.5)
        return cls(limit, sd, slope, knee, rng.uniform(0.1, 0.25))

    @classmethod
    def roughly(cls, guess: float, rng: np.random.Generator) -> "Material":
        """Guessed up to a third off, and one in three has no knee before ten million cycles, as welds and aluminium."""
        near = cls.near(guess * rng.uniform(0.8, 1.2), rng)
        return replace(near, knee_cycles=1e7) if rng.random() < 1 / 3 else near

    def life(self, stress: float, strength: float, rng: np.random.Generator) -> float:
        if stress <= strength:
            return math.inf
        return math.ceil(self.knee_cycles * (stress / self.limit) ** -self.slope * 10 ** rng.normal(0, self.sd_lg))


@dataclass(frozen=True)
class Test:
    rig: int
    loaded: float
    logged: float
    result: Observation
    strength: float


@dataclass
class Order:
    plan: Procedure
    material: Material
    rigs: Sequence[int]
    tests: list[Test] = field(default_factory=list)
    complete: bool = False

    @property
    def end(self) -> float:
        return max(test.logged for test in self.tests)

    def results(self, now: float) -> list[Observation]:
        """Of a specimen that was raised, only the last step counts."""
        logged = [test.result for test in self.tests if test.logged <= now]
        raised = [earlier.specimen == later.specimen for earlier, later in pairwise(logged)]
        return [replace(result, retested=again) for result, again in zip(logged, [*raised, False], strict=False)]

    def counts(self, test: Test) -> bool:
        """Whether it is one of the planned results."""
        return test.result.failed or (test.result.outcome is Outcome.RUNOUT and not isinstance(self.plan, StepTest))

    def open_tests(self, now: float) -> list[Test]:
        return [test for test in self.tests if test.loaded <= now < test.logged]

    def next_level(self, now: float) -> float | None:
        results, running = self.results(now), [test.result.stress or 0 for test in self.open_tests(now)]
        if self.complete or (running and self.plan.one_at_a_time(results)):
            return None
        advice = self.plan.advise(results, running)
        self.complete = advice.complete
        return advice.stress


def next_attended(time: float) -> float:
    while not (time // 24 % 7 < 5 and 8 <= time % 24 < 16):
        time = math.floor(time) + 1
    return time


def work_through(orders: Sequence[Order], speeds: Sequence[float], invalid: float, rng: np.random.Generator) -> None:
    """Fills in each order's tests. A free rig goes to the first order that has a test for it."""
    now, free_at = next_attended(0), [0.0] * len(speeds)
    while now < math.inf:
        for order in orders:
            for rig in (rig for rig in order.rigs if free_at[rig] <= now):
                if level := order.next_level(now):
                    result, strength = _tested(order, level, invalid, rng)
                    free_at[rig] = next_attended(now + HANDLING_HOURS + (result.cycles or 0) / speeds[rig])
                    order.tests.append(Test(rig, now, free_at[rig], result, strength))
        now = min((time for time in free_at if time > now), default=math.inf)


def _tested(order: Order, level: float, invalid: float, rng: np.random.Generator) -> tuple[Observation, float]:
    material, limit = order.material, order.plan.runout_cycles or math.inf
    specimen, strength, survived = str(len(order.tests)), rng.normal(material.limit, material.sd), None
    if isinstance(order.plan, StepTest) and order.tests and order.tests[-1].result.outcome is Outcome.RUNOUT:
        last = order.tests[-1]
        specimen, strength, survived = last.result.specimen, last.strength, last.result.stress
    cycles = min(material.life(level, strength, rng), limit)
    if rng.random() < invalid:
        return Observation(level, math.ceil(cycles * rng.random()), Outcome.INVALID, specimen=specimen), strength
    if cycles < limit:
        return Observation(level, cycles, Outcome.FAILURE, specimen=specimen, survived_stress=survived), strength
    return Observation(level, cycles, Outcome.RUNOUT, specimen=specimen), strength
