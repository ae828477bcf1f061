import pytest

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.models import Campaign
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.plans import notch_check
from campaigns.workflow.queries.prospects import prospects
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import abandon_campaign, change_plan, finish_campaign, start_campaign
from tests.support.lab import PLANS


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_starts_with_a_first_step(lab, kind):
    step = next_step(lab.campaign(kind))
    assert step.advice.status == "test"
    assert step.advice.reason
    assert (step.setting is None) == (kind == "static")


def test_gear_campaigns_default_to_the_gear_conventions(lab):
    campaign = lab.campaign("gear-standard")
    assert (campaign.runout_cycles, campaign.convention, campaign.stress_ratio) == (3_000_000, "maximum", 0)
    assert campaign.procedure_settings["first_fraction"] == 0.55  # Stored, so a later default cannot change it.


@pytest.mark.parametrize(
    ("kind", "values", "field", "cause"),
    [
        ("staircase", {"plan": {"first": 300, "step": -1}}, "step", "above zero"),
        ("staircase", {"plan": {"first": 300, "stepp": 10}}, "plan", "stepp"),
        ("staircase", {"plan": {"first": "high", "step": 10}}, "plan", "first"),
        ("staircase", {"plan": {"step": 10}}, "plan", "first"),
        ("staircase", {"plan": {"first": 1200, "step": 10}}, "rigs", "capacity"),
        ("staircase", {"stress_ratio": 1}, "stress_ratio", "does not cycle"),
        ("staircase", {"probability": 1}, "probability", "between 0 and 1"),
        ("staircase", {"runout_cycles": None}, "runout_cycles", "run-out limit"),
        ("gear-standard", {"probability": 0.01}, "probability", "50 %"),
        ("gear-standard", {"stress_ratio": -1}, "stress_ratio", "R = 0"),
        ("life", {"plan": {**PLANS["life"], "stop": "failures", "stop_failures": 4}}, "rigs", "same time"),
    ],
)
def test_a_wrong_plan_names_its_field_and_stores_nothing(lab, kind, values, field, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        lab.campaign(kind, **values)
    assert refusal.value.field == field
    assert not Campaign.objects.exists()


def test_specimens_and_rigs_must_suit_the_method(lab):
    with pytest.raises(InputError, match="needs a gear pair"):
        lab.campaign("gear-full", design=lab.design("smooth"))
    with pytest.raises(InputError, match="one rig"):
        lab.campaign("gear-full", rigs=[lab.rig(gear=True), lab.rig(gear=True)])
    with pytest.raises(InputError, match="loaded by a force"):
        lab.campaign(rigs=[lab.rig(gear=True)])


def test_levels_move_onto_the_grid_of_a_coarse_rig(lab):
    """0.7 kN on 100 mm² is 7 MPa."""
    campaign = lab.campaign(plan={"first": 300, "step": 15}, rigs=[lab.rig(resolution=0.7)])
    assert (next_step(campaign).stress, next_step(campaign).setting.value) == (301, 30.1)
    lab.test(campaign)
    assert next_step(campaign).stress == 287


def test_the_advice_stays_within_the_capacity_at_the_peak_load(lab):
    """At R = 0 an amplitude of 310 MPa peaks at 62 kN."""
    campaign = lab.campaign(stress_ratio=0, rigs=[lab.rig(capacity=61)])
    lab.test(campaign, "runout")
    step = next_step(campaign)
    assert (step.stress, step.blockers) == (300, [])
    assert step.warnings


def test_a_campaign_without_specimens_does_not_start_and_a_short_stock_is_told(lab):
    campaign = lab.campaign(start=False, stock=0)
    with pytest.raises(Conflict, match="Register a batch"):
        start_campaign(actor=lab.manager, campaign=campaign)
    lab.stock(campaign.design, 4)
    assert prospects(also=campaign)[campaign.pk].obstacles == [
        f"11 specimens are missing for {campaign}. Still needed: 15. In stock: 4."
    ]


def test_an_amendment_needs_a_reason_and_keeps_the_old_values(lab):
    campaign, plan = lab.staircase("X"), {**PLANS["staircase"], "step": 20}
    with pytest.raises(InputError, match="reason"):
        change_plan(actor=lab.manager, campaign=campaign, plan=plan)
    campaign = change_plan(actor=lab.manager, campaign=campaign, plan=plan, reason="More scatter than expected")
    [change] = campaign.events.get(action="campaign.amended").changes
    assert (change["old"]["plan"]["step"], change["new"]["plan"]["step"]) == (10, 20)
    assert next_step(campaign).stress == 280


def test_the_meaning_of_a_level_cannot_be_amended(lab):
    with pytest.raises(InputError, match="fixed"):
        change_plan(actor=lab.manager, campaign=lab.campaign(), convention="maximum", reason="Meant maximum")


def test_a_completed_campaign_resumes_when_more_tests_are_planned(lab):
    campaign = lab.staircase()
    assert campaign.status == "completed"
    plan = {**PLANS["staircase"], "specimens": 17}
    assert change_plan(actor=lab.manager, campaign=campaign, plan=plan, reason="Two more").status == "running"


def test_a_campaign_ends_early_only_with_no_run_open(lab):
    campaign = lab.staircase("XO")
    run = lab.start(campaign)
    for end in (finish_campaign, abandon_campaign):
        with pytest.raises(Conflict, match="still open"):
            end(actor=lab.manager, campaign=campaign, reason="No time")
    lab.log(run, "suspended")
    campaign = finish_campaign(actor=lab.manager, campaign=campaign, reason="No time")
    assert next_step(campaign).advice.complete
    assert "Finished early, with 2 of 15 planned tests." in campaign_notes(campaign)


def test_unequal_notches_are_flagged(lab):
    """The published 1V and 2V bars differ by 0.062 % in α and 0.054 % in β."""
    one, two = lab.design("1v"), lab.design("2v")
    alike = notch_check(lab.campaign("life", design=two, second_design=one))
    assert "0.062" in alike.facts[0].note
    assert "0.054" in alike.facts[0].note
    unlike = lab.campaign("life", design=lab.design("2v", alpha=2.1), second_design=one)
    assert any("not equivalent" in note for note in campaign_notes(unlike))
