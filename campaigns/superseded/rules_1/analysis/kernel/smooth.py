"""Maximum likelihood for the models that have no concave form: Newton steps that stay uphill."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from campaigns.superseded.rules_1.analysis.kernel.families import Distribution, Floats, row_terms
from campaigns.superseded.rules_1.analysis.kernel.newton import Index, Maximum, dot

Evaluate = Callable[[Floats], tuple[float, Floats, Floats]]
"""From parameters to the log-likelihood, its gradient and the observed information."""
EvaluateSets = Callable[[Index, Floats], tuple[Floats, Floats, Floats]]
"""The same for some sets of a batch: from their places and their parameters."""

MOST_HALVINGS = 16


class Summit(NamedTuple):
    parameters: Floats
    value: float
    information: Floats
    converged: bool


class Terms(NamedTuple):
    """A row's log-likelihood and its derivatives in the location m and in s, the log of the scale."""

    value: Floats
    m: Floats
    s: Floats
    mm: Floats
    ms: Floats
    ss: Floats


def location_scale_terms(
    distribution: Distribution, residual: Floats, log_scale: Floats | float, broken: Floats, survived: Floats
) -> Terms:
    precision = np.exp(-log_scale)
    z = residual * precision
    value, slope, curvature = row_terms(distribution, z, broken, survived)
    bend = slope - curvature * z
    return Terms(
        value - broken * log_scale,
        -slope * precision,
        -slope * z - broken,
        -curvature * precision**2,
        bend * precision,
        bend * z,
    )


def climb(evaluate: Evaluate, start: Floats, *, steps: int = 100) -> Summit:
    """`climb_batch` for one data set."""

    def as_batch(_: Index, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        value, gradient, information = evaluate(parameters[0])
        return np.array([value]), np.array([gradient]), np.array([information])

    top = climb_batch(as_batch, start[None], steps=steps)
    return Summit(top.theta[0], float(top.value[0]), top.information[0], bool(top.converged[0]))


@np.errstate(all="ignore")
def climb_batch(evaluate: EvaluateSets, start: Floats, *, steps: int = 100) -> Maximum:
    """Converged means that the gradient has vanished and the likelihood curves down in every direction.

    The parameters should be of the order of 1, since no step is longer than that.
    """
    sets = np.arange(len(start))
    top = Maximum(start.astype(float), *evaluate(sets, start), np.zeros(len(start), dtype=bool))
    for _ in range(steps):
        sets = sets[np.isfinite(top.value[sets] + top.information[sets].sum((1, 2)))]
        if not sets.size:
            break
        gradient = top.gradient[sets]
        curvatures, axes = np.linalg.eigh(top.information[sets])
        # Along an axis that curves upwards, Newton's own step would lead downhill.
        lengths = (gradient[:, None, :] @ axes)[:, 0] / np.maximum(np.abs(curvatures), 1e-10)
        step = dot(axes, lengths[:, None, :])
        gain = dot(step, gradient)
        done = gain < 1e-10
        top.theta[sets[done]] += step[done]
        top.converged[sets[done]] = curvatures[done, 0] > 0
        sets = _step_uphill(evaluate, top, sets[~done], step[~done], gain[~done])
    return top


def _step_uphill(evaluate: EvaluateSets, top: Maximum, sets: Index, step: Floats, gain: Floats) -> Index:
    """Move these sets in `top`, each by its step or the first half of it that gains. Returns those that moved."""
    step = step / np.maximum(np.abs(step).max(1, keepdims=True), 1)
    # Close to the top the gain drowns in rounding, so the step is trusted there.
    least = top.value[sets] - np.where(gain < 1e-6, 1e-6, 0)
    moved = np.zeros(len(sets), dtype=bool)
    for halvings in range(MOST_HALVINGS):
        trying = np.flatnonzero(~moved)
        if not trying.size:
            break
        trial = top.theta[sets[trying]] + step[trying] / 2**halvings
        found = evaluate(sets[trying], trial)
        moved[trying] = better = found[0] >= least[trying]
        for whole, part in zip(top[:4], (trial, *found), strict=True):
            whole[sets[trying[better]]] = part[better]
    return sets[moved]
