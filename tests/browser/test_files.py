from playwright.sync_api import expect

from campaigns.tables import read_results

LIVES = {
    "420": (48_200, 61_400, 83_900),
    "380": (131_000, 172_500, 240_300),
    "342,5": (402_000, 655_100, 980_400),
    "310": (1_730_000, 10_000_000, 3_120_000),
    "295": (10_000_000, 4_480_000, 10_000_000),
    "280": (10_000_000, 10_000_000),
}
ROWS = [(level, life) for level, lives in LIVES.items() for life in lives]
FILE = "Wöhlerversuch, simuliert;;;\nProbe;Last [MPa];Lastspielzahl;Prüfer\n" + "".join(
    f"W-{n};{level};{life:,};AB\n".replace(f"{life:,}", f"{life:,}".replace(",", "."))
    for n, (level, life) in enumerate(ROWS, 1)
)
DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "Serie 12.csv"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def test_from_a_dropped_file_to_a_campaign_and_out_again(lab, site):
    page = site.sign_in("manager")
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Evaluate a file").click()
    page.wait_for_load_state()
    site.look("import-start")
    page.evaluate(DROP, FILE)

    expect(page.get_by_text("taken as the run-out limit")).to_be_visible()
    page.get_by_label("Run-out limit").fill("10 000 000")
    page.get_by_role("button", name="Evaluate again").click()
    expect(page.get_by_role("heading", name="12 failures, 5 run-outs")).to_be_visible()
    expect(page.locator(".answer img").first).to_be_visible()
    site.look("import-preview")
    page.set_viewport_size({"width": 390, "height": 900})
    fold = page.locator(".method > details:visible").last.bounding_box()
    assert page.get_by_role("button", name="Evaluate again").bounding_box()["y"] >= fold["y"] + fold["height"] - 1

    page.get_by_text("Change the sheet, columns or units").click()
    site.look("import-choices")
    page.get_by_label("Note", exact=True).select_option("D")
    page.get_by_role("button", name="Read it again").click()
    expect(page.get_by_label("What was understood")).to_contain_text('Note: column D "Prüfer"')
    headline = page.locator(".answer h2").inner_text()

    page.get_by_role("link", name="Keep as a campaign").click()
    page.get_by_label("The levels are the").select_option("amplitude")
    site.look("import-keep")
    page.get_by_role("button", name="Keep it").click()
    expect(page.locator(".answer h2")).to_have_text(headline)
    site.look("import-kept")

    page.get_by_role("link", name="Export").click()
    site.look("export")
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook as XLSX").click()
    assert download.value.suggested_filename == "SERIE-12.xlsx"
    assert [o.cycles for o in read_results(download.value.path().read_bytes()).observations] == [n for _, n in ROWS]


def test_pasted_results_go_into_a_running_campaign(lab, site):
    campaign = lab.campaign()
    site.sign_in("manager")
    page = site.open(f"/campaigns/{campaign.pk}/import/")
    page.get_by_label("Or paste cells").fill("Stress\tCycles\tcensor\n300\t800000\t0\n290\t10000000\t1")
    page.get_by_role("button", name="Read it").click()
    expect(page.get_by_role("alert")).to_contain_text("censor")
    site.look("import-censor")
    page.get_by_role("link", name="1 ran out, 0 broke").click()
    expect(page.get_by_label("What was understood")).to_contain_text('"0" = broke')
    site.look("import-into")
    page.get_by_role("button", name="Import 2 results").click()
    expect(page.get_by_role("status").first).to_contain_text("Imported 2 results")
    assert [result.outcome for result in campaign.current_results()] == ["failure", "runout"]


def test_two_questions_are_answered_together_and_two_series_set_side_by_side(lab, site):
    page = site.sign_in("operator")
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Evaluate a file").click()
    rows = [
        f"{name};{20 - n};{(n + 1) ** 2 * life};1" for name, life in (("cast", 9100), ("HIP", 31000)) for n in range(5)
    ]
    page.get_by_label("Or paste cells").fill("\n".join(["Process;Force;Cycles;Status", *rows]))
    page.get_by_role("button", name="Read it").click()
    page.get_by_label("The unit of column B").select_option("kN")
    page.get_by_label("programs differ").select_option("failure")
    site.look("import-questions")
    page.get_by_role("button", name="Go on").click()
    page.get_by_role("link", name="Evaluate them side by side").click()
    expect(page.get_by_role("columnheader", name="HIP")).to_be_visible()
    site.look("import-groups")
