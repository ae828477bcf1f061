import hashlib
import io
import json
from dataclasses import replace
from datetime import UTC, datetime

import pypdf
import pytest
from django.core.files.base import ContentFile

from campaigns.evidence.reports import pdf
from campaigns.evidence.reports.content import Chapter, Content
from campaigns.evidence.reports.glyphs import covered
from campaigns.evidence.reports.tested import ranges
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signing.statements import Head
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import current_report
from campaigns.presentation import Axis, Chart, Fact, Section, Series, Summary, Table
from campaigns.workflow.findings.finding import Finding
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.services import attachments, campaigns, imports, specimens
from campaigns.workflow.services.orders import change_order
from tests.support.lab import run_jobs
from tests.support.signoff import approve, completed, correct, pdf_pages, pdf_text, sign

ISSUE = pdf.Issue(at=datetime(2026, 3, 1, tzinfo=UTC), history=Head(1, "0" * 64))
TEXTS = {
    "typst": ('#panic("x") *b* _i_ $x^2$ <l> @r \\ // `c` ] --', None),
    "html": ("<b>bold</b> &amp; {{ x }}", None),
    "formula": ("=HYPERLINK(A1) + SUM(B1:B9)", None),
    "alphabets": ("Усталость żółć Ωμέγα", None),
    "lacking": ("鋼 🦾", "[U+92FC] [U+1F9BE]"),
    "controls": ("a\N{RIGHT-TO-LEFT OVERRIDE}b\x07", "a[U+202E]b[U+0007]"),
}


def content_with(*sections):
    named = dict.fromkeys(("code", "title", "lab_name", "lab_address", "replaces", "last_change"), "x")
    return Content(**named, revision=1, overview=[], result=Summary("x"), chapters=[Chapter("x", sections)])


def test_an_approved_report_has_all_that_a_test_report_must(lab):
    lab.operator = lab.person("olga", "operator", full_name="Olga Tester")
    campaign = completed(lab, code="LIFE-7", customer="ACME Gears", conditions="Air, 22 °C")
    correct(lab, campaign)
    plan = {"stress": 400, "specimens": 5}
    campaign = campaigns.change_plan(actor=lab.manager, campaign=campaign, plan=plan, reason="One more.")
    lab.log(lab.start(campaign, stress=410, deviation_reason="Resonance."), "invalid", 900, reason="Broke in the grip.")
    lab.test(campaign, "runout")
    file = attachments.add_attachment(actor=lab.operator, campaign=campaign, file=ContentFile(b"x", name="log.txt"))
    attachments.withdraw_attachment(actor=lab.manager, attachment=file, reason="Wrong file.")
    run_jobs()
    sign(lab, campaign)
    approval = approve(lab, campaign)

    data = current_report(campaign).data
    pages, text = pdf_pages(data), pdf_text(data)
    calibration = campaign.rigs.get().calibrations.get()
    for expected in (
        *("Fatigue Lab 1 Rig Road Testville", "Customer ACME Gears", "Grade 42CrMo4", "Life test at one level"),
        *(
            "6 in all: 4 failures, 1 run-out, 1 excluded",
            "Air, 22 °C",
            "Complete fracture of the specimen",
            "at R = −1",
        ),
        *(f"valid until {calibration.due_on}", "with 90 % confidence", "Figure 1."),
        *("400 40.00 455 000 Failure", "400 40.00 10 000 000 Run-out", "Excluded Broke in the grip."),
        *("Run at 410, not the advised 400 MPa. Resonance.", "Cycles: 410 000 → 455 000 Reason: Misread counter."),
        "Plan, specimens: 4 → 5 One more.",
        *("Olga Tester (olga) Signed electronically", "I performed tests", "approve its release"),
        *(json.loads(approval.statement)["history"]["hash"], approval.content_sha256, lab_fingerprint()),
        *(run.specimen_code for run in campaign.runs.all()),
    ):
        assert expected in text
    assert [words for words in ("DRAFT", file.sha256[:32], "Capacity", "Load for 100") if words in text] == []
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "LIFE-7, revision 1" in page

    reader = pypdf.PdfReader(io.BytesIO(data))
    assert reader.xmp_metadata.pdfaid_part == "3"
    assert hashlib.sha256(reader.attachments["content.json"][0]).hexdigest() == approval.content_sha256


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_a_draft_from_its_first_test_on(lab, kind):
    campaign = lab.campaign(kind, stock=3)
    lab.test(campaign, **({"stress": 1010} if kind == "static" else {}))
    run_jobs()
    lab.start(campaign)
    pages = pdf_pages(current_report(campaign).data)
    assert all("DRAFT" in page for page in pages)
    assert "The campaign is not completed." in pages[0]
    assert "1 still running" in pages[0]


def test_a_draft_says_when_its_evaluation_is_missing_or_behind(lab):
    assert "There is no evaluation yet." in pdf_text(current_report(lab.campaign(start=False)).data)
    campaign = lab.staircase("X")
    run_jobs()
    lab.test(campaign)
    assert "Its evaluation does not cover the latest change." in pdf_text(current_report(campaign).data)


def test_a_gear_report_has_the_working_table_and_both_methods(lab):
    campaign = lab.campaign("gear-full", plan={"levels": [800, 900, 1000, 1100, 1200], "counts": [3] * 5})
    change_order(actor=lab.manager, campaign=campaign, rule="drewniak-analytical", also_printed=["drewniak-graphical"])
    for number in range(15):
        run = lab.start(campaign)
        lab.log(run, "failure", round(1e6 * (run.stress / 800) ** -8 * (0.8, 1, 1.1, 1.3)[number % 4]))
    run_jobs()
    text = pdf_text(current_report(campaign).data)
    for expected in (
        "Working table",
        "Analytical method",
        "Graphical method",
        "Clutch torque",
        "Preparation checklist",
    ):
        assert expected in text


@pytest.mark.parametrize(("typed", "printed"), TEXTS.values(), ids=TEXTS)
def test_users_text_comes_out_as_text(lab, typed, printed):
    signoff.set_letterhead(actor=lab.admin, name=f"L {typed}")
    material = specimens.register_material(actor=lab.manager, grade=f"M {typed}")
    campaign = lab.campaign(code=f"C {typed}", title=f"T {typed}", material=material, rigs=[lab.rig(name=f"R {typed}")])
    lab.test(campaign, note=f"N {typed}")
    data = current_report(campaign).data
    text = pdf_text(data)
    for place in "LMCTRN":
        assert f"{place} {printed or typed}" in text
    assert ("printed as its Unicode number" in text) == bool(printed)
    assert json.loads(pypdf.PdfReader(io.BytesIO(data)).attachments["content.json"][0])["title"] == f"T {typed}"


def test_no_character_fails_the_report():
    """Each that the fonts are said to have and a sample of all others, in both weights."""
    points = sorted({*covered(), *range(1, 0x110000, 1009)} - set(range(0xD800, 0xE000)))
    text = " ".join("".join(map(chr, points[start : start + 7])) for start in range(0, len(points), 7))
    section = Section(text, [text], tables=[Table(text, ["a"], [["b"]])])
    assert pdf.typeset(content_with(section), ISSUE).startswith(b"%PDF")


def test_text_taller_than_a_page_runs_on_to_the_next():
    tall = "\n".join(f"line{number}" for number in range(150))
    for section in (Section("x", facts=[Fact("a", tall)]), Section("x", tables=[Table("", ["a", "b"], [["1", tall]])])):
        pages = pdf_pages(pdf.typeset(content_with(section), ISSUE))
        assert max(page.count("line") for page in pages) < 75
        assert sum(page.count("line") for page in pages) == 150


def test_the_same_content_gives_the_same_bytes_from_the_packaged_fonts_alone():
    content = content_with(Section("Жук ⚙ ∅"))
    data = pdf.typeset(content, ISSUE)
    assert data == pdf.typeset(content, ISSUE)
    pages = pypdf.PdfReader(io.BytesIO(data)).pages
    fonts = {font.get_object()["/BaseFont"] for page in pages for font in page["/Resources"]["/Font"].values()}
    assert all("Libertinus" in name or "DejaVuSans" in name for name in fonts)


def test_a_thousand_imported_rows_are_all_printed(lab):
    rows = [f"P{number},400,{300_000 + 37 * number * (number % 7 + 1)},failure" for number in range(1, 1001)]
    data = "\n".join(["specimen,stress,cycles,outcome", *rows]).encode()
    campaign, _ = imports.import_as_campaign(actor=lab.manager, code="BIG", method="life", name="big.csv", data=data)
    pages = pdf_pages(current_report(campaign).data)
    text = " ".join(pages)
    assert all(f"{number} P{number} 400" in text for number in range(1, 1001))
    assert "imported from a file (tests 1–1000)" in text
    assert len(pages) < 30


def test_a_table_too_long_to_print_says_where_the_rest_is(monkeypatch):
    monkeypatch.setattr(pdf, "PRINTED_ROWS", 3)
    data = pdf.typeset(content_with(Section("x", tables=[Table("", ["n"], [[f"row{n}"] for n in range(5)])])), ISSUE)
    assert "row2 2 more rows are not printed." in pdf_text(data)
    assert b"row4" in pypdf.PdfReader(io.BytesIO(data)).attachments["content.json"][0]


def test_test_numbers_are_told_as_ranges():
    assert ranges([7, 1, 2, 3, 9, 10]) == "1–3, 7, 9–10"


def test_the_curve_shrinks_to_stay_on_the_first_page():
    points = Series("failures", "Failure", [1e5, 1e6], [400, 300])
    curve = Chart("sn", "S-N curve", "", Axis("Cycles", "log", cycles=True), Axis("Stress (MPa)"), [points])
    content = replace(content_with(), result=Summary("x", charts=[curve], caveats=["A caveat."]))
    findings = [Finding("warning", "A finding.")] * 19
    assert "Figure 1" in pdf_pages(pdf.typeset(content, replace(ISSUE, findings=findings)))[0]
