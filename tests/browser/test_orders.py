from playwright.sync_api import expect

from tests.support.lab import run_jobs
from tests.workflow.services.test_orders import SCATTER, break_specimens


def test_a_manager_orders_a_verdict_and_joins_two_ratios(lab, site):
    design = lab.design()
    first, second = (lab.campaign("pearls", code=f"R{r}", design=design, stress_ratio=r, stock=8) for r in (-1, 0))
    site.sign_in("manager")
    page = site.open(first.get_absolute_url())
    page.get_by_role("link", name="Order", exact=True).click()
    page.get_by_role("link", name="Change the order").click()
    page.get_by_label("Order number").fill("4711")
    page.get_by_label("The report leads with").select_option("string-of-pearls")
    page.get_by_label("Required stress amplitude, MPa").fill("312,5")
    page.get_by_label("Required life, cycles").fill("200 000")
    site.look("order-form")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("22 specimens with no failure")).to_be_visible()
    site.look("order")

    break_specimens(lab, first, SCATTER[:8], at_2e6=300, slope=8)
    break_specimens(lab, second, SCATTER[:8], at_2e6=270, slope=8)
    run_jobs()
    site.open(first.get_absolute_url())
    expect(page.get_by_role("heading", name="Verdict: met")).to_be_visible()
    site.look("order-verdict")

    site.open("/campaigns/").get_by_role("link", name="Haigh diagram").click()
    for campaign in (first, second):
        page.get_by_label(f"{campaign.code}, R =").check()
    page.get_by_role("button", name="Draw the diagram").click()
    expect(page.get_by_role("heading", name="M = 0.11")).to_be_visible()
    site.look("haigh")
