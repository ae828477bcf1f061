"""A simulated campaign is a live one: the same levels for the same results, and the same figures at its end."""

from dataclasses import replace

import numpy as np
import pytest

from analysis import InputError
from analysis.curves.whole.posterior import DRAWS
from analysis.planning import Aim, AssumedMaterial, propose
from analysis.planning.estimators import estimates, true_values
from analysis.planning.material import TYPICAL, Scenario
from analysis.procedures import Adaptive, LifeTest, Staircase
from campaigns.evaluators import Options, evaluate

MATERIAL = AssumedMaterial(expected_limit=700, expected_sd=35, slope=10)
LIMIT = {"runout_cycles": 1e7}
GUESS = {"expected_limit": 700, "expected_sd": 35}
PLANS = {
    "staircase": (propose("staircase", MATERIAL), "staircase", GUESS),
    "bounded staircase": (
        Staircase(first=700, step=35, specimens=15, resolution=7, min_stress=620, max_stress=790, **LIMIT),
        "staircase",
        {"expected_limit": 700},
    ),
    "ratio": (Staircase(first=700, ratio=1.05, specimens=15, **LIMIT), "staircase", {"ratio": 1.05}),
    "adaptive": (propose("adaptive", MATERIAL), "adaptive", GUESS),
    "adaptive, early stop": (Adaptive(**GUESS, specimens=20, precision=30, resolution=5, **LIMIT), "adaptive", GUESS),
    "sn": (propose("sn", MATERIAL, specimens=16), "sn", {"at_cycles": 1e6}),
    "sn near the limit": (propose("sn", MATERIAL, levels=[560, 610, 660, 900]), "sn", {"at_cycles": 1e6}),
    "combined": (propose("combined", MATERIAL), "combined", {"series_tests": 10}),
    "2V staircase": (propose("staircase", MATERIAL), "staircase", GUESS),
    "2V adaptive": (propose("adaptive", replace(MATERIAL, notches=2)), "adaptive", GUESS),
    "2V life": (propose("life", MATERIAL), "life", {}),
    "step": (propose("step", MATERIAL), "adaptive", GUESS),
    "pearls": (propose("pearls", MATERIAL), "sn", {"at_cycles": 1e6}),
    "static": (propose("static", MATERIAL), "static", {}),
    "life": (propose("life", MATERIAL), "life", {}),
    "life to failure 6": (LifeTest(stress=950, specimens=9, stop="failures", stop_failures=6, **LIMIT), "life", {}),
    "standard gear": (propose("gear-standard", MATERIAL, tensile_strength=1600), "gear-standard", {}),
    "full gear": (propose("gear-full", MATERIAL, specimens=40), "gear", {}),
}


def run(plan, campaigns, scenario=TYPICAL, notches=1):
    random = np.random.default_rng(5)
    truth = scenario.draw(MATERIAL, random.random((campaigns, 2)))
    return plan.simulate(truth, random.standard_normal((campaigns, plan.planned)), notches), truth


@pytest.mark.parametrize("name", [name for name in PLANS if name not in ("life to failure 6", "static", "step")])
def test_the_live_procedure_advises_every_simulated_level(name):
    plan = PLANS[name][0]
    log, _ = run(plan, 5, notches=1 + name.startswith("2V"))
    for campaign in range(5):
        results = log.observations(campaign)
        assert [plan.advise(results[:done]).stress for done in range(len(results))] == [r.stress for r in results]
        assert plan.advise(results).complete
    assert log.tested.all() == (name != "adaptive, early stop")


def test_a_test_to_a_set_failure_suspends_the_others_there():
    plan = PLANS["life to failure 6"][0]
    log, _ = run(plan, 20)
    assert (log.broke.sum(axis=1) == 6).all()
    results = log.observations(0)
    assert {r.cycles for r in results if r.outcome == "suspended"} == {max(r.cycles for r in results if r.failed)}
    assert plan.advise(results).complete


@pytest.mark.parametrize("name", [name for name in PLANS if name != "combined"])
def test_the_live_evaluation_leads_with_the_simulated_estimate_and_bound(name, monkeypatch):
    """At one precision: a rehearsal draws fewer curves, and keeps the grid that an evaluation would refine."""
    monkeypatch.setattr("analysis.simulation.estimators.DRAWS", DRAWS)
    monkeypatch.setattr("analysis.limit.strength.refined", lambda estimate, *_, **__: (estimate(), 0.0))
    plan, method, settings = PLANS[name]
    log, _ = run(plan, 12 if method == "life" else 5, notches=1 + name.startswith("2V"))
    options = Options(probability=Aim().probability_for(plan), runout_cycles=plan.runout_cycles, **settings)
    for campaign, found in enumerate(zip(*estimates(plan, log, Aim()), strict=True)):
        live = evaluate(method, log.observations(campaign), options).numbers["recommended"]
        if method == "life":
            expected = np.log10([live["life"], live["lower_bound"]])
        else:
            expected = [live.get("strength", live.get("stress", np.nan)), live.get("lower_bound", np.nan)]
        assert found == pytest.approx(expected, rel=1e-6, nan_ok=True)


def test_a_whole_curve_is_rehearsed_as_it_would_be_run():
    plan = propose("whole-curve", MATERIAL, specimens=10)
    log, truth = run(plan, 1)
    results = log.observations(0)
    assert [plan.advise(results[:done]).stress for done in range(10)] == [result.stress for result in results]
    assert estimates(plan, log, Aim())[0] == pytest.approx(true_values(plan, truth, Aim()), rel=0.15)


def test_the_true_values_are_those_that_the_specimens_show():
    """By counting: a tenth of many specimens break by the true 10 % life, and at the true 10 % strength."""
    life_test = LifeTest(stress=800, specimens=100, **LIMIT)
    log, truth = run(life_test, 500, Scenario())
    assert np.mean(log.cycles <= 10 ** true_values(life_test, truth, Aim())[0]) == pytest.approx(0.1, abs=0.004)
    for cycles in (2e5, 1e7):
        strength = true_values(PLANS["sn"][0], truth, Aim(at_cycles=cycles))[0]
        log, _ = run(LifeTest(stress=strength, specimens=100, runout_cycles=cycles), 500, Scenario())
        assert log.broke.mean() == pytest.approx(0.1, abs=0.004)


def test_a_plan_that_cannot_be_rehearsed_says_so():
    with pytest.raises(InputError, match="run-out limit"):
        run(Staircase(first=700, step=35, specimens=5), 1)


def test_a_tenth_of_the_notches_break_where_27_percent_of_the_3v_bars_do():
    """1 − 0.9³ = 0.271."""
    log, _ = run(LifeTest(stress=MATERIAL.limit_at(0.1), specimens=100, **LIMIT), 500, Scenario(), notches=3)
    assert log.broke.mean() == pytest.approx(0.271, abs=0.006)
