"""A pitting test from its plan to its signed report, with each inspection on a tablet of 1024 x 768."""

import os
from pathlib import Path

from playwright.sync_api import expect

from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Campaign
from campaigns.workflow.riglogs.confirming import inspect_flanks
from tests.browser.test_tablet import COUNTER, Screen
from tests.support.lab import PASSWORD
from tests.support.signoff import pdf_text

TOOTH, PAIR = "Worst tooth", "All flanks"


class Flanks(Screen):
    def finds(self, finding, cycles, *shares):
        self.page.get_by_label(finding, exact=True).check()
        for label, typed in zip((COUNTER, TOOTH, PAIR), (cycles, *shares), strict=False):
            self.fill(label, typed)
        self.says("Read as")

    def begins(self):
        self.press("Start the run")
        self.says("What did you find?")


def plan_it(lab, site):
    lab.stock(lab.design("gear_pair"))
    page = site.sign_in("manager")
    site.open("/campaigns/new/")
    page.get_by_text("Gear flanks").click()
    page.get_by_role("link", name="Plan: Pitting test").click()
    page.get_by_label("Specimens on each level").fill("2")
    page.get_by_label("Valid tests in the staircase").fill("4")
    site.look("pitting-form")
    page.get_by_role("button", name="Save and review").click()
    expect(page.locator("main")).to_contain_text("Contact stress in MPa")
    site.look("pitting-plan")
    page.get_by_role("button", name="Start the campaign").click()
    expect(page.get_by_text("has started")).to_be_visible()
    return Campaign.objects.get()


def test_a_pitting_test_runs_from_its_plan_to_its_signed_report(lab, site, settings):
    settings.DEMO = True  # This rig runs its cycles in no time.
    rig = lab.rig(gear=True)
    campaign = plan_it(lab, site)

    site.sign_in("operator").set_viewport_size({"width": 1024, "height": 768})
    tablet = Flanks(site)
    tablet.at(rig)
    for item in tablet.page.get_by_role("checkbox").all():
        item.check()
    tablet.press("Confirm the preparation")
    tablet.says("when the counter shows 1 000 000")
    tablet.fits("pitting-next")
    tablet.begins()
    tablet.fits("pitting-running")
    tablet.finds("No pitting", "100 000")
    tablet.press("Save the inspection")
    tablet.says("but was planned at 1 000 000")
    tablet.fits("pitting-off-plan")
    tablet.finds("Pitting", "1 000 000", "0,1", "1,5")
    tablet.press("It is right: save")
    tablet.says("larger share than the worst tooth")
    tablet.fits("pitting-swapped")
    tablet.finds("Pitting", "1 000 000", "1,5", "0,1")
    tablet.press("Save the inspection")
    tablet.says("when the counter shows 2 000 000")
    tablet.holds(COUNTER, "")
    tablet.finds("Pitting", "2 000 000", "9", "0,7")
    tablet.fits("pitting-found")
    tablet.press("Save the inspection")
    tablet.says("it has failed. This ends the test.")
    tablet.fits("pitting-ends")
    tablet.press("It is right: save")
    tablet.says("pitted between 1 000 000 and 2 000 000 cycles")
    tablet.fits("pitting-logged")

    tablet.begins()
    tablet.unfold("More")
    tablet.press("Invalid, or stopped early")
    tablet.page.get_by_label("Invalid").check()
    tablet.fits("pitting-invalid")
    tablet.page.evaluate("sessionStorage.clear()")
    tablet.at(rig)
    tablet.fill(COUNTER, "840 000")
    tablet.press("Pause")
    tablet.says("The test stays open")
    tablet.press("Pause")
    tablet.says("is paused at 840 000 cycles")
    tablet.fits("pitting-paused")
    tablet.press("Inspect")
    tablet.holds(COUNTER, "840 000")
    tablet.finds("A broken tooth", "840 000", "0", "0")
    tablet.press("Save the inspection")
    tablet.says("broke at 840 000 cycles")
    tablet.says("A tooth broke before the last pair pitted")
    tablet.press("Correct it")
    tablet.fill(TOOTH, "0,5")
    tablet.fill("Why the entry is corrected", "A small pit was overlooked")
    tablet.press("Save the correction")
    tablet.says("Corrected: a tooth of")

    for clean, pitted in ((3, 5), (2, 3), (5, 7), (15, 20), (45, 0), (45, 0), (10, 15)):
        run = lab.start(campaign)
        for millions, tooth in ((clean, 0), (pitted or 50, 6 * bool(pitted))):
            shares = {"tooth_pitting_percent": tooth, "pitting_percent": tooth / 10}
            inspect_flanks(actor=lab.operator, run=run, cycles=millions * 10**6, **shares)
    page = site.sign_in("manager")
    site.open(campaign.get_absolute_url())
    expect(page.locator(".answer h2")).to_contain_text("The flanks' endurance limit")
    expect(page.get_by_text("being evaluated")).to_be_hidden()
    expect(page.locator("main")).to_contain_text("A tooth broke in 1 test")
    site.look("pitting-result")

    set_letterhead(actor=lab.admin, name="Gear Lab")
    for person, button, then in (
        ("operator", "Sign as performer", "Next: a manager approves"),
        ("manager", "Approve and lock", "Revision 1 is approved"),
    ):
        site.sign_in(person)
        site.open(f"/campaigns/{campaign.pk}/report/")
        tablet.fill("Your password", PASSWORD)
        tablet.press(button)
        tablet.says(then)
    pdf = lab.api("manager").get(f"/api/v1/campaigns/{campaign.pk}/report.pdf").getvalue()
    if folder := os.environ.get("RUNOUT_SCREENSHOTS"):
        (Path(folder) / "pitting.pdf").write_bytes(pdf)
    text = pdf_text(pdf)
    for words in ("at most 10 % pit within", "Inspections of the flanks", "Tooth breakage", "4 % of one tooth"):
        assert words in text
    assert [words for words in ("Y_ST", "Z_H", "Z_ε", "torque for", "Pitting Pitting") if words in text] == []
