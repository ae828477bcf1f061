"""A week in which everything goes wrong, played on the rigs' tablets, to an approved report."""

import io
import os
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from campaigns.base import clock
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.exports import Exports
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Campaign
from campaigns.tables import read_results
from campaigns.workflow.services.rigs import record_calibration
from tests.support.lab import PASSWORD
from tests.support.signoff import pdf_text
from tests.support.tablet import Tablet

SIZES = {390: 844, 1280: 800, 768: 1024}
"""Each page is looked at in all, and used in the last."""


class Week(Tablet):
    def look(self, name, button=None):
        """Nothing overflows, the navigation is one row on a phone, and the task's button is in view."""
        for width, height in SIZES.items():
            self.page.set_viewport_size({"width": width, "height": height})
            self.page.evaluate("scrollTo(0, 0)")
            assert self.page.evaluate("document.documentElement.scrollWidth") <= width, f"{name} overflows"
            assert (
                width > 390
                or self.page.locator("header.site, .bar h1, .bar:not(:has(h1))").bounding_box()["height"] < 60
            )
            if folder := os.environ.get("RUNOUT_SCREENSHOTS"):
                self.page.screenshot(path=Path(folder) / f"week-{name}-{width}.png")
            if button:
                expect(self.page.get_by_role("button", name=button)).to_be_in_viewport(ratio=1, timeout=2000)


def test_a_bad_week_ends_in_a_report_that_tells_it_truly(lab, site, settings):
    settings.DEMO = True  # These rigs run their cycles in no time.
    set_letterhead(actor=lab.admin, name="Fatigue Lab", address="1 Rig Road")
    left = lab.rig(name="Left", calibrated=False)
    right = lab.rig(name="Right", unit="N", capacity=60_000, resolution=10, calibrated=False)
    for rig in (left, right):
        dates = {"calibrated_on": date(2025, 1, 1), "due_on": clock.today() + timedelta(365)}
        record_calibration(actor=lab.manager, rig=rig, **dates)
    bolt = lab.design(name="Bolt", area=None, diameter=6, tolerance=0.05)
    codes = [specimen.code for specimen in lab.stock(bolt)]
    page, tablet = site.sign_in("manager"), Week(site)
    site.open("/campaigns/new/sn/")
    page.get_by_label("Right").check()
    tablet.fill("Levels, MPa", "200; 300")
    tablet.fill("Specimens on each level", "2; 4")
    tablet.choose("The same at every level", "The mean load, as for bolts and springs")
    tablet.fill("Constant mean stress", "400")
    tablet.look("plan")
    tablet.press("Save and review")
    tablet.press("Start the campaign")
    campaign = Campaign.objects.get()

    site.sign_in("operator")
    tablet.at(left)
    tablet.shows_load("8.48 kN")  # 300 MPa on Ø 6 mm
    tablet.look("next", "Start the run")
    tablet.fill("Measured diameter", "6.96")
    tablet.press("Use this measurement")
    tablet.says("outside the design's 6 ± 0.05 mm")
    tablet.look("measured")
    tablet.fill("Measured diameter", "5.96")
    tablet.press("It is right: save")
    tablet.shows_load("8.37 kN")
    tablet.unfold("It was started earlier")
    tablet.fill("Started at", "2025-10-26T02:30")
    tablet.press("Close")
    tablet.press("Start the run")
    tablet.says("This time came twice")
    page.get_by_label("02:30 CET, after").check()
    tablet.press("Close")
    tablet.start()
    tablet.shows_load("8.37 kN")  # Its own load, though the other rig is free for the next.
    tablet.look("running", "Save the result")
    assert campaign.runs.get().started_at == datetime(2025, 10, 26, 1, 30, tzinfo=UTC)

    tablet.at(right)
    tablet.start()
    tablet.unfold("More")
    tablet.press("Started by mistake")
    tablet.fill("Reason", "A sleeve touched it")
    tablet.press("Take it back")
    tablet.says("Next test")

    tablet.at(left)
    tablet.press("Pause")
    tablet.fill("Cycles on the counter", "120 000")
    tablet.fill("Why?", "Oil leak")
    tablet.look("pause", "Pause")
    tablet.press("Pause")
    tablet.says("is paused at 120 000 cycles")
    tablet.look("paused")
    tablet.unfold("More")
    tablet.press("Take it off the rig")
    tablet.press("Pause")
    tablet.at(right)
    tablet.press("Resume it here")
    tablet.shows_load("8370 N")
    page.get_by_label("It restarts at zero").check()
    tablet.look("resume", "Resume")
    tablet.press("Resume")
    tablet.says("when the counter shows 9 880 000")
    tablet.broke("90000")
    tablet.unfold("Where and how")
    tablet.choose("Place", "Gauge")
    tablet.choose("Origin", "Surface")
    tablet.press("Close")
    tablet.look("broke", "Save the result")
    tablet.save()
    tablet.says("broke at 210 000 cycles")

    tablet.start()  # Test 3, at 200 MPa
    offered = campaign.runs.get(number=3).specimen_code
    tablet.unfold("More")
    tablet.press("Wrong specimen, rig or time")
    tablet.choose("Specimen", codes[9])
    tablet.choose("Rig", "Left")
    tablet.fill("Started at", "2025-11-03T08:00")
    tablet.fill("Why it is corrected", "Wrong tablet")
    tablet.look("correct")
    tablet.press("Save the correction")
    tablet.at(left)
    tablet.says(codes[9])
    page.get_by_label("Ran out").check()
    tablet.save()
    tablet.press("Test it again")
    tablet.fill("Level, MPa", "350")
    tablet.press("Show the setting")
    tablet.shows_load("9.90 kN")
    tablet.look("retest", "Start the run")
    tablet.start()
    tablet.broke("95000")
    tablet.save()

    tablet.start()  # Test 5
    for count, finding in (("150 000", "No crack"), ("250 000", "A crack: it has failed")):
        tablet.unfold("More")
        tablet.press("Inspect")
        page.get_by_label(finding).check()
        tablet.fill("Cycles on the counter", count)
        tablet.look("inspect", "Save the inspection")
        tablet.press("Save the inspection")
    tablet.says("broke between 150 000 and 250 000 cycles")

    tablet.start()  # Test 6
    tablet.broke("700000")
    tablet.unfold("Where and how")
    tablet.choose("Place", "Grip")
    tablet.press("Close")
    tablet.press("Save the result")
    tablet.look("grip", "Save it as invalid")
    tablet.press("Save it as invalid")
    lives = {200: ["3100000"], 300: ["19000", "240000"]}
    for _ in range(3):
        tablet.start()
        tablet.broke(typed := lives[campaign.runs.get(is_open=True).stress].pop())
        if typed == "19000":
            tablet.press("Save the result")
            tablet.says("times shorter than the other results suggest")
            tablet.fill("Cycles on the counter", "190 000")
            tablet.unfold("Where and how")
            tablet.choose("Origin", "Interior")
            tablet.press("Close")
            tablet.press("It is right: save")
        else:
            tablet.save()
    tablet.says("Nothing to start on Left")
    site.open(campaign.runs.get(number=1).get_absolute_url())
    tablet.look("run")

    site.sign_in("manager")
    site.open(f"/campaigns/{campaign.pk}/tests/")
    tablet.look("tests")
    tablet.press("amend the plan")
    tablet.choose("Failures that are evaluated", "Only origin: Surface")
    tablet.fill("Why the plan changes", "The order is about surface cracks")
    tablet.press("Amend the plan")
    site.open(campaign.get_absolute_url())
    tablet.says("For the origin “Surface” only.")
    tablet.look("result")
    for user, button in (("operator", "Sign as performer"), ("manager", "Approve and lock")):
        site.sign_in(user)
        site.open(f"/campaigns/{campaign.pk}/report/")
        for answer in page.get_by_label("The effect of finding").all():
            answer.fill("None on the lives.")
        tablet.fill("Your password", PASSWORD)
        tablet.press(button)
    tablet.says("Revision 1 is approved")

    link = page.get_by_role("link", name="Open the report").get_attribute("href")
    pdf = page.request.get(site.address + link).body()
    if folder := os.environ.get("RUNOUT_SCREENSHOTS"):
        (Path(folder) / "week.pdf").write_bytes(pdf)
    report = pdf_text(pdf)
    for words in (
        *("8 in all: 5 failures, 1 run-out, 1 excluded, 1 second test", "constant mean of 400 MPa", "Ø 5.96 mm"),
        *("Paused at 120 000 cycles on Left: Oil leak", "Resumed on Right, with the counter at zero", "210 000"),
        *("A start that was taken back has this number", f"Specimen: {offered} → {codes[9]}", "Rig: Right → Left"),
        *(f"{codes[9]} had run out in test 3", "after 150 000 and before 250 000 cycles", "failure: Grip"),
        "For the origin “Surface” only.",
    ):
        assert words in report
    replay_campaign(campaign.pk, replay := Replay())
    assert (verify_lab().findings, replay.differences, replay.advice) == ([], [], 8)

    campaign.refresh_from_db()
    files = {export.name: export.content() for export in Exports(campaign).tables()}
    for name in ("results.csv", "campaign.xlsx", "campaign.json"):
        assert read_results(files[name]).observations == campaign.observations()
    first = dict(
        zip(*list(openpyxl.load_workbook(io.BytesIO(files["campaign.xlsx"]))["Results"].values)[:2], strict=True)
    )
    assert (first["Setting"], first["Setting, unit"], first["Diameter [mm]"]) == (8370, "N", 5.96)
    assert first["Started (UTC)"] == datetime(2025, 10, 26, 1, 30)


def test_one_tablet_serves_teeth_in_a_step_test_and_then_a_static_series(lab, site, settings):
    settings.DEMO = True
    rig = lab.rig(name="Pulsator", kind="pulsator", resolution=0.5)
    static = lab.campaign("static", rigs=[rig], code="STATIC")
    lab.stock(lab.design("gear_tooth"))
    page, tablet = site.sign_in("manager"), Week(site)
    site.open("/campaigns/new/step/")
    tablet.fill("Factor to running gears", "0.9")
    page.get_by_label("Specimens", exact=True).fill("1")
    tablet.press("Save and review")
    tablet.press("Start the campaign")
    teeth = Campaign.objects.get(kind="step")

    site.sign_in("operator")
    tablet.at(rig)
    tablet.says("Next test of STATIC")
    tablet.unfold("Another test or campaign")
    tablet.press(teeth.code)
    tablet.start()
    page.get_by_label("Ran out").check()
    tablet.save()
    tablet.says("Keep the same specimen")
    tablet.says("Raise the same specimen one step")
    tablet.look("raise", "Start the run")
    tablet.start()
    tablet.broke("800000")
    tablet.save()
    tablet.start()
    tablet.broke("81,5")
    tablet.look("static", "Save the result")
    tablet.save()
    assert static.results.get().stress == 815
    site.open(teeth.get_absolute_url())
    tablet.says("Running gears")
    tablet.look("teeth")
