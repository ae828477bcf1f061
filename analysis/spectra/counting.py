"""Rainflow counting after ASTM E1049, 5.4.4, by the `rainflow` package. No value is put into classes.

The package takes a microsecond for each reversal. So a long history first loses its inner cycles in bulk: a range that
is no larger than both of its neighbours is a closed cycle, wherever the count starts (the four-point rule).
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import rainflow
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.wording import as_given

FEW_REVERSALS = 2000
"""So many go to the package as they are."""
LEAST_YIELD = 1 / 50
"""A pass that closes fewer cycles for each reversal takes longer than the package would."""
LARGEST_SAMPLE = 1e15
EMPTY = Message("history.empty", "The history is empty: it has no samples.")


@dataclass(frozen=True, eq=False)
class Cycles:
    """Each count is 1, or 0.5 for a half cycle."""

    ranges: Floats
    means: Floats
    counts: Floats
    samples: int


def count_cycles(parts: Iterable[ArrayLike], *, repeats: bool = False) -> Cycles:
    """Of a history that comes in consecutive parts. If it `repeats`, its residue closes to whole cycles."""
    ranges: list[Floats] = []
    means: list[Floats] = []
    left, samples = [], 0
    for part in parts:
        values = np.asarray(part, dtype=float)
        if not (np.abs(values) <= LARGEST_SAMPLE).all():
            place = int(np.argmin(np.abs(values) <= LARGEST_SAMPLE))
            raise InputError(
                Message(
                    "history.no_load",
                    "Sample {place} of the history is {value}, which is no load.",
                    place=samples + place + 1,
                    value=as_given(values[place]),
                ),
                field="file",
            )
        samples += len(values)
        left.append(_without_inner_cycles(_reversals(values), ranges, means))
    if not samples:
        raise InputError(EMPTY, field="file")
    points = _without_inner_cycles(_reversals(np.concatenate(left)), ranges, means)
    if len(points) < 2:
        raise InputError(
            Message(
                "history.constant",
                "The history is constant at {value}, so it has no cycles.",
                value=as_given(points[0]),
            ),
            field="file",
        )
    if repeats:
        top = int(points.argmax())
        points = _reversals(np.concatenate([points[top:], points[: top + 1]]))
    # The package overlooks the only range of two points, unless the last is given twice.
    rest = np.fromiter((cycle[:3] for cycle in rainflow.extract_cycles([*points.tolist(), points[-1]])), (float, 3))
    counts = np.ones(sum(map(len, ranges)) + len(rest))
    counts[-len(rest) :] = rest[:, 2]
    return Cycles(np.concatenate([*ranges, rest[:, 0]]), np.concatenate([*means, rest[:, 1]]), counts, samples)


def _reversals(values: Floats) -> Floats:
    """With the first and the last value."""
    values = np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])
    if len(values) < 3:
        return values
    rising = values[1:] > values[:-1]
    return values[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]


def _without_inner_cycles(points: Floats, ranges: list[Floats], means: list[Floats]) -> Floats:
    """The reversals that are left. What is taken out is added to `ranges` and `means`."""
    while len(points) > FEW_REVERSALS:
        spans = np.abs(np.diff(points))
        closed = np.zeros(len(spans), dtype=bool)
        closed[1:-1] = (spans[1:-1] <= spans[:-2]) & (spans[1:-1] <= spans[2:])
        closed[1:-1:2] &= ~(closed[:-2:2] | closed[2::2])  # Equal neighbours share a point, so only one can close.
        first = np.flatnonzero(closed)
        if len(first) < LEAST_YIELD * len(points):
            break
        ranges.append(spans[first])
        means.append((points[first] + points[first + 1]) / 2)
        kept = np.ones(len(points), dtype=bool)
        kept[first] = kept[first + 1] = False
        points = points[kept]
    return points
