import pytest

from analysis import InputError, Observation
from analysis.procedures import LifeTest, StaticSeries


def test_a_life_test_ends_when_all_are_tested_and_replaces_a_suspended_specimen():
    plan = LifeTest(stress=300, specimens=2)
    done = [Observation(300, 1e5, "failure"), Observation(300, 1e4, "suspended")]
    assert plan.advise(done).stress == 300
    assert plan.advise(done, [300]).status == "wait"
    assert plan.advise([*done, done[0]]).complete


def test_the_stopping_count_is_the_runout_limit():
    plan = LifeTest(stress=300, specimens=2, stop="cycles", stop_cycles=1e6, runout_cycles=1e7)
    assert plan.advise([Observation(300, 1e6, "runout")] * 2).complete


def test_the_last_wanted_failure_stops_the_others_at_its_count():
    plan = LifeTest(stress=300, specimens=4, stop="failures", stop_failures=2)
    assert plan.advise([], [300] * 3).stress == 300
    failures = [Observation(300, 7000, "failure"), Observation(300, 5000, "failure")]
    stop = plan.advise(failures, [300, 300])
    assert stop.status == "wait"
    assert "suspended at 7000 cycles" in stop.reason
    end = plan.advise(failures + [Observation(300, 7000, "suspended")] * 2)
    assert (end.complete, end.warnings) == (True, ())
    assert "Only 2 of the 4" in plan.advise(failures).warnings[0]


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"stop": "never"}, "stop"),
        ({"stop": "cycles"}, "stop_cycles"),
        ({"stop": "failures"}, "stop_failures"),
        ({"stop": "failures", "stop_failures": 1}, "stop_failures"),
        ({"stop": "failures", "stop_failures": 6}, "stop_failures"),
    ],
)
def test_a_senseless_stopping_rule_names_its_field(settings, field):
    with pytest.raises(InputError) as error:
        LifeTest(stress=300, specimens=5, **settings)
    assert error.value.field == field


def test_a_static_series_has_no_level_and_counts_only_broken_specimens():
    plan = StaticSeries(specimens=2)
    done = [Observation(812, None, "failure"), Observation(500, None, "invalid")]
    advice = plan.advise(done)
    assert (advice.status, advice.stress) == ("test", None)
    assert plan.advise([*done, Observation(798, None, "failure")]).complete
