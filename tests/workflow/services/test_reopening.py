"""A stopped test is taken up again, and whoever has a test corrects its counts."""

import pytest
from django.core.exceptions import PermissionDenied

from campaigns.base.errors import Conflict
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.reports.course import course_remarks
from campaigns.evidence.reports.tested import load_tested
from campaigns.models import Result
from campaigns.workflow.findings.entries import entry_findings
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.reopening import reopen_run
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from campaigns.workflow.services.retests import retest_run
from campaigns.workflow.services.run_corrections import cancel_run, correct_run_event
from campaigns.workflow.services.run_events import pause_run, resume_run
from tests.support.lab import PLANS, run_jobs


def reopen(lab, run):
    return reopen_run(actor=lab.operator, run=run, reason="Only for the night")


def assert_history_holds(campaign):
    run_jobs()
    replay_campaign(campaign.pk, replay := Replay())
    assert (verify_lab().findings, replay.differences) == ([], [])
    assert replay.advice


def test_a_reopened_test_counts_once_and_its_stop_stays_on_record(lab):
    campaign = lab.staircase("X", stock=3)
    stop = lab.test(campaign, "suspended", 3_200_000)
    stored = Result.objects.values().get(pk=stop.pk)
    run = reopen(lab, stop.run)
    assert reopen(lab, run) == run
    assert (run.is_open, run.paused, run.station, run.events.get().cycles) == (True, True, 1, 3_200_000)
    assert (run.current_result(), len(campaign.observations())) == (None, 1)
    assert run.pk not in load_tested(campaign).current
    assert_history_holds(campaign)

    resume_run(actor=lab.operator, run=run)
    result = lab.log(run, "runout")
    lab.start(campaign)
    assert (result.supersedes, Result.objects.values().get(pk=stop.pk)) == (stop, stored)
    assert [each.outcome for each in campaign.observations()] == ["failure", "runout"]
    [finding] = [each for each in entry_findings(campaign) if "Runout warned" not in each.text]  # Of the speed.
    assert ("stop was taken back" in finding.text, "Only for the night" in finding.text) == (True, True)
    assert any("was reopened" in text for _, text in course_remarks(load_tested(campaign))[2])
    assert_history_holds(campaign)


def test_the_stop_of_a_reopened_test_cannot_come_to_count_again(lab):
    stop = lab.test(lab.campaign(stock=1), "suspended")
    run = reopen(lab, stop.run)
    with pytest.raises(Conflict, match="was reopened"):
        correct_result(actor=lab.manager, result=stop, entry=Entry(outcome="failure", cycles=600_000), reason="x")
    correct_run_event(actor=lab.operator, event=run.events.get(), cycles=0, reason="x")
    with pytest.raises(Conflict, match="has a result"):
        cancel_run(actor=lab.manager, run=run, reason="x")


def test_only_an_untouched_stop_is_reopened_and_one_test_at_a_time(lab):
    campaign = lab.campaign(stock=4)
    first = lab.test(campaign, "runout")
    lab.log(retest_run(actor=lab.operator, run=first.run, stress=400))
    correct_result(actor=lab.manager, result=first, entry=Entry(outcome="suspended", cycles=900_000), reason="x")
    stopped = lab.test(campaign, "suspended").run
    later = lab.start(campaign)
    for run, why in ((first.run, "in another test since"), (stopped, "one test at a time")):
        with pytest.raises(Conflict, match=why):
            reopen(lab, run)
    lab.log(later)
    with pytest.raises(Conflict, match="stopped early"):
        reopen(lab, later)
    assert reopen(lab, stopped).station is None  # Another specimen has been on the rig since.
    assert_history_holds(campaign)


@pytest.mark.parametrize("kind", ["staircase", "life"])
def test_a_completed_campaign_waits_for_a_test_that_is_reopened(lab, kind):
    campaign = lab.campaign(kind, plan=PLANS[kind] | {"specimens": 4}, stock=6)
    stop = lab.test(campaign, "suspended")
    while campaign.is_running:
        lab.test(campaign, "failure" if kind == "life" or campaign.runs.count() % 2 else "runout")
    run = reopen(lab, stop.run)
    campaign.refresh_from_db()
    assert (campaign.status, next_step(campaign).advice.status) == ("running", "wait")
    lab.log(run, cycles=600_000)
    campaign.refresh_from_db()
    assert campaign.status == "completed"
    assert_history_holds(campaign)


def test_the_api_reopens_with_a_reason(lab):
    stop, api = lab.test(lab.campaign(stock=1), "suspended"), lab.api("operator")
    address = f"/api/v1/runs/{stop.run_id}/reopen/"
    assert api.post(address, {}, format="json").status_code == 400
    run = api.post(address, {"reason": "Only for the night"}, format="json").json()
    assert (run["is_open"], run["paused"], run["result"]) == (True, True, None)
    listed = [api.get("/api/v1/results/", {"current": wanted}).json()["results"] for wanted in ("true", "false")]
    assert list(map(len, listed)) == [0, 1]
    assert lab.api("auditor").get("/api/v1/review/").text.count("Only for the night") == 1


def test_any_operator_corrects_a_count_but_only_while_the_test_is_open(lab):
    colleague, run = lab.person("night", "operator"), lab.start(lab.campaign(stock=1))
    pause_run(actor=colleague, run=run, cycles=3_200_000)
    resume_run(actor=colleague, run=run)
    correct_run_event(actor=lab.operator, event=run.events.first(), cycles=320_000, reason="One zero too many")
    lab.log(run, cycles=900_000)
    with pytest.raises(PermissionDenied):
        correct_run_event(actor=lab.operator, event=run.events.first(), cycles=32_000, reason="Again")
    assert any("One zero too many" in finding.text for finding in entry_findings(run.campaign))
    assert_history_holds(run.campaign)
