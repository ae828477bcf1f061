"""From a due date to a forecast that a real worker made."""

from datetime import timedelta

from playwright.sync_api import expect

from campaigns.base import clock
from campaigns.workflow.services.rigs import record_calibration
from campaigns.workflow.week.services import book_rig, set_deadline


def test_a_manager_sees_what_will_be_late(lab, site):
    rig, soon = lab.rig(name="Resonance 1"), clock.today() + timedelta(days=3)
    late = lab.staircase("XOXXO", rigs=[rig])
    lab.start(late)
    second, today = lab.rig(name="Hydraulic 2", stations=2, frequency_hz=30, calibrated=False), clock.today()
    record_calibration(actor=lab.manager, rig=second, calibrated_on=today, due_on=today + timedelta(days=9))
    rush = lab.campaign("sn", rigs=[rig], title="Pump shaft", stock=9)
    set_deadline(actor=lab.manager, campaign=rush, due_on=today + timedelta(days=30), priority="high")
    set_deadline(actor=lab.manager, campaign=lab.campaign(rigs=[second]), due_on=today + timedelta(days=70))
    page = site.sign_in("manager")
    page.get_by_role("link", name="Week", exact=True).click()
    page.get_by_role("link", name="Book or block a rig").click()
    page.get_by_label("Rig", exact=True).select_option(label="Resonance 1")
    page.get_by_label("It is").select_option("service")
    page.locator("[name=starts_at]").fill(f"{soon}T08:00")
    page.locator("[name=ends_at]").fill(f"{soon + timedelta(days=1)}T16:00")
    page.get_by_role("button", name="Book it").click()
    page.get_by_role("row", name=late.code).get_by_role("link", name="Set date and priority").click()
    page.get_by_label("Due on").fill(str(today - timedelta(days=1)))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("lies in the past")).to_be_visible()
    site.look("question")
    page.get_by_label("Due on").fill(str(today + timedelta(days=10)))
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text(f"Waiting for {rush} on Resonance 1")).to_be_visible()
    expect(page.locator(".rig-times .booking")).to_have_count(1)
    site.look("week")
    page.set_viewport_size({"width": 390, "height": 900})
    outlook = page.get_by_role("cell", name="risk of being late").first.bounding_box()
    assert outlook["x"] + outlook["width"] <= 390
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Undo")).to_be_in_viewport()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".rig-times .booking")).to_have_count(1)
    for name, path in (("lab", "/"), ("plan", f"/campaigns/{late.pk}/plan/")):
        site.open(path)
        site.look(f"week-{name}")
    site.open("/account/notifications/")
    site.look("notifications")


def test_an_operator_is_warned_of_a_service_that_the_test_can_reach(lab, site):
    rig, start = lab.rig(name="Resonance 1"), clock.now() + timedelta(hours=1.5)
    campaign = lab.campaign(rigs=[rig])
    book_rig(actor=lab.manager, rig=rig, kind="service", starts_at=start, ends_at=start + timedelta(hours=4))
    page = site.sign_in("operator")
    page.set_viewport_size({"width": 1024, "height": 768})
    site.open(f"/campaigns/{campaign.pk}/step/")
    expect(page.get_by_text("This test can take 27 h 47 min")).to_be_in_viewport()
    site.look("week-step")
