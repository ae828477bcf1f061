"""From a stress level to the loads of one cycle, and to what a rig can set."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from analysis.errors import InputError
from analysis.messages import Message

Convention = Literal["amplitude", "maximum", "range"]
SHEAR_RATIO = 1 / math.sqrt(3)
"""A ductile metal's strength in shear over that in tension, after von Mises."""
NO_TENSION = -1e6
"""Stands for R = −∞, a cycle from zero into compression, since JSON and the records hold no infinity."""


@dataclass(frozen=True)
class Cycle:
    maximum: float
    minimum: float

    @property
    def mean(self) -> float:
        return (self.maximum + self.minimum) / 2

    @property
    def amplitude(self) -> float:
        return (self.maximum - self.minimum) / 2

    @property
    def peak(self) -> float:
        """The largest magnitude, which is what a rig's capacity limits."""
        return max(abs(self.maximum), abs(self.minimum))


def load_cycle(level: float, convention: Convention | str, stress_ratio: float, *, mean: float | None = None) -> Cycle:
    """The cycle whose amplitude, maximum or range is `level`: at R = minimum/maximum, or else about a given `mean`."""
    if mean is not None:
        if convention not in ("amplitude", "range"):
            raise InputError(
                Message("loading.constant_mean", "At a constant mean, give the levels as amplitudes or ranges."),
                field="convention",
            )
        amplitude = level if convention == "amplitude" else level / 2
        return Cycle(mean + amplitude, mean - amplitude)
    if stress_ratio == 1:
        raise InputError(Message("loading.no_cycle", "At R = 1 the load does not cycle."), field="stress_ratio")
    if convention == "maximum":
        if stress_ratio > 1:
            raise InputError(
                Message(
                    "loading.compressive",
                    "Above R = 1 the whole cycle is compressive, so give the levels as amplitudes.",
                ),
                field="stress_ratio",
            )
        return Cycle(level, level * stress_ratio)
    if convention not in ("amplitude", "range"):
        raise InputError(
            Message(
                "loading.unknown_convention",
                "A level is an amplitude, a maximum or a range, not {convention}.",
                convention=repr(convention),
            ),
            field="convention",
        )
    maximum = (2 * level if convention == "amplitude" else level) / (1 - stress_ratio)
    return Cycle(maximum, maximum * stress_ratio)


def ratio_of(minimum: float, maximum: float) -> float:
    return max(minimum / maximum, NO_TENSION) if maximum else NO_TENSION


def has_tension(stress_ratio: float) -> bool:
    return NO_TENSION < stress_ratio <= 1


def nearest_setting(load: float, resolution: float) -> float:
    """The nearest multiple of the resolution, free of binary noise: 8.5, not 8.500000000000002."""
    return float(round(load / resolution) * Decimal(str(resolution)))


def round_area(diameter: float) -> float:
    return math.pi * diameter**2 / 4


def round_torsion_modulus(diameter: float) -> float:
    """The torque for a unit of shear stress at the surface: τ = 16 T/(π d³)."""
    return math.pi * diameter**3 / 16


def round_section_modulus(diameter: float) -> float:
    return math.pi * diameter**3 / 32
