"""The torque to set for a tooth-root stress."""

from analysis.errors import require_positive
from analysis.gears import GearPair, ToothFactors, reference_warnings, tooth_factors, torque_nm
from analysis.wording import exact, number
from campaigns.presentation import Answer, Fact, Section, Summary, Table

__all__ = ["gear_torque"]


def gear_torque(
    pair: GearPair,
    stress: float,
    *,
    y_f: float | None = None,
    y_s: float | None = None,
    basis_over_correction: bool = False,
    stress_correction: float = 2.0,
) -> Answer:
    """`stress` is the local root stress in MPa, or with `basis_over_correction` that stress over Y_ST."""
    require_positive(stress=stress, stress_correction=stress_correction)
    root_stress = stress * stress_correction if basis_over_correction else stress
    torque = torque_nm(pair, root_stress, y_f=y_f, y_s=y_s)
    require_positive(torque=torque)
    calculated = None if y_f and y_s else tooth_factors(pair)
    used = {"y_f": y_f, "y_s": y_s}
    if calculated:
        used = {"y_f": y_f or calculated.y_f, "y_s": y_s or calculated.y_s}
    force = 2000 * torque / pair.reference_diameters[0]
    caveats = list(reference_warnings(pair))
    if calculated and not y_s and not 1 <= calculated.notch_parameter < 8:
        caveats.append(
            f"The notch parameter q_s is {number(calculated.notch_parameter, 3)}; Y_S is known only from 1 to 8."
        )
    basis = f"The level of {exact(stress)} MPa was multiplied by Y_ST = {exact(stress_correction)}. "
    summary = Summary(
        headline=f"Set {number(torque)} N·m on the first gear for a root stress of {number(root_stress, 6)} MPa.",
        detail=(basis if basis_over_correction else "")
        + "Local root stress = F_t Y_F Y_S / (b m), with the load at the outer point of single contact "
        "and all load factors 1.",
        facts=[
            Fact("Torque on the first gear", f"{number(torque)} N·m", f"{pair.teeth[0]:g} teeth"),
            Fact("Tangential force", f"{number(force / 1000)} kN", "at the reference circle"),
            Fact("Form factor Y_F", number(used["y_f"] or 0), _origin(y_f)),
            Fact("Stress correction factor Y_S", number(used["y_s"] or 0), _origin(y_s)),
        ],
        sections=[_geometry(pair, torque, calculated)],
        caveats=caveats,
    )
    numbers = {
        **used,
        "torque_nm": torque,
        "tangential_force_n": force,
        "root_stress": root_stress,
        "contact_ratio": pair.contact_ratio,
        "caveats": caveats,
    }
    return Answer(numbers, summary)


def _origin(typed: float | None) -> str:
    return "typed in" if typed else "after ISO 6336-3 method B"


def _geometry(pair: GearPair, torque: float, factors: ToothFactors | None) -> Section:
    facts = [Fact("Contact ratio", number(pair.contact_ratio))]
    if factors:
        facts += [
            Fact("Root chord", f"{number(factors.chord_mm)} mm", "between the 30° tangents"),
            Fact("Fillet radius", f"{number(factors.fillet_radius_mm)} mm"),
            Fact("Bending arm", f"{number(factors.bending_arm_mm)} mm"),
        ]
    rows = {
        "Teeth": pair.teeth,
        "Profile shift (modules)": pair.shifts,
        "Reference diameter (mm)": pair.reference_diameters,
        "Tip diameter (mm)": pair.tip_diameters,
        "Root diameter (mm)": pair.root_diameters,
    }
    cells = [[label, *(number(value, 6) for value in values)] for label, values in rows.items()]
    cells.append(["Torque (N·m)", number(torque), number(torque * pair.teeth[1] / pair.teeth[0])])
    return Section("Geometry", facts=facts, tables=[Table("", ["Quantity", "First gear", "Second gear"], cells)])
