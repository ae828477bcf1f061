from dataclasses import replace

import pytest

from analysis import Observation, Outcome
from benchmarks import simulated
from campaigns.evaluators import evaluate
from campaigns.evaluators.comparison.series import compare
from tests.support.lives import at_one_level, lognormal_lives, series

STRENGTHS = [Observation(stress, None, Outcome.FAILURE) for stress in (912, 935, 898, 921, 944, 907)]
KINDS = {
    "static": (STRENGTHS, "stress", "stronger"),
    "life": (at_one_level(lognormal_lives(), 5e5), "cycles", "lasts 1.5 times"),
    "sn": (series(), "cycles", "lasts 1.5 times"),
    "limit": ([replace(o, cycles=None) for o in series(simulated.wide_knee, n=40)], "stress", "higher fatigue limit"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_finds_a_real_difference_and_no_false_one(kind):
    first, field, words = KINDS[kind]
    better = [replace(o, **{field: 1.5 * getattr(o, field)}) for o in first]
    answer = compare(first, better, names=("old", "new"), static=kind == "static")
    assert (answer.numbers["kind"], answer.numbers["recommended"]["differ"]) == (kind, True)
    assert answer.summary.headline.startswith("new ")
    assert words in answer.summary.headline
    assert {s.group for s in answer.summary.charts[0].series} == {0, 1}
    same = compare(first, first[::-1], static=kind == "static")
    assert same.numbers["recommended"]["p_value"] > 0.99
    assert "does not prove" in same.summary.detail
    assert "Second series" in compare(first, [], static=kind == "static").summary.headline


def test_different_slopes_are_not_told_as_one_ratio():
    steeper = [replace(o, cycles=o.cycles * (o.stress / 350) ** 4) for o in series(seed=1)]
    assert "differ in slope" in compare(series(), steeper).summary.headline


def test_with_a_fatigue_limit_the_lines_are_compared_above_it():
    numbers = compare(series(simulated.knee, n=60), series(simulated.knee, n=60, seed=1)).numbers
    assert numbers["kind"] == "limit"
    assert numbers["curves"]["common_slope"] == pytest.approx(-9, abs=1.2)


def test_lives_at_different_stresses_carry_a_warning():
    first, second = ([replace(o, stress=stress) for o in at_one_level(lognormal_lives())] for stress in (300, 350))
    assert "different levels" in compare(first, second).summary.caveats[0]


@pytest.mark.parametrize(("kind", "field"), [("static", "stress"), ("life", "cycles")])
def test_series_that_differ_only_in_scatter_are_not_headlined_as_alike(kind, field):
    specimen = Observation(300, 1e5, Outcome.FAILURE)
    narrow, wide = (
        [replace(specimen, **{field: 1000 * spread**step}) for step in range(-4, 5)] for spread in (1.005, 1.05)
    )
    assert "but their scatter differs" in compare(narrow, wide, static=kind == "static").summary.headline
    assert "scatter" not in compare(wide, wide, static=kind == "static").summary.headline


def test_the_median_limits_are_those_of_each_series_own_evaluation():
    stairs = [Observation(280, None, Outcome.RUNOUT), Observation(300, None, Outcome.FAILURE)] * 6
    curve = series(simulated.knee, n=60)
    found = compare(stairs, curve)
    own = [evaluate(*asked).numbers["recommended"]["strength_50"] for asked in (("staircase", stairs), ("sn", curve))]
    assert found.numbers["limits"]["medians"] == pytest.approx(own)
    assert [fact.value.split()[0] for fact in found.summary.facts] == [f"{median:.0f}" for median in own]
    assert "no failure lies below a run-out" in found.summary.facts[0].note
    assert compare(stairs, stairs, medians=(291, 292)).numbers["limits"]["medians"] == [291, 292]
