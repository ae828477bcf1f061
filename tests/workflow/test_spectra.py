"""Spectra as records, campaigns under them, and the life that their results give."""

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from analysis import InputError
from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Attachment, Spectrum, Study
from campaigns.tables import Choices, Question
from campaigns.workflow.queries.comparison import compare_campaigns
from campaigns.workflow.queries.notes import campaign_notes
from campaigns.workflow.queries.plans import plan_warnings
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.riglogs.proposals import propose
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.imports import import_as_campaign, import_results
from campaigns.workflow.spectra.life import life_under_spectrum
from campaigns.workflow.spectra.records import withdraw_spectrum
from tests.support import rig_logs
from tests.support.lab import PLANS, run_jobs
from tests.support.signoff import approve, correct, pdf_text, sign
from tests.support.spectra import BLOCKS_CSV, as_csv, curve_tests, haibach_life, imported_curve, spectrum_tests

HISTORY = b"time,force [kN]\n" + b"\n".join(b"%d,%d" % row for row in enumerate([-2, 1, -3, 5, -1, 3, -4, 4, -2]))


def finished(lab, curve, **values):
    """Specimens that break at a damage sum of 0.4."""
    plan = {"spectrum": "Four blocks", "curve_from": curve.code, "levels": [430, 490, 550], "counts": [2, 2, 2]}
    campaign = lab.campaign("gassner", plan=plan, **values)
    for test in spectrum_tests(0.4)[:6]:
        assert lab.test(campaign, cycles=test.cycles).stress == test.stress
    run_jobs()
    return campaign


def numbers(campaign):
    return campaign.evaluations.latest("version").numbers


def test_a_history_is_counted_kept_and_withdrawn_through_the_api(lab):
    api = lab.api("manager")
    sent = {"name": "Road", "source": "history", "repeats": True}
    made = api.post("/api/v1/spectra/", {**sent, "file": ContentFile(HISTORY, "road.csv")}, "multipart").json()
    assert (made["blocks"]["peak"], made["blocks"]["unit"], made["blocks"]["counts"]) == (4.5, "kN", [1, 1, 1, 1])
    for name, data, cause in (("Road", HISTORY, "already exists"), ("Flat", b"load\n1\n1", "constant")):
        refused = api.post(
            "/api/v1/spectra/", {**sent, "name": name, "file": ContentFile(data, "other.csv")}, "multipart"
        )
        assert (refused.status_code, cause in refused.text) == (400, True)
    assert (Spectrum.objects.count(), Attachment.objects.count()) == (1, 1)
    assert api.post(f"/api/v1/spectra/{made['id']}/withdraw/", {"reason": "Wrong channel."}).status_code == 200
    with pytest.raises(InputError, match="on record"):
        lab.campaign("gassner", plan=PLANS["gassner"] | {"spectrum": "Road"})
    assert verify_lab().findings == []


def test_the_blocks_are_in_the_rigs_units_and_a_count_can_be_in_passes(lab):
    """500 MPa on 100 mm² about a constant 100 MPa."""
    campaign = lab.campaign(
        "gassner", plan={"spectrum": "Four blocks", "levels": [500], "counts": [3]}, mean_stress=100
    )
    api = lab.api("operator")
    blocks = api.get(f"/api/v1/campaigns/{campaign.pk}/next-step/").json()["blocks"]
    found = [(block["setting"]["amplitude"], block["setting"]["mean"], block["cycles"]) for block in blocks]
    assert found == [(50, 10, 10), (40, 10, 90), (30, 10, 900), (20, 10, 9000)]
    result = f"/api/v1/runs/{lab.start(campaign).pk}/result/"
    assert api.post(result, {"outcome": "failure", "passes": 3, "cycles": 9}, format="json").status_code == 400
    assert api.post(result, {"outcome": "failure", "passes": 41.5}, format="json").json()["cycles"] == 415_000
    plain = lab.campaign()
    assert api.get(f"/api/v1/campaigns/{plain.pk}/next-step/").json()["blocks"] is None
    refused = api.post(
        f"/api/v1/runs/{lab.start(plain).pk}/result/", {"outcome": "failure", "passes": 4}, format="json"
    )
    assert "under a spectrum" in refused.text


def test_a_coarse_rig_is_named_and_half_cycles_make_no_block_programme(lab):
    coarse = lab.campaign("gassner", plan=PLANS["gassner"] | {"levels": [440, 520, 600]}, rigs=[lab.rig(resolution=4)])
    assert any("misses 3 blocks by up to 9.1" in warning for warning in plan_warnings(coarse))
    lab.spectrum("Road", HISTORY, source="history")
    plan = PLANS["gassner"] | {"spectrum": "Road"}
    with pytest.raises(InputError, match="whole cycles"):
        lab.campaign("gassner", plan=plan)
    assert not next_step(lab.campaign("gassner", plan=plan | {"sequence": "random"})).programme.in_order


def test_the_damage_sum_is_measured_reported_replayed_and_archived(lab, client, tmp_path):
    campaign = finished(lab, imported_curve(lab, "stress range", 2))
    interval = numbers(campaign)["damage_sum"]["haibach"]["interval"]
    assert 0.25 < interval["lower"] < 0.4 < interval["upper"] < 0.65
    withdraw_spectrum(actor=lab.manager, spectrum=lab.spectrum(), reason="Superseded.")
    set_letterhead(actor=lab.manager, name="Simulated lab")
    sign(lab, campaign)
    approve(lab, campaign)
    client.force_login(lab.auditor)
    report = client.get(reverse("campaign-report-pdf", args=[campaign.pk])).getvalue()
    words = " ".join(pdf_text(report).split())
    assert "does not hold at constant amplitude" in words
    assert all(text in words for text in ("broke at a damage sum of", "Four blocks, 10 000 cycles a pass", "CURVE"))
    (archive := tmp_path / "evidence.zip").write_bytes(
        client.get(reverse("campaign-evidence", args=[campaign.pk])).getvalue()
    )
    assert verify_archive(archive).findings == verify_lab().findings == []
    replay_campaign(campaign.pk, replay := Replay())
    assert (replay.advice, replay.evaluations, replay.differences) == (6, 1, [])


def test_the_spectrum_is_fixed_and_a_changed_curve_is_taken_by_an_amendment(lab):
    curve = imported_curve(lab)
    campaign = finished(lab, curve)
    before = numbers(campaign)["damage_sum"]["haibach"]["median"]
    lab.spectrum("Other")
    with pytest.raises(InputError, match="fixed"):
        change_plan(actor=lab.manager, campaign=campaign, plan=campaign.plan | {"spectrum": "Other"}, reason="Why not.")
    assert campaign_notes(campaign) == []
    correct(lab, curve, cycles=20_000)
    assert "have changed since" in campaign_notes(campaign)[0]
    campaign = change_plan(actor=lab.manager, campaign=campaign, plan=campaign.plan, reason="Corrected curve.")
    run_jobs()
    assert campaign_notes(campaign) == []
    assert numbers(campaign)["damage_sum"]["haibach"]["median"] != before


@pytest.mark.parametrize(
    ("title", "values", "cause"),
    [("force amplitude [kN]", {}, "units do not match"), ("stress amplitude", {"stress_ratio": -0.5}, "stress ratio")],
)
def test_a_curve_of_other_loads_gives_no_damage_sum(lab, title, values, cause):
    plan = PLANS["gassner"] | {"curve_from": imported_curve(lab, title).code}
    with pytest.raises(InputError, match=cause):
        lab.campaign("gassner", plan=plan, **values)


def test_a_later_life_uses_the_measured_sum_and_is_saved(lab):
    curve = imported_curve(lab)
    run_jobs()
    given = {"spectrum": lab.spectrum(), "campaign": curve, "peak": 500}
    by_miner = life_under_spectrum(given)
    assert "no design value" in " ".join(by_miner.summary.caveats)
    assert "curve's uncertainty only" in by_miner.summary.detail
    gassner = finished(lab, curve)
    measured, total = life_under_spectrum(given), numbers(gassner)["damage_sum"]["haibach"]["median"]
    life, unmeasured = measured.numbers["haibach"], by_miner.numbers["haibach"]
    assert life["cycles"] == pytest.approx(total * unmeasured["cycles"])
    assert life["cycles"] == pytest.approx(0.4 * haibach_life(500), rel=0.2)
    assert life["lower_bound"] < total * unmeasured["lower_bound"]
    assert "no design value" not in " ".join(measured.summary.caveats)
    assert life_under_spectrum(given | {"damage_sum": 1}).numbers["haibach"] == unmeasured
    inputs = {"spectrum": lab.spectrum().pk, "campaign": curve.pk, "peak": 500}
    lab.api("manager").post("/api/v1/saved-calculations/", {"calculation": "spectrum-life", "inputs": inputs}, "json")
    saved = Study.objects.get(kind="spectrum_life")
    assert saved.numbers["haibach"] == life
    assert [source.get("campaign") for source in saved.inputs["sources"]] == [None, curve.pk, gassner.pk]


def test_a_component_lives_in_its_own_unit(lab):
    curve, road = imported_curve(lab, "force amplitude [N]", 10), lab.spectrum("Road", HISTORY, source="history")
    run_jobs()
    found = life_under_spectrum({"spectrum": road, "campaign": curve})
    assert (found.numbers["peak"], found.numbers["unit"]) == (4500, "N")
    assert "MPa" not in str(found.summary)
    typed = {"spectrum": road, "unit": "MPa", "fatigue_limit": 280, "exponent": 5, "knee_cycles": 1e6, "peak": 400}
    with pytest.raises(InputError, match="units do not match"):
        life_under_spectrum(typed)
    assert life_under_spectrum(typed | {"shape_only": True}).numbers["peak"] == 400


def test_a_file_of_spectrum_tests_becomes_a_gassner_campaign_and_no_sn_series(lab, client):
    data, curve = b"Variable amplitude tests\n" + as_csv(spectrum_tests()), imported_curve(lab)
    with pytest.raises(Question, match="under a spectrum"):
        import_results(actor=lab.manager, campaign=curve, name="va.csv", data=data)
    with pytest.raises(InputError, match="Gassner line"):
        import_results(actor=lab.manager, campaign=curve, name="va.csv", data=data, choices=Choices(loading="spectrum"))
    kept, _ = import_as_campaign(actor=lab.manager, code="VA", method="gassner", name="va.csv", data=data)
    lab.spectrum(table=BLOCKS_CSV)
    client.force_login(lab.manager)
    named = {"spectrum": "Four blocks", "curve_from": curve.code, "convention": "amplitude", "confidence": "90"}
    assert client.post(reverse("campaign-change", args=[kept.pk]), named | {"reason": "Named."}).status_code == 302
    run_jobs()
    assert numbers(kept)["damage_sum"]["haibach"]["median"] == pytest.approx(0.4, rel=0.2)
    with pytest.raises(InputError, match="same spectrum"):
        compare_campaigns(curve, kept)
    assert len(curve.observations()) == len(curve_tests())


def test_a_rig_log_proposes_no_life_and_no_level_under_a_spectrum(lab):
    run = lab.start(lab.campaign("gassner"))
    proposal = propose(rig_logs.drop(lab, run, rig_logs.trends(3000)))
    assert not proposal.values.keys() & {"outcome", "measured_stress"}
    assert not proposal.missed


def test_the_plan_says_before_the_first_test_that_the_rig_will_not_get_the_spectrums_means(lab):
    lab.spectrum("With means", b"Amplitude [k N],Mean [k N],cycles\n12,3,10\n8,-2,900\n")
    plan = {"spectrum": "With means", "levels": [400], "counts": [2]}
    assert "mean loads are ignored" in " ".join(plan_warnings(lab.campaign("gassner", plan=plan, start=False)))
    assert lab.spectrum("With means").loads.unit == "kN"
