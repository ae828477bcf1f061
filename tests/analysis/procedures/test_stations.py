"""Staircase and adaptive plans on several stations. Expected levels are worked out by hand from the rule."""

import random
from dataclasses import replace

import numpy as np
import pytest

from analysis import InputError, Observation
from analysis.forecast.lives import OpenTest, remaining_tests
from analysis.forecast.queues import Machine, Queue, Simulation, Workshop
from analysis.planning import AssumedMaterial, Rates
from analysis.planning.material import TYPICAL, Scenario
from analysis.planning.rehearsal import score
from analysis.procedures import Adaptive, Staircase

STAIRS = Staircase(first=300, step=10, specimens=16, stations=4, runout_cycles=1e7)
ADAPTIVE = Adaptive(expected_limit=300, expected_sd=15, specimens=16, stations=4, runout_cycles=1e7)
MATERIAL = AssumedMaterial(expected_limit=300, expected_sd=15)


def results(text):
    return [Observation(float(one[:-1]), None, "failure" if one[-1] == "X" else "runout") for one in text.split()]


def filled(plan, done, running=()):
    """The levels that the free stations get."""
    levels = list(running)
    while level := plan.advise(done, levels).stress:
        levels.append(level)
    return levels[len(running) :]


@pytest.mark.parametrize(
    ("done", "running", "levels"),
    [
        ("", [], [300, 290, 310, 320]),
        ("", [310], [300, 290, 320]),
        ("320X", [300, 290, 310], [280]),
        ("300O 290O 310O 320O", [340], [330, 350, 360]),
        ("300O 290O 310X 320X", [], [300, 310, 300, 310]),
        ("300O 290O 310O 320O 330O 340X 350X 360X", [], [340, 330, 340, 330]),
    ],
)
def test_the_stations_share_one_ladder(done, running, levels):
    assert sorted(filled(STAIRS, results(done), running)) == sorted(levels)


@pytest.mark.parametrize("plan", [STAIRS, ADAPTIVE])
def test_no_level_depends_on_the_order_of_the_results(plan):
    done, shuffle = results("300O 290X 310X 320X 280O 300X 290O"), random.Random(1).sample
    assert len({plan.advise(shuffle(done, 7), shuffle([280, 300], 2)).stress for _ in range(6)}) == 1


@pytest.mark.parametrize("plan", [STAIRS, ADAPTIVE])
def test_it_starts_no_more_than_its_stations_and_its_specimens(plan):
    assert "4 tests at a time" in plan.advise([], [300] * 4).reason
    assert len(filled(plan, results("300O 310X " * 7))) == 2
    with pytest.raises(InputError, match="number of stations"):
        replace(plan, stations=0)
    assert "fewer stations" in replace(plan, stations=6).plan_warnings[0]


def test_an_adaptive_plan_does_not_ask_all_its_stations_the_same_question():
    levels = filled(ADAPTIVE, [])
    assert levels[0] == replace(ADAPTIVE, stations=1).advise([]).stress
    assert max(levels) - min(levels) > 2 * ADAPTIVE.expected_sd


def test_at_its_bound_a_shared_ladder_warns_and_then_ends():
    plan = replace(STAIRS, min_stress=290)
    assert "end of its range" in plan.advise(results("300X 290X"), [310]).warnings[0]
    assert plan.advise(results("290X " * 4), [300]).status == "wait"
    assert plan.advise(results("290X " * 4)).complete


@pytest.mark.parametrize(
    "plan", [STAIRS, replace(STAIRS, min_stress=290, max_stress=320), replace(ADAPTIVE, specimens=18, precision=18)]
)
def test_a_rehearsal_runs_what_the_live_plan_would_advise(plan):
    rng = np.random.default_rng(5)
    log = plan.simulate(TYPICAL.draw(MATERIAL, rng.random((5, 2))), rng.standard_normal((5, plan.planned)))
    for campaign in range(5):
        coming, done, running, now = log.observations(campaign), [], [], 0
        while not (advice := plan.advise(done, [test.stress for _, test in running])).complete:
            if advice.stress:
                assert advice.stress == coming[0].stress
                running.append((now + coming[0].cycles, coming.pop(0)))
            else:
                now = min(end for end, _ in running)
                done += [test for end, test in running if end == now]
                running = [(end, test) for end, test in running if end > now]
        assert not coming


def test_a_rehearsal_counts_the_days_of_the_station_that_ends_last():
    """Nothing breaks, and a run-out takes a day: 10 specimens on four stations take three, and cost ten."""
    plan, rates = replace(STAIRS, first=10, step=1, specimens=10), Rates(frequency_hz=1e7 / 23 / 3600)
    four, one = (score(replace(plan, stations=n), MATERIAL, Scenario(), rates=rates, campaigns=5) for n in (4, 1))
    assert (four.rig_days, one.rig_days, four.cost) == pytest.approx((3, 10, one.cost))


@pytest.mark.parametrize("plan", [STAIRS, ADAPTIVE])
def test_the_forecast_uses_the_plans_stations_and_no_more(plan):
    done = [Observation(300, 1e7, "runout"), Observation(320, 8e5, "failure")]
    tests = remaining_tests(plan, done, [OpenTest(310, 1e5)], futures=5, rng=np.random.default_rng(0))
    assert np.isfinite(tests.cycles).sum(axis=1).tolist() == [14] * 5
    bars = []
    Simulation(Workshop({1: Machine(1e5, 6)}, [(0, 1e5)]), [Queue(1, [1], tests, [(1, 1e5)])]).run(0, bars)
    assert max(sum(other.start <= bar.start < other.logged for other in bars) for bar in bars) == 4
