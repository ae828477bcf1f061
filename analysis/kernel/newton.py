"""Newton's method on the concave form of the censored likelihood, for many data sets at once.

With y = b·x + σ z, the log-likelihood is concave in θ = (b/σ, 1/σ), because z is then linear in θ (Burridge 1981).
So there is one maximum, and damped Newton steps reach it from anywhere.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.kernel.families import Distribution, Floats, between_terms, gram, row_terms

Flags = NDArray[np.bool_]
Index = NDArray[np.intp]

MAX_STEPS = 200
TOLERANCE = 1e-10
"""On the squared length of a step in standard errors. That last step is still taken, which squares the error."""


@dataclass(frozen=True)
class Likelihood:
    """z = θ·columns. `columns` has the shape (sets, parameters, rows), the weights (sets, rows), `failures` (sets,)."""

    distribution: Distribution
    columns: Floats
    broken: Floats
    survived: Floats
    failures: Floats
    width: Floats | None = None
    """Where above 0, the row's bar broke somewhere in a range of y this wide, about its own y."""

    def take(self, sets: Index) -> "Likelihood":
        width = None if self.width is None else self.width[sets]
        return Likelihood(
            self.distribution, self.columns[sets], self.broken[sets], self.survived[sets], self.failures[sets], width
        )

    def evaluate(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood, its gradient and the observed information. A negative 1/σ gives NaN."""
        if self.width is not None:
            return self._with_ranges(theta, self.width)
        z = (theta[:, None, :] @ self.columns)[:, 0]
        terms, slope, curvature = row_terms(self.distribution, z, self.broken, self.survived)
        precision = theta[:, -1]
        pull = self.failures / precision
        gradient = (self.columns @ slope[:, :, None])[:, :, 0]
        gradient[:, -1] += pull
        information = gram(self.columns, curvature)
        information[:, -1, -1] += pull / precision
        return terms.sum(1) + self.failures * np.log(precision), gradient, information

    def _with_ranges(self, theta: Floats, width: Floats) -> tuple[Floats, Floats, Floats]:
        """A range's chance is divided by its width, so that it becomes the density as the range narrows."""
        known = width == 0
        broken = self.broken * known
        value, gradient, information = Likelihood(
            self.distribution, self.columns, broken, self.survived * known, broken.sum(1)
        ).evaluate(theta)
        half = np.zeros_like(self.columns)
        half[:, -1] = width / 2
        notches = (self.broken + self.survived) * ~known
        ranges = between_terms(self.distribution, self.columns - half, self.columns + half, notches, theta)
        return value + ranges[0] - np.log(width + known).sum(1), gradient + ranges[1], information + ranges[2]


class Maximum(NamedTuple):
    theta: Floats
    value: Floats
    gradient: Floats
    information: Floats
    converged: Flags


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.vecdot(first, second))


def solve(matrices: Floats, vectors: Floats) -> Floats:
    """One solution for each set; NaN for a set whose matrix is singular, so that it cannot stop the others."""
    try:
        return np.asarray(np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0])
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrices).sign == 0
        return np.asarray(
            np.linalg.solve(np.where(singular[:, None, None], np.nan, matrices), vectors[:, :, None])[:, :, 0]
        )


def maximise(likelihood: Likelihood, theta: Floats, normal: Floats | None = None, steps: int = MAX_STEPS) -> Maximum:
    """Climb from `theta`; with `normal`, within the plane through it that has this normal.

    A set that starts at NaN is left alone. Call under `np.errstate(all="ignore")`: a trial step may overflow.
    """
    value, gradient, information = likelihood.evaluate(theta)
    length: Floats | float = 1.0
    while True:
        step = _newton_step(information, gradient, normal)
        gain = dot(step, gradient)
        climbing = gain > TOLERANCE
        left = np.count_nonzero(climbing)
        if left <= len(theta) // 2 or steps == 0:
            break
        steps -= 1
        trial = theta + length * step
        new_value, new_gradient, new_information = likelihood.evaluate(trial)
        # Close to the top the gain drowns in the rounding of the sum, so the step is trusted there.
        better = (new_value >= value) | (gain < 1e-6)
        if better.all():
            theta, value, gradient, information, length = trial, new_value, new_gradient, new_information, 1.0
        else:
            theta, value = np.where(better[:, None], trial, theta), np.where(better, new_value, value)
            gradient = np.where(better[:, None], new_gradient, gradient)
            information = np.where(better[:, None, None], new_information, information)
            length = np.where(better[:, None], 1.0, length / 2)
    found = Maximum(theta + step, value + gain / 2, gradient, information, np.abs(gain) <= TOLERANCE)
    if left and steps:
        # Most sets are done: go on with the slow ones alone.
        slow = np.flatnonzero(climbing)
        rest = maximise(likelihood.take(slow), theta[slow], None if normal is None else normal[slow], steps)
        for whole, part in zip(found, rest, strict=True):
            whole[slow] = part
    return found


def _newton_step(information: Floats, gradient: Floats, normal: Floats | None) -> Floats:
    if normal is None:
        return solve(information, gradient)
    across = solve(information, normal)
    # Removing the gradient's part across the plane first keeps the step accurate when that part is large.
    along = gradient - normal * (dot(across, gradient) / dot(across, normal))[:, None]
    step = solve(information, along)
    return step - across * (dot(step, normal) / dot(across, normal))[:, None]
