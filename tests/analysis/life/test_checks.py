from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import NotEstimable, Observation, Outcome
from analysis.life import compare_lives, compare_samples, find_outliers, notch_balance, plotting_positions
from analysis.life.notch_moments import shortest_of
from tests.support.lives import at_one_level, lognormal_lives, series


def test_bars_are_ranked_by_blom_and_then_transformed():
    positions = plotting_positions(at_one_level([3, 1, 2, 9], limit=5, notches=2))
    blom = (np.arange(1, 4) - 3 / 8) / 4.25
    assert positions.cycles == (1, 2, 3)
    assert positions.per_bar == pytest.approx(blom)
    assert positions.per_notch == pytest.approx(1 - np.sqrt(1 - blom))


def test_a_suspension_shares_its_rank_among_the_later_failures():
    """Johnson's ranks for failure, suspension, failure, suspension, failure are 1, 2.25 and 4.125."""
    tests = [Observation(None, n, Outcome.FAILURE if n % 2 else Outcome.SUSPENDED) for n in range(1, 6)]
    assert plotting_positions(tests, rule="hazen").per_bar == pytest.approx((np.array([1, 2.25, 4.125]) - 0.5) / 5)


def test_the_shorter_of_two_normal_lives_has_the_closed_form_moments():
    assert shortest_of(2) == pytest.approx((-(np.pi**-0.5), np.sqrt(1 - 1 / np.pi)))


def test_a_notch_that_breaks_too_often_gets_scipys_binomial_p():
    tests = [Observation(300, 1e5, Outcome.FAILURE, 2, broken_notch=notch) for notch in [2] * 11 + [1, 1, None]]
    (balance,) = notch_balance(tests)
    assert (balance.most_often, balance.failures) == (2, 13)
    assert balance.p_value == pytest.approx(stats.binomtest(11, 13).pvalue)


def test_an_outlier_gets_the_p_of_its_deleted_residual():
    lives = lognormal_lives(14)
    tests = [*at_one_level(lives), Observation(None, 9e6, Outcome.FAILURE, specimen="late")]
    (outlier,) = find_outliers(tests)
    assert outlier.specimen == "late"
    assert outlier.p_value == pytest.approx(15 * stats.ttest_ind([np.log(9e6)], np.log(lives)).pvalue, rel=1e-4)
    assert find_outliers(tests[:-1]) == ()


def test_two_outliers_do_not_hide_each_other_on_a_line():
    tests = series()
    for i in (3, 4):
        tests[i] = replace(tests[i], cycles=tests[i].cycles / 30, specimen=str(i))
    assert {outlier.specimen for outlier in find_outliers(tests, on_stress=True)} == {"3", "4"}


def test_two_complete_series_agree_with_scipy():
    a, b = np.log10(lognormal_lives(9, 1)), 1.04 * np.log10(lognormal_lives(14, 2))
    found, welch = compare_samples(a, b), stats.ttest_ind(b, a, equal_var=False)
    assert found.means.p_value == pytest.approx(stats.ttest_ind(a, b).pvalue)
    assert (found.difference_interval.lower, found.difference_interval.upper) == pytest.approx(
        welch.confidence_interval(0.9)
    )
    tail = stats.f.cdf(b.var(ddof=1) / a.var(ddof=1), 13, 8)
    assert found.variances.p_value == pytest.approx(2 * min(tail, 1 - tail))
    by_likelihood = compare_lives(at_one_level(10**a), at_one_level(10**b))
    assert by_likelihood.position.p_value == pytest.approx(found.means.p_value)
    assert by_likelihood.scatter.p_value == pytest.approx(found.variances.p_value, abs=0.15)


def test_a_refusal_names_the_series():
    with pytest.raises(NotEstimable, match="Second series: No specimen has broken"):
        compare_lives(at_one_level(lognormal_lives()), at_one_level([9, 9], limit=5))
