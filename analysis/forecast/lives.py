"""The remaining tests of one campaign, in many futures.

Each future draws one curve from those that fit the results, and then its specimens from that curve. So the futures
differ both by the scatter and by what is still unknown about the material.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from analysis.curves.whole.curve import points_of
from analysis.curves.whole.points import log_survivals
from analysis.curves.whole.posterior import Posterior, posterior_of
from analysis.curves.whole.priors import CurveGuess
from analysis.curves.whole.shapes import LAWS, z_of
from analysis.errors import NotEstimable
from analysis.kernel.families import Floats, standard_spread
from analysis.observations import Observation, Outcome
from analysis.procedures import (
    Adaptive,
    CurveThenStaircase,
    LifeTest,
    Procedure,
    Staircase,
    StaticSeries,
    StepTest,
    WholeCurve,
)

DRAWS = 1500
ASKED_FUTURES = 25
"""A plan that can only be asked one test at a time is run this often, and its futures are then used in turn."""
MOST_TESTS = 500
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


class _Specimens:
    """Tests one more specimen in every future, and keeps the log."""

    def __init__(self, curves: Posterior, limit: float, notches: int, futures: int, rng: np.random.Generator) -> None:
        drawn = rng.choice(len(curves.weights), futures, p=curves.weights)
        self.shapes, self.law = curves.shapes.take(drawn), curves.law[drawn]
        self.limit, self.notches, self.futures, self.rng = limit, notches, futures, rng
        self.stress: list[Floats] = []
        self.cycles: list[Floats] = []

    def deviates(self, log_survived: Floats | float = 0.0) -> Floats:
        """Of each bar's weakest notch, among those that survive so much."""
        hazard = np.clip(self.rng.exponential(size=self.futures) / self.notches - log_survived, 1e-12, 500)
        weibull = (np.log(hazard) + np.euler_gamma) / standard_spread("weibull")
        return np.asarray(np.choose(self.law, [-ndtri(np.exp(-hazard)), weibull]))

    def test(self, stress: Floats | float, intact: float = 0) -> None:
        levels = np.broadcast_to(stress, self.futures).astype(float)
        lg_stress, survived = np.log10(np.nan_to_num(levels, nan=1)), np.zeros(self.futures)
        if intact >= 1:
            survived = np.choose(self.law, log_survivals(self.shapes.z(lg_stress, math.log10(intact))[0]))
        cycles = self.ended_at(self.shapes.lg_life(lg_stress, self.deviates(survived)))
        self.stress.append(levels)
        self.cycles.append(np.where(np.isnan(levels), np.nan, np.maximum(cycles, min(intact, self.limit))))

    def ended_at(self, lg_life: Floats) -> Floats:
        return np.asarray(np.minimum(np.ceil(10 ** np.clip(np.nan_to_num(lg_life, nan=15), 0, 15)), self.limit))

    def result(self, stress: float, cycles: float) -> Observation:
        return Observation(stress, cycles, Outcome.FAILURE if cycles < self.limit else Outcome.RUNOUT, self.notches)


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
    bars = _Specimens(_curves(plan, results, running, notches), plan.runout_cycles or NO_LIMIT, notches, futures, rng)
    for test in running:
        bars.test(test.stress or 1, test.intact)
    in_turn_from = 0 if plan.one_at_a_time(results) else len(running) + to_start
    if isinstance(plan, CurveThenStaircase):
        split = plan.series_length(results)
        if not plan.one_at_a_time(results):
            in_series = max(plan.series.planned - len(plan.counted(results)) - len(running), 0)
            _planned_levels(plan.series, results, bars, in_series)
            in_turn_from, to_start = len(bars.cycles), to_start - in_series
        _staircase(plan.staircase, results[split:], bars, to_start, began_at=in_turn_from)
    elif isinstance(plan, Staircase):
        _staircase(plan, results, bars, to_start)
    elif isinstance(plan, Adaptive):
        _adaptive(plan, results, bars, to_start)
    elif isinstance(plan, WholeCurve):
        _whole_curve(plan, bars, to_start)
    elif plan.planned_levels:
        _planned_levels(plan, results, bars, to_start)
    else:
        asked = _asked(plan, results, bars)
        return Remaining(asked, in_turn_from and asked.shape[1])
    cycles = np.array(bars.cycles).reshape(-1, futures).T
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
    if not limit and not any(result.failed for result in known):
        limit = plan.planned_levels[0][0] if plan.planned_levels else plan.advise([]).stress
    guess = CurveGuess(limit=limit, sd=getattr(plan, "expected_sd", None))
    guess = plan.memory.curve_guess(guess) if plan.memory else guess
    return posterior_of(points_of(known, plan.runout_cycles)[1], guess, plan.runout_cycles or 1e7, draws=DRAWS)


def _staircase(
    plan: Staircase, results: Sequence[Observation], bars: _Specimens, tests: int, began_at: int = 0
) -> None:
    for _ in range(tests):
        if len(bars.cycles) == began_at:
            bars.test(plan.advise(results).stress or plan.first)
            continue
        rungs, rung = np.unique(bars.stress[-1], return_inverse=True)
        moves = np.array([[plan.level_after(at, broke=broke) for broke in (False, True)] for at in rungs.tolist()])
        bars.test(moves[rung, (bars.cycles[-1] < bars.limit).astype(int)])


def _adaptive(plan: Adaptive, results: Sequence[Observation], bars: _Specimens, tests: int) -> None:
    """Its rule is too slow to ask thousands of times. A walk stands in, whose steps balance where the share that breaks
    lies midway between the wanted probability and one half. It never ends early.
    """
    share = (plan.probability + 0.5) / 2
    for _ in range(tests):
        if bars.stress:
            move = share - (bars.cycles[-1] < bars.limit)
            levels = bars.stress[-1] * np.exp(2 * move * plan.expected_sd / plan.expected_limit)
            bars.test(np.clip(levels, *plan.stress_range))
        else:
            bars.test(plan.advise(results).stress or plan.expected_limit)


def _whole_curve(plan: WholeCurve, bars: _Specimens, tests: int) -> None:
    """For the same reason, its tests aim at the design lives in turn, and miss by less as results come in."""
    z = np.array([z_of(law, plan.probability) for law in LAWS])[bars.law]
    aims = np.array([bars.shapes.lg_strength(math.log10(life), z) for life in plan.design_lives])
    first = bars.rng.integers(len(aims), size=bars.futures)
    for test in range(tests):
        turn = (first + test) % len(aims)
        own, expected = aims[turn, np.arange(bars.futures)], np.median(aims, axis=1)[turn]
        bars.test(np.clip(10 ** (own + (expected - own) / (test + 1)), *plan.stress_range))


def _planned_levels(plan: Procedure, results: Sequence[Observation], bars: _Specimens, tests: int) -> None:
    history = [*results, *(bars.result(float(level[0]), bars.limit / 2) for level in bars.stress)]
    for _ in range(tests):
        level = plan.advise(history).stress or plan.planned_levels[0][0]
        history.append(bars.result(level, bars.limit / 2))
        bars.test(level)


def _asked(plan: Procedure, results: Sequence[Observation], bars: _Specimens) -> Floats:
    """Any plan, by its own advice before every test."""
    rows, deviates = [], [bars.deviates() for _ in range(plan.planned or 1)]
    for future in range(min(ASKED_FUTURES, bars.futures)):
        curve, history = bars.shapes.take(slice(future, future + 1)), list(results)
        row = [float(cycles[future]) for cycles in bars.cycles]
        history += [bars.result(float(level[future]), cycles) for level, cycles in zip(bars.stress, row, strict=True)]
        while len(row) < MOST_TESTS and (level := plan.advise(history).stress):
            z = deviates[len(plan.counted(history)) % len(deviates)][future]
            if isinstance(plan, StepTest) and plan.to_raise(history):
                history[-1] = replace(history[-1], retested=True)
            row.append(float(bars.ended_at(curve.lg_life(math.log10(level), z))[0]))
            history.append(bars.result(level, row[-1]))
        rows.append(row)
    width = max(map(len, rows))
    table = np.array([row + [math.nan] * (width - len(row)) for row in rows]).reshape(len(rows), width)
    return np.asarray(table[np.arange(bars.futures) % len(rows)])
