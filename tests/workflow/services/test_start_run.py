from datetime import timedelta

import pytest
from django.db import IntegrityError, transaction

from analysis import InputError
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.models import Run
from campaigns.workflow.queries.steps import CHECKLIST, next_step
from campaigns.workflow.services import rigs
from campaigns.workflow.services.runs import StaleAdvice, confirm_preparation, start_run


def test_a_run_keeps_its_advice_setting_and_calibration(lab):
    """By hand, on 100 mm²: a maximum of 400 MPa at R = 0.1 is 40 kN, with amplitude 18 and mean 22."""
    run = lab.start(lab.campaign(plan={"first": 400, "step": 10}, convention="maximum", stress_ratio=0.1))
    assert (run.setting["value"], run.setting["amplitude"], run.setting["mean"]) == (40, 18, 22)
    assert run.advice["stress"] == 400
    assert run.calibration.rig == run.rig


def test_levels_over_y_st_are_multiplied_back_for_the_torque(lab):
    """An independent calculation gives 457.7 N·m for 550 MPa at the root of the usual pair."""
    local = lab.campaign("gear-standard", plan={"tensile_strength": 1000})
    over = lab.campaign("gear-standard", plan={"tensile_strength": 500}, basis_over_correction=True)
    assert [(next_step(c).stress, next_step(c).setting.value) for c in (local, over)] == [(550, 458), (275, 458)]


def test_a_staircase_has_one_run_at_a_time_even_with_a_second_rig(lab):
    second = lab.rig()
    campaign = lab.campaign(rigs=[lab.rig(), second])
    run = lab.start(campaign)
    spare = campaign.design.specimens.last()
    with pytest.raises(StaleAdvice, match="one test at a time"):
        start_run(actor=lab.operator, campaign=campaign, specimen=spare, rig=second, stress=300)
    run.pk, run.number, run.specimen, run.rig = None, 2, spare, second
    with pytest.raises(IntegrityError), transaction.atomic():
        run.save()


def test_fixed_levels_run_on_several_rigs_at_once(lab):
    campaign = lab.campaign("sn", rigs=[lab.rig(), lab.rig(stations=2)])
    started = [lab.start(campaign) for _ in range(3)]
    assert len({(run.rig, run.station) for run in started}) == len({run.stress for run in started}) == 3
    assert "busy" in next_step(campaign).blockers[0]


def test_another_level_needs_a_reason(lab):
    campaign = lab.campaign()
    with pytest.raises(StaleAdvice, match="300 MPa") as refusal:
        lab.start(campaign, stress=310)
    assert refusal.value.step.stress == 300
    run = lab.start(campaign, stress=310, deviation_reason="The rig resonates at 300")
    assert (run.stress, run.advice["stress"]) == (310, 300)
    assert campaign.events.get(action="run.started_off_advice").reason == "The rig resonates at 300"


def test_a_departure_from_stale_advice_is_refused_with_the_new_advice(lab):
    campaign = lab.staircase("X")
    with pytest.raises(StaleAdvice, match="now 290"):
        lab.start(campaign, stress=305, advised_stress=300, deviation_reason="Decided before the last result")


def test_a_specimen_is_tested_once_and_only_in_its_own_campaign(lab):
    campaign = lab.staircase("X")
    with pytest.raises(Conflict, match="tested already"):
        lab.start(campaign, specimen=campaign.runs.get().specimen)
    with pytest.raises(InputError, match="does not test"):
        lab.start(campaign, specimen=lab.stock(lab.design(), 1)[0])
    with pytest.raises(InputError, match="not in the plan"):
        lab.start(campaign, rig=lab.rig())


def test_an_untrustworthy_rig_blocks_the_start(lab):
    campaign = lab.campaign()
    rig, manager, today = campaign.rigs.get(), lab.manager, clock.today()
    with pytest.raises(Conflict, match="beyond the capacity"):
        lab.start(campaign, stress=1001, deviation_reason="Overload")

    rigs.set_rig_status(actor=manager, rig=rig, status="out_of_service", reason="Leak")
    with pytest.raises(Conflict, match="out of service"):
        lab.start(campaign)
    rigs.set_rig_status(actor=manager, rig=rig, status="in_service", reason="Mended")

    rigs.record_load_check(actor=manager, rig=rig, set_load=10, measured_load=10.5)
    with pytest.raises(Conflict, match="5 % off"):
        lab.start(campaign)
    rigs.record_load_check(actor=manager, rig=rig, set_load=10, measured_load=10)

    with clock.fixed_at(clock.now() + timedelta(367)), pytest.raises(Conflict, match="overdue"):
        lab.start(campaign)
    assert not Run.objects.exists()

    rigs.record_calibration(actor=manager, rig=rig, calibrated_on=today - timedelta(365), due_on=today - timedelta(1))
    assert lab.start(campaign).warnings == []


def test_a_due_load_check_or_a_missing_calibration_is_recorded_with_the_run(lab):
    campaign = lab.campaign(rigs=[lab.rig(load_check_days=7)])
    with clock.fixed_at(clock.now() + timedelta(days=8)):
        assert "load check" in lab.start(campaign).warnings[0]
    assert "No calibration" in lab.start(lab.campaign(rigs=[lab.rig(calibrated=False)])).warnings[0]


def test_the_whole_checklist_comes_before_a_gear_campaigns_first_run(lab):
    campaign = lab.campaign("gear-standard")
    step = next_step(campaign)
    run = {"actor": lab.operator, "campaign": campaign, "rig": step.rig}
    with pytest.raises(InputError, match="oil"):
        confirm_preparation(**run, items=["safety", "inspection"])
    with pytest.raises(Conflict, match="checklist"):
        start_run(**run, specimen=step.specimen, stress=step.stress)
    confirm_preparation(**run, items=CHECKLIST)
    assert start_run(**run, specimen=step.specimen, stress=step.stress).stress == 880


def test_1v_and_2v_bars_take_turns(lab):
    second = lab.design("1v")
    lab.stock(second, 4)
    campaign = lab.campaign("life", design=lab.design("2v"), second_design=second)
    assert [lab.test(campaign).run.notches for _ in range(4)] == [2, 1, 2, 1]
