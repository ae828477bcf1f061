"""The shortest of n normal lives: how a bar with n lognormal notches relates to one notch."""

import numpy as np
from scipy.special import log_ndtr

from campaigns.superseded.rules_1.analysis.kernel.families import LN_ROOT_2PI


def shortest_of(notches: int) -> tuple[float, float]:
    """The mean and the standard deviation of the least of so many standard normal values."""
    if notches == 1:
        return 0.0, 1.0
    z, step = np.linspace(-10, 10, 2001, retstep=True)
    mass = notches * np.exp((notches - 1) * log_ndtr(-z) - z * z / 2 - LN_ROOT_2PI) * step
    mean = mass @ z
    return float(mean), float(np.sqrt(mass @ (z - mean) ** 2))
