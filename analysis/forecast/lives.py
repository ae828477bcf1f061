"""The remaining tests of one campaign, in many futures.

Each future draws one curve from those that fit the results, and then its specimens from that curve. So the futures
differ both by the scatter and by what is still unknown about the material.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import NotEstimable
from analysis.forecast.materials import likely_curves
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.observations import Observation, Outcome
from analysis.procedures import Procedure
from analysis.simulation.futures import MOST_TESTS, Specimens
from analysis.simulation.material import AssumedMaterial

ASKED_FUTURES = 39
"""Of a plan whose rule is slow. They are used in turn, and one more ends by the 36th of them in just 90 % of cases."""
NO_LIMIT = 1e12


@dataclass(frozen=True)
class OpenTest:
    """`intact` is the count that it is known to have survived."""

    stress: float | None
    intact: float = 0


@dataclass(frozen=True)
class Remaining:
    """`cycles` has a row for each future and a column for each test, the open ones first; NaN where there is none.

    From the column `in_turn_from` on, a test waits until all before it have ended. `most_open` is the plan's limit on
    the tests that run at once.
    """

    cycles: Floats
    in_turn_from: int
    most_open: int | None = None


def remaining_tests(
    plan: Procedure,
    results: Sequence[Observation],
    running: Sequence[OpenTest] = (),
    *,
    notches: int = 1,
    rehearsed: AssumedMaterial | None = None,
    futures: int,
    rng: np.random.Generator,
) -> Remaining:
    if plan.planned is None:
        raise NotEstimable(Message("forecast.endless", "Its plan has no number of specimens, so it has no end."))
    to_start = max(plan.planned - len(plan.counted(results)) - len(running), 0)
    if to_start > MOST_TESTS:
        raise NotEstimable(
            Message("forecast.too_many_tests", "More than {most} of its tests are still to come.", most=MOST_TESTS)
        )
    if not plan.cyclic:
        return Remaining(np.zeros((futures, len(running) + to_start)), len(running) + to_start)
    own = futures if plan.forecast_in_arrays else min(futures, ASKED_FUTURES)
    known = [result for result in results if result.applied_stress and result.cycles]
    known += [
        Observation(t.stress, t.intact, Outcome.SUSPENDED, notches) for t in running if t.stress and t.intact >= 1
    ]
    bars = Specimens(likely_curves(plan, known, rehearsed), plan.runout_cycles or NO_LIMIT, notches, own, rng)
    raised = plan.to_raise(results)
    survived = [(raised.stress or 1, bars.limit)] if raised else []
    bars.mounted = bars.deviates(*survived)
    for test in running:
        bars.mounted = bars.deviates(*survived, (test.stress or 1, test.intact))
        bars.test(test.stress or 1, bars.mounted, test.intact)
    bars.in_turn_from = 0 if plan.one_at_a_time(results) else len(running) + to_start
    plan.forecast(results, bars, to_start)
    cycles = np.array(bars.cycles).reshape(-1, own).T[rng.permutation(futures) % own]
    return Remaining(cycles, bars.in_turn_from, plan.most_open)
