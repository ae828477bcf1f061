from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import InputError, NotEstimable, Observation, Outcome
from analysis.curves import compare_curves, compare_limits, fit_censored, fit_least_squares, fit_varying_scatter
from benchmarks import simulated
from tests.support.cases import case_observations, needs_cases
from tests.support.lives import columns, series


def broken(*pairs):
    return [Observation(stress, cycles, Outcome.FAILURE) for stress, cycles in pairs]


@pytest.mark.parametrize("semi_log", [False, True])
def test_least_squares_agrees_with_scipy(semi_log):
    x, y, broke = columns(series())
    x, y = (10**x if semi_log else x)[broke], y[broke]
    line, reference = fit_least_squares(series(), semi_log=semi_log), stats.linregress(x, y)
    assert (line.intercept, line.slope, line.slope_p) == pytest.approx(
        (reference.intercept, reference.slope, reference.pvalue)
    )
    half = stats.t.ppf(0.95, len(x) - 2) * reference.intercept_stderr
    assert line.intercept_interval().upper == pytest.approx(reference.intercept + half)
    means = np.array([y[x == level].mean() for level in x])
    levels, pure = len(set(x)), ((y - means) ** 2).sum()
    lack = ((y - np.polyval(np.polyfit(x, y, 1), x)) ** 2).sum() - pure
    assert line.linearity_f == pytest.approx(lack / (levels - 2) / (pure / (len(x) - levels)))
    widths = [np.log(line.band(330, simultaneous=s).upper / line.life(330)) for s in (True, False)]
    assert widths[0] / widths[1] == pytest.approx(
        np.sqrt(2 * stats.f.ppf(0.9, 2, len(x) - 2)) / stats.t.ppf(0.95, len(x) - 2)
    )
    assert line.life_bound(line.strength_bound(1e6, probability=0.1), probability=0.1) == pytest.approx(1e6, rel=1e-5)


def test_linearity_is_tested_by_nominal_level_and_needs_replicates():
    measured = [replace(o, measured_stress=o.stress + i / 100) for i, o in enumerate(series(limit=np.inf))]
    assert fit_least_squares(measured).linearity_freedom == (3, 25)
    assert fit_least_squares(series(n=5, limit=np.inf)).linearity_f is None


def test_without_scatter_there_is_a_median_but_no_10_per_cent_curve():
    tests = broken((100, 1e8), (1000, 1e5), (10_000, 1e2))
    assert fit_least_squares(tests).life(1000) == pytest.approx(1e5)
    with pytest.raises(NotEstimable, match="scatter is unknown"):
        fit_least_squares(tests).life(1000, probability=0.1)
    with pytest.raises(NotEstimable, match="scatter is unknown"):
        fit_censored(tests)


@needs_cases
def test_the_laminate_panel_agrees_with_r_survival():
    line = fit_censored(case_observations("sn_laminate_panel"))
    assert (line.intercept, line.slope, line.sd_lg) == pytest.approx((46.1508, -16.05077, 0.2269311), rel=1e-6)


def test_mixed_bars_recover_the_notchs_line():
    random, stress = np.random.default_rng(0), np.resize(simulated.LEVELS, 4000)
    notches, lives = 1 + np.arange(4000) % 2, simulated.straight(random, np.stack([stress, stress]))
    tests = simulated.as_observations(stress, np.where(notches == 2, lives.min(0), lives[0]), np.inf)
    tests = [replace(o, notches=int(n)) for o, n in zip(tests, notches, strict=True)]
    assert fit_censored(tests).life(360) == pytest.approx(1e7 * 1.2**-9, rel=0.02)
    assert fit_least_squares(tests[1::2]).per_notch.sd_lg == pytest.approx(0.2, rel=0.04)
    with pytest.raises(NotEstimable, match="cannot mix"):
        fit_least_squares(tests)


@pytest.mark.parametrize("fit", [fit_least_squares, fit_censored, fit_varying_scatter])
@pytest.mark.parametrize(
    ("tests", "reason"),
    [
        ([Observation(300, 1e7, Outcome.RUNOUT)] * 3, "No specimen has broken"),
        ([*broken((400, 1e5), (400, 2e5), (400.5, 3e5)), Observation(300, 1e7, Outcome.RUNOUT)], "at one level"),
        (broken((400, 1e5), (300, 1e6)), "at least 3 failures"),
    ],
)
def test_too_little_data_is_refused_with_the_reason(fit, tests, reason):
    with pytest.raises(NotEstimable, match=reason):
        fit(tests)


def test_a_rising_line_gives_no_strength_and_bad_arguments_are_named():
    with pytest.raises(NotEstimable, match="does not fall"):
        fit_censored(broken((300, 1e5), (350, 3e5), (400, 4e5))).strength(2e5)
    with pytest.raises(InputError, match="probability"):
        fit_censored(series()).life_bound(300, probability=10)


@pytest.mark.parametrize(("distribution", "law"), [("lognormal", stats.norm), ("weibull", stats.gumbel_l)])
def test_varying_scatter_agrees_with_scipys_general_optimiser(distribution, law):
    tests = series(simulated.gentle_bend, n=40, limit=1.5e6)
    x, y, broke = columns(tests)

    def loss(p):
        model = (y, p[0] + p[1] * (x - 2.55), np.exp(p[2] + p[3] * (x - 2.55)))
        return -np.where(broke, law.logpdf(*model) - np.log(np.log(10)), law.logsf(*model)).sum()

    best, line = (
        optimize.minimize(loss, [5.4, -6, -2, 0], jac="3-point", tol=1e-9),
        fit_varying_scatter(tests, distribution=distribution),
    )
    assert line.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    assert (line.slope, line.scatter_exponent * np.log(10)) == pytest.approx(best.x[[1, 3]], rel=1e-4)
    assert line.life(line.strength(2e5, probability=0.1), probability=0.1) == pytest.approx(2e5)
    bound = line.life_bound(400, probability=0.1)
    assert bound < line.life(400, probability=0.1)
    assert line.confidence_in(400, bound, probability=0.1) == pytest.approx(0.9)


def test_complete_curves_get_the_chow_test():
    first, second = series(limit=np.inf), [replace(o, cycles=1.3 * o.cycles) for o in series(seed=1, limit=np.inf)]
    squares = [np.polyfit(*columns(tests)[:2], 1, full=True)[1][0] for tests in (first, second, first + second)]
    f = (squares[2] - squares[0] - squares[1]) / 2 / ((squares[0] + squares[1]) / 56)
    assert compare_curves(first, second).overall.p_value == pytest.approx(stats.f.sf(f, 2, 56))


def test_limits_are_compared_even_where_outcomes_do_not_overlap():
    def steps(low):
        return [Observation(low, None, Outcome.RUNOUT), Observation(low + 20, None, Outcome.FAILURE)] * 6

    found = compare_limits(steps(300), steps(320))
    # Apart, each is fitted perfectly; together, the 12 tests at 320 are tosses of a fair coin.
    assert found.position.statistic == pytest.approx(2 * 12 * np.log(2), rel=1e-4)
    assert found.second_is_stronger
    assert compare_limits(steps(300), steps(300)).position.p_value > 0.99
