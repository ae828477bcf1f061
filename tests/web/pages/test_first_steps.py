"""What someone meets who has not used Runout before."""

import re

import pytest
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from campaigns.evidence.signoff import services as signoff
from tests.support.lab import run_jobs


@pytest.fixture
def manager(signed_in):
    return signed_in("manager")


def marked(page):
    return re.findall(r'class="slot required"[^>]*>\s*<div[^>]*>\s*<label for="id_(\w+)"', page.content.decode())


def test_the_fields_that_must_be_filled_in_are_marked(manager):
    assert marked(manager.get("/materials/new/")) == ["grade"]
    assert marked(manager.get("/specimens/new/")) == ["material", "design", "code_start"]


def test_a_missing_record_is_registered_on_the_way_to_a_plan(manager):
    plan = "/campaigns/new/gear-standard/"
    link = re.search(r'href="(/materials/new/[^"]+)"', manager.get(plan).content.decode())[1].replace("&amp;", "&")
    assertRedirects(manager.post(link, {"grade": "17HNM", "tensile_strength": "1600"}), plan)
    assert manager.get(plan).context["forms"][0].initial["material"].grade == "17HNM"
    assert manager.get("/designs/new/?gear").context["form"]["kind"].value() == "gear_pair"


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org/", "no-such-route"])
def test_registering_leads_to_no_other_site(manager, elsewhere):
    assertRedirects(manager.post(f"/materials/new/?next={elsewhere}", {"grade": "C45"}), "/")


def test_a_rig_gives_its_loads_with_their_unit(lab, manager):
    facts = {fact.label: fact.value for fact in manager.get(lab.rig().get_absolute_url()).context["facts"]}
    assert facts["Capacity"].endswith("kN")
    assert facts["Resolution"].endswith("kN")


def test_only_the_demo_invites_each_role_to_its_own_work(lab, signed_in, settings):
    lab.campaign(code="DEMO-STAIRCASE")
    lab.campaign(code="DEMO-SN")
    assertNotContains(signed_in("operator").get("/"), "Things to try")
    settings.DEMO = True
    offers = {"operator": "Run a test", "manager": "Rehearse a plan", "auditor": "Audit the lab"}
    for role in offers:
        page = signed_in(role).get("/")
        for other, button in offers.items():
            (assertContains if other == role else assertNotContains)(page, button)


def test_a_campaign_without_results_says_so_until_its_first_test(lab, manager):
    campaign = lab.campaign()
    run_jobs()
    assertContains(manager.get(campaign.get_absolute_url()), "No result yet")
    lab.test(campaign)
    run_jobs()
    page = manager.get(campaign.get_absolute_url())
    assertNotContains(page, "No result yet")
    assertContains(page, "<figure>")


def test_a_staircase_on_gears_starts_from_a_pulsating_load(lab, manager):
    form = manager.get(f"/campaigns/new/staircase/?design={lab.design('gear_pair').pk}").context["forms"][-1]
    assert (form["convention"].value(), form["stress_ratio"].value()) == ("maximum", "0")


def test_the_suggested_step_is_one_that_a_coarse_rig_can_set(lab, manager):
    lab.stock(lab.design(area=None, diameter=6))
    lab.rig(resolution=1)  # 1 kN on 28.27 mm² is 35.4 MPa, and 5 % of the guessed limit is 22.
    assert re.search(r'name="step" value="36"', manager.get("/campaigns/new/staircase/").text)


def test_the_first_steps_ask_for_the_labs_name(lab, signed_in):
    link = '<a href="/letterhead/">Name the lab'
    assert link in signed_in("admin").get("/").text
    signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab")
    assert link not in signed_in("admin").get("/").text
