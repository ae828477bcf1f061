"""From rows to one entry for each cycle, in bounded memory."""

import numpy as np
from numpy.typing import NDArray

from campaigns.riglogs.cells import Floats
from campaigns.riglogs.columns import Channel, Plan
from campaigns.riglogs.log import MOST_STEPS

CYCLE, HIGH, LOW, FAR, NEAR, TIME, FREQUENCY, STEP, SAMPLES = range(9)
"""The rows of `Cycles.table`: the load's and the travel's extremes, and how many of the log's rows made the entry."""

MOST_ENTRIES = 60_000
RISE = 1.25
"""A load that jumps by this factor begins a step."""
_END_SAMPLES = 20_000
_LARGEST = 1e12


class Cycles:
    """One load channel's entries. Past `MOST_ENTRIES` they are thinned, but never where a last fall begins."""

    def __init__(self, plan: Plan, *, overlaps: bool = False) -> None:
        """`overlaps`: several acquisitions may share the file, so that a stretch of the test comes twice."""
        self.plan, self.overlaps = plan, overlaps
        self.table: Floats = np.empty((9, 0))
        self.rows = self.unreadable = self.out_of_order = self.restarts = 0
        self.last_loads: Floats = np.empty(0)
        self.loads_after_stop: Floats = np.empty(0)
        self._count = self._offset = self._phase = 0.0
        self._total = self._time = -np.inf
        self.count_before_restart = 0.0

    @property
    def counted(self) -> int:
        return int(self._total * self.plan.cycles_per_count + 1e-6)

    @property
    def next_row_within(self) -> int:
        """The widest of the last gaps. Logging by decades widens them tenfold at a power of ten."""
        recent = self.table[CYCLE, -50:]
        gap = int(np.diff(recent).max(initial=1))
        return 10 * gap if recent[-1] == 10 * gap else gap

    def add(self, cells: dict[int, Floats]) -> None:
        rows = self._rows(cells)
        readable = (np.abs(rows[[CYCLE, HIGH, LOW]]) < _LARGEST).all(axis=0) & (rows[CYCLE] >= 0)
        # A row with neither count nor load belongs to another instrument, or is a line of text.
        self.unreadable += int((~readable & ~np.isnan(rows[[CYCLE, HIGH]]).all(axis=0)).sum())
        self.rows += int(readable.sum())
        rows = self._before_stop(_only(rows, readable))
        if rows.size:
            rows = self._counted_on(rows)
        if not rows.size:
            return
        self.last_loads = np.append(self.last_loads, rows[HIGH, -_END_SAMPLES:])[-_END_SAMPLES:]
        joined = _by_cycle(np.hstack([self.table[:, -1:], rows]), self.table[STEP, -2:-1])
        self.table = np.hstack([self.table[:, :-1], joined])
        if self.table.shape[1] > MOST_ENTRIES:
            self.table = self.table[:, _worth_keeping(self.table)]

    def _rows(self, cells: dict[int, Floats]) -> Floats:
        plan = self.plan
        rows = np.full((9, len(cells[plan.count.index])), np.nan)
        rows[CYCLE], rows[SAMPLES] = cells[plan.count.index], 1
        rows[HIGH], rows[LOW] = _extremes(plan.load, cells)
        rows[HIGH : LOW + 1] *= plan.load_factor
        if plan.travel:
            rows[FAR], rows[NEAR] = _extremes(plan.travel, cells)
        for place, column in ((TIME, plan.time), (FREQUENCY, plan.frequency), (STEP, plan.step)):
            if column:
                rows[place] = cells[column.index]
        rows[TIME] *= plan.seconds
        return rows

    def _before_stop(self, rows: Floats) -> Floats:
        """After the stop, WaveMatrix goes on in step 0, and counts one cycle that was never run."""
        begun = np.maximum.accumulate(rows[STEP] > 0) | bool(self.table.size and self.table[STEP, -1] > 0)
        stopped = begun & (rows[STEP] == 0)
        if (running := np.flatnonzero(~stopped)).size:
            self.loads_after_stop = rows[HIGH, running[-1] + 1 :][:_END_SAMPLES]
        else:
            self.loads_after_stop = np.append(self.loads_after_stop, rows[HIGH])[:_END_SAMPLES]
        return _only(rows, ~stopped)

    def _counted_on(self, rows: Floats) -> Floats:
        """The rows with their cycle's number. A counter that starts again counts on; a row out of order is left out."""
        if self.overlaps and self.plan.time:
            latest = np.fmax.accumulate(np.append(self._time, rows[TIME]))
            self._time, again = latest[-1], rows[TIME] < latest[1:]
            self.out_of_order += int(again.sum())
            rows = _only(rows, ~again)
        # A zero between counts is a reset or a gap in the record. The next count tells which.
        rows = _only(rows, (rows[CYCLE] > 0) | (np.maximum.accumulate(rows[CYCLE]) + self._count == 0))
        if not rows.size:
            return rows
        count = rows[CYCLE]
        before = np.append(self._count, count[:-1])
        restarts = (before > 0) & (count <= before / 2)
        total = count + self._offset + np.cumsum(before * restarts)
        if not self.restarts:
            self.count_before_restart = before[restarts][0] if restarts.any() else count[-1]
        self.restarts += int(restarts.sum())
        self._count, self._offset = count[-1], total[-1] - count[-1]
        highest = np.maximum.accumulate(np.append(self._total, total))
        in_order = total >= highest[1:]
        self.out_of_order += int((~in_order).sum())
        self._total = highest[-1]
        if self.plan.cycles_per_count == 0.5:
            rows[CYCLE] = self._paired(total, highest[:-1])
        elif self.plan.cycles_per_count == 1:
            rows[CYCLE] = self._paired(np.floor(2 * total), np.floor(2 * highest[:-1]))
        else:
            rows[CYCLE] = np.floor(total * self.plan.cycles_per_count + 1e-6)
        return _only(rows, in_order)

    def _paired(self, segments: Floats, before: Floats) -> Floats:
        """Two segments make a cycle, paired from the start of each unbroken stretch, be that odd or even."""
        starts = np.where(segments - before > 1, np.arange(len(segments)), -1)
        latest = np.maximum.accumulate(starts)
        phase = np.where(latest >= 0, segments[latest] % 2, self._phase)
        self._phase = phase[-1]
        return np.floor((segments + phase) / 2)


def measures(table: Floats) -> Floats:
    """What falls when a specimen fails: the load's range, its peak in tension and in compression, the stiffness."""
    span, travel = table[HIGH] - table[LOW], table[FAR] - table[NEAR]
    stiffness = np.divide(span, travel, out=np.full(len(span), np.nan), where=travel > 1e-12)
    return np.array([span, table[HIGH], -table[LOW], stiffness])


def step_changes(table: Floats) -> NDArray[np.bool_]:
    """Whether the next entry is in another step of the machine's programme."""
    return np.asarray(np.abs(np.diff(table[STEP])) > 0)


def _only(rows: Floats, wanted: NDArray[np.bool_]) -> Floats:
    return rows if wanted.all() else rows[:, wanted]


def _extremes(channel: Channel, cells: dict[int, Floats]) -> tuple[Floats, Floats]:
    first = cells[channel.first.index]
    second = cells[channel.second.index] if channel.second else first
    if channel.about_mean:
        return first + np.abs(second), first - np.abs(second)
    return np.maximum(first, second), np.minimum(first, second)


def _by_cycle(rows: Floats, step_before: Floats) -> Floats:
    starts = np.flatnonzero(np.diff(rows[CYCLE], prepend=-1))
    if len(starts) == rows.shape[1]:
        return rows
    table = rows[:, starts]
    for place, join in ((HIGH, np.fmax), (LOW, np.fmin), (FAR, np.fmax), (NEAR, np.fmin), (SAMPLES, np.add)):
        table[place] = join.reduceat(rows[place], starts)
    # A ramp may share its count with the first cycle of the next step, whose count it then is.
    opens_step = table[STEP] != np.append(step_before if step_before.size else np.nan, table[STEP, :-1])
    table[STEP] = np.where(opens_step, rows[STEP, np.append(starts[1:], 0) - 1], table[STEP])
    return table


def _worth_keeping(table: Floats) -> NDArray[np.bool_]:
    """Both ends, an even spread, and for each measure the last entry to reach each value, to 0.5 %, with the next.

    Also both sides of each change of step, unless there are too many to tell apart.
    """
    spread = np.floor(table[CYCLE] / max(table[CYCLE, -1] / (MOST_ENTRIES // 4), 1))
    keep = np.diff(spread, prepend=-1) > 0
    keep[:200] = keep[-2000:] = True
    measured = measures(table)
    for changes in map(np.flatnonzero, (step_changes(table), measured[0, 1:] > RISE * measured[0, :-1])):
        if len(changes) <= MOST_STEPS:
            keep[changes] = keep[changes + 1] = True
    for values in measured:
        still_to_come = np.maximum.accumulate(np.fmax(values, 1e-9)[::-1])[::-1]
        falls = np.flatnonzero(np.diff(np.floor(np.log(still_to_come) / 0.005)))
        keep[falls] = keep[falls + 1] = True
    return keep
