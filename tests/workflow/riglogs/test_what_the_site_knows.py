"""A wrong load, a loaded specimen and a corrected outcome reach advice, stock and findings.

The lab's bars have 100 mm², so its staircase begins at ±30 kN, 300 MPa, and moves by 10 MPa.
"""

from datetime import timedelta

import pytest

from campaigns.base import clock
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Campaign, IncomingLog, Result
from campaigns.workflow.queries.off_advice import off_advice_now
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.riglogs.missed_load import real_level
from campaigns.workflow.riglogs.proposals import propose
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from campaigns.workflow.services.run_events import pause_run, resume_run
from tests.support.findings import listed
from tests.support.lab import run_jobs
from tests.support.rig_logs import TRENDS, drop, trends


@pytest.fixture(autouse=True)
def _verifies_and_replays(lab):
    yield
    run_jobs()
    replay = Replay()
    for pk in Campaign.objects.values_list("pk", flat=True):
        replay_campaign(pk, replay)
    assert verify_lab().intact
    assert (replay.differences, replay.advice > 0) == ([], True)


@pytest.fixture
def run(lab):
    return lab.start(lab.campaign(stock=3))


def text(page):
    return " ".join(page.content.decode().split())


def answer(client, address, values, **button):
    """Send a form, and then press a button of its question. Gives the question's page."""
    asked = client.post(address, values)
    assert not Result.objects.exists()
    assert client.post(address, {**values, "confirm": asked.context["confirm"], **button}).status_code == 302
    return text(asked)


def found(run, words):
    return [grave for grave, line in listed(run.campaign) if words in line]


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize(
    ("button", "counted", "advised", "finding", "grave"),
    [
        ({"set_aside": ""}, ("invalid", 300), 300, "did not hold the load that was set", False),
        ({"real_level": "200.0"}, ("failure", 200), 190, "The level that was held counts", False),
        ({}, ("failure", 300), 290, "missed its setting in test 1, by up to 33 %", True),
    ],
)
def test_a_missed_load_counts_as_the_operator_says(
    lab, run, signed_in, typed, button, counted, advised, finding, grave
):
    incoming = drop(lab, run, trends(5000, 20, -20))
    address = (run if typed else incoming).get_absolute_url()
    asked = answer(signed_in("operator"), address, {"outcome": "failure", "cycles": 5000}, **button)
    assert "Set the test aside" in asked
    assert 'name="real_level" value="200.0"' in asked
    [seen] = run.campaign.evaluated_observations()
    assert (seen.outcome, seen.stress) == counted
    assert next_step(run.campaign).stress == advised
    assert found(run, finding) == [grave]
    assert ("still counts at 300" in text(signed_in("auditor").get(run.get_absolute_url()))) == grave


def test_a_program_counts_it_at_the_real_level_and_at_no_other(lab, run):
    api, address = lab.api("operator"), f"/api/v1/rig-logs/{drop(lab, run, trends(5000, 20, -20)).pk}/"
    proposal = api.get(address).json()["proposal"]
    assert api.post(f"{address}result/", {**proposal["values"], "stress": 250}).status_code == 400
    entry = {**proposal["values"], "stress": proposal["real_level"]}
    saved = [api.post(f"{address}result/", entry) for _ in range(2)]
    assert [(one.status_code, one.json()["stress"]) for one in saved] == [(201, 200), (200, 200)]
    back = Entry(outcome="failure", cycles=5000, stress=300)
    correct_result(actor=lab.manager, result=run.current_result(), entry=back, reason="As planned.")
    assert found(run, "missed its setting") == [True]


def test_a_load_that_changed_or_had_another_mean_has_no_real_level(lab, run):
    sagging = trends(6000, broken=False) + trends(10_000, 24, -24, first=6001).removeprefix(TRENDS.encode())
    for content in (trends(5000, 30, -10), sagging):
        proposal = propose(incoming := drop(lab, run, content))
        assert (proposal.missed, real_level(incoming, proposal)) == (True, None)


def test_a_second_drop_replaces_a_wrong_file_and_contradicts_a_typed_runout(lab, run):
    drop(lab, run, trends(5000, 20, -20)), drop(lab, run, trends(6000))
    saved = lab.api("operator").post(f"/api/v1/runs/{run.pk}/result/", {"outcome": "runout"}).json()
    assert "entered as unbroken" in " ".join(saved["warnings"])
    assert found(run, "missed its setting") == []


def test_the_watchers_miss_outlasts_a_pause(lab, run):
    IncomingLog.objects.filter(pk=drop(lab, run, trends(5000, 20, -20, broken=False)).pk).update(watched=True)
    pause_run(actor=lab.operator, run=run, cycles=5000)
    lab.api("operator").post(f"/api/v1/runs/{run.pk}/result/", {"outcome": "failure", "cycles": 5000})
    assert found(run, "missed its setting") == [True]


def test_a_logs_result_takes_the_counter(lab, run):
    pause_run(actor=lab.operator, run=run, cycles=2000)
    resume_run(actor=lab.operator, run=run, counter_restarted=True)
    api, address = lab.api("operator"), f"/api/v1/rig-logs/{drop(lab, run, trends(5000)).pk}/result/"
    assert api.post(address, {"outcome": "failure", "counter": 5000, "cycles": 7000}).status_code == 400
    assert api.post(address, {"outcome": "failure", "counter": 5000}).json()["cycles"] == 7000


@pytest.mark.parametrize(
    ("log", "hours", "sign", "finding", "grave"),
    [
        (trends(5000), 0, "may be broken", "against the rig's log", True),
        (trends(5000, broken=False), 0, "ran 5", "against the rig's log", True),
        (None, 72, "on the rig for 3 d", "taken back without a result, after up to 3 d", False),
    ],
    ids=["broken", "cycled", "long"],
)
def test_a_loaded_start_is_taken_back_only_after_a_question(lab, signed_in, log, hours, sign, finding, grave):
    run = lab.start(lab.campaign(stock=2), started_at=clock.now() - timedelta(hours=hours))
    if log:
        drop(lab, run, log)
    client = signed_in("operator")
    asked = answer(client, f"{run.get_absolute_url()}cancel/", {"reason": "Wrong bar."})
    assert sign in asked
    assert "It was loaded: log how it ended" in asked
    assert found(run, finding) == [grave]
    assert sign in text(client.get(run.specimen.get_absolute_url()))
    assert lab.test(run.campaign).run.specimen != run.specimen
    assert "may not be fresh" in next_step(run.campaign).cautions[-1]  # It is the last in stock.
    assert lab.test(run.campaign).run.specimen == run.specimen
    assert found(run, "came back from a start") == [False]


@pytest.mark.parametrize(
    ("route", "values"), [("cancel", {}), ("result", {"outcome": "invalid", "cycles": 0})], ids=["cancel", "invalid"]
)
def test_a_program_that_gives_a_loaded_specimen_back_is_warned(lab, run, route, values):
    api = lab.api("operator")
    drop(lab, run, trends(5000))
    done = api.post(f"/api/v1/runs/{run.pk}/{route}/", {"reason": "Wrong bar.", **values}).json()
    assert "may be broken" in " ".join(done["warnings"])
    stock = api.get("/api/v1/specimens/").json()["results"]
    assert [one["id"] for one in stock if one["warnings"]] == [run.specimen_id]
    assert found(run, "against the rig's log") == [True]
    assert next_step(run.campaign).specimen != run.specimen


def test_a_slip_is_taken_back_without_a_question(run, signed_in):
    assert signed_in("operator").post(f"{run.get_absolute_url()}cancel/", {"reason": "A slip."}).status_code == 302
    step = next_step(run.campaign)
    assert (step.specimen, step.setup_warnings) == (run.specimen, run.warnings)


def test_a_corrected_outcome_names_the_running_test(lab, signed_in):
    campaign = lab.staircase("X", stock=3)
    run, api = lab.start(campaign), lab.api("manager")
    told = f"{run} at 290 MPa is now off advice: with the correction of test 1, the advice would have been 310 MPa."

    def corrected(**entry):
        address = f"/api/v1/results/{campaign.current_results().get().pk}/correction/"
        return " ".join(api.post(address, {"correction_reason": "Looked again.", **entry}).json()["warnings"])

    assert told in corrected(outcome="runout")
    assert told in api.get(f"/api/v1/runs/{run.pk}/").json()["warnings"][-1]
    for address in (f"/rigs/{run.rig_id}/screen/", run.get_absolute_url()):
        assert told in text(signed_in("operator").get(address))
    assert "off advice" not in corrected(outcome="failure", cycles=410_000)
    client, address = signed_in("manager"), f"/results/{campaign.current_results().get().pk}/correct/"
    values = {"outcome": "runout", "correction_reason": "It was whole."}
    values["confirm"] = client.post(address, values).context["confirm"]
    assert told in text(client.post(address, values, follow=True))


@pytest.mark.parametrize("kind", ["staircase", "sn"])
def test_a_correction_that_leaves_the_running_test_needed_names_none(lab, kind):
    campaign = lab.campaign(kind, stock=4)
    first, _, _ = lab.test(campaign), lab.test(campaign), lab.start(campaign)
    correct_result(actor=lab.manager, result=first, entry=Entry(outcome="invalid", reason="Bent."), reason="Seen.")
    assert off_advice_now(campaign) == []


def test_a_stop_after_a_missed_load_can_still_become_a_pause(lab, run, signed_in):
    drop(lab, run, trends(5000, 20, -20, broken=False))
    asked = text(signed_in("operator").post(run.get_absolute_url(), {"outcome": "suspended", "cycles": 5000}))
    assert "/pause/" in asked.partition("Set the test aside")[0].rpartition('class="actions main"')[2]
