"""A log at the rig: dropped, mapped and questioned, and then watched."""

import os
import time
from datetime import timedelta

from playwright.sync_api import expect

from campaigns.base import clock
from campaigns.models import LogReading
from campaigns.riglogs.watching.folder import Folder
from campaigns.riglogs.watching.site import HttpSite
from campaigns.riglogs.watching.watcher import Watcher
from tests.support.rig_logs import other_machine, trends

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.querySelector("h2").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def test_a_dropped_log_and_a_watched_one(lab, site, tmp_path):
    campaign, earlier = lab.campaign(stock=3), clock.now() - timedelta(hours=3)
    run = lab.start(campaign, started_at=earlier)
    lab.person("both", "operator", "manager")
    site.sign_in("both")
    page = site.open(screen := f"/rigs/{run.rig_id}/screen/")
    site.look("log-drop")
    page.evaluate(DROP, ["<b>log.txt", other_machine(412_345, 28.5, -28.5, every=1000).decode()])
    expect(page.get_by_text("The first rows of <b>log.txt")).to_be_visible()
    site.look("log-columns")
    page.get_by_role("button", name="Read it so").click()
    expect(page.get_by_label("Broke", exact=True)).to_be_checked()
    site.look("log-confirm")
    page.get_by_role("button", name="Confirm the result").click()
    expect(page.get_by_role("alert")).to_contain_text("off the setting")
    site.look("log-missed")
    page.get_by_role("button", name="as held").click()
    expect(page).to_have_url(site.address + screen)
    site.open(run.get_absolute_url())
    expect(page.get_by_text("Outcome, cycles, level, measured load")).to_be_visible()
    site.look("log-record")

    site.open(run.rig.get_absolute_url()).get_by_role("link", name="Logs").click()
    site.look("log-settings")
    page.get_by_role("button", name="Make a token").click()
    reached = HttpSite(site.address, page.get_by_label("Token", exact=True).input_value())
    site.look("log-token")
    run = lab.start(campaign, started_at=earlier)
    content, path = trends(700_500, 27.5, -27.5, every=1000), tmp_path / "a.steps.trends.csv"
    path.write_bytes(content[:20_000])
    Watcher(Folder(tmp_path), reached, rig=run.rig.name).look()
    expect(site.open(screen).get_by_text("The rig's count")).to_be_visible()
    site.look("log-live")
    path.write_bytes(content)
    os.utime(path, (time.time() - 900,) * 2)
    Watcher(Folder(tmp_path), reached, rig=run.rig.name).look()
    expect(site.open("/").locator("[data-live]").get_by_text("The load was lost at")).to_be_visible()
    site.look("log-dashboard")
    page.get_by_role("link", name="Check the result").click()
    page.get_by_role("button", name="Confirm the result").click()
    expect(page.get_by_role("heading", name="Next test")).to_be_visible()
    reading = LogReading.objects.get(run=run)
    assert (reading.result.cycles, reading.typed, bool(reading.attachment)) == (700_500, [], True)
    assert "ended_at" in reading.from_log
