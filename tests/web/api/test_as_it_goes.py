"""Pauses, inspections, starts by mistake, corrections and second tests, through the API. 100 MPa is 10 kN."""

import math
from datetime import timedelta

import pytest

from campaigns.base import clock
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Campaign
from campaigns.workflow.queries.rigs import runout_expected_at
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import change_plan
from tests.support.lab import run_jobs


@pytest.fixture
def send(lab):
    """POST as the operator, and check the status."""
    client = lab.api("operator")

    def post(record, verb, status=200, **values):
        kind = {"run": "runs", "runevent": "run-events", "result": "results"}[record._meta.model_name]
        answer = client.post(f"/api/v1/{kind}/{record.pk}/{verb}/", values, format="json")
        assert answer.status_code == status, answer.json()
        record.refresh_from_db()
        return answer.json()

    return post


@pytest.fixture(autouse=True)
def _the_history_verifies_and_replays(lab):
    yield
    run_jobs()
    assert verify_lab().findings == []
    replay = Replay()
    for campaign in Campaign.objects.all():
        replay_campaign(campaign.pk, replay)
    assert replay.differences == []


def ago(**span):
    return clock.now() - timedelta(**span)


def measure(lab, specimen, status=200, user="operator", **values):
    answer = lab.api(user).patch(f"/api/v1/specimens/{specimen.pk}/", values, format="json")
    assert answer.status_code == status, answer.json()
    return answer.json()


def round_bars(lab, kind="staircase", **values):
    return lab.campaign(kind, design=lab.design(area=None, diameter=6, tolerance=0.05), **values)


def test_the_force_comes_from_the_specimens_own_diameter_and_a_finished_run_keeps_it(lab):
    campaign = round_bars(lab)
    specimen = next_step(campaign).specimen
    assert measure(lab, specimen, diameter=5.96)["warnings"] == []
    step = lab.api("operator").get(f"/api/v1/campaigns/{campaign.pk}/next-step/").json()
    assert step["setting"]["value"] == round(300 * math.pi * 5.96**2 / 4000, 2) == 8.37
    run = lab.test(campaign).run
    measure(lab, specimen, 400, diameter=6.3)
    assert "outside the design's 6 ±" in measure(lab, specimen, diameter=6.3, reason="Misread")["warnings"][0]
    run.refresh_from_db()
    assert (run.dimensions, run.setting["value"]) == ({"diameter": 5.96}, 8.37)
    measure(lab, specimen, 403, note="Not an operator's", reason="Why")


@pytest.mark.parametrize(
    ("design", "unit", "load"),
    [
        ({"area": 50, "thickness": 5}, "kN", 300 * 10.05 * 4.98 / 1000),
        ({"area": None, "loading": "bending", "section_modulus": 41.67}, "Nm", 300 * 10.05 * 4.98**2 / 6000),
    ],
)
def test_a_flat_bar_is_measured_by_width_and_thickness(lab, design, unit, load):
    campaign = lab.campaign(design=lab.design(**design), rigs=[lab.rig(kind="other", unit=unit)])
    specimen = next_step(campaign).specimen
    assert list(measure(lab, specimen, 400, width=10.05)["fields"]) == ["thickness"]
    assert measure(lab, specimen, width=10.05, thickness=4.98)["warnings"] == []
    assert next_step(campaign).setting.value == round(load, 2)
    assert measure(lab, specimen, width=11, reason="Again")["warnings"]


def test_a_specimen_measured_after_its_start_keeps_its_force_and_gets_the_true_stress(lab):
    run = lab.start(round_bars(lab))
    measure(lab, run.specimen, diameter=5.9)
    assert lab.log(run).measured_stress == pytest.approx(8480 / (math.pi * 5.9**2 / 4))


def test_a_paused_test_goes_on_on_another_rig_whose_counter_starts_at_zero(lab, send):
    first, second = lab.rig(name="A"), lab.rig(name="B", unit="N", capacity=100_000, resolution=10, frequency_hz=50)
    campaign = lab.campaign(rigs=[first, second])
    run = lab.start(campaign, started_at=ago(hours=30))
    for _ in range(2):
        assert send(run, "pause", cycles=1_200_000, reason="Night", at=ago(hours=20))["doubts"] == []
    send(run, "pause", 409, cycles=1_300_000)
    assert (next_step(campaign).advice.status, runout_expected_at(run)) == ("wait", None)
    since = ago(hours=10)
    for _ in range(2):
        resumed = send(run, "resume", rig=second.pk, counter_restarted=True, at=since)
    assert (resumed["setting"]["value"], resumed["counter_offset"], len(resumed["events"])) == (30_000, 1_200_000, 2)
    assert runout_expected_at(run) == since + timedelta(seconds=8_800_000 / 50)
    assert "had run 1\xa0200\xa0000 already" in send(run, "result", 400, outcome="failure", cycles=500_000)["detail"]
    result = send(run, "result", 201, outcome="failure", counter=500_000)
    assert (result["cycles"], result["warnings"]) == (1_700_000, [])
    in_doubt = {"rig": first.pk, "since": first.calibrations.get().pk}
    assert lab.api("auditor").get("/api/v1/results/", in_doubt).json()["count"] == 1


def test_a_specimen_that_is_taken_off_frees_its_rig_and_waits_until_that_is_free_again(lab, send):
    rig = lab.rig()
    run, other = lab.start(lab.campaign(rigs=[rig])), lab.campaign(rigs=[rig])
    send(run, "pause", cycles=10)
    assert "busy" in next_step(other).blockers[0]
    send(run, "pause", cycles=10, taken_off=True)
    between = lab.start(other)
    assert "busy" in send(run, "resume", 409)["detail"]
    lab.log(between)
    assert send(run, "resume")["station"] == 1


def test_a_mistyped_count_is_doubted_and_can_be_corrected(lab, send):
    run = lab.start(lab.campaign(), started_at=ago(hours=3))
    assert "can have run about" in send(run, "pause", cycles=9_000_000)["doubts"][0]
    send(run, "inspect", cycles=9_000_000)
    send(run, "resume")
    send(run.events.first(), "correction", cycles=900_000, reason="A zero too many")
    assert [event.cycles for event in run.events.all()] == [900_000, 900_000, None]
    send(run, "result", 201, outcome="failure", cycles=950_000)
    send(run.events.first(), "correction", 400, cycles=990_000, reason="Past its end")


def test_a_crack_first_seen_at_an_inspection_is_a_life_between_two_counts(lab, send):
    campaign = lab.campaign("life")
    run = lab.start(campaign, started_at=ago(days=1))
    send(run, "inspect", cycles=100_000)
    send(run, "inspect", cycles=200_000, crack=True, runs_on=True)
    send(run, "inspect", 400, cycles=150_000)
    assert not send(run, "inspect", cycles=300_000, crack=True)["is_open"]
    [seen] = campaign.observations()
    assert (seen.failed, seen.intact_cycles, seen.cycles) == (True, 200_000, 300_000)


def test_a_start_that_is_taken_back_is_no_test(lab, send):
    campaign = lab.staircase("X")
    before, run = next_step(campaign), lab.start(campaign)
    send(run, "cancel", 400)
    for _ in range(2):
        send(run, "cancel", reason="Wrong button")
    send(run, "result", 409, outcome="failure", cycles=1000)
    assert next_step(campaign) == before
    assert lab.api("auditor").get(f"/api/v1/campaigns/{campaign.pk}/runs/").json()["count"] == 1
    loaded = lab.start(campaign)
    send(loaded, "pause", cycles=5000)
    assert "not fresh" in send(loaded, "cancel", 409, reason="Too late")["detail"]


def test_taking_back_the_one_run_that_a_full_plan_waits_for_completes_it(lab, send):
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 3}, rigs=[lab.rig(stations=3)])
    runs = [lab.start(campaign) for _ in range(3)]
    lab.log(runs[0]), lab.log(runs[1])
    change_plan(actor=lab.manager, campaign=campaign, plan={"stress": 400, "specimens": 2}, reason="Enough")
    send(runs[2], "cancel", reason="Not needed")
    assert Campaign.objects.get().status == "completed"


def test_another_specimen_has_seen_the_same_force_and_so_another_stress(lab, send):
    campaign = round_bars(lab)
    run = lab.test(campaign).run
    thought, real = run.specimen, campaign.design.specimens.last()
    measure(lab, real, diameter=5.95)
    corrected = send(run, "correction", specimen=real.pk, reason="Misread the label")
    assert (corrected["specimen_code"], corrected["setting"]["value"]) == (real.code, 8.48)
    assert corrected["result"]["measured_stress"] == pytest.approx(8480 / (math.pi * 5.95**2 / 4))
    assert next_step(campaign).specimen == thought


def test_two_running_specimens_change_places_only_when_that_is_said(lab, send):
    campaign = lab.campaign("sn", rigs=[lab.rig(), lab.rig()])
    one, two = lab.start(campaign), lab.start(campaign)
    codes = [one.specimen_code, two.specimen_code]
    send(one, "correction", 400, specimen=two.specimen_id, reason="Swapped")
    send(one, "correction", specimen=two.specimen_id, swap=True, reason="Swapped")
    assert [run.specimen.code for run in campaign.runs.order_by("-number")] == codes
    send(one, "correction", 400, rig=two.rig_id, reason="It is busy")


def test_rig_and_start_time_are_corrected_with_the_calibration_that_was_in_force(lab, send):
    rigs = [lab.rig(name="A", calibrated=False), lab.rig(name="B", unit="N", capacity=100_000, resolution=10)]
    run = lab.start(lab.campaign(rigs=rigs), rig=rigs[0])
    corrected = send(run, "correction", rig=rigs[1].pk, reason="It was B")
    assert (corrected["setting"]["value"], corrected["warnings"]) == (30_000, [])
    assert run.calibration == rigs[1].calibrations.get()
    assert send(run, "correction", started_at=ago(days=2), reason="On Monday")["calibration"] is None
    lab.log(run, ended_at=ago(days=1))
    send(run, "correction", 400, started_at=ago(hours=1), reason="After its end")
    other = lab.api(lab.person("colleague", "operator"))
    assert other.post(f"/api/v1/runs/{run.pk}/correction/", {"rig": rigs[0].pk, "reason": "No"}).status_code == 403


def test_a_second_test_of_a_run_out_moves_neither_advice_nor_estimate(lab, send):
    campaign = lab.staircase("XOXO", rigs=[lab.rig(), lab.rig()])
    run_jobs()
    first, before = campaign.runs.get(number=4), next_step(campaign).advice
    numbers = campaign.evaluations.latest("version").numbers["recommended"]
    send(campaign.runs.get(number=1), "retest", 409, stress=400)
    send(first, "retest", 400, stress=290)
    again = campaign.runs.get(pk=send(first, "retest", 201, stress=400)["id"])
    assert next_step(campaign).advice == before
    send(first.current_result(), "correction", 409, outcome="failure", cycles=9000, correction_reason="It broke")
    lab.log(again, cycles=80_000)
    run_jobs()
    campaign.refresh_from_db()
    assert (next_step(campaign).advice, campaign.tests_done, campaign.observations()[-1].retested) == (before, 4, True)
    assert campaign.evaluations.latest("version").numbers["recommended"] == numbers


def test_a_step_test_raises_each_specimen_and_gives_one_strength_for_it(lab):
    campaign = lab.campaign("step", plan={"first": 280, "step": 20, "specimens": 2, "expected_limit": 300})
    runs = [lab.test(campaign, outcome).run for outcome in ("runout", "runout", "failure", "runout", "failure")]
    assert [run.stress for run in runs] == [280, 300, 320, 280, 300]
    assert [run.specimen_id - runs[0].specimen_id for run in runs] == [0, 0, 0, 1, 1]
    assert [(o.survived_stress, o.stress) for o in campaign.observations() if not o.retested] == [
        (300, 320),
        (280, 300),
    ]
    assert (campaign.status, campaign.tests_done) == ("completed", 2)
    run_jobs()
    assert 280 < campaign.evaluations.latest("version").numbers["recommended"]["strength_50"] < 320


def test_a_fracture_is_told_in_the_labs_words_and_one_mode_is_evaluated_with_the_others_censored(lab, send):
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 6})
    run = lab.start(campaign)
    assert "Gauge, Notch" in send(run, "result", 400, outcome="failure", cycles=1000, place="Thread")["detail"]
    lab.api("manager").patch("/api/v1/fracture-lists/", {"places": ["Thread", "Grip"]}, format="json")
    result = send(run, "result", 201, outcome="failure", cycles=100_000, place="grip", origin="Interior")
    assert (result["place"], "usually makes a test invalid" in result["warnings"][-1]) == ("Grip", True)
    for cycles, origin in zip(
        (120, 150, 200, 260, 400), ("Surface", "Surface", "Interior", "Surface", ""), strict=True
    ):
        lab.test(campaign, cycles=1000 * cycles, origin=origin)
    change_plan(actor=lab.manager, campaign=campaign, failure_mode="origin: surface", reason="The customer asks")
    run_jobs()
    evaluation = campaign.evaluations.latest("version")
    assert evaluation.headline.startswith("For the origin “Surface” only.")
    # scipy.stats.norm.fit(CensoredData(uncensored=lg [120, 150, 260, 400]e3, right=lg [100, 200]e3))
    assert evaluation.numbers["lognormal"]["mean_lg"] == pytest.approx(5.3542, abs=1e-3)
    assert Campaign.objects.get().status == "completed"


def test_recorded_origins_each_get_a_fit(lab, signed_in):
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 6})
    for cycles, origin in zip((120, 150, 170, 200, 260, 400), ("Surface", "Interior") * 3, strict=True):
        lab.test(campaign, cycles=1000 * cycles, origin=origin)
    run_jobs()
    causes = campaign.evaluations.latest("version").numbers["causes"]
    assert [(cause["name"], cause["failures"]) for cause in causes["each"]] == [("Interior", 3), ("Surface", 3)]
    assert causes["together"]["life"] < min(cause["life"] for cause in causes["each"])
    assert "Each crack origin" in signed_in("manager").get(campaign.get_absolute_url()).content.decode()


def test_a_constant_mean_stays_at_every_level_and_counts_against_the_capacity(lab):
    campaign = lab.campaign(mean_stress=600, plan={"first": 60, "step": 10})
    loads = [lab.test(campaign).run.setting for _ in range(2)]
    assert [(each["mean"], each["minimum"], each["maximum"]) for each in loads] == [(60, 54, 66), (60, 55, 65)]
    assert (campaign.stress_ratio, campaign.procedure_settings["max_stress"]) == (None, 400)


def test_a_static_series_takes_the_breaking_force(lab, send):
    campaign = round_bars(lab, "static")
    measure(lab, next_step(campaign).specimen, diameter=6.02)
    run = lab.start(campaign)
    send(run, "result", 400, outcome="failure", breaking_load=28.5, stress=1000)
    result = send(run, "result", 201, outcome="failure", breaking_load=28.5)
    assert result["stress"] == pytest.approx(28_500 / (math.pi * 6.02**2 / 4), rel=1e-5)


@pytest.mark.parametrize("kind", ["staircase", "sn"])
def test_teeth_on_a_pulsator_need_the_factor_to_running_gears_and_the_result_applies_it(lab, kind):
    design = lab.design("gear_tooth")
    values = {"design": design, "rigs": [lab.rig(kind="pulsator")], "convention": "maximum", "stress_ratio": 0.1}
    with pytest.raises(ValueError, match="factor to running gears"):
        lab.campaign(kind, **values)
    campaign = lab.campaign(kind, running_gear_factor=0.9, **values)
    for number in range(8):
        level = next_step(campaign).stress
        lab.test(
            campaign, *(("runout",) if level < 300 else ("failure", round((1 + number % 3 / 4) * (1600 / level) ** 8)))
        )
    run_jobs()
    numbers = campaign.evaluations.latest("version").numbers
    assert numbers["running_gears"]["lower_bound"] == pytest.approx(0.9 * numbers["recommended"]["lower_bound"])


def test_advice_prefers_the_calibrated_rig_even_after_a_test_on_the_other(lab):
    rigs = [lab.rig(name="A", calibrated=False), lab.rig(name="B")]
    campaign = lab.campaign(rigs=rigs)
    assert next_step(campaign).rig == rigs[1]
    lab.log(lab.start(campaign, rig=rigs[0]))
    assert next_step(campaign).rig == rigs[1]


@pytest.mark.parametrize(("cycles", "asked"), [(400_000, False), (500_000, True)])
def test_a_result_beyond_the_count_of_a_pause_that_never_ended_is_questioned(lab, send, cycles, asked):
    run = lab.start(lab.campaign(), started_at=ago(hours=9))
    send(run, "pause", cycles=400_000, at=ago(hours=5))
    warnings = send(run, "result", 201, outcome="failure", cycles=cycles)["warnings"]
    assert ["was not resumed" in warning for warning in warnings] == [True] * asked


@pytest.mark.parametrize("true", [150_000, 480_000])
def test_a_life_between_two_counts_follows_a_corrected_inspection(lab, send, true):
    run = lab.start(lab.campaign(), started_at=ago(hours=9))
    send(run, "inspect", cycles=450_000)
    send(run, "inspect", cycles=500_000, crack=True)
    send(run.events.get(), "correction", cycles=true, reason="Misread")
    assert (run.current_result().intact_cycles, run.current_result().cycles) == (true, 500_000)
    assert run.campaign.evaluations.latest("version").result_ids == [run.current_result().pk]


@pytest.mark.parametrize("entered", [{"measured_stress": 310}, {"stress": 310}])
def test_a_stress_that_was_entered_follows_another_specimens_section_and_warnings_stay(lab, send, entered):
    campaign = round_bars(lab)
    run = lab.start(campaign)
    result = lab.log(run, cycles=400_000)
    warnings = send(result, "correction", 201, outcome="failure", cycles=400_000, correction_reason="Log", **entered)
    other = next_step(campaign).specimen
    measure(lab, other, diameter=5.95)
    send(run, "correction", specimen=other.pk, reason="Mixed up")
    assert run.current_result().measured_stress == pytest.approx(310 * (6 / 5.95) ** 2, rel=1e-5)
    assert run.current_result().warnings == warnings["warnings"] != []


def test_a_breaking_force_is_the_same_on_a_rig_with_another_unit(lab, send):
    newtons = lab.rig(unit="N", capacity=100_000, resolution=1)
    run = lab.start(lab.campaign("static", rigs=[first := lab.rig(), newtons]), rig=first)
    send(run, "result", 201, outcome="failure", breaking_load=50.2)
    send(run, "correction", rig=newtons.pk, reason="The other machine")
    assert (run.current_result().breaking_load, run.current_result().stress) == (50_200, 502)


def test_a_second_test_cannot_start_before_the_first_has_ended(lab, send):
    run = lab.start(lab.campaign(), started_at=ago(days=3))
    lab.log(run, "runout", ended_at=ago(days=1))
    send(run, "retest", 400, stress=400, started_at=ago(days=2))
    again = run.campaign.runs.get(pk=send(run, "retest", 201, stress=400, started_at=ago(hours=2))["id"])
    send(again, "correction", 400, started_at=ago(days=2), reason="Earlier")


def test_a_restart_that_is_recorded_after_the_result_says_by_how_much_the_life_is_off(lab, send, signed_in):
    run = lab.start(lab.campaign(), started_at=ago(hours=9))
    send(run, "pause", cycles=100_000)
    send(run, "resume")
    lab.log(run, cycles=300_000)
    values = {"counter_restarted": "on", "reason": "It had restarted"}
    page = signed_in("operator").post(f"/run-events/{run.events.last().pk}/correct/", values, follow=True)
    assert "it is 100 000 too low" in " ".join(page.text.split())
