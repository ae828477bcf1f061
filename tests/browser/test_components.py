"""Levels that are no stress on a bar in tension, from New campaign to the signed report."""

from playwright.sync_api import expect

from campaigns.evidence.exports import Exports
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Campaign
from tests.support.lab import PASSWORD
from tests.support.quantities import stress_words, text_in
from tests.support.tablet import Tablet
from tests.support.walking import Page


def free_of_stress(site, name):
    site.look(name)
    assert stress_words(*Page(site.page.content()).texts) == [], name


def fetch(site, path):
    answer = site.page.request.get(site.address + path)
    assert answer.ok, path
    return answer.body()


def test_a_bolt_goes_from_new_campaign_to_its_signed_report_without_a_stress(lab, site, settings):
    settings.DEMO = True  # These rigs run ten million cycles in no time.
    set_letterhead(actor=lab.admin, name="Fatigue Lab", address="1 Rig Road\nTestville")
    lab.stock(lab.design("component", name="Bolt M12"), 6)
    lab.stock(lab.design(name="Round bar"), 2)
    rig, tablet = lab.rig(name="Pulser", resolution=0.05), Tablet(site)

    page = site.sign_in("manager")
    site.open("/campaigns/new/")
    tablet.press("Components or bolts")
    free_of_stress(site, "bolt-question")
    tablet.press("Plan: Staircase")
    for label, typed in {"First level, kN": "4,2", "Step, kN": "0.3", "Valid tests": "4"}.items():
        tablet.fill(label, typed)
    tablet.choose("The same at every level is", "The mean load, as for bolts and springs")
    tablet.fill("Constant mean load, kN", "45")
    free_of_stress(site, "bolt-form")
    tablet.press("Save and review")
    tablet.says("Force amplitude in kN, at a constant mean of 45 kN")
    free_of_stress(site, "bolt-draft")
    tablet.press("Start the campaign")
    campaign = Campaign.objects.get()

    site.sign_in("operator")
    tablet.at(rig)
    tablet.says("From 40.80 kN to 49.20 kN")
    free_of_stress(site, "bolt-tablet")
    for load, cycles in (("4.20", "900000"), ("3.90", ""), ("4.20", ""), ("4.50", "600000")):
        tablet.shows_load(f"{load} kN")
        tablet.start()
        if cycles:
            tablet.broke(cycles)
        else:
            page.get_by_label("Ran out", exact=True).check()
        assert stress_words(*Page(page.content()).texts) == []
        tablet.save()

    site.open(campaign.get_absolute_url())
    expect(page.get_by_text("being evaluated")).to_be_hidden()
    free_of_stress(site, "bolt-result")
    for person, button, then in (
        ("operator", "Sign as performer", "Next: a manager approves"),
        ("manager", "Approve and lock", "Revision 1 is approved"),
    ):
        site.sign_in(person)
        site.open(f"/campaigns/{campaign.pk}/report/")
        tablet.fill("Your password", PASSWORD)
        tablet.press(button)
        tablet.says(then)
    free_of_stress(site, "bolt-approved")
    report = text_in(".pdf", fetch(site, page.get_by_role("link", name="Open the report").get_attribute("href")))
    assert "Force amplitude" in report
    assert stress_words(report) == []

    campaign.refresh_from_db()
    exports = Exports(campaign)
    for name in (one.name for one in (*exports.tables(), *exports.pictures()) if one.format != "png"):
        assert stress_words(text_in(name, fetch(site, f"/campaigns/{campaign.pk}/export/{name}"))) == [], name


def test_the_plan_takes_the_unit_of_the_design_and_rig_that_are_chosen_and_torsion_is_set_by_torque(lab, site):
    lab.design("component", name="Drive shaft")
    lab.stock(lab.design(name="Torsion bar", area=None, diameter=12, loading="torsion"), 2)
    lab.rig(name="Pulser")
    lab.rig(name="Twister", kind="torsion", unit="Nm", capacity=400, resolution=0.1)
    page, tablet = site.sign_in("manager"), Tablet(site)

    site.open("/campaigns/new/staircase/")
    expect(page.get_by_label("First level, MPa")).to_have_value("260")  # 0.45 Rm / √3
    tablet.choose("Specimen design", "Drive shaft")
    expect(page.get_by_label("First level, N·m")).to_have_value("")
    page.get_by_label("Twister").uncheck()
    page.get_by_label("Pulser").check()
    expect(page.get_by_label("Step, kN")).to_be_visible()
    free_of_stress(site, "unit-follows")

    page.get_by_label("Pulser").uncheck()
    page.get_by_label("Twister").check()
    tablet.choose("Specimen design", "Torsion bar")
    expect(page.get_by_label("First level, MPa")).to_have_value("260")
    tablet.press("Save and review")
    tablet.press("Start the campaign")
    tablet.says("Torque amplitude on Twister")
    tablet.shows_load("88.2 N·m")  # By hand: 260 MPa · π · 12³ mm³ / 16 = 88.216 N·m
    tablet.says("Shear stress amplitude")
    site.look("torsion-step")
