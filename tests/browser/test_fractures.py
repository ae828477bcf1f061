"""A fracture is described and photographed after its test."""

import io

from PIL import Image
from playwright.sync_api import expect

from tests.support.signoff import completed


def test_an_operator_describes_a_fracture_and_adds_its_photos(lab, site):
    campaign = completed(lab, temperature_c=150)
    site.sign_in("operator")
    page = site.open(campaign.runs.get(number=2).get_absolute_url())
    page.get_by_role("link", name="Describe the fracture").click()
    page.get_by_label("Origin").select_option("Inclusion")
    page.get_by_label("Defect size √area, µm").fill("35,5")
    site.look("fracture-form")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Attach").click()
    Image.new("RGB", (300, 200), "grey").save(photo := io.BytesIO(), "png")
    files = [{"name": f"{side}.png", "mimeType": "image/png", "buffer": photo.getvalue()} for side in "ab"]
    page.get_by_label("Photo or rig file").set_input_files(files)
    page.get_by_role("button", name="Attach").click()
    expect(page.locator(".photos img")).to_have_count(2)
    site.look("fracture-described")

    site.open(f"/campaigns/{campaign.pk}/tests/")
    expect(page.get_by_role("cell", name="Origin: Inclusion, √area: 35.5 µm")).to_be_visible()
    expect(page.get_by_text("Corrected", exact=True).filter(visible=True)).to_have_count(0)
    site.look("fracture-column")

    site.sign_in("manager")
    expect(site.open("/pdf-certificate/").get_by_role("main")).to_contain_text("Fatigue Lab")
    site.look("pdf-certificate")
