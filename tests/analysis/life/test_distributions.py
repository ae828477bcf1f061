from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import NotEstimable, Observation, Outcome
from analysis.life import design_life, fit_lognormal, fit_threshold, fit_weibull, summarise
from tests.support.cases import case_observations, needs_cases
from tests.support.lives import at_one_level, lognormal_lives


def test_censored_fits_agree_with_scipy():
    lives = lognormal_lives()
    tests, lg = (
        at_one_level(lives, 4e5),
        stats.CensoredData.right_censored(np.log10(np.minimum(lives, 4e5)), lives >= 4e5),
    )
    lognormal, weibull, (location, scale) = fit_lognormal(tests), fit_weibull(tests), stats.gumbel_l.fit(lg)
    assert lognormal.survivors > 0
    assert (lognormal.mean_lg, lognormal.sd_lg) == pytest.approx(stats.norm.fit(lg), abs=1e-4)
    assert (weibull.shape, weibull.scale) == pytest.approx((1 / (scale * np.log(10)), 10**location), rel=1e-3)
    assert weibull.probability(weibull.life(probability=0.2, notches=3), notches=3) == pytest.approx(0.2)


@needs_cases
def test_the_alloy_agrees_with_r_survival():
    tests = case_observations("life_alloy_t7987")
    assert (fit_lognormal(tests).mean_lg, fit_weibull(tests).shape) == pytest.approx((5.227008, 3.033258), rel=1e-6)


def test_a_bar_is_one_failure_and_its_other_notches_censored():
    lives = lognormal_lives()
    bars = at_one_level(lives[:10], notches=2) + at_one_level(lives[10:])
    notches = at_one_level(lives) + [Observation(None, n, Outcome.SUSPENDED) for n in lives[:10]]
    assert fit_lognormal(bars).mean_lg == pytest.approx(fit_lognormal(notches).mean_lg, rel=1e-9)
    per_notch, per_bar = fit_weibull(at_one_level(lives, notches=3)), fit_weibull(at_one_level(lives))
    assert per_notch.scale == pytest.approx(per_bar.scale * 3 ** (1 / per_bar.shape))
    assert per_notch.life_bound(probability=0.1, notches=3) == pytest.approx(per_bar.life_bound(probability=0.1))


@pytest.mark.parametrize(
    ("tests", "reason"),
    [
        ([], "no results"),
        (at_one_level([2e7] * 4, 1e7), "No specimen has broken"),
        ([*at_one_level([2e7] * 4, 1e7), *at_one_level([2e7])], "Only one"),
        (at_one_level([1e5] * 4), "same life"),
        ([Observation(s, s * 1e3, Outcome.FAILURE) for s in (300, 350, 400)], "different levels"),
        ([*at_one_level([1e5, 2e5]), Observation(None, None, Outcome.RUNOUT, specimen="7")], "Specimen 7 has no cycle"),
    ],
)
@pytest.mark.parametrize("method", [fit_lognormal, fit_weibull, fit_threshold, design_life])
def test_too_little_data_is_refused_with_the_reason(method, tests, reason):
    with pytest.raises(NotEstimable, match=reason):
        method(tests)


def test_measured_stresses_and_an_overshooting_counter_change_nothing():
    tests = at_one_level(lognormal_lives(), 4e5)
    noisy = [replace(o, stress=300 + i / 10, cycles=o.cycles + 3 * (not o.failed)) for i, o in enumerate(tests)]
    assert fit_lognormal(noisy, runout_cycles=4e5).sd_lg == pytest.approx(fit_lognormal(tests).sd_lg, rel=1e-4)


def test_the_threshold_solves_cohens_equation():
    lives = 2e5 + lognormal_lives(40) ** 2 / 1e6

    def equation(threshold):
        u = lives - threshold
        return (np.log(u) / u).sum() - (np.log(u).mean() - np.log(u).var()) * (1 / u).sum()

    expected = optimize.brentq(equation, 0, 0.995 * lives.min())
    assert fit_threshold(at_one_level(lives)).cycles == pytest.approx(expected, rel=1e-7)
    early = Observation(None, 1000, Outcome.SUSPENDED)
    assert fit_threshold([early, *at_one_level(lives)]).cycles == pytest.approx(expected, rel=1e-7)


def test_the_three_parameter_weibull_agrees_with_scipy():
    lives = 3 + 2 * np.random.default_rng(0).weibull(2.2, 80)
    fit = fit_threshold(at_one_level(lives * 1e5), distribution="weibull")
    assert (fit.shape, fit.cycles / 1e5, fit.scale / 1e5) == pytest.approx(
        stats.weibull_min.fit(lives, 2, loc=2.9), rel=1e-3
    )


def test_a_threshold_is_never_negative_nor_the_shortest_life():
    assert fit_threshold(at_one_level([1e4, 7e4, 8e4, 9e4, 9.5e4, 1e5])).cycles == 0
    with pytest.raises(NotEstimable, match="rises all the way"):
        fit_threshold(at_one_level([100_000, 100_100, 103_000, 200_000, 900_000]), distribution="weibull")


def test_a_clearly_better_distribution_leads_and_otherwise_the_safer_one():
    weibull = 1e5 * np.random.default_rng(0).weibull(2, 100)
    assert design_life(at_one_level(weibull), probability=0.9).distribution == "weibull"
    assert design_life(at_one_level(lognormal_lives(200))).distribution == "lognormal"
    few = at_one_level(lognormal_lives(5))
    assert design_life(few).lower_bound == fit_weibull(few).life_bound(probability=0.1)
    assert design_life(few).lower_bound < fit_lognormal(few).life_bound(probability=0.1)


def test_the_summary_agrees_with_scipy_and_the_tabulated_tolerance_factor():
    values = np.random.default_rng(0).normal(900, 30, 10)
    summary, of_mean = summarise(values, confidence=0.95), stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert (summary.mean_interval.lower, summary.mean_interval.upper) == pytest.approx(of_mean)
    assert summary.sd_interval.upper == pytest.approx(values.std(ddof=1) * np.sqrt(9 / stats.chi2.ppf(0.025, 9)))
    # The one-sided factor for n = 10, 90 % and 95 % confidence is 2.355, as in any table of B-basis values.
    assert (summary.mean - summary.lower_bound(probability=0.1, confidence=0.95)) / summary.sd == pytest.approx(
        2.355, abs=5e-4
    )
