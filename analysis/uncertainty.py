"""The measurement uncertainty of a nominal stress, from those of the load and of the section.

The two are independent, so their relative values add in squares. Every uncertainty here is expanded, with the coverage
factor 2, as a calibration certificate states it.
"""

import math
from dataclasses import dataclass

from analysis.errors import InputError, require_positive
from analysis.messages import Message
from analysis.wording import as_given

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
            Message(
                "uncertainty.too_large",
                "An uncertainty of {diameter_uncertainty} mm is too much for a size of {diameter} mm. Is it in mm?",
                diameter_uncertainty=as_given(diameter_uncertainty),
                diameter=as_given(diameter),
            ),
            field="diameter_uncertainty",
        )
    return share


def stress_uncertainty(*, load: float, section: float | None) -> StressUncertainty:
    """Without a `section`, the level is the load itself."""
    for name, part, share in (
        ("load", Message("uncertainty.of_load", "load"), load),
        ("section", Message("uncertainty.of_section", "section"), section),
    ):
        if share is not None and not 0 < share <= LARGEST:
            raise InputError(
                Message(
                    "uncertainty.out_of_range",
                    "The uncertainty of the {part} must lie between 0 and {largest} %, not {share} %.",
                    part=part,
                    largest=as_given(100 * LARGEST),
                    share=as_given(100 * share),
                ),
                field=f"{name}_uncertainty",
            )
    return StressUncertainty(load, section or 0, math.hypot(load, section or 0))
