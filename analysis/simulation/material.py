"""The material that a rehearsal tests.

Each specimen has its own fatigue limit, drawn from a normal distribution. At or below that limit it never breaks; above
it, it lasts knee_cycles × (stress/limit)^(−slope). So one scatter governs strength and life, and every true value that
a plan estimates is known in closed form.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.wording import as_given

LEAST_VARIATION, MOST_VARIATION = 1e-3, 0.25
MOST_NOTCHES = 20
WEAKEST = 0.05
"""No specimen is weaker than this share of the median, where the normal distribution would reach zero."""


@dataclass(frozen=True, kw_only=True)
class AssumedMaterial:
    """The planner's guess. Levels are in any one unit, and `slope` is the exponent k of the S-N line."""

    expected_limit: float
    expected_sd: float
    slope: float = 8
    knee_cycles: float = 3e6
    notches: int = 1
    """On each bar. All other values are those of one notch."""

    def __post_init__(self) -> None:
        require_positive(expected_limit=self.expected_limit, expected_sd=self.expected_sd)
        if not 1e-3 <= self.expected_limit <= 1e10:
            raise InputError(
                Message("assumed.limit_range", "The expected limit must lie between 0.001 and 1e10."),
                field="expected_limit",
            )
        if not LEAST_VARIATION <= self.expected_sd / self.expected_limit <= MOST_VARIATION:
            raise InputError(
                Message(
                    "assumed.sd_range",
                    "The expected standard deviation must be 0.1 % to 25 % of the expected limit; 3 % to 8 % is usual.",
                ),
                field="expected_sd",
            )
        if self.notches not in range(1, MOST_NOTCHES + 1):
            raise InputError(
                Message(
                    "assumed.notches",
                    "A bar has 1 to {most} notches, not {notches}.",
                    most=MOST_NOTCHES,
                    notches=self.notches,
                ),
                field="notches",
            )
        if not 1 <= self.slope <= 100:
            raise InputError(
                Message(
                    "assumed.slope_range",
                    "The slope k must lie between 1 and 100, not {slope}.",
                    slope=as_given(self.slope),
                ),
                field="slope",
            )
        if not 1e4 <= self.knee_cycles <= 1e10:
            raise InputError(
                Message("assumed.knee_range", "The knee must lie between 10 000 and 1e10 cycles."), field="knee_cycles"
            )

    @property
    def sd_lg(self) -> float:
        """The standard deviation of lg N above the limit, to first order."""
        return self.slope * self.expected_sd / self.expected_limit / math.log(10)

    def limit_at(self, probability: float) -> float:
        """The stress at which this share of the specimens ever breaks."""
        return self.expected_limit + self.expected_sd * float(ndtri(probability))

    def stress_for(self, cycles: float) -> float:
        """Where the line of the median specimen gives this life."""
        return float(self.expected_limit * (self.knee_cycles / cycles) ** (1 / self.slope))


@dataclass(frozen=True)
class Truth:
    """The real material of each campaign in a batch. `limit` and `sd` are columns, with a row a campaign."""

    limit: Floats
    sd: Floats
    slope: float
    knee_cycles: float

    def limits(self, deviates: ArrayLike) -> Floats:
        """The fatigue limits of the specimens with these standard normal deviates."""
        return np.maximum(self.limit + self.sd * np.asarray(deviates), WEAKEST * self.limit)

    def lives(self, stress: ArrayLike, limits: ArrayLike) -> Floats:
        """Whole cycles, as a counter shows them; infinite for a specimen that never breaks."""
        overload = np.asarray(stress) / limits
        return np.where(overload > 1, np.ceil(self.knee_cycles * np.clip(overload, 1, 100) ** -self.slope), math.inf)

    def strength(self, probability: float, cycles: float) -> Floats:
        """The stress at which this share has broken by `cycles`."""
        return self.limits(ndtri(probability))[:, 0] * max(self.knee_cycles / cycles, 1) ** (1 / self.slope)

    def life(self, probability: float, stress: float) -> Floats:
        """The cycles by which this share has broken at `stress`."""
        return self.lives(stress, self.limits(ndtri(probability)))[:, 0]
