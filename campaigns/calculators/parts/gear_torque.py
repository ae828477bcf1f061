"""The torque to set for a tooth-root stress."""

from analysis.errors import require_positive
from analysis.gears import GearPair, ToothFactors, reference_warnings, tooth_factors, torque_nm
from analysis.messages import Message, Number, Plural, sentences
from analysis.wording import exact, number
from campaigns.calculators.parts.words import QUANTITY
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
            Message(
                "gear_torque.notch_parameter",
                "The notch parameter q_s is {notch_parameter}; Y_S is known only from 1 to 8.",
                notch_parameter=number(calculated.notch_parameter, 3),
            )
        )
    basis = Message(
        "gear_torque.basis",
        "The level of {stress} MPa was multiplied by Y_ST = {stress_correction}.",
        stress=exact(stress),
        stress_correction=exact(stress_correction),
    )
    summary = Summary(
        headline=Message(
            "gear_torque.headline",
            "Set {torque} N·m on the first gear for a root stress of {root_stress} MPa.",
            torque=number(torque),
            root_stress=number(root_stress, 6),
        ),
        detail=sentences(
            basis if basis_over_correction else "",
            Message(
                "gear_torque.detail",
                "Local root stress = F_t Y_F Y_S / (b m), with the load at the outer point of single contact and "
                "all load factors 1.",
            ),
        ),
        facts=[
            Fact(
                Message("gear_torque.torque", "Torque on the first gear"),
                Number(f"{number(torque)} N·m"),
                Plural("gear_torque.teeth", "{n} tooth", "{n} teeth", int(pair.teeth[0])),
            ),
            Fact(
                Message("gear_torque.force", "Tangential force"),
                Number(f"{number(force / 1000)} kN"),
                Message("gear_torque.at_reference_circle", "at the reference circle"),
            ),
            Fact(Message("gear_torque.y_f", "Form factor Y_F"), number(used["y_f"] or 0), _origin(y_f)),
            Fact(Message("gear_torque.y_s", "Stress correction factor Y_S"), number(used["y_s"] or 0), _origin(y_s)),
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
    return (
        Message("gear_torque.typed", "typed in")
        if typed
        else Message("gear_torque.calculated", "after ISO 6336-3 method B")
    )


def _geometry(pair: GearPair, torque: float, factors: ToothFactors | None) -> Section:
    facts = [Fact(Message("gear_torque.contact_ratio", "Contact ratio"), number(pair.contact_ratio))]
    if factors:
        facts += [
            Fact(
                Message("gear_torque.chord", "Root chord"),
                Number(f"{number(factors.chord_mm)} mm"),
                Message("gear_torque.between_tangents", "between the 30° tangents"),
            ),
            Fact(
                Message("gear_torque.fillet_radius", "Fillet radius"), Number(f"{number(factors.fillet_radius_mm)} mm")
            ),
            Fact(Message("gear_torque.bending_arm", "Bending arm"), Number(f"{number(factors.bending_arm_mm)} mm")),
        ]
    rows = {
        Message("gear_torque.teeth_row", "Teeth"): pair.teeth,
        Message("gear_torque.shift", "Profile shift (modules)"): pair.shifts,
        Message("gear_torque.reference_diameter", "Reference diameter (mm)"): pair.reference_diameters,
        Message("gear_torque.tip_diameter", "Tip diameter (mm)"): pair.tip_diameters,
        Message("gear_torque.root_diameter", "Root diameter (mm)"): pair.root_diameters,
    }
    cells = [[label, *(number(value, 6) for value in values)] for label, values in rows.items()]
    cells.append(
        [
            Message("gear_torque.torque_row", "Torque (N·m)"),
            number(torque),
            number(torque * pair.teeth[1] / pair.teeth[0]),
        ]
    )
    return Section(
        Message("section.geometry", "Geometry"),
        facts=facts,
        tables=[
            Table(
                "",
                [
                    QUANTITY,
                    Message("gear_torque.first_gear", "First gear"),
                    Message("gear_torque.second_gear", "Second gear"),
                ],
                cells,
            )
        ],
    )
