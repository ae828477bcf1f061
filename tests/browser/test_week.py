"""From a due date to a forecast that a real worker made."""

from datetime import timedelta

from playwright.sync_api import expect

from campaigns.base import clock


def test_a_manager_sees_what_will_be_late(lab, site):
    rig, soon = lab.rig(name="Resonance 1"), clock.today() + timedelta(days=3)
    lab.start(lab.staircase("XOXXO", rigs=[rig]))
    lab.campaign("sn", rigs=[rig, lab.rig(stations=2)], title="Pump shaft")
    page = site.sign_in("manager")
    page.get_by_role("link", name="Week", exact=True).click()
    page.get_by_role("link", name="Book or block a rig").click()
    page.get_by_label("Rig", exact=True).select_option(label="Resonance 1")
    page.get_by_label("It is").select_option("service")
    page.locator("[name=starts_at]").fill(f"{soon}T08:00")
    page.locator("[name=ends_at]").fill(f"{soon + timedelta(days=1)}T16:00")
    page.get_by_role("button", name="Book it").click()
    page.get_by_role("link", name="Set date and priority").first.click()
    page.get_by_label("Due on").fill(str(soon))
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="will probably be late")).to_be_visible()
    expect(page.locator(".rig-times .booking")).to_have_count(1)
    site.look("week")
    page.set_viewport_size({"width": 390, "height": 900})
    outlook = page.get_by_text("risk of being late").bounding_box()
    assert outlook["x"] + outlook["width"] <= 390
    site.open("/account/notifications/")
    site.look("notifications")
