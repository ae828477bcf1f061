"""The even steps of a staircase, read from its levels, and the places where the tests departed from them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError, NotEstimable, require_positive
from analysis.limit.trials import Floats, Trials
from analysis.messages import Message
from analysis.wording import as_given

TOLERANCE = 0.15
"""A level within this share of a step from a rung is on it: rigs round, and ratio steps give odd levels."""
LONGEST_STRIDE = 2 + 2 * TOLERANCE
"""In steps. A run-in may take double steps; a level further off belongs to another series."""


@dataclass(frozen=True)
class Ladder:
    """`spacing` is the step as a difference of S, or with `log_scale` of lg S."""

    spacing: float
    log_scale: bool = False

    @property
    def step(self) -> float | None:
        return None if self.log_scale else self.spacing

    @property
    def ratio(self) -> float | None:
        return 10**self.spacing if self.log_scale else None

    def scaled(self, stress: Floats) -> Floats:
        return np.log10(stress) if self.log_scale else stress

    def stress(self, scaled: float) -> float:
        return float(10**scaled if self.log_scale else scaled)

    def step_at(self, stress: float) -> float:
        """The size of a step near this stress, as a difference."""
        return self.spacing * math.log(10) * stress if self.log_scale else self.spacing

    def rungs(self, trials: Trials) -> Floats:
        """Each level in steps from the most used one: whole numbers in a true staircase."""
        levels, counts = np.unique(self.scaled(trials.stress), return_counts=True)
        return (self.scaled(trials.stress) - levels[counts.argmax()]) / self.spacing

    def offsets(self, trials: Trials) -> Floats:
        rungs = self.rungs(trials)
        return np.abs(rungs - np.round(rungs))

    def off_rung(self, trials: Trials) -> tuple[int, ...]:
        """The numbers, from 1, of the tests between two rungs."""
        return tuple((np.flatnonzero(self.offsets(trials) > TOLERANCE) + 1).tolist())

    def rule_breaks(self, trials: Trials) -> tuple[int, ...]:
        """The numbers, from 1, of the tests that were not one step down after a failure, or up after a run-out."""
        moves = np.diff(self.scaled(trials.stress)) / self.spacing
        return tuple((np.flatnonzero(np.abs(moves - _ways(trials)) > 2 * TOLERANCE) + 2).tolist())

    def was_followed(self, trials: Trials) -> bool:
        """Most tests kept to the up-and-down rule."""
        return len(self.rule_breaks(trials)) <= 0.4 * (len(trials) - 1)

    def is_by_level(self, trials: Trials) -> bool:
        """Each level's tests stand together, as in a table of counts, so the rows do not show the order of testing."""
        blocks = 1 + np.count_nonzero(np.diff(trials.stress))
        return blocks == len(np.unique(trials.stress)) < len(trials) and not self.was_followed(trials)

    def describes(self, trials: Trials) -> bool:
        """The rule was followed, or nearly all tests lie on the rungs of a ladder that they fill."""
        if self.was_followed(trials):
            return True
        rungs = np.unique(np.round(self.rungs(trials)))
        return len(self.off_rung(trials)) <= 0.2 * len(trials) and float(np.ptp(rungs)) < min(2 * len(rungs), 50)


def find_ladder(trials: Trials, *, step: float | None = None, ratio: float | None = None) -> Ladder:
    """The stated ladder, or the one that the levels suggest: by differences unless ratios fit clearly better."""
    require_positive(step=step, ratio=ratio)
    if step and ratio:
        raise InputError(
            Message("ladder.step_and_ratio", "Give the step either as a difference or as a ratio, not both."),
            field="step",
        )
    if ratio is not None and ratio <= 1:
        raise InputError(
            Message(
                "ladder.ratio_too_small",
                "The step ratio must be above 1, such as 1.05, not {ratio}.",
                ratio=as_given(ratio),
            ),
            field="ratio",
        )
    if step or ratio:
        return Ladder(step) if step else Ladder(math.log10(ratio or 1), log_scale=True)
    if not len(trials) or np.ptp(trials.stress) <= 1e-9 * trials.stress[0]:
        raise NotEstimable(
            Message(
                "ladder.one_level", "All tests are at one level, so there is no step. Test one step above or below it."
            )
        )
    even, geometric = _suggested(trials, log_scale=False), _suggested(trials, log_scale=True)
    return geometric if geometric.offsets(trials).mean() + 1e-6 < even.offsets(trials).mean() / 2 else even


def near_the_limit(trials: Trials) -> NDArray[np.bool_]:
    """The tests about the levels where the outcome turns, with the run-in that led there.

    The others are finite-life levels far above, or survivors far below. They say nothing about the step.
    """
    levels, inside = np.log(trials.stress), np.ones(len(trials), dtype=bool)
    if trials.stepped.any() or trials.broke.all() or not trials.broke.any() or not np.ptp(levels):
        return inside
    low, high = sorted(np.log([trials.lowest_failure, trials.highest_runout]))
    moves = np.diff(levels) * _ways(trials)
    turning = (levels >= low) & (levels <= high)
    onward = moves[turning[:-1]]
    if len(onward) < 3 or np.mean(onward > 0) < 0.7:
        distinct = np.unique(levels)
        gaps = np.diff(distinct)
        reach = max(LONGEST_STRIDE * _lower_median(gaps), high - low) * (1 + 1e-9)
        group = np.concatenate([[0], np.cumsum(gaps > reach)])[np.searchsorted(distinct, levels)]
        return np.asarray(group == group[turning][0])
    reach = LONGEST_STRIDE * _lower_median(onward[onward > 0])
    inside = (levels >= low - reach) & (levels <= high + reach)
    for row in range(int(np.argmax(turning)) - 1, -1, -1):
        if not 0 < moves[row] <= reach:
            break
        inside[row] = True
    return inside


def staircase_length(trials: Trials) -> int:
    """How many tests at the end follow the up-and-down rule with about the last step."""
    steps = np.diff(trials.stress) * _ways(trials)
    if not len(steps) or steps[-1] <= 0:
        return 0
    departures = np.flatnonzero(np.abs(steps / steps[-1] - 1) > 2 * TOLERANCE)
    return len(trials) - (int(departures[-1]) + 1 if len(departures) else 0)


def longest_staircase(trials: Trials) -> range:
    """The longest run of tests that follows the up-and-down rule with about one step, and turns at least twice.

    A finite-life series that goes down in even steps follows the rule too, but never turns.
    """
    steps, best = (np.diff(trials.stress) * _ways(trials)).tolist(), range(0)
    turns = np.concatenate([[0], np.cumsum(trials.broke[1:] != trials.broke[:-1])])
    end = len(steps)
    while end > 0:
        start, last = end, steps[end - 1]
        while start and last > 0 and abs(steps[start - 1] / last - 1) <= 2 * TOLERANCE:
            start -= 1
        if turns[end] - turns[start] >= 2 and end + 1 - start > len(best):
            best = range(start, end + 1)
        end = min(start, end - 1)
    return best


def _lower_median(values: Floats) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2])


def _ways(trials: Trials) -> Floats:
    return np.where(trials.broke[:-1], -1.0, 1.0)


def _suggested(trials: Trials, *, log_scale: bool) -> Ladder:
    levels = Ladder(1, log_scale).scaled(trials.stress)
    moves = np.diff(levels)
    # Rows in test order show the step in their moves, whatever odd level slipped in. Sorted rows show it in their gaps.
    in_order = np.mean(np.sign(moves) == _ways(trials)) >= 0.8
    gaps = np.abs(moves) if in_order else np.diff(np.unique(levels))
    gaps = np.sort(gaps[gaps > 1e-10 * np.ptp(levels)])
    ladder = Ladder(float(f"{gaps[(len(gaps) - 1) // 2]:.12g}"), log_scale)
    near = ladder.offsets(trials) <= 2 * TOLERANCE
    rungs = np.round(ladder.rungs(trials))[near]
    if np.mean(np.isclose(gaps, ladder.spacing, rtol=1e-6, atol=0)) > 0.5 or np.ptp(rungs) == 0:
        return ladder
    return Ladder(float(np.cov(rungs, levels[near])[0, 1] / np.var(rungs, ddof=1)), log_scale)
