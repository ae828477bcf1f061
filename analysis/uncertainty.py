"""The measurement uncertainty of a nominal stress, from those of the load and of the section.

The two are independent, so their relative values add in squares. Every uncertainty here is expanded, with the coverage
factor 2, as a calibration certificate states it.
"""

import math
from dataclasses import dataclass

from analysis.errors import InputError, require_positive

COVERAGE_FACTOR = 2
LARGEST = 0.25
"""Beyond this share, first-order propagation no longer holds, and the number was probably mistyped."""


@dataclass(frozen=True)
class StressUncertainty:
    """Each is a share of the stress."""

    load: float
    section: float
    expanded: float
    coverage_factor: int = COVERAGE_FACTOR

    def of_life(self, slope: float) -> float:
        """On a curve with the exponent `slope`, a life inherits that many times as much."""
        return slope * self.expanded


def round_section_uncertainty(diameter: float, diameter_uncertainty: float, *, bending: bool = False) -> float:
    """Of a round bar's area, or in bending of its section modulus, as a share."""
    require_positive(diameter=diameter, diameter_uncertainty=diameter_uncertainty)
    share = (3 if bending else 2) * diameter_uncertainty / diameter
    if share > LARGEST:
        raise InputError(
            f"An uncertainty of {diameter_uncertainty:g} mm is too much for a size of {diameter:g} mm. Is it in mm?",
            field="diameter_uncertainty",
        )
    return share


def stress_uncertainty(*, load: float, section: float) -> StressUncertainty:
    for name, share in (("load", load), ("section", section)):
        if not 0 < share <= LARGEST:
            raise InputError(
                f"The uncertainty of the {name} must lie between 0 and {100 * LARGEST:g} %, not {100 * share:g} %.",
                field=f"{name}_uncertainty",
            )
    return StressUncertainty(load, section, math.hypot(load, section))
