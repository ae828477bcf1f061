"""Temperature, medium and frequency, as planned and as they were."""

from datetime import datetime, timedelta

import pytest
from django.urls import reverse

from campaigns.evidence.audit.verification import verify_lab
from campaigns.workflow.projects.planning import copy_campaign
from campaigns.workflow.queries.plans import condition_facts
from campaigns.workflow.queries.rigs import runout_expected_at
from tests.support.lab import PLANS
from tests.support.week import forecast_now

COLD = {"temperature_c": -40, "medium": "Nitrogen", "frequency_hz": 12.5}


def facts(campaign):
    campaign.refresh_from_db()
    return {fact.label: fact.value.replace("\N{NO-BREAK SPACE}", " ") for fact in condition_facts(campaign)}


def test_they_are_planned_through_the_api(lab):
    subject = {"material": lab.material.pk, "design": lab.design().pk, "rigs": [lab.rig().pk]}
    body = {"code": "COLD", "kind": "staircase", "plan": PLANS["staircase"], **subject, **COLD}
    answer = lab.api("manager").post("/api/v1/campaigns/", body, format="json")
    assert answer.status_code == 201
    assert COLD.items() <= answer.json().items()


def test_an_amendment_is_in_the_history_and_a_copy_keeps_them(lab):
    campaign = lab.campaign(**COLD)
    body = {"temperature_c": 0, "reason": "The customer's wish"}
    assert lab.api("manager").patch(f"/api/v1/campaigns/{campaign.pk}/", body, format="json").status_code == 200
    change = campaign.events.get(action="campaign.amended").changes[0]
    assert (change["old"], change["new"]) == ({"temperature_c": -40}, {"temperature_c": 0})
    expected = {"Temperature": "0 °C", "Medium": "Nitrogen", "Frequency": "12.5 Hz"}
    assert expected.items() <= facts(campaign).items()
    assert expected.items() <= facts(copy_campaign(actor=lab.manager, campaign=campaign, code="COPY")).items()
    assert verify_lab().findings == []


@pytest.mark.parametrize(("name", "value"), [("temperature_c", -300), ("frequency_hz", 0), ("medium", "x" * 101)])
def test_an_impossible_value_is_refused_by_name(lab, name, value):
    campaign = lab.campaign(start=False)
    answer = lab.api("manager").patch(f"/api/v1/campaigns/{campaign.pk}/", {name: value}, format="json")
    assert answer.status_code == 400
    assert name in answer.text


def test_what_the_tests_recorded_stands_beside_the_plan(lab, signed_in):
    campaign = lab.campaign(temperature_c=150, medium="Air")
    typed = {"outcome": "failure", "cycles": "1000", "temperature_c": "148,5", "medium": "Air", "frequency_hz": "80"}
    assert signed_in("operator").post(reverse("run", args=[lab.start(campaign).pk]), typed).status_code == 302
    body = {"outcome": "runout", "temperature_c": 153}
    answer = lab.api("operator").post(f"/api/v1/runs/{lab.start(campaign).pk}/result/", body, format="json")
    assert answer.json()["temperature_c"] == 153
    lab.test(campaign, "invalid", 100, temperature_c=20, reason="The furnace was off.")
    expected = {
        "Temperature": "150 °C planned; 148.5 to 153 °C recorded",
        "Medium": "Air",
        "Frequency": "80 Hz in 1 test",
    }
    assert expected.items() <= facts(campaign).items()


def test_times_go_by_the_campaigns_frequency_and_not_the_rigs(lab):
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 3}, frequency_hz=5, runout_cycles=36_000)
    run = lab.start(campaign)
    assert runout_expected_at(run) - run.started_at == timedelta(hours=2)
    assert "At 5 Hz" in lab.log(run, cycles=30_000).warnings[0]
    slow, usual = (lab.campaign(frequency_hz=hertz, runout_cycles=10**6) for hertz in (5, None))
    ends = {row["campaign"]: datetime.fromisoformat(row["likely_end"]) for row in forecast_now().numbers["campaigns"]}
    # About half of 15 tests run out, which takes 2.3 days each at 5 Hz, and 3 hours at the rig's 100 Hz.
    assert ends[slow.pk] - ends[usual.pk] > timedelta(days=10)
