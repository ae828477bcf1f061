from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import InputError, NotEstimable, Observation
from analysis.limit import Guess, estimate_strength, estimate_strengths, fit_probit
from benchmarks.limit_bench import PLAN, Materials, staircase
from tests.support.limit import WIDE, results, sample, stairs, written


def by_plain_integration(tests, limit, sd, probability, share, prior_width):
    """The documented model on a dense even grid, with scipy.stats and none of the product's code."""
    mean, ln_sd = np.meshgrid(np.linspace(-15, 15, 601), np.linspace(-3, 3.5, 261))
    log = stats.t.logpdf(mean / 3, 4) - 5 * np.hypot(5 * prior_width**2, ln_sd)
    for test in tests:
        survives = test.notches * stats.norm.logsf((test.stress - limit) / sd, mean, np.exp(ln_sd))
        log += np.log(np.maximum(-np.expm1(survives), 1e-300)) if test.failed else survives
    strength = (mean + stats.norm.ppf(probability) * np.exp(ln_sd)).ravel()
    order = np.argsort(strength)
    mass = np.cumsum(np.exp(log - log.max()).ravel()[order])
    return limit + sd * np.interp(share, mass / mass[-1], strength[order])


@pytest.mark.parametrize(("notches", "probability"), [(1, 0.1), (2, 0.01), (1, 0.9)])
def test_the_posterior_agrees_with_plain_integration(notches, probability):
    tests = stairs(WIDE, notches=notches)
    found = estimate_strength(tests, probability=probability, expected_limit=290, expected_sd=10)
    expected = [by_plain_integration(tests, 290, 10, probability, *case) for case in ((0.5, 0.5), (0.1, 0.68))]
    assert [found.stress, found.lower_bound] == pytest.approx(expected, abs=0.02 * (expected[0] - expected[1]))


def test_the_guesses_default_to_the_first_level_and_the_step():
    assert estimate_strength(stairs(WIDE)) == estimate_strength(stairs(WIDE), expected_limit=300, expected_sd=10)


def test_at_fixed_levels_the_order_of_the_rows_does_not_matter():
    tests = sample(np.repeat([360, 380, 400, 420, 480], 8))
    assert estimate_strength(tests) == estimate_strength(tests[::-1])


@pytest.mark.parametrize("log_scale", [False, True])
def test_the_unit_does_not_matter(log_scale):
    found, small = (estimate_strength(stairs(WIDE, 300 * k, 10 * k), log_scale=log_scale) for k in (1, 1e-4))
    assert (small.stress, small.lower_bound) == pytest.approx((found.stress * 1e-4, found.lower_bound * 1e-4))


@pytest.mark.parametrize(("limit", "sd"), [(None, None), (100, 1), (4000, 500), (400, 0.01)])
def test_many_results_outweigh_any_guess(limit, sd):
    tests = sample(np.random.default_rng(1).uniform(350, 450, 3000))
    found = estimate_strength(tests, expected_limit=limit, expected_sd=sd)
    assert found.stress == pytest.approx(fit_probit(tests).strength(0.1), abs=0.2)
    assert bool(limit) == any("refute" in warning for warning in found.warnings)


def test_fifty_thousand_results_give_the_bound_of_the_binomial():
    # With two levels the 10 % level's own share decides: its standard error is √(0.09/n) over the density.
    n, z = 25_000, stats.norm.ppf(0.1)
    tests = results([400 + 20 * z] * n + [400] * n, [i < n / 10 for i in range(n)] + [i < n / 2 for i in range(n)])
    found = estimate_strength(tests)
    assert found.stress == pytest.approx(400 + 20 * z, abs=0.01)
    assert found.stress - found.lower_bound == pytest.approx(-z * 20 * np.sqrt(0.09 / n) / stats.norm.pdf(z), rel=0.03)


@pytest.mark.parametrize(("limit", "sd"), [(30, 10), (1e5, 10), (300, 0.1)])
def test_a_guess_far_off_is_set_aside_in_a_small_staircase(limit, sd):
    found = estimate_strength(stairs(WIDE), expected_limit=limit, expected_sd=sd)
    by_probit = fit_probit(stairs(WIDE))
    assert found.strength_50 == pytest.approx(by_probit.mean, abs=1)
    assert found.lower_bound < by_probit.strength(0.1) - 5
    assert any("refute" in warning for warning in found.warnings)


@pytest.mark.parametrize("tests", [[], stairs("oooo"), stairs("xxx")])
def test_one_outcome_alone_would_only_return_the_guess(tests):
    with pytest.raises(NotEstimable, match="No specimen"):
        estimate_strength(tests, expected_limit=300, expected_sd=10)


def test_a_scatter_that_is_only_guessed_is_said_to_be():
    found = estimate_strength(stairs("xoxoxoxo"))
    assert not found.scatter_observed
    assert "guessed deviation of 10" in found.warnings[0]


def test_failures_below_the_survivors_are_flagged():
    assert "check the records" in estimate_strength(written("300x 310x 320o 330o 300x 330o")).warnings[0]


def test_a_bound_is_never_negative():
    assert estimate_strength(written("40x 20o"), probability=0.2, confidence=0.999).lower_bound == 0


def test_an_assumed_line_moves_the_estimate_but_not_the_bound():
    tests = [replace(o, cycles=2e6 * (275 / o.stress) ** 10 if o.failed else 1e7) for o in stairs(WIDE)]
    without, used = estimate_strength(tests), estimate_strength(tests, slope=10, knee_cycles=2e6)
    assert used.sd < 0.8 * without.sd
    assert used.lower_bound == without.lower_bound


@pytest.mark.parametrize("wrong", [{"probability": 1}, {"confidence": 0.2}, {"expected_sd": 0}, {"slope": 8}])
def test_wrong_settings_are_named(wrong):
    with pytest.raises(InputError):
        estimate_strength(stairs(WIDE), **wrong)


def test_a_batch_gives_what_each_campaign_gives_alone():
    tests = staircase(Materials.draw(12, sd_factor=4), PLAN)
    tests.stress[0, 9:] = np.nan
    tests.broke[1] = False
    batch = estimate_strengths(tests.stress, tests.broke, Guess(limit=400, sd=16), probability=0.1, confidence=0.9)
    assert np.isnan(batch.stress[1])
    for i in (0, *range(2, 12)):
        alone = estimate_strength(tests.observations(i), expected_limit=400, expected_sd=16)
        assert (batch.stress[i], batch.lower_bound[i]) == pytest.approx((alone.stress, alone.lower_bound))


@pytest.mark.parametrize(("specimens", "farthest"), [(15, 1.7), (30, 1.2)])
@pytest.mark.parametrize("lives", [False, True])
def test_the_bound_keeps_its_confidence_on_the_bench(specimens, farthest, lives):
    materials = Materials.draw(1500, seed=1)
    tests = staircase(materials, replace(PLAN, specimens=specimens))
    margin = -materials.error(tests.estimates(PLAN, lives=lives).lower_bound)
    assert np.mean(margin >= 0) >= 0.88
    assert np.median(margin) <= farthest


def test_the_bound_mostly_holds_where_the_scatter_was_guessed_at_half():
    materials = Materials.draw(1500, sd_factor=2, seed=1)
    assert np.mean(materials.error(staircase(materials, PLAN).estimates(PLAN, lives=False).lower_bound) <= 0) >= 0.83


@pytest.mark.parametrize(("factor", "least"), [(2, 0.87), (4, 0.8)])
def test_the_lives_make_up_for_a_scatter_that_was_guessed_too_small(factor, least):
    materials = Materials.draw(600, sd_factor=factor, seed=1)
    assert np.mean(materials.error(staircase(materials, PLAN).estimates(PLAN).lower_bound) <= 0) >= least


def test_with_lives_too_a_batch_gives_what_each_campaign_gives_alone_in_any_order():
    tests = staircase(Materials.draw(6, sd_factor=2), PLAN)
    batch = tests.estimates(PLAN)
    for i, lives in enumerate(tests.cycles):
        rows = [replace(o, cycles=n if o.failed else 1e7) for o, n in zip(tests.observations(i), lives, strict=True)]
        alone = estimate_strength(rows[::-1], expected_limit=400, expected_sd=16)
        assert (batch.stress[i], batch.lower_bound[i]) == pytest.approx((alone.stress, alone.lower_bound))


def test_narrow_guesses_narrow_the_bound_until_the_results_contradict_them():
    def found(limit, **widths):
        return estimate_strength(stairs(WIDE), expected_limit=limit, expected_sd=15, **widths)

    assert found(280, limit_width=45, sd_width=0.5) == found(280)
    assert found(280, limit_width=10, sd_width=0.2).lower_bound > found(280).lower_bound + 2
    assert found(380, limit_width=10, sd_width=0.2).strength_50 == pytest.approx(found(280).strength_50, abs=3)


def test_step_tests_are_strengths_between_two_levels():
    strengths = np.random.default_rng(0).normal(400, 20, 200)
    ends = np.ceil(strengths / 15) * 15
    tests = [Observation(end, 5e5, "failure", survived_stress=end - 15) for end in ends]
    mean, sd = stats.norm.fit(stats.CensoredData.interval_censored(ends - 15, ends))
    probit, found = fit_probit(tests), estimate_strength(tests)
    assert (probit.mean, probit.sd) == pytest.approx((mean, sd), rel=1e-4)
    assert (found.strength_50, found.sd) == pytest.approx((mean, sd), abs=0.2)


def test_where_the_usual_grid_is_too_coarse_a_finer_one_answers():
    """A guessed scatter that is far too wide, and lives on distant levels. The reference is the finest grid."""
    random, levels = np.random.default_rng(1), [450, 400, 350] * 5 + [300] * 6 + [310] * 2
    tests = [Observation(s, 1e6 * (s / 300) ** -8 * 10 ** random.normal(0, 0.15), "failure") for s in levels]
    tests += [Observation(s, 3e6, "runout") for s in [290] * 5 + [300] * 2]
    stress, broke, cycles = ([[getattr(o, name) for o in tests]] for name in ("stress", "failed", "cycles"))
    finest = estimate_strengths(
        stress, broke, Guess(limit=300, sd=45), probability=0.5, confidence=0.9, cycles=cycles, fineness=2
    )
    found, rough = (
        estimate_strength(tests, probability=0.5, expected_limit=300, expected_sd=45, checked=checked)
        for checked in (True, False)
    )
    errors = [abs(it.lower_bound - finest.lower_bound[0]) / (it.stress - it.lower_bound) for it in (found, rough)]
    assert errors[0] < 0.03 < errors[1]
    assert found.numerical_error < 0.03
