import numpy as np
from playwright.sync_api import expect

from benchmarks.variants import curve
from campaigns.workflow.projects.services import assign_campaign
from tests.browser.test_files import DROP
from tests.support.projects import some_project


def test_a_file_with_two_factors_is_compared(lab, site):
    random, gains = (
        np.random.default_rng(0),
        {"none,QT": 0, "shot,QT": 0.2, "none,nitrided": 0.1, "shot,nitrided": 0.22},
    )
    rows = [
        f"{name},{o.stress:.0f},{o.cycles:.0f},{o.outcome}" for name, g in gains.items() for o in curve(random, g, 10)
    ]
    site.sign_in("operator")
    page = site.open("/import/")
    page.evaluate(DROP, "\n".join(["peening,treatment,stress,cycles,outcome", *rows]))
    page.get_by_role("link", name="Compare, also by").first.click()
    expect(page.locator(".answer h2")).to_contain_text("stronger than “none, QT”")
    expect(page.get_by_role("heading", name="Ranking")).to_be_visible()
    expect(page.get_by_text("Probability of one shape")).to_be_hidden()
    site.look("variants-file")
    page.get_by_text("More options").click()
    page.get_by_label("Reference variant").select_option("none, nitrided")
    page.get_by_role("button", name="Evaluate again").click()
    expect(page.locator(".answer h2")).to_contain_text("“none, nitrided”")


def test_a_projects_page_shows_the_comparison_once_a_worker_has_made_it(lab, site):
    project = some_project(lab)
    for variant, pattern in (("ground", "XOXOXOX"), ("peened", "OOOXOXO")):
        assign_campaign(actor=lab.manager, campaign=lab.staircase(pattern), project=project, variant=variant)
    site.sign_in("manager")
    page = site.open(project.get_absolute_url())
    expect(page.locator("#comparison h2")).to_contain_text("“peened”")
    expect(page.get_by_text("are being compared")).to_be_hidden()
    site.look("variants-project")


def test_planning_says_what_shows_a_gain(lab, site):
    site.sign_in("manager")
    page = site.open("/planning/")
    page.get_by_role("link", name="What shows a gain?").click()
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".answer h2")).to_contain_text("specimens for each variant")
    site.look("variants-planning")
