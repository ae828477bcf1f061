"""Expected levels are worked by hand from the table in docs/methods/procedures.md, for Rm = 1600 MPa."""

import numpy as np
import pytest

from analysis import InputError, Observation
from analysis.procedures import StandardGear

PLAN = StandardGear(tensile_strength=1600)
SHORT = [(880, 6e4), (860, 9e4)]
LONG = [(880, 3e5), (900, 2.5e5)]


def advise(tests, plan=PLAN):
    return plan.advise([Observation(stress, life or 3e6, "failure" if life else "runout") for stress, life in tests])


@pytest.mark.parametrize(
    ("tests", "level", "our_rule"),
    [
        ([], 880, False),
        ([(880, 99_999)], 860, False),
        ([(880, 1e5)], 900, False),
        ([(880, None)], 900, False),
        (SHORT, 688, False),
        (LONG, 792, False),
        ([(880, 2e5), (900, 3e5)], 704, False),
        ([*SHORT, (688, 1e6)], 663, False),
        ([*LONG, (792, None)], 846, False),
        ([*LONG, (792, 3.5e6)], 846, False),
        ([*SHORT, (688, 1e6), (663, None)], 676, False),
        ([*SHORT, (688, 1e6), (663, 2e6)], 638, True),
        ([*SHORT, (688, None), (784, None)], 822, True),
        ([(880, None), (900, None)], 990, True),
        ([(880, None), (900, 1e6)], 890, True),
        ([(880, 1e6), (900, None)], 990, True),
    ],
)
def test_follows_each_row_and_owns_up_to_its_completions(tests, level, our_rule):
    advice = advise(tests)
    assert advice.stress == level
    assert ("Runout's completion" in advice.reason) == our_rule


def test_a_closed_bracket_fills_the_widest_gap_of_the_line():
    failures = [*SHORT, (688, 1.2e6), (663, 2e6)]
    slope, intercept = np.polyfit(*np.log10(failures).T, 1)
    middle = np.log10([9e4, 1.2e6]).mean()
    assert advise([*failures, (653, None)]).stress == round(10 ** ((middle - intercept) / slope))
    assert advise([*failures, (651, None)]).stress == 657


def test_an_almost_flat_line_does_not_lead_to_an_absurd_level():
    advice = advise([(880, None), (900, 1e6), (890, 1.001e6)])
    assert advice.stress == 990
    advice = advise([(880, None), (900, 1e6), (890, 1.001e6), (990, 9.9e5), (1089, 9.8e5)])
    assert 850 < advice.stress < 920
    assert "depend little on the stress" in advice.warnings[0]


def test_says_once_that_the_later_rules_are_ours():
    assert sum("Runout's completion" in advice.reason for advice in campaign(limit=700, knee=2e5)) == 1


@pytest.mark.parametrize(("limit", "knee"), [(700, 2e5), (370, 3e6), (1150, 3e5), (1450, 2e6)])
def test_finds_any_strength_and_spends_no_pair_far_below_a_run_out(limit, knee):
    levels = [advice.stress for advice in campaign(limit, knee)]
    for done, level in enumerate(levels):
        assert level > 0.97 * max((earlier for earlier in levels[:done] if earlier <= limit), default=0)
        assert levels[:done].count(level) < 3
    assert max(level for level in levels if level <= limit) > 0.97 * limit
    assert min(level for level in levels if level > limit) < 1.03 * limit


def test_a_failure_below_a_run_out_is_named():
    assert "broke at 880\N{NO-BREAK SPACE}MPa although one ran out at 900" in advise([(880, 1e6), (900, None)]).reason
    assert "check both records" in advise([(880, None), (900, None), (600, 1e6)]).warnings[0]


def campaign(limit, knee):
    """The advice for teeth without scatter, whose line has the exponent 8."""
    tests, told = [], []
    while not (advice := advise(tests)).complete:
        told.append(advice)
        tests.append((advice.stress, knee * (advice.stress / limit) ** -8 if advice.stress > limit else None))
    return told


def test_a_sound_line_that_points_above_the_tensile_strength_is_not_called_flat():
    # On N = 3e6 (S/800)^−5, the widest gap's middle, 100,000 cycles, lies near 1580 MPa.
    tests = [(800, None), (820, 2.65e6), (810, 2.8e6), (1000, 9.8e5)]
    advice = advise(tests, StandardGear(tensile_strength=1450))
    assert (advice.stress, advice.warnings) == (1100, ())
    assert "above the tensile strength" in advice.reason


def test_a_coarse_rig_closes_the_bracket_when_no_level_is_left_in_it():
    plan = StandardGear(tensile_strength=1600, resolution=20)
    assert "bracketed" in advise([*SHORT, (680, 1e6), (660, 2e6), (640, None)], plan).reason


def test_ends_at_the_planned_count_and_warns_if_nothing_ran_out():
    advice = advise([*SHORT, (688, 1e6)], StandardGear(tensile_strength=1600, specimens=3))
    assert advice.complete
    assert "do not confirm" in advice.warnings[0]


def test_a_level_beyond_the_bounds_is_held_at_them():
    advice = advise([(880, None), (900, None)], StandardGear(tensile_strength=1600, max_stress=950.5))
    assert advice.stress == 950
    assert "990" in advice.warnings[0]


@pytest.mark.parametrize(
    ("field", "value"),
    [("tensile_strength", 0), ("first_fraction", 55), ("rise_factor", 1), ("runout_cycles", 1e3), ("specimens", 2)],
)
def test_a_senseless_plan_names_its_field(field, value):
    with pytest.raises(InputError) as error:
        StandardGear(**{"tensile_strength": 1600, field: value})
    assert error.value.field == field


def test_the_second_test_of_a_run_out_steers_no_level():
    tests = []
    while len(tests) < 12:
        level = PLAN.advise(tests).stress
        again = Observation(900, 7777, "failure", retested=True)
        assert PLAN.advise([*tests, again]).stress == level
        life = 1e6 * (level / 700) ** -9
        tests.append(Observation(level, life, "failure") if level > 700 else Observation(level, 3e6, "runout"))
