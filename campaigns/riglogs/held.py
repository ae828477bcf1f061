"""What a test's cycles say: the load that was held, where it was lost, where the stiffness fell, the frequency."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from campaigns.riglogs.cells import Floats
from campaigns.riglogs.cycles import CYCLE, FREQUENCY, HIGH, LOW, SAMPLES, STEP, TIME, Cycles, measures
from campaigns.riglogs.log import TRACE_POINTS, Point, Step
from campaigns.riglogs.steps import Programme, programme_of, same_load
from campaigns.riglogs.stretch import LOST, MINOR, Stretch, median, smooth, start_of_last_stretch

SOFTENED = 0.9
"""The stiffness fell where it falls below this share of the usual one, and stays there."""
_RECENT_ENTRIES = 15


@dataclass(frozen=True, kw_only=True)
class Held:
    """Of the step in which the specimen gave way, or else of the highest.

    `steady` is true of a channel whose peaks never vary: a set point, not a measurement.
    """

    maximum: float
    minimum: float
    has_range: bool
    steady: bool
    variation: float
    load_lost_at: int | None
    stiffness_fell_at: int | None
    frequency_hz: float | None
    recent: Point
    trace: tuple[Point, ...]
    steps: tuple[Step, ...]
    programme: Programme

    @property
    def size(self) -> float:
        return self.maximum - self.minimum if self.has_range else abs(self.maximum)


def held_in(cycles: Cycles) -> Held:
    has_range = bool(cycles.plan.load.second or np.median(cycles.table[SAMPLES]) > 1)
    programme = programme_of(cycles, has_range)
    last = programme.loaded[-1]
    lost_at = _lost_at(cycles, last, programme.cycles)
    tested = programme.highest() if lost_at is None and _softened_at(last) is None else last
    recent = np.median(last.good[:, -_RECENT_ENTRIES:][[HIGH, LOW]], axis=1)
    before_last = sum(step.table.shape[1] for step in programme.loaded[:-1])
    lengths = programme.lengths(programme.cycles if lost_at is None else lost_at)
    return Held(
        maximum=_rounded(tested.high),
        minimum=_rounded(tested.low),
        has_range=has_range,
        steady=tested.end > 2 and bool(np.median(np.abs(np.diff(tested.good[HIGH]))) == 0),
        variation=tested.variation,
        load_lost_at=lost_at,
        stiffness_fell_at=_softened_at(tested),
        frequency_hz=_frequency(tested.good, tested.weights[: tested.end]),
        recent=Point(int(last.good[CYCLE, -1]), _rounded(recent[0]), _rounded(recent[1])),
        trace=_trace(np.hstack([step.table for step in programme.steps]), before_last + last.end),
        steps=tuple(
            Step(start, length, _rounded(step.high), _rounded(step.low) if has_range else None, same_load(step, tested))
            for step, start, length in zip(programme.steps, programme.starts, lengths, strict=True)
            if length
        ),
        programme=programme,
    )


def _lost_at(cycles: Cycles, step: Stretch, counted: int) -> int | None:
    if step.is_lost:
        return None if _new_step(step.table, step.end) else min(int(step.table[CYCLE, step.end]), counted)
    return counted if _ends_unloaded(cycles, step) else None


def _softened_at(step: Stretch) -> int | None:
    stiffness = measures(step.good)[-1]
    soft = start_of_last_stretch(stiffness < SOFTENED * median(smooth(stiffness), step.weights[: step.end]))
    return int(step.table[CYCLE, soft]) if soft and not _new_step(step.table, soft) else None


def _new_step(table: Floats, at: int) -> bool:
    """A fall that comes with the next step of the machine's programme is the unloading, not a break."""
    return bool(table[STEP, at] > table[STEP, at - 1])


def _ends_unloaded(cycles: Cycles, step: Stretch) -> bool:
    """A machine that trips at the break logs no whole cycle after it, only samples near zero.

    That shows nothing where the cycle itself passes through zero.
    """
    samples = int(np.median(step.good[SAMPLES, -_RECENT_ENTRIES:]))
    nearest, one_sign = min(abs(step.high), abs(step.low)), step.high * step.low >= 0
    if (
        samples < 4
        or abs(cycles.table[STEP, -1] - step.good[STEP, -1]) > 0
        or (not one_sign and nearest > MINOR * step.peak)
    ):
        return False
    last = np.abs(np.append(cycles.last_loads, cycles.loads_after_stop[:samples]))
    below_valley = one_sign and nearest > 0.05 * step.peak and last[-3:].max() < LOST * nearest
    return bool(below_valley or np.quantile(last[-samples:], 0.9) < 0.05 * step.peak)


def _frequency(table: Floats, weights: Floats) -> float | None:
    """As the machine states it, or else cycles over time, without the pauses."""
    found = median(table[FREQUENCY], weights)
    if not found > 0:
        timed = table[:, np.isfinite(table[TIME])]
        timed = timed[:, np.diff(timed[TIME], prepend=-np.inf) != 0]  # A clock may tick more slowly than the cycles.
        counts, seconds = np.diff(timed[CYCLE]), np.diff(timed[TIME])
        rates = counts / seconds
        usual = np.abs(rates / (median(smooth(rates), counts) or np.nan) - 1) < 0.3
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
