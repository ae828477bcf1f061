"""What comes with an order: goods, certificates, and a material's properties."""

import hashlib
import zipfile
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest_django.asserts import assertContains

from campaigns.base import clock, storage
from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Attachment, Event
from campaigns.workflow.projects.services import assign_campaign
from campaigns.workflow.queries.specimens import material_facts
from tests.support.projects import some_project

pytestmark = pytest.mark.django_db


def test_goods_are_received_moved_and_returned(lab, signed_in):
    api, project, today = lab.api("operator"), some_project(lab), clock.today()
    given = {"project": project.pk, "description": "12 bars", "condition": "One is rusty"}
    assert api.post("/api/v1/goods/", given | {"received_on": today + timedelta(1)}, format="json").status_code == 400
    made = api.post("/api/v1/goods/", given, format="json").data
    assert (made["received_on"], made["owner"], made["afterwards"]) == (today.isoformat(), "Acme", "return")
    for change, status in (
        ({"storage_place": "Shelf 3"}, 200),
        ({"condition": "Fine"}, 400),
        ({"condition": "Two are rusty", "reason": "Seen on unpacking."}, 200),
        ({"left_on": today - timedelta(1)}, 400),
        ({"left_on": today, "afterwards": "keep"}, 400),
        ({"left_on": today}, 200),
    ):
        assert api.patch(f"/api/v1/goods/{made['id']}/", change, format="json").status_code == status, change
    actions = Event.objects.filter(action__startswith="goods.").order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["goods.received", "goods.changed", "goods.changed", "goods.left"]
    assertContains(signed_in("auditor").get(f"/projects/{project.pk}/goods/"), "Returned on")
    assert verify_lab().intact


def test_certificates_are_in_the_history_and_in_the_archive_of_whom_they_concern(lab, signed_in, tmp_path):
    campaign = assign_campaign(actor=lab.manager, campaign=lab.campaign(), project=some_project(lab), variant="A")
    lab.stock(lab.design(), 1, batch="theirs")
    lab.test(campaign)
    api, pages, material = lab.api("operator"), signed_in("manager"), f"materials/{lab.material.pk}"
    calibration = f"calibrations/{campaign.rigs.get().calibrations.get().pk}"
    for client, address, name, more, status in (
        (pages, f"/{material}/certificate/", "heat", {}, 302),
        (pages, f"/{calibration}/certificate/", "load", {}, 302),
        (api, f"/api/v1/{calibration}/attachments/", "alignment", {}, 201),
        (api, f"/api/v1/{material}/attachments/", "other", {"batch": "theirs"}, 201),
        (api, f"/api/v1/{material}/attachments/", "none", {"batch": "unknown"}, 400),
    ):
        file = SimpleUploadedFile(f"{name}.pdf", name.encode())
        assert client.post(address, {"file": file, **more}, format="multipart").status_code == status
    heat = Attachment.objects.get(name="heat.pdf")
    assert hashlib.sha256(b"heat").hexdigest() in Event.objects.get(subject="heat.pdf").payload
    assertContains(pages.get(f"/{material}/"), "Batch theirs")
    assertContains(pages.get(campaign.rigs.get().get_absolute_url()), "load.pdf")
    assert pages.post(f"/attachments/{heat.pk}/withdraw/", {"reason": "Another heat's."}).url == f"/{material}/"

    archive = tmp_path / "evidence.zip"
    archive.write_bytes(pages.get(reverse("campaign-evidence", args=[campaign.pk])).getvalue())
    packed = {name.rpartition("-")[2] for name in zipfile.ZipFile(archive).namelist() if "attachments/" in name}
    assert packed == {"heat.pdf", "load.pdf", "alignment.pdf"}
    assert not verify_archive(archive).findings
    assert verify_lab().intact
    storage.path_of(heat.sha256).chmod(0o600)
    storage.path_of(heat.sha256).write_bytes(b"swapped")
    try:
        assert "swapped" in verify_lab().findings[0].problem
    finally:
        storage.path_of(heat.sha256).write_bytes(b"heat")


def test_a_material_takes_named_properties(lab, signed_in):
    pages, address = signed_in("manager"), f"/materials/{lab.material.pk}/change/"
    given = {"grade": "Ti64", "reason": "From the certificate."}
    assertContains(pages.post(address, given | {"properties": "Hardness 36"}), "needs a name, a colon")
    pages.post(address, given | {"properties": "Hardness: 36 HRC\r\n\r\nBuild direction: 1:1 vertical"})
    lab.material.refresh_from_db()
    facts = {fact.label: fact.value for fact in material_facts(lab.material)}
    assert facts == {"Grade": "Ti64", "Hardness": "36 HRC", "Build direction": "1:1 vertical"}
    assertContains(pages.get(address), "Hardness: 36 HRC")
    for properties, status in (({"Ra": 0.8}, 201), ({"": "x"}, 400), (["x"], 400)):
        sent = {"grade": f"G{status}", "properties": properties}
        assert lab.api("manager").post("/api/v1/materials/", sent, format="json").status_code == status
