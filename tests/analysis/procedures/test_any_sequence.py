"""Whatever happens at the rig, every procedure gives a level that can be set, or waits, or ends."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Observation, Outcome
from analysis.procedures import (
    Adaptive,
    CurveThenStaircase,
    FixedLevels,
    FullGear,
    LifeTest,
    Pearls,
    Staircase,
    StandardGear,
    WholeCurve,
)
from analysis.procedures.pitting import PittingTest

PLANS = {
    "staircase": lambda **rig: Staircase(first=300, step=140, specimens=12, **rig),
    "ratio": lambda **rig: Staircase(first=300, ratio=1.3, specimens=12, runout_cycles=1e7, **rig),
    "standard gear": lambda **rig: StandardGear(tensile_strength=600, **rig),
    "full gear": lambda **rig: FullGear(levels=[250, 300, 350, 400, 450], counts=[3, 2, 1, 2, 3], **rig),
    "fixed": lambda **rig: FixedLevels(levels=[400, 300, 350], counts=[2, 4, 3], runout_cycles=2e6, **rig),
    "life": lambda **rig: LifeTest(stress=333, specimens=6, stop="cycles", stop_cycles=1e6, **rig),
    "life to failure 3": lambda **rig: LifeTest(stress=333, specimens=6, stop="failures", stop_failures=3, **rig),
    "combined": lambda **rig: CurveThenStaircase(
        levels=[400, 450], counts=[2, 2], first=300, step=40, staircase_specimens=6, **rig
    ),
    "pitting": lambda **rig: PittingTest(
        levels=[400, 450], counts=[2, 2], first=300, step=40, staircase_specimens=6, **rig
    ),
}
rigs = st.fixed_dictionaries(
    {
        "resolution": st.sampled_from([None, 0.1, 1, 7.3, 25]),
        "min_stress": st.sampled_from([None, 211.7]),
        "max_stress": st.sampled_from([None, 482.9]),
    }
)
events = st.tuples(
    st.sampled_from([*Outcome, Outcome.FAILURE, Outcome.RUNOUT]),
    st.sampled_from([None, 1e7, 3e6]) | st.floats(1, 1e9),
    st.sampled_from([None, None]) | st.floats(1e-3, 1e5),
)


@pytest.mark.parametrize("kind", PLANS)
@settings(max_examples=60)
@given(rig=rigs, history=st.lists(events, min_size=8, max_size=25))
def test_advice_is_a_settable_level_or_the_end(kind, rig, history):
    plan = PLANS[kind](**rig)
    results = []
    for outcome, cycles, departure in history:
        advice = plan.advise(results)
        assert advice == plan.advise(tuple(results))
        assert any(character.isdigit() for character in advice.reason)
        if advice.complete:
            assert advice.stress is None
            break
        assert advice.status == "test"
        assert len(plan.counted(results)) < plan.planned
        assert 0 < advice.stress < math.inf
        assert (rig["min_stress"] or 0) <= advice.stress <= (rig["max_stress"] or math.inf)
        if rig["resolution"]:
            multiple = advice.stress / rig["resolution"]
            assert multiple == pytest.approx(round(multiple), rel=1e-9)
        if plan.one_at_a_time(results):
            assert plan.advise(results, running=[advice.stress]).status == "wait"
        results.append(Observation(departure or advice.stress, cycles, outcome))
        if outcome in (Outcome.INVALID, Outcome.SUSPENDED) and departure is None:
            assert plan.advise(results).stress == advice.stress


SEARCHING = {name: plan for name, plan in PLANS.items() if not name.startswith(("life", "full gear"))} | {
    "adaptive": lambda **rig: Adaptive(expected_limit=300, expected_sd=15, **rig),
    "pearls": lambda **rig: Pearls(highest=450, lowest=250, **rig),
    "long series": lambda **rig: FixedLevels(levels=[250, 300, 350, 400], counts=[8] * 4, **rig),
}


def run_to_the_end(plan, limit):
    """On a material without scatter, where every outcome that has been seen once is certain."""
    results, told = [], []
    while not (advice := plan.advise(results)).complete:
        told.append(advice)
        life = max(1e6 * (advice.stress / limit) ** -8, 1) if advice.stress > limit else None
        results.append(Observation(advice.stress, life, "failure" if life else "runout"))
    return results, told, advice


@pytest.mark.parametrize("kind", SEARCHING)
@pytest.mark.parametrize("limit", [150, 265, 333, 377, 470, 900])
@pytest.mark.parametrize("resolution", [1, 25])
def test_no_plan_keeps_repeating_a_certain_outcome_in_silence(kind, limit, resolution):
    plan = SEARCHING[kind](resolution=resolution, min_stress=211.7, max_stress=482.9)
    results, told, _ = run_to_the_end(plan, limit)
    for done, advice in enumerate(told):
        runouts_above = sum(not r.failed and r.stress > advice.stress for r in results[:done])
        repeats = sum(r.stress == advice.stress for r in results[:done])
        if repeats and runouts_above >= 4:
            assert advice.stress > 0.9 * limit
        if repeats > 5 and not (advice.stress > limit and isinstance(plan, FixedLevels)):  # There each life counts.
            assert advice.warnings or advice.stress > 0.85 * limit, advice
            assert len({r.failed for r in results[:done]}) == 2


@pytest.mark.parametrize("kind", [*SEARCHING, "life to failure 3", "full gear"])
def test_a_plan_that_can_break_nothing_says_that_it_misses_its_aim(kind):
    _, _, last = run_to_the_end((PLANS | SEARCHING)[kind](max_stress=482.9), 900)
    assert last.warnings


def test_a_plan_at_its_dead_end_stops_and_goes_on_once_the_bound_is_lifted():
    results, _, last = run_to_the_end(Staircase(first=300, step=20, specimens=15, max_stress=340), 900)
    assert [result.stress for result in results] == [300, 320, 340, 340, 340, 340]
    assert "cannot reach its aim" in " ".join(last.warnings)
    assert Staircase(first=300, step=20, specimens=15).advise(results).stress == 360


@pytest.mark.parametrize(("limit", "end"), [(150, "lowest"), (900, "highest")])
def test_a_whole_curve_stops_where_its_bounds_shut_out_the_limit(limit, end):
    plan = WholeCurve(expected_limit=300, min_stress=211.7, max_stress=482.9, resolution=5, draws=1000)
    results, told, last = run_to_the_end(plan, limit)
    assert any(f"the {end} level" in warning for advice in (*told, last) for warning in advice.warnings)
    assert sum(not result.failed for result in results) < 9
