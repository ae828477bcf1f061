"""A stretch of a log that was run at one load: what it held, and where that was lost.

Machines log densely at the start and thinly later, so every median is weighted by the cycles that an entry stands for.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from campaigns.riglogs.cells import Floats
from campaigns.riglogs.cycles import CYCLE, HIGH, LOW

Flags = NDArray[np.bool_]

LOST = 0.5
"""The load is lost where its range or a peak falls below this share of the held one, and never settles again."""
MINOR = 0.2
"""A peak or a range below this share of the largest is too small to judge by."""
_NEAR = 0.1
"""Two cycles are near each other where their ends differ by less than this share of their size."""
_SETTLED_ENTRIES = 3


class Stretch:
    """The entries of `table` before `end` are the good ones; `high` and `low` are their medians."""

    def __init__(self, table: Floats, has_range: bool) -> None:
        self.table, self.has_range = table, has_range
        size = smooth(size_of(table[HIGH], table[LOW], has_range))
        # A machine may count on, or hunt for its load, for longer after the break than before it.
        loaded = size >= MINOR * size.max()
        settled = settled_in(table, has_range) & loaded
        self.weights = _cycles_of(table) * loaded
        self.end = self._end(settled, *self._medians(self.weights * settled if settled.any() else self.weights))
        self.high, self.low = self._medians(self.weights[: self.end])

    @property
    def good(self) -> Floats:
        return self.table[:, : self.end]

    @property
    def is_lost(self) -> bool:
        return bool(self.end < self.table.shape[1])

    @property
    def size(self) -> float:
        return float(size_of(self.high, self.low, self.has_range))

    @property
    def peak(self) -> float:
        return max(abs(self.high), abs(self.low))

    @property
    def is_level(self) -> bool:
        """Whether it ran mostly at its load, and did not fade or swing."""
        near = apart(self.good[HIGH], self.good[LOW], self.high, self.low, self.has_range) <= _NEAR
        return bool(np.average(near, weights=_cycles_of(self.good)) >= 0.75)

    @property
    def variation(self) -> float:
        """How far the load's size strayed from the held one in a tenth of the cycles, as a share of it."""
        strayed = np.abs(smooth(size_of(self.good[HIGH], self.good[LOW], self.has_range)) / (self.size or 1) - 1)
        return float(np.quantile(strayed, 0.9, weights=self.weights[: self.end] + 1e-9, method="inverted_cdf"))

    def _medians(self, weights: Floats) -> tuple[float, float]:
        """Of two loads that ran equally long, both ends are those of the smaller."""
        highs, lows = (smooth(self.table[side, : len(weights)]) for side in (HIGH, LOW))
        return _median_size(highs, weights), _median_size(lows, weights)

    def _end(self, settled: Flags, high: float, low: float) -> int:
        highs, lows = self.table[HIGH], self.table[LOW]
        lost = self.has_range & (highs - lows < LOST * (high - low))
        for values, held in ((highs, high), (-lows, -low)):
            if held > MINOR * max(high, -low):
                lost |= values < LOST * held
        for_good = start_of_last_stretch(lost) or len(lost)
        overshoots = np.maximum(highs - high, low - lows) > MINOR * size_of(high, low, self.has_range)
        controlled = np.flatnonzero(settled & ~lost & ~overshoots)
        # A load that never was constant, as in a spectrum, is lost only where it stays low.
        if not controlled.size or 2 * controlled.size < (~lost[: controlled[-1]]).sum():
            return for_good
        last = controlled[-1]
        gaps = last + np.flatnonzero(lost[last:])
        if not gaps.size:
            return for_good
        back = apart(highs[-1], lows[-1], highs[last], lows[last], self.has_range) <= _NEAR
        return for_good if back and (np.diff(gaps) == 1).all() else int(gaps[0])


def _median_size(loads: Floats, weights: Floats) -> float:
    sign = -1 if loads.sum() < 0 else 1
    return sign * median(sign * loads, weights)


def _cycles_of(table: Floats) -> Floats:
    return np.maximum(np.diff(table[CYCLE], prepend=table[CYCLE, 0]), 1)


def size_of(high: Floats | float, low: Floats | float, has_range: bool) -> Floats:
    return np.abs(np.subtract(high, low) if has_range else high)


def apart(
    high: Floats | float, low: Floats | float, to_high: Floats | float, to_low: Floats | float, has_range: bool
) -> Floats:
    """How far the ends of one cycle lie from those of another, as a share of the other's size."""
    gap: Floats = np.maximum(np.abs(high - to_high), np.abs(low - to_low))
    return gap / np.maximum(size_of(to_high, to_low, has_range), 1e-12)


def settled_in(table: Floats, has_range: bool, within: float = _NEAR) -> Flags:
    """The entries that end a few in a row that are near each other."""
    near = apart(table[HIGH, 1:], table[LOW, 1:], table[HIGH, :-1], table[LOW, :-1], has_range) <= within
    before = np.append(np.zeros(_SETTLED_ENTRIES - 1, bool), near)
    return np.asarray(sliding_window_view(before, _SETTLED_ENTRIES - 1).all(axis=1))


def smooth(values: Floats) -> Floats:
    """The median of each entry and its four neighbours, so that no single entry decides."""
    return np.median(sliding_window_view(np.pad(values, 2, "reflect"), 5), axis=1) if len(values) > 2 else values


def median(values: Floats, weights: Floats) -> float:
    """NaN if no value is known."""
    known = np.isfinite(values)
    if not known.any():
        return np.nan
    order = np.argsort(values[known])
    summed = np.cumsum(weights[known][order] + 1e-9)
    return float(values[known][order][np.searchsorted(summed, summed[-1] / 2)])


def start_of_last_stretch(flags: Flags) -> int | None:
    """Where the flags turn true for good."""
    clear = np.flatnonzero(~flags)
    return int(clear[-1]) + 1 if clear.size and flags[-1] else None
