"""The nominal contact stress on the flanks of external spur gears, after ISO 6336-2, with load factors of 1.

    σ_H0 = Z_H Z_E Z_ε √(F_t (u + 1)/(d1 b u))      u = z2/z1      F_t = 2T/d1
    Z_H = √(2 cos α_w/(cos²α sin α_w))      Z_ε = √((4 − ε)/3)

That is Hertz's pressure at the pitch point, times Z_ε for the teeth that share the load. It grows with the square
root of the torque.
"""

import math

from analysis.errors import require_positive
from analysis.gears.geometry import GearPair

STEEL_ELASTICITY = 189.8
"""Z_E = √(E/(2π (1 − ν²))) of steel on steel, in √MPa."""


def zone_factor(pair: GearPair) -> float:
    return math.sqrt(2 / math.tan(pair.working_angle)) / math.cos(pair.alpha)


def contact_ratio_factor(pair: GearPair) -> float:
    return math.sqrt((4 - pair.contact_ratio) / 3)


def contact_stress_mpa(pair: GearPair, torque_nm: float, elasticity_factor: float = STEEL_ELASTICITY) -> float:
    """Under this torque on the first gear."""
    require_positive(torque_nm=torque_nm, elasticity_factor=elasticity_factor)
    diameter, ratio = pair.reference_diameters[0], pair.teeth[1] / pair.teeth[0]
    force = 2000 * torque_nm / diameter
    factors = zone_factor(pair) * elasticity_factor * contact_ratio_factor(pair)
    return factors * math.sqrt(force * (ratio + 1) / (diameter * pair.width * ratio))
