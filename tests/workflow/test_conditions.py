"""Temperature, medium and frequency, as planned and as they were."""

import pytest

from campaigns.evidence.audit.verification import verify_lab
from campaigns.workflow.projects.planning import copy_campaign
from campaigns.workflow.queries.plans import condition_facts
from tests.support.lab import PLANS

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
