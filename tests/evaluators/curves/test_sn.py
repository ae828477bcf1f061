import json
from dataclasses import replace

import numpy as np
import pytest

from analysis import Observation, Outcome
from analysis.plain import plain
from benchmarks import simulated
from campaigns.evaluators import Options, evaluate
from campaigns.presentation import Summary
from tests.support.lives import figures, series


def test_every_stage_of_a_campaign_gives_a_storable_answer():
    tests = series(simulated.knee, n=14)
    tests[2:2] = [Observation(300, 0, Outcome.INVALID), Observation(300, 5e4, Outcome.SUSPENDED)]
    for n in range(len(tests) + 1):
        answer = evaluate("sn", tests[:n], Options(runout_cycles=1e7))
        summary = Summary.load(json.loads(json.dumps(plain(answer.summary))))
        assert {"least_squares", "lognormal", "weibull", "knee", "random_limit"} <= set(answer.numbers)
        assert ("not_estimable" in answer.numbers["recommended"]) == summary.headline.startswith("There is no")
        assert sum(len(s.x) for s in summary.charts[0].series if s.mark in ("failures", "runouts")) >= n - 2
    assert "90\N{NO-BREAK SPACE}% confidence" in summary.headline


@pytest.mark.parametrize("material", [simulated.straight, simulated.random_limit])
def test_results_depend_on_neither_row_order_nor_units(material):
    tests = series(material, n=40)
    numbers = evaluate("sn", tests).numbers
    assert evaluate("sn", tests[::-1]).numbers == numbers
    in_pascal = figures(evaluate("sn", [replace(o, stress=o.stress * 1e6) for o in tests]).numbers)
    assert in_pascal.keys() == figures(numbers).keys()
    for path, value in figures(numbers).items():
        if path.endswith(("strength", "strength_50", ".SD", "recommended.lower_bound", "lognormal.lower_bound")):
            assert in_pascal[path] == pytest.approx(value * 1e6, rel=1e-5), path
        elif path.endswith(("slope", "sd_lg", "aic", "_p")) and "semi_log" not in path:
            assert in_pascal[path] == pytest.approx(value, rel=1e-5), path


def test_a_knee_is_told_and_the_straight_line_is_marked():
    summary = evaluate("sn", series(simulated.knee)).summary
    assert "The curve flattens near" in summary.detail
    assert "does not fit" in next(s for s in summary.sections if s.title.startswith("Lognormal line with")).text[-1]


def test_the_headline_owns_up_to_an_extrapolation():
    assert evaluate("sn", series(), Options(at_cycles=1e8)).summary.headline.startswith("Extrapolated")
    beyond = evaluate("sn", series(simulated.knee), Options(at_cycles=1e10))
    assert "not_estimable" in beyond.numbers["recommended"]
    assert "at least" in beyond.summary.detail


def test_rising_life_is_flagged_and_gives_no_strength():
    answer = evaluate("sn", [replace(o, stress=1e5 / o.stress) for o in series(limit=np.inf)])
    assert "implausible" in answer.summary.caveats[0]
    assert "not_estimable" in answer.numbers["recommended"]
    assert answer.numbers["least_squares"]["slope"] > 0


def test_a_very_late_failure_is_flagged_and_kept():
    numbers = evaluate("sn", [*series(), Observation(460, 9e6, Outcome.FAILURE, specimen="X9")]).numbers
    assert [outlier["specimen"] for outlier in numbers["outliers"]] == ["X9"]
    assert numbers["lognormal"]["failures"] == sum(o.failed for o in series()) + 1


def test_uneven_runouts_are_flagged_but_an_overshooting_counter_is_not():
    overshot = [o if o.failed else replace(o, cycles=1e7 + 231 * i) for i, o in enumerate(series())]
    assert evaluate("sn", overshot).numbers["recommended"]["cycles"] == 1e7
    assert evaluate("sn", overshot).summary.caveats == []
    uneven = [*overshot, Observation(290, 2e6, Outcome.RUNOUT)]
    assert "very different counts" in evaluate("sn", uneven).summary.caveats[-1]
    assert "counts as suspended" in evaluate("sn", uneven, Options(runout_cycles=1e7)).summary.caveats[-1]


def test_bars_are_weaker_than_their_notches_in_every_model():
    numbers = evaluate("sn", [replace(o, notches=2) for o in series(simulated.random_limit, n=60)]).numbers
    assert numbers["per_bar"][0]["strength"] < numbers["recommended"]["strength"]
    for model in ("lognormal", "weibull", "knee", "random_limit"):
        assert numbers[model]["per_bar"][0]["strength_50"] < numbers[model]["strength_50"]


def test_a_large_table_keeps_its_summary_small():
    random = np.random.default_rng(0)
    stress = random.uniform(290, 460, 2500)
    summary = evaluate("sn", simulated.as_observations(stress, simulated.straight(random, stress))).summary
    assert max(len(table.rows) for section in summary.sections for table in section.tables) <= 12
    assert max(len(s.x) for chart in summary.all_charts for s in chart.series) <= 1500


@pytest.mark.parametrize("runouts", [0, 1, 3])
@pytest.mark.parametrize("at_cycles", [None, 5e5])
def test_lives_that_rise_with_stress_give_no_design_strength(runouts, at_cycles):
    lives = {300: (5e4, 6e4, 7e4), 350: (2e5, 2.5e5, 3e5), 400: (8e5, 9e5)}
    tests = [Observation(stress, n, Outcome.FAILURE) for stress, cycles in lives.items() for n in cycles]
    answer = evaluate("sn", tests + [Observation(400, 1e7, Outcome.RUNOUT)] * runouts, Options(at_cycles=at_cycles))
    assert "does not fall" in answer.numbers["recommended"]["not_estimable"]
    assert "implausible" in answer.summary.caveats[0]


@pytest.mark.parametrize(
    ("material", "confidence", "told"),
    [(simulated.weibull_limit, 0.9, True), (simulated.weibull_limit, 0.95, False), (simulated.two_slopes, 0.9, False)],
)
def test_a_wide_scatter_on_a_bent_curve_asks_for_more_confidence(material, confidence, told):
    caveats = evaluate("sn", series(material), Options(confidence=confidence)).summary.caveats
    assert any("cast or printed metal" in caveat for caveat in caveats) == told
