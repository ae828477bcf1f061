"""Seeded walks through all that people do to a running campaign: each step is done or refused in words."""

import random
from contextlib import suppress
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from analysis import InputError
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.reports.gathering import gather
from campaigns.workflow.kinds import KINDS, is_pitting, is_static
from campaigns.workflow.queries.dashboard import lab_at_a_glance
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.offers import running_levels
from campaigns.workflow.queries.plans import plan_facts, plan_warnings, planned_levels
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.riglogs.confirming import inspect_flanks, log_crack
from campaigns.workflow.services.campaigns import change_plan, finish_campaign
from campaigns.workflow.services.imports import import_results
from campaigns.workflow.services.measuring import measure_specimen
from campaigns.workflow.services.reopening import reopen_run
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result, log_result
from campaigns.workflow.services.retests import retest_run
from campaigns.workflow.services.rigs import change_rig
from campaigns.workflow.services.run_corrections import cancel_run, correct_run, correct_run_event
from campaigns.workflow.services.run_events import inspect_run, pause_run, resume_run
from tests.support.lab import run_jobs, usual_flanks

SHORT_PLANS = {
    "gassner": {"spectrum": "Four blocks", "levels": [450, 600], "counts": [2, 2]},
    "staircase": {"first": 300, "step": 10, "specimens": 6},
    "adaptive": {"expected_limit": 300, "expected_sd": 15, "specimens": 6},
    "step": {"first": 280, "step": 20, "specimens": 4},
    "whole-curve": {"expected_limit": 300, "specimens": 4},
    "pearls": {"highest": 450, "lowest": 330, "specimens": 6},
    "weld": {"highest": 250, "lowest": 120, "specimens": 6},
    "sn": {"levels": [320, 400], "counts": [3, 3]},
    "combined": {"levels": [380, 450], "counts": [2, 1], "first": 300, "step": 10, "staircase_specimens": 4},
    "life": {"stress": 400, "specimens": 4, "stop": "failures", "stop_failures": 2},
    "gear-standard": {"tensile_strength": 1600, "specimens": 7},
    "gear-full": {"levels": [550, 700, 850, 1000, 1150], "counts": [2, 1, 1, 1, 1]},
    "pitting": {"levels": [1725, 1875], "counts": [2, 1], "first": 1500, "step": 50, "staircase_specimens": 4},
    "static": {"specimens": 4},
}


class Walk:
    def __init__(self, lab, kind):
        self.lab, self.random = lab, random.Random(f"{kind} 1")
        self.rig = lab.rig(gear=KINDS[kind].gear, stations=4)
        self.rigs = [self.rig, *([] if KINDS[kind].one_rig else [lab.rig(gear=KINDS[kind].gear)])]
        self.campaign = lab.campaign(kind, plan=SHORT_PLANS[kind], rigs=self.rigs, stock=40)
        self.manager = {"actor": lab.manager, "reason": "A reason"}

    def entry(self):
        if is_static(self.campaign):
            return Entry(outcome=self.random.choice(["failure", "invalid"]), stress=self.near(1000), reason="A reason")
        cycles = self.random.choice([0, 30_000, 400_000, 2_000_000, 3_000_000, 10_000_231])
        outcome = self.random.choice(["failure", "failure", "failure", "runout", "runout", "suspended", "invalid"])
        origin = self.random.choice(["", "Surface", "Interior"]) if outcome == "failure" else ""
        return Entry(
            outcome=outcome, cycles=cycles, reason="A reason", origin=origin, **usual_flanks(self.campaign, outcome)
        )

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

    def on_a_run(self, service, *, actor="operator", **values):
        """Mostly on an open one, but on any other too, which must be refused in words."""
        runs = list(self.campaign.runs.order_by("number"))
        runs = runs if self.random.random() < 0.3 else [run for run in runs if run.is_open] or runs
        if runs:
            service(actor=getattr(self.lab, actor), run=self.random.choice(runs), **values)

    def count(self):
        return self.random.choice([0, 10_000, 20_000, 25_000])

    def pause(self):
        self.on_a_run(pause_run, cycles=self.count(), taken_off=self.random.random() < 0.5)

    def resume(self):
        self.on_a_run(resume_run, rig=self.random.choice(self.rigs), counter_restarted=self.random.random() < 0.5)

    def inspect(self):
        if is_pitting(self.campaign):
            found = usual_flanks(self.campaign, self.random.choice(["runout", "runout", "failure"]))
            self.on_a_run(inspect_flanks, cycles=self.count(), tooth_broke=self.random.random() < 0.2, **found)
            return
        self.on_a_run(self.random.choice([inspect_run, inspect_run, log_crack]), cycles=self.count())

    def cancel(self):
        self.on_a_run(cancel_run, reason="A reason")

    def correct_start(self):
        specimen = self.random.choice(self.campaign.design.specimens.order_by("pk")[:8])
        values = {"specimen": specimen, "rig": self.random.choice(self.rigs), "started_at": clock.now() - timedelta(1)}
        values = {name: value for name, value in values.items() if self.random.random() < 0.6}
        self.on_a_run(correct_run, actor="manager", reason="A reason", swap=True, **values)

    def correct_count(self):
        if events := list(self.campaign.run_events.all()):
            correct_run_event(**self.manager, event=self.random.choice(events), cycles=self.count())

    def retest(self):
        if runouts := list(self.campaign.current_results().filter(outcome="runout")):
            result = self.random.choice(runouts)
            retest_run(actor=self.lab.operator, run=result.run, stress=1.1 * result.stress)

    def reopen(self):
        if stops := list(self.campaign.current_results().filter(outcome="suspended")):
            reopen_run(**self.manager, run=self.random.choice(stops).run)

    def measure(self):
        specimen = self.random.choice(self.campaign.design.specimens.order_by("pk")[:8])
        measure_specimen(**self.manager, specimen=specimen, width=10, thickness=self.random.choice([9.8, 10, 10.05]))

    def choose_mode(self):
        change_plan(**self.manager, campaign=self.campaign, failure_mode=self.random.choice(["", "origin: Surface"]))

    def amend(self):
        name, value = self.random.choice(
            [(n, v) for n, v in sorted(self.campaign.plan.items()) if n not in ("stop", "spectrum")]
        )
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
    **{Walk.pause: 6, Walk.resume: 6, Walk.inspect: 5, Walk.cancel: 3, Walk.correct_start: 5, Walk.correct_count: 2},
    **{Walk.retest: 4, Walk.reopen: 6, Walk.measure: 4, Walk.choose_mode: 1},
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_sequence_leaves_a_step_that_agrees_with_the_status_and_a_history_that_verifies(lab, kind):
    walk = Walk(lab, kind)
    campaign = walk.campaign
    for action in walk.random.choices(list(ACTIONS), list(ACTIONS.values()), k=65):
        with suppress(InputError, ValidationError, Conflict):
            action(walk)
        campaign.refresh_from_db()
        step = next_step(campaign)
        assert step.advice.complete == (campaign.status == "completed")
        assert bool(step.open_runs) or step.advice.status != "wait"
        assert not (step.advice.complete and running_levels(step.open_runs))
    for read in (campaign_notes, plan_facts, plan_warnings, planned_levels):
        read(campaign)
    lab_at_a_glance()
    run_jobs()
    assert campaign.results.exists()
    assert campaign.evaluations.latest("version").status == "done"
    assert not verify_lab().findings
    replay_campaign(campaign.pk, replay := Replay())
    assert replay.differences == []
    gather(campaign, campaign.evaluations.latest("version"))
