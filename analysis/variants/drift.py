"""A control chart over batches: the scatter between them, and an exponentially weighted mean (EWMA) for slow drift.

The reference is the series' first point. The EWMA is held against the mean of all points so far, and not against the
reference alone, whose own error would shift every batch alike and pass for a drift. The scatter between batches comes
from successive differences, about their mean, so that a steady drift does not pass for scatter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from analysis.kernel.families import Floats

NEWEST_WEIGHT = 0.3
"""λ: each older batch weighs this much less."""
FALSE_ALARMS = 0.02
"""The chance, at each batch, that a steady production is said to fall."""
FEWEST_BATCHES = 4
"""With fewer, the scatter between batches is unknown, and so is the limit."""


@dataclass(frozen=True)
class Drift:
    """As it stood after one batch, in strength over the reference's. `between_sd` is a share of the strength."""

    smoothed: float
    limit: float | None
    between_sd: float | None

    @property
    def falling(self) -> bool:
        return self.limit is not None and self.smoothed < self.limit


def follow_drift(ratios: Sequence[float], own_sds: Sequence[float], reference_sd: float) -> list[Drift]:
    """From each batch's `strength_ratio` and `own_sd`, in their order. A later batch changes no earlier point."""
    values, variances = np.log([1, *ratios]), np.square([reference_sd, *own_sds])
    return [_after(values[:end], variances[:end]) for end in range(2, len(values) + 1)]


def _after(values: Floats, variances: Floats) -> Drift:
    batches = len(values) - 1
    known = batches >= FEWEST_BATCHES
    between = max(np.var(np.diff(values), ddof=1) / 2 - variances.mean(), 0) if known else 0
    even = 1 / (variances + between)
    recent = even * (1 - NEWEST_WEIGHT) ** np.arange(batches, -1, -1)
    smoothed = math.exp(np.average(values, weights=recent))
    if not known:
        return Drift(smoothed, None, None)
    sd = math.sqrt((recent / recent.sum() - even / even.sum()) ** 2 @ (variances + between))
    limit = np.average(values, weights=even) + stdtrit(batches, FALSE_ALARMS) * sd
    return Drift(smoothed, math.exp(limit), math.sqrt(between))
