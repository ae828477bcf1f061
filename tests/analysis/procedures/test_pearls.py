import pytest

from analysis import InputError, Observation
from analysis.procedures import Pearls


def run(plan, limit=0):
    tests = []
    while (stress := plan.advise(tests).stress) is not None:
        tests.append(Observation(stress, 1e5, "failure") if stress > limit else Observation(stress, 1e7, "runout"))
    return [test.stress for test in tests]


def test_each_specimen_gets_a_level_of_its_own_from_the_highest():
    assert run(Pearls(highest=400, lowest=100, specimens=5)) == [400, 283, 200, 141, 100]


def test_several_rigs_get_different_levels_and_an_invalid_test_is_repeated():
    plan = Pearls(highest=400, lowest=100, specimens=5)
    assert plan.advise([], [400, 283]).stress == 200
    assert plan.advise([Observation(400, 10, "invalid")], [283]).stress == 400


def test_after_a_run_out_the_other_specimens_go_between_the_higher_levels():
    levels = run(Pearls(highest=400, lowest=200, specimens=10), limit=280)
    assert (len(set(levels)), sum(level <= 280 for level in levels)) == (10, 1)


def test_a_coarse_rig_repeats_levels_and_says_so():
    plan = Pearls(highest=400, lowest=300, specimens=9, resolution=25)
    assert "only 5 of these levels" in plan.plan_warnings[0]
    assert set(run(plan)) == {300, 325, 350, 375, 400}
    with pytest.raises(InputError, match="below the highest"):
        Pearls(highest=300, lowest=400)
