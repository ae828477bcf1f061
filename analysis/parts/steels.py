"""Four steels with published weakest-link constants (Karolczuk and Słowik)."""

from dataclasses import dataclass

from analysis.messages import Message
from analysis.parts.reference import USUAL_RUNOUT_CYCLES, CyclicCurve, ReferenceCurve, StrainLife, StressLife


@dataclass(frozen=True)
class Steel:
    """`assumed` says which of the constants are not part of the published set."""

    name: str
    curve: ReferenceCurve
    reference_area: float
    p: float
    assumed: str


def _strain_life(
    name: str, cyclic: tuple[float, float, float], fatigue: tuple[float, float, float, float], area: float, p: float
) -> Steel:
    curve = StrainLife(
        strength_coefficient=fatigue[0],
        ductility_coefficient=fatigue[1],
        strength_exponent=fatigue[2],
        ductility_exponent=fatigue[3],
        runout_cycles=USUAL_RUNOUT_CYCLES,
        cyclic=CyclicCurve(modulus=cyclic[0], hardening_coefficient=cyclic[1], hardening_exponent=cyclic[2]),
    )
    return Steel(name, curve, area, p, assumed="runout_cycles")


STEELS = {
    "18g2a": Steel(
        "18G2A",
        StressLife(
            fatigue_limit=204,
            exponent=8.32,
            knee_cycles=1.426e6,
            runout_cycles=5e6,
            cyclic=CyclicCurve(modulus=210_000, hardening_coefficient=1323, hardening_exponent=0.207),
        ),
        reference_area=1256,
        p=580,
        assumed="modulus",
    ),
    # (E, K′, n′), (σ′_f, ε′_f, b, c), A0, p
    "1141-forged": _strain_life(
        Message("steel.forged_1141", "AISI 1141, as forged"),
        (200e3, 1205, 0.122),
        (1296, 1.026, -0.088, -0.686),
        162,
        340,
    ),
    "1141-quenched": _strain_life(
        Message("steel.quenched_1141", "AISI 1141, quenched and tempered"),
        (212e3, 1133, 0.134),
        (765, 1.664, -0.041, -0.704),
        162,
        340,
    ),
    "st3s": _strain_life("St3S", (200e3, 851.5, 0.168), (1964, 0.828, -0.201, -0.620), 1885, 195),
}
