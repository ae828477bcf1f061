"""Tooth-root stress of the first gear of a pair, after ISO 6336-3 method B.

The critical section lies where a 30° tangent touches the fillet, and the load acts at the outer point of single
contact. With all load factors 1, the local root stress is F_t Y_F Y_S / (b m), where F_t = 2 T / d1.
"""

import math
from dataclasses import dataclass

from analysis.errors import InputError, require_positive
from analysis.gears.geometry import GearPair
from analysis.messages import Message
from analysis.wording import as_given, number


@dataclass(frozen=True)
class ToothFactors:
    y_f: float
    """The form factor: nominal bending stress over F_t / (b m)."""
    y_s: float
    """The stress correction factor: local over nominal stress."""
    contact_ratio: float
    chord_mm: float
    fillet_radius_mm: float
    bending_arm_mm: float

    @property
    def notch_parameter(self) -> float:
        """q_s. The formula for Y_S was fitted between 1 and 8."""
        return self.chord_mm / (2 * self.fillet_radius_mm)


def tooth_factors(pair: GearPair) -> ToothFactors:
    """Y_F and Y_S of the first gear."""
    if pair.contact_ratio >= 2:
        raise InputError(
            Message(
                "tooth.no_single_contact",
                "The contact ratio is {contact_ratio}, so there is no point of single contact to calculate the "
                "tooth factors for. Type in Y_F and Y_S instead.",
                contact_ratio=number(pair.contact_ratio, 3),
            ),
            field="tips",
        )
    chord, fillet, section_height = _critical_section(pair)
    load_angle, load_height = _load_line(pair)
    arm = load_height - section_height
    if min(chord, fillet, arm) <= 0:
        raise _no_section()
    y_f = 6 * arm * math.cos(load_angle) / (chord**2 * math.cos(pair.alpha))
    y_s = (1.2 + 0.13 * chord / arm) * (chord / (2 * fillet)) ** (1 / (1.21 + 2.3 * arm / chord))
    return ToothFactors(y_f, y_s, pair.contact_ratio, chord * pair.module, fillet * pair.module, arm * pair.module)


def torque_nm(pair: GearPair, root_stress: float, *, y_f: float | None = None, y_s: float | None = None) -> float:
    """The torque on the first gear that gives this local root stress (MPa). Typed-in factors take precedence."""
    require_positive(root_stress=root_stress)
    return root_stress / _stress_per_torque(pair, y_f, y_s)


def root_stress_mpa(pair: GearPair, torque: float, *, y_f: float | None = None, y_s: float | None = None) -> float:
    """The local root stress that this torque (N·m) on the first gear gives."""
    require_positive(torque=torque)
    return torque * _stress_per_torque(pair, y_f, y_s)


def _stress_per_torque(pair: GearPair, y_f: float | None, y_s: float | None) -> float:
    for name, factor in (("y_f", y_f), ("y_s", y_s)):
        if factor is not None and not 0.1 <= factor <= 20:
            raise InputError(
                Message(
                    "tooth.factor_range",
                    "{symbol} must lie between 0.1 and 20, not {factor}.",
                    symbol=name.upper(),
                    factor=as_given(factor),
                ),
                field=name,
            )
    if y_f is None or y_s is None:
        calculated = tooth_factors(pair)
        y_f, y_s = y_f or calculated.y_f, y_s or calculated.y_s
    newtons_per_nm = 2000 / pair.reference_diameters[0]
    return newtons_per_nm * y_f * y_s / (pair.width * pair.module)


def _critical_section(pair: GearPair) -> tuple[float, float, float]:
    """The root chord, the fillet's radius there, and the chord's distance from the gear's axis; all in modules."""
    z, rho, alpha = pair.teeth[0], pair.root_radius, pair.alpha
    e = math.pi / 4 - pair.dedendum * math.tan(alpha) - (1 - math.sin(alpha)) * rho / math.cos(alpha)
    if e < -0.01:  # The usual 0.38 is the full radius of its rack, rounded; allow for that.
        largest = rho + e * math.cos(alpha) / (1 - math.sin(alpha))
        raise InputError(
            Message(
                "tooth.root_radius",
                "A root radius of {radius} modules does not fit this rack; at most {largest} does.",
                radius=as_given(rho),
                largest=number(largest, 3),
            ),
            field="root_radius",
        )
    g = rho - pair.dedendum + pair.shifts[0]
    h = 2 / z * (math.pi / 2 - e) - math.pi / 3
    theta = _tangent_angle(2 * g / z, h)
    offset = g / math.cos(theta) - rho
    chord = z * math.sin(math.pi / 3 - theta) + math.sqrt(3) * offset
    fillet = rho + 2 * g**2 / (math.cos(theta) * (z * math.cos(theta) ** 2 - 2 * g))
    return chord, fillet, (z * math.cos(math.pi / 3 - theta) + offset) / 2


def _tangent_angle(slope: float, h: float) -> float:
    """The root of θ = slope · tan θ − h. Newton's method, since plain iteration diverges for few teeth."""
    theta = math.pi / 6
    for _ in range(50):
        step = (theta - slope * math.tan(theta) + h) / (1 - slope / math.cos(theta) ** 2)
        theta -= step
        if abs(step) < 1e-13 and 0 < theta < math.pi / 2:
            return theta
    raise _no_section()


def _load_line(pair: GearPair) -> tuple[float, float]:
    """The load's angle, and how far from the gear's axis it crosses the tooth's centre line, in modules."""
    tip, base = pair.tip_diameters[0], pair.base_diameters[0]
    double_contact = math.pi * pair.module * math.cos(pair.alpha) * (pair.contact_ratio - 1)
    diameter = 2 * math.hypot(math.sqrt(tip**2 - base**2) / 2 - double_contact, base / 2)
    gamma = pair.half_thickness_angle(0, diameter)
    angle = math.acos(base / diameter) - gamma
    return angle, (math.cos(gamma) - math.sin(gamma) * math.tan(angle)) * diameter / (2 * pair.module)


def _no_section() -> InputError:
    return InputError(
        Message(
            "tooth.no_root_section",
            "This tooth has no root section that the method can rate. Check its shift and rack, or type in "
            "Y_F and Y_S.",
        ),
        field="shifts",
    )
