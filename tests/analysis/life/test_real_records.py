"""Lives as a lab has them: found at inspections, among idle survivors, and with a Weibull tail."""

import numpy as np
import pytest
from scipy import stats

from analysis import NotEstimable, Observation
from analysis.curves import fit_censored, fit_least_squares
from analysis.life import design_life, find_outliers, fit_lognormal, fit_weibull

LIVES = [Observation(300, n, "failure") for n in (61e3, 74e3, 88e3, 97e3, 120e3, 151e3)]


def inspected(lives, every, stress=300):
    ends = (np.ceil(lives / every) * every).tolist()
    return [Observation(stress, end, "failure", intact_cycles=end - every) for end in ends]


def test_lives_between_two_counts_agree_with_scipy():
    tests = inspected(np.random.default_rng(0).lognormal(12, 0.3, 20), 4e4)
    ranges = [(o.intact_cycles, o.cycles) for o in tests]
    tests += [*LIVES, Observation(300, 3e5, "runout")]
    exact, scale = [o.cycles for o in LIVES], 1e5
    data = stats.CensoredData(np.divide(exact, scale), right=[3], interval=np.divide(ranges, scale))
    sigma, _, median = stats.lognorm.fit(data, floc=0)
    shape, _, characteristic = stats.weibull_min.fit(data, floc=0)
    lognormal, weibull = fit_lognormal(tests), fit_weibull(tests)
    assert (lognormal.life() / scale, lognormal.sd_lg * np.log(10)) == pytest.approx((median, sigma), rel=1e-3)
    assert (weibull.shape, weibull.scale / scale) == pytest.approx((shape, characteristic), rel=1e-3)


def test_close_inspections_give_the_line_and_bound_of_exact_lives():
    exact = [Observation(s, o.cycles * (300 / s) ** 6, "failure") for s in (250, 300, 380) for o in LIVES]
    close = [Observation(o.stress, o.cycles * 1.001, "failure", intact_cycles=o.cycles / 1.001) for o in exact]
    bounds = [fit_censored(tests).strength_bound(1e5, probability=0.1) for tests in (exact, close)]
    assert bounds[1] == pytest.approx(bounds[0], rel=1e-3)


def test_a_crack_at_the_first_inspection_is_a_life_below_that_count():
    tests = [*LIVES, Observation(300, 7e4, "failure", intact_cycles=1)]
    data = stats.CensoredData([o.cycles / 1e5 for o in LIVES], left=[0.7])
    assert fit_weibull(tests).shape == pytest.approx(stats.weibull_min.fit(data, floc=0)[0], rel=1e-3)
    assert design_life(tests).lower_bound > 0.6 * design_life(LIVES).lower_bound
    assert not find_outliers(tests)
    with pytest.raises(NotEstimable, match="long gap"):
        fit_least_squares([*tests, Observation(400, 2e4, "failure")])


def test_inspections_too_far_apart_are_refused():
    with pytest.raises(NotEstimable):
        design_life([Observation(300, n, "failure", intact_cycles=1e4) for n in (1e5, 2e5, 3e5)])


def test_the_bound_passes_smoothly_from_an_idle_survivor_to_one_that_counts():
    counts = np.geomspace(100, 3e5, 80)
    bounds = np.array([design_life([*LIVES, Observation(300, n, "suspended")]).lower_bound for n in counts])
    assert bounds[counts < LIVES[0].cycles / 20] == pytest.approx(design_life(LIVES).lower_bound, rel=2e-3)
    assert np.abs(np.diff(np.log(bounds), 2)).max() < 0.06  # A jump would show in the second differences.


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
@pytest.mark.parametrize("idle", [Observation(300, 900, "suspended"), Observation(60, 1e7, "runout")])
def test_an_idle_survivor_leaves_the_line_and_its_bound(distribution, idle):
    tests = [Observation(s, o.cycles * (300 / s) ** 6, "failure") for s in (250, 380) for o in LIVES]
    alone, joined = (fit_censored(rows, distribution=distribution) for rows in (tests, [*tests, idle]))
    assert joined.slope == pytest.approx(alone.slope, rel=1e-3)
    assert joined.strength_bound(1e6, probability=0.1) == pytest.approx(
        alone.strength_bound(1e6, probability=0.1), rel=2e-3
    )


def test_a_weibull_tail_seldom_raises_an_alarm_and_a_dropped_zero_does():
    random = np.random.default_rng(2)
    samples = [[Observation(300, n, "failure") for n in 1e5 * random.weibull(1.5, 20)] for _ in range(80)]
    assert sum(bool(find_outliers(sample)) for sample in samples) <= 8
    assert [o.cycles for o in find_outliers([*LIVES, *LIVES, Observation(300, 9000, "failure")])] == [9000]
