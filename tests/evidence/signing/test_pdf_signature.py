"""The signature inside an issued PDF, as poppler's pdfsig and veraPDF see it. OpenSSL makes the lab's certificates."""

import hashlib
import io
import os
import subprocess
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signing import certificates
from campaigns.evidence.signing.keys import key_path
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Event
from campaigns.server.backup.writing import write_backup
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.logo import set_logo
from tests.support.servers import program
from tests.support.signoff import approve, approved, completed, sign

SECRET = "pässword of the file"
P256 = ("ec", "-pkeyopt", "ec_paramgen_curve:P-256")


@pytest.fixture
def run(tmp_path):
    def output_of(name, *arguments, check=True):
        quick = os.environ | {"JAVA_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
        done = subprocess.run(
            [program(name), *arguments], cwd=tmp_path, env=quick, capture_output=True, text=True, check=check
        )
        return done.stdout

    return output_of


@pytest.fixture
def pdfsig(run, tmp_path):
    def verdict(pdf):
        (tmp_path / "report.pdf").write_bytes(pdf)
        return run("pdfsig", "-nocert", "report.pdf", check=False)

    return verdict


@pytest.fixture
def issued(run, tmp_path):
    """A .p12 file from a certificate authority of the test's own."""

    def made(key=P256, usage="digitalSignature", options=()):
        new = ("req", "-x509", "-nodes", "-days", "30", "-newkey")
        run("openssl", *new, *P256, "-keyout", "ca.key", "-out", "ca.pem", "-subj", "/CN=Trust Office")
        own = ("-keyout", "lab.key", "-out", "lab.pem", "-subj", "/CN=Accredited Lab", "-addext", f"keyUsage={usage}")
        run("openssl", *new, *key, *own, "-CA", "ca.pem", "-CAkey", "ca.key")
        parts = ("-in", "lab.pem", "-inkey", "lab.key", "-certfile", "ca.pem", *options)
        run("openssl", "pkcs12", "-export", *parts, "-out", "lab.p12", "-passout", f"pass:{SECRET}")
        return SimpleUploadedFile("lab.p12", (tmp_path / "lab.p12").read_bytes())

    return made


def test_the_issued_file_is_signed_and_its_hash_is_the_one_on_record(lab, pdfsig):
    campaign = completed(lab)
    sign(lab, campaign)
    assert "does not contain any signatures" in pdfsig(current_report(campaign).data)
    approval = approve(lab, campaign)
    pdf = current_report(campaign).data
    assert hashlib.sha256(pdf).hexdigest() == approval.report_sha256
    said = ["Signature is Valid", "Total document signed", "ETSI.CAdES.detached", "Common Name: Fatigue Lab"]
    assert [words for words in said if words not in pdfsig(pdf)] == []
    assert "Digest Mismatch" in pdfsig(pdf.replace(b"/Creator", b"/Creatur", 1))
    assert verify_lab().intact


def test_it_stays_pdf_a_with_a_logo_and_a_photo(lab, run, tmp_path):
    set_letterhead(actor=lab.admin, name="Лаборатория усталостной прочности машин и конструкций")
    Image.new("RGBA", (90, 60), (200, 30, 30, 128)).save(data := io.BytesIO(), "png")
    set_logo(actor=lab.manager, file=SimpleUploadedFile("logo.png", data.getvalue()))
    campaign = completed(lab)
    add_attachment(actor=lab.operator, run=campaign.runs.first(), file=SimpleUploadedFile("a.png", data.getvalue()))
    sign(lab, campaign)
    approve(lab, campaign)
    (tmp_path / "report.pdf").write_bytes(current_report(campaign).data)
    verdict = run("verapdf", "--flavour", "3b", "--format", "text", "--verbose", "report.pdf", check=False)
    assert verdict.startswith("PASS"), verdict


def test_a_manager_installs_the_labs_own_which_is_in_backups(lab, signed_in, issued, pdfsig, tmp_path):
    earlier, manager = approved(lab), signed_in("manager")
    before, file = current_report(earlier).data, issued(key=["rsa:2048"])
    page = manager.post(reverse("pdf-certificate"), {"file": file, "password": SECRET}, follow=True)
    assert "Trust Office" in page.text
    pdf = current_report(approved(lab)).data
    assert all(words in pdfsig(pdf) for words in ("Signature is Valid", "Common Name: Accredited Lab"))
    authority = x509.load_pem_x509_certificate((tmp_path / "ca.pem").read_bytes()).public_bytes(Encoding.DER)
    assert authority in PdfReader(io.BytesIO(pdf)).get_fields()["Laboratory"]["/V"]["/Contents"].original_bytes
    assert current_report(earlier).data == before

    public = signed_in("auditor").get(reverse("pdf-certificate-file")).text
    assert (public.startswith((tmp_path / "lab.pem").read_text()), "PRIVATE" in public) == (True, False)
    assert SECRET not in Event.objects.get(action="certificate.installed").payload
    write_backup(tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as backup:
        kept = backup.read(f"keys/pdf/{certificates.installed_sha256()}.pem").decode()
    assert kept == (tmp_path / "lab.key").read_text() + public
    assert verify_lab().intact


@pytest.mark.parametrize(
    ("made", "password", "why"),
    [
        ({}, "another", "password is wrong"),
        ({"options": ["-nokeys"]}, SECRET, "together with its private key"),
        ({"key": ["rsa:1024"]}, SECRET, "2048 bits"),
        ({"key": ["ed25519"]}, SECRET, "2048 bits"),
        ({"usage": "keyAgreement"}, SECRET, "not issued for signing"),
    ],
)
def test_a_file_that_cannot_sign_is_refused(lab, issued, made, password, why):
    with pytest.raises(InputError, match=why):
        certificates.install_certificate(actor=lab.manager, file=issued(**made), password=password)
    assert certificates.installed_sha256() == ""


def test_nothing_stands_in_for_an_expired_or_lost_certificate_until_a_manager_says_so(lab, issued, pdfsig, monkeypatch):
    campaign, api = completed(lab), lab.api("manager")
    sign(lab, campaign)
    body = {"file": issued(), "password": SECRET}
    sha256 = api.put("/api/v1/pdf-certificate/", body, format="multipart").json()["sha256"]

    class Later(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(UTC) + timedelta(days=31)

    monkeypatch.setattr(certificates, "datetime", Later)
    with pytest.raises(Conflict, match="valid only from"):
        approve(lab, campaign)
    monkeypatch.undo()
    (key_path().parent / "pdf" / f"{sha256}.pem").unlink()
    with pytest.raises(Conflict, match="missing or damaged"):
        approve(lab, campaign)
    assert api.put("/api/v1/pdf-certificate/", {"remove": True}, format="json").json()["self_made"]
    approve(lab, campaign)
    assert "Common Name: Fatigue Lab" in pdfsig(current_report(campaign).data)
