"""From an empty lab to a result, by clicking and typing alone."""

import base64
import re

import pytest
from playwright.sync_api import expect

from campaigns.models import Campaign, Result, Run
from tests.support.lab import PASSWORD

ONE_PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg=="
)


@pytest.fixture(autouse=True)
def _no_time_check(settings):
    """As in the demo: these rigs run ten million cycles in no time."""
    settings.DEMO = True


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label).first.fill(value)


def run_one_test(page, cycles_at):
    """Start the advised run, and log the life that `cycles_at` gives for its level: None for a run-out."""
    press(page, "Start the run")
    expect(page.get_by_text("How did it end?")).to_be_visible()
    cycles = cycles_at(Run.objects.get(is_open=True).stress)
    page.get_by_label("Broke" if cycles else "Ran out", exact=True).check()
    if cycles:
        page.get_by_label("Cycles on the counter").fill(str(cycles))
    press(page, "Save the result")
    expect(page.get_by_text("Logged:")).to_be_visible()


def test_a_new_lab_runs_a_staircase_to_its_result(site):
    page = site.open("/")
    site.look("setup")
    fill(page, {"User name": "head", "New password": PASSWORD, "New password again": PASSWORD})
    press(page, "Create")
    site.look("empty-lab")

    press(page, "Register a material")
    fill(page, {"Grade": "42CrMo4", "Tensile strength": "1000"})
    press(page, "Register")
    press(page, "Register a specimen design")
    fill(page, {"Name": "Round bar", "Net diameter": "8"})
    page.get_by_label("Kind").select_option("smooth")
    site.look("design-form")
    press(page, "Register")
    press(page, "Register a batch")
    fill(page, {"Codes begin with": "A-"})
    press(page, "Register")
    press(page, "Register a rig")
    fill(page, {"Name": "Pulser", "Capacity": "100", "Resolution": "0,01", "Frequency": "fast"})
    fill(page, {"Calibrated on": "2025-01-10", "Next one due on": "2125-01-10"})
    press(page, "Register")
    expect(page.get_by_label("Frequency")).to_be_focused()
    expect(page.get_by_label("Name")).to_have_value("Pulser")
    site.look("rig-form-error")
    fill(page, {"Frequency": "120"})
    press(page, "Register")

    press(page, "Plan a campaign")
    site.look("kinds")
    press(page, "Staircase")
    expect(page.get_by_label("First level")).to_have_value("450")
    fill(page, {"Step, MPa": "20", "Valid tests": "10"})
    press(page, "Save and review")
    site.look("draft")
    press(page, "Start the campaign")
    expect(page.get_by_text("22.62\N{NO-BREAK SPACE}kN", exact=True)).to_be_visible()  # 450 MPa on Ø 8 mm
    site.look("step")

    watcher = page.context.new_page()
    watcher.goto(site.address + Campaign.objects.get().get_absolute_url())
    for limit in (440, 420, 415, 440, 460, 460, 440, 445, 425, 440):
        run_one_test(page, lambda stress, limit=limit: 900_000 if stress > limit else None)
    expect(page.get_by_text("The campaign is complete")).to_be_visible()
    site.look("complete")
    expect(watcher.get_by_text("10 of 10 tests")).to_be_visible()  # It was never reloaded.

    press(page, "See the result")
    expect(page.get_by_text("being evaluated")).to_be_hidden()
    # By hand: the five run-outs are at 410, 430, 450, 430 and 430, with a mean of 430; add half a step.
    expect(page.locator(".methods > section", has_text="Dixon–Mood").first).to_contain_text(re.compile(r"440\sMPa"))
    site.look("staircase-result")


def test_a_standard_gear_campaign_with_a_pitted_pair_runs_to_its_result(lab, site):
    lab.stock(lab.design("gear_pair"))
    lab.rig(gear=True)
    page = site.sign_in("manager")
    site.open("/campaigns/new/gear-standard/")
    fill(page, {"Tensile strength": "1600", "Valid tests": "8"})
    press(page, "Save and review")
    press(page, "Start the campaign")

    site.sign_in("operator")
    press(page, "Next step")
    expect(page.get_by_role("button", name="Start the run")).to_be_hidden()
    site.look("gear-checklist")
    for item in page.get_by_role("checkbox").all():
        item.check()
    press(page, "Confirm the preparation")
    expect(page.get_by_text("732\N{NO-BREAK SPACE}N·m")).to_be_visible()  # 457.7 N·m for each 550 MPa
    press(page, "Start the run")
    page.get_by_label("Broke", exact=True).check()
    fill(page, {"Cycles on the counter": "61 000", "Pitting of the pair": "2,5"})
    expect(page.get_by_text(re.compile(r"Read as 61\s000"))).to_be_visible()
    press(page, "Save the result")
    expect(page.get_by_text("The pair is excluded")).to_be_visible()
    site.look("gear-pitting")
    press(page, "It is right: save")
    expect(page.get_by_text("repeated with a new specimen")).to_be_visible()

    for _ in range(8):
        run_one_test(page, lambda stress: round(3e6 * (stress / 700) ** -9) if stress > 700 else None)
    press(page, "See the result")
    expect(page.get_by_text("being evaluated")).to_be_hidden()
    expect(page.locator("main")).to_contain_text(re.compile(r"700\sMPa"))  # The published line, beside the answer.
    numbers = Result.objects.latest("pk").campaign.evaluations.latest("pk").numbers
    assert numbers["median"]["strength_50"] == pytest.approx(700, abs=0.5)
    expect(page.locator(".answer h2")).to_contain_text(f"about {numbers['recommended']['strength_50']:.0f}")
    site.look("gear-result")


def test_a_2v_life_test_is_run_by_keyboard_and_gets_a_photo(lab, site):
    lab.design("1v")
    campaign = lab.campaign("life", design=lab.design("2v"), plan={"stress": 400, "specimens": 5})
    page = site.sign_in("operator")
    site.open(f"/campaigns/{campaign.pk}/step/")
    for notch, cycles in ((1, 210_000), (2, 150_000), (2, 330_000), (1, 260_000), (2, 120_000)):
        page.get_by_role("button", name="Start the run").press("Enter")
        page.get_by_label("Broke", exact=True).press("Space")
        page.keyboard.press("Tab")
        page.keyboard.type(str(cycles))
        page.keyboard.press("Tab")
        page.keyboard.press("Space" if notch == 1 else "ArrowRight")
        if cycles == 210_000:
            site.look("2v-entry")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Logged:")).to_be_visible()
    assert list(Result.objects.order_by("pk").values_list("broken_notch", flat=True)) == [1, 2, 2, 1, 2]

    press(page, "See the result")
    expect(page.get_by_text("being evaluated")).to_be_hidden()
    page.get_by_text("How it was found, other methods and checks").click()
    expect(page.get_by_role("heading", name="Are the notches equivalent?")).to_be_visible()
    for words in ("life of a notch", "life of a bar", "Rig time saved"):
        expect(page.locator("main")).to_contain_text(words)
    site.look("2v-result")

    press(page, "Tests")
    site.look("tests")
    press(page, "Test 1")
    press(page, "Attach")
    page.get_by_label("Photo or rig file").set_input_files(
        {"name": "a.png", "mimeType": "image/png", "buffer": ONE_PIXEL}
    )
    press(page, "Attach")
    expect(page.get_by_role("img", name="a.png")).to_be_visible()
    site.look("run")


def test_a_result_typed_before_a_sign_out_comes_back_unsaved(lab, site):
    campaign = lab.campaign()
    page = site.sign_in("operator")
    site.open(f"/campaigns/{campaign.pk}/step/")
    press(page, "Start the run")
    expect(page.locator("[data-focus]", has_text="is running")).to_be_focused()
    for key in ("Tab", "Space", "Tab"):
        page.keyboard.press(key)
    page.keyboard.type("812 000")
    page.context.clear_cookies(name="sessionid")
    page.keyboard.press("Enter")

    expect(page.get_by_text("You were signed out")).to_be_visible()
    fill(page, {"User name": "operator", "Password": PASSWORD})
    press(page, "Sign in")
    expect(page.get_by_text("This is what was typed here before")).to_be_visible()
    assert not Result.objects.exists()
    press(page, "Save the result")
    expect(page.get_by_text("Logged:")).to_be_visible()
    assert (Result.objects.get().outcome, Result.objects.get().cycles) == ("failure", 812_000)

    press(page, "Start the run")
    expect(page.get_by_label("Cycles on the counter")).to_have_value("")
