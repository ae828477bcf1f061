import numpy as np
import pytest
from scipy.stats import CensoredData, weibull_min

from analysis import InputError, NotEstimable, Observation, Outcome
from analysis.parts import STEELS, Patches, compare_with_tests, fit_quality
from benchmarks.weakest_link import NOTCH, simulated_tests

CURVE = STEELS["18g2a"].curve
MODEL = {"nominal_stress": 100, "reference_size": 1256}


def broke(stress, *lives):
    return [Observation(stress, cycles, Outcome.FAILURE) for cycles in lives]


@pytest.mark.parametrize("p", [195, 580])
def test_a_known_p_is_recovered_from_simulated_tests(p):
    fit = fit_quality(NOTCH, CURVE, simulated_tests(300, np.random.default_rng(1), p), **MODEL)
    assert fit.p == pytest.approx(p, rel=0.03)
    assert fit.lower < fit.p < fit.upper < 1.1 * fit.lower


def test_on_reference_specimens_it_is_scipys_censored_weibull_fit_of_lg_n():
    lives, stopped = [0.9e6, 1.1e6, 1.3e6, 1.35e6, 1.6e6], 1.5e6
    tests = [*broke(204, *lives), Observation(204, stopped, Outcome.SUSPENDED), Observation(204, 9, Outcome.INVALID)]
    lg_reference = np.log10(1.426e6)
    shape, *_ = weibull_min.fit(CensoredData(np.log10(lives), right=[np.log10(stopped)]), floc=0, fscale=lg_reference)
    fit = fit_quality(Patches([1256], [100]), CURVE, tests, **MODEL)
    assert fit.p == pytest.approx(shape * lg_reference, rel=1e-4)
    assert (fit.failures, fit.survivors) == (5, 1)


def test_the_interval_holds_about_as_often_as_it_says():
    rng = np.random.default_rng(2)
    fits = [fit_quality(NOTCH, CURVE, simulated_tests(15, rng), **MODEL) for _ in range(60)]
    assert 48 <= sum(fit.lower < 580 < fit.upper for fit in fits) <= 59


def test_a_failure_under_the_cut_off_is_counted_apart_and_has_no_calculated_life():
    tests = broke(100, 4.5e4, 5.5e4, 6e4)
    fit = fit_quality(NOTCH, CURVE, [*tests, *broke(50, 4e6)], **MODEL)
    assert (fit.p, fit.unexplained) == (fit_quality(NOTCH, CURVE, tests, **MODEL).p, 1)
    compared = compare_with_tests(NOTCH, CURVE, broke(100, 5e4, 2e4) + broke(50, 4e6), p=580, **MODEL)
    assert [c.within_factor_2 for c in compared] == [True, False, False]
    assert compared[-1].calculated is None


def test_too_few_failures_or_no_scatter_give_no_p():
    with pytest.raises(NotEstimable, match="at least 3 failures"):
        fit_quality(NOTCH, CURVE, broke(100, 5e4, 6e4), **MODEL)
    with pytest.raises(NotEstimable, match="without scatter"):
        fit_quality(Patches([1256], [100]), CURVE, broke(204, *[1.426e6] * 3), **MODEL)


def test_a_wrong_nominal_stress_is_named():
    with pytest.raises(InputError, match="nominal stress"):
        fit_quality(NOTCH, CURVE, broke(1000, 5e4), **MODEL)
