"""The setting stays right, or the start is refused, whatever the convention and whatever is changed later."""

import pytest

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.workflow.queries.plans import plan_warnings, planned_levels
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.rigs import change_rig
from campaigns.workflow.services.specimens import change_design, register_material

BENT = {"loading": "bending", "area": None, "section_modulus": 100}
ROTATING = {"kind": "rotating_bending", "unit": "Nm", "capacity": 50}


@pytest.mark.parametrize(("convention", "level"), [("amplitude", 300), ("maximum", 300), ("range", 600)])
def test_a_rotating_bar_carries_the_moment_of_its_amplitude(lab, convention, level):
    plan = {"first": level, "step": 10}
    campaign = lab.campaign(design=lab.design(**BENT), rigs=[lab.rig(**ROTATING)], convention=convention, plan=plan)
    setting = next_step(campaign).setting
    assert (setting.value, setting.peak) == (30, 30)  # 300 MPa on 100 mm³
    assert setting.stress == pytest.approx(level)
    assert campaign.procedure_settings["max_stress"] == pytest.approx(level * 50 / 30)


def test_a_clutch_carries_the_torque_of_the_maximum_stress(lab):
    def torque(convention, level):
        pair = {"design": lab.design("gear_pair"), "rigs": [lab.rig(gear=True)], "stress_ratio": 0}
        return next_step(lab.campaign(**pair, convention=convention, plan={"first": level, "step": 20})).setting.value

    assert torque("amplitude", 400) == torque("maximum", 800) == torque("range", 800)


def test_a_clutch_cannot_reverse_the_stress(lab):
    with pytest.raises(InputError, match="R = 0") as refusal:
        lab.campaign(design=lab.design("gear_pair"), rigs=[lab.rig(gear=True)], stress_ratio=-1)
    assert refusal.value.field == "stress_ratio"


@pytest.mark.parametrize(
    ("design", "rig"),
    [({}, {"kind": "rotating_bending"}), ({}, {"kind": "plane_bending"}), (BENT, {"gear": True})],
)
def test_a_rig_that_loads_in_another_way_is_refused(lab, design, rig):
    with pytest.raises(InputError, match="cannot") as refusal:
        lab.campaign(design=lab.design(**design), rigs=[lab.rig(**rig)])
    assert refusal.value.field == "rigs"


def test_a_design_that_no_longer_fits_the_rig_blocks_the_start_until_the_plan_is_amended(lab, signed_in):
    campaign = lab.campaign("sn")
    change_design(actor=lab.manager, design=campaign.design, reason="They are bent", **BENT)
    campaign.refresh_from_db()
    for page in ("step", "plan"):
        assert signed_in("operator").get(f"/campaigns/{campaign.pk}/{page}/").status_code == 200
    with pytest.raises(Conflict, match="loaded by a moment"):
        lab.start(campaign)
    campaign = change_plan(actor=lab.manager, campaign=campaign, rigs=[lab.rig(**ROTATING)], reason="The right rig")
    assert lab.start(campaign).setting["value"] == 45


def test_a_rig_that_turns_out_to_rotate_runs_no_mean_stress(lab):
    rig = lab.rig(**{**ROTATING, "kind": "plane_bending", "capacity": 200})
    campaign = lab.campaign(design=lab.design(**BENT), rigs=[rig], stress_ratio=0.1)
    change_rig(actor=lab.manager, rig=rig, kind="rotating_bending", reason="Wrong kind")
    with pytest.raises(Conflict, match="R = −1"):
        lab.start(campaign)


def test_a_wrong_section_can_be_mended_after_a_run_that_never_ran(lab):
    campaign = lab.campaign()
    run = lab.start(campaign)
    with pytest.raises(InputError, match="have been tested"):
        change_design(actor=lab.manager, design=campaign.design, area=50, reason="Misread")
    lab.log(run, "invalid", 0, reason="The force looks wrong")
    change_design(actor=lab.manager, design=campaign.design, area=50, reason="Misread")
    campaign.refresh_from_db()
    assert next_step(campaign).setting.value == 15
    with pytest.raises(InputError, match=f"{campaign} is running"):
        change_design(actor=lab.manager, design=campaign.design, kind="2v", reason="Misread")


def test_a_weakened_rig_blocks_the_level_and_a_coarser_one_is_set_as_it_can(lab):
    rig = lab.rig()
    campaign = lab.campaign(rigs=[rig], plan={"first": 304, "step": 10})
    change_rig(actor=lab.manager, rig=rig, capacity=25, reason="Smaller load cell")
    with pytest.raises(Conflict, match="beyond the capacity"):
        lab.start(campaign)
    change_rig(actor=lab.manager, rig=rig, capacity=50, resolution=1, reason="Another controller")
    result = lab.test(campaign)
    assert (result.stress, result.measured_stress) == (304, pytest.approx(300))


def test_the_plan_shows_a_setting_of_a_rig_that_can_bear_the_level(lab):
    campaign = lab.campaign("sn", rigs=[lab.rig(name="A", capacity=38), lab.rig(name="B", unit="N", capacity=1e5)])
    assert [(level.setting.value, level.setting.unit) for level in planned_levels(campaign)][1:3] == [
        (36, "kN"),
        (40_000, "N"),
    ]


def test_two_designs_with_as_many_notches_take_turns_too(lab):
    second = lab.design("1v")
    lab.stock(second)
    campaign = lab.campaign("life", design=lab.design("1v"), second_design=second)
    assert [lab.test(campaign).run.specimen.design for _ in range(4)] == campaign.designs * 2


def test_a_level_that_no_number_can_hold_is_refused(lab):
    with pytest.raises(InputError, match="too large"):
        lab.start(lab.campaign(rigs=[lab.rig(unit="N", capacity=1e5)]), stress=1e308, deviation_reason="Why not")


def test_the_plan_warns_of_a_peak_above_the_tensile_strength(lab):
    def overloaded(kind, **values):
        return any("tensile strength of 1" in text for text in plan_warnings(lab.campaign(kind, **values)))

    assert not overloaded("gear-standard")  # 880 MPa, in a steel of 1000 MPa
    assert overloaded("gear-standard", basis_over_correction=True)
    assert overloaded("staircase", stress_ratio=0.5, rigs=[lab.rig(capacity=200)])  # 300 MPa about a mean of 900


@pytest.mark.parametrize(("limit", "warned"), [(320, True), (200, False)])
def test_a_plan_that_would_yield_the_bars_is_warned_of(lab, limit, warned):
    soft = register_material(actor=lab.manager, grade="C45", tensile_strength=700, yield_strength=490)
    campaign = lab.campaign("whole-curve", material=soft, plan={"expected_limit": limit}, start=False, stock=0)
    assert any("yield strength of 490" in text for text in plan_warnings(campaign)) == warned
