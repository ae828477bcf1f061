"""What a test's cycles say: the load that was held, where it was lost, where the stiffness fell, the frequency.

Machines log densely at the start and thinly later, so every median is weighted by the cycles that an entry stands for.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from campaigns.riglogs.cells import Floats
from campaigns.riglogs.cycles import CYCLE, FREQUENCY, HIGH, LOW, SAMPLES, STEP, TIME, Cycles, measures
from campaigns.riglogs.log import TRACE_POINTS, Point

LOST = 0.5
"""The load is lost where its range or a peak falls below this share of the held one, and stays there."""
SOFTENED = 0.9
"""The same for the stiffness."""
_MINOR = 0.2
"""A peak or a range below this share of the largest is too small to judge by."""
_RECENT_ENTRIES = 15


@dataclass(frozen=True, kw_only=True)
class Held:
    """`steady` is true of a channel whose peaks never vary: a set point, not a measurement."""

    maximum: float
    minimum: float
    has_range: bool
    steady: bool
    load_lost_at: int | None
    stiffness_fell_at: int | None
    frequency_hz: float | None
    recent: Point
    trace: tuple[Point, ...]

    @property
    def size(self) -> float:
        return self.maximum - self.minimum if self.has_range else abs(self.maximum)


def held_in(cycles: Cycles) -> Held:
    table = _whole_cycles(cycles.table)
    span, tension, compression, stiffness = measures(table)
    has_range = bool(cycles.plan.load.second) or np.median(table[SAMPLES]) > 1
    size = _smooth(span if has_range else np.abs(tension))
    # A machine may count on for longer after the break than before it.
    weights = np.maximum(np.diff(table[CYCLE], prepend=table[CYCLE, 0]), 1) * (size >= _MINOR * size.max())
    high, low = (_median(_smooth(table[side]), weights) for side in (HIGH, LOW))
    peak = max(high, -low)
    lost = has_range & (span < LOST * (high - low))
    for values, held in ((tension, high), (compression, -low)):
        if held > _MINOR * peak:
            lost |= values < LOST * held
    end = _start_of_last_stretch(lost) or len(lost)
    good, weights = table[:, :end], weights[:end]
    lost_at = None
    if end < len(lost) and not _new_step(table, end):
        lost_at = table[CYCLE, end]
    elif end == len(lost) and _ends_unloaded(cycles, good, high, low):
        lost_at = cycles.counted
    soft = _start_of_last_stretch(stiffness[:end] < SOFTENED * _median(_smooth(stiffness[:end]), weights))
    recent = np.median(good[:, -_RECENT_ENTRIES:][[HIGH, LOW]], axis=1)
    return Held(
        maximum=_rounded(_median(_smooth(good[HIGH]), weights)),
        minimum=_rounded(_median(_smooth(good[LOW]), weights)),
        has_range=bool(has_range),
        steady=end > 2 and bool(np.median(np.abs(np.diff(good[HIGH]))) == 0),
        load_lost_at=None if lost_at is None else min(int(lost_at), cycles.counted),
        stiffness_fell_at=int(table[CYCLE, soft]) if soft and not _new_step(table, soft) else None,
        frequency_hz=_frequency(good, weights),
        recent=Point(int(good[CYCLE, -1]), _rounded(recent[0]), _rounded(recent[1])),
        trace=_trace(table, end),
    )


def _whole_cycles(table: Floats) -> Floats:
    """A record that begins or ends in mid-cycle has not seen that cycle's peaks."""
    whole = table[SAMPLES] >= 0.75 * _smooth(table[SAMPLES])
    return table[:, whole] if whole.any() else table


def _smooth(values: Floats) -> Floats:
    """The median of each entry and its four neighbours, so that no single entry decides."""
    return np.median(sliding_window_view(np.pad(values, 2, "reflect"), 5), axis=1) if len(values) > 2 else values


def _median(values: Floats, weights: Floats) -> float:
    """NaN if no value is known."""
    known = np.isfinite(values)
    if not known.any():
        return np.nan
    order = np.argsort(values[known])
    summed = np.cumsum(weights[known][order] + 1e-9)
    return float(values[known][order][np.searchsorted(summed, summed[-1] / 2)])


def _start_of_last_stretch(flags: NDArray[np.bool_]) -> int | None:
    """Where the flags turn true for good."""
    clear = np.flatnonzero(~flags)
    return int(clear[-1]) + 1 if clear.size and flags[-1] else None


def _new_step(table: Floats, at: int) -> bool:
    """A fall that comes with the next step of the machine's programme is the unloading, not a break."""
    return bool(table[STEP, at] > table[STEP, at - 1])


def _ends_unloaded(cycles: Cycles, good: Floats, high: float, low: float) -> bool:
    """A machine that trips at the break logs no whole cycle after it, only samples near zero.

    That shows nothing where the cycle itself passes through zero.
    """
    samples = int(np.median(good[SAMPLES, -_RECENT_ENTRIES:]))
    peak, nearest = max(high, -low), min(abs(high), abs(low))
    if samples < 4 or cycles.table[STEP, -1] > np.median(good[STEP]) or (high * low < 0 and nearest > _MINOR * peak):
        return False
    last = np.abs(np.append(cycles.last_loads, cycles.loads_after_stop[:samples]))
    below_valley = high * low > 0 and nearest > 0.05 * peak and last[-3:].max() < LOST * nearest
    return bool(below_valley or np.quantile(last[-samples:], 0.9) < 0.05 * peak)


def _frequency(table: Floats, weights: Floats) -> float | None:
    """As the machine states it, or else cycles over time, without the pauses."""
    found = _median(table[FREQUENCY], weights)
    if not found > 0:
        timed = table[:, np.isfinite(table[TIME])]
        timed = timed[:, np.diff(timed[TIME], prepend=-np.inf) != 0]  # A clock may tick more slowly than the cycles.
        counts, seconds = np.diff(timed[CYCLE]), np.diff(timed[TIME])
        rates = counts / seconds
        usual = np.abs(rates / (_median(_smooth(rates), counts) or np.nan) - 1) < 0.3
        found = counts[usual].sum() / seconds[usual].sum() if usual.any() else np.nan
    return _rounded(found, 4) if 1e-9 < found < 1e9 else None


def _trace(table: Floats, end: int) -> tuple[Point, ...]:
    """Entries for a chart: evenly spread, with the extremes of each stretch, the start, and all around the end."""
    count, stretches = table.shape[1], (TRACE_POINTS - 60) // 3
    chosen = np.arange(count)
    if count > TRACE_POINTS:
        edges = np.unique(np.searchsorted(table[CYCLE], np.linspace(table[CYCLE, 0], table[CYCLE, -1], stretches)))
        span = table[HIGH] - table[LOW]
        extremes = [
            first + pick(span[first:last]) for first, last in pairwise(edges) for pick in (np.argmax, np.argmin)
        ]
        chosen = np.unique([*edges, *extremes, *range(10), *range(max(end - 40, 0), min(end + 10, count))])
    return tuple(Point(int(cycle), _rounded(high), _rounded(low)) for cycle, high, low in table[: LOW + 1, chosen].T)


def _rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")
