import numpy as np
import pytest
from scipy import stats

from analysis import Observation, Outcome
from campaigns.evaluators import Options, evaluate

VALUES = [912.0, 935, 898, 921, 944, 907, 929, 918]


def broken(values):
    return [Observation(None, None, Outcome.FAILURE, measured_stress=value) for value in values]


def test_the_bound_is_scipys_tolerance_limit_on_the_applied_stress():
    answer = evaluate("static", [*broken(VALUES), Observation(1000, None, Outcome.RUNOUT)], Options(unit="kN"))
    k = stats.nct.ppf(0.9, 7, stats.norm.ppf(0.9) * 8**0.5) / 8**0.5
    assert answer.numbers["recommended"]["lower_bound"] == pytest.approx(np.mean(VALUES) - k * np.std(VALUES, ddof=1))
    assert "kN" in answer.summary.headline
    assert "unbroken" in answer.summary.caveats[0]


@pytest.mark.parametrize("values", [[], [900], [900, 900], [100, 900]])
def test_too_little_data_gives_no_bound(values):
    answer = evaluate("static", broken(values))
    assert "not_estimable" in answer.numbers["recommended"]
    assert sum(len(s.x) for s in answer.summary.charts[0].series if s.mark == "failures") == len(values)


def test_a_stray_value_is_flagged_and_kept():
    answer = evaluate("static", broken([*VALUES, 600]))
    assert "600" in answer.summary.caveats[0]
    assert answer.numbers["summary"]["count"] == 9


@pytest.mark.parametrize(("values", "mean"), [([1012, 998], "1005"), ([1412, 1298], "1355"), ([912, 898], "905")])
def test_an_uncertain_strength_is_still_given_to_the_megapascal(values, mean):
    assert evaluate("static", broken(values)).summary.headline.split()[4] == mean
