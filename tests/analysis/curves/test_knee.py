from dataclasses import replace

import pytest
from scipy import stats

from analysis import NotEstimable, Observation, Outcome
from analysis.curves.knee import fit_knee
from tests.support.cases import case_observations, needs_cases
from tests.support.limit import written

# A quarter break at 288 and three quarters at 312.5, so SD is their geometric mean, 300.
AT_LIMIT = written("288x 288o 288o 288o 312.5x 312.5x 312.5x 312.5o")
ON_LINE = [Observation(s, 1e6 * (s / 300) ** -8 * f, Outcome.FAILURE) for s in (350, 400, 450) for f in (0.5, 2)]


@needs_cases
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sn_pylife_40", (9.88043, 333.571, 950207, 1.17126)),
        ("sn_pylife_demo_30", (11.3892, 294.635, 1718860, 1.08886)),
    ],
)
def test_it_agrees_with_max_like_inf_of_pylife(name, expected):
    knee = fit_knee(case_observations(name))
    assert pytest.approx(expected, rel=1e-5) == (knee.k, knee.SD, knee.ND, knee.TS)


def test_it_recovers_a_curve_built_by_hand():
    knee = fit_knee(AT_LIMIT + [replace(o, stress=o.stress * 2, cycles=o.cycles / 2**8) for o in ON_LINE])
    spread = stats.norm.ppf(0.9) / stats.norm.ppf(0.75)
    assert pytest.approx((8, 300, 1e6, (312.5 / 288) ** spread)) == (knee.k, knee.SD, knee.ND, knee.TS)
    assert pytest.approx(2 ** (1.5**0.5 * 2 * stats.norm.ppf(0.9))) == knee.TN
    assert (knee.life(600), knee.strength(1e6 / 2**8), knee.strength(1e8)) == pytest.approx((1e6 / 2**8, 600, 300))
    assert knee.fatigue_limit(0.25) == pytest.approx(288)
    with pytest.raises(NotEstimable):
        knee.life(290)


def test_unit_and_order_do_not_matter():
    knee, other = fit_knee(AT_LIMIT + ON_LINE), fit_knee([replace(o, stress=o.stress / 7) for o in ON_LINE + AT_LIMIT])
    assert pytest.approx((knee.k, knee.SD / 7, knee.ND, knee.TS)) == (other.k, other.SD, other.ND, other.TS)


def test_a_notch_outlasts_its_bar():
    bar, notch = (fit_knee([replace(o, notches=n) for o in AT_LIMIT + ON_LINE]) for n in (1, 2))
    assert notch.SD > bar.SD
    assert notch.life(400) > bar.life(400)


def test_without_scatter_of_lives_only_the_median_is_given():
    knee = fit_knee(AT_LIMIT + ON_LINE[:3:2])
    assert knee.TN is None
    with pytest.raises(NotEstimable, match="scatter"):
        knee.life(400, probability=0.1)


def test_without_overlap_the_limit_is_the_middle_of_the_bracket():
    knee = fit_knee(ON_LINE + written("300o"))
    assert pytest.approx((8, (300 * 350) ** 0.5, knee.TN ** (1 / 8))) == (knee.k, knee.SD, knee.TS)
    assert "300 to 350" in knee.warnings[-1]


@pytest.mark.parametrize("top", [ON_LINE[4:], [Observation(450, 5e4, "failure"), Observation(460, 2.7e4, "failure")]])
def test_lower_levels_give_the_slope_that_the_top_cannot(top):
    # One level at the top, or two so close that they give k = 28.
    tests = [*AT_LIMIT, *ON_LINE[:4], *written("400o"), *top]
    knee = fit_knee(tests)
    assert knee.k == pytest.approx(8, rel=0.05)
    assert "from 350 up" in knee.warnings[0]


@pytest.mark.parametrize(
    ("tests", "reason"),
    [
        (ON_LINE, "No specimen ran out"),
        (ON_LINE + written("200o"), "between 200 and 350"),
        (AT_LIMIT + ON_LINE[:2], "two levels"),
        (AT_LIMIT + [replace(o, cycles=1e12 / o.cycles) for o in ON_LINE], "does not fall"),
    ],
)
def test_it_says_what_is_missing(tests, reason):
    with pytest.raises(NotEstimable, match=reason):
        fit_knee(tests)
