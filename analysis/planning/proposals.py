"""A sensible plan of each method for an assumed material, as a starting point for a rehearsal or a campaign."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.errors import InputError
from analysis.messages import Message
from analysis.procedures import PROCEDURES, Procedure
from analysis.simulation.material import AssumedMaterial
from analysis.simulation.wishes import Wishes, round_level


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
    stations: int = 1,
    unit: str = "MPa",
    resolution: float | None = None,
) -> Procedure:
    """Each method takes the settings that concern it, and fills the others from the material.

    The gear methods keep their own run-out limit. Proposed levels are round numbers, and a proposed step is one that a
    rig of this `resolution` can set.
    """
    procedure = procedure_named(method)
    if material.notches > 1 and procedure.one_notch_only:
        raise InputError(procedure.one_notch_only, field="notches")
    if procedure.tests_pairs and unit != "MPa":
        raise InputError(
            Message("rehearsal.gears_in_stress", "The gear methods take stresses, and no loads in {unit}.", unit=unit),
            field="methods",
        )
    wishes = Wishes(
        material=material,
        specimens=procedure.usual_specimens if specimens is None else specimens,
        probability=probability,
        confidence=confidence,
        runout_cycles=runout_cycles,
        step=max(material.expected_sd, _settable_step(resolution)) if step is None else step,
        precision=precision,
        levels=levels,
        stress=stress,
        tensile_strength=tensile_strength,
        stations=stations,
    )
    plan = replace(procedure.proposed(wishes), unit=unit)
    return replace(plan, resolution=resolution) if resolution else plan


def _settable_step(resolution: float | None) -> float:
    """A round number that is no finer than the resolution."""
    step = round_level(resolution or 0)
    return step if step >= (resolution or 0) * (1 - 1e-9) else round_level(1.005 * (resolution or 0))


def procedure_named(method: str) -> type[Procedure]:
    if method not in PROCEDURES:
        raise InputError(
            Message(
                "rehearsal.no_method",
                "There is no method {method}; choose from {methods}.",
                method=repr(method),
                methods=", ".join(PROCEDURES),
            ),
            field="methods",
        )
    return PROCEDURES[method]
