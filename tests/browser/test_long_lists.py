"""A lab with more campaigns and specimens than its pages list or count."""

from playwright.sync_api import expect

from campaigns.workflow.inputs import shortlist


def test_older_campaigns_are_listed_on_request_and_what_was_entered_stays(site, lab, monkeypatch):
    monkeypatch.setattr(shortlist, "NEWEST", 2)
    old, _, new = (lab.staircase("X", code=code, title="<b>Ø 8</b>", stock=1) for code in ("OLD", "MID", "NEW"))
    site.sign_in("manager")
    page = site.open(f"/campaigns/compare/?first={old.pk}")
    first, second = page.get_by_label("Reference campaign"), page.get_by_label("Compared with")
    expect(first).to_have_value(str(old.pk))
    expect(second.locator("option")).to_have_text(["Choose…", "NEW: <b>Ø 8</b>", "MID: <b>Ø 8</b>"])
    second.select_option(str(new.pk))
    site.look("older-campaigns")
    page.get_by_role("link", name="List the older campaigns too").last.click()
    expect(second.locator("option")).to_have_count(4)
    expect(second).to_have_value(str(new.pk))

    page = site.open("/campaigns/haigh/")
    page.get_by_label("NEW").check()
    page.get_by_label("Life, cycles").fill("2e6")
    site.look("older-campaigns-ticked")
    page.get_by_role("link", name="List the older campaigns too").click()
    expect(page.get_by_label("OLD")).not_to_be_checked()
    expect(page.get_by_label("NEW")).to_be_checked()
    expect(page.get_by_label("Life, cycles")).to_have_value("2e6")


def test_a_long_list_is_counted_twenty_pages_ahead(site, lab):
    for _ in range(2):
        lab.stock(lab.design(), 510)
    site.sign_in("manager")
    for asked, shown in (("x", "1–50 of over 1000"), (20, "951–1000 of 1020"), (10**30, "1001–1020 of 1020")):
        expect(site.open(f"/specimens/?page={asked}").locator(".pager span")).to_have_text(shown)
