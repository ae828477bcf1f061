"""Expected values are worked by hand."""

import pytest

from analysis import InputError
from analysis.gears import DesignFactors, exponent_from_static, permissible_stress

FACTORS = DesignFactors(safety_factor=1.25, notch_sensitivity=0.99, roughness=1.05, size=0.95)


def test_y_st_is_applied_exactly_once_on_either_basis():
    local = permissible_stress(900, 8, FACTORS)
    assert local == permissible_stress(450, 8, FACTORS, basis_over_correction=True)
    assert (local.sigma_flim, local.unlimited) == pytest.approx((450, 711.018))


def test_the_curve_is_level_at_both_ends_and_a_power_between():
    result = permissible_stress(900, 8, DesignFactors(safety_factor=1))
    assert result.at(1e9) == result.at(3e6) == 900
    assert result.at(3e6 / 256) == pytest.approx(1800)
    assert result.at(1) == result.at(1e4) == result.static == pytest.approx(900 * 300**0.125)


@pytest.mark.parametrize(("static_cycles", "factor"), [(1e3, 0.2876), (1e4, 0.4037)])
def test_the_published_factor_0_2876_belongs_to_a_thousand_cycles(static_cycles, factor):
    assert 1 / exponent_from_static(10, static_cycles=static_cycles) == pytest.approx(factor, abs=5e-5)


@pytest.mark.parametrize(
    ("field", "value"), [("strength", 9e8), ("exponent", -8), ("static_cycles", 3e6), ("stress_correction", 0.5)]
)
def test_nonsense_names_its_field(field, value):
    with pytest.raises(InputError) as refusal:
        permissible_stress(**{"strength": 900, "exponent": 8, "factors": FACTORS, field: value})
    assert refusal.value.field == field


def test_a_safety_factor_under_one_is_refused():
    with pytest.raises(InputError, match="safety factor"):
        DesignFactors(safety_factor=0.8)
