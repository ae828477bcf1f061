"""A sensible plan of each method for an assumed material, as a starting point for a rehearsal or a campaign."""

from collections.abc import Sequence

from analysis.errors import InputError
from analysis.messages import Message
from analysis.procedures import PROCEDURES, Procedure
from analysis.simulation.material import AssumedMaterial
from analysis.simulation.wishes import Wishes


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
) -> Procedure:
    """Each method takes the settings that concern it, and fills the others from the material.

    The gear methods keep their own run-out limit. Proposed stresses are round numbers.
    """
    procedure = procedure_named(method)
    if material.notches > 1 and procedure.one_notch_only:
        raise InputError(procedure.one_notch_only, field="notches")
    wishes = Wishes(
        material=material,
        specimens=procedure.usual_specimens if specimens is None else specimens,
        probability=probability,
        confidence=confidence,
        runout_cycles=runout_cycles,
        step=material.expected_sd if step is None else step,
        precision=precision,
        levels=levels,
        stress=stress,
        tensile_strength=tensile_strength,
        stations=stations,
    )
    return procedure.proposed(wishes)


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
