from dataclasses import replace

import numpy as np
import pytest

from analysis import InputError, Observation, Outcome
from analysis.limit import estimate_strength
from analysis.procedures import Adaptive
from benchmarks.limit_bench import KNEE_CYCLES, PLAN, SLOPE, Materials, adaptive
from tests.support.limit import written

WITH_LIVES = replace(PLAN, use_lives=True, slope=SLOPE, knee_cycles=KNEE_CYCLES)


def run(plan, strengths, life_factors=None):
    tests = []
    while not (advice := plan.advise(tests)).complete:
        strength, level = strengths[len(tests)], advice.stress
        if level > strength:
            life = (
                None if life_factors is None else KNEE_CYCLES * (strength / level) ** SLOPE * life_factors[len(tests)]
            )
            tests.append(Observation(level, life, Outcome.FAILURE, plan.notches))
        else:
            tests.append(Observation(level, None, Outcome.RUNOUT, plan.notches))
    return tests, advice


@pytest.mark.parametrize(
    "plan", [PLAN, WITH_LIVES, replace(PLAN, notches=2, resolution=5, probability=0.5, specimens=20, precision=12)]
)
def test_the_rig_and_the_simulation_test_the_same_levels(plan):
    materials = Materials.draw(12, notches=plan.notches)
    simulated = adaptive(materials, plan)
    for i in range(2):
        tests, _ = run(plan, materials.strength[i], materials.life_factor[i])
        assert [o.stress for o in tests] == [level for level in simulated.stress[i] if level > 0]


def test_its_estimate_is_the_evaluations():
    tests = adaptive(Materials.draw(1), PLAN)
    alone = estimate_strength(tests.observations(0), expected_limit=400, expected_sd=16)
    assert PLAN.estimates(tests.stress, tests.broke).lower_bound[0] == pytest.approx(alone.lower_bound)


def test_fifteen_specimens_reach_the_required_error_on_the_bench():
    materials = Materials.draw(1500, seed=1)
    found = PLAN.estimates(*adaptive(materials, PLAN))
    assert np.sqrt(np.mean(materials.error(found.stress) ** 2)) <= 0.57
    assert np.mean(materials.error(found.lower_bound) <= 0) >= 0.88


def test_the_reason_gives_the_level_and_the_standing_estimate():
    advice = PLAN.advise(written("400x 350o 380o"))
    assert f"{advice.stress:g}\N{NO-BREAK SPACE}MPa" in advice.reason
    assert "After 3 results" in advice.reason


def test_levels_keep_to_the_rig_and_say_when_that_hurts():
    plan = replace(PLAN, resolution=2.5, min_stress=380, max_stress=431)
    tests, _ = run(plan, [500] * 15)
    assert {o.stress % 2.5 for o in tests} == {0}
    assert max(o.stress for o in tests) == 430
    assert "highest level" in plan.advise(tests[:8]).warnings[0]
    assert "lowest level" in plan.advise(written("400x 380x 380x 380x")).warnings[0]


@pytest.mark.parametrize("truth", [60, 1500])
def test_it_finds_a_limit_far_from_the_guess_and_says_so(truth):
    tests, advice = run(replace(PLAN, specimens=25), np.random.default_rng(0).normal(truth, 8, 25))
    assert np.median([o.stress for o in tests[-8:]]) == pytest.approx(truth, abs=30)
    assert "refute" in advice.warnings[0]


def test_an_invalid_test_is_repeated():
    tests = written("400x 350o")
    level = PLAN.advise(tests).stress
    assert PLAN.advise([*tests, Observation(level, 10, Outcome.INVALID)]).stress == level


def test_it_ends_early_only_with_enough_results_that_show_the_scatter():
    plan = replace(PLAN, specimens=30, precision=100)
    assert not plan.advise(written("400x 410o 380o")).complete
    assert not plan.advise(written("410x 390o " * 6)).complete
    advice = plan.advise(written("410x 390o " * 5 + "385x"))
    assert advice.complete
    assert "is reached" in advice.reason


def test_a_precision_that_was_not_reached_is_admitted():
    assert "not assured" in replace(PLAN, specimens=4, precision=1).advise(written("400x 410o 380o 420x")).reason


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"probability": 1}, "probability"),
        ({"specimens": 1}, "specimens"),
        ({"precision": 0}, "precision"),
        ({"expected_sd": 500}, "expected_sd"),
        ({"confidence": 0.3}, "confidence"),
        ({"max_stress": 300}, "expected_limit"),
        ({"use_lives": True}, "slope"),
        ({"use_lives": True, "slope": 8}, "knee_cycles"),
    ],
)
def test_an_impossible_plan_names_its_field(wrong, field):
    with pytest.raises(InputError) as error:
        Adaptive(**{"expected_limit": 400, "expected_sd": 20, **wrong})
    assert error.value.field == field


def test_a_wide_guess_does_not_lead_to_a_test_without_load():
    assert Adaptive(expected_limit=400, expected_sd=120).advise(written("370x")).stress >= 185


def test_using_the_lives_without_a_knee_is_warned_of():
    assert not WITH_LIVES.plan_warnings
    assert "knee" in replace(WITH_LIVES, knee_cycles=None, runout_cycles=1e7).plan_warnings[0]
