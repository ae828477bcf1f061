import json
import random
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from campaigns.base import clock
from campaigns.cli import main
from campaigns.models import Result, Run
from tests.support.lab import PLANS, run_jobs

V1 = "/api/v1"


def post(client, path, body=None, status=201):
    response = client.post(f"{V1}/{path}/", body or {})
    assert response.status_code == status, response.content
    return response.json()


def start_advised_run(client, campaign_id):
    step = client.get(f"{V1}/campaigns/{campaign_id}/next-step/").json()
    return post(client, f"campaigns/{campaign_id}/runs", {name: step[name] for name in ("specimen", "rig", "stress")})


def test_a_campaign_from_an_empty_lab_to_its_evaluation(lab):
    manager, operator = lab.api("manager"), lab.api("operator")
    material = post(manager, "materials", {"grade": "C45"})["id"]
    design = post(manager, "designs", {"name": "Flat", "kind": "smooth", "area": 50})["id"]
    post(manager, "specimens", {"material": material, "design": design, "codes": list("ABCDE")})
    rig = post(manager, "rigs", {"name": "R", "capacity": 50, "resolution": 0.01, "frequency_hz": 80})["id"]
    post(manager, "calibrations", {"rig": rig, "calibrated_on": "2020-01-01", "due_on": "2120-01-01"})
    plan = {"first": 300, "step": 10, "specimens": 4}
    body = {"code": "K-1", "kind": "staircase", "material": material, "design": design, "rigs": [rig], "plan": plan}
    post(manager, f"campaigns/{post(manager, 'campaigns', body)['id']}/start", status=200)

    [campaign] = operator.get(f"{V1}/campaigns/?code=K-1").json()["results"]
    for outcome, cycles in [("failure", 800_000), ("runout", campaign["runout_cycles"])] * 2:
        run = start_advised_run(operator, campaign["id"])
        post(operator, f"runs/{run['id']}/result", {"outcome": outcome, "cycles": cycles})
    here = f"{V1}/campaigns/{campaign['id']}"
    assert operator.get(f"{here}/next-step/").json()["status"] == "complete"
    assert [run["stress"] for run in operator.get(f"{here}/runs/").json()["results"]] == [300, 290, 300, 290]

    assert operator.get(f"{here}/evaluation/").json()["status"] == "pending"
    run_jobs()
    evaluation = operator.get(f"{here}/evaluation/").json()
    assert (evaluation["status"], evaluation["results_used"]) == ("done", 4)
    assert evaluation["numbers"]["dixon_mood"]["mean"] == 295  # By hand: failures at 300 alone, less half a step.


def test_conflicts_and_repeats_have_their_status_codes(lab):
    campaign, operator = lab.campaign(), lab.api("operator")
    step = operator.get(f"{V1}/campaigns/{campaign.pk}/next-step/").json()
    body, runs = {name: step[name] for name in ("specimen", "rig", "stress")}, f"campaigns/{campaign.pk}/runs"
    assert post(operator, runs, {**body, "stress": 320}, 409)["next_step"]["stress"] == 300
    result = f"runs/{post(operator, runs, body)['id']}/result"
    assert post(operator, runs, body, 409)["next_step"]["status"] == "wait"
    first = post(operator, result, {"outcome": "failure", "cycles": 900_000})
    assert "can have run" in first["warnings"][0]
    assert post(operator, result, {"outcome": "failure", "cycles": 900_000}, 200) == first
    post(operator, result, {"outcome": "failure", "cycles": 900_001}, 409)
    post(operator, runs, body, 409)
    assert (Run.objects.count(), Result.objects.count()) == (1, 1)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"outcome": "failure", "cycles": -5}, "cycles"),
        ({"outcome": "failure", "cycles": 10**30}, "cycles"),
        ({"outcome": "failure", "cycles": "many"}, "cycles"),
        ({"outcome": "failure"}, "cycles"),
        ({"outcome": "snapped", "cycles": 5}, "outcome"),
        ({"outcome": "failure", "cycles": 5, "measured_stress": "NaN"}, "measured_stress"),
        ({"outcome": "failure", "cycles": 5, "stress": 280}, "stress"),
        ({"outcome": "failure", "cycles": 5, "note": "a\x00b"}, "note"),
    ],
)
def test_bad_input_names_its_field(lab, body, field):
    refusal = post(lab.api("operator"), f"runs/{lab.start(lab.campaign()).pk}/result", body, 400)
    assert list(refusal["fields"]) == [field]
    assert not Result.objects.exists()


def test_an_evaluation_from_before_the_last_result_is_marked_outdated(lab):
    campaign = lab.staircase("XO")
    run_jobs()
    lab.test(campaign)
    evaluation = lab.api("auditor").get(f"{V1}/campaigns/{campaign.pk}/evaluation/").json()
    assert (evaluation["status"], evaluation["outdated"], evaluation["results_used"]) == ("pending", True, 2)


def test_changes_corrections_and_files_go_through_the_services(lab):
    campaign, manager = lab.staircase("X"), lab.api("manager")
    path, plan = f"{V1}/campaigns/{campaign.pk}/", {**PLANS["staircase"], "specimens": 20}
    assert list(manager.patch(path, {"plan": plan}).json()["fields"]) == ["reason"]
    assert manager.patch(path, {"plan": plan, "reason": "More"}).json()["tests_planned"] == 20
    rig = f"{V1}/rigs/{campaign.rigs.get().pk}/"
    assert manager.patch(rig, {"frequency_hz": 90, "reason": "Retuned"}).json()["frequency_hz"] == 90

    old = campaign.results.get()
    new = post(manager, f"results/{old.pk}/correction", {"outcome": "runout", "correction_reason": "Wrong key"})
    assert [r["id"] for r in manager.get(f"{V1}/results/?current=true").json()["results"]] == [new["id"]]

    upload = {"file": SimpleUploadedFile("log.txt", b"cycles")}
    file = manager.post(f"{V1}/runs/{old.run_id}/attachments/", upload, format="multipart").json()
    assert b"".join(manager.get(f"{V1}/attachments/{file['id']}/file/").streaming_content) == b"cycles"


def test_results_since_a_calibration(lab):
    with clock.fixed_at(clock.now() - timedelta(days=10)):
        campaign = lab.staircase("XO")
    rig, manager = campaign.rigs.get().pk, lab.api("manager")
    dates = {"calibrated_on": str(clock.today() - timedelta(days=2)), "due_on": "2120-01-01"}
    calibration = post(manager, "calibrations", {"rig": rig, **dates})["id"]
    latest = lab.test(campaign)
    lab.staircase("X")
    assert [r["id"] for r in manager.get(f"{V1}/results/?since={calibration}").json()["results"]] == [latest.pk]


def test_sixty_pairs_with_an_excluded_one_give_the_strengths_of_the_command_line(lab, tmp_path, capsys):
    campaign, operator, chance = lab.campaign("gear-full", stock=61), lab.api("operator"), random.Random(4)
    checklist = {"rig": campaign.rigs.get().pk, "items": ["safety", "inspection", "oil"]}
    post(operator, f"campaigns/{campaign.pk}/preparation", checklist, 200)
    lines = ["specimen,stress,cycles,outcome"]
    for number in range(61):
        run = start_advised_run(operator, campaign.pk)
        life = round(3e6 * (run["stress"] / 690) ** -9 * 10 ** chance.gauss(0, 0.2))
        entry = {"outcome": "failure", "cycles": life} if life < 3e6 else {"outcome": "runout", "cycles": 3_000_000}
        result = post(operator, f"runs/{run['id']}/result", {**entry, "pitting_percent": 3 if number == 40 else 0})
        assert (result["outcome"] == "invalid") == (number == 40)
        if number != 40:
            lines.append(f"{number},{run['stress']},{entry['cycles']},{entry['outcome']}")
    assert [float(line.split(",")[1]) for line in lines[1:]] == (
        [550] * 15 + [700] * 12 + [850] * 6 + [1000] * 12 + [1150] * 15
    )
    assert operator.get(f"{V1}/campaigns/{campaign.pk}/").json()["status"] == "completed"

    run_jobs()
    numbers = operator.get(f"{V1}/campaigns/{campaign.pk}/evaluation/").json()["numbers"]
    (tmp_path / "pairs.csv").write_text("\n".join(lines))
    assert main(["analyse", "gear", str(tmp_path / "pairs.csv"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    for way in ("analytical", "graphical"):
        for probability in ("50", "1"):
            strength = printed[way][f"strength_{probability}"]
            assert numbers[way][f"strength_{probability}"] == pytest.approx(strength, rel=1e-12)
            assert numbers[way][f"sigma_flim_{probability}"] == pytest.approx(strength / 2, rel=1e-12)


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer runout_guess"}, {"Authorization": "Bearer"}])
def test_without_a_valid_token_nothing_is_read(lab, headers):
    assert APIClient(headers=headers).get(f"{V1}/campaigns/").status_code == 401


def test_the_notes_of_an_evaluation_still_tell_departures(lab):
    campaign = lab.campaign(stock=2)
    lab.log(lab.start(campaign, stress=333, deviation_reason="The customer asked for it."))
    notes = lab.api("auditor").get(f"/api/v1/campaigns/{campaign.pk}/evaluation/").json()["notes"]
    assert "The operator departed from the advised level in test 1." in notes
