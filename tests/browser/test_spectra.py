"""From a file to a spectrum, its tests at the rig, and a life with the damage sum that they measure."""

import numpy as np
import pytest
from playwright.sync_api import expect

from campaigns.models import Campaign, Spectrum
from tests.browser.test_tablet import COUNTER, Screen
from tests.support.spectra import as_csv, imported_curve, spectrum_tests

EIGHT_BLOCKS = "relative amplitude\tcycles\n" + "\n".join(
    f"{share}\t{count}"
    for share, count in zip(
        (0.575, 0.725, 0.85, 0.95, 1, 0.425, 0.275, 0.125),
        (20000, 2720, 280, 16, 2, 92000, 280000, 604982),
        strict=True,
    )
)


@pytest.fixture(autouse=True)
def _rigs_take_no_time(settings):
    settings.DEMO = True


def at_the_rig(site, rig):
    site.sign_in("operator").set_viewport_size({"width": 1024, "height": 768})
    (tablet := Screen(site)).at(rig)
    return tablet


def test_a_block_programme_is_planned_run_in_passes_and_gives_a_life(lab, site):
    imported_curve(lab)
    rig = lab.rig()
    lab.stock(lab.design(), 4)
    page = site.sign_in("manager")
    page.get_by_role("link", name="Parts", exact=True).click()
    page.get_by_role("link", name="Load spectra").click()
    page.get_by_role("link", name="Register a spectrum").click()
    page.get_by_label("Name").fill("Gassner's eight steps")
    page.get_by_label("Or paste cells").fill(EIGHT_BLOCKS.replace("\t16\n", "\t-16\n"))
    page.get_by_role("button", name="Register").click()
    expect(page.get_by_text("the count is negative")).to_be_visible()
    page.get_by_label("Or paste cells").fill(EIGHT_BLOCKS)
    page.get_by_role("button", name="Register").click()
    page.get_by_role("link", name="Plan a test").click()
    page.get_by_label("S-N campaign for the damage sum").select_option("CURVE")
    page.get_by_label("Peaks of the spectrum").fill("500; 560")
    page.get_by_label("Specimens on each level").fill("2")
    site.look("gassner-plan-form")
    page.get_by_role("button", name="Save and review").click()
    page.get_by_role("button", name="Start the campaign").click()
    expect(page.get_by_text("has started")).to_be_visible()

    campaign, tablet = Campaign.objects.get(kind="gassner"), at_the_rig(site, rig)
    tablet.shows_load("56.00 kN")
    expect(page.locator(".blocks tr").first).to_contain_text("32.2040.6047.6053.2056.0023.8015.407.00")
    tablet.fits("programme")
    tablet.start()
    tablet.unfold("Blocks")
    tablet.fits("programme-blocks")
    tablet.press("Close")
    tablet.broke("7")
    tablet.fill("Or passes", "4,2")
    tablet.press("Save the result")
    tablet.says("not both")
    tablet.fits("programme-result")
    tablet.fill(COUNTER, "")
    tablet.save()
    assert campaign.results.get().cycles == 4_200_000
    for cycles in (9_500_000, 5_100_000, 8_100_000):
        lab.test(campaign, cycles=cycles)

    site.sign_in("manager")
    site.open(campaign.get_absolute_url())
    expect(page.get_by_role("heading", name="broke at a damage sum of")).to_be_visible()
    expect(page.get_by_text("Being evaluated")).to_have_count(0)
    site.look("gassner-result")
    site.open(f"/parts/?campaign={campaign.pk}")
    page.get_by_role("link", name="Life under a spectrum").click()
    page.get_by_label("Peak amplitude").fill("450")
    page.get_by_label("Required life").fill("20 000 000")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("heading", name="cycles allow a peak of")).to_be_visible()
    expect(page.get_by_text(f"The damage sum is that of {campaign.code}")).to_be_visible()
    site.look("spectrum-life")
    page.get_by_role("button", name="Save this answer").click()
    page.get_by_role("link", name="Change the inputs").click()
    expect(page.get_by_label("Peak amplitude")).to_have_value("450")


def test_a_history_is_counted_and_run_in_random_order(lab, site, tmp_path):
    loads = np.convolve(np.random.default_rng(1).normal(size=6000), np.hanning(7), "same")
    rows = (f"{n};{load + 2:.3f};{load / 9:.2f}".replace(".", ",") for n, load in enumerate(loads))
    (file := tmp_path / "road.csv").write_text("\n".join(["Zeit;Kraft [kN];Weg [mm]", *rows]))
    page = site.sign_in("manager")
    site.open("/spectra/new/")
    page.get_by_label("Name").fill("Road")
    page.get_by_text("A measured history").click()
    page.get_by_label("Choose a file").set_input_files(file)
    page.get_by_role("button", name="Register").click()
    page.get_by_label("Column of the load").select_option("B")
    site.look("spectrum-form")
    page.get_by_role("button", name="Register").click()
    expect(page.get_by_text("Exceedance diagram").first).to_be_visible()
    site.look("spectrum")

    rig, plan = lab.rig(), {"spectrum": "Road", "sequence": "random", "levels": [400], "counts": [3]}
    campaign = lab.campaign("gassner", plan=plan, rigs=[rig], stress_ratio=0.1)
    tablet = at_the_rig(site, rig)
    tablet.says("Repeat Road in random order")
    tablet.fits("random")
    tablet.start()
    tablet.fill("Or passes", "100")
    tablet.fits("random-running")
    tablet.press("Pause")
    tablet.holds("Or passes", "100")
    tablet.fits("random-pause")
    tablet.press("Pause")
    tablet.says("is paused")
    assert campaign.runs.get().events.get().cycles == 100 * Spectrum.objects.get().loads.length


def test_a_file_of_spectrum_tests_is_asked_about(lab, site):
    page = site.sign_in("manager")
    site.open("/import/")
    page.get_by_label("Or paste cells").fill("Gassner tests\n" + as_csv(spectrum_tests()).decode())
    page.locator("main button.primary").click()
    page.get_by_role("link", name="They are spectrum tests").click()
    expect(page.get_by_role("heading", name="Under the spectrum")).to_be_visible()
