"""Many S-N series of one length, as arrays with a row for each series and a column for each test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from campaigns.superseded.rules_1.analysis.kernel.families import Floats
from campaigns.superseded.rules_1.analysis.kernel.lives import Lives
from campaigns.superseded.rules_1.analysis.kernel.newton import Flags, Index
from campaigns.superseded.rules_1.analysis.kernel.regression import BatchFit, fit_batch

T = TypeVar("T")

MARGIN = 1.02
"""A median strength within this ratio of the tested stresses counts as inside them."""


@dataclass(frozen=True)
class SeriesBatch:
    """Each series is sorted as `Lives` are. A test that is set aside keeps its place, and weighs nothing."""

    level: Floats
    stress: Floats
    cycles: Floats
    notches: Floats
    failed: Flags
    ran_out: Flags
    used: Flags
    """False for a test that is set aside, which then has neither `failed` nor `ran_out`."""

    @classmethod
    def of(cls, lives: Lives) -> "SeriesBatch":
        """The batch of one."""
        numbers = np.array([[lives.level], [lives.stress], [lives.cycles], [lives.notches]])
        flags = np.array([[lives.failed], [lives.ran_out], [np.ones(len(lives))]], dtype=bool)
        return cls(*numbers, *flags)

    @classmethod
    def of_plain_tests(cls, stress: Floats, cycles: Floats, broke: Flags) -> "SeriesBatch":
        """From bars with one notch, in any order, that either broke or ran out."""
        order = np.lexsort((broke, cycles, stress))
        stress, cycles = np.take_along_axis(stress, order, 1), np.take_along_axis(cycles, order, 1)
        broke = np.take_along_axis(broke, order, 1)
        return cls(stress, stress, cycles, np.ones(stress.shape), broke, ~broke, np.ones_like(broke))

    def __len__(self) -> int:
        return len(self.level)

    def take(self, sets: Index) -> "SeriesBatch":
        """`sets` must rise."""
        if len(sets) == len(self):
            return self
        return SeriesBatch(*(getattr(self, field.name)[sets] for field in fields(self)))

    def where(self, keep: Flags) -> "SeriesBatch":
        return replace(self, failed=self.failed & keep, ran_out=self.ran_out & keep, used=self.used & keep)

    def above_runouts(self) -> "SeriesBatch":
        return self.where(self.level > highest(self.level, self.ran_out)[:, None])

    def lives(self, place: int) -> Lives:
        columns = self.level, self.stress, self.cycles, self.failed, self.notches, self.ran_out
        return Lives(*(column[place, self.used[place]].astype(float) for column in columns))

    def once_per_pattern(self, work: Callable[[Lives], T], outcomes: Sequence[Flags]) -> list[T]:
        """`work` for each series, where that depends only on which tests were made and on these outcomes of theirs.

        The campaigns of one plan share their levels, so thousands of them show only some dozen patterns.
        """
        tests = np.hstack([self.level, self.stress, self.notches])
        plans = np.cumsum((tests != np.roll(tests, 1, axis=0)).any(1))
        flags = np.packbits(np.hstack([self.used, *outcomes]), axis=1)
        patterns = list(zip(plans.tolist(), map(bytes, flags), strict=True))
        examples = {pattern: place for place, pattern in enumerate(patterns)}
        found = {pattern: work(self.lives(place)) for pattern, place in examples.items()}
        return [found[pattern] for pattern in patterns]

    def outside(self, stress: Floats) -> Flags:
        """Whether each series' stress lies outside its tested ones."""
        low, high = lowest(self.stress, self.used), highest(self.stress, self.used)
        return ~((low / MARGIN <= stress) & (stress <= high * MARGIN))

    @cached_property
    def lg_stress(self) -> Floats:
        return np.log10(self.stress)

    @cached_property
    def lg_cycles(self) -> Floats:
        return np.log10(self.cycles)

    @cached_property
    def survived(self) -> Floats:
        """The notches of each bar that outlived its count."""
        return np.asarray(self.notches * self.used - self.failed)

    @cached_property
    def line(self) -> BatchFit:
        """The lognormal line through each series."""
        return fit_batch(self.lg_cycles, [self.lg_stress], broken=self.failed, survived=self.survived)


def lowest(values: Floats, among: Flags) -> Floats:
    return np.asarray(np.where(among, values, np.inf).min(1, initial=np.inf))


def highest(values: Floats, among: Flags) -> Floats:
    return np.asarray(np.where(among, values, -np.inf).max(1, initial=-np.inf))


@np.errstate(invalid="ignore")
def mean(values: Floats, among: Flags) -> Floats:
    """As a column; NaN for a series in which no test is marked."""
    return np.asarray((values * among).sum(1, keepdims=True) / among.sum(1, keepdims=True))


def quantile(values: Floats, among: Flags, share: float) -> Floats:
    """As `np.quantile` interpolates it; NaN for a series in which no test is marked."""
    ordered = np.sort(np.where(among, values, np.nan), axis=1)
    place = np.maximum(among.sum(1) - 1, 0) * share
    below, above = (ordered[np.arange(len(place)), end(place).astype(int)] for end in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (place % 1))
