import numpy as np
import pytest

from analysis import InputError, NotEstimable, Observation
from analysis.curves import fit_curve
from analysis.life import compare_lives
from analysis.variants import compare_variants
from analysis.variants.fitted import fit_variants
from benchmarks.variants import curve, level, staircase
from campaigns.evaluators.orders.levels import scaled

TESTS = curve(np.random.default_rng(0), 0, 10)
QUICK = {"runout_cycles": 1e7, "draws": 3000}


def test_the_same_lives_at_higher_levels_give_that_factor_and_share_their_shape():
    found = compare_variants({"a": TESTS, "b": [scaled(test, 1.2) for test in TESTS]}, cycles=2e6, **QUICK)
    assert (found["a"].ratio, found["a"].lower, found["a"].upper) == (1, 1, 1)
    assert found["b"].ratio == pytest.approx(1.2, abs=0.005)
    assert found["b"].lower * found["b"].upper == pytest.approx(1.2**2, abs=0.01)
    assert found["a"].strength_50 == pytest.approx(fit_curve(TESTS, **QUICK).strength(2e6), rel=0.01)
    assert found.same_shape > 0.5
    assert 0 < found.numerical_error < 0.1
    assert not found["b"].extrapolated


def test_other_slopes_give_a_gain_that_grows_with_life():
    """Lines with k = 3 and k = 8 that cross at 100,000 cycles."""
    random, lives = np.random.default_rng(1), np.geomspace(1e5, 5e6, 12)
    series = {
        f"k{k}": [Observation(300 * (n / 1e5) ** (-1 / k), n * 10 ** random.normal(0, 0.08), "failure") for n in lives]
        for k in (3, 8)
    }
    fitted = fit_variants(series, None, 3000)
    assert fitted.together.same_shape < 0.001
    for life in (2e5, 2e6):
        found = fitted.at_life(life, 0.9).contrasts.ratio("k8")
        assert found.ratio == pytest.approx((life / 1e5) ** (1 / 3 - 1 / 8), rel=0.05)
    assert fitted.at_life(5e7, 0.9).extrapolated == ["k3", "k8"]
    with pytest.raises(NotEstimable, match="far outside"):
        fitted.at_life(1e12, 0.9)


def test_one_level_agrees_with_students_interval():
    """Only nearly, since that takes the lives as lognormal and their scatter as equal."""
    random = np.random.default_rng(2)
    first, second = level(random, 0, 10), level(random, 0.1, 10)
    found = fit_variants({"a": first, "b": second}, 1e7, 3000).at_level(450, 0.9).contrasts.ratio("b")
    exact = compare_lives(first, second)
    wanted = exact.life_ratio_interval.lower, exact.life_ratio, exact.life_ratio_interval.upper
    assert (found.lower, found.ratio, found.upper) == pytest.approx(wanted, rel=0.08)


def test_staircases_without_counts_are_read_at_their_limit_alone():
    tests = staircase(np.random.default_rng(3), 0, 15)
    fitted = fit_variants({"a": tests, "b": [scaled(test, 1.25) for test in tests]}, 1e7, 3000)
    reading = fitted.at_life(fitted.usual_life, 0.9)
    assert (fitted.usual_life, fitted.usual_level, reading.extrapolated) == (1e7, None, [])
    assert reading.contrasts.ratio("b").ratio == pytest.approx(1.25, abs=0.015)
    assert reading.contrasts.ratio("b").lower > 1.1
    assert fitted.at_life(6e6, 0.9).extrapolated == ["a", "b"]


@pytest.mark.parametrize(
    ("other", "error", "words"),
    [
        ({}, InputError, "from 2 to 12"),
        ({"b": TESTS[:1]}, NotEstimable, "“b” has fewer than two failures"),
        ({"b": [Observation(s, None, "failure") for s in (300, 280)]}, NotEstimable, "“b” has no run-out"),
    ],
)
def test_refusals(other, error, words):
    with pytest.raises(error, match=words):
        compare_variants({"a": TESTS, **other}, cycles=1e6, **QUICK)
