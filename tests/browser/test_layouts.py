from playwright.sync_api import expect

from campaigns.evidence.signoff.documents import current_report
from tests.support.signoff import completed, pdf_text


def test_a_manager_arranges_a_layout_and_states_the_standard(lab, site):
    campaign = completed(lab)
    site.sign_in("manager")
    page = site.open("/layouts/")
    page.get_by_role("link", name="New layout").click()
    page.get_by_label("Name", exact=True).fill("Ours")
    page.get_by_role("checkbox", name="Rigs and calibration").uncheck()
    expect(page.get_by_role("checkbox", name="Test results")).to_be_disabled()
    page.get_by_role("button", name="Move up: Test results").press("Enter")
    for _ in range(3):
        page.keyboard.press("Enter")
    page.locator("summary", has_text="Standing text 1").click()
    page.locator("[name=text_1]").fill("Specimens are kept for a year.")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".problem")).to_have_text("This field is required.")
    page.locator("[name=text_1_title]").fill("Storage")
    site.look("layout-form")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The usual one")).to_be_visible()
    site.look("layout-list")

    site.open(f"/campaigns/{campaign.pk}/report/")
    page.get_by_role("link", name="Edit the statements").click()
    page.get_by_label("Standard or procedure").fill("ISO 1099")
    page.get_by_label("Conclusion or opinion").fill("Fit for use.")
    site.look("report-statements")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Runout claims no conformity")).to_be_visible()
    site.look("report-stated")

    text = pdf_text(current_report(campaign).data)
    order = ["ISO 1099", "Fit for use.", "3 Test results", "4 Material and specimens", "Storage Specimens are kept"]
    assert sorted(order, key=text.index) == order
    assert "Rigs and calibration" not in text
