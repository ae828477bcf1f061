import pytest

from analysis import InputError
from analysis.parts import heywood, neuber, notch_equivalence, siebel_stieler


def test_varners_1v_and_2v_bars_are_equivalent():
    betas = (siebel_stieler(1.9449, 0.58231, 0.008451), siebel_stieler(1.9461, 0.58371, 0.008451))
    assert betas == pytest.approx((1.8174, 1.8184), abs=5e-5)
    result = notch_equivalence(alphas=(1.9449, 1.9461), betas=betas)
    assert (result.alpha_difference, result.beta_difference) == pytest.approx((0.00062, 0.00054), abs=5e-6)
    assert result.equivalent


def test_neuber_and_heywood_agree_with_a_calculation_by_hand():
    assert neuber(3, 4, 0.25) == pytest.approx(1 + 2 / 1.25)
    assert heywood(3, 4, 0.25) == pytest.approx(3 / (1 + 1 / 3))


def test_either_factor_can_break_the_equivalence():
    assert notch_equivalence(alphas=(2, 2.02)).equivalent
    assert not notch_equivalence(alphas=(2, 1.97)).equivalent
    assert not notch_equivalence(alphas=(2, 2), betas=(1.8, 1.85)).equivalent


@pytest.mark.parametrize(
    ("values", "field"), [((0.9, 1, 1), "alpha"), ((2, 0, 1), "radius"), ((2, 1, -1), "material_length")]
)
def test_nonsense_names_its_field(values, field):
    with pytest.raises(InputError) as refusal:
        neuber(*values)
    assert refusal.value.field == field
