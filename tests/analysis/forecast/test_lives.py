"""The forecast's tests against the plans' own rules."""

import numpy as np
import pytest

from analysis import NotEstimable, Observation, Outcome, procedures
from analysis.forecast.lives import OpenTest, remaining_tests
from benchmarks.forecast_truth import Material, Order, work_through

LIMIT = 1e7
STEEL = Material(limit=300, sd=15, slope=8, knee_cycles=1e6, sd_lg=0.15)


def forecast(plan, results, running=()):
    return remaining_tests(plan, results, running, futures=199, rng=np.random.default_rng(1)).cycles


def test_as_many_run_outs_are_foreseen_as_the_adaptive_rule_brings():
    plan, done = procedures.Adaptive(expected_limit=300, expected_sd=15, runout_cycles=LIMIT), 9
    rng, true, foreseen = np.random.default_rng(1), [], []
    for _ in range(6):
        order = Order(plan, STEEL, [0])
        work_through([order], [1e5], 0, rng)
        results = order.results(order.end)
        true.append(sum(not result.failed for result in results[done:]))
        foreseen.append((forecast(plan, results[:done]) >= LIMIT).sum(axis=1).mean())
    assert np.mean(foreseen) == pytest.approx(np.mean(true), abs=0.5)


def test_a_whole_curve_whose_limit_is_known_goes_on_at_short_lives():
    plan = procedures.WholeCurve(expected_limit=300, specimens=14)
    results = [Observation(310, life, Outcome.FAILURE) for life in (7e5, 9e5, 1.2e6, 1.5e6, 2e6, 3e6)]
    results += [Observation(290, LIMIT, Outcome.RUNOUT)] * 6
    advised = plan.choice(plan.curves(results))
    assert np.mean(forecast(plan, results)[:, 0] < LIMIT) == pytest.approx(advised.break_chance, abs=0.15)


def test_an_adaptive_campaign_ends_once_it_is_precise_enough():
    plan = procedures.Adaptive(expected_limit=300, expected_sd=15, specimens=30, precision=100, runout_cycles=LIMIT)
    pairs = [Observation(300, 1e6, Outcome.FAILURE), Observation(305, LIMIT, Outcome.RUNOUT)] * 4
    assert np.median(np.isfinite(forecast(plan, pairs)).sum(axis=1)) == 2  # It takes ten results to stop.


def test_a_raised_specimen_is_as_strong_as_it_has_shown_itself():
    """Twenty broke between 280 and 300 MPa. One that has all but run out at 340 does not break early at 341."""
    plan = procedures.StepTest(first=280, step=1, specimens=21, runout_cycles=LIMIT)
    broken = [Observation(300, 1e6, Outcome.FAILURE, survived_stress=280)] * 20
    next_step = forecast(plan, [*broken, Observation(340, LIMIT, Outcome.RUNOUT)])[:, 0]
    assert np.median(next_step) > LIMIT / 2


def test_a_step_test_ends_with_the_open_test_of_its_last_specimen_or_at_its_highest_level():
    plan = procedures.StepTest(first=100, step=10, specimens=2, max_stress=120, expected_limit=900, runout_cycles=LIMIT)
    assert np.median(np.isfinite(forecast(plan, [], [OpenTest(100, 5e6)])).sum(axis=1)) == 6


def test_steps_without_number_give_no_date():
    with pytest.raises(NotEstimable, match="steps may still be to come"):
        forecast(procedures.StepTest(first=100, step=1, specimens=9, expected_limit=300, runout_cycles=LIMIT), [])
