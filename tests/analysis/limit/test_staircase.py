import math
import random
from dataclasses import replace

import pytest

from analysis import InputError, NotEstimable, Observation, Outcome
from analysis.limit import customary_bound, dixon_mood, hueck
from tests.support.cases import case_observations, needs_cases
from tests.support.limit import WIDE, stairs, written

# By hand, from the run-outs of WIDE: n = 1, 3, 3, 1 from 260 up, so F = 8, A = 12, B = 24 and D = 0.75.
MEAN, SD = 260 + 10 * (12 / 8 + 0.5), 1.62 * 10 * (0.75 + 0.029)


def test_dixon_mood_agrees_with_the_table_worked_by_hand():
    found = dixon_mood(stairs(WIDE))
    assert (found.F, found.A, found.B, found.D, found.counted) == (8, 12, 24, 0.75, Outcome.RUNOUT)
    assert (found.mean, found.sd, found.sd_valid) == (pytest.approx(MEAN), pytest.approx(SD), True)
    assert found.rule_breaks == found.off_rung == ()


@needs_cases
def test_dixon_mood_gives_the_values_published_by_ekaputra():
    found = dixon_mood(case_observations("staircase_s34mnv_reconstructed"))
    assert (found.mean, found.sd, found.sd_valid) == (pytest.approx(282), pytest.approx(10.6), False)


def test_a_tie_counts_the_failures():
    found = dixon_mood(stairs("xxoo"))
    assert (found.counted, found.mean) == (Outcome.FAILURE, pytest.approx(290))


def test_the_run_in_is_dropped_only_when_asked():
    # Without the first two failures there are 8 of each, and the failures count: 300, 290 ×3, 280 ×3, 270.
    found = dixon_mood(stairs(WIDE), drop_run_in=True)
    assert (found.dropped, found.counted, found.F, found.mean) == (2, Outcome.FAILURE, 8, pytest.approx(280))


@pytest.mark.parametrize("scale", [1e-3, 0.145038, 1e6])
def test_the_unit_does_not_matter(scale):
    found = dixon_mood(stairs(WIDE, 300 * scale, 10 * scale))
    assert (found.mean, found.sd) == pytest.approx((MEAN * scale, SD * scale))


def test_ratio_steps_are_recognised_and_work_on_the_logarithm():
    found = dixon_mood(stairs(WIDE, ratio=1.05))
    assert (found.step, found.ratio) == (None, pytest.approx(1.05))
    assert found.mean == pytest.approx(300 * 1.05**-2)
    assert found.sd_lg == pytest.approx(SD / 10 * math.log10(1.05))


def test_ratio_steps_that_the_rig_rounded_are_still_recognised():
    found = dixon_mood([replace(o, stress=round(o.stress)) for o in stairs(WIDE, ratio=1.1)])
    assert (found.ratio, found.off_rung, found.rule_breaks) == (pytest.approx(1.1, rel=2e-3), (), ())


def test_one_odd_level_does_not_change_the_step_and_is_named():
    tests = stairs(WIDE)
    tests[4] = replace(tests[4], stress=285)
    found = dixon_mood(tests)
    assert (found.step, found.off_rung, found.rule_breaks) == (10, (5,), (5, 6))
    assert found.mean == pytest.approx(MEAN + 5 / 8)


def test_rows_out_of_order_keep_the_mean_and_lose_hueck():
    tests = stairs(WIDE)
    random.Random(1).shuffle(tests)
    found = dixon_mood(tests)
    assert (found.mean, found.sd) == pytest.approx((MEAN, SD))
    assert found.rule_breaks
    with pytest.raises(NotEstimable, match="up-and-down rule"):
        hueck(tests)


def test_undecided_tests_are_skipped_and_a_late_failure_survived():
    tests = stairs(WIDE)
    tests[3] = Observation(270, 2e7, Outcome.FAILURE)
    tests[5:5] = [Observation(290, 1e3, Outcome.INVALID), Observation(290, 5e6, Outcome.RUNOUT)]
    assert dixon_mood(tests, runout_cycles=1e7) == dixon_mood(stairs(WIDE))


@pytest.mark.parametrize(
    ("tests", "reason"),
    [
        ([], "No specimen"),
        (stairs("ooo"), "above 320"),
        (stairs("xx"), "below 290"),
        (written("300x 300o"), "one level"),
        (written("394o 515x 437o 456x 418x 382x 337o 344o 351o 363x"), "no staircase"),
        (stairs("xo") + stairs("xo", notches=2), "notches"),
    ],
)
def test_what_is_no_staircase_is_refused(tests, reason):
    with pytest.raises(NotEstimable, match=reason):
        dixon_mood(tests)


def test_wrong_input_is_named():
    with pytest.raises(InputError, match="not both"):
        dixon_mood(stairs(WIDE), step=10, ratio=1.05)
    with pytest.raises(InputError, match="needs the level"):
        dixon_mood([Observation(None, 1e5, Outcome.FAILURE)])


def test_hueck_agrees_with_the_table_worked_by_hand():
    # After the run-in, and with the fictitious test at 280: n = 1, 4, 7, 4, 1 from the lowest level.
    found = hueck(stairs(WIDE, ratio=1.05))
    spread = (17 * 84 - 34**2) / 17**2
    assert (found.F, found.A, found.B, found.dropped) == (17, 34, 84, 2)
    assert found.mean == pytest.approx(300 * 1.05**-4 * 1.05 ** (34 / 17))
    steps = 10 ** (4.579494 * 17**-0.889521) * spread ** (7.235548 * 17**-0.405229)
    assert found.sd_lg == pytest.approx(steps * math.log10(1.05))


def test_hueck_takes_half_a_step_for_a_narrow_staircase():
    assert hueck(stairs("xoxoxoxo")).sd == pytest.approx(5)


def test_the_customary_bound_uses_the_tabulated_tolerance_factor():
    # scipy.stats.nct.ppf(0.9, 7, 1.28155 √8)/√8: for 8 values, 90 % of the population and 90 % confidence.
    bound = customary_bound(dixon_mood(stairs(WIDE)))
    assert bound.k == pytest.approx(2.219, abs=1e-3)
    assert bound.lower_bound == pytest.approx(MEAN - bound.k * SD)
    with pytest.raises(NotEstimable, match="only once"):
        customary_bound(dixon_mood(stairs("xxo")))


def test_a_notch_is_stronger_than_a_bar_with_two():
    # The lesser of two normal values has the mean −1/√π and the variance 1 − 1/π.
    found = dixon_mood(stairs(WIDE, notches=2))
    assert (found.bar_mean, found.bar_sd) == pytest.approx((MEAN, SD))
    assert found.sd == pytest.approx(SD / math.sqrt(1 - 1 / math.pi))
    assert found.mean == pytest.approx(MEAN + found.sd / math.sqrt(math.pi))
