"""Campaigns outlive an upgrade. The expected values are what that release itself stored."""

import hashlib
import html
import json

import pytest

from analysis import __version__
from analysis.procedures import StaticSeries
from campaigns.evaluators.versions import VERSIONS
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.rules import CURRENT_RULES
from tests.support.installation import Installation
from tests.support.remote import PASSWORD
from tests.support.servers import wait_for
from tests.upgrades.make_fixture import FIXTURES, WITHOUT_SEALS


def reports_of(release):
    return json.loads((release / "every-kind.json").read_text(encoding="utf-8"))


RELEASE = FIXTURES / "1.0.0"
REPORTS = reports_of(RELEASE)
LATER = sorted(backup for backup in FIXTURES.glob("*/every-kind.zip") if backup.parent != RELEASE)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("every-kind")) as lab:
        lab.runout("restore", RELEASE / "every-kind.zip")
        lab.start()
        yield lab


@pytest.fixture(scope="module")
def manager(site):
    return signed_in_manager(site)


def signed_in_manager(site):
    remote = site.client("manager")
    remote.submit("/login/", username="manager", password=PASSWORD)
    remote.ids = {campaign["code"]: campaign["id"] for campaign in remote.get("campaigns/")["results"]}
    return remote


def replayed(manager, code):
    study = manager.post("replays/", campaign=manager.ids[code])["id"]
    wait_for(lambda: manager.get(f"studies/{study}/")["status"] in ("done", "failed"), "the replay")
    return manager.get(f"studies/{study}/")["numbers"]


def evaluation(manager, code):
    path = f"campaigns/{manager.ids[code]}/evaluation/"
    wait_for(lambda: manager.get(path)["status"] in ("done", "failed"), "the evaluation")
    return manager.get(path)


def page(manager, code, tab=""):
    return manager.request("GET", f"/campaigns/{manager.ids[code]}/{tab}").text


def assert_all_is_recomputed_or_counted_apart(manager, code, release):
    """Whichever versions were raised since, nothing differs and nothing is lost from the count."""
    shown, runs = evaluation(manager, code), manager.get(f"campaigns/{manager.ids[code]}/runs/")["count"]
    replay = replayed(manager, code)
    apart = replay["not_recomputed"]
    assert replay["differences"] == []
    assert (replay["advice"], apart["advice"]) in [(runs, {}), (0, {release: runs})]
    evaluations = replay["evaluations"] + apart["evaluations"].get(release, 0)
    if release in WITHOUT_SEALS:
        assert replay["sealed_late"] > 0
        assert evaluations - replay["sealed_late"] in ([0] if code.startswith("SIGNED") else [0, 1]), shown
    else:
        assert (replay["sealed_late"], evaluations > 0) == (0, True)
    return replay


@pytest.mark.parametrize("code", [*REPORTS, *(code.replace("SIGNED", "OPEN") for code in REPORTS)])
def test_what_the_first_release_calculated_is_intact_and_recomputed_where_its_method_stayed(manager, code):
    replay = assert_all_is_recomputed_or_counted_apart(manager, code, "1.0.0")
    assert bool(replay["advice"]) == (code.endswith("static") and StaticSeries.version == 1)
    assert bool(replay["not_recomputed"]["evaluations"]) != (code.endswith("static") and VERSIONS["static"] == 1)


@pytest.mark.parametrize("code", REPORTS)
def test_an_approved_campaign_shows_what_was_signed(manager, code):
    report = manager.download(f"campaigns/{manager.ids[code]}/report.pdf")
    assert hashlib.sha256(report).hexdigest() == REPORTS[code]
    shown = evaluation(manager, code)
    assert (shown["software_version"], shown["rules"]) == ("1.0.0", 1)
    assert shown["headline"] in page(manager, code).replace("&#x27;", "'")
    superseded = not (code.endswith("static") and VERSIONS["static"] == StaticSeries.version == 1)
    assert ("This is what was signed" in page(manager, code)) == superseded
    refusal = manager.request("POST", f"/api/v1/campaigns/{manager.ids[code]}/rules/", json={"reason": "Newer."})
    assert refusal.status_code == 409


@pytest.mark.parametrize("backup", LATER, ids=lambda backup: backup.parent.name)
def test_every_kind_of_a_later_release_verifies_and_comes_out_as_recorded(backup, tmp_path):
    with Installation(tmp_path) as lab:
        lab.runout("restore", backup)
        lab.runout("verify")
        lab.start()
        manager = signed_in_manager(lab)
        for code, digest in reports_of(backup.parent).items():
            assert hashlib.sha256(manager.download(f"campaigns/{manager.ids[code]}/report.pdf")).hexdigest() == digest
            kind = KINDS[code.removeprefix("SIGNED-")]
            for each in (code, code.replace("SIGNED", "OPEN")):
                apart = assert_all_is_recomputed_or_counted_apart(manager, each, backup.parent.name)["not_recomputed"]
                if backup.parent.name == "1.1.0":
                    assert bool(apart["advice"]) == (kind.procedure.version > 1 + (kind.name == "gear-standard"))
                    assert bool(apart["evaluations"]) == (VERSIONS[kind.evaluator] > 1)


def test_a_fault_of_the_old_rules_is_told_only_where_the_data_meets_it(manager):
    assert "ignores the run-outs" in page(manager, "SIGNED-gear-standard")
    assert "ignores the run-outs" in " ".join(evaluation(manager, "SIGNED-gear-standard")["known_faults"])
    assert evaluation(manager, "SIGNED-life")["known_faults"] == []
    assert "known faults" not in page(manager, "SIGNED-life")


def test_a_campaign_under_way_goes_on_under_todays_versions_and_its_manager_sees_both_answers(site, manager):
    code, operator = "OPEN-life", site.client("operator")
    after = evaluation(manager, code)
    assert (after["status"], after["rules"], after["known_faults"]) == ("done", CURRENT_RULES, [])
    shown = html.unescape(page(manager, code))
    assert "Before, by Runout 1.0.0: " in shown
    assert f"After, by Runout {__version__}: {after['headline']}" in shown
    assert "Moved to newer rules" in page(manager, code, "history/")

    run = operator.get(f"campaigns/{manager.ids[code]}/runs/")["results"][-1]
    operator.post(f"runs/{run['id']}/result/", outcome="failure", cycles=70_000)
    assert evaluation(manager, code)["results_used"] == after["results_used"] + 1
    assert replayed(manager, code)["differences"] == []


def test_a_finished_campaign_keeps_its_evaluation_until_a_manager_asks(site, manager):
    code = "SIGNED-gear-standard"
    pk, signed = manager.ids[code], evaluation(manager, code)
    assert manager.submit(f"/campaigns/{pk}/report/revise/", reason="It has a known fault.").status_code == 302
    assert evaluation(manager, code) == signed
    assert f"/campaigns/{pk}/rules/" in page(manager, code)
    refusal = site.client("operator").request("POST", f"/api/v1/campaigns/{pk}/rules/", json={"reason": "Newer."})
    assert refusal.status_code == 403

    assert manager.submit(f"/campaigns/{pk}/rules/", reason="The strength is absurd.").status_code == 302
    after = evaluation(manager, code)
    assert (after["status"], after["rules"], after["known_faults"]) == ("done", CURRENT_RULES, [])
    assert f"/campaigns/{pk}/rules/" not in page(manager, code)
    assert "The strength is absurd." in page(manager, code, "history/")
    assert replayed(manager, code)["differences"] == []


def test_a_run_that_was_open_at_the_upgrade_is_paused_resumed_and_inspected(site, manager):
    operator = site.client("operator")
    run = operator.get(f"runs/?is_open=true&campaign={manager.ids['OPEN-sn']}")["results"][0]
    assert run["specimen_code"] in manager.request("GET", f"/rigs/{run['rig']}/screen/").text
    operator.post(f"runs/{run['id']}/pause/", cycles=20_000)
    assert operator.post(f"runs/{run['id']}/resume/", counter_restarted=True)["setting"] == run["setting"]
    operator.post(f"runs/{run['id']}/inspect/", counter=10_000)
    result = operator.post(f"runs/{run['id']}/inspect/", counter=40_000, crack=True)["result"]
    assert (result["intact_cycles"], result["cycles"]) == (30_000, 60_000)
    assert evaluation(manager, "OPEN-sn")["status"] == "done"
    assert replayed(manager, "OPEN-sn")["differences"] == []


def test_a_draft_starts_under_todays_rules(manager):
    assert manager.post(f"campaigns/{manager.ids['DRAFT']}/start/")["rules"] == CURRENT_RULES


def test_the_lab_verifies_unless_an_old_campaigns_rules_are_changed_behind_its_history(site):
    assert "evaluations were sealed late" in site.runout("verify")
    change = "UPDATE campaigns_campaign SET rules = {} WHERE code = 'SIGNED-static'"
    site.sql(change.format(2))
    try:
        assert "rules is 2, but the history says 1" in site.runout("verify", code=1)
    finally:
        site.sql(change.format(1))


def test_an_unsigned_evaluation_of_an_earlier_release_cannot_be_altered_unseen(site):
    where = "WHERE version = 3 AND campaign_id = (SELECT id FROM campaigns_campaign WHERE code = 'OPEN-static')"
    site.sql(f"UPDATE campaigns_evaluation SET headline = 'X' || headline {where}")
    try:
        assert "OPEN-static, evaluation 3: It was changed directly" in site.runout("verify", code=1)
    finally:
        site.sql(f"UPDATE campaigns_evaluation SET headline = substr(headline, 2) {where}")
