"""The plan of a pitting test: its inspections, its criterion, and what a broken tooth does to its levels."""

import pytest

from analysis import InputError, Observation
from analysis.messages import has_code
from analysis.procedures.pitting import PittingTest


def plan(**values):
    usual = {"levels": [1700, 1900], "counts": [1, 1], "first": 1500, "step": 50, "staircase_specimens": 6}
    return PittingTest(**usual | {"runout_cycles": 2.2e7} | values)


SERIES = [Observation(1900, 2e6, "failure", intact_cycles=1e6), Observation(1700, 5e6, "failure", intact_cycles=3e6)]


@pytest.mark.parametrize(
    ("values", "millions"),
    [
        ({}, [1, 2, 3, 5, 7, 10, 15, 20, 22]),
        ({"early_inspections": [], "inspection_interval": 1.1e7}, [11, 22]),
        ({"early_inspections": [9e7, 3e6, 3e6]}, [3, 22]),
    ],
)
def test_the_inspections_end_at_the_run_out_limit(values, millions):
    assert plan(**values).inspections == [1_000_000 * n for n in millions]


@pytest.mark.parametrize(("done", "due"), [(0, 1e6), (4e5, 1e6), (9.5e5, 2e6), (1.2e6, 2e6), (8e6, 1e7), (3e7, 2.2e7)])
def test_an_inspection_near_a_planned_count_stands_for_it(done, due):
    assert plan().inspection_after(done) == due


def test_either_share_is_a_failure():
    assert [plan().is_pitted(*shares) for shares in ((3.9, 0.49), (4, 0.1), (2, 0.5))] == [False, True, True]


def test_a_broken_tooth_repeats_its_level_and_pitting_lowers_it():
    broken = Observation(1500, 9e6, "failure", mode="Tooth breakage")
    again = plan().advise([*SERIES, broken])
    assert (again.stress, has_code(again.reason, "pitting.repeat"), again.warnings) == (1500, True, ())
    assert has_code(plan().advise([*SERIES, broken, broken]).warnings[0], "pitting.teeth_break")
    down = plan().advise([*SERIES, broken, Observation(1500, 1e7, "failure", intact_cycles=7e6, mode="Pitting")])
    assert (down.stress, "broke" in down.reason) == (1450, False)


@pytest.mark.parametrize(
    "bad",
    [
        {"tooth_pitting_percent": 0},
        {"pitting_percent": 101},
        {"inspection_interval": 100},
        {"early_inspections": [-1]},
        {"elasticity_factor": 206_000},
    ],
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError) as refusal:
        plan(**bad)
    assert [refusal.value.field] == list(bad)
