"""Tampering with a signed project is found in the live data and in its archive alike."""

import json

import pytest

from campaigns.base import storage
from campaigns.cli import main
from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff import services as signoff
from campaigns.models import Campaign, Event, Project, Signature
from tests.evidence.archive.test_archive import export, found_in, pack, resealed, unpack
from tests.evidence.signing.test_live_tampering import append_a_change, chain_of, rewrite_the_approval
from tests.support.signoff import approve, approved_project, behind_the_triggers, edit_payload, rehash, sign


@pytest.fixture(autouse=True)
def _no_typesetting(monkeypatch):
    for module in ("recording", "documents"):
        monkeypatch.setattr(
            f"campaigns.evidence.signoff.{module}.typeset", lambda _, issue, *__: f"%PDF {issue}".encode()
        )


def test_one_archive_has_every_campaign_and_revision_and_verifies(lab, tmp_path, capsys):
    project = approved_project(lab)
    signoff.open_revision(actor=lab.manager, campaign=project, reason="Again.")
    assert "reports/revision-2-DRAFT.pdf" in unpack(export(lab, project, tmp_path))
    sign(lab, project)
    approve(lab, project)
    path = export(lab, project, tmp_path)
    members = unpack(path)
    assert [name for name in members if name.endswith(".pdf")] == ["reports/revision-1.pdf", "reports/revision-2.pdf"]
    assert sum(name.endswith("/results.csv") for name in members) == 2
    assert main(["verify", str(path)]) == 0
    printed = capsys.readouterr().out
    assert "Checked P-1, revision 2, approved" in printed
    assert "4 signatures" in printed
    assert "Revision 2 of the project P-1 approved by manager" in printed

    alone = export(lab, project.campaigns.latest("pk"), tmp_path)
    assert json.loads(unpack(alone)["manifest.json"])["version"] == 3
    assert verify_archive(alone).findings == []


def test_a_campaign_cannot_be_dropped_from_the_archive_nor_a_file_altered(lab, tmp_path):
    members = unpack(export(lab, approved_project(lab), tmp_path))
    manifest = json.loads(members["manifest.json"])
    folder = manifest["campaigns"].pop()["folder"]
    assert "results.csv': It was altered" in found_in(pack(tmp_path, members | {f"{folder}results.csv": b""}))
    fewer = {name: data for name, data in members.items() if not name.startswith(folder)}
    fewer["manifest.json"] = json.dumps(manifest).encode()
    assert "It covers P-1-2 too, but that campaign" in found_in(pack(tmp_path, resealed(fewer)))


def unlock_one(campaign):
    """Its approval was the last thing that happened, so no later hash misses it."""
    campaign.events.filter(action="campaign.approved").delete()
    campaign.signatures.filter(meaning="approved").delete()
    Campaign.objects.filter(pk=campaign.pk).update(status="completed")
    Event.objects.filter(action="signature.anchored").latest("sequence").delete()
    rehash(chain_of(campaign))
    rehash("lab")


def rewrite_the_project(campaign):
    Project.objects.update(title="Other")
    edit_payload(Event.objects.get(action="project.opened"), lambda p: p["changes"][0]["new"].update(title="Other"))
    rehash("lab")


def swap_the_pdf(campaign):
    storage.path_of(Signature.objects.latest("pk").report_sha256).write_bytes(b"%PDF")


TAMPERING = {
    "one unlocked": (unlock_one, "It covers P-1-2 too, but that campaign or its signature is missing"),
    "event appended": (append_a_change, "changes the campaign while this approval locked it"),
    "project rewritten": (rewrite_the_project, "The lab's history up to event"),
    "renumbered": (lambda c: rewrite_the_approval(c, project_revision=2), "what was signed, in: project revision"),
    "pdf swapped": (swap_the_pdf, "PDF of the report was swapped"),
}


@pytest.mark.parametrize(("tamper", "named"), TAMPERING.values(), ids=TAMPERING)
def test_tampering_with_a_signed_project_is_found_and_named(lab, tmp_path, tamper, named):
    project = approved_project(lab)
    with behind_the_triggers():
        tamper(project.campaigns.latest("pk"))
    assert named in "\n".join(map(str, verify_lab().findings))
    assert named in found_in(export(lab, project, tmp_path))
