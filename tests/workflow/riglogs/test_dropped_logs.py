"""A log dropped on a running test. The lab's bars have 100 mm², so its first level of 300 MPa is ±30 kN."""

import hashlib
import random

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from analysis import InputError
from campaigns.base import storage
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Attachment, LogReading, LogSettings, Result, Specimen
from campaigns.workflow.riglogs import receiving, setup, waiting_files
from campaigns.workflow.riglogs.confirming import confirm_log
from campaigns.workflow.riglogs.held_load import held_load
from campaigns.workflow.riglogs.proposals import propose
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import Unconfirmed
from tests.support.rig_logs import TRENDS, confirm, drop, other_machine, programme, trends


@pytest.fixture
def run(lab):
    return lab.start(lab.campaign(stock=3, runout_cycles=10_000))


def test_the_record_says_what_came_from_the_log_and_what_was_typed(lab, run):
    content = trends(5000, 30.3, -30.3)
    reading = confirm(lab, drop(lab, run, content), cycles=4990, note="Seen at the fillet.")
    assert (reading.result.outcome, reading.result.cycles) == ("failure", 4990)
    assert reading.result.measured_stress == pytest.approx(303, abs=0.1)
    assert (reading.from_log, reading.typed) == (["outcome", "measured_stress", "frequency_hz"], ["cycles", "note"])
    assert (reading.missed, reading.warnings) == (False, [])
    assert reading.attachment.sha256 == hashlib.sha256(content).hexdigest()
    assert storage.path_of(reading.sha256).read_bytes() == content
    assert verify_lab().intact


@pytest.mark.parametrize(
    ("last", "broken", "outcome"),
    [(5000, True, "failure"), (5000, False, None), (10_020, False, "runout"), (10_001, True, "runout")],
)
def test_the_outcome_is_proposed_only_where_the_log_shows_it(lab, run, last, broken, outcome):
    values = propose(drop(lab, run, trends(last, broken=broken))).values
    assert (values.get("outcome"), values["cycles"]) == (outcome, last)


def test_a_missed_load_is_questioned_before_anything_is_saved(lab, run):
    incoming = drop(lab, run, trends(5000, 28.5, -28.5))
    with pytest.raises(Unconfirmed, match=r"5\W% off"):
        confirm_log(actor=lab.operator, incoming=incoming, entry=Entry(**propose(incoming).values), confirmed=False)
    assert (Result.objects.count(), Attachment.objects.count()) == (0, 0)
    assert propose(incoming).missed
    setup.set_tolerance(actor=lab.manager, rig=run.rig, tolerance_percent=6)
    assert not confirm(lab, incoming).missed


@pytest.mark.parametrize(
    ("rig", "campaign", "loads", "miss", "stress"),
    [
        ({}, {}, (-27, 33), 10, 300),  # The amplitude is right, the mean is not.
        ({}, {"convention": "maximum", "stress_ratio": 0.8}, (24.6, 30), -10, 300),  # Each end is near, the range not.
        ({"unit": "N", "capacity": 1e5, "resolution": 10}, {"convention": "range"}, (-15.3, 15.3), 2, 306),
        ({"kind": "pulsator"}, {"convention": "maximum", "stress_ratio": 0.1}, (-30, -3), 0, 300),
        ({}, {"convention": "maximum", "stress_ratio": 0.1}, (-30, -3), -110, None),
    ],
)
def test_the_held_load_against_the_setting(lab, rig, campaign, loads, miss, stress):
    held = held_load(lab.start(lab.campaign(stock=1, rigs=[lab.rig(**rig)], **campaign)), *loads, "kN")
    assert (held.miss_percent, held.stress) == (pytest.approx(miss), stress)


@pytest.mark.parametrize(("sags_after", "missed"), [(60_000, True), (95_000, False)])
def test_a_load_that_sags_for_less_than_half_of_the_test_is_questioned(lab, run, sags_after, missed):
    later = trends(100_000, 24, -24, first=sags_after + 1).removeprefix(TRENDS.encode())
    reading = confirm(lab, drop(lab, run, trends(sags_after, broken=False) + later))
    assert (reading.missed, "for about 40" in "".join(reading.warnings), "but" in reading.held) == (missed,) * 3


def test_a_load_that_only_scatters_is_not_questioned(lab, run):
    chance = random.Random(1)
    peaks = (30 * chance.gauss(1, 0.015) for _ in range(20_000))
    lines = (f"{n},{n},1,{n / 100},{peak:.3f},{-peak:.3f}\n" for n, peak in enumerate(peaks, 1))
    assert not propose(drop(lab, run, (TRENDS + "".join(lines)).encode())).missed


def test_a_counter_that_falls_back_within_the_log_is_questioned(lab, run):
    content = trends(5000, broken=False) + trends(3000).removeprefix(TRENDS.encode())
    assert "fell back 1 time" in propose(drop(lab, run, content)).doubts[0].replace("\xa0", " ")


def test_a_torque_is_compared_with_the_clutch_and_never_with_a_force(lab, run):
    gears = lab.start(lab.campaign("gear-standard", stock=1))
    torque = gears.setting["value"]
    assert held_load(gears, -1.03 * torque, -1.01 * torque, "Nm").miss_percent == pytest.approx(2)
    assert held_load(run, -30, 30, "Nm") is None


def test_another_specimens_log_and_a_used_one_are_questioned(lab, run):
    other = Specimen.objects.exclude(pk=run.specimen_id).first()
    assert other.code in propose(drop(lab, run, trends(5000), f"2026 {other.code}.csv")).doubts[0]
    long = trends(9000, every=10)
    assert confirm(lab, drop(lab, run, long, f"{run.specimen_code}.csv")).warnings == []
    following = lab.start(run.campaign)
    for content in (long, long[:20_000], trends(9000, seed=2)):
        assert f"used before, for {run}" in " ".join(propose(drop(lab, following, content)).doubts)


def test_confirming_twice_stores_once(lab, run):
    incoming = drop(lab, run, trends(5000))
    assert confirm(lab, incoming) == confirm(lab, incoming)
    with pytest.raises(Conflict):
        confirm(lab, incoming, cycles=4000)
    assert (LogReading.objects.count(), Attachment.objects.count()) == (1, 1)


def test_of_a_log_too_large_to_attach_the_hash_and_reading_are_kept(lab, run, monkeypatch):
    monkeypatch.setattr(waiting_files, "ATTACHED_BYTES", 100)
    reading = confirm(lab, drop(lab, run, trends(5000)))
    assert (reading.attachment, reading.sha256) == (None, hashlib.sha256(trends(5000)).hexdigest())
    assert reading.log.trace[-1].cycle == 5000
    monkeypatch.setattr(receiving, "LARGEST_DROPPED_MEGABYTES", 0)
    with pytest.raises(InputError, match="runout watch"):
        drop(lab, lab.start(run.campaign), trends(6000))


def test_the_columns_are_named_once_through_the_api(lab, run):
    api = lab.api("operator")

    def dropped(run, content):
        return api.post("/api/v1/rig-logs/", {"run": run.pk, "file": ContentFile(content, "a.txt")}, format="multipart")

    assert "runout read" in dropped(run, b"specimen,stress,cycles,outcome\nA,300,120000,failure\n").json()["detail"]
    first = dropped(run, other_machine(5000, 28, -28)).json()
    assert first["needs_mapping"]
    address, columns = f"/api/v1/rig-logs/{first['id']}/", {"cycles_column": "2", "load_column": "3"}
    assert api.post(f"{address}columns/", {**columns, "minimum_column": "9"}).status_code == 400
    assert not LogSettings.objects.exists()
    proposal = api.post(f"{address}columns/", {**columns, "minimum_column": "4"}).json()["proposal"]
    saved = api.post(f"{address}result/", proposal["values"])
    *doubts, remedy = saved.json()["warnings"]
    assert (saved.status_code, saved.json()["cycles"], doubts) == (201, 5000, proposal["doubts"])
    assert "still counts at 300" in remedy
    assert api.get("/api/v1/log-readings/?missed=true").json()["count"] == 1
    assert dropped(lab.start(run.campaign), other_machine(7000, 29, -29)).json()["proposal"]["values"]["cycles"] == 7000
    assert verify_lab().intact


BREAK = (1, 0.1, 0)


@pytest.mark.parametrize(
    ("steps", "outcome", "cycles", "missed"),
    [
        ([[(9000, 6, -6)], [(2999, 30, -30), BREAK]], "failure", 3000, False),
        ([[(9000, 6, -6)], [(3000, 30, -30)]], None, 3000, False),
        ([[(3000, 30, -30)], [(9000, 6, -6)]], None, 3000, False),
        ([[(10_000, 30, -30)], [(9000, 6, -6)]], "runout", 10_000, False),
        ([[(2000, 36, -36)], [(2999, 30, -30), BREAK]], "failure", 3000, True),
    ],
)
def test_the_proposal_is_of_the_tested_step(lab, run, steps, outcome, cycles, missed):
    proposal = propose(drop(lab, run, programme(*steps, every=100)))
    assert (proposal.values.get("outcome"), proposal.values["cycles"], proposal.missed) == (outcome, cycles, missed)
    assert proposal.values["measured_stress"] == pytest.approx(300, abs=0.1)
    assert any("not counted in the life" in doubt for doubt in proposal.doubts)


def test_the_pages_and_the_api_show_each_step(lab, run, client):
    incoming = drop(lab, run, programme([(900, 6, -6)], [(299, 30, -30), BREAK]))
    steps = lab.api("operator").get(f"/api/v1/rig-logs/{incoming.pk}/").json()["reading"]["steps"]
    assert [(step["cycles"], round(step["maximum"]), step["tested"]) for step in steps] == [
        (900, 6, False),
        (300, 30, True),
    ]
    client.force_login(lab.operator)
    assert "<td>900</td><td>left out</td>" in client.get(incoming.get_absolute_url()).text
    confirm(lab, incoming)
    assert "<td>300</td><td>counted</td>" in client.get(run.get_absolute_url()).text


def test_the_page_asks_for_the_decimal_mark_and_keeps_it(lab, run, client):
    incoming = drop(lab, run, "".join(["N;F [N]\n", *(f"{n}.000;30.001\n" for n in range(1, 9))]).encode(), "log.txt")
    client.force_login(lab.operator)
    url, columns = reverse("rig-log-columns", args=[incoming.pk]), {"cycles_column": "N", "load_column": "F [N]"}
    assert "decimals or thousands" in client.post(url, columns).text
    assert client.post(url, {**columns, "decimal": "comma"}).status_code == 302
    incoming.refresh_from_db()
    assert (incoming.log.cycles, incoming.log.maximum, LogSettings.of(run.rig).mapping.decimal) == (
        8000,
        30.001,
        "comma",
    )
