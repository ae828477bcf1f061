"""The results as points in lg S and lg N, and their likelihood under many curves at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from analysis.curves.whole.shapes import Shapes, to_law
from analysis.kernel.families import LN_ROOT_2PI, Floats, standard_spread
from analysis.kernel.lives import Lives
from analysis.observations import Observation

MOST_POINTS = 400
CELLS_AT_ONCE = 16_000
"""Points times curves. Arrays of this size stay in the processor's cache."""
NARROW = 1e-6
FAR = 70
"""Its exponential still fits into single precision."""
HALF_WIDTH = 0.3
"""In decades. A crack that was there at the first inspection is placed this far before it, not halfway to cycle 1."""


@dataclass(frozen=True)
class Points:
    """A failure that is not `exact` came somewhere between the point (`from_x`, `from_y`) and the point (`x`, `y`)."""

    x: Floats
    y: Floats
    from_x: Floats
    from_y: Floats
    broken: Floats
    notches: Floats
    count: Floats

    @classmethod
    def of(cls, lives: Lives, steps: Sequence[Observation], runout_cycles: float) -> "Points":
        """`steps` are step tests, each of which first ran `runout_cycles` at a lower stress."""
        x, y, half = np.log10(lives.stress), np.log10(lives.cycles), lives.width / 2
        rows = np.column_stack([x, y + half, x, y - half, lives.broken, lives.notches])
        stepped = [(o.applied_stress, runout_cycles, o.survived_stress, runout_cycles, 10, o.notches) for o in steps]
        more = np.array(stepped, dtype=float).reshape(-1, 6)
        more[:, :5] = np.log10(more[:, :5])
        distinct, count = np.unique(np.concatenate([rows, more]), axis=0, return_counts=True)
        points = cls(*np.column_stack([distinct, count]).T)
        return points if len(points) <= MOST_POINTS else points._condensed()

    def __len__(self) -> int:
        return len(self.x)

    def where(self, keep: np.ndarray | slice) -> "Points":
        return Points(*(column[keep] for column in vars(self).values()))

    @property
    def between(self) -> np.ndarray:
        return np.asarray(self.x - self.from_x + self.y - self.from_y > NARROW)

    @property
    def telling_lives(self) -> Floats:
        """lg N of all but the tests that were stopped before the first failure, which show nothing of the curve."""
        first = self.y[self.broken > 0].min() if self.broken.any() else -np.inf
        return np.asarray(self.y[self.y >= first])

    @property
    def middle(self) -> Floats:
        """x and y of one place that stands for each result, where an interval is too much."""
        return np.array([(self.x + self.from_x) / 2, self.y - np.minimum((self.y - self.from_y) / 2, HALF_WIDTH)])

    def _condensed(self) -> "Points":
        """Neighbours become two points with their mean and variance, so that a table of any size costs the same."""
        failed = self.broken > 0
        slope = _slope(self.x[failed], self.y[failed], self.count[failed])
        off_line, gap = self.y - slope * self.x, self.y - self.from_y
        side = math.isqrt(MOST_POINTS // 2)
        column = _cells(self.x, side)
        kinds = np.column_stack([self.broken, self.notches, _cells(gap, 4), self.x > self.from_x, column])
        _, group = np.unique(kinds, axis=0, return_inverse=True)
        row = np.zeros(len(self))
        for members in (group == g for g in range(group.max() + 1)):
            row[members] = _cells(off_line[members], side)
        _, cell = np.unique(group * side + row, return_inverse=True)
        count = np.bincount(cell, self.count)
        *means, centre = (np.bincount(cell, self.count * v) / count for v in (*vars(self).values(), off_line))
        x, y, from_x, from_y, broken, notches, _ = (np.tile(mean, 2) for mean in means)
        sd = np.sqrt(np.bincount(cell, self.count * (off_line - centre[cell]) ** 2) / count)
        shift = np.concatenate([-sd, sd])
        return Points(x, y + shift, from_x, from_y + shift, broken.round(), notches.round(), np.tile(count / 2, 2))


class Likelihood:
    """`rough` works in single precision, which is twice as fast, but whose last digits depend on the processor."""

    def __init__(self, points: Points, *, rough: bool = False) -> None:
        quick = np.float32 if rough else np.float64
        parts = [
            (points.where((points.broken > 0) & ~points.between), _exact, quick),
            (points.where(points.broken == 0), _survived, quick),
            (points.where(points.between), _between, np.float64),
        ]
        self._parts = [
            (Points(*np.array(list(vars(part).values()), kind)), terms) for part, terms, kind in parts if len(part)
        ]

    def __call__(self, shapes: Shapes) -> Floats:
        """Its logarithm: a row for each law, and a column for each curve."""
        columns = np.array(list(vars(shapes).values()))
        total = np.zeros((2, len(shapes.level)))
        for points, terms in self._parts:
            block = max(CELLS_AT_ONCE // len(points), 1)
            with np.errstate(over="ignore", invalid="ignore"):  # A curve that is absurdly far off gets no weight.
                cast = columns.astype(points.x.dtype, copy=False)
                for start in range(0, total.shape[1], block):
                    total[:, start : start + block] += terms(points, Shapes(*cast[:, start : start + block]))
        return total


def _slope(x: Floats, y: Floats, weights: Floats) -> float:
    dx = x - np.average(x, weights=weights) if len(x) else x
    return float(weights @ (dx * y) / max(float(weights @ dx**2), NARROW))


def _cells(values: Floats, cells: int) -> Floats:
    """Of equal width. The odd factor keeps evenly spaced values off the borders."""
    return np.floor((values - values.min()) / max(np.ptp(values), NARROW) * cells * 0.99991)


def log_survivals(z: Floats) -> Floats:
    """ln(1 − F(z)) of one notch, under each law."""
    return np.stack([log_ndtr(-z), -np.exp(np.minimum(to_law("weibull", z), FAR))])


def _exact(points: Points, shapes: Shapes) -> Floats:
    z, rate = shapes.z(points.x[:, None], points.y[:, None])
    extreme = np.minimum(to_law("weibull", z), FAR)
    total = points.count.sum()
    normal = points.count @ (z * z) * -0.5 - total * LN_ROOT_2PI
    weibull = points.count @ extreme - (points.count * points.notches) @ np.exp(extreme)
    if (several := points.notches > 1).any():
        normal += (points.count * (points.notches - 1))[several] @ log_ndtr(-z[several])
    return np.stack([normal, weibull + total * math.log(standard_spread("weibull"))]) + points.count @ np.log(rate)


def _survived(points: Points, shapes: Shapes) -> Floats:
    return (points.count * points.notches) @ log_survivals(shapes.z(points.x[:, None], points.y[:, None])[0])


def _between(points: Points, shapes: Shapes) -> Floats:
    ends = (points.from_x, points.from_y), (points.x, points.y)
    before, after = (points.notches[:, None] * log_survivals(shapes.z(x[:, None], y[:, None])[0]) for x, y in ends)
    return np.asarray(points.count @ (before + np.log(np.maximum(-np.expm1(np.minimum(after - before, 0)), 1e-300))))
