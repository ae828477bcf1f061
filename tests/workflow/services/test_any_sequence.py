"""Seeded walks through all that people do to a running campaign: each step is done or refused in words."""

import random
from contextlib import suppress

import pytest
from django.core.exceptions import ValidationError

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.workflow.kinds import KINDS, is_static
from campaigns.workflow.queries.dashboard import lab_at_a_glance
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.plans import plan_facts, plan_warnings, planned_levels
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import change_plan, finish_campaign
from campaigns.workflow.services.imports import import_results
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result, log_result
from campaigns.workflow.services.rigs import change_rig
from tests.support.lab import run_jobs

SHORT_PLANS = {
    "staircase": {"first": 300, "step": 10, "specimens": 6},
    "adaptive": {"expected_limit": 300, "expected_sd": 15, "specimens": 6},
    "sn": {"levels": [320, 400], "counts": [3, 3]},
    "combined": {"levels": [380, 450], "counts": [2, 1], "first": 300, "step": 10, "staircase_specimens": 4},
    "life": {"stress": 400, "specimens": 4, "stop": "failures", "stop_failures": 2},
    "gear-standard": {"tensile_strength": 1600, "specimens": 7},
    "gear-full": {"levels": [550, 700, 850, 1000, 1150], "counts": [2, 1, 1, 1, 1]},
    "static": {"specimens": 4},
}


class Walk:
    def __init__(self, lab, kind):
        self.lab, self.random = lab, random.Random(f"{kind} 1")
        self.rig = lab.rig(gear=KINDS[kind].gear, stations=4)
        self.campaign = lab.campaign(kind, plan=SHORT_PLANS[kind], rigs=[self.rig], stock=40)
        self.manager = {"actor": lab.manager, "reason": "A reason"}

    def entry(self):
        if is_static(self.campaign):
            return Entry(outcome=self.random.choice(["failure", "invalid"]), stress=self.near(1000), reason="A reason")
        cycles = self.random.choice([0, 30_000, 400_000, 2_000_000, 3_000_000, 10_000_231])
        outcome = self.random.choice(["failure", "failure", "failure", "runout", "runout", "suspended", "invalid"])
        return Entry(outcome=outcome, cycles=cycles, reason="A reason")

    def near(self, value):
        return round(value * self.random.uniform(0.7, 1.4))

    def start(self):
        self.lab.start(self.campaign)

    def depart(self):
        self.lab.start(self.campaign, stress=self.near(next_step(self.campaign).stress or 1), deviation_reason="Why")

    def log(self):
        if run := self.campaign.runs.filter(is_open=True).order_by("number").last():
            log_result(actor=self.lab.operator, run=run, entry=self.entry())

    def correct(self):
        if results := list(self.campaign.current_results()):
            correct_result(**self.manager, result=self.random.choice(results), entry=self.entry())

    def amend(self):
        name, value = self.random.choice([(n, v) for n, v in sorted(self.campaign.plan.items()) if n != "stop"])
        value = [*value[1:], self.near(value[0])] if isinstance(value, list) else self.near(value)
        change_plan(**self.manager, campaign=self.campaign, plan={**self.campaign.plan, name: value})

    def change_limit(self):
        change_plan(**self.manager, campaign=self.campaign, runout_cycles=self.random.choice([2_000_000, 20_000_000]))

    def rebuild_rig(self):
        values = {"capacity": self.near(self.rig.capacity), "resolution": self.rig.resolution * self.near(40)}
        change_rig(**self.manager, rig=self.rig, stations=self.random.choice([1, 4]), **values)

    def add_file(self):
        row = f"X{self.random.random()},{self.near(400)},{'' if is_static(self.campaign) else 250_000},failure"
        data = f"specimen,stress,cycles,outcome\n{row}".encode()
        import_results(actor=self.lab.manager, campaign=self.campaign, name="more.csv", data=data)

    def finish(self):
        finish_campaign(**self.manager, campaign=self.campaign)


ACTIONS = {
    **{Walk.start: 20, Walk.log: 24, Walk.correct: 6, Walk.depart: 2, Walk.amend: 6},
    **{Walk.change_limit: 2, Walk.rebuild_rig: 1, Walk.add_file: 1, Walk.finish: 0.3},
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_sequence_leaves_a_step_that_agrees_with_the_status_and_a_history_that_verifies(lab, kind):
    walk = Walk(lab, kind)
    campaign = walk.campaign
    for action in walk.random.choices(list(ACTIONS), list(ACTIONS.values()), k=40):
        with suppress(InputError, ValidationError, Conflict):
            action(walk)
        campaign.refresh_from_db()
        step = next_step(campaign)
        assert step.advice.complete == (campaign.status == "completed")
        assert bool(step.open_runs) or step.advice.status != "wait"
        assert not (step.advice.complete and step.open_runs)
    for read in (campaign_notes, plan_facts, plan_warnings, planned_levels):
        read(campaign)
    lab_at_a_glance()
    run_jobs()
    assert campaign.results.exists()
    assert campaign.evaluations.latest("version").status == "done"
    assert not verify_lab().findings
