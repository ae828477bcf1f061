from datetime import UTC, datetime, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from analysis import InputError
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.models import Result
from campaigns.web.templatetags.runout import until, when
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import Unconfirmed, correct_result, log_result
from tests.support.lab import PLANS, run_jobs

LONG_AGO = datetime(2020, 1, 1, tzinfo=UTC)


def long_run(lab, campaign):
    """A run that has had time for any count."""
    return lab.start(campaign, started_at=clock.now() - timedelta(days=30))


@pytest.mark.parametrize(
    ("entry", "stored", "next_level"),
    [
        ({"outcome": "failure", "cycles": 900_000}, "failure", 290),
        ({"outcome": "failure", "cycles": 10_500_000}, "failure", 310),
        ({"outcome": "runout"}, "runout", 310),
        ({"outcome": "runout", "cycles": 10_000_231, "measured_stress": 301.2}, "runout", 310),
        ({"outcome": "runout", "cycles": 4_000_000}, "suspended", 300),
        ({"outcome": "suspended", "cycles": 20_000}, "suspended", 300),
        ({"outcome": "invalid", "reason": "Broke in the grip"}, "invalid", 300),
    ],
)
def test_each_outcome_moves_the_staircase_by_its_rule(lab, entry, stored, next_level):
    campaign = lab.campaign()
    assert lab.test(campaign, **entry).outcome == stored
    assert next_step(campaign).stress == next_level


WRONG_ENTRIES = [
    ({"outcome": "failure"}, "cycles"),
    ({"outcome": "failure", "cycles": 0}, "cycles"),
    ({"outcome": "failure", "cycles": -5}, "cycles"),
    ({"outcome": "invalid"}, "reason"),
    ({"outcome": "cracked", "cycles": 5}, "outcome"),
    ({"outcome": "failure", "cycles": 5, "broken_notch": 2}, "broken_notch"),
    ({"outcome": "runout", "broken_notch": 1}, "broken_notch"),
    ({"outcome": "failure", "cycles": 5, "spalling": True}, "spalling"),
    ({"outcome": "failure", "cycles": 5, "measured_stress": float("nan")}, "measured_stress"),
    ({"outcome": "failure", "cycles": 5, "ended_at": LONG_AGO}, "ended_at"),
    ({"outcome": "failure", "cycles": 5, "ended_at": LONG_AGO.replace(year=2200)}, "ended_at"),
]


@pytest.mark.parametrize(("entry", "field"), WRONG_ENTRIES)
def test_a_wrong_entry_is_refused_alike_when_logged_and_when_corrected(lab, entry, field):
    campaign = lab.campaign()
    earlier, run = lab.test(campaign), lab.start(campaign)
    for save in (
        lambda: log_result(actor=lab.operator, run=run, entry=Entry(**entry)),
        lambda: correct_result(actor=lab.operator, result=earlier, entry=Entry(**entry), reason="Misread"),
    ):
        with pytest.raises((InputError, ValidationError)) as refusal:
            save()
        error = refusal.value
        assert ([error.field] if isinstance(error, InputError) else list(error.error_dict)) == [field]
    assert Result.objects.count() == 1


def test_the_same_result_twice_is_stored_once_and_another_is_a_conflict(lab):
    campaign = lab.campaign()
    run, entry = lab.start(campaign), Entry(outcome="failure", cycles=900_000)
    first, again = (log_result(actor=lab.operator, run=run, entry=entry) for _ in range(2))
    assert (first[1], again) == (True, (first[0], False))
    with pytest.raises(Conflict, match="has a result already"):
        lab.log(run, "runout")
    assert next_step(campaign).stress == 290


def test_more_cycles_than_the_rig_could_run_are_asked_about(lab, settings):
    run, entry = lab.start(lab.campaign()), Entry(outcome="failure", cycles=900_000)
    with pytest.raises(Unconfirmed, match="can have run"):
        log_result(actor=lab.operator, run=run, entry=entry, confirmed=False)
    assert not Result.objects.exists()
    settings.DEMO = True
    assert log_result(actor=lab.operator, run=run, entry=entry, confirmed=False)[0].warnings == []


@pytest.mark.parametrize(("cycles", "doubted"), [(2_000_000, "longer"), (49_000, "shorter"), (1_200_000, None)])
def test_a_life_far_outside_the_campaigns_scatter_is_saved_with_a_warning(lab, cycles, doubted):
    campaign = lab.campaign("life")
    for life in (400_000, 500_000, 600_000):
        lab.test(campaign, cycles=life)
    warnings = lab.log(long_run(lab, campaign), cycles=cycles).warnings
    assert [doubted in warning for warning in warnings] == ([True] if doubted else [])


@pytest.mark.parametrize(
    ("damage", "excluded"),
    [
        ({"pitting_percent": 2, "tooth_pitting_percent": 8}, False),
        ({"pitting_percent": 2.1}, True),
        ({"tooth_pitting_percent": 8.1}, True),
        ({"spalling": True}, True),
    ],
)
def test_damaged_flanks_exclude_a_pair_and_its_level_is_repeated(lab, damage, excluded):
    campaign = lab.campaign("gear-standard")
    result = lab.test(campaign, cycles=60_000, **damage)
    step = next_step(campaign)
    assert (result.outcome, step.stress) == (("invalid", 880) if excluded else ("failure", 860))
    assert (result.entered_outcome, bool(result.reason)) == ("failure", excluded)
    assert step.specimen != result.run.specimen


def test_a_run_started_by_mistake_gives_its_specimen_back(lab):
    campaign = lab.campaign()
    mistake = lab.test(campaign, "invalid", 0, reason="Pressed start too soon")
    assert lab.start(campaign).specimen == mistake.run.specimen
    with pytest.raises(Conflict, match="given back"):
        correct_result(actor=lab.manager, result=mistake, entry=Entry(outcome="runout"), reason="It did run")


def test_a_setting_that_misses_the_level_is_what_the_fits_see(lab):
    """The rig sets 0.7 kN steps, 7 MPa on this bar, so a departure to 305 runs at 308."""
    campaign = lab.campaign(plan={"first": 301, "step": 14}, rigs=[lab.rig(resolution=0.7)])
    result = lab.log(lab.start(campaign, stress=305, deviation_reason="Trying"))
    assert (result.stress, result.measured_stress) == (305, pytest.approx(308))


def test_a_static_test_takes_a_strength(lab):
    run = lab.start(lab.campaign("static"))
    with pytest.raises(InputError, match="strength"):
        lab.log(run)
    assert lab.log(run, stress=1012).observation().stress == 1012


def test_a_life_test_stops_at_the_set_failure(lab):
    plan = {**PLANS["life"], "specimens": 4, "stop": "failures", "stop_failures": 2}
    campaign = lab.campaign("life", plan=plan, rigs=[lab.rig(stations=4)])
    runs = [lab.start(campaign) for _ in range(4)]
    lab.log(runs[2], cycles=100_000)
    lab.log(runs[0], cycles=150_000)
    assert "log them as suspended" in next_step(campaign).advice.reason
    for run in (runs[1], runs[3]):
        lab.log(run, "suspended", 150_000)
    campaign.refresh_from_db()
    assert campaign.status == "completed"


def test_a_correction_after_later_tests_leaves_them_standing_and_is_noted(lab):
    campaign = lab.staircase("XOX")
    first = campaign.current_results().first()
    new, _ = correct_result(actor=lab.operator, result=first, entry=Entry(outcome="runout"), reason="Wrong button")
    assert [(r.stress, r.outcome) for r in campaign.current_results()] == [
        (300, "runout"),
        (290, "runout"),
        (300, "failure"),
    ]
    assert Result.objects.get(pk=first.pk).superseded_by == new
    assert any("test 1 was corrected after" in note for note in campaign_notes(campaign))
    run_jobs()
    assert evaluation_standing(campaign).shown.result_ids[0] == new.pk


def test_correcting_the_last_result_renews_the_advice_and_can_reopen_the_campaign(lab):
    campaign = lab.staircase()
    last, entry = campaign.current_results().last(), Entry(outcome="invalid", reason="An inclusion at the origin")
    correct_result(actor=lab.manager, result=last, entry=entry, reason="Seen under the microscope")
    campaign.refresh_from_db()
    assert (campaign.status, campaign.tests_done, next_step(campaign).stress) == ("running", 14, last.stress)


def test_operators_correct_only_their_own_entries_and_never_a_superseded_one(lab):
    result, entry = lab.test(lab.campaign()), Entry(outcome="failure", cycles=50_000)
    for stranger in (lab.person("second", "operator"), lab.auditor):
        with pytest.raises(PermissionDenied):
            correct_result(actor=stranger, result=result, entry=entry, reason="Looks wrong")
    with pytest.raises(InputError, match="reason"):
        correct_result(actor=lab.operator, result=result, entry=entry, reason=" ")
    stored = [correct_result(actor=lab.operator, result=result, entry=entry, reason="A zero")[1] for _ in range(2)]
    assert stored == [True, False]
    with pytest.raises(Conflict, match="in the meantime"):
        correct_result(actor=lab.manager, result=result, entry=Entry(outcome="runout"), reason="From an old tab")


def test_a_run_across_the_clock_change_has_its_true_duration(lab):
    """Prague's clocks went back from 03:00 to 02:00 on 26 October 2025, so 00:00 to 06:00 was seven hours."""
    start, end = datetime(2025, 10, 25, 22, tzinfo=UTC), datetime(2025, 10, 26, 5, tzinfo=UTC)
    with clock.fixed_at(start):
        run = lab.start(lab.campaign())
    with clock.fixed_at(end):
        result = lab.log(run, cycles=7 * 3600 * 100)
    assert (when(run.started_at), when(result.ended_at)) == ("2025-10-26 00:00 CEST", "2025-10-26 06:00 CET")
    assert (until(run.started_at, result.ended_at), result.warnings) == ("7 h 0 min", [])
