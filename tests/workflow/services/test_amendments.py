"""Amendments and corrections in the middle of a campaign never give an earlier result another meaning unseen."""

import pytest

from analysis import InputError
from campaigns.evidence.audit.verification import verify_lab
from campaigns.workflow.kinds import quantity_of
from campaigns.workflow.queries.comparison import compare_campaigns
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.plans import planned_levels
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import change_plan, finish_campaign
from campaigns.workflow.services.imports import import_as_campaign
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from campaigns.workflow.services.rigs import change_rig


def amend(lab, campaign, **values):
    if "plan" in values:
        values["plan"] = {**campaign.plan, **values["plan"]}
    return change_plan(actor=lab.manager, campaign=campaign, reason="Agreed with the customer", **values)


def correct(lab, result, outcome, cycles=None, **values):
    entry = Entry(outcome=outcome, cycles=cycles, **values)
    return correct_result(actor=lab.manager, result=result, entry=entry, reason="Checked again")[0]


def imported(lab, title="Stress", code="OLD"):
    data = f"{title},N,Result\n400,52300,F\n350,140200,F\n300,900000,F".encode()
    return import_as_campaign(actor=lab.manager, code=code, method="sn", name="old.csv", data=data)[0]


def test_a_tested_level_stays_in_the_plan_so_that_its_results_count_for_no_other(lab):
    campaign = lab.campaign("gear-full")
    for _ in range(3):
        lab.test(campaign)
    with pytest.raises(InputError, match="550") as refusal:
        amend(lab, campaign, plan={"levels": [480, 700, 850, 1000, 1150]})
    assert refusal.value.field == "levels"
    campaign = amend(lab, campaign, plan={"levels": [480, 550, 720, 850, 1000, 1150], "counts": [15, 3, 12, 6, 12, 15]})
    assert "Pair 1 of 15 at 480" in next_step(campaign).advice.reason


def test_a_life_test_keeps_its_level_once_a_specimen_runs_at_it(lab):
    campaign = lab.campaign("life")
    run = lab.start(campaign)
    with pytest.raises(InputError, match="400") as refusal:
        amend(lab, campaign, plan={"stress": 450})
    assert refusal.value.field == "stress"
    lab.log(run, "invalid", reason="A trial of the level")
    assert next_step(amend(lab, campaign, plan={"stress": 450})).stress == 450


def test_the_plan_counts_a_departure_where_the_advice_does(lab):
    campaign = lab.campaign("sn")
    lab.log(lab.start(campaign, stress=445, deviation_reason="The grips slip at 450"))
    assert [level.done for level in planned_levels(campaign)] == [0, 0, 0, 1]


def test_the_series_cannot_grow_into_the_staircase_or_shrink_below_its_tests(lab):
    campaign = lab.campaign("combined")
    for _ in range(5):
        lab.test(campaign)
    with pytest.raises(InputError, match="5 tests"):
        amend(lab, campaign, plan={"counts": [2, 2]})
    for _ in range(3):
        lab.test(campaign)
    with pytest.raises(InputError, match="staircase has begun"):
        amend(lab, campaign, plan={"counts": [4, 4]})
    assert next_step(amend(lab, campaign, plan={"staircase_specimens": 12})).stress == 280


def test_series_results_that_are_withdrawn_start_nothing_beside_the_staircases_first_run(lab):
    campaign = lab.campaign("combined", rigs=[lab.rig(stations=2)])
    series = [lab.test(campaign) for _ in range(6)]
    first_stair = lab.start(campaign)
    for result in series[:2]:
        correct(lab, result, "invalid", reason="A machining mark")
    assert next_step(campaign).advice.status == "wait"
    lab.log(first_stair)
    assert next_step(campaign).stress == 290


def test_a_run_out_that_was_short_of_a_wrong_limit_can_be_made_to_count(lab):
    campaign = lab.campaign()
    short = lab.test(campaign, "runout", 2_000_000)
    campaign = amend(lab, campaign, runout_cycles=2_000_000)
    assert any("test 1 reached the run-out limit" in note for note in campaign_notes(campaign))
    assert correct(lab, short, "runout", 2_000_000).outcome == "runout"
    assert next_step(campaign).stress == 310
    assert not campaign_notes(campaign)


def test_a_higher_limit_reopens_the_campaign_and_says_which_run_outs_no_longer_count(lab):
    campaign = lab.staircase("XOXO", plan={"first": 300, "step": 10, "specimens": 4})
    campaign = amend(lab, campaign, runout_cycles=20_000_000)
    assert (campaign.status, campaign.tests_done) == ("running", 2)
    assert any("tests 2, 4" in note and "lower limit" in note for note in campaign_notes(campaign))
    assert not verify_lab().findings


def test_a_completed_campaign_can_be_described_anew_whatever_became_of_its_rig(lab):
    rig = lab.rig()
    campaign = lab.staircase("XO", rigs=[rig], plan={"first": 300, "step": 10, "specimens": 2})
    change_rig(actor=lab.manager, rig=rig, capacity=10, resolution=2, reason="Rebuilt")
    amended = amend(lab, campaign, customer="Brno Gears", rigs=[rig], plan={})
    assert (amended.customer, amended.procedure_settings) == ("Brno Gears", campaign.procedure_settings)


@pytest.mark.parametrize(
    "plan",
    [{"method": ["sn"]}, {"method": "sn", "quantity": 5}, {"method": "sn", "other": "\0"}, {"method": "static"}],
)
def test_an_imported_campaign_refuses_a_plan_that_its_results_cannot_have(lab, plan):
    answer = lab.api("manager").patch(f"/api/v1/campaigns/{imported(lab).pk}/", {"plan": plan, "reason": "Why not"})
    assert (answer.status_code, list(answer.json()["fields"])) == (400, ["plan"])


@pytest.mark.parametrize(("title", "named"), [("Stress", "Maximum stress"), ("Load range [kN]", "Maximum force")])
def test_imported_levels_are_named_by_a_convention_that_is_given_later(lab, title, named):
    assert quantity_of(amend(lab, imported(lab, title), convention="maximum")) == named


def test_imported_levels_over_y_st_keep_that_in_their_name(lab):
    assert quantity_of(imported(lab, "Maximum root stress over Y_ST [MPa]")) == "Maximum root stress over Y_ST"


def test_a_comparison_says_that_a_file_named_no_convention(lab):
    answer = compare_campaigns(imported(lab, "Stress amplitude", "NEW"), imported(lab))
    assert any("OLD does not say" in caveat for caveat in answer.summary.caveats)


def test_a_design_that_is_named_later_is_held_against_the_imported_notches(lab):
    campaign = amend(lab, imported(lab), design=lab.design("2v"))
    assert any("number of notches" in note for note in campaign_notes(campaign))


def test_a_finer_rig_and_more_specimens_can_come_in_one_amendment(lab):
    campaign = lab.campaign("sn", rigs=[lab.rig(resolution=2)])
    assert lab.test(campaign).stress == 460
    campaign = amend(lab, campaign, rigs=[lab.rig()], plan={"counts": [4, 4, 4, 4]})
    assert [(level.stress, level.done) for level in planned_levels(campaign)][-1] == (450, 1)


def test_a_campaign_that_was_finished_early_goes_on_only_when_more_tests_are_planned(lab):
    campaign = finish_campaign(actor=lab.manager, campaign=lab.staircase("XO"), reason="Out of time")
    assert amend(lab, campaign, confidence=0.95).status == "completed"
    campaign = amend(lab, campaign, plan={"specimens": 16})
    assert (campaign.status, next_step(campaign).stress) == ("running", 300)
    assert not verify_lab().findings


def test_a_plan_with_a_number_beyond_all_is_refused(lab):
    body = '{"plan": {"first": 1e999, "step": 10}, "reason": "Why not"}'
    address = f"/api/v1/campaigns/{lab.campaign().pk}/"
    assert lab.api("manager").patch(address, body, content_type="application/json").status_code == 400


def test_a_series_result_that_is_reinstated_leaves_its_replacement_in_the_series(lab):
    campaign = lab.campaign("combined")
    doubted = lab.test(campaign, "invalid", 60_000, reason="A pore?")
    for _ in range(6):
        lab.test(campaign)
    correct(lab, doubted, "failure", 60_000)
    assert next_step(campaign).stress == 300
