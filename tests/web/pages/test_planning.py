import pytest
from django.urls import reverse

from campaigns.models import Campaign, Event, Study
from tests.support.lab import run_jobs
from tests.support.planning import as_shown, ask, rehearse

ASSUMED = {"expected_limit": 700, "expected_sd": 35, "methods": ["life"]}


def test_an_auditor_may_calculate_but_is_offered_no_campaign(signed_in):
    auditor = signed_in("auditor")
    page = ask(auditor, "precision", specimens="12", variation="8,0").text
    assert "12 specimens give the mean within ±4.5" in page
    assert "Make it a campaign" not in page
    assert auditor.get(reverse("planning-rehearse")).status_code == 403


def test_an_impossible_wish_stands_beside_its_field_and_keeps_what_was_typed(signed_in):
    manager = signed_in("manager")
    form = ask(manager, "sample-size", mean_error="0", variation="7,5").context["form"]
    assert (list(form.errors), form["variation"].value()) == (["mean_error"], "7,5")
    assert list(ask(manager, "notches", frequency_hz="0").context["form"].errors) == ["frequency_hz"]
    assert list(rehearse(manager, aim="sn", specimens="3").context["form"].errors) == ["specimens"]
    assert not Study.objects.exists()


def test_a_sample_size_leads_to_a_filled_in_campaign_form(signed_in):
    manager = signed_in("manager")
    (label, url), *_ = ask(manager, "sample-size").context["offers"]
    assert label == "Life test of 28 specimens"
    assert as_shown(*manager.get(url).context["forms"])["specimens"] == "28"


def test_a_notch_option_leads_to_a_design_with_that_many_notches(lab, signed_in):
    manager, design = signed_in("manager"), lab.design("2v")
    lab.stock(lab.design("smooth"))
    offers = dict(ask(manager, "notches").context["offers"])
    shown = as_shown(*manager.get(offers["Life test of 10 × 2V bars"]).context["forms"])
    assert (shown["design"], shown["specimens"]) == (design.pk, "10")
    assert offers["Register a 1V design first"] == reverse("design-new")


def test_a_rehearsal_runs_at_the_rig_s_frequency_and_the_lab_s_rates(lab, signed_in):
    manager, slow, fast = signed_in("manager"), lab.rig(frequency_hz=12), lab.rig(frequency_hz=120)
    rehearse(manager, aim="life")
    lab.api("manager").patch("/api/v1/planning/rates/", {"specimen_cost": 123})
    rehearse(manager, aim="life", rig=fast.pk)
    rehearse(manager, aim="life", rig="", frequency_hz="7", specimen_cost="5")
    lab.api("manager").post("/api/v1/planning/rehearsals/", {**ASSUMED, "rig": slow.pk, "campaigns": 100})
    run_jobs()
    studies = list(Study.objects.order_by("pk"))
    rates = [(s.inputs["rates"]["frequency_hz"], s.inputs["rates"]["specimen_cost"]) for s in studies]
    assert rates == [(12, 80), (120, 123), (7, 5), (12, 123)]
    first, second = (manager.get(study.get_absolute_url()).text for study in studies[:2])
    assert ("at placeholder rates" in first, "at your rates" in first) == (True, False)
    assert f"Days on {fast}" in second
    assert "at your rates" in second
    assert signed_in("operator").get(reverse("planning-notches")).context["form"]["specimen_cost"].value() == "123"


def test_the_lab_s_rates_are_checked_and_recorded(lab):
    api, route = lab.api("manager"), "/api/v1/planning/rates/"
    assert api.patch(route, {"hours_per_day": 25}).status_code == 400
    api.patch(route, {"hours_per_day": 16})
    changed = api.patch(route, {"specimen_cost": 45}).json()
    assert (changed["hours_per_day"], changed["specimen_cost"]) == (16, 45)
    assert lab.api("auditor").get(route).json() == changed
    assert Event.objects.filter(action="rates.changed").count() == 2
    assert lab.api("auditor").get("/api/v1/verification/").json()["intact"]


@pytest.mark.parametrize("aim", ["limit", "step", "curve", "sn", "life", "gear-standard", "gear-full"])
def test_the_campaign_has_the_settings_that_were_rehearsed(lab, signed_in, monkeypatch, aim):
    monkeypatch.setattr("analysis.planning.rehearsal.FEWEST_CAMPAIGNS", 1)
    manager, gear = signed_in("manager"), aim.startswith("gear")
    lab.stock(lab.design("gear_pair" if gear else "smooth"))
    lab.rig(gear=gear, capacity=5000, resolution=0.01)
    typed = {"specimens": "21", "tensile_strength": "1600", "probability": "5", "runout_cycles": "5e6"}
    rehearse(manager, aim=aim, campaigns="1" if aim == "curve" else "5", **typed)
    run_jobs()
    study = Study.objects.get()
    assert study.headline in manager.get(reverse("planning")).text
    again = manager.get(reverse("planning-again", args=[study.pk])).context["form"]
    assert (again["aim"].value(), again["specimens"].value()) == (aim, "21")

    url = manager.get(reverse("planning-adopt", args=[study.pk, 1])).url
    assert manager.post(url, as_shown(*manager.get(url).context["forms"])).status_code == 302
    campaign, rehearsed = Campaign.objects.get(), study.numbers["plans"][0]["campaign"]
    assert rehearsed["plan"].items() <= campaign.procedure_settings.items()
    assert (campaign.tests_planned, campaign.runout_cycles) == (21, 3e6 if gear else 5e6)
    assert campaign.probability == (None if aim == "gear-standard" else 0.05)
    assert manager.get(reverse("planning-adopt", args=[study.pk, 3])).status_code == 404
