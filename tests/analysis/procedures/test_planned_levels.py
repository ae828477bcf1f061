import pytest

from analysis import InputError, NotEstimable, Observation
from analysis.procedures import (
    CurveThenStaircase,
    FixedLevels,
    FullGear,
    allocate,
    propose_gear_levels,
    propose_gear_levels_from,
)

GEAR = FullGear(levels=[550, 700, 850, 1000, 1150], counts=[15, 12, 6, 12, 15])
COMBINED = CurveThenStaircase(levels=[400, 450], counts=[1, 1], first=300, step=10, staircase_specimens=2)


def results(stress, broke=0, survived=0):
    return [Observation(stress, 1e5, "failure")] * broke + [Observation(stress, 3e6, "runout")] * survived


def test_the_usual_gear_plan_is_proposed():
    assert allocate(60, 5, weighted=True) == (15, 12, 6, 12, 15)
    assert allocate(60, 5, weighted=False) == (12,) * 5
    assert propose_gear_levels(strength_50=700, top_stress=1150, variation=0.167) == (550, 700, 850, 1000, 1150)


@pytest.mark.parametrize("weighted", [False, True])
def test_every_specimen_is_allocated_and_no_level_is_empty(weighted):
    for levels in range(1, 9):
        for specimens in range(levels, 40):
            counts = allocate(specimens, levels, weighted=weighted)
            assert (sum(counts), len(counts)) == (specimens, levels)
            assert min(counts) >= 1


def test_fewer_specimens_than_levels_are_refused():
    with pytest.raises(InputError, match="4 specimens cannot cover 5 levels"):
        allocate(4, 5, weighted=False)


def test_levels_start_from_the_line_of_a_standard_campaign():
    line = [Observation(stress, 3e6 * (stress / 700) ** -10, "failure") for stress in (750, 880)]
    levels = propose_gear_levels_from(line)
    assert (levels[1], levels[-1]) == (700, round(700 * 300**0.1))
    assert 735 < propose_gear_levels_from([*line, *results(742, survived=2), *results(750, 1)])[1] < 760
    with pytest.raises(NotEstimable, match="two levels"):
        propose_gear_levels_from(line[:1])


def test_gear_levels_are_tested_from_the_lowest_and_an_excluded_pair_is_replaced():
    done = [*results(550, 1, 13), Observation(550, 1e6, "invalid")]
    assert GEAR.advise(done).stress == 550
    assert GEAR.advise([*done, *results(550, survived=1)]).stress == 700


@pytest.mark.parametrize(
    ("done", "verdict"),
    [
        (results(550, 2, 13) + results(700, 6, 6), None),
        (results(550, 0, 14), None),
        (results(550, 0, 15), "too low"),
        (results(550, 3), "too high"),
        (results(550, 1, 14) + results(700, 8), "too high"),
        (results(550, 1, 14) + results(700, 0, 8), "too low"),
    ],
)
def test_warns_as_soon_as_a_low_gear_level_must_miss_its_share(done, verdict):
    warnings = GEAR.advise(done).warnings
    assert [verdict in warning for warning in warnings] == ([True] if verdict else [])


def test_fixed_levels_feed_several_rigs_without_overfilling_a_level():
    plan, running = FixedLevels(levels=[300, 400], counts=[1, 2]), []
    while (advice := plan.advise([], running)).status == "test":
        running.append(advice.stress)
    assert running == [400, 300, 400]
    assert advice.status == "wait"


def test_a_departure_counts_for_the_nearest_level_and_a_short_level_is_named():
    plan = FixedLevels(levels=[300, 400], counts=[1, 1])
    assert plan.advise(results(390, 1)).stress == 300
    advice = plan.advise(results(390, 2))
    assert advice.complete
    assert "0 of its 1" in advice.warnings[0]


def test_warns_when_more_than_half_break_at_the_lowest_level():
    plan = FixedLevels(levels=[300, 400], counts=[4, 4])
    assert not plan.advise(results(300, 2, 2)).warnings
    assert "no more than half" in plan.advise(results(300, 3)).warnings[0]


def test_the_staircase_waits_for_the_series_and_then_runs_one_at_a_time():
    done = [Observation(450, 10, "invalid"), *results(450, 1)]
    assert not COMBINED.one_at_a_time(done)
    assert COMBINED.advise(done, [400]).status == "wait"
    done += results(400, 1)
    assert (COMBINED.advise(done).stress, COMBINED.one_at_a_time(done)) == (300, True)
    done += results(300, 1)
    assert (COMBINED.advise(done).stress, COMBINED.series_length(done)) == (290, 3)
    assert COMBINED.advise(done + results(290, survived=1)).complete


def test_a_series_result_declared_invalid_later_leaves_the_staircase_as_it_is():
    done = [Observation(450, 1e4, "invalid"), *results(400, 1), *results(300, 1)]
    assert (COMBINED.advise(done).stress, COMBINED.series_length(done)) == (290, 2)


@pytest.mark.parametrize(
    ("kind", "settings", "field"),
    [
        (FullGear, {}, "levels"),
        (FixedLevels, {"counts": [2]}, "counts"),
        (FixedLevels, {"counts": [2, 0]}, "counts"),
        (FixedLevels, {"levels": [300, -1]}, "levels"),
        (FixedLevels, {"levels": [300, 301], "resolution": 5}, "levels"),
        (FixedLevels, {"max_stress": 350}, "levels"),
        (CurveThenStaircase, {"first": 200, "step": 0, "staircase_specimens": 5}, "step"),
        (CurveThenStaircase, {"first": 200, "step": 5, "staircase_specimens": 0}, "staircase_specimens"),
    ],
)
def test_a_senseless_plan_names_its_field(kind, settings, field):
    with pytest.raises(InputError) as error:
        kind(**{"levels": [300, 400], "counts": [2, 2]} | settings)
    assert error.value.field == field


@pytest.mark.parametrize("surplus", [[450], [400], [450, 400]])
def test_a_series_with_a_result_too_many_does_not_start_the_staircase_at_its_own_level(surplus):
    series = [result for stress in (450, 400, *surplus) for result in results(stress, broke=1)]
    assert COMBINED.advise(series).stress == 300
    started = [*series, *results(300, broke=1)]
    assert (COMBINED.advise(started).stress, COMBINED.series_length(started)) == (290, len(series))
