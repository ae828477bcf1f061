"""Expected values come from the line that the lives were put on, and from Student's prediction interval."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import InputError, NotEstimable, Observation, Outcome
from analysis.plain import plain
from analysis.variants import check_batch
from analysis.variants.batch import plan_batch
from analysis.variants.drift import FALSE_ALARMS, follow_drift
from tests.support.products import REFERENCE, SCATTER, SD_LG, SLOPE, median_life, on_the_line


def check(batch, **options):
    return check_batch(REFERENCE, batch, runout_cycles=1e7, **options)


@pytest.mark.parametrize("levels", [[400], [350, 450]])
def test_a_third_of_the_life_is_found_with_its_strength(levels):
    found = check(on_the_line(levels, 1 / 3))
    assert (found.weaker, found.verdict, found.scatters_more, found.beyond_reference) == (True, "weaker", False, False)
    assert found.life_ratio == pytest.approx(1 / 3, rel=0.05)
    assert found.strength_ratio == pytest.approx(3 ** (-1 / SLOPE), rel=0.015)
    assert found.life_lower < 1 / 3 < found.life_upper < 1


def test_the_interval_is_about_that_of_two_means_with_one_scatter():
    found = check(on_the_line([400]))
    sd = SD_LG * math.sqrt(6 * sum(z**2 for z in SCATTER) / 27)
    half = stats.t.ppf(0.95, 27) * sd * math.sqrt(1 / 5 + 1 / 25)
    assert found.verdict == "not_weaker"
    assert math.log10(found.life_upper / found.life_lower) / 2 == pytest.approx(half, rel=0.15)
    assert found.own_sd == pytest.approx(math.log(10) * sd / SLOPE / math.sqrt(5), rel=0.15)
    assert found.reference_sd < found.own_sd


def test_many_specimens_leave_only_the_error_of_the_reference():
    found = check([replace(o, cycles=o.cycles + n) for n in range(40) for o in on_the_line([400], 0.7)])
    assert found.life_ratio == pytest.approx(0.7, rel=0.04)
    assert found.own_sd < found.reference_sd / 2


def test_a_batch_that_could_have_half_the_life_is_not_cleared():
    found = check([Observation(400, 0.7 * median_life(400), "failure")], confidence=0.95)
    assert (found.weaker, found.verdict) == (False, "undecided")


def test_survivors_count_as_longer_lives():
    stop = median_life(400) * 1.01
    lives = on_the_line([400])
    stopped = [replace(o, cycles=stop, outcome=Outcome.SUSPENDED) if o.cycles > stop else o for o in lives]
    as_broken = [replace(o, outcome=Outcome.FAILURE) for o in stopped]
    assert check(stopped).life_ratio == pytest.approx(1, abs=0.05)
    assert check(as_broken).life_ratio < 0.95 * check(stopped).life_ratio


def test_a_batch_without_a_failure_gets_bounds_and_no_ratio():
    found = check([Observation(400, 1e7, "runout")] * 5)
    assert (found.verdict, found.life_ratio, found.strength_ratio, found.strength_upper) == ("not_weaker", *[None] * 3)
    assert found.life_lower > 10
    assert plain(found)["strength_lower"] > 1.2


def test_run_outs_where_the_reference_runs_out_too_clear_nothing():
    found = check([Observation(100, 1e7, "runout")] * 5)
    assert (found.verdict, found.beyond_reference) == ("undecided", True)


def test_one_early_failure_among_good_ones_is_pointed_out():
    assert check([*on_the_line([400], 1.3)[1:], Observation(400, median_life(400) / 5, "failure")]).scatters_more


def test_what_cannot_be_checked_is_refused_with_its_cause():
    with pytest.raises(NotEstimable, match="no valid result"):
        check([Observation(400, 1000, "invalid")])
    with pytest.raises(NotEstimable, match="The reference gives no S-N curve"):
        check_batch(on_the_line([400]), on_the_line([400]))
    with pytest.raises(InputError, match="confidence"):
        check(on_the_line([400]), confidence=0.2)


def test_the_plan_takes_more_specimens_where_lives_scatter_more():
    wide = [replace(o, cycles=median_life(o.stress) * (o.cycles / median_life(o.stress)) ** 3) for o in REFERENCE]
    tight, loose = (plan_batch(reference, runout_cycles=1e7) for reference in (REFERENCE, wide))
    assert (tight.specimens, tight.power > 0.99) == (5, True)
    sd = 3 * SD_LG * math.sqrt(5 * sum(z**2 for z in SCATTER) / 23)
    normal_power = stats.norm.cdf(math.log10(2) / (sd * math.sqrt(1 / loose.specimens + 1 / 25)) - 1.645)
    assert (loose.specimens > 7, loose.stress) == (True, pytest.approx(400, abs=50))
    assert loose.power == pytest.approx(normal_power, abs=0.1)


def production(rng, between, fall=0.0, batches=12):
    """Each batch is measured to 2 %, and the reference, itself a batch, to 1.4 %."""
    own, shared = rng.normal(0, math.hypot(0.02, between), batches), rng.normal(0, math.hypot(0.014, between))
    return follow_drift(np.exp(own - shared - fall * np.arange(1, batches + 1)), [0.02] * batches, 0.014)


@pytest.mark.parametrize("between", [0, 0.05])
def test_a_steady_production_raises_no_more_alarms_than_stated(between):
    rng = np.random.default_rng(1)
    runs = [production(rng, between) for _ in range(200)]
    assert np.mean([[point.falling for point in run[3:]] for run in runs]) < 1.4 * FALSE_ALARMS
    assert np.median([run[-1].between_sd for run in runs]) == pytest.approx(between, abs=0.006)


def test_a_slow_drift_is_found_and_not_taken_for_scatter():
    rng = np.random.default_rng(2)
    last = [production(rng, 0, fall=0.01)[-1] for _ in range(50)]
    assert np.mean([point.falling for point in last]) > 0.9
    assert np.median([point.between_sd for point in last]) < 0.01


def test_a_later_batch_changes_no_earlier_point_and_the_first_have_no_limit():
    ratios = [1, 0.98, 1.03, 0.99, 0.7]
    points = follow_drift(ratios, [0.02] * 5, 0.02)
    assert points[:4] == follow_drift(ratios[:4], [0.02] * 4, 0.02)
    assert [point.limit is None for point in points] == [True, True, True, False, False]
    assert points[1].smoothed == pytest.approx(0.98 ** (1 / (1 + 0.7 + 0.49)))
