import pyotp
from playwright.sync_api import expect

from campaigns.evidence.archive.verification import verify_archive
from campaigns.workflow.services.specimens import change_material
from tests.support.findings import check_load, finished, march
from tests.support.lab import PASSWORD
from tests.support.signoff import LIVES, completed_project, correct, pdf_pages, pdf_text, sign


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


def test_the_approver_answers_a_finding_and_decides_on_a_later_one(lab, site):
    campaign = finished(lab, code="LIFE-8")
    correct(lab, campaign, 380_500)
    check_load(lab, campaign.rigs.get(), 57.5, march(14))
    sign(lab, campaign)
    page = open_tab(site, "manager", campaign)
    site.look("findings-approve")
    page.get_by_label("The effect of finding 1").fill("The load was too high, so the lives are on the safe side.")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Approve and lock").click()
    expect(page.get_by_role("heading", name="Revision 1 is approved")).to_be_visible()
    assert "on the safe side" in pdf_pages(fetch(site, "Open the report"))[0]

    change_material(actor=lab.manager, material=lab.material, heat="B-77", reason="The certificate came.")
    site.open("/")
    site.look("findings-dashboard")
    site.open(campaign.get_absolute_url())
    site.look("findings-result")
    page.get_by_role("link", name="Decide").click()
    page.get_by_label("The report stands").check()
    page.get_by_label("Why").fill("The heat changes no figure.")
    site.look("findings-decide")
    page.get_by_role("button", name="Record the decision").click()
    expect(page.get_by_text("that the report stands")).to_be_visible()

    site.open("/account/second-factor/")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Go on").click()
    page.get_by_label("Code from").fill(pyotp.TOTP(page.locator("#secret").inner_text()).now())
    site.look("second-factor")
    page.get_by_role("button", name="Finish").click()
    expect(page.get_by_text("Signing in and signing now ask for a code.")).to_be_visible()


def test_a_project_is_signed_sent_back_mended_approved_and_taken_away(lab, site):
    project = completed_project(lab)
    reference = project.campaigns.earliest("pk")

    def give(button):
        page.get_by_label("Your password").fill(PASSWORD)
        page.get_by_role("button", name=button).click()

    page = open_tab(site, "operator", project)
    site.look("project-sign")
    give("Sign as performer")
    open_tab(site, "manager", project)
    page.get_by_role("link", name="Send it back").click()
    page.get_by_label("What the performer should look at").fill("Check the counts of the ground bars.")
    page.get_by_role("button", name="Send it back").click()

    site.sign_in("operator")
    correct(lab, reference, 480_000, actor=lab.operator)
    site.open(f"/results/{reference.current_results().last().pk}/correct/")
    page.get_by_text("Invalid", exact=True).click()
    page.locator("[name=reason]").fill("It broke in the grip.")
    page.locator("[name=correction_reason]").fill("Looked at the fracture.")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="It is right: save").click()  # No rig runs so fast.
    expect(page.get_by_text("The campaign is running again")).to_be_visible()
    open_tab(site, "manager", project)
    expect(page.get_by_text("Check the counts of the ground bars.")).to_be_visible()
    site.look("project-resumed")
    lab.test(reference, "failure", 590_000)
    open_tab(site, "operator", project)
    give("Sign as performer")

    open_tab(site, "manager", project)
    expect(page.locator("#since")).to_contain_text("480")
    site.look("project-approve")
    for field in page.get_by_label("The effect of finding").all():
        field.fill("Checked against the rig's record.")
    give("Approve and lock")
    expect(page.get_by_role("heading", name="Revision 1 is approved")).to_be_visible()
    site.look("project-approved")
    issued = fetch(site, "Open the report")
    assert "has moved the comparison. Without this:" in pdf_text(issued)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the evidence").click()
    verdict = verify_archive(download.value.path())
    assert (download.value.suggested_filename, verdict.findings) == ("P-1-r1-evidence.zip", [])

    site.open(f"/campaigns/compare/?first={reference.pk}&second={project.campaigns.latest('pk').pk}")
    site.look("comparison")
    page.get_by_role("button", name="Save this answer").click()
    expect(page.get_by_role("heading", name="Comparison: P-1-1, P-1-2")).to_be_visible()
    site.look("comparison-saved")
    site.open("/parts/")
    site.look("saved-calculations")
