"""The lab's statements and layouts: recorded, printed and signed, and powerless over what was signed before."""

import io

import pytest
from django.urls import reverse
from pypdf import PdfReader

from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.archive.writing import evidence_archive
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models import ReportLayout
from campaigns.workflow.projects.goods import change_goods, receive_goods
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.services.layouts import save_layout
from tests.support.lab import PLANS
from tests.support.pictures import picture
from tests.support.products import checked_batch, some_product
from tests.support.signoff import approve, completed, completed_project, pdf_pages, pdf_text, sign

SHORT = {
    "name": "Short",
    "is_default": True,
    "sections": ["text_1", "test_results", "remarks", "setup", "conclusion", "terms"],
    "texts": [{"title": "Scope #1", "text": "We test *only* what we get."}],
    "footer": "Registered in Testville",
    "colour": "#006644",
}
BARS = {"description": "Six bars", "condition": "Light rust"}


def test_the_statements_are_entered_on_the_pages_printed_and_signed(lab, signed_in, tmp_path):
    campaign, client = completed(lab), signed_in("manager")
    head = {"name": "Fatigue Lab", "accreditation": "D-PL-00000", "mark": picture("m.png")}
    stated = {"standard": "ISO 1099", "departures": "Four specimens.", "conclusion": "Fit for use.\r\nIn air."}
    goods = {**BARS, "received_on": "2020-02-03", "afterwards": "keep"}
    for address, data in (
        (reverse("letterhead"), head),
        (reverse("campaign-report-fields", args=[campaign.pk]), {**stated, "setup_picture": picture("s.png", (9, 7))}),
        (reverse("campaign-goods-new", args=[campaign.pk]), goods),
    ):
        assert client.post(address, data).status_code == 302
    assert "claims no conformity" in client.get(reverse("campaign-report", args=[campaign.pk])).text
    sign(lab, campaign)
    approve(lab, campaign)

    data = current_report(campaign).data
    wanted = ["Accreditation D-PL-00000", "ISO 1099", "Four specimens.", "2020-02-03: Six bars (Light rust)"]
    assert [words for words in wanted if words not in pdf_pages(data)[0]] == []
    assert "opinion and interpretation, not a test result. Fit for use. In air." in pdf_text(data)
    assert sum(len(page.images) for page in PdfReader(io.BytesIO(data)).pages) == 2
    assert lab.api("manager").patch(f"/api/v1/campaigns/{campaign.pk}/", {"standard": "X"}).status_code == 409
    (tmp_path / "evidence.zip").write_bytes(evidence_archive(campaign, made_by=lab.manager).read())
    assert verify_archive(tmp_path / "evidence.zip").intact
    assert verify_lab().intact


def test_the_standard_is_a_field_of_the_api_and_needs_no_reason(lab):
    api, design = lab.api("manager"), lab.design()
    plan = {"code": "A", "kind": "life", "plan": PLANS["life"], "material": lab.material.pk, "design": design.pk}
    made = api.post("/api/v1/campaigns/", {**plan, "rigs": [lab.rig().pk], "standard": "E466"}, format="json").json()
    assert made["standard"] == "E466"
    address = f"/api/v1/campaigns/{lab.campaign(stock=1).pk}/"
    assert api.patch(address, {"standard": "ISO 1099"}, format="json").json()["standard"] == "ISO 1099"
    assert api.patch(address, {"standard": "E466", "title": "Needs a reason"}, format="json").status_code == 400
    assert api.get(address).json()["standard"] == "ISO 1099"


def test_a_signature_lapses_with_what_is_stated_but_not_with_the_goods_place(lab):
    project = completed_project(lab, variants=1)
    campaign, goods = project.campaigns.get(), receive_goods(actor=lab.operator, project=project, **BARS)
    for subject, change in (
        (campaign, lambda: change_report_fields(actor=lab.manager, subject=campaign, conclusion="Good.")),
        (campaign, lambda: change_report_fields(actor=lab.manager, subject=project, standard="ISO 1099")),
        (campaign, lambda: change_goods(actor=lab.operator, goods=goods, condition="Bent", reason="Seen late.")),
        (project, lambda: receive_goods(actor=lab.operator, project=project, **BARS)),
        (project, lambda: change_report_fields(actor=lab.manager, subject=project, conclusion="Good.")),
        (
            project,
            lambda: set_letterhead(
                actor=lab.admin, name="Fatigue Lab", address="1 Rig Road\nTestville", accreditation="7"
            ),
        ),
    ):
        sign(lab, subject)
        change_goods(actor=lab.operator, goods=goods, storage_place=f"Shelf {subject.signatures.count()}")
        assert sign_off_of(subject).stage == "to_approve"
        change()
        assert sign_off_of(subject).lapsed


def test_a_layout_arranges_the_report_and_a_later_one_changes_nothing_signed(lab):
    campaign, layout = completed(lab), save_layout(actor=lab.manager, **SHORT)
    change_report_fields(actor=lab.manager, subject=campaign, conclusion="Fit for use.")
    sign(lab, campaign)
    save_layout(actor=lab.manager, layout=layout, footer="Moved away", texts=[])
    approve(lab, campaign)
    issued = current_report(campaign).data
    save_layout(actor=lab.manager, name="Other", is_default=True)
    assert current_report(campaign).data == issued
    assert [one.name for one in ReportLayout.objects.filter(is_default=True)] == ["Other"]

    text = pdf_text(issued)
    order = ["1 Result", "2 Scope #1 We test *only*", "3 Test results", "5 Conclusion", "6 Terms used", "7 Signatures"]
    assert sorted(order, key=text.index) == order
    assert "Rigs and calibration" not in text
    assert all("Registered in Testville" in page for page in pdf_pages(issued))
    assert verify_lab().intact


def test_a_project_says_once_what_holds_for_all_its_campaigns(lab):
    project, layout = completed_project(lab), save_layout(actor=lab.manager, **SHORT | {"is_default": False})
    stated = {"standard": "ISO 1099", "conclusion": "Peen them.", "layout": layout, "setup_picture": picture("s.png")}
    change_report_fields(actor=lab.manager, subject=project, **stated)
    receive_goods(actor=lab.operator, project=project, **BARS)
    pages = pdf_pages(current_report(project).data)
    text = " ".join(pages)
    assert "ISO 1099" in pages[0]
    assert [text.count(words) for words in ("Light rust", "Scope #1", "Photo 1.", "Photo 2.", "Peen them.")] == [
        1,
        1,
        1,
        0,
        1,
    ]
    assert text.index("Scope #1") < text.index("Test results") < text.index("Peen them.")


def test_a_batch_keeps_to_one_page_with_its_own_goods(lab):
    product = some_product(lab, standard="WI-7", temperature_c=150)
    batch = checked_batch(lab, product, "L1")
    save_layout(actor=lab.manager, name="Ours", is_default=True, footer="Registered in Testville")
    receive_goods(actor=lab.operator, project=product, description="Another lot", condition="Dented")
    receive_goods(actor=lab.operator, for_campaign=batch, **BARS)
    change_report_fields(actor=lab.manager, subject=batch, conclusion="Release it.")
    sign(lab, batch)
    approve(lab, batch)
    (page,) = pdf_pages(current_report(batch).data)
    wanted = ["WI-7", "150 °C", "at R = −1", "Light rust", "Release it.", "Run-out: The", "Value to design with: None"]
    assert [words for words in wanted if words not in page] == []
    assert "Dented" not in page


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"sections": ["conclusion", "remarks"]}, "cannot leave out: Test results"),
        ({"sections": ["signatures"]}, "Choose sections from"),
        ({"colour": "#ffff00"}, "dark enough"),
        ({"colour": '");#x'}, "dark enough"),
        ({"texts": [{"title": "", "text": "No heading."}]}, "each with a heading"),
        ({"name": "Short"}, "already exists"),
    ],
)
def test_a_bad_layout_is_refused_by_its_cause(lab, values, why):
    save_layout(actor=lab.manager, **SHORT)
    answer = lab.api("manager").post("/api/v1/layouts/", {"name": "Bad", **values}, format="json")
    assert (answer.status_code, why in answer.text, ReportLayout.objects.count()) == (400, True, 1)


def test_the_preview_shows_what_was_typed_and_stores_nothing(lab, signed_in):
    campaign, client = completed(lab), signed_in("manager")
    typed = {"colour": "#006644", "sections": SHORT["sections"], "text_1_title": "Scope", "text_1": "Not saved yet."}
    shown = client.post(reverse("layout-new"), {**typed, "example": f"campaign {campaign.pk}", "preview": ""})
    assert "Scope Not saved yet." in pdf_text(shown.getvalue())
    assert not ReportLayout.objects.exists()
    assert client.post(reverse("layout-new"), {**typed, "name": "Ours"}).status_code == 302
    layout = ReportLayout.objects.get()
    assert layout.sections == SHORT["sections"]
    fields = reverse("campaign-report-fields", args=[campaign.pk])
    assert "Standard or procedure" in client.get(fields).text
    client.post(fields, {"chosen": layout.pk})
    assert sign_off_of(campaign).content.style.colour == "#006644"
    saved = lab.api("auditor").get(f"/api/v1/layouts/{layout.pk}/preview/?campaign={campaign.pk}")
    assert "It only shows a layout." in pdf_text(saved.getvalue())
