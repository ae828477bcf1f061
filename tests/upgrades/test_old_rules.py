"""Campaigns of each release keep their rules. The expected values are what that release itself stored."""

import hashlib
import json

import pytest

from campaigns.workflow.rules import CURRENT_RULES
from tests.support.installation import Installation
from tests.support.remote import PASSWORD
from tests.support.servers import wait_for
from tests.upgrades.make_fixture import FIXTURES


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


@pytest.mark.parametrize("code", [*REPORTS, *(code.replace("SIGNED", "OPEN") for code in REPORTS)])
def test_every_piece_of_advice_and_every_evaluation_comes_out_as_recorded(manager, code):
    replay = replayed(manager, code)
    assert replay["differences"] == []
    assert min(replay["advice"], replay["evaluations"]) >= 3


@pytest.mark.parametrize("code", REPORTS)
def test_an_approved_campaign_shows_what_was_signed(manager, code):
    report = manager.download(f"campaigns/{manager.ids[code]}/report.pdf")
    assert hashlib.sha256(report).hexdigest() == REPORTS[code]
    shown = evaluation(manager, code)
    assert (shown["software_version"], shown["rules"]) == ("1.0.0", 1)
    assert shown["headline"] in page(manager, code).replace("&#x27;", "'")
    assert "This is what was signed" in page(manager, code)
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
            assert [replayed(manager, each)["differences"] for each in (code, code.replace("SIGNED", "OPEN"))] == [
                [],
                [],
            ]


def test_a_fault_of_the_old_rules_is_told_only_where_the_data_meets_it(manager):
    assert "stopped early" in page(manager, "OPEN-sn")
    assert "ignores the run-outs" in " ".join(evaluation(manager, "SIGNED-gear-standard")["known_faults"])
    assert evaluation(manager, "SIGNED-life")["known_faults"] == []
    assert "known faults" not in page(manager, "SIGNED-life")


def test_a_campaign_under_way_keeps_its_rules_until_a_manager_moves_it_on(site, manager):
    code, operator = "OPEN-life", site.client("operator")
    pk = manager.ids[code]
    run = operator.get(f"campaigns/{pk}/runs/")["results"][-1]
    operator.post(f"runs/{run['id']}/result/", outcome="failure", cycles=70_000)
    before = evaluation(manager, code)
    assert (before["status"], before["rules"], len(before["known_faults"])) == ("done", 1, 1)
    assert f"/campaigns/{pk}/rules/" in page(manager, code)
    assert operator.request("POST", f"/api/v1/campaigns/{pk}/rules/", json={"reason": "Newer."}).status_code == 403

    assert manager.submit(f"/campaigns/{pk}/rules/", reason="The bound is absurd.").status_code == 302
    after = evaluation(manager, code)
    assert (after["status"], after["rules"], after["known_faults"]) == ("done", CURRENT_RULES, [])
    assert f"/campaigns/{pk}/rules/" not in page(manager, code)
    assert "The bound is absurd." in page(manager, code, "history/")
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
    assert "know no life between two counts" in result["warnings"][0]
    assert evaluation(manager, "OPEN-sn")["status"] == "done"
    assert replayed(manager, "OPEN-sn")["differences"] == []


def test_a_draft_starts_under_todays_rules(manager):
    assert manager.post(f"campaigns/{manager.ids['DRAFT']}/start/")["rules"] == CURRENT_RULES


def test_the_lab_verifies_unless_an_old_campaigns_rules_are_changed_behind_its_history(site):
    site.runout("verify")
    change = "UPDATE campaigns_campaign SET rules = {} WHERE code = 'OPEN-static'"
    site.sql(change.format(2))
    try:
        assert "rules is 2, but the history says 1" in site.runout("verify", code=1)
    finally:
        site.sql(change.format(1))
