"""A campaign's guesses stay as they were when its first result came, and its levels are readable numbers."""

import re

import pytest

from campaigns.workflow.queries.guesses import changed_guesses
from campaigns.workflow.queries.plans import plan_facts
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import change_plan
from tests.support.lab import run_jobs

PLAN = {"first": 400, "step": 20, "specimens": 15}


def evaluated(campaign):
    run_jobs()
    return campaign.evaluations.latest("version")


def amend(lab, campaign, **plan):
    return change_plan(actor=lab.manager, campaign=campaign, plan=PLAN | plan, reason="Second thoughts")


@pytest.mark.parametrize("resolution", [0.01, 1.3])
def test_amending_a_staircase_s_step_or_start_leaves_its_bound(lab, resolution):
    campaign = lab.staircase(plan=PLAN, rigs=[lab.rig(resolution=resolution)])
    before = evaluated(campaign).numbers["recommended"]
    for plan in ({"step": 13}, {"step": 39, "first": 500}):
        evaluation = evaluated(amend(lab, campaign, **plan))
        assert evaluation.numbers["recommended"] == before
        assert changed_guesses(campaign, evaluation) is None


def test_a_guess_that_is_changed_after_results_is_told_with_both_answers(lab):
    campaign = lab.staircase(plan=PLAN)
    before = evaluated(campaign)
    after = evaluated(amend(lab, campaign, expected_sd=5))
    found = changed_guesses(campaign, after)
    assert found.changes == ("the expected standard deviation from 20 to 5",)
    assert found.headline_before == before.headline != after.headline == found.headline_now
    assert changed_guesses(campaign, evaluated(amend(lab, campaign, expected_sd=20))) is None


def test_before_the_first_result_the_guess_follows_the_step(lab):
    campaign = amend(lab, lab.campaign(plan=PLAN), step=10)
    lab.test(campaign)
    evaluation = evaluated(campaign)
    assert (evaluation.options["expected_sd"], changed_guesses(campaign, evaluation)) == (10, None)


@pytest.mark.parametrize("resolution", [0.001, 0.1, 0.5])
def test_levels_on_a_round_bar_have_few_digits(lab, resolution):
    design, rig = lab.design(area=None, diameter=6), lab.rig(resolution=resolution, capacity=22)
    campaign = lab.campaign(plan={"first": 720, "step": 35, "specimens": 9}, design=design, rigs=[rig])
    words = [fact.value for fact in plan_facts(campaign)]
    for mark in "OOXXOXOOX":
        step = next_step(campaign)
        words += [repr(step.stress), step.advice.reason, *step.warnings]
        lab.test(campaign, "failure" if mark == "X" else "runout")
    assert not re.findall(r"\d{3}\.\d{3,}", " ".join([*words, evaluated(campaign).headline]))
    assert "mean" in evaluated(campaign).numbers["dixon_mood"]


def test_amending_a_step_test_s_step_or_start_leaves_its_bound(lab):
    plan = {"first": 280, "step": 20, "specimens": 2}
    campaign = lab.campaign("step", plan=plan)
    for outcome in ("runout", "failure", "runout", "runout", "failure"):
        lab.test(campaign, outcome)
    before = evaluated(campaign).headline
    campaign = change_plan(actor=lab.manager, campaign=campaign, plan=plan | {"step": 5, "first": 300}, reason="Finer")
    assert evaluated(campaign).headline == before
