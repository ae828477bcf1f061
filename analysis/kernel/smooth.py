"""Maximum likelihood for the models that have no concave form: Newton steps that stay uphill, for one data set."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.kernel.families import Distribution, Floats, row_terms

Evaluate = Callable[[Floats], tuple[float, Floats, Floats]]
"""From parameters to the log-likelihood, its gradient and the observed information."""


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
    """Converged means that the gradient has vanished and the likelihood curves down in every direction.

    The parameters should be of the order of 1, since no step is longer than that.
    """
    with np.errstate(all="ignore"):
        parameters, (value, gradient, information) = start, evaluate(start)
        for _ in range(steps):
            if not np.isfinite(value + information.sum()):
                break
            curvatures, axes = np.linalg.eigh(information)
            # Along an axis that curves upwards, Newton's own step would lead downhill.
            step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-10))
            gain = step @ gradient
            if gain < 1e-10:
                return Summit(parameters + step, value, information, bool(curvatures[0] > 0))
            step /= max(1, np.abs(step).max())
            for _ in range(16):
                trial = evaluate(parameters + step)
                # Close to the top the gain drowns in rounding, so the step is trusted there.
                if trial[0] >= value - (1e-6 if gain < 1e-6 else 0):
                    break
                step /= 2
            else:
                break
            parameters, (value, gradient, information) = parameters + step, trial
    return Summit(parameters, value, information, False)
