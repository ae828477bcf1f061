"""Borrowing from the lab's finished campaigns, from the offer to the answer."""

import pytest
from django.urls import reverse

from analysis import InputError
from campaigns.base import clock
from campaigns.demo.bench import Bench, Truth
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.reports import setup
from campaigns.workflow.queries.guesses import changed_guesses
from campaigns.workflow.queries.memory import offers_for
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import abandon_campaign, change_plan
from campaigns.workflow.services.specimens import register_material
from tests.support.lab import run_jobs

OWN = {"expected_limit": 260, "expected_sd": 20, "specimens": 10}


def finish(lab, campaign, limit):
    Bench(campaign, Truth(limit, limit / 25), lab.operator, clock.now(), seed=1).finish()
    run_jobs()
    return campaign.evaluations.latest("version")


@pytest.fixture
def earlier(lab):
    campaign = lab.campaign("combined", code="OLD")
    finish(lab, campaign, 300)
    return campaign


def borrowing(lab, earlier, kind="adaptive", plan=OWN, **values):
    return lab.campaign(kind, design=earlier.design, plan={**plan, "borrowed_from": ["OLD"]}, **values)


def test_only_like_campaigns_are_offered_and_their_levels_are_converted(lab, earlier):
    def offers(material=None, design=earlier.design, **values):
        material = material and register_material(actor=lab.manager, **material)
        draft = lab.campaign("adaptive", start=False, stock=0, material=material, design=design, **values)
        return [(offer.same, offer.scale) for offer in offers_for(draft)]

    assert offers() == [(True, 1)]
    assert offers({"grade": "42crmo4", "heat": "B", "tensile_strength": 1100}) == [(True, 1.1)]
    assert offers({"grade": "34CrNiMo6", "tensile_strength": 1050}) == [(False, 1.05)]
    assert offers(convention="range") == [(True, 2)]
    assert offers({"grade": "S235", "tensile_strength": 400}) == []
    assert offers(stress_ratio=0.1) == offers(design=lab.design("1v")) == []
    for codes in (["NONE"], "OLD", [1]):
        with pytest.raises(InputError) as refusal:
            lab.campaign("adaptive", design=earlier.design, plan={**OWN, "borrowed_from": codes})
        assert refusal.value.field == "borrowed_from"


@pytest.mark.parametrize(
    ("kind", "plan"), [("adaptive", OWN), ("whole-curve", {"expected_limit": 260, "specimens": 8})]
)
def test_the_answer_names_what_it_borrowed_and_is_given_without_it_too(lab, earlier, kind, plan):
    campaign = borrowing(lab, earlier, kind, plan)
    assert campaign.procedure_settings["memory"]["limit"]["value"] == pytest.approx(300, rel=0.05)
    evaluation = finish(lab, campaign, 300)
    memory = evaluation.numbers["memory"]
    assert memory["with"] == evaluation.numbers["recommended"]
    assert memory["with"]["lower_bound"] != memory["without"]["lower_bound"]
    assert "It borrows from OLD. Without that: " in evaluation.load_summary().detail
    assert ("Guesses borrowed from", "OLD") in [(fact.label, fact.value) for fact in setup.plan(campaign)[0].facts]

    abandon_campaign(actor=lab.manager, campaign=earlier, reason="Doubts")
    change_plan(actor=lab.manager, campaign=campaign, batch="B", reason="It was left out")
    run_jobs()
    assert campaign.evaluations.latest("version").numbers["memory"] == memory
    replay_campaign(campaign.pk, replay := Replay())
    assert (replay.advice, replay.differences) == (plan["specimens"], [])

    change_plan(actor=lab.manager, campaign=campaign, plan=plan, reason="The earlier one is in doubt")
    run_jobs()
    alone = campaign.evaluations.latest("version")
    assert alone.numbers["recommended"] == memory["without"]
    assert changed_guesses(campaign, alone).changes == ("what is borrowed from the results of OLD to none",)


def test_a_change_of_ratio_after_borrowing_says_what_to_clear(lab, earlier):
    draft = borrowing(lab, earlier, start=False)
    with pytest.raises(InputError, match=r"the same R .* first clear OLD under “Change what is borrowed”"):
        change_plan(actor=lab.manager, campaign=draft, stress_ratio=0.1)
    assert change_plan(actor=lab.manager, campaign=draft, stress_ratio=0.1, plan=OWN).stress_ratio == 0.1


def test_results_that_contradict_the_memory_override_it(lab, earlier):
    evaluation = finish(lab, borrowing(lab, earlier, plan=OWN | {"specimens": 15}), 210)
    assert evaluation.numbers["recommended"] == evaluation.numbers["memory"]["without"]
    assert "contradict the borrowed fatigue limit" in evaluation.load_summary().caveats[0]


def test_a_draft_offers_the_memory_in_its_page_and_the_api(lab, earlier, signed_in):
    manager, draft = signed_in("manager"), lab.campaign("adaptive", design=earlier.design, plan=OWN, start=False)
    page, borrow = reverse("campaign-plan", args=[draft.pk]), reverse("planning-borrow", args=[draft.pk])
    assert borrow in manager.get(page).text
    assert lab.api("auditor").get(f"/api/v1/campaigns/{draft.pk}/memory/").json()[0]["code"] == "OLD"
    assert "Borrowed fatigue limit" in manager.post(borrow, {"borrowed_from": ["OLD"]}, follow=True).text
    manager.post(reverse("campaign-start", args=[draft.pk]))
    draft.refresh_from_db()
    assert "Earlier campaigns suggest" in next_step(draft).advice.reason
