"""The contact stress against another program, and against Hertz's own formula."""

import math

import pytest

from analysis import InputError
from analysis.gears import GearPair
from analysis.gears.flank import contact_stress_mpa, zone_factor

# From `Pitting.calculate` of python-gearbox 0.1.2a (ISO 6336-2), as σ_H over Z_B and the root of its load factors.
# It was run with a helix angle of 1e-9°, since at exactly 0 it takes the Z_ε of helical gears.
GEARBOX = [
    # module, teeth, shifts, width, pressure angle, torque, its Z_E, its σ_H0
    (3, (29, 37), (0, 0), 18, 20, 500, 189.8117004, 1509.269549),
    (4.5, (16, 24), (0.25, -0.25), 14, 20, 302, 189.8117004, 1601.991807),
    (5, (17, 18), (0, 0), 14, 20, 400, 189.8117004, 1687.501884),
    (2, (21, 80), (0.3, -0.3), 30, 25, 120, 173.9451889, 876.465427),
]
# Where the shifts do not cancel, its contact ratio rests on the reference centre distance, so only Z_H can be compared.
GEARBOX_SHIFTED = [
    (3, (29, 37), (0, 0.349), 100.0094653, 2.395886099),
    (4.5, (16, 24), (0.1817, 0.1715), 91.5000786, 2.341922810),
]


@pytest.mark.parametrize(("module", "teeth", "shifts", "width", "angle", "torque", "elasticity", "stress"), GEARBOX)
def test_the_contact_stress_is_that_of_python_gearbox(module, teeth, shifts, width, angle, torque, elasticity, stress):
    distance = module * sum(teeth) / 2
    pair = GearPair(
        module=module, teeth=teeth, shifts=shifts, width=width, centre_distance=distance, pressure_angle=angle
    )
    assert contact_stress_mpa(pair, torque, elasticity) == pytest.approx(stress, rel=1e-8)


@pytest.mark.parametrize(("module", "teeth", "shifts", "distance", "zone"), GEARBOX_SHIFTED)
def test_a_shifted_pair_has_its_zone_factor_and_hertzs_pressure(module, teeth, shifts, distance, zone):
    pair = GearPair(module=module, teeth=teeth, shifts=shifts, width=14, centre_distance=distance)
    assert zone_factor(pair) == pytest.approx(zone, rel=1e-7)
    # Two steel cylinders, with the involutes' radii of curvature at the pitch point, pressed by the normal force.
    radii = [distance * z / sum(teeth) * math.sin(pair.working_angle) for z in teeth]
    force = 302_000 / (pair.base_diameters[0] / 2)
    hertz = math.sqrt(force / 14 * sum(1 / r for r in radii) * 206_000 / (2 * math.pi * (1 - 0.3**2)))
    assert contact_stress_mpa(pair, 302) == pytest.approx(hertz * math.sqrt((4 - pair.contact_ratio) / 3), rel=1e-4)


def test_no_torque_is_refused():
    with pytest.raises(InputError):
        contact_stress_mpa(GearPair(module=3, teeth=(29, 37), shifts=(0, 0), width=18, centre_distance=99), 0)
