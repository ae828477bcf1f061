import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.gears import GearPair, reference_warnings, root_stress_mpa, tooth_factors, torque_nm

USUAL = {"module": 3, "teeth": (29, 37), "shifts": (0, 0.349), "width": 18, "centre_distance": 100}
FZG_C = {"module": 4.5, "teeth": (16, 24), "shifts": (0.1817, 0.1715), "width": 14, "centre_distance": 91.5}


def test_the_fzg_type_c_pinion_agrees_with_gearpie():
    factors = tooth_factors(GearPair(**FZG_C, tips=(82.636, 118.544), root_radius=0.375))
    assert (factors.y_f, factors.y_s) == pytest.approx((1.689, 1.851), rel=0.002)


def test_a_gear_with_very_many_teeth_has_the_contact_ratio_of_two_racks():
    pair = GearPair(module=1, teeth=(10_000, 10_000), shifts=(0, 0), width=10, centre_distance=10_000)
    assert pair.contact_ratio == pytest.approx(4 / (math.pi * math.sin(math.radians(40))), rel=1e-3)


def test_typed_factors_give_the_torque_worked_by_hand():
    # F_t = 600 · 18 · 3 / (1.5 · 2) = 10 800 N, on a radius of 43.5 mm.
    assert torque_nm(GearPair(**USUAL), 600, y_f=1.5, y_s=2) == pytest.approx(469.8)
    assert root_stress_mpa(GearPair(**USUAL), 469.8, y_f=1.5, y_s=2) == pytest.approx(600)


def test_one_typed_factor_leaves_the_other_calculated():
    pair = GearPair(**USUAL)
    assert torque_nm(pair, 600, y_f=2 * tooth_factors(pair).y_f) == pytest.approx(torque_nm(pair, 600) / 2)


def test_the_factors_do_not_depend_on_size():
    small, large = GearPair(**USUAL), GearPair(**USUAL | {"module": 30, "width": 180, "centre_distance": 1000})
    assert torque_nm(large, 500) == pytest.approx(1000 * torque_nm(small, 500))
    assert reference_warnings(small) == ()
    assert [("module" in w, "width" in w) for w in reference_warnings(large)] == [(True, False), (False, True)]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"module": 0}, "module"),
        ({"width": math.nan}, "width"),
        ({"teeth": (29.5, 37)}, "teeth"),
        ({"teeth": (29,)}, "teeth"),
        ({"shifts": (2.5, 0)}, "shifts"),
        ({"centre_distance": 10}, "centre_distance"),
        ({"centre_distance": 98}, "centre_distance"),
        ({"centre_distance": 104}, "centre_distance"),
        ({"tips": (70, 119)}, "tips"),
        ({"tips": (95.5, 119)}, "tips"),
        ({"root_radius": 0.55}, "root_radius"),
        ({"pressure_angle": 0.35}, "pressure_angle"),
    ],
)
def test_impossible_geometry_names_its_field(change, field):
    with pytest.raises(InputError) as refusal:
        tooth_factors(GearPair(**USUAL | change))
    assert refusal.value.field == field


def test_a_contact_ratio_of_two_needs_typed_factors():
    pair = GearPair(module=3, teeth=(80, 80), shifts=(0, 0), width=18, centre_distance=240, pressure_angle=15)
    with pytest.raises(InputError, match="single contact"):
        torque_nm(pair, 500)
    assert torque_nm(pair, 500, y_f=1, y_s=2) == pytest.approx(1620)


@given(st.integers(5, 150), st.integers(5, 150), st.floats(-1, 1.5), st.floats(-1, 1), st.floats(0, 0.45))
def test_any_pair_is_refused_or_gets_plausible_factors(z1, z2, x1, x2, root_radius):
    distance = (z1 + z2) / 2 + x1 + x2
    try:
        geometry = {"teeth": (z1, z2), "shifts": (x1, x2), "centre_distance": distance, "root_radius": root_radius}
        factors = tooth_factors(GearPair(module=1, width=10, **geometry))
    except InputError:
        return
    assert 0.5 < factors.y_f < 20
    assert factors.y_s > 0.9
