"""Each plan's levels, in all futures at once. Every function here adds the plan's remaining tests to `bars`."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from analysis.curves.whole.next_level import CLASSES, CURVES, Aim, class_chances, useful_levels, wanted_strengths
from analysis.curves.whole.posterior import Posterior, quantiles
from analysis.errors import NotEstimable
from analysis.forecast.specimens import Specimens
from analysis.kernel.families import Floats
from analysis.limit.trials import Trials
from analysis.observations import Observation
from analysis.procedures import Adaptive, Procedure, Staircase, StandardGear, StepTest, WholeCurve
from analysis.procedures.bracket import Bracket

MOST_TESTS = 500


def staircase(plan: Staircase, results: Sequence[Observation], bars: Specimens, tests: int, began_at: int = 0) -> None:
    for _ in range(tests):
        if len(bars.cycles) == began_at:
            bars.test(plan.advise(results).stress or plan.first)
            continue
        bars.test(plan.levels_after(bars.stress[-1], bars.cycles[-1] < bars.limit))


def adaptive(plan: Adaptive, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
    known = Trials.of(plan.counted(results), measured=True)

    def so_far(past: np.ndarray, simulated: Sequence[np.ndarray]) -> np.ndarray:
        return np.column_stack([np.tile(past, (bars.futures, 1)), *simulated])

    going = np.ones(bars.futures, dtype=bool)
    for _ in range(tests):
        stress, cycles = so_far(known.stress, bars.stress), so_far(known.cycles, bars.cycles)
        broke = so_far(known.broke, [own < bars.limit for own in bars.cycles])
        going[going] = ~plan.precise_enough(stress[going], broke[going], cycles[going])
        if not going.any():
            return
        levels = np.full(bars.futures, math.nan)
        levels[going] = plan.next_levels(stress[going], broke[going], cycles[going])
        last = stress[:, -1] if stress.size else plan.expected_limit  # It is repeated where the rule finds no level.
        bars.test(np.where(going & np.isnan(levels), last, levels))


def steps(plan: StepTest, results: Sequence[Observation], bars: Specimens, strengths: Floats) -> None:
    """`strengths` are the deviates of the specimen that is on the rig, or next. Each keeps its own on every step."""

    @cache
    def above(level: float) -> float:
        ran_out = [bars.result(level, bars.limit)]
        return (plan.to_raise(ran_out) and plan.advise(ran_out).stress) or math.nan

    left, first = np.full(bars.futures, plan.specimens - len(plan.counted(results))), plan.settable(plan.first)
    if not bars.cycles and (level := plan.advise(results).stress):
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
        raise NotEstimable(f"More than {MOST_TESTS} of its steps may still be to come.")


def whole_curve(plan: WholeCurve, curves: Posterior, bars: Specimens, tests: int) -> None:
    """The plan's criterion, without its new fit after every result: each future only weighs today's curves anew."""
    few, last = curves.thinned(CURVES), math.log10(bars.limit)
    aim = Aim(plan.design_lives, plan.probability, bars.limit, bars.notches)
    wanted, useful = wanted_strengths(few, aim), useful_levels(few, aim)
    later = 10 ** quantiles(wanted[-1], few.weights, np.geomspace(0.01, 0.25, 4))  # Useful where the limit is low.
    levels = np.unique([plan.settable(level) for level in (*useful, *later)])
    edges = np.linspace(math.log10(min(plan.design_lives)) - 1, last, CLASSES - 1)

    def chances_at(stress: Floats) -> Floats:
        return np.maximum(class_chances(few, np.log10(stress), edges, bars.notches), 1e-9)

    def outcome(cycles: Floats) -> np.ndarray:
        return np.where(cycles < bars.limit, np.searchsorted(edges, np.log10(cycles)), CLASSES - 1)

    chances, weights = chances_at(levels), np.tile(few.weights, (bars.futures, 1))
    table = chances.reshape(-1, len(few.weights)).T
    for stress, cycles in zip(bars.stress, bars.cycles, strict=True):
        weights *= chances_at(stress[:1])[0, outcome(cycles)]
    for _ in range(tests):
        weights = weights / weights.sum(axis=1, keepdims=True) + 1e-30
        moments = (weights * (wanted[:, None] - (wanted @ weights.T)[:, :, None])) @ table
        gains = ((moments**2).sum(axis=0) / (weights @ table + 1e-4)).reshape(bars.futures, -1, CLASSES).sum(axis=2)
        best = gains.argmax(axis=1)
        bars.test(levels[best])
        weights *= chances[best, outcome(bars.cycles[-1])]


def planned_levels(plan: Procedure, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
    history = [*results, *(bars.result(float(level[0]), bars.limit / 2) for level in bars.stress)]
    for _ in range(tests):
        level = plan.advise(history).stress or plan.planned_levels[0][0]
        history.append(bars.result(level, bars.limit / 2))
        bars.test(level)


def asked(plan: Procedure, results: Sequence[Observation], bars: Specimens) -> None:
    """Any plan, by its own advice before every test."""
    if isinstance(plan, StandardGear):
        plan = _QuickGear(**vars(plan))
    logs, seen = [list(results) for _ in range(bars.futures)], 0
    while len(bars.cycles) < MOST_TESTS:
        for levels, lives in zip(bars.stress[seen:], bars.cycles[seen:], strict=True):
            for log, level, cycles in zip(logs, levels.tolist(), lives.tolist(), strict=True):
                log += [] if math.isnan(level) else [bars.result(level, cycles)]
        seen, advised = len(bars.cycles), np.array([plan.advise(log).stress or math.nan for log in logs])
        if np.isnan(advised).all():
            return
        bars.test(advised)


class _QuickGear(StandardGear):
    """The bracket's middle stands in for the estimated strength, which takes thirty times as long as all the rest."""

    def _narrow(self, results: Sequence[Observation], bracket: Bracket) -> tuple[float, str]:
        return bracket.middle, ""

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        return ()
