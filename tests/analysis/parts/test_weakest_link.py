import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

from analysis import InputError, NotEstimable
from analysis.parts import STEELS, Patches, StressLife, WeibullStrength, part_life

CURVE = STEELS["18g2a"].curve
NOTCH = Patches([2, 6, 20, 100, 1000], [320, 280, 240, 200, 150])
STRAIN_STEELS = ["1141-forged", "1141-quenched", "st3s"]
parts = st.lists(st.tuples(st.floats(0.01, 1e4), st.floats(180, 600)), min_size=1, max_size=8).map(np.array)


def life(patches, curve=CURVE, **settings):
    return part_life(patches, curve, **{"reference_size": 1256, "p": 580} | settings)


def test_the_probability_is_the_published_formula_written_out():
    lg_lives = [math.log10(1.426e6 * (204 / stress) ** 8.32) for stress in (320, 280, 240, 200)]
    terms = [area * (math.log10(5e4) / lg) ** (580 / lg) for area, lg in zip((2, 6, 20, 100), lg_lives, strict=True)]
    expected = 1 - math.exp(-sum(terms) / 1256)
    assert life(NOTCH).probability(5e4) == pytest.approx(expected)
    assert life(NOTCH).cycles(expected) == pytest.approx(5e4)
    assert life(NOTCH).risk_shares(5e4) == pytest.approx(np.array(terms) / sum(terms))


def test_the_reference_specimen_fails_on_its_curve_at_63_per_cent():
    assert life(Patches([1256], [204])).cycles(1 - math.exp(-1)) == pytest.approx(1.426e6)


def test_nothing_is_at_risk_under_175_4_mpa():
    assert CURVE.amplitude(CURVE.runout_cycles) == pytest.approx(175.4, abs=0.05)
    assert list(life(Patches([1, 1, 1, 0], [175.4, 175.5, 0, 300])).at_risk) == [1]
    safe = life(Patches([1e9], [175.4]))
    assert safe.probability(1e9) == 0
    with pytest.raises(NotEstimable, match="No patch is at risk"):
        safe.cycles(0.05)


@given(parts, st.floats(0.01, 0.99), st.floats(0.001, 0.999))
def test_splitting_a_patch_changes_nothing(part, cut, probability):
    sizes, stresses = part.T
    split = Patches([*sizes[1:], sizes[0] * cut, sizes[0] * (1 - cut)], [*stresses[1:], stresses[0], stresses[0]])
    assert life(split).cycles(probability) == pytest.approx(life(Patches(sizes, stresses)).cycles(probability))


@given(parts, st.floats(0.001, 0.999))
def test_doubling_the_area_is_the_2v_rule(part, per_bar):
    sizes, stresses = part.T
    one_notch = life(Patches(sizes, stresses)).cycles(1 - math.sqrt(1 - per_bar))
    assert life(Patches(2 * sizes, stresses)).cycles(per_bar) == pytest.approx(one_notch)
    assert life(Patches(sizes, stresses), symmetry=2).cycles(per_bar) == pytest.approx(one_notch)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("p", [1e9, 1e15, 1e100, 1.7e308])
def test_without_scatter_the_hottest_patch_decides(p):
    hottest = 1.426e6 * (204 / 320) ** 8.32
    sharp = life(NOTCH, p=p)
    assert [sharp.cycles(0.05), sharp.cycles(0.95)] == pytest.approx([hottest, hottest], rel=1e-5)
    assert (sharp.probability(hottest / 2), sharp.probability(hottest * 2)) == (0, 1)
    assert sharp.risk_shares(hottest) == pytest.approx([1, 0, 0, 0])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("p", [5e-324, 1e-9, 1])
def test_a_tiny_p_gives_a_short_life_or_a_refusal(p):
    assert 1 <= life(NOTCH, p=p).cycles(0.01) < 2
    with pytest.raises(NotEstimable, match="never reaches"):
        life(NOTCH, p=p).cycles(0.95)


def test_a_stress_beyond_the_curve_names_its_row():
    with pytest.raises(InputError, match=r"Row 9: .* 2500 MPa is beyond .* 1120 MPa"):
        life(Patches([1, 1], [300, 2500], rows=[8, 9]))


@pytest.mark.parametrize(("sizes", "stresses"), [([1, -1], [9, 9]), ([1, 1], [9, -9]), ([1, 1], [9, math.nan])])
def test_a_wrong_patch_is_named(sizes, stresses):
    with pytest.raises(InputError, match="Patch 2"):
        Patches(sizes, stresses)


@pytest.mark.parametrize("p", [580, 1.7e308])
def test_splitting_into_many_thousand_patches_changes_nothing(p):
    fine = Patches(np.repeat(NOTCH.sizes / 9000, 9000), np.repeat(NOTCH.amplitudes, 9000))
    assert life(fine, p=p).cycles(0.05) == pytest.approx(life(NOTCH, p=p).cycles(0.05), rel=1e-10)


def test_merging_many_patches_keeps_the_life():
    rng = np.random.default_rng(0)
    many = Patches(rng.uniform(0, 1, 50_000), rng.uniform(0, 330, 50_000))
    assert len(many.merged()) < 10_000
    assert life(many.merged()).cycles(0.05) == pytest.approx(life(many).cycles(0.05), rel=1e-4)


@pytest.mark.parametrize("name", STRAIN_STEELS)
@pytest.mark.parametrize("cycles", [10, 1e4, 9e6])
def test_a_strain_curve_gives_back_its_life_from_strain_and_from_stress(name, cycles):
    c = STEELS[name].curve
    e, k, n = c.cyclic.modulus, c.cyclic.hardening_coefficient, c.cyclic.hardening_exponent
    strain = c.strength_coefficient / e * (2 * cycles) ** c.strength_exponent
    strain += c.ductility_coefficient * (2 * cycles) ** c.ductility_exponent
    stress = brentq(lambda s: s / e + (s / k) ** (1 / n) - strain, 1, 5000)
    assert c.cyclic.stress([0, strain]) == pytest.approx([0, stress])
    for patches in (Patches([1256], [strain], quantity="strain"), Patches([1256], [stress])):
        assert life(patches, c).cycles(1 - math.exp(-1)) == pytest.approx(cycles)


def test_strains_on_a_stress_curve_need_the_modulus():
    with pytest.raises(InputError, match="modulus"):
        life(Patches([1], [0.002], quantity="strain"), replace(CURVE, cyclic=None))


def test_a_lognormal_line_is_moved_to_63_per_cent():
    curve = StressLife.from_median_line(intercept=25, slope=-8, sd_lg=0.2, runout_cycles=1e7)
    median = 25 - 8 * math.log10(300)
    assert norm.cdf(curve.lg_life(np.array(300)), median, 0.2) == pytest.approx(1 - math.exp(-1))


def test_the_classic_form_agrees_with_a_calculation_by_hand():
    strength = WeibullStrength(scale=100, shape=2, threshold=200, reference_size=10)
    expected = 1 - math.exp(-(2 * 1.2**2 + 6 * 0.8**2 + 20 * 0.4**2) / 10)
    assert strength.probability(NOTCH) == pytest.approx(expected)
    assert strength.load_factor(NOTCH, expected) == pytest.approx(1)
    assert strength.probability(NOTCH, load_factor=0.6) == 0


def test_the_classic_form_has_weibulls_size_effect():
    strength = WeibullStrength(scale=300, shape=400, reference_size=10)
    ratio = strength.load_factor(NOTCH, 0.1, symmetry=8) / strength.load_factor(NOTCH, 0.1)
    assert ratio == pytest.approx(8 ** (-1 / 400))
