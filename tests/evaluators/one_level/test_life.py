import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analysis import Observation, Outcome
from analysis.plain import plain
from campaigns.evaluators import Options, evaluate
from campaigns.presentation import Summary
from tests.support.lives import at_one_level, lognormal_lives


def test_every_stage_of_a_campaign_gives_a_storable_answer():
    tests = [*at_one_level([9e9], 4e5), *at_one_level(lognormal_lives(7), 4e5)]
    for n in range(len(tests) + 1):
        answer = evaluate("life", tests[:n])
        summary = Summary.load(json.loads(json.dumps(plain(answer.summary))))
        assert ("not_estimable" in answer.numbers["recommended"]) == (sum(o.failed for o in tests[:n]) < 2)
        assert sum(len(s.x) for s in summary.charts[0].series if s.mark in ("failures", "runouts")) == n
    assert evaluate("life", tests[::-1]) == answer


def test_a_run_out_far_beyond_the_failures_does_not_pass_for_scatter():
    """Near the fatigue limit: a seventh never break, and the true 10 % life is that of 7/60 of the others."""
    law = stats.lognorm(0.4, scale=2e5)
    lives = law.ppf((np.arange(18) + 0.5) / 18)
    answer = evaluate("life", at_one_level([*lives, 9e9, 9e9, 9e9], 1e7))
    best, truth = answer.numbers["recommended"], law.ppf(7 / 60)
    assert truth / 3 < best["lower_bound"] < best["life"] < truth
    assert best["life_50"] < lives[13]  # By then two thirds had broken.
    median = evaluate("life", at_one_level([*lives, *[9e9] * 12], 1e7), Options(probability=0.5)).numbers["recommended"]
    assert median["lower_bound"] < law.ppf(0.5)  # However many never break.
    assert answer.numbers["lognormal"]["sd_lg"] > 0.5  # The customary fit stays as it is.
    assert "near the fatigue limit" in answer.summary.caveats[0]
    assert evaluate("life", at_one_level([*lives, *[9e9] * 40], 1e7)).numbers["recommended"]["life_50"] > 1e7


def test_complete_lives_lead_with_scipys_tolerance_limit():
    lg = np.log10(lognormal_lives(200))
    k = stats.nct.ppf(0.9, 199, stats.norm.ppf(0.9) * 200**0.5) / 200**0.5
    numbers = evaluate("life", at_one_level(10**lg)).numbers
    assert numbers["recommended"]["lower_bound"] == pytest.approx(10 ** (lg.mean() - k * lg.std(ddof=1)))
    assert numbers["summary"]["sd"] == pytest.approx(lg.std(ddof=1))


def test_22_survivors_prove_90_per_cent_with_90_per_cent_confidence():
    (fact,) = evaluate("life", at_one_level([2e7] * 22, 1e7)).summary.facts
    assert fact.value == "at most 9.9\N{NO-BREAK SPACE}%"


def test_notched_bars_report_the_bar_the_saving_and_a_weak_notch():
    answer = evaluate("life", [replace(o, broken_notch=1) for o in at_one_level(lognormal_lives(), notches=2)])
    (bar,), sigma = answer.numbers["per_bar"], answer.numbers["lognormal"]["sd_lg"] * np.log(10)
    assert bar["life"] < answer.numbers["recommended"]["life"]
    assert bar["time_ratio"] == pytest.approx(2 * stats.norm.cdf(-sigma / 2**0.5))
    assert any("Notch 1 broke in 20 of 20" in caveat for caveat in answer.summary.caveats)


def test_a_median_beyond_the_longest_test_is_marked():
    facts = evaluate("life", at_one_level(lognormal_lives(), 2.4e5)).summary.facts
    assert "extrapolated" in facts[-1].note


def test_several_levels_are_not_pooled():
    tests = [Observation(stress, 1e8 / stress, Outcome.FAILURE) for stress in (300, 350, 400, 450)]
    assert "S-N curve" in evaluate("life", tests).summary.headline
