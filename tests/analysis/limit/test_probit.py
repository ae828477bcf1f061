from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import NotEstimable
from analysis.limit import fit_probit
from tests.support.cases import case_observations, needs_cases
from tests.support.limit import WIDE, sample, stairs, written


@needs_cases
def test_it_agrees_with_the_glm_of_r():
    found = fit_probit(case_observations("staircase_gear_gorla_751"))
    assert (found.mean, found.sd) == pytest.approx((40.81107, 0.887194), rel=1e-6)


def test_two_levels_are_met_exactly():
    found = fit_probit(written("300x 300o 300o 300o 320x 320x 320x 320o"))
    assert (found.mean, found.sd) == pytest.approx((310, 10 / stats.norm.ppf(0.75)))
    assert found.strength(0.25) == pytest.approx(300)


@pytest.mark.parametrize("log_scale", [False, True])
def test_mixed_bars_agree_with_a_direct_search_by_scipy(log_scale):
    levels = np.repeat([360, 380, 400, 420], 6)
    tests = sample(levels) + sample(levels, notches=3, seed=1)
    x, broke, n = np.array([(o.stress, o.failed, o.notches) for o in tests]).T
    x = np.log10(x) if log_scale else x

    def misfit(p):
        survives = stats.norm.sf(x, p[0], p[1]) ** n
        return -np.log(np.where(broke, 1 - survives, survives)).sum()

    best = optimize.minimize(misfit, [x.mean(), x.std()], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12})
    found = fit_probit(tests, log_scale=log_scale)
    assert ((np.log10(found.mean), found.sd_lg) if log_scale else (found.mean, found.sd)) == pytest.approx(best.x, 1e-6)
    assert found.log_likelihood == pytest.approx(-best.fun)


def test_unit_order_and_far_tests_do_not_matter():
    found = fit_probit(stairs(WIDE))
    other = fit_probit([replace(o, stress=o.stress * 1e6) for o in written("5000x 1o") + stairs(WIDE)[::-1]])
    assert (other.mean, other.sd) == pytest.approx((found.mean * 1e6, found.sd * 1e6))


def test_the_measured_stress_is_used():
    measured = [replace(o, measured_stress=o.stress + 3) for o in stairs(WIDE)]
    assert fit_probit(measured).mean == pytest.approx(fit_probit(stairs(WIDE)).mean + 3)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("300o 310o", "No specimen broke"),
        ("300o 320x 300o", "between 300 and 320"),
        ("300o 310x 310o 320x", "near 310"),
        ("300x 310o 320o", "higher levels"),
        ("300x 300x 300o 320x 320o 320o", "higher levels"),
        ("300x 300o 320x 320o", "higher levels"),
    ],
)
def test_without_overlap_or_trend_it_says_why(text, reason):
    with pytest.raises(NotEstimable, match=reason):
        fit_probit(written(text))
