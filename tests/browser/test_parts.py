from pathlib import Path

from playwright.sync_api import expect


def test_a_manager_goes_from_the_example_table_to_a_life_and_varies_it(lab, site, tmp_path):
    page = site.sign_in("manager")
    page.get_by_role("link", name="Parts", exact=True).click()
    page.get_by_role("link", name="Life of a part").click()
    page.get_by_text("What the table or mesh needs").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download an example").click()
    table = Path(tmp_path, download.value.suggested_filename)
    download.value.save_as(table)
    expect(page.get_by_label("Exponent m")).to_be_hidden()
    page.get_by_label("Table or mesh").set_input_files(table)
    page.get_by_label("Symmetry factor").fill("8")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_text("“plate-with-hole.csv” is kept")).to_be_visible()
    page.get_by_label("Steel", exact=True).select_option(label="18G2A")
    site.look("design-life-form")
    page.get_by_role("button", name="Calculate").click()

    expect(page.get_by_role("heading", name="of the parts fail by")).to_be_visible()
    expect(page.get_by_text("Risk over the part")).to_be_visible()
    site.look("design-life")

    page.get_by_role("link", name="Change the inputs").click()
    expect(page.get_by_label("Symmetry factor")).to_have_value("8")
    page.get_by_label("Load factor").fill("0,5")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("heading", name="No patch is at risk")).to_be_visible()
    page.get_by_role("link", name="Parts", exact=True).click()
    expect(page.get_by_role("link", name="Life of plate-with-hole.csv")).to_have_count(2)
    site.look("design")


def test_an_auditor_checks_two_bar_designs_and_a_permissible_stress(lab, site):
    one, two = lab.design("1v", name="1V bar"), lab.design("2v", name="2V bar")
    page = site.sign_in("auditor")
    site.open("/parts/notch/")
    page.get_by_text("A specimen design").click()
    page.get_by_label("Specimen design", exact=True).select_option(label=one.name)
    page.get_by_label("Compare with").select_option(label=two.name)
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("row", name="β by Siebel–Stieler 1.8174 1.8184")).to_be_visible()
    site.look("design-notch")

    site.open("/parts/permissible/")
    page.get_by_label("Endurance strength at 1 %").fill("900")
    page.get_by_label("Exponent m_F").fill("8")
    page.get_by_label("Safety factor").fill("1,5")
    page.get_by_label("Required life").fill("200 000")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="600 MPa for unlimited life")).to_be_in_viewport()
    site.look("design-permissible")
