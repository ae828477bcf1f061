"""A log as the steps of its machine's programme, without the counts in which no cycle was run."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from campaigns.riglogs.cells import Floats
from campaigns.riglogs.cycles import CYCLE, HIGH, LOW, RISE, SAMPLES, Cycles, step_changes
from campaigns.riglogs.log import MOST_STEPS
from campaigns.riglogs.stretch import LOST, MINOR, Flags, Stretch, apart, settled_in, size_of, smooth

_SAME = 0.03
"""Loads whose ends differ by less than this share of their size are one."""
_AT_REST = 0.02
"""A range below this share of the test's is noise."""
_BRIEF = 0.01
"""An earlier step with less than this share of the cycles is a run-up, a proof load or a check."""
_FEWEST_CYCLES = 10
"""Of a step that the machine does not number."""
_EDGE_ENTRIES = 5
_FLAT, _STAIR = 0.01, 1.04
"""A load that is steady to this share, and rises by this factor more than once, is being raised step by step."""


@dataclass(frozen=True, kw_only=True)
class Programme:
    """`steps` follow each other, each from its count in `starts`. `idle` counts are taken out of all of them.

    `unloading`: the last step only takes the load off, or comes after the break. `too_many`: steps were not told apart.
    """

    steps: list[Stretch]
    starts: list[int]
    cycles: int
    idle: int
    unloading: bool
    too_many: bool

    @property
    def loaded(self) -> list[Stretch]:
        return self.steps[:-1] if self.unloading else self.steps

    def lengths(self, end: int) -> list[int]:
        """Each step's cycles, up to the count `end`."""
        return [max(min(after - 1, end) - start + 1, 0) for start, after in pairwise([*self.starts, end + 1])]

    def highest(self) -> Stretch:
        """The step that a specimen which did not break was tested in."""
        lengths, last = self.lengths(self.cycles), self.loaded[-1]
        lasting = [
            step
            for step, cycles in zip(self.loaded, lengths, strict=False)
            if cycles >= _BRIEF * self.cycles or (step is last and cycles > 1)
        ]
        return max(reversed(lasting or self.loaded), key=lambda step: step.size)


def programme_of(cycles: Cycles, has_range: bool) -> Programme:
    table, counted = cycles.table.copy(), cycles.counted
    if has_range and cycles.plan.cycles_per_count == 1 and _ends_at_rest(table):
        table, counted = table[:, :-1], min(counted, int(table[CYCLE, -1]) - 1)
    parts = np.split(table, np.flatnonzero(step_changes(table)) + 1, axis=1)
    too_many = len(parts) > MOST_STEPS
    running, counted = _without_idle([table] if too_many else parts, counted, has_range)
    pieces = [piece for start, part in running for piece in _cut_at_rises(start, _whole_cycles(part), has_range)]
    if len(pieces) > MOST_STEPS:
        pieces, too_many = [(1, np.hstack([piece for _, piece in pieces]))], True
    starts, steps = _joined(pieces, has_range)
    ended = len(steps)
    while ended > 1 and _only_unloads(steps, [*starts, counted + 1], ended - 1):
        ended -= 1
    if ended < len(steps):
        rest = Stretch(np.hstack([step.table for step in steps[ended:]]), has_range)
        starts, steps = starts[: ended + 1], [*steps[:ended], rest]
    idle, unloading = cycles.counted - counted, ended < len(steps)
    return Programme(steps=steps, starts=starts, cycles=counted, idle=idle, unloading=unloading, too_many=too_many)


def same_load(first: Stretch, second: Stretch, within: float = _SAME) -> bool:
    """Each end of an alternating load moves by only half as much as its range."""
    ends = apart(first.high, first.low, second.high, second.low, first.has_range)
    return bool(ends <= within and abs(first.size - second.size) <= within * second.size)


def _ends_at_rest(table: Floats) -> bool:
    """A machine counts a cycle as it begins, so one that stops has counted one more, in which the load stands still.

    A count of the usual length without any load is no rest, but the cycle after a break.
    """
    if table.shape[1] < 2:
        return False
    high, low, samples = np.median(table[[HIGH, LOW, SAMPLES], -_EDGE_ENTRIES - 1 : -1], axis=1)
    last = table[:, -1]
    if last[HIGH] - last[LOW] >= _AT_REST * (high - low) or last[SAMPLES] == 1 < samples:
        return False
    mean = (high + low) / 2
    carries = abs(mean) > MINOR * max(high, -low) and last[HIGH] / mean > LOST
    return bool(carries or abs(last[SAMPLES] / samples - 1) > 0.25)


def _without_idle(parts: list[Floats], counted: int, has_range: bool) -> tuple[list[tuple[int, Floats]], int]:
    """The steps that cycle, each with its first count, and the last count; all renumbered without the other steps.

    A ramp or a dwell is one count that falls short of the cycles around it. In a step of another channel, the load
    stands still.
    """
    starts = [1, *(_first_count(*pair) for pair in pairwise(parts)), counted + 1]
    lengths = np.maximum(np.diff(starts), 0)
    sizes = np.array([smooth(size_of(part[HIGH], part[LOW], has_range)).max() for part in parts])
    peaks = np.array([smooth(np.abs(part[[HIGH, LOW]]).max(axis=0)).max() for part in parts])
    idle = sizes < _AT_REST * sizes.max()
    if (cycling := np.flatnonzero(~idle & (lengths > 1))).size:
        nearest = cycling[np.maximum(np.searchsorted(cycling, np.arange(len(parts))) - 1, 0)]
        idle |= (lengths <= 1) & ((sizes < 0.9 * sizes[nearest]) | (peaks < 0.9 * peaks[nearest]))
    left_out = np.cumsum(lengths * idle)
    for part, before in zip(parts, left_out, strict=True):
        part[CYCLE] -= before
    running = [(starts[at] - int(left_out[at]), parts[at]) for at in np.flatnonzero(~idle)]
    return running, counted - int(left_out[-1])


def _first_count(before: Floats, step: Floats) -> int:
    """A machine that logs a step's start more densely has logged its first cycle. Else the gap is the step's."""
    last, first = before[CYCLE, -1], step[CYCLE, 0]
    return int(first if step.shape[1] == 1 or step[CYCLE, 1] - first < first - last else last + 1)


def _whole_cycles(table: Floats) -> Floats:
    """A record that begins or ends in mid-cycle has not seen that cycle's peaks."""
    whole = table[SAMPLES] >= 0.75 * smooth(table[SAMPLES])
    return table[:, whole] if whole.any() else table


def _cut_at_rises(start: int, table: Floats, has_range: bool) -> list[tuple[int, Floats]]:
    """A load that jumps from one level to a higher one begins a step, be it numbered or not. A fall may be a crack.

    The run-up at the start is no step, nor is a controller that overshoots as the specimen gives way.
    """
    rises, cuts = _rises(table, has_range), [0]
    for at, until in pairwise([*rises, table.shape[1]]):
        before, after = (Stretch(part, has_range) for part in (table[:, cuts[-1] : at], table[:, at:until]))
        is_run_up = table[CYCLE, at - 1] - start < _BRIEF * (table[CYCLE, -1] - start)
        holds = after.is_level and after.good[CYCLE, -1] - table[CYCLE, at] >= _FEWEST_CYCLES
        if (holds and not is_run_up) or (before.is_lost and not after.is_level):
            cuts.append(at)
    starts = [start, *(int(table[CYCLE, at - 1]) + 1 for at in cuts[1:])]
    return list(zip(starts, np.split(table, cuts[1:], axis=1), strict=True))


def _rises(table: Floats, has_range: bool) -> list[int]:
    """Where the load passes half of the way to a level that is well above all earlier ones, or to the next stair."""
    size, counts = size_of(table[HIGH], table[LOW], has_range), table[CYCLE]
    jumps = _jumps(size, settled_in(table, has_range), RISE)
    # Across a gap in the log, a load that drifts seems to jump.
    stairs = [
        (last, first)
        for last, first in _jumps(size, settled_in(table, has_range, _FLAT), _STAIR)
        if counts[first] - counts[last] <= _FEWEST_CYCLES * (counts[last] - counts[last - 2])
    ]
    return sorted(
        {
            last + 1 + int(np.argmax(size[last + 1 : first + 1] > (size[last] + size[first]) / 2))
            for last, first in (jumps + stairs if len(stairs) > 1 else jumps)
        }
    )


def _jumps(size: Floats, settled: Flags, factor: float) -> list[tuple[int, int]]:
    """The last settled entry before each rise above all earlier levels, and the first after it."""
    if 2 * settled.sum() <= len(size):
        return []
    level = np.flatnonzero(settled & (size > 2 * _AT_REST * size[settled].max()))
    jumps = np.flatnonzero(size[level[1:]] > factor * np.maximum.accumulate(size[level])[:-1])
    return list(zip(level[jumps].tolist(), level[jumps + 1].tolist(), strict=True))


def _joined(pieces: list[tuple[int, Floats]], has_range: bool) -> tuple[list[int], list[Stretch]]:
    """Steps that change only the frequency or the logging are one, also where the load drifts through them."""
    stretches = [Stretch(table, has_range) for _, table in pieces]
    firsts = [0, *(at for at in range(1, len(pieces)) if not _goes_on(stretches[at - 1], stretches[at]))]
    groups = [stretches[first:last] for first, last in pairwise([*firsts, len(pieces)])]
    steps = [Stretch(np.hstack([s.table for s in group]), has_range) if group[1:] else group[0] for group in groups]
    return [pieces[first][0] for first in firsts], steps


def _goes_on(before: Stretch, after: Stretch) -> bool:
    edges = (before.good[:, -_EDGE_ENTRIES:], after.good[:, :_EDGE_ENTRIES])
    ending, beginning = (Stretch(edge, before.has_range) for edge in edges)
    return same_load(before, after) or (same_load(ending, beginning) and same_load(before, after, MINOR))


def _only_unloads(steps: list[Stretch], starts: list[int], at: int) -> bool:
    """A step that holds no load, and either follows a break or is the fading out of a longer and higher one."""
    before, step = steps[at - 1], steps[at]
    fades = step.size < before.size and starts[at + 1] - starts[at] < starts[at] - starts[at - 1]
    return not step.is_level and (before.is_lost or fades)
