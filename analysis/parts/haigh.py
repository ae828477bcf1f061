"""A cycle with a mean stress as the fully reversed amplitude of equal life, on the usual bent Haigh line.

From R = −∞ to 0 the line has the slope −M, where M = amplitude(R = −1)/amplitude(R = 0) − 1. Beyond R = 0 it has a
third of that slope, and in pure compression it is level.
"""

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.messages import Message
from analysis.parts.reference import Floats
from analysis.wording import as_given


def reversed_amplitude(amplitude: ArrayLike, mean: ArrayLike, sensitivity: float) -> Floats:
    require_sensitivity(sensitivity)
    amplitude = np.asarray(amplitude, dtype=float)
    mean = np.maximum(mean, -amplitude)
    beyond = (1 + sensitivity) * (3 * amplitude + sensitivity * mean) / (3 + sensitivity)
    return np.where(mean <= amplitude, amplitude + sensitivity * mean, beyond)


def require_sensitivity(sensitivity: float | None) -> None:
    if sensitivity is not None and not 0 <= sensitivity < 1:
        raise InputError(
            Message(
                "haigh.sensitivity_range",
                "The mean-stress sensitivity M is at least 0 and under 1, not {sensitivity}.",
                sensitivity=as_given(sensitivity),
            ),
            field="sensitivity",
        )
