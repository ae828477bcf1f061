"""A whole-curve campaign that borrows from an earlier one, from its form to its result."""

import random

from playwright.sync_api import expect

from campaigns.base import clock
from campaigns.demo.bench import Bench, Truth
from campaigns.models import Campaign, Run

STEEL = Truth(limit=300, limit_sd=12)


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def test_a_whole_curve_campaign_runs_to_its_result(lab, site, settings):
    settings.DEMO = True  # These rigs run ten million cycles in no time.
    earlier = lab.campaign("combined", code="LAST-YEAR", stock=30, design=lab.design(area=None, diameter=6))
    Bench(earlier, STEEL, lab.operator, clock.now(), seed=2).finish()

    page = site.sign_in("manager")
    site.open("/campaigns/new/")
    page.get_by_role("link", name="S-N curve", exact=True).click()
    page.get_by_role("link", name="Plan: Whole curve").click()
    page.get_by_label("Expected fatigue limit").fill("330")
    page.get_by_label("Valid tests").fill("10")
    site.look("whole-curve-form")
    press(page, "Save and review")
    site.look("whole-curve-draft")
    press(page, "Borrow from it")
    expect(page.get_by_label("LAST-YEAR")).to_be_checked()
    site.look("whole-curve-borrow")
    press(page, "Save")
    press(page, "Edit")
    press(page, "Save")
    expect(page.get_by_text("Borrowed fatigue limit")).to_be_visible()
    site.look("whole-curve-plan")
    press(page, "Start the campaign")

    site.sign_in("operator")
    press(page, "Next step")
    chance = random.Random(2)
    for test in range(10):
        expect(page.get_by_text("sharpen the design curve")).to_be_visible()
        if test == 4:
            site.look("whole-curve-step")
        press(page, "Start the run")
        expect(page.get_by_text("How did it end?")).to_be_visible()
        life = STEEL.life(Run.objects.get(is_open=True).stress, chance)
        page.get_by_label("Broke" if life < 1e7 else "Ran out", exact=True).check()
        if life < 1e7:
            page.get_by_label("Cycles on the counter").first.fill(str(round(life)))
        press(page, "Save the result")
        expect(page.get_by_text("Logged:")).to_be_visible()

    press(page, "See the result")
    expect(page.get_by_text("being evaluated")).to_be_hidden()
    expect(page.get_by_text("It borrows from LAST-YEAR. Without that:").filter(visible=True)).to_be_visible()
    site.look("whole-curve-result")
    numbers = Campaign.objects.get(kind="whole-curve").evaluations.latest("version").numbers
    found, alone = numbers["recommended"], numbers["memory"]["without"]
    assert alone["lower_bound"] < found["lower_bound"] < 285  # The true 10 % limit is 300 − 1.28 × 12.
