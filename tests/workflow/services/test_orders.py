"""A campaign's order, from its pages and the API to its evaluation, its history and its replay."""

import math
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis import InputError
from campaigns.base import clock
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.reports import results
from campaigns.evidence.reports.tested import load_tested
from campaigns.models import Calibration, Campaign
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.haigh import changed_sources
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import finish_campaign
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from tests.support.lab import run_jobs

SCATTER = (1.1, 0.85, 1.2, 0.95, 0.8, 1.05, 1.25, 0.9, 1.0, 0.97)
CATEGORY_90 = {"required_stress": 90, "required_cycles": 2_000_000}


def break_specimens(lab, campaign, scatter=SCATTER, *, at_2e6=125, slope=3):
    for factor in scatter:
        lab.test(campaign, "failure", round(2e6 * (next_step(campaign).stress / at_2e6) ** -slope * factor))
    return campaign


def numbers_of(campaign):
    run_jobs()
    standing = evaluation_standing(campaign)
    assert standing.is_current, standing.error
    return standing.shown.numbers


def assert_proved(campaign):
    replay = Replay()
    replay_campaign(campaign.pk, replay)
    assert (replay.differences, replay.evaluations > 0, list(verify_lab().findings)) == ([], True, [])


def test_a_weld_series_from_its_order_to_its_verdict(lab, client):
    campaign = lab.campaign("weld")
    client.force_login(lab.manager)
    change = reverse("campaign-order-change", args=[campaign.pk])
    assert "needs the required cycles" in client.post(change, {"required_stress": "90"}).text
    page = client.post(change, {"number": "<b>4711", **CATEGORY_90}, follow=True).text
    assert "&lt;b&gt;4711" in page
    assert "28 specimens with no failure" in page  # 0.95^28 < 0.25 < 0.95^27
    break_specimens(lab, campaign, SCATTER[:9])
    assert numbers_of(campaign)["verdict"]["finding"] == "not_yet_shown"
    break_specimens(lab, campaign, SCATTER[9:])
    numbers = numbers_of(campaign)
    assert (numbers["verdict"]["finding"], numbers["detail_category"]) == ("met", 112)
    assert "The requirement is met." in client.get(campaign.get_absolute_url()).text
    record = client.get(reverse("campaign-download", args=[campaign.pk, "pylife-curve.json"])).json()
    assert record["levels"].startswith("Stress range at R")

    api, url = lab.api("manager"), f"/api/v1/campaigns/{campaign.pk}/order/"
    assert "reason" in api.patch(url, {"required_stress": 125}, format="json").json()["fields"]
    assert api.patch(url, {"required_stress": 125, "reason": "A typing error."}, format="json").status_code == 200
    assert (api.get(url).json()["number"], numbers_of(campaign)["verdict"]["finding"]) == ("<b>4711", "not_met")
    assert "A typing error." in client.get(reverse("campaign-history", args=[campaign.pk])).text
    assert_proved(campaign)


@pytest.mark.parametrize(("stop_early", "finding"), [(True, "met"), (False, "not_yet_shown")])
def test_only_an_agreed_early_stop_gives_met_before_the_end(lab, stop_early, finding):
    campaign = lab.campaign("weld")
    change_order(actor=lab.manager, campaign=campaign, stop_early=stop_early, **CATEGORY_90)
    break_specimens(lab, campaign, SCATTER[:6])
    finish_campaign(actor=lab.manager, campaign=campaign, reason="It is clear.")
    change_order(actor=lab.manager, campaign=campaign, rule="tolerance", reason="The customer's rule.")
    assert numbers_of(campaign)["verdict"]["finding"] == finding


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"rule": "iiw"}, "rule"),
        ({"modulus": 2e5}, "modulus"),
        ({"required_stress": 300, "required_cycles": 10**8}, "required_cycles"),
        ({"stop_early": True}, "required_stress"),
        ({"also_printed": ["all"]}, "also_printed"),
    ],
)
def test_an_order_that_cannot_be_answered_is_refused(lab, values, field):
    campaign = lab.campaign(start=False, stock=0)
    with pytest.raises(InputError) as refusal:
        change_order(actor=lab.manager, campaign=campaign, **values)
    assert refusal.value.field == field
    assert not hasattr(Campaign.objects.get(pk=campaign.pk), "order")


def test_the_uncertainty_comes_from_the_calibration_and_the_size_and_names_what_is_missing(lab):
    rig = lab.rig()
    campaign = lab.campaign("pearls", rigs=[rig], design=lab.design(area=None, diameter=6, tolerance=0.03))
    lab.test(campaign)
    api, url = lab.api("auditor"), f"/api/v1/campaigns/{campaign.pk}/uncertainty/"
    assert f"calibration of {rig.name}" in api.get(url).json()["missing"][0]
    dates = {"calibrated_on": clock.today(), "due_on": clock.today() + timedelta(365)}
    Calibration.objects.create(recorded_by=lab.manager, rig=rig, uncertainty_percent=0.5, **dates)
    assert api.get(url).json()["expanded"] == pytest.approx(math.hypot(0.005, 2 * 2 * 0.03 / math.sqrt(3) / 6))
    campaign.runs.update(dimensions={"diameter": 5.98})
    assert api.get(url).json()["missing"] == ["the uncertainty with which the specimens were measured"]
    change_order(actor=lab.manager, campaign=campaign, size_uncertainty=0.01)
    assert api.get(url).json()["expanded"] == pytest.approx(math.hypot(0.005, 2 * 0.01 / 5.98))


def test_campaigns_join_in_a_haigh_diagram_that_can_be_kept(lab, client):
    design = lab.design()
    reversed_ = lab.campaign("pearls", design=design)
    pulsating = lab.campaign(
        "pearls",
        design=design,
        convention="maximum",
        stress_ratio=0,
        plan={"highest": 720, "lowest": 528, "specimens": 8},
    )
    break_specimens(lab, reversed_, SCATTER[:8], at_2e6=300, slope=8)
    break_specimens(lab, pulsating, SCATTER[:8], at_2e6=480, slope=8)
    ids = [reversed_.pk, pulsating.pk]
    found = lab.api("auditor").post("/api/v1/haigh/", {"campaigns": ids, "at_cycles": 200_000}, format="json").json()
    assert found["numbers"]["sensitivity"] == pytest.approx(0.25, abs=0.01)
    client.force_login(lab.manager)
    query = {"campaigns": ids, "at_cycles": "200 000"}
    assert "M = 0.25" in client.get(reverse("haigh"), query).text
    assert "Choose 2 to" in client.get(reverse("haigh"), {"campaigns": ids[:1]}).text
    assert client.post(reverse("haigh-keep"), {"code": "HAIGH"}, query_params=query).status_code == 302
    kept = Campaign.objects.get(code="HAIGH")
    assert numbers_of(kept)["sensitivity"] == pytest.approx(found["numbers"]["sensitivity"], abs=0.002)
    assert_proved(kept)
    listed = results.table(load_tested(kept))[0].tables[0]
    assert {row[listed.columns.index("R")] for row in listed.rows} == {"−1", "0"}

    change_order(actor=lab.manager, campaign=pulsating, number="4711")
    assert changed_sources(kept) == ""
    entry = Entry(outcome="invalid", reason="Broke in the grip.")
    correct_result(actor=lab.manager, result=pulsating.results.first(), entry=entry, reason="Seen later.")
    assert f"The results of {pulsating} have changed" in client.get(reverse("campaign-order", args=[kept.pk])).text
    assert str(pulsating) in lab.api("auditor").get(f"/api/v1/campaigns/{kept.pk}/order/").json()["changed_sources"]


STRAINS = (
    b"strain amplitude [%],stress amplitude [MPa],cycles\n0.9,550,2000\n0.7,520,3800\n0.5,465,7500\n0.3,405,39000\n"
)


def test_a_strain_table_is_evaluated_kept_and_exported_with_its_strains(lab, client):
    client.force_login(lab.manager)
    preview = client.post(reverse("import"), {"file": SimpleUploadedFile("strains.csv", STRAINS)})["Location"]
    assert "need Young" in client.get(preview, {"method": "strain-life"}).text
    query = {"method": "strain-life", "modulus": "208000"}
    assert "The strain-life constants are" in client.get(preview, query).text
    assert client.post(f"{preview}keep/", {"code": "STRAIN"}, query_params=query).status_code == 302
    kept = Campaign.objects.get(code="STRAIN")
    exported = client.get(reverse("campaign-download", args=[kept.pk, "results.csv"])).content
    again = {"file": SimpleUploadedFile("again.csv", exported), "modulus": 208000}
    direct = lab.api("auditor").post("/api/v1/analyse/strain-life/", again, format="multipart").json()
    assert numbers_of(kept)["strain_life"] == pytest.approx(direct["numbers"]["strain_life"])
    assert_proved(kept)


def test_a_file_gives_its_verdict_and_the_designers_curve_on_the_page(lab, client):
    rows = "".join(
        f"{s},{2e6 * (s / 125) ** -3 * f:.0f},failure\n" for s, f in zip(range(140, 240, 10), SCATTER, strict=True)
    )
    client.force_login(lab.auditor)
    preview = client.post(reverse("import"), {"text": f"stress,cycles,outcome\n{rows}"})["Location"]
    query = {"method": "weld", "convention": "range", "rule": "prediction", **CATEGORY_90}
    assert "The requirement is met. By the prediction limit" in client.get(preview, query).text
    file = client.get(preview, {**query, "download": "pylife-curve.json"})
    assert file.json()["record"]["SD"] == pytest.approx(125 / 2, rel=0.01)
    assert (
        "22 specimens"
        in client.get(
            reverse("planning-proof"), {"calculate": 1, "required_cycles": "1e6", "probability": 10, "confidence": 90}
        ).text
    )
