"""Proof tests against the binomial distribution, and the risk of a false "met" where testing may stop at any time."""

import numpy as np
import pytest
from scipy import stats

from analysis import InputError, Observation, Outcome
from analysis.requirements import Margin, Requirement, decide, proof_test
from analysis.requirements.verdict import demanded_confidence

ASKED = Requirement(stress=300, cycles=1e6)


def results(survivors, failures=0, *, stress=300, cycles=1e6):
    return [Observation(stress, cycles, Outcome.RUNOUT)] * survivors + [Observation(stress, 4e5, "failure")] * failures


@pytest.mark.parametrize(("probability", "confidence"), [(0.1, 0.9), (0.05, 0.95), (0.01, 0.9), (0.5, 0.75)])
@pytest.mark.parametrize("failures", [0, 1, 3])
def test_the_proof_test_is_the_smallest_that_the_binomial_allows(probability, confidence, failures):
    asked = Requirement(stress=300, cycles=1e6, probability=probability, confidence=confidence)
    n = proof_test(asked, failures=failures).specimens
    assert stats.binom.cdf(failures, n, probability) <= 1 - confidence < stats.binom.cdf(failures, n - 1, probability)
    assert decide(asked, results(n - failures, failures), None).finding == "met"
    assert decide(asked, results(n - failures - 1, failures), None).finding != "met"


def test_a_longer_proof_test_holds_for_lognormal_and_weibull_lives():
    asked = Requirement(stress=300, cycles=1e6, assumed_sd_lg=0.2)
    n = proof_test(asked, life_factor=2).specimens
    shape = np.pi / np.sqrt(6) / (0.2 * np.log(10))
    passing = max(stats.norm.sf(stats.norm.ppf(0.1) + np.log10(2) / 0.2), 0.9 ** (2**shape))
    assert passing**n <= 0.1 < passing ** (n - 1)
    assert decide(asked, results(n, cycles=2e6), None).finding == "met"
    assert decide(ASKED, results(n, cycles=2e6), None).finding == "not_yet_shown"
    with pytest.raises(InputError, match="agreed scatter"):
        proof_test(ASKED, life_factor=2)


def test_only_tests_that_bear_on_the_requirement_count():
    assert decide(ASKED, results(40, stress=290), None).finding == "not_yet_shown"
    assert decide(ASKED, results(40, cycles=9e5), None).finding == "not_yet_shown"
    assert decide(ASKED, results(0, 5, stress=400), None).finding == "not_yet_shown"
    assert decide(ASKED, results(2, 3), None).finding == "not_met"


def test_met_waits_for_the_end_of_the_plan_unless_an_early_stop_was_agreed():
    def clear(stress, cycles, confidence):
        return Margin(1.2, 1.3, 1.4)

    assert decide(ASKED, results(8), clear, progress=0.5).finding == "not_yet_shown"
    assert decide(ASKED, results(8), clear, progress=0.5, stop_early=True).finding == "met"


def test_a_design_curve_is_governed_by_its_weakest_point():
    curve = Requirement(stress=100, cycles=2e6, slope=3, from_cycles=1e4)

    def flat(stress, cycles, confidence):
        strength = 150 * (2e6 / cycles) ** (1 / 8)
        return Margin(0.95 * strength / stress, strength / stress, 1.05 * strength / stress)

    verdict = decide(curve, results(8), flat)
    assert (verdict.finding, verdict.cycles) == ("not_met", pytest.approx(1e4))


@pytest.mark.parametrize("planned", [15, 30])
def test_stopping_at_the_first_met_keeps_the_stated_risk(planned):
    """The 10 % value is exactly the required one, and the exact tolerance bound is looked at after every test."""
    values = np.random.default_rng(planned).normal(-stats.norm.ppf(0.1), 1, (20_000, planned))

    def risk(confidence_at):
        met = np.zeros(len(values), dtype=bool)
        for n in range(3, planned + 1):
            if confidence := confidence_at(n / planned):
                k = stats.nct.ppf(confidence, n - 1, -stats.norm.ppf(0.1) * n**0.5) / n**0.5
                met |= values[:, :n].mean(axis=1) - k * values[:, :n].std(axis=1, ddof=1) >= 0
        return met.mean()

    assert risk(lambda progress: 0.9) > 0.25
    assert 0.06 < risk(lambda progress: demanded_confidence(0.9, progress)) <= 0.1
