import math

import numpy as np
import pandas as pd
import pylife.strength.fatigue
import pylife.stress.collective  # noqa: F401
import pytest
from scipy import stats

from analysis import NotEstimable, Observation, Outcome
from analysis.curves import fit_curve
from analysis.spectra.damage import FORMS, Damage, Lines, highest_peak
from analysis.spectra.gassner import damage_sum
from analysis.spectra.spectrum import Spectrum
from tests.support.spectra import BLOCKS, RUNOUT, curve_tests, haibach_life, spectrum_tests

TYPED = Lines.typed(fatigue_limit=280, exponent=5, knee_cycles=1e6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("peak", [300, 500, 900])
def test_lives_and_shares_agree_with_pylife(form, peak):
    curve = pd.Series({"SD": 280.0, "ND": 1e6, "k_1": 5.0}).woehler
    loads = pd.DataFrame({"amplitude": np.multiply(BLOCKS.amplitudes, peak), "cycles": BLOCKS.counts})
    damages = getattr(curve, f"miner_{form}")().to_pandas().fatigue.damage(loads).to_numpy()
    damage = Damage(BLOCKS, TYPED)
    assert 10 ** damage.lg_lives(peak, form)[0] == pytest.approx(BLOCKS.length / damages.sum())
    assert damage.shares(peak, form) == pytest.approx(damages / damages.sum())


@pytest.mark.parametrize("form", FORMS)
def test_the_highest_peak_just_reaches_the_life(form):
    damage = Damage(BLOCKS, TYPED)
    peak = highest_peak(lambda peak: damage.lg_lives(peak, form)[0], 2e7)
    assert damage.lg_lives(peak, form)[0] >= math.log10(2e7) > damage.lg_lives(peak * 1.0001, form)[0]


def test_a_mean_counts_by_the_sensitivity():
    """From R = 0 with M = 0.3, 300 MPa act as 390 MPa."""
    pulsating = Damage(Spectrum([1], [1], [1]), TYPED, sensitivity=0.3)
    assert 10 ** pulsating.lg_lives(300, "original")[0] == pytest.approx(1e6 * (390 / 280) ** -5)


def test_one_block_lives_as_long_as_on_the_fitted_curve():
    curve = fit_curve(curve_tests(), runout_cycles=RUNOUT)
    lines = Lines.of(curve, 0.1)
    lives = Damage(Spectrum([1], [1]), lines).lg_lives(450, "haibach")
    assert 10 ** lines.median(lives) == pytest.approx(curve.life(450, 0.1), rel=0.03)
    assert 10 ** lines.lower(lives, 0.9) == pytest.approx(curve.life_bound(450, 0.1), rel=0.03)


def test_on_a_known_curve_the_damage_sum_has_students_interval():
    tests = spectrum_tests()
    sums = np.log10([test.cycles / haibach_life(test.stress) for test in tests])
    found = damage_sum(tests, Damage(BLOCKS, TYPED), "haibach")
    assert found.median == pytest.approx(10 ** sums.mean())
    ends = stats.t.interval(0.9, len(sums) - 1, sums.mean(), stats.sem(sums))
    assert [found.interval.lower, found.interval.upper] == pytest.approx(10 ** np.array(ends))


def test_a_fitted_curve_widens_the_interval_which_holds_the_true_sum():
    tests, fitted = spectrum_tests(0.4), Lines.of(fit_curve(curve_tests(), runout_cycles=RUNOUT))
    known, found = (damage_sum(tests, Damage(BLOCKS, lines), "haibach").interval for lines in (TYPED, fitted))
    assert found.lower < 0.4 < found.upper
    assert found.upper / found.lower > 1.1 * known.upper / known.lower


def test_a_runout_raises_the_sum_and_a_failure_below_the_limit_rules_out_the_original_form():
    tests, damage = spectrum_tests(), Damage(BLOCKS, TYPED)
    survivor = Observation(550, 3e6, Outcome.RUNOUT)
    assert damage_sum([*tests, survivor], damage, "haibach").median > damage_sum(tests, damage, "haibach").median
    with pytest.raises(NotEstimable, match="no damage"):
        damage_sum([*tests, Observation(270, 9e7, Outcome.FAILURE)], damage, "original")
