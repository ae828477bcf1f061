"""The customary rules against recomputations with scipy.stats; the Haigh and strain-life fits against known truths."""

import math

import numpy as np
import pytest
from scipy import stats

from analysis import InputError, NotEstimable, Observation, Outcome
from analysis.mean_stress import HaighPoint, cycle_of, fit_walker, sensitivity
from analysis.named import detail_category, fit_fixed_slope, horizon, string_of_pearls
from analysis.strain_life import StrainLifeCurve, fit_strain_life
from analysis.uncertainty import round_section_uncertainty, stress_uncertainty


def broke(stresses, lives, **more):
    return [Observation(float(s), float(n), Outcome.FAILURE, **more) for s, n in zip(stresses, lives, strict=True)]


def series(random, stresses, *, k=3, at_2e6=100, sd=0.15):
    stresses = np.array(stresses, dtype=float)
    return stresses, 2e6 * (stresses / at_2e6) ** -k * 10 ** random.normal(0, sd, len(stresses))


def test_the_string_of_pearls_is_the_regression_of_the_failures_above_the_run_outs():
    stresses, lives = series(np.random.default_rng(1), np.geomspace(130, 300, 10))
    low = [Observation(120, 1e7, Outcome.RUNOUT), *broke([120, 110], [3e6, 9e6])]
    found = string_of_pearls([*broke(stresses, lives), *low])
    line = stats.linregress(np.log10(stresses), np.log10(lives))
    residuals = np.log10(lives) - line.intercept - line.slope * np.log10(stresses)
    sd = residuals.std(ddof=2) * 8.26 / 8
    assert (found.k, found.sd_lg, found.TN) == pytest.approx((-line.slope, sd, 10 ** (2.5631 * sd)), rel=1e-4)


def test_the_horizon_method_worked_by_hand():
    found = horizon(broke([200] * 3 + [400] * 3 + [300], [1e5, 1e6, 1e7, 1e3, 1e4, 1e5, 5e4]))
    assert found.k == pytest.approx(2 / math.log10(2))
    assert [level.sd_lg for level in found.levels] == pytest.approx([1.13, 1.13])
    assert (found.strength(1e5), found.left_out) == (pytest.approx(math.sqrt(200 * 400)), 1)
    with pytest.raises(NotEstimable, match="two levels"):
        horizon(broke([200] * 3 + [400] * 2, [1e5, 1e6, 1e7, 1e3, 1e4]))


def test_the_three_weld_rules():
    stresses, lives = series(np.random.default_rng(2), np.geomspace(110, 250, 12))
    x, fit = np.log10(lives) + 3 * np.log10(stresses), fit_fixed_slope(broke(stresses, lives))
    factors = {
        "iiw": 1.645 * (1 + 12**-0.5),
        "tolerance": stats.nct.ppf(0.75, 11, 1.644854 * 12**0.5) / 12**0.5,
        "prediction": stats.t.ppf(0.95, 11) * (13 / 12) ** 0.5,
    }
    for rule, k in factors.items():
        assert fit.characteristic(rule) == pytest.approx((10 ** (x.mean() - k * x.std(ddof=1)) / 2e6) ** (1 / 3))
    line = stats.linregress(np.log10(stresses), np.log10(lives))
    assert fit.free_slope().p_value == pytest.approx(2 * stats.t.sf(abs(line.slope + 3) / line.stderr, 10))
    assert [detail_category(s) for s in (35.9, 36, 89.99, 90, 400)] == [None, 36, 80, 90, 160]


def test_a_weld_fit_with_run_outs_is_the_censored_normal_fit():
    stresses, lives = series(np.random.default_rng(3), [90] * 6 + [150] * 6)
    tests = [
        Observation(s, min(n, 2.5e6), "failure" if n < 2.5e6 else "runout")
        for s, n in zip(stresses, lives, strict=True)
    ]
    x = np.log10(np.minimum(lives, 2.5e6)) + 3 * np.log10(stresses)
    fit = fit_fixed_slope(tests, with_survivors=True)
    assert fit.survivors
    expected = stats.norm.fit(stats.CensoredData.right_censored(x, lives >= 2.5e6))
    assert (fit.mean, fit.sd_lg) == pytest.approx(expected, abs=1e-4)


def test_the_sensitivity_is_the_slope_of_a_straight_haigh_line_and_is_never_extrapolated():
    def on_line(ratio):
        return HaighPoint(ratio, 300 / (1 + 0.25 * (1 + ratio) / (1 - ratio)))

    assert sensitivity(map(on_line, (-1, 0))) == pytest.approx(0.25)
    assert sensitivity(map(on_line, (0.5, -2, 0.1))) == pytest.approx(0.25)
    with pytest.raises(NotEstimable, match="do not reach R = −1"):
        sensitivity(map(on_line, (0.1, 0.5)))
    compressive = cycle_of(100, "maximum", 10)
    assert (compressive.amplitude, compressive.mean) == (45, -55)


def test_walkers_interval_holds_the_true_exponent_as_often_as_it_says():
    random, held = np.random.default_rng(4), []
    for _ in range(300):
        groups = {}
        for ratio in (-1, 0.1, 0.5):
            equivalent, lives = series(random, [300, 350, 400, 450], k=8, at_2e6=280)
            groups[ratio] = broke(equivalent * ((1 - ratio) / 2) ** (1 - 0.6), lives)
        interval = fit_walker(groups).gamma_interval
        held.append(interval.lower < 0.6 < interval.upper)
    assert 0.86 < np.mean(held) < 0.94


TRUE = StrainLifeCurve(1000, -0.09, 0.6, -0.6, 200_000)


def strain_tests(random, sd, size=15):
    medians = np.geomspace(500, 1e5, size)
    return [
        Observation(TRUE.elastic(n) * 2e5, n * 10 ** random.normal(0, sd), "failure", strain_amplitude=TRUE.strain(n))
        for n in medians
    ]


def test_strain_life_constants_come_back_and_their_bound_keeps_its_confidence():
    random = np.random.default_rng(5)
    fit = fit_strain_life(strain_tests(random, 1e-5), modulus=200_000)
    assert vars(fit.customary) == pytest.approx(vars(TRUE), rel=1e-3)
    assert fit.n == pytest.approx(0.15, rel=1e-3)
    strain, truth = TRUE.strain(3e4), 3e4 * 10 ** (-1.28155 * 0.15)
    fits = (fit_strain_life(strain_tests(random, 0.15), modulus=200_000) for _ in range(250))
    assert 0.86 < np.mean([fit.life_bound(strain, probability=0.1) < truth for fit in fits]) < 0.95
    with pytest.raises(InputError, match="in MPa"):
        fit_strain_life(strain_tests(random, 0.1), modulus=200)


@pytest.mark.parametrize(("bending", "power"), [(False, 2), (True, 3)])
def test_the_uncertainty_agrees_with_a_monte_carlo_propagation(bending, power):
    random = np.random.default_rng(6)
    stress = random.normal(1, 0.005, 200_000) / random.normal(6, 0.01, 200_000) ** power
    found = stress_uncertainty(load=0.01, section=round_section_uncertainty(6, 0.02, bending=bending))
    assert found.expanded == pytest.approx(2 * stress.std() / stress.mean(), rel=0.01)
