"""What an order and a logo put into the report, and which methods it leaves out."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from analysis import InputError
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.signoff.documents import current_report
from campaigns.models import Campaign
from campaigns.workflow.services.attachments import add_attachment, withdraw_attachment
from campaigns.workflow.services.orders import change_order
from tests.support.lab import run_jobs
from tests.support.pictures import picture


def printed(campaign):
    run_jobs()
    pages = PdfReader(io.BytesIO(current_report(Campaign.objects.get(pk=campaign.pk)).data)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split()), sum(len(page.images) for page in pages)


def test_the_report_shows_the_order_the_logo_and_the_chosen_photos_and_methods(lab, client):
    campaign = lab.staircase(customer="Müller & Co")
    run = campaign.runs.get(number=1)
    photos = [
        add_attachment(actor=lab.operator, run=run, file=picture(f"{side}.png", (50, size)), description=f"{side} half")
        for side, size in (("Upper", 30), ("Lower", 31), ("Other", 32))
    ]
    text, pictures = printed(campaign)
    assert ("Dixon–Mood" in text, "Probit" in text, pictures) == (False, False, 3)
    assert "It is not stated, since it needs the uncertainty of the load" in text

    client.force_login(lab.admin)
    assert client.post(reverse("letterhead"), {"name": "Fatigue Lab", "logo": picture("l.png")}).status_code == 302
    change_order(
        actor=lab.manager,
        campaign=campaign,
        number="#4711 $x$",
        address="1 Mill Road\r\nTestville",
        rule="hueck",
        required_stress=200,
        required_cycles=10**7,
        also_printed=["probit"],
        photos=photos[:2],
        load_uncertainty_percent=0.8,
        section_uncertainty_percent=0.6,
        reason="The order came late.",
    )
    withdraw_attachment(actor=lab.manager, attachment=photos[1], reason="Blurred.")
    text, pictures = printed(campaign)
    wanted = [
        "Müller & Co, 1 Mill Road, Testville",
        "#4711 $x$",
        "The requirement is met.",
        "Hück: the",
        "Decision rule",
    ]
    wanted += [
        "leads: none → Hück",
        "Probit",
        "± 1 %",
        "Required level: none → 200",
        "The order came late.",
        "cycles Upper half",
    ]
    assert [words for words in wanted if words not in text] == []
    assert ("Dixon–Mood" in text, "Lower half" in text, pictures) == (False, False, 2)
    assert verify_lab().intact

    api = lab.api("manager")
    assert api.put("/api/v1/letterhead/logo/", {"remove": True}, format="json").status_code == 204
    refusal = api.put("/api/v1/letterhead/logo/", {"logo": SimpleUploadedFile("l.png", b"text")}, format="multipart")
    assert (refusal.status_code, letterhead().logo) == (400, None)


def test_a_file_that_is_no_picture_of_this_campaign_cannot_be_chosen(lab):
    campaign, other = lab.campaign(stock=1), lab.campaign(stock=1)
    broken = add_attachment(actor=lab.operator, campaign=campaign, file=SimpleUploadedFile("x.jpg", b"no picture"))
    foreign = add_attachment(actor=lab.operator, campaign=other, file=picture("y.png"))
    for photo, why in ((broken, "cannot be read"), (foreign, "another campaign")):
        with pytest.raises(InputError, match=why):
            change_order(actor=lab.manager, campaign=campaign, photos=[photo])
