from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from analysis import NotEstimable
from analysis.curves import fit_random_limit
from analysis.curves.random_limit_likelihood import Rows, evaluate
from benchmarks import simulated
from tests.support.cases import case_observations, needs_cases
from tests.support.lives import series

ROWS = Rows(
    np.log([290.0, 315, 460, 290, 315]), np.log([3e6, 9e5, 2e4, 1e7, 2e5]), np.array([1.0, 1, 1, 0, 0]), np.ones(5)
)


@needs_cases
def test_the_laminate_panel_agrees_with_pascual_and_meeker():
    curve = fit_random_limit(case_observations("sn_laminate_panel"))
    assert (curve.log_likelihood, curve.slope, curve.limit_mean_ln) == pytest.approx((-86.221, -5.1, 5.366), abs=5e-4)


@pytest.mark.parametrize(("sigma", "spread"), [(0.35, 0.06), (0.02, 0.2), (0.9, 0.03)])
def test_the_likelihood_agrees_with_a_sum_over_a_fine_grid(sigma, spread):
    expected, limit = 0, stats.norm(np.log(290), spread)
    for ln_stress, ln_cycles, failed in zip(ROWS.ln_stress, ROWS.ln_cycles, ROWS.failed, strict=True):
        v = np.linspace(ln_stress - 3, ln_stress - 1e-12, 200_001)
        life = stats.norm(17 - 1.3 * np.log(np.exp(ln_stress) - np.exp(v)), sigma)
        inner = integrate.simpson((life.pdf if failed else life.sf)(ln_cycles) * limit.pdf(v), x=v)
        expected += np.log(inner + (1 - failed) * limit.sf(ln_stress))
    parameters = np.array([17, -1.3, np.log(sigma), np.log(290), np.log(spread)])
    with np.errstate(divide="ignore"):
        assert evaluate(ROWS, parameters)[0] == pytest.approx(expected, abs=1e-4)


def test_the_derivatives_agree_with_differences():
    parameters = np.array([17, -1.3, -1, np.log(290), -2.8])
    with np.errstate(divide="ignore"):
        _, gradient, information = evaluate(ROWS, parameters)
        slopes, bends = (optimize.approx_fprime(parameters, lambda p, i=i: evaluate(ROWS, p)[i]) for i in (0, 1))
    assert gradient == pytest.approx(slopes, rel=1e-4, abs=1e-4)
    assert -information == pytest.approx(bends, rel=1e-3, abs=1e-3)


def test_a_large_table_of_two_notch_bars_recovers_the_material():
    stress = np.resize(simulated.LEVELS, 1500)
    lives = simulated.random_limit(np.random.default_rng(0), np.stack([stress, stress])).min(0)
    curve = fit_random_limit([replace(o, notches=2) for o in simulated.as_observations(stress, lives)])
    assert (curve.slope, curve.sd_ln, curve.limit_sd_ln) == pytest.approx((-1.3, 0.35, 0.06), rel=0.1)
    strength = curve.strength(1e6, probability=0.1)
    assert strength == pytest.approx(simulated.true_strength(simulated.random_limit, 1e6, 0.1), rel=0.01)
    assert curve.probability(strength, 1e6) == pytest.approx(0.1)


def test_a_bent_series_needs_no_run_out():
    stress = np.resize([350.0, 370, 400, 480, 700], 100)
    bent = simulated.as_observations(stress, simulated.random_limit(np.random.default_rng(0), stress), np.inf)
    assert fit_random_limit([o for o in bent if o.failed]).median_limit == pytest.approx(300, rel=0.05)


def test_a_strong_bend_is_fitted_also_where_a_scatter_vanishes_and_says_so():
    """The material's limit is 220 MPa and does not scatter, so the plain maximum often lies on the model's edge."""
    stress, random = np.resize([250.0, 280, 330, 420, 600], 15), np.random.default_rng(0)
    tables = [simulated.as_observations(stress, simulated.gentle_bend(random, stress), np.inf) for _ in range(8)]
    curves = [fit_random_limit(tests) for tests in tables]
    true_median = 220 + 120 * 10 ** ((5.5 - 6) / 2.5)  # The material's formula, at a million cycles.
    assert [curve.strength(1e6) for curve in curves] == pytest.approx([true_median] * 8, rel=0.05)
    assert {bool(curve.warnings) for curve in curves} == {False, True}


@pytest.mark.parametrize(
    ("tests", "reason"),
    [(series(limit=np.inf), "no bend"), (series(n=60), "no bend"), (series(simulated.knee, n=7), "at least 8")],
)
def test_data_that_cannot_identify_it_are_refused(tests, reason):
    with pytest.raises(NotEstimable, match=reason):
        fit_random_limit(tests)
