"""A sensible plan of each method for an assumed material, as a starting point for a rehearsal or a campaign."""

import math
from collections.abc import Sequence

import numpy as np

from analysis.errors import InputError
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.planning.material import AssumedMaterial
from analysis.procedures import (
    Adaptive,
    CurveThenStaircase,
    FixedLevels,
    FullGear,
    LifeTest,
    Pearls,
    Procedure,
    Staircase,
    StandardGear,
    StaticSeries,
    StepTest,
    WholeCurve,
    allocate,
    propose_gear_levels,
)
from analysis.procedures.full_gear import TOP_LIFE

METHODS = {
    "staircase": "Staircase",
    "adaptive": "Adaptive",
    "sn": "S-N test",
    "life": "Life test",
    "gear-standard": "Standard gear method",
    "gear-full": "Full gear method",
    "combined": "Series and staircase",
    "whole-curve": "Whole curve",
    "pearls": "String of pearls",
    "step": "Step test",
    "static": "Static series",
}
USUAL_SPECIMENS = dict.fromkeys(METHODS, 15) | {
    "sn": 24,
    "life": 12,
    "gear-full": 60,
    "combined": 25,
    "static": 10,
    "step": 6,
    "pearls": 12,
}
SERIES_SHARE = 0.4
"""Of a series and staircase: the customary 10 of 25."""
SHORTEST_LIFE = 5e4
"""Of a proposed S-N test; shorter lives leave the straight part of the curve."""


def propose(
    method: str,
    material: AssumedMaterial,
    *,
    specimens: int | None = None,
    probability: float | None = None,
    confidence: float = 0.9,
    runout_cycles: float = 1e7,
    step: float | None = None,
    precision: float | None = None,
    levels: Sequence[float] | None = None,
    stress: float | None = None,
    tensile_strength: float | None = None,
) -> Procedure:
    """Each method takes the settings that concern it, and fills the others from the material.

    The gear methods keep their own run-out limit. Proposed stresses are round numbers.
    """
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}; choose from {', '.join(METHODS)}.", field="methods")
    specimens = USUAL_SPECIMENS[method] if specimens is None else specimens
    limit, sd = material.expected_limit, material.expected_sd
    step = sd if step is None else step
    if material.notches > 1 and method in ("gear-standard", "gear-full", "static"):
        raise InputError(f"The {METHODS[method].lower()} is rehearsed with one notch only.", field="notches")
    if method == "static":
        return StaticSeries(specimens=specimens)
    if method == "pearls":
        ends = levels or _sn_levels(material)
        return Pearls(highest=max(ends), lowest=min(ends), specimens=specimens, runout_cycles=runout_cycles)
    if method == "step":
        first = _round(limit - 2 * sd)
        return StepTest(
            first=first,
            step=step,
            expected_limit=limit,
            expected_sd=sd,
            specimens=specimens,
            runout_cycles=runout_cycles,
        )
    if method == "whole-curve":
        return WholeCurve(
            expected_limit=limit,
            probability=0.1 if probability is None else probability,
            confidence=confidence,
            notches=material.notches,
            specimens=specimens,
            runout_cycles=runout_cycles,
        )
    if method == "combined":
        levels = sorted(levels or _sn_levels(material)[1:])
        counts = allocate(
            max(round(SERIES_SHARE * specimens), min(len(levels), specimens - 1)), len(levels), weighted=False
        )
        return CurveThenStaircase(
            levels=levels,
            counts=counts,
            first=limit,
            step=step,
            expected_sd=sd,
            staircase_specimens=specimens - sum(counts),
            runout_cycles=runout_cycles,
        )
    if method == "staircase":
        return Staircase(first=limit, step=step, expected_sd=sd, specimens=specimens, runout_cycles=runout_cycles)
    if method == "adaptive":
        return Adaptive(
            expected_limit=limit,
            expected_sd=sd,
            probability=0.1 if probability is None else probability,
            confidence=confidence,
            precision=precision,
            notches=material.notches,
            specimens=specimens,
            runout_cycles=runout_cycles,
        )
    if method == "life":
        stress = (
            _round(max(material.stress_for(material.knee_cycles / 10), limit + 4 * sd)) if stress is None else stress
        )
        return LifeTest(stress=stress, specimens=specimens, runout_cycles=runout_cycles)
    if method == "gear-standard":
        if tensile_strength is None:
            raise InputError("The standard gear method starts from the tensile strength.", field="tensile_strength")
        return StandardGear(tensile_strength=tensile_strength, specimens=specimens)
    levels = sorted(levels or (_sn_levels(material) if method == "sn" else _gear_levels(material)))
    counts = allocate(specimens, len(levels), weighted=method == "gear-full")
    if method == "sn":
        return FixedLevels(levels=levels, counts=counts, runout_cycles=runout_cycles)
    return FullGear(levels=levels, counts=counts)


def _sn_levels(material: AssumedMaterial) -> list[float]:
    """From where nearly all specimens break, so that little rig time goes into run-outs."""
    lowest = material.expected_limit + 2 * material.expected_sd
    highest = max(material.stress_for(SHORTEST_LIFE), 1.2 * lowest)
    return [_round(level) for level in np.geomspace(lowest, highest, 4)]


def _gear_levels(material: AssumedMaterial) -> Sequence[float]:
    strength = max(material.expected_limit, material.stress_for(ENDURANCE_CYCLES))
    return propose_gear_levels(
        strength_50=strength,
        top_stress=max(material.stress_for(TOP_LIFE), 1.2 * strength),
        variation=material.expected_sd / material.expected_limit,
        resolution=10 ** min(math.floor(math.log10(material.expected_sd)), 0),
    )


def _round(stress: float) -> float:
    return float(f"{stress:.3g}")
