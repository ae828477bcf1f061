"""Pitting tests through the services and the API: the torque, the inspections, the result and its proof."""

from datetime import timedelta

import pytest

from analysis import InputError, Observation
from analysis.messages import has_code
from campaigns.base import clock
from campaigns.evaluators import Options, evaluate
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Topic
from campaigns.server.notices.occasions import occasions_for
from campaigns.workflow.loads import highest_level
from campaigns.workflow.queries.comparison import compare_campaigns
from campaigns.workflow.queries.haigh import haigh_diagram
from campaigns.workflow.queries.plans import plan_warnings
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.riglogs.confirming import inspect_flanks
from campaigns.workflow.riglogs.held_load import held_load
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.run_corrections import correct_run_event
from tests.support.lab import PLANS, run_jobs

PLAN = PLANS["pitting"]


@pytest.fixture(autouse=True)
def _rigs_take_no_time(settings):
    settings.DEMO = True


def look(lab, run, cycles, tooth=0, pair=0, **more):
    inspect_flanks(
        actor=lab.operator, run=run, cycles=cycles, tooth_pitting_percent=tooth, pitting_percent=pair, **more
    )
    return run.current_result()


def test_the_torque_goes_with_the_square_of_the_level(lab):
    """By python-gearbox, 500 N·m give this pair 1509.27 MPa."""
    design = lab.design("gear_pair", wheel_shift=0, centre_distance=99)
    campaign = lab.campaign("pitting", design=design, rigs=[lab.rig(gear=True, capacity=2000, resolution=0.5)])
    run = lab.start(campaign)
    assert (run.stress, run.setting["name"]) == (1875, "Clutch torque")
    assert run.setting["value"] == pytest.approx(500 * (1875 / 1509.27) ** 2, abs=0.35)
    assert highest_level(campaign, design, run.rig) == pytest.approx(2 * 1509.27, rel=1e-4)
    assert held_load(run, None, 0.81 * run.setting["value"], "Nm").stress == pytest.approx(0.9 * 1875, rel=1e-3)
    assert not any(has_code(warning, "plan_facts.above_tensile") for warning in plan_warnings(campaign))


def test_on_a_coarse_rig_a_test_counts_at_the_stress_that_was_set(lab):
    design = lab.design("gear_pair", wheel_shift=0, centre_distance=99)
    result = lab.test(lab.campaign("pitting", design=design, rigs=[lab.rig(gear=True, resolution=25)], stock=1))
    assert (result.stress, result.run.setting["value"]) == (1875, 775)
    result = lab.test(lab.campaign("pitting", design=design, rigs=[lab.rig(gear=True, resolution=30)], stock=1))
    assert result.measured_stress == pytest.approx(1509.27 * (780 / 500) ** 0.5, rel=1e-4)
    with pytest.raises(InputError, match="finer than the rig can set"):
        lab.campaign("pitting", design=design, rigs=[lab.rig(gear=True, resolution=50)], stock=0)


def test_a_plan_that_cannot_give_a_contact_stress_is_refused(lab):
    by_factor = lab.design("gear_pair", loading="factor", factor=1, factor_unit="Nm")
    for values, field in (
        ({"design": by_factor}, "design"),
        ({"design": lab.design()}, "design"),
        ({"rigs": [lab.rig(gear=True, capacity=600)]}, "rigs"),
        ({"plan": PLAN | {"elasticity_factor": "steel"}}, "plan"),
        ({"basis_over_correction": True}, "basis_over_correction"),
        ({"failure_mode": "mode: Fretting"}, "failure_mode"),
    ):
        with pytest.raises(InputError) as refusal:
            lab.campaign("pitting", stock=0, **values)
        assert refusal.value.field == field


def test_the_inspections_can_be_amended_but_not_the_criterion(lab):
    campaign = lab.start(lab.campaign("pitting", stock=1)).campaign
    amend = {"actor": lab.manager, "campaign": campaign, "reason": "Asked for"}
    assert change_plan(**amend, plan=PLAN | {"inspection_interval": 2e6}).plan["inspection_interval"] == 2e6
    with pytest.raises(InputError, match="so it stays"):
        change_plan(**amend, plan=PLAN | {"tooth_pitting_percent": 2})


def test_a_program_inspects_until_the_pair_has_pitted(lab):
    run, api = lab.start(lab.campaign("pitting", stock=2)), lab.api("operator")

    def send(cycles, tooth, pair, status=200, **more):
        found = {"cycles": cycles, "tooth_pitting_percent": tooth, "pitting_percent": pair, **more}
        answer = api.post(f"/api/v1/runs/{run.pk}/inspect/", {n: v for n, v in found.items() if v is not None}, "json")
        assert answer.status_code == status, answer.json()
        return answer.json()

    assert api.get(f"/api/v1/runs/{run.pk}/").json()["next_inspection"] == 1_000_000
    assert "enter the pitted share" in str(send(1_000_000, None, None, 400))
    assert "tooth_broke" in str(send(1_000_000, None, None, 400, crack=True))
    assert "larger share than the worst tooth" in str(send(1_000_000, 0.1, 0.3, 400))
    assert [send(1_000_200, 2, 0.1)[key] for key in ("next_inspection", "doubts", "is_open")] == [2_000_000, [], True]
    assert "there was more pitting" in send(2_000_000, 0.2, 0.1)["doubts"][0]
    for _ in range(2):  # Sent twice, it is stored once.
        result = send(3_000_000, 12, 2.5)["result"]  # In a root test, these shares would exclude the pair.
    found = [result[key] for key in ("outcome", "mode", "intact_cycles", "cycles")]
    assert (found, run.results.count(), run.events.count()) == (["failure", "Pitting", 2_000_000, 3_000_000], 1, 2)


def test_only_a_pitting_test_takes_shares_at_an_inspection(lab):
    with pytest.raises(InputError, match="Only the inspections of a pitting test"):
        look(lab, lab.start(lab.campaign("gear-standard", stock=1)), 1000)


def test_a_broken_tooth_is_recorded_as_it_happened_and_censored(lab):
    campaign = lab.campaign("pitting", stock=3)
    result = look(lab, lab.start(campaign), 700_000, 1, 0.1, tooth_broke=True)
    assert (result.outcome, result.mode, result.intact_cycles) == ("failure", "Tooth breakage", None)
    assert [(o.outcome, o.cycles) for o in campaign.evaluated_observations()] == [("suspended", 700_000)]
    assert next_step(campaign).stress == 1875
    rows = lab.api("manager").get(f"/api/v1/campaigns/{campaign.pk}/exports/results.csv").content.decode()
    assert ",failure," in rows
    assert "Tooth breakage" in rows
    pitted_first = look(lab, lab.start(campaign), 800_000, 9, 1, tooth_broke=True)
    assert (pitted_first.mode, pitted_first.intact_cycles) == ("Pitting", 0)
    assert next_step(campaign).stress == 1725


def test_a_result_must_agree_with_its_shares(lab):
    run = lab.start(lab.campaign("pitting", stock=1))
    for outcome, values, words in (
        ("failure", {"tooth_pitting_percent": 3}, "below the criterion"),
        ("runout", {"tooth_pitting_percent": 5}, "had reached the criterion"),
        ("runout", {"tooth_pitting_percent": None}, "Inspect the flanks"),
        ("failure", {"mode": "Fretting"}, "Pitting, Tooth breakage"),
    ):
        with pytest.raises(InputError, match=words):
            lab.log(run, outcome, **values)
    assert look(lab, run, 49_900_000, 3.5, 0.4).outcome == "runout"


def test_a_corrected_share_moves_the_life(lab):
    run = lab.start(lab.campaign("pitting", stock=2))
    look(lab, run, 1_000_000)
    look(lab, run, 2_000_000, 0.5, 0.1)
    mend = {"actor": lab.operator, "reason": "It was 5.0", "tooth_pitting_percent": 5}
    assert look(lab, run, 3_000_000, 11, 1).intact_cycles == 2_000_000
    correct_run_event(event=run.events.last(), **mend)
    assert (run.current_result().intact_cycles, run.current_result().mode) == (1_000_000, "Pitting")
    run = lab.start(run.campaign)
    look(lab, run, 1_000_000, 0.5, 0.1)
    look(lab, run, 50_000_000, 1, 0.1)
    with pytest.raises(InputError, match="Correct its result first"):
        correct_run_event(event=run.events.last(), **mend)
    assert verify_lab().intact


def test_a_due_inspection_is_announced(lab):
    lab.start(lab.campaign("pitting", stock=1), started_at=clock.now() - timedelta(hours=3))  # 1e6 cycles take 2.8 h.
    [due] = [one for one in occasions_for(lab.operator, Topic.values) if one.key.startswith("run-")]
    assert (has_code(due.title, "notice.inspection_due"), due.ripe) == (True, True)


def test_the_result_is_replayed_and_kept_apart_from_root_stress(lab):
    campaign = lab.campaign("pitting", plan=PLAN | {"counts": [2, 2], "staircase_specimens": 4})
    look(lab, lab.start(campaign), 600_000, tooth_broke=True)
    for intact, cycles in ((1, 2), (3, 5), (2, 3), (5, 7), (15, 20), (45, 0), (45, 0), (10, 15)):
        look(lab, run := lab.start(campaign), intact * 10**6)
        look(lab, run, (cycles or 50) * 10**6, 6 * bool(cycles))
    run_jobs()
    found = lab.api("manager").get(f"/api/v1/campaigns/{campaign.pk}/evaluation/").json()
    limit = found["numbers"]["recommended"]
    assert (limit["cycles"], found["numbers"]["broken_teeth"], found["notes"]) == (5e7, 1, [])
    assert limit["lower_bound"] < limit["strength"] < limit["strength_50"] == pytest.approx(1500, abs=50)
    assert found["headline"].startswith("The flanks' endurance limit")
    replay_campaign(campaign.pk, replay := Replay())
    assert (replay.differences, verify_lab().intact) == ([], True)
    roots = lab.campaign("gear-standard", design=campaign.design, stock=0)
    with pytest.raises(InputError, match="contact stress"):
        compare_campaigns(campaign, roots)
    with pytest.raises(InputError, match="no mean stress"):
        haigh_diagram([campaign, roots])


def test_a_broken_tooth_in_a_file_is_no_pitted_pair():
    tests = [Observation(s, n * 1e6, "failure") for s, n in ((1900, 1), (1900, 2), (1700, 4), (1700, 7), (1550, 15))]
    tests += [Observation(stress, 5e7, "runout") for stress in (1450, 1500, 1500)]
    options = Options(runout_cycles=5e7, required_stress=1000, required_cycles=5e7)
    broken, stopped = (
        evaluate("pitting", [*tests, Observation(1500, 9e6, outcome, mode=mode)], options).numbers
        for outcome, mode in (("failure", "Tooth breakage"), ("suspended", ""))
    )
    assert (broken["recommended"], broken["verdict"]) == (stopped["recommended"], stopped["verdict"])
    assert (broken["broken_teeth"], stopped["broken_teeth"]) == (1, 0)
