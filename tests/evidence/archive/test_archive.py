import hashlib
import json
import random
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import load_pem_public_key
from django.core.files.base import ContentFile

from analysis import InputError
from campaigns.base import storage
from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.archive.writing import evidence_archive
from campaigns.evidence.signing import keys
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import approved_report
from campaigns.models import Material, Result
from campaigns.workflow.services import specimens
from campaigns.workflow.services.attachments import add_attachment, withdraw_attachment
from tests.support.signoff import approve, behind_the_triggers, completed, correct, sign

RELEASED = Path(__file__).with_name("format-1.zip")
"""A simulated campaign as format 1 wrote it: approved, revised and approved again. Never make it anew."""

HISTORY, RECORDS = "history/campaign.jsonl", "records/campaign.jsonl"


@pytest.fixture
def members():
    return unpack(RELEASED)


def unpack(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(tmp_path, members):
    with zipfile.ZipFile(tmp_path / "changed.zip", "w") as archive, warnings.catch_warnings(action="ignore"):
        for name, data in members.items() if isinstance(members, dict) else members:
            archive.writestr(name, data)
    return tmp_path / "changed.zip"


def export(lab, campaign, tmp_path):
    with evidence_archive(campaign, made_by=lab.auditor) as file:
        (tmp_path / "evidence.zip").write_bytes(file.read())
    return tmp_path / "evidence.zip"


def found_in(path):
    return "\n".join(map(str, verify_archive(path).findings))


def relisted(members):
    manifest = json.loads(members["manifest.json"])
    manifest["members"] = {
        name: {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for name, data in members.items()
        if not name.startswith("manifest.")
    }
    return manifest


def resealed(members):
    """Under a forger's key, which the manifest lists beside the lab's: only the deeper checks can tell."""
    key, manifest = keys.LabKey(Ed25519PrivateKey.generate()), relisted(members)
    text = json.dumps({**manifest, "public_key": key.public, "keys": [*manifest["keys"], key.public]}).encode()
    return {**members, "manifest.json": text, "manifest.sig": bytes.fromhex(key.sign(text))}


def revised_campaign(lab):
    campaign = completed(lab, code="SIMULATED-1", title="Simulated results")
    add_attachment(actor=lab.operator, campaign=campaign, file=ContentFile(b"rig log", name="rig log.txt"))
    wrong = add_attachment(actor=lab.operator, campaign=campaign, file=ContentFile(b"other", name="Лог: 2?.txt"))
    withdraw_attachment(actor=lab.manager, attachment=wrong, reason="Of another test.")
    sign(lab, campaign)
    approve(lab, campaign)
    specimens.change_material(actor=lab.manager, material=campaign.material, heat="7", reason="Found the papers.")
    signoff.open_revision(actor=lab.manager, campaign=campaign, reason="Test 1 was misread.")
    correct(lab, campaign)
    sign(lab, campaign)
    approve(lab, campaign)
    return campaign


def test_an_archive_holds_all_the_evidence_and_nothing_of_other_campaigns(lab, tmp_path):
    secret = specimens.register_material(actor=lab.manager, grade="Secret alloy")
    lab.campaign(code="OTHER-CUSTOMER", material=secret)
    campaign = revised_campaign(lab)
    path = export(lab, campaign, tmp_path)

    verdict, members = verify_archive(path), unpack(path)
    assert verdict.findings == []
    assert (verdict.campaign, verdict.revision, verdict.signatures) == ("SIMULATED-1", 2, 4)
    assert (verdict.events, verdict.fingerprint) == (campaign.events.count(), keys.lab_fingerprint())
    for approval in campaign.signatures.filter(meaning="approved"):
        assert members[f"reports/revision-{approval.revision}.pdf"] == approved_report(approval).data
    assert {data for name, data in members.items() if name.startswith("attachments/")} == {b"rig log", b"other"}
    assert verdict.fingerprint in members["README.txt"].decode()
    kinds = {json.loads(line)["record"] for line in members["records/lab.jsonl"].splitlines()}
    used = {"material", "design", "specimen", "rig", "calibration", "user", "letterhead", "signingpolicy"}
    assert kinds == used | {"latefinding", "decision"}
    everything = b"".join(members.values())
    for private in (b"OTHER-CUSTOMER", b"Secret alloy", b"PRIVATE KEY", lab.operator.password.encode()):
        assert private not in everything


@pytest.mark.parametrize("started", [False, True])
def test_an_unsigned_campaign_gives_a_sealed_archive_with_a_draft(lab, tmp_path, started):
    campaign = lab.campaign(start=started)
    if started:
        lab.start(campaign)
    path = export(lab, campaign, tmp_path)
    assert (verify_archive(path).findings, verify_archive(path).signatures) == ([], 0)
    assert unpack(path)["reports/revision-1-DRAFT.pdf"].startswith(b"%PDF")


def test_tampering_before_the_export_is_carried_into_the_archive_and_named(lab, tmp_path):
    campaign = revised_campaign(lab)
    storage.path_of(campaign.attachments.get(name="rig log.txt").sha256).write_bytes(b"a better log")
    storage.path_of(campaign.signatures.get(meaning="approved", revision=1).report_sha256).unlink()
    with behind_the_triggers():
        Result.objects.filter(cycles=380_000).update(cycles=830_000)
        Material.objects.update(grade="C45")
    found = found_in(export(lab, campaign, tmp_path))
    assert "attachment rig log.txt: Its file was swapped" in found
    assert "approval of revision 1: The approved PDF of the report is missing" in found
    assert "cycles is 830000, but the history says 380000" in found
    assert "grade is 'C45', but the history says '42CrMo4'" in found


def test_a_released_archive_verifies_without_django_or_a_data_folder(tmp_path):
    script = (
        "import sys; from campaigns.archive.verification import verify_archive; found = verify_archive(sys.argv[1]);"
        "print(found.intact, found.signatures, 'django' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, RELEASED], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["True", "4", "False"]


def test_the_signatures_can_be_checked_with_the_public_key_alone(members):
    key = load_pem_public_key(members["public-key.pem"])
    signed = [name.removesuffix(".sig") for name in members if name.endswith(".sig")]
    assert len(signed) == 5
    for name in signed:
        key.verify(members[f"{name}.sig"], members[f"{name}.json"])
    assert verify_archive(RELEASED).fingerprint.replace(" ", "") == hashlib.sha256(key.public_bytes_raw()).hexdigest()


def test_every_altered_or_removed_member_is_named(members, tmp_path):
    for name in set(members) - {"manifest.json", "manifest.sig"}:
        assert f"{name!r}: It was altered" in found_in(pack(tmp_path, {**members, name: members[name] + b" "}))
        rest = {other: data for other, data in members.items() if other != name}
        assert f"{name!r}: It was removed" in found_in(pack(tmp_path, rest))


def test_added_and_doubled_members_are_named_but_packing_anew_is_harmless(members, tmp_path):
    assert found_in(pack(tmp_path, {"reports/": b"", **dict(reversed(members.items()))})) == ""
    assert "'../notes.txt': It was added" in found_in(pack(tmp_path, {**members, "../notes.txt": b"Trust me."}))
    doubled = [("reports/revision-2.pdf", b"%PDF"), *members.items()]
    assert "more than once" in found_in(pack(tmp_path, doubled))


def test_a_manifest_that_was_brought_up_to_date_lacks_the_labs_signature(members, tmp_path):
    members["README.txt"] = b"All is well."
    members["manifest.json"] = json.dumps(relisted(members)).encode()
    assert found_in(pack(tmp_path, members)).startswith("manifest.json: It was altered")
    del members["manifest.sig"]
    assert found_in(pack(tmp_path, members)).startswith("manifest.json: It was altered")


def lines(edit):
    return lambda data: b"".join(edit(data.splitlines(keepends=True)))


FORGERIES = {
    "event altered": (HISTORY, lambda data: data.replace(b"380000", b"830000"), "event 8: It was altered"),
    "event removed": (HISTORY, lines(lambda old: old[:4] + old[5:]), "Event 5, before it, was removed"),
    "event inserted": (HISTORY, lines(lambda old: old[:5] + old[4:]), "event 5: It is out of order"),
    "events reordered": (HISTORY, lines(lambda old: [*old[:4], old[5], old[4], *old[6:]]), "It is out of order"),
    "cut short": (HISTORY, lines(lambda old: old[:-1]), "cut short before this signature"),
    "event unreadable": (
        HISTORY,
        lines(lambda old: [*old[:4], b"{\n", *old[5:]]),
        "event 5: This event cannot be read",
    ),
    "result changed": (RECORDS, lambda data: data.replace(b"380000", b"830000"), "result of test 3"),
    "record removed": (RECORDS, lines(lambda old: old[:-1]), "It was deleted"),
    "material changed": ("records/lab.jsonl", lambda data: data.replace(b"42CrMo4", b"C45"), "grade is 'C45'"),
    "lab event": ("history/lab-excerpt.jsonl", lambda data: data.replace(b"42CrMo4", b"C45"), "Lab history, event"),
    "attachment": ("attachments/1-rig_log.txt", lambda _: b"a better log", "rig log.txt: Its file was swapped"),
    "report": ("reports/revision-1.pdf", lambda _: b"%PDF", "approval of revision 1: The approved PDF"),
    "evaluation": ("records/evaluations.jsonl", lambda d: d.replace(b"about", b"over"), "evaluation was changed"),
    "statement": ("signatures/2-approved.json", lambda d: d.replace(b"manager", b"director"), "2-approved.json"),
}


@pytest.mark.parametrize(("name", "forge", "named"), FORGERIES.values(), ids=FORGERIES)
def test_a_forgery_is_named_even_under_a_new_seal(members, tmp_path, name, forge, named):
    assert named in found_in(pack(tmp_path, resealed({**members, name: forge(members[name])})))


def test_two_reports_cannot_change_places(members, tmp_path):
    first, second = "reports/revision-1.pdf", "reports/revision-2.pdf"
    swapped = resealed({**members, first: members[second], second: members[first]})
    assert "approval of revision 2: The approved PDF" in found_in(pack(tmp_path, swapped))


def test_a_new_seal_alone_shows_in_the_fingerprint(members, tmp_path):
    verdict = verify_archive(pack(tmp_path, resealed(members)))
    assert verdict.fingerprint != verify_archive(RELEASED).fingerprint
    assert all("with the earlier key" in line for line in verdict.signed)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a zip file"),
        (b"stress,cycles\n", "not a zip file"),
        ({"sheet.xml": b"<a/>"}, "not an evidence archive"),
        ({"manifest.json": b'{"name": "a browser extension"}'}, "not one of Runout's"),
        ({"manifest.json": b"[" * 100_000}, "is damaged"),
        ({"manifest.json": b'{"format": "runout-evidence", "version": 1}'}, "is damaged"),
        ({"manifest.json": b'{"format": "runout-evidence", "version": 4}'}, "newer Runout"),
    ],
    ids=["empty", "table", "other zip", "other manifest", "nested", "incomplete", "newer"],
)
def test_a_foreign_file_gets_a_clear_message(tmp_path, content, message):
    path = pack(tmp_path, content) if isinstance(content, dict) else tmp_path / "file.zip"
    if isinstance(content, bytes):
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        verify_archive(path)
    with pytest.raises(InputError, match="cannot be read"):
        verify_archive(tmp_path / "absent.zip")


def test_a_damaged_file_never_crashes_and_passes_only_with_the_same_content(members, tmp_path):
    whole, chance, path = RELEASED.read_bytes(), random.Random(1), tmp_path / "damaged.zip"
    for trial in range(80):
        # Most of the structure is in the directory at the end.
        data, place = bytearray(whole), chance.randrange(len(whole) - 2000 if trial % 2 else 0, len(whole))
        data[place] ^= 1 << chance.randrange(8)
        path.write_bytes(data[:place] if trial % 10 == 0 else data)
        try:
            intact = verify_archive(path).intact
        except InputError:
            continue
        assert not intact or unpack(path) == members
