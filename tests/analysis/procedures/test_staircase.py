import pytest

from analysis import InputError, Observation
from analysis.procedures import Staircase


def levels(plan, outcomes):
    results = []
    for outcome in outcomes:
        results.append(Observation(plan.advise(results).stress, None, "failure" if outcome == "x" else "runout"))
    return [result.stress for result in results] + [plan.advise(results).stress]


def test_goes_down_after_a_failure_and_up_after_a_runout_until_the_planned_count():
    assert levels(Staircase(first=300, step=10, specimens=5), "xxoox") == [300, 290, 280, 290, 300, None]


def test_the_reason_gives_the_last_result_the_step_and_the_level():
    reason = Staircase(first=300, step=10).advise([Observation(300, 9e5, "failure")]).reason
    assert " ".join(reason.split()) == "The last valid test broke at 300 MPa, so go one step (10 MPa) down, to 290 MPa."


def test_a_late_failure_survived_and_a_short_runout_is_repeated():
    plan = Staircase(first=300, step=10, runout_cycles=1e7)
    late, short = plan.advise([Observation(300, 1.2e7, "failure")]), plan.advise([Observation(300, 9.8e6, "runout")])
    assert (late.stress, short.stress) == (310, 300)
    assert "after the run-out limit" in late.reason
    assert "short of the run-out limit" in short.reason


def test_steps_from_the_level_that_was_really_tested():
    assert Staircase(first=300, step=10).advise([Observation(333, None, "runout")]).stress == 343


def test_rounded_ratio_steps_return_to_the_same_levels():
    # 300 × 1.05^k is 315, 330.75, 347.29, 364.65.
    walked = levels(Staircase(first=300, ratio=1.05, resolution=5), "ooooxxxx")
    assert walked == [300, 315, 330, 345, 365, 345, 330, 315, 300]


def test_a_step_that_the_rig_cannot_set_is_rounded_once_and_the_plan_says_so():
    plan = Staircase(first=301, step=12.5, resolution=5)
    assert levels(plan, "xoxo") == [300, 285, 300, 285, 300]
    assert "rounded to 15" in plan.plan_warnings[0]


@pytest.mark.parametrize(("plan", "outcome"), [({"max_stress": 15}, "runout"), ({}, "failure")])
def test_repeats_the_level_at_a_bound_or_at_zero(plan, outcome):
    advice = Staircase(first=10, step=10, **plan).advise([Observation(10, None, outcome)])
    assert advice.stress == 10
    assert "end of its range" in advice.warnings[0]


@pytest.mark.parametrize(("step", "warns"), [(4.9, True), (5, False), (20, False), (20.1, True)])
def test_warns_of_a_step_outside_half_to_two_deviations(step, warns):
    assert bool(Staircase(first=300, step=step, expected_sd=10).plan_warnings) == warns


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"step": None}, "step"),
        ({"ratio": 1.1}, "step"),
        ({"step": None, "ratio": 0.9}, "ratio"),
        ({"step": float("nan")}, "step"),
        ({"first": -1}, "first"),
        ({"first": 1e308}, "first"),
        ({"max_stress": 1e308, "resolution": 0.1}, "max_stress"),
        ({"max_stress": 299}, "first"),
        ({"resolution": 20}, "step"),
        ({"specimens": 0}, "specimens"),
        ({"min_stress": 400, "max_stress": 200}, "min_stress"),
        ({"min_stress": 299, "max_stress": 300.5, "resolution": 7}, "resolution"),
    ],
)
def test_a_senseless_plan_names_its_field(settings, field):
    with pytest.raises(InputError) as error:
        Staircase(**{"first": 300, "step": 10} | settings)
    assert error.value.field == field
