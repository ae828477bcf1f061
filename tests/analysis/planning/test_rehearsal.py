import math

import numpy as np
import pytest
from scipy import stats

from analysis import InputError
from analysis.planning import Aim, AssumedMaterial, Rates, propose, rehearsal, rehearse
from analysis.planning.material import Scenario
from analysis.planning.rehearsal import score
from analysis.procedures import LifeTest, Staircase

MATERIAL = AssumedMaterial(expected_limit=400, expected_sd=20)
STAIRCASE = propose("staircase", MATERIAL)


def test_a_life_test_scores_as_sampling_theory_says(monkeypatch):
    """With little scatter lg N is normal: its mean has the error s/√n, and Student's bound holds exactly."""

    def by_student(plan, log, aim):
        lives = np.log10(log.cycles)
        return lives.mean(axis=1), lives.mean(axis=1) - stats.t.ppf(0.9, 8) * stats.sem(lives, axis=1)

    monkeypatch.setattr(rehearsal, "estimates", by_student)
    tight = AssumedMaterial(expected_limit=400, expected_sd=4)
    plan, rates = LifeTest(stress=500, specimens=9, runout_cycles=1e7), Rates(frequency_hz=10, handling_hours=0)
    found = score(plan, tight, Scenario(), aim=Aim(probability=0.5), rates=rates, campaigns=10_000)
    error = 8 * 0.01 / math.log(10) / 3
    assert found.accuracy.rms_error == pytest.approx(error, rel=0.02)
    assert found.accuracy.bias == pytest.approx(0, abs=0.04 * error)
    assert found.accuracy.error_range[1] == pytest.approx(stats.norm.ppf(0.95) * error, rel=0.04)
    assert found.accuracy.bound_holds == pytest.approx(0.9, abs=0.01)
    assert found.rig_days == pytest.approx(9 * 3e6 * 0.8**8 / 10 / 86_400, rel=0.005)
    assert found.cost == pytest.approx(9 * 80 + found.rig_days * 24 * 15)


def test_adaptive_with_15_specimens_meets_its_target_and_beats_the_staircase():
    adaptive, staircase = (score(plan, MATERIAL).accuracy for plan in (propose("adaptive", MATERIAL), STAIRCASE))
    assert adaptive.rms_error_sd <= min(0.57, staircase.rms_error_sd)
    assert min(adaptive.bound_holds, staircase.bound_holds) >= 0.88


def test_a_plan_that_never_reaches_the_limit_gives_no_estimate():
    found = score(Staircase(first=100, step=1, specimens=10, runout_cycles=1e7), MATERIAL, campaigns=100)
    assert (found.no_estimate, found.accuracy) == (1, None)


def test_the_figures_depend_on_the_seed_but_not_on_the_chunks(monkeypatch):
    first = score(STAIRCASE, MATERIAL, campaigns=250, seed=3)
    assert score(STAIRCASE, MATERIAL, campaigns=250, seed=4).rig_days != first.rig_days
    monkeypatch.setattr(rehearsal, "_chunk_size", lambda plan: 100)
    again = score(STAIRCASE, MATERIAL, campaigns=250, seed=3)
    assert (again.rig_days, again.accuracy.bias) == pytest.approx((first.rig_days, first.accuracy.bias))


def test_wrong_guesses_are_rehearsed_and_progress_rises_to_one():
    shares = []
    (found,) = rehearse([STAIRCASE], MATERIAL, campaigns=200, progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (6, 1)
    assert found.what_if["stronger"].rig_days > found.what_if["right"].rig_days > found.what_if["weaker"].rig_days
    assert found.what_if["double_scatter"].accuracy.rms_error > 1.5 * found.what_if["right"].accuracy.rms_error


def test_an_exception_from_progress_cancels_at_once():
    calls = []

    def cancel(share):
        calls.append(share)
        raise TimeoutError

    with pytest.raises(TimeoutError):
        rehearse([STAIRCASE], MATERIAL, campaigns=100_000, progress=cancel)
    assert calls == [0.01]


def test_more_campaigns_than_the_limit_are_refused():
    with pytest.raises(InputError, match=r"limit of 100\s000"):
        rehearse([STAIRCASE], MATERIAL, campaigns=100_001)
