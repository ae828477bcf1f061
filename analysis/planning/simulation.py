"""Many campaigns of one plan, run against an assumed material. The levels come from the live procedures' own code."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr, ndtri_exp

from analysis.errors import InputError
from analysis.observations import Observation, Outcome
from analysis.planning.material import Floats, Truth
from analysis.procedures import (
    Adaptive,
    CurveThenStaircase,
    FixedLevels,
    FullGear,
    LifeTest,
    Procedure,
    Staircase,
    StaticSeries,
    StepTest,
    WholeCurve,
)
from analysis.procedures.base import CERTAIN_AFTER

MOST_STEPS = 200


@dataclass(frozen=True)
class Campaigns:
    """A row for each campaign and a column for each test. After a campaign's end the stress is NaN."""

    stress: Floats
    cycles: Floats
    broke: NDArray[np.bool_]
    runout_cycles: float
    notches: int = 1
    step_below: Floats | None = None
    """Of step tests: the level that each specimen survived before it broke, else NaN."""
    earlier_cycles: Floats | float = 0
    """Run on those lower steps."""

    @property
    def tested(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.stress)

    def observations(self, campaign: int) -> list[Observation]:
        """One campaign as its operator would have logged it."""
        tests = np.flatnonzero(~np.isnan(self.stress[campaign]))
        return [self.observation(campaign, int(test)) for test in tests]

    def observation(self, campaign: int, test: int) -> Observation:
        cycles = float(self.cycles[campaign, test])
        intact = Outcome.RUNOUT if cycles >= self.runout_cycles else Outcome.SUSPENDED
        outcome = Outcome.FAILURE if self.broke[campaign, test] else intact
        below = None if self.step_below is None else float(np.nan_to_num(self.step_below[campaign, test])) or None
        return Observation(
            float(self.stress[campaign, test]), cycles or None, outcome, self.notches, survived_stress=below
        )


class _Rig:
    """Tests the specimens, whose fatigue limits only it knows, and keeps the log."""

    def __init__(self, truth: Truth, deviates: Floats, runout_cycles: float, notches: int) -> None:
        # A bar is as strong as its weakest notch, whose deviate follows from the bar's own place among bars.
        weakest = -ndtri_exp(log_ndtr(-deviates) / notches) if notches > 1 else deviates
        self.truth, self.limits = truth, truth.limits(weakest)
        shape = deviates.shape
        self.log = Campaigns(
            np.full(shape, np.nan), np.zeros(shape), np.zeros(shape, dtype=bool), runout_cycles, notches
        )

    def run(self, stress: ArrayLike, *, test: int | slice, campaigns: NDArray[np.intp] | slice = slice(None)) -> None:
        at = campaigns, test
        lives = self.truth.lives(stress, self.limits[at])
        self.log.stress[at] = stress
        self.log.cycles[at] = np.minimum(lives, self.log.runout_cycles)
        self.log.broke[at] = lives <= self.log.runout_cycles


def simulate(plan: Procedure, truth: Truth, deviates: Floats, notches: int = 1) -> Campaigns:
    """Run the plan once for each row of `deviates`, which place each specimen's limit in the material's scatter."""
    if isinstance(plan, StaticSeries):
        return Campaigns(truth.limits(deviates), np.zeros(deviates.shape), np.ones(deviates.shape, bool), math.inf)
    if isinstance(plan, CurveThenStaircase):
        return _one_after_the_other(plan, truth, deviates, notches)
    if plan.runout_cycles is None:
        raise InputError("A rehearsal needs the plan's run-out limit.", field="runout_cycles")
    rig = _Rig(truth, deviates, plan.runout_cycles, notches)
    match plan:
        case Staircase():
            _staircase(plan, rig)
            _one_by_one(plan, rig, _at_dead_end(rig.log))
        case Adaptive():
            _adaptive(plan, rig)
            _one_by_one(plan, rig, _at_dead_end(rig.log))
        case StepTest():
            return _steps(plan, rig)
        case WholeCurve() if not plan.precision:
            _whole_curve(plan, rig)
        case FixedLevels() | FullGear() | LifeTest():
            _planned_levels(plan, rig)
        case _:
            _one_by_one(plan, rig, range(len(deviates)))
    return rig.log


def _one_after_the_other(plan: CurveThenStaircase, truth: Truth, deviates: Floats, notches: int) -> Campaigns:
    series = simulate(plan.series, truth, deviates[:, : plan.series.planned], notches)
    stairs = simulate(plan.staircase, truth, deviates[:, plan.series.planned :], notches)
    stopped = ~series.tested.all(axis=1)
    stairs.stress[stopped], stairs.cycles[stopped], stairs.broke[stopped] = np.nan, 0, False
    columns = {name: np.hstack([vars(series)[name], vars(stairs)[name]]) for name in ("stress", "cycles", "broke")}
    return Campaigns(**columns, runout_cycles=series.runout_cycles, notches=notches)


def _at_dead_end(log: Campaigns) -> NDArray[np.intp]:
    """The campaigns that stayed at one level while all their outcomes were alike, which a plan may end early."""
    alike = np.cumprod(log.broke == log.broke[:, :1], axis=1)[:, 1:]
    return np.flatnonzero((alike * (log.stress[:, 1:] == log.stress[:, :-1])).any(axis=1))


def _staircase(plan: Staircase, rig: _Rig) -> None:
    rig.run(plan.settable(plan.first), test=0)
    for test in range(1, rig.limits.shape[1]):
        rig.run(plan.levels_after(rig.log.stress[:, test - 1], rig.log.broke[:, test - 1]), test=test)


def _adaptive(plan: Adaptive, rig: _Rig) -> None:
    going = np.arange(len(rig.limits))
    for test in range(rig.limits.shape[1]):
        so_far = [column[going, :test] for column in (rig.log.stress, rig.log.broke, rig.log.cycles)]
        go_on = ~plan.precise_enough(*so_far)
        if not go_on.any():
            return
        going = going[go_on]
        levels = plan.next_levels(*(column[go_on] for column in so_far))
        for lost in np.flatnonzero(np.isnan(levels)):
            levels[lost] = plan.advise(rig.log.observations(going[lost])).stress
        rig.run(levels, test=test, campaigns=going)


def _steps(plan: StepTest, rig: _Rig) -> Campaigns:
    """A specimen is taken to be neither harmed nor hardened by the steps that it survives."""
    log, below, earlier = rig.log, np.full(rig.limits.shape, np.nan), np.zeros(rig.limits.shape)
    rig.run(plan.settable(plan.first), test=slice(None))
    level = float(log.stress[0, 0])
    for _ in range(MOST_STEPS):
        runout = Observation(level, log.runout_cycles, Outcome.RUNOUT)
        if log.broke.all() or not plan.to_raise([runout]):
            break
        below[~log.broke], level = level, plan.advise([runout]).stress or level
        earlier[~log.broke] += log.runout_cycles
        rig.run(np.where(log.broke, log.stress, level), test=slice(None))
    return replace(log, step_below=np.where(log.broke, below, np.nan), earlier_cycles=earlier)


def _whole_curve(plan: WholeCurve, rig: _Rig) -> None:
    """Without the advice's words, which cost a second fit."""
    rig.run(plan.choice(plan.curves([])).stress, test=0)
    for test in range(1, rig.limits.shape[1]):
        levels = [plan.choice(plan.curves(rig.log.observations(row))).stress for row in range(len(rig.limits))]
        rig.run(np.array(levels), test=test)


def _one_by_one(plan: Procedure, rig: _Rig, campaigns: Iterable[int]) -> None:
    """Run these campaigns from their start, asking the plan before every test."""
    for campaign in campaigns:
        rig.log.stress[campaign], rig.log.cycles[campaign], rig.log.broke[campaign] = np.nan, 0, False
        history: list[Observation] = []
        for test in range(rig.limits.shape[1]):
            if (level := plan.advise(history).stress) is None:
                break
            rig.run(level, test=test, campaigns=np.array([campaign]))
            history.append(rig.log.observation(campaign, test))


def _planned_levels(plan: FixedLevels | FullGear | LifeTest, rig: _Rig) -> None:
    # These plans' levels do not depend on the outcomes, so one dry run gives the order for all campaigns.
    usual = Outcome.FAILURE if isinstance(plan, FixedLevels) else Outcome.RUNOUT
    dry_run: list[Observation] = []
    while (level := plan.advise(dry_run).stress) is not None:
        dry_run.append(Observation(level, plan.runout_cycles, usual))
    rig.run(np.array([test.stress for test in dry_run]), test=slice(None))
    if isinstance(plan, FixedLevels):  # But so many run-outs can make it leave a level.
        _one_by_one(plan, rig, np.flatnonzero((~rig.log.broke).sum(axis=1) >= CERTAIN_AFTER))
    if isinstance(plan, LifeTest) and plan.stop == "failures" and plan.stop_failures:
        log = rig.log
        end = np.sort(log.cycles, axis=1)[:, [plan.stop_failures - 1]]
        log.broke[log.cycles > end] = False
        np.minimum(log.cycles, end, out=log.cycles)
