"""From a manager's question to a started campaign."""

from playwright.sync_api import expect

from campaigns.models import Campaign, Study


def test_a_rehearsed_plan_becomes_a_started_campaign(lab, site):
    lab.stock(lab.design())
    lab.rig()
    page = site.sign_in("manager")
    page.get_by_role("navigation").get_by_role("link", name="Planning", exact=True).click()
    page.get_by_role("link", name="Rehearse a campaign").click()
    page.get_by_label("Expected fatigue limit").fill("400")
    page.get_by_label("Its standard deviation").fill("0")
    page.get_by_label("Numbers of specimens").fill("15; 20")
    page.get_by_role("button", name="Rehearse").click()
    expect(page.get_by_text("must be a number above zero")).to_be_visible()
    site.look("planning-rehearse")

    page.get_by_label("Its standard deviation").fill("20")
    page.get_by_text("Details of the plans").click()
    page.get_by_label("Simulated campaigns").fill("200")
    page.get_by_role("button", name="Rehearse").click()
    expect(page.get_by_role("heading", name="Adaptive, 15 specimens, finds")).to_be_visible()
    site.look("planning-rehearsal")

    page.get_by_role("link", name="Make this plan a campaign").click()
    page.get_by_role("button", name="Save and review").click()
    page.get_by_role("button", name="Start the campaign").click()
    expect(page.get_by_text("has started")).to_be_visible()
    campaign = Campaign.objects.get()
    assert (campaign.kind, campaign.status, campaign.tests_planned) == ("adaptive", "running", 15)
    assert (campaign.plan["expected_limit"], campaign.plan["expected_sd"]) == (400, 20)
    site.open("/planning/")
    site.look("planning")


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
