"""The remaining tests of one campaign, in many futures.

Each future draws one curve from those that fit the results, and then its specimens from that curve. So the futures
differ both by the scatter and by what is still unknown about the material.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.curves.whole.curve import points_of
from analysis.curves.whole.posterior import Posterior, posterior_of
from analysis.curves.whole.priors import CurveGuess
from analysis.errors import NotEstimable
from analysis.forecast import levels
from analysis.forecast.levels import MOST_TESTS
from analysis.forecast.specimens import Specimens
from analysis.kernel.families import Floats
from analysis.observations import Observation, Outcome
from analysis.procedures import (
    Adaptive,
    CurveThenStaircase,
    FullGear,
    LifeTest,
    Procedure,
    Staircase,
    StaticSeries,
    StepTest,
    WholeCurve,
)

DRAWS = 1500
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

    From the column `in_turn_from` on, a test waits until all before it have ended.
    """

    cycles: Floats
    in_turn_from: int


def remaining_tests(
    plan: Procedure,
    results: Sequence[Observation],
    running: Sequence[OpenTest] = (),
    *,
    notches: int = 1,
    futures: int,
    rng: np.random.Generator,
) -> Remaining:
    if plan.planned is None:
        raise NotEstimable("Its plan has no number of specimens, so it has no end.")
    to_start = max(plan.planned - len(plan.counted(results)) - len(running), 0)
    if to_start > MOST_TESTS:
        raise NotEstimable(f"More than {MOST_TESTS} of its tests are still to come.")
    if isinstance(plan, StaticSeries):
        return Remaining(np.zeros((futures, len(running) + to_start)), len(running) + to_start)
    quick = bool(plan.planned_levels) or isinstance(plan, Staircase | StepTest | WholeCurve)
    own = futures if quick else min(futures, ASKED_FUTURES)
    curves = _curves(plan, results, running, notches)
    bars = Specimens(curves, plan.runout_cycles or NO_LIMIT, notches, own, rng)
    raised = plan.to_raise(results) if isinstance(plan, StepTest) else None
    survived = [(raised.stress or 1, bars.limit)] if raised else []
    strengths = bars.deviates(*survived)
    for test in running:
        strengths = bars.deviates(*survived, (test.stress or 1, test.intact))
        bars.test(test.stress or 1, strengths, test.intact)
    in_turn_from = 0 if plan.one_at_a_time(results) else len(running) + to_start
    if isinstance(plan, CurveThenStaircase):
        split = plan.series_length(results)
        if not plan.one_at_a_time(results):
            in_series = max(plan.series.planned - len(plan.counted(results)) - len(running), 0)
            levels.planned_levels(plan.series, results, bars, in_series)
            in_turn_from, to_start = len(bars.cycles), to_start - in_series
        levels.staircase(plan.staircase, results[split:], bars, to_start, began_at=in_turn_from)
    elif isinstance(plan, Staircase):
        levels.staircase(plan, results, bars, to_start)
    elif isinstance(plan, Adaptive):
        levels.adaptive(plan, results, bars, to_start)
    elif isinstance(plan, StepTest):
        levels.steps(plan, results, bars, strengths)
    elif isinstance(plan, WholeCurve):
        levels.whole_curve(plan, curves, bars, to_start)
    elif plan.planned_levels:
        levels.planned_levels(plan, results, bars, to_start)
    else:
        levels.asked(plan, results, bars)
    cycles = np.array(bars.cycles).reshape(-1, own).T[rng.permutation(futures) % own]
    if isinstance(plan, LifeTest) and plan.stop == "failures":
        wanted = (plan.stop_failures or 0) - sum(result.failed for result in plan.counted(results))
        if 0 < wanted <= cycles.shape[1]:
            cycles = np.minimum(cycles, np.sort(cycles, axis=1)[:, [wanted - 1]])
    return Remaining(cycles, in_turn_from)


def _curves(plan: Procedure, results: Sequence[Observation], running: Sequence[OpenTest], notches: int) -> Posterior:
    """The model of `fit_curve`. The plan's guesses stand in where the results hold no curve yet."""
    known = [result for result in results if result.applied_stress and result.cycles]
    known += [
        Observation(t.stress, t.intact, Outcome.SUSPENDED, notches) for t in running if t.stress and t.intact >= 1
    ]
    limit = getattr(plan, "expected_limit", None) or getattr(plan, "first", None)
    if isinstance(plan, FullGear):
        limit = plan.planned_levels[1][0]  # The method puts it at the 50 % strength.
    if not limit and not any(result.failed for result in known):
        lowest = plan.planned_levels[0][0] if plan.planned_levels else getattr(plan, "lowest", None)
        limit = lowest or plan.advise([]).stress
    guess = CurveGuess(limit=limit, sd=getattr(plan, "expected_sd", None))
    guess = plan.memory.curve_guess(guess) if plan.memory else guess
    return posterior_of(points_of(known, plan.runout_cycles)[1], guess, plan.runout_cycles or 1e7, draws=DRAWS)
