import math
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from analysis import InputError
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.models import Design, Event, Specimen
from campaigns.workflow.loads import load_per_mpa
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services import rigs, specimens


@pytest.mark.parametrize(
    ("values", "load", "unit"),
    [
        ({"kind": "smooth", "diameter": 10}, 25 * math.pi, "N"),
        ({"kind": "1v", "loading": "bending", "diameter": 10}, math.pi / 32, "Nm"),
        ({"kind": "other", "loading": "bending", "section_modulus": 250}, 0.25, "Nm"),
        ({"kind": "gear_pair", "loading": "factor", "factor": 0.02, "factor_unit": "kN"}, 0.02, "kN"),
    ],
)
def test_a_design_gives_the_load_for_one_megapascal(lab, values, load, unit):
    """By hand: A = πd²/4 and W = πd³/32."""
    design = specimens.register_design(actor=lab.manager, name="D", **values)
    assert load_per_mpa(design) == (pytest.approx(load), unit)


def test_typed_tooth_factors_replace_the_computed_ones(lab):
    """By hand: T = σ b m d1 / (2 Y_F Y_S), with d1 = 87 mm."""
    assert load_per_mpa(lab.design("gear_pair", y_f=1.5, y_s=2))[0] == pytest.approx(18 * 3 * 87 / 6 / 1000)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"kind": "smooth"}, "diameter"),
        ({"kind": "smooth", "diameter": 8, "area": 50}, "diameter"),
        ({"kind": "smooth", "loading": "torque"}, "loading"),
        ({"kind": "gear_pair", "loading": "axial", "diameter": 8}, "loading"),
        ({"kind": "gear_pair"}, "module"),
        ({"kind": "other", "loading": "factor", "factor": 2}, "factor_unit"),
    ],
)
def test_a_design_that_gives_no_setting_is_refused(lab, values, field):
    with pytest.raises(InputError) as refusal:
        specimens.register_design(actor=lab.manager, name="D", **values)
    assert refusal.value.field == field
    assert not Design.objects.exists()


def test_a_2v_bar_has_two_notches_whatever_was_sent(lab):
    assert lab.design("2v", notches=5).notches == 2


def test_a_tested_design_keeps_its_shape_but_may_be_renamed(lab):
    campaign = lab.staircase("X")
    with pytest.raises(InputError, match="new design"):
        specimens.change_design(actor=lab.manager, design=campaign.design, area=90, reason="Remeasured")
    renamed = specimens.change_design(actor=lab.manager, design=campaign.design, name="Flat", reason="Clearer")
    assert Event.objects.latest("pk").changes[0]["new"] == {"name": renamed.name}


def test_a_batch_is_stored_whole_or_not_at_all(lab):
    batch = {"actor": lab.manager, "design": lab.design("gear_pair"), "material": lab.material}
    [first, _] = specimens.register_specimens(**batch, codes=specimens.numbered_codes("G-", 2, 9))
    assert (first.code, first.pinion, first.wheel) == ("G-009", "G-009-P", "G-009-W")
    for codes in (["G-011", "G-010"], ["G-012", "G-012"]):
        with pytest.raises(InputError, match=codes[1]):
            specimens.register_specimens(**batch, codes=codes)
    assert Specimen.objects.count() == 2


def test_a_scrapped_specimen_is_not_suggested_and_a_tested_one_is_not_scrapped(lab):
    campaign = lab.campaign()
    first = next_step(campaign).specimen
    specimens.scrap_specimen(actor=lab.operator, specimen=first, reason="A machining mark")
    run = lab.start(campaign)
    assert run.specimen != first
    with pytest.raises(Conflict, match="running"):
        specimens.scrap_specimen(actor=lab.operator, specimen=run.specimen, reason="Oops")


def test_a_material_is_checked_and_registered_once(lab):
    with pytest.raises(InputError, match="yield"):
        specimens.register_material(actor=lab.manager, grade="S355", tensile_strength=400, yield_strength=500)
    with pytest.raises(ValidationError, match="already exists"):
        specimens.register_material(actor=lab.manager, grade=lab.material.grade)


def test_an_operator_takes_a_rig_out_of_service_but_does_not_bring_it_back(lab):
    rig = rigs.set_rig_status(actor=lab.operator, rig=lab.rig(), status="out_of_service", reason="Oil leak")
    with pytest.raises(PermissionDenied):
        rigs.set_rig_status(actor=lab.operator, rig=rig, status="in_service", reason="Wiped up")


@pytest.mark.parametrize(("calibrated", "due", "field"), [(1, 300, "calibrated_on"), (-5, -5, "due_on")])
def test_impossible_calibration_dates_are_refused(lab, calibrated, due, field):
    dates = {"calibrated_on": clock.today() + timedelta(calibrated), "due_on": clock.today() + timedelta(due)}
    with pytest.raises(InputError) as refusal:
        rigs.record_calibration(actor=lab.manager, rig=lab.rig(), **dates)
    assert refusal.value.field == field


@pytest.mark.parametrize(("measured", "passed"), [(10.1, True), (9.9, True), (10.11, False), (0, False)])
def test_a_load_check_passes_within_the_tolerance(lab, measured, passed):
    check = rigs.record_load_check(actor=lab.operator, rig=lab.rig(), set_load=10, measured_load=measured)
    assert check.passed is passed
