from playwright.sync_api import expect

from campaigns.evidence.archive.verification import verify_archive
from tests.support.lab import PASSWORD
from tests.support.signoff import LIVES, pdf_text


def open_tab(site, username, campaign):
    site.sign_in(username)
    page = site.open(campaign.get_absolute_url())
    page.get_by_role("link", name="Report and sign-off").first.click()
    return page


def fetch(site, link):
    return site.page.request.get(site.address + site.page.get_by_role("link", name=link).get_attribute("href")).body()


def test_from_completed_to_approved_to_a_new_revision(lab, site):
    lab.operator = lab.person("olga", "operator", full_name="Olga Tester")
    campaign = lab.campaign("life", code="LIFE-7", title="Weld seam", plan={"stress": 400, "specimens": 4})
    for cycles in LIVES:
        lab.test(campaign, "failure", cycles)

    page = open_tab(site, "manager", campaign)
    site.look("report-no-name")
    page.get_by_role("link", name="Set the lab's name").click()
    page.get_by_label("Name of the lab").fill("Fatigue Lab")
    page.get_by_label("Address").fill("1 Rig Road\nTestville")
    site.look("report-letterhead")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="Next: the performer signs")).to_be_visible()

    open_tab(site, "olga", campaign)
    assert "DRAFT" in pdf_text(fetch(site, "Read the draft"))
    page.get_by_label("Your password").fill("a slip")
    page.get_by_role("button", name="Sign as performer").click()
    expect(page.get_by_text("This is not your password.")).to_be_visible()
    site.look("report-sign")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Sign as performer").dblclick()
    expect(page.get_by_role("heading", name="Next: a manager approves")).to_be_visible()

    open_tab(site, "manager", campaign)
    site.look("report-approve")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Approve and lock").click()
    expect(page.get_by_role("heading", name="Revision 1 is approved")).to_be_visible()
    site.look("report-approved")
    issued = fetch(site, "Open the report")
    assert "Olga Tester" in pdf_text(issued)

    page.get_by_role("link", name="Open a new revision").click()
    page.get_by_label("Reason").fill("The customer's name is missing.")
    page.get_by_role("button", name="Open the revision").click()
    expect(page.get_by_role("heading", name="Next: the performer signs")).to_be_visible()
    site.look("report-revised")
    assert fetch(site, "Revision 1 (PDF)") == issued

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the evidence").click()
    verdict = verify_archive(download.value.path())
    assert download.value.suggested_filename == "LIFE-7-r2-evidence.zip"
    assert (verdict.findings, verdict.signatures) == ([], 2)
