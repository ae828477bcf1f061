"""Independent risks together: a specimen is intact while none of them has broken it.

A risk is known as weighted draws. One draw of each makes one draw of the whole, which carries their uncertainty on.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from analysis.curves.whole.points import log_survivals
from analysis.curves.whole.posterior import Posterior
from analysis.curves.whole.sampling import lattice
from analysis.kernel.families import Floats
from analysis.kernel.newton import Index

DRAWS = 1500
SPAN = 16
"""In decades, about the results. A figure is sought within it, by bisection."""
STEPS = 22


class Risk(Protocol):
    """Along one logarithmic axis: lg N at one level, or lg S at one life."""

    @property
    def weightings(self) -> Sequence[Floats]:
        """The draws' weights; then those if either law is favoured beforehand, for both of which a bound holds."""

    def log_intact(self, which: Index) -> Callable[[Floats], Floats]:
        """Of one notch under these draws, each at its own place on the axis."""


@dataclass(frozen=True)
class CurveRisk:
    posterior: Posterior
    cycles: float

    @property
    def weightings(self) -> Sequence[Floats]:
        return [self.posterior.weights, *self.posterior.leaning]

    def log_intact(self, which: Index) -> Callable[[Floats], Floats]:
        shapes, law = self.posterior.shapes.take(which), self.posterior.law[which]
        return lambda x: np.choose(law, log_survivals(shapes.z(x, math.log10(self.cycles))[0]))


def estimate(risks: Sequence[Risk], near: float, probability: float, notches: int = 1) -> float | None:
    """The life or stress by which this share has broken; None if it never does. `near` is any of the results'."""
    return _quantile(risks, 0, near, probability, notches, 0.5)


def lower_bound(
    risks: Sequence[Risk], near: float, probability: float, confidence: float, notches: int = 1
) -> float | None:
    bounds = (_quantile(risks, leaning, near, probability, notches, 1 - confidence) for leaning in (1, 2))
    return min(filter(None, bounds), default=None)


def picks(weights: Floats, size: int, axis: int = 0) -> Index:
    """Draws of equal weight. Those of different axes are independent."""
    return np.searchsorted(np.cumsum(weights)[:-1], lattice(size, axis))


def _quantile(
    risks: Sequence[Risk], weighting: int, near: float, probability: float, notches: int, share: float
) -> float | None:
    intact = [risk.log_intact(picks(risk.weightings[weighting], DRAWS, axis)) for axis, risk in enumerate(risks)]
    target, at = math.log1p(-probability) / notches, np.full(DRAWS, math.log10(near))
    for step in SPAN / 2 ** np.arange(2, STEPS + 2):
        at += np.where(sum(one(at) for one in intact) > target, step, -step)
    found = float(np.quantile(at, share))
    return 10**found if found < math.log10(near) + SPAN / 2 - 1 else None
