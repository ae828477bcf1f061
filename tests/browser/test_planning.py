"""From a manager's question to a started campaign."""

from playwright.sync_api import expect

from campaigns.models import Campaign, Study


def test_a_rehearsed_plan_becomes_a_started_campaign(lab, site):
    lab.stock(lab.design())
    lab.rig()
    page = site.sign_in("manager")
    page.get_by_role("navigation").get_by_role("link", name="Planning", exact=True).click()
    site.look("planning-empty")
    page.get_by_label("Material").select_option(str(lab.material.pk))
    expect(page.get_by_label("Expected fatigue limit, MPa")).to_have_value("450")
    page.get_by_label("Tested as").select_option("component")
    expect(page.get_by_label("Expected fatigue limit, kN")).to_have_value("")
    page.get_by_label("Tested as").select_option("")
    page.get_by_label("Expected fatigue limit, MPa").fill("400")
    page.get_by_label("To within").fill("300")
    page.get_by_role("button", name="Rehearse").click()
    expect(page.get_by_text("Enter a percentage above 0 and under 100")).to_be_visible()

    page.get_by_label("To within").fill("6 %")
    page.get_by_text("Details of the plans").click()
    page.get_by_label("Simulated campaigns").fill("200")
    site.look("planning-rehearse")
    page.get_by_role("button", name="Rehearse").click()
    expect(page.get_by_role("heading", name="in 9 campaigns of 10")).to_be_visible(timeout=60_000)
    site.look("planning-rehearsal")
    page.get_by_text("How it was found").click()
    site.look("planning-rehearsal-unfolded")

    page.get_by_role("link", name="Make this plan a campaign").click()
    page.get_by_role("button", name="Save and review").click()
    page.get_by_role("button", name="Start the campaign").click()
    expect(page.get_by_text("has started")).to_be_visible()
    campaign = Campaign.objects.get()
    [plan] = [plan for plan in Study.objects.get().numbers["plans"] if plan["recommended"]]
    assert (campaign.kind, campaign.status, campaign.tests_planned) == (plan["method"], "running", plan["specimens"])
    site.open("/planning/")
    site.look("planning")
    site.open("/week/").get_by_role("link", name="Change the rates").click()
    site.look("planning-rates")
    page.get_by_label("Hours that a rig runs").fill("16")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("a rig runs 16 hours a day")).to_be_visible()
    site.look("planning-week")


def test_a_long_rehearsal_shows_its_progress_and_can_be_cancelled(lab, site):
    page = site.sign_in("manager")
    site.open("/planning/rehearse/")
    page.get_by_label("Expected fatigue limit").fill("400")
    page.get_by_text("Details of the plans").click()
    page.get_by_label("Simulated campaigns").fill("100 000")
    page.get_by_role("button", name="Rehearse").click()
    page.wait_for_function("() => document.querySelector('progress')?.value > 0")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("was cancelled")).to_be_visible()
    assert Study.objects.get().numbers is None


def test_the_quick_questions_are_answered_with_charts(lab, site):
    page = site.sign_in("manager")
    for question, answer in [("How many specimens", "Test 28 specimens"), ("Do 2V bars pay", "A 2V bar runs for 74.5")]:
        site.open("/planning/")
        page.get_by_role("link", name=question).click()
        page.get_by_role("button", name="Calculate").click()
        expect(page.get_by_role("heading", name=answer)).to_be_visible()
        site.look(f"planning-{question.split()[0].lower()}")


def test_a_proof_test_becomes_a_campaign_at_the_required_level(lab, site):
    lab.stock(lab.design())
    lab.rig()
    site.sign_in("manager")
    page = site.open("/planning/proof/")
    page.get_by_role("button", name="Calculate").click()
    page.get_by_role("link", name="Life test of 22").click()
    page.get_by_label("Required level, MPa").fill("250")
    site.look("planning-prove")
    page.get_by_role("button", name="Save and review").click()
    expect(page.get_by_role("button", name="Start the campaign")).to_be_visible()
    assert Campaign.objects.get().order.required_stress == 250
