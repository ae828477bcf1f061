import json

import pytest

from campaigns.cli import main
from campaigns.models import Study
from tests.support.lab import run_jobs

ROOT = "/api/v1/"
MATERIAL = {"expected_limit": 400, "expected_sd": 20}


def from_the_command_line(capsys, question, values):
    flags = [word for name, value in values.items() for word in (f"--{name.replace('_', '-')}", str(value))]
    assert main(["plan", question, *flags, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("question", "values", "rates"),
    [
        ("sample-size", {"variation": 0.1, "mean_error": 0.02, "beta": 0.2}, {}),
        ("precision", {"variation": 0.1, "specimens": 12}, {}),
        ("notches", {"notches": 3, "shape": 2}, {"frequency_hz": 80}),
    ],
)
def test_anyone_gets_the_answer_of_the_command_line(lab, capsys, question, values, rates):
    body = values | ({"rates": rates} if rates else {})
    answer = lab.api("auditor").post(f"{ROOT}planning/{question}/", body, format="json").json()
    assert answer.pop("headline")
    assert answer.pop("caveats")
    assert answer == from_the_command_line(capsys, question, values | rates)


def test_a_rehearsal_runs_as_a_study_and_its_plan_makes_a_campaign(lab, capsys):
    api, values = lab.api("manager"), {**MATERIAL, "campaigns": 100, "seed": 7}
    started = api.post(f"{ROOT}planning/rehearsals/", values, format="json")
    assert (started.status_code, started.json()["status"]) == (202, "pending")
    run_jobs()
    numbers = api.get(f"{ROOT}studies/{started.json()['id']}/").json()["numbers"]
    assert all(plan.pop("calendar")["days"] > 0 for plan in numbers["plans"])  # The command line has no lab.
    assert numbers == from_the_command_line(capsys, "rehearse", values)
    subject = {"material": lab.material.pk, "design": lab.design().pk, "rigs": [lab.rig().pk]}
    for plan in numbers["plans"]:
        made = api.post(f"{ROOT}campaigns/", {"code": plan["method"], **subject, **plan["campaign"]}, format="json")
        assert (made.status_code, made.json()["tests_planned"]) == (201, 15)


@pytest.mark.parametrize(
    ("user", "values", "status", "cause"),
    [
        ("operator", {}, 403, ""),
        ("manager", {"probability": 1}, 400, "probability"),
        ("manager", {"campaigns": 100_001}, 400, "limit"),
        ("manager", {"rates": {"frequency_hz": 0}}, 400, "frequency"),
    ],
)
def test_a_refused_rehearsal_stores_nothing(lab, user, values, status, cause):
    answer = lab.api(user).post(f"{ROOT}planning/rehearsals/", MATERIAL | values, format="json")
    assert answer.status_code == status
    assert cause in answer.content.decode()
    assert not Study.objects.exists()
