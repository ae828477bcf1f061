"""Fractures, actual conditions and photos in the report."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from analysis import InputError
from campaigns.base import storage
from campaigns.evidence.reports import photos
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.fractography import describe_fracture
from tests.support.lab import run_jobs
from tests.support.signoff import completed, pdf_pages, pdf_text


def attach(lab, run, shade, **values):
    Image.new("L", (400, 300), shade).save(data := io.BytesIO(), "jpeg")
    return add_attachment(actor=lab.operator, run=run, file=SimpleUploadedFile("a.jpg", data.getvalue()), **values)


def pictures_in(pdf):
    return sum(len(page.images) for page in PdfReader(io.BytesIO(pdf)).pages)


@pytest.fixture
def campaign(lab, settings):
    settings.DEMO = True  # These rigs run their cycles in no time.
    campaign = completed(lab, (), temperature_c=150)
    lab.test(campaign, "failure", 410_000, origin="Surface", mode="Fretting", temperature_c=149, frequency_hz=80)
    second = lab.test(campaign, "failure", 520_000, temperature_c=152, frequency_hz=80)
    describe_fracture(actor=lab.operator, result=second, origin="Inclusion", defect_size_um=35.5, defect_depth_um=210)
    run_jobs()
    return campaign


def test_they_are_columns_of_the_results_and_no_remarks(campaign):
    chapters = {chapter.id: chapter.sections for chapter in sign_off_of(campaign).content.chapters}
    results, fractures, conditions = (
        {title: cells for title, *cells in zip(table.columns, *table.rows, strict=True)}
        for table in chapters["test_results"][0].tables
    )
    assert (results["Origin"], results["Mode"]) == (["Surface", "Inclusion"], ["Fretting", ""])
    assert (fractures["Defect size √area, µm"], fractures["Defect depth, µm"]) == (["", "35.5"], ["", "210"])
    assert (conditions["Temperature, °C"], "Frequency, Hz" in conditions) == (["149", "152"], False)
    assert ("Remark" in results, chapters["remarks"][0].tables) == (False, [])


def test_each_photo_has_its_level_cycles_and_origin_and_a_broken_file_stops_nothing(lab, campaign):
    first, second = campaign.runs.order_by("number")
    attach(lab, second, 90, description='#panic("as typed")')
    attach(lab, first, 140)
    add_attachment(actor=lab.operator, run=first, file=SimpleUploadedFile("broken.jpg", b"no picture"))
    pdf = current_report(campaign).data
    caption = f"Photo 3. {second}: 400 MPa, 520 000 cycles Origin: Inclusion, √area: 35.5 µm, depth: 210 µm #panic("
    assert caption in pdf_text(pdf)
    assert (pictures_in(pdf), pdf_text(pdf).count("could not be printed")) == (2, 1)
    assert all(words in pdf_pages(pdf)[0] for words in ("150 °C planned; 149 to 152 °C recorded", "80 Hz"))


def test_photos_beyond_the_room_keep_their_captions_and_a_lost_one_is_told(lab, campaign, monkeypatch):
    run = campaign.runs.first()
    for shade in (10, 20):
        attach(lab, run, shade)
    monkeypatch.setattr(photos, "MOST_BYTES", 2000)
    pdf = current_report(campaign).data
    assert (pictures_in(pdf), "Photo 2." in pdf_text(pdf)) == (1, True)
    monkeypatch.undo()
    storage.path_of(attach(lab, run, 33).sha256).unlink()
    with pytest.raises(InputError, match="missing from the data folder"):
        current_report(campaign)
