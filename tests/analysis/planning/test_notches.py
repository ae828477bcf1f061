import math

import numpy as np
import pytest
from scipy import stats

from analysis import InputError
from analysis.planning import Rates, notch_saving, time_ratio


@pytest.mark.parametrize("sd_lg", [0.01, 0.2, 0.41, 3])
def test_two_lognormal_notches_match_the_closed_form(sd_lg):
    assert time_ratio(2, sd_lg=sd_lg) == pytest.approx(2 * stats.norm.cdf(-sd_lg * math.log(10) / 2**0.5), rel=1e-9)
    assert time_ratio(1, sd_lg=sd_lg) == pytest.approx(1)


def test_more_notches_match_simulated_bars():
    random = np.random.default_rng(1)
    for scatter, lives in [
        ({"sd_lg": 0.2}, 10 ** random.normal(0, 0.2, (200_000, 5))),
        ({"shape": 2.5}, random.weibull(2.5, (200_000, 5))),
    ]:
        assert time_ratio(5, **scatter) == pytest.approx(lives.min(axis=1).mean() / lives.mean(), rel=0.005)


def test_effort_is_worked_from_the_rates():
    """By hand: an exponential life with the median 360,000 ln 2 lasts 10 hours at 10 Hz, and 5 with two notches."""
    rates = Rates(frequency_hz=10, hours_per_day=11, rig_cost_per_hour=2, operator_cost_per_hour=30, specimen_cost=50)
    saving = notch_saving(shape=1, bars=5, median_cycles=360_000 * math.log(2), notch_cost=7, rates=rates)
    assert (saving.single.days_one_rig, saving.single.days_two_rigs) == pytest.approx((5, 3))
    assert saving.single.effort.cost == pytest.approx(5 * (50 + 11 * 2 + 30))
    assert saving.same_bars.effort.rig_hours == pytest.approx(30)
    assert saving.same_notches.effort.cost == pytest.approx(3 * (57 + 6 * 2 + 30))


def test_the_error_of_a_life_matches_the_known_large_sample_variances():
    """Normal: σ²(1 + z²/2)/n. Smallest extreme value: σ²(1.1087 − 0.5140 w + 0.6079 w²)/n.

    The least of two Weibull lives is Weibull again, with w moved by ln 2.
    """
    z, w = stats.norm.ppf(0.1), math.log(-math.log(0.9)) + math.log(2)
    assert notch_saving(sd_lg=0.2).single.life_error_lg == pytest.approx(0.2 * math.sqrt((1 + z**2 / 2) / 20))
    expected = math.sqrt((1.1087 - 0.5140 * w + 0.6079 * w**2) / 20) / 2 / math.log(10)
    assert notch_saving(shape=2).same_bars.life_error_lg == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "field"),
    [({"notches": 0}, "notches"), ({"sd_lg": 0}, "sd_lg"), ({"shape": 2}, "sd_lg"), ({"bars": 1}, "bars")],
)
def test_senseless_input_names_its_field(settings, field):
    with pytest.raises(InputError) as error:
        notch_saving(**{"sd_lg": 0.2} | settings)
    assert error.value.field == field
