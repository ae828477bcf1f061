"""The up-and-down rule for several stations on one ladder. It depends on the results, and not on their order.

The stations open on neighbouring rungs. Until both outcomes are seen, each test goes to the next free rung beyond the
results. From then on every result calls for one test, a step down or up, and the rung that is owed most tests is next.
A call from outside the rungs where the outcome turns is dropped: that station would only be catching up.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Literal

from analysis.messages import Message
from analysis.procedures.base import in_unit

Result = tuple[float, bool]
"""A level, and whether the specimen broke."""
After = Callable[[float, bool], float]
"""The level that follows a result."""

_OPENING = (0, -1, 1, 2, -2, 3, -3)
"""In steps from the first level. The higher of a pair comes early, since a failure answers soonest."""


@dataclass(frozen=True)
class Rung:
    level: float
    why: Literal["opening", "searching", "following"]
    after: Result = (0, False)

    def reason(self, unit: str) -> str:
        level, (stress, broke) = in_unit(self.level, unit), self.after
        if self.why == "opening":
            return Message(
                "staircase.opening",
                "The stations start on the steps around the expected fatigue limit; this one at {level}.",
                level=level,
            )
        if self.why == "searching" and broke:
            return Message(
                "staircase.search_down",
                "No specimen has run out yet, so go to the next free step below {stress}: {level}.",
                stress=in_unit(stress, unit),
                level=level,
            )
        if self.why == "searching":
            return Message(
                "staircase.search_up",
                "No specimen has broken yet, so go to the next free step above {stress}: {level}.",
                stress=in_unit(stress, unit),
                level=level,
            )
        if broke:
            return Message(
                "staircase.follow_down",
                "A specimen broke at {stress}, so go one step down, to {level}.",
                stress=in_unit(stress, unit),
                level=level,
            )
        return Message(
            "staircase.follow_up",
            "A specimen ran out at {stress}, so go one step up, to {level}.",
            stress=in_unit(stress, unit),
            level=level,
        )


def opening_levels(first: float, stations: int, after: After) -> list[float]:
    rungs = {0: first}
    for steps in range(1, max(_OPENING) + 1):
        rungs[steps], rungs[-steps] = after(rungs[steps - 1], False), after(rungs[1 - steps], True)
    return [rungs[steps] for steps in islice(cycle(_OPENING), stations)]


def next_rung(results: Sequence[Result], running: Sequence[float], opening: Sequence[float], after: After) -> Rung:
    owed = Counter(opening)
    if not results:
        owed.subtract(running)
        return Rung(next(level for level in opening if owed[level] > 0), "opening")
    lowest_failure = min((result for result in results if result[1]), default=None)
    highest_runout = max((result for result in results if not result[1]), default=None)
    if not (lowest_failure and highest_runout):
        level, broke = furthest = lowest_failure or highest_runout or results[0]
        for _ in range(len(running) + 1):
            if (level := after(level, broke)) not in running:
                break
        return Rung(level, "searching", furthest)
    started = Counter([*(level for level, _ in results), *running])
    owed.update(after(*result) for result in results)
    low, high = sorted([after(*lowest_failure), after(*highest_runout)])
    calls = [Rung(after(*result), "following", result) for result in sorted(set(results))]
    return min(
        (call for call in calls if low <= call.level <= high),
        key=lambda call: (started[call.level] - owed[call.level], started[call.level], call.level),
    )
