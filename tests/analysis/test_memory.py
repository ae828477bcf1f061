import math
from dataclasses import replace

import numpy as np
import pytest

from analysis import InputError, Observation
from analysis.memory import Expected, Lesson, Memory, traits_of
from analysis.plain import plain
from analysis.planning import AssumedMaterial, propose
from analysis.planning.material import Scenario
from analysis.planning.rehearsal import score
from analysis.procedures import Adaptive

STEEL = AssumedMaterial(expected_limit=400, expected_sd=20, slope=8, knee_cycles=2e6)


def lesson(limit, spread=0.02, same=True):
    return Lesson("C", {"limit": Expected(limit, spread)}, same)


def results(plan, material=STEEL):
    random = np.random.default_rng(0)
    truth = Scenario().draw(material, random.random((1, 2)))
    return plan.simulate(truth, random.standard_normal((1, plan.planned))).observations(0)


def test_a_campaign_teaches_what_it_was_simulated_with():
    found = traits_of(results(propose("combined", STEEL, specimens=60)), runout_cycles=1e7, at_cycles=1e7)
    for name, true in {"limit": 400, "variation": 0.05, "slope": 8, "knee_cycles": 2e6}.items():
        assert abs(math.log(found[name].value / true)) < 2.5 * found[name].spread, name


def test_a_staircase_without_lives_lends_its_limit_and_no_slope():
    tests = [Observation(o.stress, None, o.outcome) for o in results(propose("staircase", STEEL, specimens=30))]
    found = traits_of(tests, runout_cycles=1e7, at_cycles=1e7)
    assert found["limit"].value == pytest.approx(400, rel=0.04)
    assert "slope" not in found


def test_one_campaign_is_widened_by_the_difference_of_two_batches():
    assert Memory.of([lesson(400)]).limit == Expected(400, round(math.sqrt(0.02**2 + 2 * 0.045**2), 3))
    assert Memory.of([lesson(400, same=False)]).limit.spread == round(math.sqrt(0.02**2 + 2 * 0.09**2), 2)


def test_many_campaigns_are_never_surer_than_batches_are_alike_and_disagreement_widens():
    assert 0.045 <= Memory.of([lesson(400)] * 50).limit.spread < 0.047
    assert Memory.of([lesson(320), lesson(400), lesson(500)]).limit.spread > 0.2


def test_a_curve_keeps_its_bound_on_a_batch_that_is_far_weaker_than_remembered():
    """The tests end well before the life that is asked for, so the remembered limit could pull the curve up."""
    remembered = {"limit": (400, 0.053), "variation": (0.05, 0.26), "slope": (8, 0.18), "knee_cycles": (2e6, 0.47)}
    memory = Memory(sources=["C"], **{name: Expected(*pair) for name, pair in remembered.items()})
    plan = replace(propose("sn", STEEL, specimens=10), memory=memory)
    weaker = replace(STEEL, expected_limit=300, expected_sd=15)
    assert score(plan, weaker, Scenario(), campaigns=50).accuracy.bound_holds >= 0.84


def test_a_memory_survives_being_stored():
    plan = Adaptive(expected_limit=300, expected_sd=15, memory=Memory.of([lesson(400)]))
    assert Adaptive(**plain(plan)) == plan
    with pytest.raises(InputError, match="no memory"):
        replace(plan, memory={"limit": 3})


def test_results_lead_the_levels_away_from_a_wrong_memory():
    memory = Memory(sources=["C"], limit=Expected(560, 0.05), variation=Expected(0.05, 0.25))
    plan = Adaptive(expected_limit=400, expected_sd=20, runout_cycles=1e7, memory=memory)
    levels = [result.stress for result in results(plan)]
    assert levels[0] > 500
    assert 340 < levels[-1] < 430
