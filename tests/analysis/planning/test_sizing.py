"""A plan that is called precise enough is so in nine campaigns of ten."""

import numpy as np
import pytest
from scipy import stats

from analysis.planning import Aim, AssumedMaterial, propose
from analysis.planning.estimators import estimates, true_values
from analysis.planning.material import TYPICAL, Scenario
from analysis.planning.rehearsal import score
from analysis.planning.sizing import fewest_specimens
from analysis.procedures import PROCEDURES, Staircase

MATERIAL = AssumedMaterial(expected_limit=400, expected_sd=20)


def share_within(plan, within, campaigns):
    """Counted on materials and specimens that the search has not met."""
    rng = np.random.default_rng(20_270_301)
    truth = TYPICAL.draw(MATERIAL, rng.random((campaigns, 2)))
    found, _ = estimates(plan, plan.simulate(truth, rng.standard_normal((campaigns, plan.planned))), Aim())
    true = true_values(plan, truth, Aim())
    return np.mean(np.abs(10 ** (found - true) - 1 if plan.finds_life else found / true - 1) <= within)


@pytest.mark.parametrize(("method", "within"), [("staircase", 0.055), ("life", 0.3)])
def test_the_plan_that_is_found_keeps_its_promise_and_a_much_smaller_one_does_not(method, within):
    def plan_of(specimens):
        return propose(method, MATERIAL, specimens=specimens)

    size, found = fewest_specimens(
        PROCEDURES[method], lambda n: score(plan_of(n), MATERIAL, campaigns=500), within, 0.9
    )
    assert found.will_do(within, 0.9)
    assert share_within(plan_of(size), within, 2000) >= 0.9
    assert share_within(plan_of(size // 3), within, 1000) < 0.9


def test_the_error_of_nine_in_ten_is_that_of_a_normal_mean():
    """The mean of 16 strengths that scatter by 5 % is within 1.645 × 5 % / 4 in nine cases of ten."""
    plan = propose("static", MATERIAL, specimens=16)
    found = score(plan, MATERIAL, Scenario(), aim=Aim(probability=0.5), campaigns=4000)
    assert found.within == pytest.approx(stats.norm.ppf(0.95) * 0.05 / 4, rel=0.05)


def test_campaigns_without_an_estimate_are_misses_and_too_few_campaigns_promise_nothing():
    assert score(Staircase(first=100, step=1, specimens=10, runout_cycles=1e7), MATERIAL, campaigns=100).within is None
    assert score(propose("staircase", MATERIAL), MATERIAL, campaigns=28).within is None  # 0.9 ** 28 is over 5 %.


def test_a_hopeless_wish_is_given_up_at_once():
    tried = []

    def rehearsed(specimens):
        tried.append(specimens)
        return score(propose("staircase", MATERIAL, specimens=specimens), MATERIAL, campaigns=100)

    size, found = fewest_specimens(Staircase, rehearsed, 0.002, 0.9)
    assert (tried, size, found.will_do(0.002, 0.9)) == ([15], 15, False)
