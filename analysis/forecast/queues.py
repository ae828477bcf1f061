"""The lab's rigs, working through their queues. Times are in hours from now.

Rigs run day and night, but a specimen is only changed while someone is in. A free station goes to the first campaign
that can use it. A test that runs into someone else's booking stands still until that ends.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from analysis.forecast.lives import Remaining
from analysis.kernel.families import Floats


class Hold(NamedTuple):
    """A booking, which only the campaign `owner` may use."""

    start: float
    end: float
    owner: int | None = None


class Bar(NamedTuple):
    """One test on its rig. Between `ended` and `logged` it waits for someone."""

    rig: int
    campaign: int
    start: float
    ended: float
    logged: float


@dataclass(frozen=True)
class Machine:
    """`holds` are in order, and do not overlap. While it is `barred`, no test starts, but one that runs goes on."""

    cycles_per_hour: float
    stations: int = 1
    holds: Sequence[Hold] = ()
    barred: Hold | None = None

    @cached_property
    def closures(self) -> list[Hold]:
        return [*self.holds, self.barred] if self.barred else list(self.holds)


@dataclass(frozen=True)
class Queue:
    """One campaign. `running` has the rig and the present count of each open test."""

    key: int
    rigs: Sequence[int]
    tests: Remaining
    running: Sequence[tuple[int, float]] = ()
    cycles_per_hour: float | None = None
    """Its own speed, in place of each machine's."""


@dataclass(frozen=True)
class Workshop:
    """`shifts` are the times at which someone is in, in order. Nothing ends after the last."""

    machines: dict[int, Machine]
    shifts: Sequence[tuple[float, float]]
    handling_hours: float = 1
    lost_share: float = 0
    """Of all tests: those that turn out invalid, at any point of their life, and are repeated."""


class Simulation:
    """`queues` are in the order of their claim on a rig."""

    def __init__(self, workshop: Workshop, queues: Sequence[Queue], seed: int = 0) -> None:
        self._drawn = {(q.key, id(q.tests)): _with_repeats(q, workshop.lost_share, seed) for q in queues}
        self._set_up(workshop, queues)

    def varied(self, workshop: Workshop, queues: Sequence[Queue]) -> "Simulation":
        """The very same tests of some or all of the queues, in another order or on other rigs."""
        other = copy(self)
        other._set_up(workshop, queues)
        return other

    def _set_up(self, workshop: Workshop, queues: Sequence[Queue]) -> None:
        self.workshop, self.queues = workshop, queues
        self.futures = len(queues[0].tests.cycles) if queues else 0
        self._opens, self._closes = [s for s, _ in workshop.shifts] + [math.inf], [e for _, e in workshop.shifts]
        self._users: dict[int, list[int]] = defaultdict(list)
        for place, queue in enumerate(queues):
            for rig in queue.rigs:
                self._users[rig].append(place)
        self._tests = [self._drawn[queue.key, id(queue.tests)] for queue in queues]

    def ends(self, futures: int | None = None) -> Floats:
        """A row for each future, or each of the first few, with the time of each campaign's last result."""
        return np.array([self.run(future) for future in range(futures or self.futures)])

    def run(self, future: int, bars: list[Bar] | None = None) -> list[float]:
        queues, machines, users = self.queues, self.workshop.machines, self._users
        tests = [own[future] for own in self._tests]
        started = [len(queue.running) for queue in queues]
        busy, ends = list(started), [0.0] * len(queues)
        free = {rig: machine.stations for rig, machine in machines.items()}
        events = [(self._attended(0), -1, rig) for rig in users]  # When, whose test ends if any, and where.
        events += [(self._attended(hold.end), -1, rig) for rig in users for hold in machines[rig].closures]
        heapify(events)

        def load(place: int, rig: int, now: float, delay: float, cycles: float) -> None:
            machine, key = machines[rig], queues[place].key
            ended = now + delay + cycles / (queues[place].cycles_per_hour or machine.cycles_per_hour)
            for start, end, owner in machine.holds:
                if owner != key and end > now and start < ended and cycles:
                    ended += end - max(start, now)
            free[rig] -= 1
            logged = self._attended(ended)
            heappush(events, (logged, place, rig))
            if bars is not None:
                bars.append(Bar(rig, key, now, ended, logged))

        for place, queue in enumerate(queues):
            for (rig, count), (cycles, _) in zip(queue.running, tests[place], strict=False):
                load(place, rig, 0, 0, max(cycles - count, 0))
        while events and (now := events[0][0]) < math.inf:
            stirred = set()
            while events and events[0][0] == now:  # All that ended overnight is unloaded before anything starts.
                _, place, rig = heappop(events)
                stirred.add(rig)
                if place >= 0:
                    free[rig] += 1
                    busy[place] -= 1
                    ends[place] = now
                    stirred.update(queues[place].rigs)
            for place in sorted({place for rig in stirred if free[rig] > 0 for place in users[rig]}):
                own, key = tests[place], queues[place].key
                most = queues[place].tests.most_open or math.inf
                for rig in queues[place].rigs:
                    while free[rig] > 0 and started[place] < len(own) and not (busy[place] and own[started[place]][1]):
                        holds = machines[rig].closures
                        if busy[place] >= most or (
                            holds and any(s <= now < e and owner != key for s, e, owner in holds)
                        ):
                            break
                        load(place, rig, now, self.workshop.handling_hours, own[started[place]][0])
                        started[place] += 1
                        busy[place] += 1
        return [math.inf if busy[p] or started[p] < len(tests[p]) else end for p, end in enumerate(ends)]

    def _attended(self, time: float) -> float:
        """The first moment from then on at which someone is in."""
        return max(time, self._opens[bisect_right(self._closes, time)])


def _with_repeats(queue: Queue, lost_share: float, seed: int) -> list[list[tuple[float, bool]]]:
    """For each future, each test's cycles and whether it waits its turn."""
    rng, cycles = np.random.default_rng([seed, queue.key]), queue.tests.cycles
    lost = rng.geometric(1 - lost_share, cycles.shape) - 1
    lost[:, : len(queue.running)] = 0
    futures = []
    for row, repeats in zip(cycles.tolist(), lost.tolist(), strict=True):
        tests = []
        for column, (life, times) in enumerate(zip(row, repeats, strict=True)):
            if not math.isnan(life):
                in_turn = column >= queue.tests.in_turn_from
                if times:
                    tests += [(life * rng.random(), in_turn) for _ in range(times)]
                tests.append((life, in_turn))
        futures.append(tests)
    return futures


def reached_by(ends: Floats, share: float) -> Floats:
    """For each campaign, the time that one more future keeps with at least this chance."""
    return np.asarray(np.sort(ends, axis=0)[min(math.ceil(share * (len(ends) + 1)), len(ends)) - 1])
