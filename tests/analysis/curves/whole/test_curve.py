"""True strengths come from counting the breaks among 100,000 simulated specimens of each material."""

from dataclasses import replace

import numpy as np
import pytest

from analysis import NotEstimable, Observation
from analysis.curves import CurveGuess, check_line, design_strength, finite_life_strength, fit_censored, fit_curve
from analysis.curves.whole.checks import MISFIT, curve_misfit, curve_outliers
from benchmarks import one_curve, simulated
from tests.support.lives import series

LIVES = np.geomspace(3e4, 1e8, 12).tolist()


@pytest.mark.parametrize("material", simulated.MATERIALS)
def test_many_tests_find_the_true_curve_of_any_shape(material):
    curve = fit_curve(series(material, n=400), draws=4000)
    within = [cycles for cycles in (2e5, 1e6, 3e6) if not curve.extrapolates(cycles)]
    assert len(within) >= 2
    for cycles in within:
        for share in (0.1, 0.5):
            truth = simulated.true_strength(material, cycles, share)
            assert curve.strength(cycles, share) == pytest.approx(truth, rel=0.025)


def test_the_bound_holds_across_materials():
    """Of 90 curves, 85 % is well under the stated 90 %; a bound on the median's side would hold in half."""
    random, held = np.random.default_rng(0), []
    for material in simulated.MATERIALS:
        curves = [fit_curve(one_curve.campaign(material, 15, random), draws=2000) for _ in range(10)]
        held.append(one_curve.margins(material, curves))
    assert np.mean(np.array(held) >= 0) > 0.85
    assert np.median(held) < 0.08


def test_slope_knee_and_limit_cover_the_truth():
    curve = fit_curve(series(simulated.knee, n=100))
    for found, truth in ((curve.slope(0.99), 9), (curve.knee(0.99), 1e6), (curve.limit(0.99), 300)):
        assert found.interval.lower < truth < found.interval.upper < 3 * found.interval.lower
    straight = fit_curve(series(n=100, limit=np.inf))
    with pytest.raises(NotEstimable, match="no knee"):
        straight.knee()
    with pytest.raises(NotEstimable, match="ran out"):
        straight.limit()


@pytest.mark.parametrize("material", [simulated.knee, simulated.fanning, simulated.semi_log])
def test_answers_are_monotone_and_read_the_same_both_ways(material):
    curve = fit_curve(series(material, n=15), draws=2000)
    grid = np.array(
        [[[curve.strength_bound(n, p, c) for c in (0.5, 0.9, 0.99)] for p in (0.9999, 0.5, 0.001)] for n in LIVES]
    )
    assert all((np.diff(grid, axis=axis) <= 0).all() for axis in range(3))
    for cycles in (1e5, 1e6):
        assert curve.life_bound(curve.strength_bound(cycles)) == pytest.approx(cycles, rel=1e-5)
        assert curve.life(curve.strength(cycles, 0.3), 0.3) == pytest.approx(cycles, rel=1e-5)


def test_units_and_row_order_change_nothing():
    tests = series(simulated.knee, n=15)
    in_ksi = [replace(o, stress=o.stress / 6.895) for o in reversed(tests)]
    assert design_strength(in_ksi).lower_bound * 6.895 == pytest.approx(design_strength(tests).lower_bound, rel=1e-9)


@pytest.mark.parametrize("idle", [Observation(350, 500, "suspended"), Observation(70, 1e7, "runout")])
@pytest.mark.parametrize("limit", [1e7, np.inf])
def test_an_idle_survivor_changes_nothing(idle, limit):
    tests = series(n=15, limit=limit)
    plain, found = design_strength(tests), design_strength([*tests, idle])
    assert (found.cycles, found.stress_range) == (plain.cycles, plain.stress_range)
    assert found.lower_bound == pytest.approx(plain.lower_bound, rel=1e-3)
    assert check_line([*tests, idle]) == check_line(tests)


def test_bars_with_two_notches_give_the_strength_of_one():
    random, stress = np.random.default_rng(0), np.resize(simulated.LEVELS, 300)
    lives = np.minimum(*(simulated.weibull_strength(random, stress) for _ in range(2)))
    curve = fit_curve([replace(o, notches=2) for o in simulated.as_observations(stress, lives)], draws=4000)
    assert curve.strength(1e6) == pytest.approx(simulated.true_strength(simulated.weibull_strength, 1e6, 0.5), rel=0.02)
    assert curve.strength(1e6, 0.19, notches=2) == pytest.approx(curve.strength(1e6, 0.1))


def test_cracks_found_at_inspections_are_not_taken_as_late_as_they_were_seen():
    tests = series(n=200, limit=np.inf)
    seen = [replace(o, cycles=(n := 4.0 ** np.ceil(np.log(o.cycles) / np.log(4))), intact_cycles=n / 4) for o in tests]
    truth = simulated.true_strength(simulated.straight, 1e6, 0.1)
    assert fit_curve(seen, draws=4000).strength(1e6, 0.1) == pytest.approx(truth, rel=0.015)
    assert fit_curve([replace(o, intact_cycles=None) for o in seen], draws=4000).strength(1e6, 0.1) > 1.03 * truth


def test_a_crack_at_the_first_inspection_only_says_that_the_life_was_shorter():
    tests = series(n=30)
    found = design_strength([*tests, Observation(460, 5e6, "failure", intact_cycles=1)])
    assert found.lower_bound == pytest.approx(design_strength(tests).lower_bound, rel=0.003)


def test_step_tests_place_the_limit():
    finite = [o for o in series(simulated.knee, n=15) if o.stress > 340]
    for low in (250, 320):
        steps = [Observation(low + 10, 2e6, "failure", survived_stress=low)] * 8
        assert low < fit_curve(finite + steps, runout_cycles=1e7).strength(1e7) < low + 10


def test_a_large_table_with_no_two_stresses_alike():
    random = np.random.default_rng(0)
    stress = random.uniform(280, 460, 20_000)
    curve = fit_curve(simulated.as_observations(stress, simulated.two_slopes(random, stress)), draws=2000)
    for cycles in (2e5, 3e6):
        truth = simulated.true_strength(simulated.two_slopes, cycles, 0.1)
        assert curve.strength(cycles, 0.1) == pytest.approx(truth, rel=0.005)


def test_a_right_guess_narrows_the_bound_and_results_override_a_wrong_one():
    def gap(tests, guess):
        return 1 - fit_curve(tests, runout_cycles=1e7, guess=guess).strength_bound(1e7) / 281.4  # 300 exp(−1.28 · 0.05)

    few, many = series(simulated.knee, n=10), series(simulated.knee, n=60)
    known = CurveGuess(limit=300, limit_spread=0.03, sd=15, sd_spread=0.3, slope=9, knee_cycles=1e6)
    assert 0 < gap(few, known) < 0.8 * gap(few, None)
    assert 0 < gap(many, replace(known, limit=450, sd=3, slope=3)) < 0.12


def test_a_mistyped_life_is_an_outlier_and_a_second_batch_a_misfit():
    tests = series(simulated.knee)
    assert curve_outliers(fit_curve(tests), tests) == ()
    assert curve_misfit(fit_curve(tests)).p_value > MISFIT
    typo = [*tests, Observation(400, 2500, "failure", specimen="A7")]  # A Weibull tail would explain 7500.
    (found,) = curve_outliers(fit_curve(typo), typo)
    assert (found.specimen, found.factor) == ("A7", pytest.approx(1 / 30, rel=0.3))
    mixed = [replace(o, cycles=o.cycles / 5) if o.stress == 350 else o for o in series(n=50)]
    misfit = curve_misfit(fit_curve(mixed))
    assert (misfit.p_value < MISFIT, misfit.earlier, misfit.stresses[0]) == (True, True, pytest.approx(350))


def test_the_basis_says_where_the_life_lies_and_keeps_its_line():
    straight, bent = design_strength(series()), series(simulated.knee, n=60)
    assert (straight.basis, straight.cycles, straight.line.slope) == ("line", 1e7, fit_censored(series()).slope)
    assert (design_strength(bent).basis, design_strength(bent).line) == ("limit", None)
    before = design_strength(bent, cycles=1e5)
    assert (before.basis, before.line.slope) == ("local_line", finite_life_strength(bent).line.slope)


def test_extrapolation_is_flagged_and_far_out_refused():
    tests = series(limit=np.inf)
    assert not design_strength(tests).extrapolated
    assert design_strength(tests, cycles=2e8).extrapolated
    assert design_strength(tests, cycles=1e4).extrapolated
    assert design_strength(series(simulated.knee), cycles=1e8).extrapolated
    with pytest.raises(NotEstimable, match="far outside"):
        design_strength(tests, cycles=1e12)


def test_lives_that_rise_with_the_stress_give_no_curve():
    with pytest.raises(NotEstimable, match="does not fall"):
        fit_curve([replace(o, stress=750 - o.stress) for o in series(limit=np.inf)])
