import numpy as np

from analysis.curves import fit_curve
from analysis.procedures import WholeCurve
from benchmarks import simulated


def test_it_stops_at_the_first_result_that_brings_every_bound_within_the_precision():
    def widest(tests):
        curve = fit_curve(tests, runout_cycles=1e7)
        return max(1 - curve.strength_bound(life) / curve.strength(life, 0.1) for life in plan.design_lives)

    plan, random, tests = WholeCurve(expected_limit=300, specimens=30, precision=0.09), np.random.default_rng(0), []
    while level := plan.advise(tests).stress:
        tests += simulated.as_observations(stress := np.array([level]), simulated.knee(random, stress))
    assert 10 < len(tests) < 30
    assert widest(tests) <= 0.09 < widest(tests[:-1])
    assert "is reached" in plan.advise(tests).reason


def test_open_runs_spread_over_the_curve():
    plan, running = WholeCurve(expected_limit=300), []
    for _ in range(3):
        running.append(plan.advise([], running).stress)
    assert min(running) < 330 < 400 < max(running)
