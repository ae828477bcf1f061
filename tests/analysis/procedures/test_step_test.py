import pytest

from analysis import InputError, Observation, Outcome
from analysis.procedures import StepTest

PLAN = StepTest(first=280, step=20, specimens=2, runout_cycles=1e7, max_stress=325)


def ran_out(level):
    return Observation(level, 1e7, Outcome.RUNOUT, specimen="A")


@pytest.mark.parametrize(
    ("results", "level", "done"),
    [
        ([], 280, 0),
        ([ran_out(280)], 300, 0),
        ([ran_out(280), Observation(300, 0, Outcome.INVALID, retested=True)], 300, 0),
        ([ran_out(280), Observation(300, 5e5, Outcome.SUSPENDED, retested=True)], 280, 1),
        ([ran_out(320)], 280, 1),
        ([Observation(300, 5e5, Outcome.FAILURE, survived_stress=280)], 280, 1),
    ],
    ids=["first", "raised", "a step that never ran", "a step cut short", "the highest level", "broken"],
)
def test_a_specimen_is_raised_for_as_long_as_it_can_go_on(results, level, done):
    assert (PLAN.advise(results).stress, len(PLAN.counted(results))) == (level, done)


def test_a_plan_without_room_for_one_step_is_refused():
    with pytest.raises(InputError, match="One step above"):
        StepTest(first=280, step=20, specimens=2, max_stress=290)
