"""A rig's tablet at 1024 x 768: each step fits, and nothing that is typed is lost or comes back."""

import os
import time
from datetime import timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from campaigns.base import clock
from campaigns.models import Result, Run
from campaigns.riglogs.watching.folder import Folder
from campaigns.riglogs.watching.site import HttpSite
from campaigns.riglogs.watching.watcher import Watcher
from campaigns.workflow.riglogs.setup import issue_rig_token
from campaigns.workflow.services.run_events import pause_run, resume_run
from tests.support.rig_logs import drop, trends
from tests.support.tablet import MISFITS, Tablet

COUNTER = "Cycles on the counter"


class Screen(Tablet):
    def fits(self, name):
        self.page.wait_for_load_state()
        if folder := os.environ.get("RUNOUT_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"tablet-{name}.png")
        assert self.page.evaluate(MISFITS, 1 / 3) == [], name
        expect(self.page.get_by_role("navigation", name="Main")).to_have_count(0)

    def holds(self, label, text):
        expect(self.page.get_by_label(label)).to_have_value(text)

    def is_asked_about(self, text):
        expect(self.page.get_by_role("dialog")).to_contain_text(text)

    def wait(self, seconds):
        self.page.clock.run_for(seconds * 1000)


@pytest.fixture
def tablet(lab, site, settings):
    settings.DEMO = True  # These rigs run their cycles in no time.
    site.page.clock.install()
    site.sign_in("operator").set_viewport_size({"width": 1024, "height": 768})
    return Screen(site)


def test_a_gear_pair_fits_with_its_checklist_pitting_and_question(lab, tablet):
    rig = lab.rig(gear=True, calibrated=False)
    lab.campaign("gear-standard", rigs=[rig], stock=3)
    tablet.at(rig)
    tablet.press("Confirm the preparation")
    tablet.says("Tick each item")
    tablet.fits("gear-checklist")
    for item in tablet.page.get_by_role("checkbox").all():
        item.check()
    tablet.press("Confirm the preparation")
    tablet.start()
    tablet.broke("61 000")
    tablet.fill("Pitting of the pair", "2,5")
    tablet.says("Read as")
    tablet.fits("gear-running")
    tablet.press("Save the result")
    tablet.says("The pair is excluded")
    tablet.fits("gear-question")
    tablet.press("It is right: save")
    tablet.says("Logged:")
    tablet.fits("gear-next")


def test_2v_bars_static_and_step_tests_fit_and_a_change_of_campaign_is_told(lab, tablet):
    rig = lab.rig()
    lab.test(lab.campaign("static", rigs=[rig], code="PULL", plan={"specimens": 2}, stock=2), stress=800)
    bars = lab.campaign("life", design=lab.design("2v"), rigs=[rig], code="BARS", stock=2)
    lab.campaign("step", rigs=[rig], code="STEPS", stock=2)
    tablet.at(rig)
    tablet.fits("static-next")
    tablet.start()
    tablet.broke("81,5")
    tablet.fits("static-running")
    tablet.save()
    tablet.says("PULL is complete. The next test is for another campaign: BARS.")
    tablet.fits("another-campaign")
    tablet.start()
    tablet.broke("210000")
    tablet.press("Save the result")
    tablet.says("Choose the notch")
    tablet.fits("2v-error")
    tablet.page.get_by_label("Notch 2").check()
    tablet.unfold("Where and how")
    tablet.fits("fracture")
    tablet.press("Close")
    tablet.unfold("Measured values")
    tablet.page.get_by_label("Temperature, °C").fill("-40")
    tablet.fits("conditions")
    tablet.press("Close")
    tablet.save()
    tablet.unfold("Another test or campaign")
    tablet.fits("choice")
    tablet.press("STEPS")
    tablet.start()
    tablet.page.get_by_label("Ran out").check()
    tablet.save()
    tablet.says("Keep the same specimen")
    tablet.says("Set a higher load")
    tablet.fits("step-next")
    assert bars.results.get().broken_notch == 2


def test_a_stop_is_asked_about_and_can_be_reopened(lab, tablet):
    run = lab.start(lab.campaign(stock=2))
    tablet.at(run.rig)
    stop = tablet.page.locator("label", has_text="Stopped early")
    left, right = stop.bounding_box(), tablet.page.get_by_role("link", name="Pause").bounding_box()
    assert abs(left["y"] - right["y"]) < 3
    assert 0 < right["x"] - left["x"] - left["width"] < 30
    stop.click()
    tablet.fill(COUNTER, "3200000")
    tablet.press("Save the result")
    tablet.says("This ends the test.")
    tablet.fits("stop")
    assert not Result.objects.exists()
    tablet.press("End the test")
    tablet.says("Logged:")
    tablet.at(run.rig)
    tablet.press("Last result")
    expect(tablet.page.get_by_role("link", name="Reopen it")).to_be_in_viewport(ratio=1)
    tablet.press("Reopen it")
    tablet.fill("Reason", "Only for the night")
    tablet.fits("reopen")
    tablet.press("Reopen it")
    tablet.says("is paused at 3 200 000 cycles")
    tablet.fits("paused")
    tablet.press("It ends here")
    tablet.holds(COUNTER, "")


def test_a_count_goes_along_to_the_pause_and_does_not_come_back(lab, tablet):
    run = lab.start(lab.campaign(stock=2))
    tablet.at(run.rig)
    tablet.fill(COUNTER, "3200000")
    tablet.press("Pause")
    tablet.says("The test stays open")
    tablet.holds(COUNTER, "3200000")
    tablet.fits("pause")
    tablet.press("Pause")
    tablet.press("Resume")
    tablet.page.get_by_label("It restarts at zero").check()
    tablet.fits("resume")
    tablet.press("Resume")
    tablet.says("How did it end?")
    tablet.holds(COUNTER, "")
    tablet.fits("running")
    tablet.broke("100000")
    tablet.save()
    assert Result.objects.get().cycles == 3_300_000


def test_start_drops_neither_a_measurement_nor_another_choice(lab, tablet):
    campaign = lab.campaign(design=lab.design(area=None, diameter=6, tolerance=0.05), stock=3)
    other = campaign.design.specimens.latest("pk")
    tablet.at(campaign.rigs.get())
    tablet.fits("next")
    tablet.unfold("Another specimen")
    tablet.choose("Specimen", other.code)
    tablet.fill("Level, MPa", "350")
    tablet.press("Close")
    tablet.press("Start the run")
    tablet.is_asked_about("Level, MPa: 350")
    tablet.fits("unsaved")
    tablet.press("Back to it")
    tablet.press("Show the setting")
    tablet.fill("Why you depart", "The customer asked")
    tablet.fill("Measured diameter", "6.96")
    tablet.press("Start the run")
    tablet.says("outside the design's")
    tablet.fits("measure-question")
    tablet.fill("Measured diameter", "5.96")
    tablet.press("It is right: save")
    tablet.shows_load("9.76 kN")  # 350 MPa on 27.90 mm²
    assert not Run.objects.exists()
    tablet.start()
    run = Run.objects.get()
    assert (run.specimen, run.stress, run.dimensions) == (other, 350, {"diameter": 5.96})
    assert run.deviation_reason == "The customer asked"


def test_a_refresh_wipes_nothing_and_a_count_from_before_a_restart_is_refused(lab, tablet):
    run = lab.start(lab.campaign(stock=2))
    tablet.at(run.rig)
    tablet.broke("3200000")
    pause_run(actor=lab.operator, run=run, cycles=3_200_000)
    resume_run(actor=lab.operator, run=run, counter_restarted=True)
    tablet.wait(21)
    expect(tablet.page.get_by_text("This screen is out of date")).to_be_visible()
    tablet.holds(COUNTER, "3200000")
    tablet.press("Save the result")
    tablet.says("Read the counter again")
    tablet.unfold("More")
    tablet.fits("more")
    tablet.press("Wrong specimen")
    tablet.is_asked_about("3200000")
    tablet.press("Discard it")
    tablet.press("Cancel")
    tablet.holds(COUNTER, "")
    lab.log(run, cycles=3_300_000)
    tablet.wait(21)
    tablet.says("Next test of")


def test_a_colleagues_mistyped_pause_is_put_right_from_the_refusal(lab, tablet):
    colleague = lab.person("night", "operator")
    run = lab.start(lab.campaign(stock=2), actor=colleague)
    pause_run(actor=colleague, run=run, cycles=3_200_000)
    resume_run(actor=colleague, run=run)
    tablet.at(run.rig)
    expect(tablet.page.get_by_text("Wrong specimen, rig or time")).to_have_count(0)
    tablet.broke("900000")
    tablet.press("Save the result")
    tablet.says("had run 3 200 000 already")
    tablet.fits("earlier-count")
    tablet.press("Correct: Paused at")
    tablet.fill("Cycles in all", "320000")
    tablet.fill("Why it is corrected", "One zero too many")
    tablet.fits("correct-count")
    tablet.press("Save the correction")
    tablet.holds(COUNTER, "900000")
    tablet.save()
    assert (run.events.first().cycles, Result.objects.get().cycles) == (320_000, 900_000)


def test_the_answers_to_a_missed_load_fit(lab, tablet):
    run = lab.start(lab.campaign(stock=2))
    drop(lab, run, trends(5000, 20, -20))
    tablet.at(run.rig)
    tablet.broke("5000")
    tablet.press("Save the result")
    tablet.says("Count it at 200 MPa")
    tablet.fits("missed-load")


def test_each_station_has_its_own_fixed_tile(lab, tablet):
    rig = lab.rig(stations=4)
    campaign = lab.campaign("sn", rigs=[rig], stock=4)
    first = lab.start(campaign)
    tablet.at(rig)
    tiles = tablet.page.locator(".stations > a")
    places = [tile.bounding_box() for tile in tiles.all()]
    tiles.nth(2).click()
    tablet.press("Start the run")
    expect(tiles.nth(2)).to_contain_text("Running")
    tablet.fits("stations")
    expect(tablet.page.get_by_text("How did it end?")).to_have_count(0)
    assert [tile.bounding_box()["x"] for tile in tiles.all()] == [place["x"] for place in places]
    tiles.nth(0).click()
    expect(tablet.page.get_by_role("heading", name="Station 1")).to_be_visible()
    tablet.broke("400000")
    tablet.fits("station")
    tablet.save()
    expect(tiles.nth(0)).to_contain_text("Free")
    tiles.nth(2).click()
    tablet.says("How did it end?")
    tablet.page.wait_for_load_state()
    tablet.page.clock.fast_forward(121_000)
    expect(tiles).to_have_count(4)
    assert (Result.objects.get().run, Run.objects.get(is_open=True).station) == (first, 3)


def test_a_screen_opened_before_the_watchers_first_report_shows_it(lab, tablet, tmp_path):
    run = lab.start(lab.campaign(design=lab.design("2v"), stock=2), started_at=clock.now() - timedelta(hours=3))
    tablet.at(run.rig)
    tablet.broke("7")
    secret = issue_rig_token(actor=lab.manager, rig=run.rig)[1]
    (path := tmp_path / "a.steps.trends.csv").write_bytes(trends(700_500, 30, -30, every=1000))
    os.utime(path, (time.time() - 900,) * 2)
    Watcher(Folder(tmp_path), HttpSite(tablet.site.address, secret), rig=run.rig.name).look()
    tablet.wait(11)
    tablet.says("The rig's count")
    tablet.holds(COUNTER, "7")
    tablet.fits("live")
    tablet.press("Check the result")
    tablet.press("Discard it")
    expect(tablet.page.get_by_role("button", name="Confirm the result")).to_be_in_viewport(ratio=1, timeout=10_000)
