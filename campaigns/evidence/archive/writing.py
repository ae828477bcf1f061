"""Writing the evidence archive of a campaign or a project."""

import hashlib
import json
import tempfile
import textwrap
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import msgspec
from django.db.models import Q
from django.utils import timezone

from analysis import __version__
from analysis.messages import Message, translate
from campaigns.base import clock, storage
from campaigns.base.errors import StorageError
from campaigns.base.formats import when
from campaigns.base.languages import reading_in
from campaigns.evidence.archive import layout
from campaigns.evidence.archive.records import Extract, extract
from campaigns.evidence.exports import Exports
from campaigns.evidence.reports.letterhead import lab_name
from campaigns.evidence.signing.keys import LabKey, lab_key, trusted_keys
from campaigns.evidence.signing.statements import fingerprint
from campaigns.evidence.signoff.documents import draft_report
from campaigns.evidence.signoff.findings import Findings, findings_at, late_text
from campaigns.evidence.signoff.standing import head_of, sign_off_of
from campaigns.history.hashing import chain_name, timestamp
from campaigns.history.reading import one_moment
from campaigns.models import Campaign, LateFinding, Project, User
from campaigns.presentation.catalogues import ENGLISH
from campaigns.workflow.queries.signatures import Subject, revision_of

_CHUNK = 1024 * 1024
_FOLDERS = """
  campaigns/        A folder for each campaign, with its own results.csv, attachments/, history/,
                    records/ and signatures/. Signing the project left a statement in each, and each
                    statement names all the campaigns. The project's reports are in reports/ here."""


@dataclass(frozen=True)
class _Campaign:
    packed: layout.Packed
    data: Extract
    results: bytes


def evidence_archive(subject: Subject, *, made_by: User) -> IO[bytes]:
    """A temporary file, open at its start, which is gone once closed.

    It shows the data as it is. What was tampered with goes in unchanged, for the archive's verification to name.
    """
    with reading_in(ENGLISH):
        return _archive(subject, made_by)


def _archive(subject: Subject, made_by: User) -> IO[bytes]:
    key = lab_key()
    with one_moment():
        subject, sign_off = type(subject).objects.get(pk=subject.pk), sign_off_of(subject)
        campaigns, findings = _campaigns(subject), findings_at(sign_off)
        manifest = _manifest(subject, campaigns, made_by, key, approved=bool(sign_off.approved))
    try:
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        with zipfile.ZipFile(file, "w") as archive:
            packer = _Packer(archive, datetime.fromisoformat(manifest.made_at))
            packer.add(layout.README, _readme(manifest, packer.made_at, findings))
            packer.add(layout.FINDINGS, _findings_as_data(findings))
            packer.add(layout.PUBLIC_KEY, key.public_pem)
            if not sign_off.approved:
                packer.add(layout.report_name(manifest.revision, approved=False), draft_report(sign_off).data)
            for campaign in campaigns:
                _add_data(packer, campaign)
                _add_files(packer, campaign, manifest.project)
            _seal(packer, manifest, key)
        file.seek(0)
    except OSError as error:
        raise StorageError(
            Message("archive.unwritable", "The archive could not be written ({cause}).", cause=error.strerror)
        ) from error
    return file


class _Packer:
    def __init__(self, archive: zipfile.ZipFile, made_at: datetime) -> None:
        self.archive, self.made_at = archive, made_at
        self.members: dict[str, layout.Member] = {}

    def add(self, name: str, content: bytes | Iterable[bytes]) -> None:
        entry = zipfile.ZipInfo(name, timezone.localtime(self.made_at).timetuple()[:6])
        entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
        digest, size = hashlib.sha256(), 0
        with self.archive.open(entry, "w") as member:
            for chunk in [content] if isinstance(content, bytes) else content:
                digest.update(chunk)
                size += member.write(chunk)
        self.members[name] = layout.Member(size, digest.hexdigest())

    def add_stored(self, name: str, sha256: str) -> None:
        if name not in self.members and sha256.isalnum():
            with suppress(FileNotFoundError), storage.path_of(sha256).open("rb") as file:
                self.add(name, iter(lambda: file.read(_CHUNK), b""))


def _campaigns(subject: Subject) -> list[_Campaign]:
    """Of a project also those that were abandoned, or that one of its signatures covered."""
    if isinstance(subject, Campaign):
        return [_campaign(subject, "")]
    found = Campaign.objects.filter(Q(project=subject) | Q(pk__in=subject.signatures.values("campaign")))
    return [_campaign(one, layout.campaign_folder(one.pk, one.code)) for one in found.order_by("pk")]


def _campaign(campaign: Campaign, folder: str) -> _Campaign:
    head = head_of(chain_name(campaign.pk))
    packed = layout.Packed(campaign.pk, campaign.code, campaign.revision, campaign.status, head, folder)
    return _Campaign(packed, extract(campaign), Exports(campaign).download(layout.RESULTS).content)


def _add_data(packer: _Packer, campaign: _Campaign) -> None:
    data, folder = campaign.data, campaign.packed.folder
    packer.add(folder + layout.RESULTS, campaign.results)
    packer.add(folder + layout.CAMPAIGN_HISTORY, _lines(data.events))
    packer.add(folder + layout.LAB_HISTORY, _lines(data.lab_events))
    for name, records in ((layout.CAMPAIGN_RECORDS, data.records), (layout.LAB_RECORDS, data.lab_records)):
        rows = ({"record": kind, "id": pk, "values": values} for (kind, pk), values in records.items())
        packer.add(folder + name, _lines(rows))
    packer.add(folder + layout.EVALUATIONS, _lines(data.evaluations))


def _add_files(packer: _Packer, campaign: _Campaign, project: int | None) -> None:
    folder = campaign.packed.folder
    for (kind, pk), values in (campaign.data.records | campaign.data.lab_records).items():
        if layout.is_packed(kind, values):
            packer.add_stored(folder + layout.attachment_name(pk, values["name"]), values["sha256"])
        elif kind == "signature":
            name = folder + layout.statement_name(pk, approved=bool(values["report_sha256"]))
            packer.add(name, values["statement"].encode())
            with suppress(ValueError):
                packer.add(f"{name.removesuffix('.json')}.sig", bytes.fromhex(values["value"]))
            content, report = layout.signed_files(values, folder, project)
            packer.add_stored(content, values["content_sha256"])
            packer.add_stored(report, values["report_sha256"])


def _manifest(
    subject: Subject, campaigns: list[_Campaign], made_by: User, key: LabKey, *, approved: bool
) -> layout.Manifest:
    """Without its members."""
    packed = tuple(campaign.packed for campaign in campaigns)
    own: dict[str, Any]
    if isinstance(subject, Project):
        status = "approved" if approved else "not approved"
        own = {"version": 3, "project": subject.pk, "status": status, "campaigns": packed}
    else:
        version = 3 if subject.signatures.exclude(project=None).exists() else 2
        own = {"version": version, "campaign": subject.pk, "status": subject.status, "history": packed[0].history}
    return layout.Manifest(
        **own,
        format="runout-evidence",
        software_version=__version__,
        made_at=timestamp(clock.now()),
        made_by=str(made_by),
        lab=lab_name(),
        code=subject.code,
        revision=revision_of(subject),
        public_key=key.public,
        keys=trusted_keys(),
        members={},
    )


def _seal(packer: _Packer, manifest: layout.Manifest, key: LabKey) -> None:
    text = msgspec.json.format(msgspec.json.encode(msgspec.structs.replace(manifest, members=dict(packer.members))))
    packer.add(layout.MANIFEST, text)
    packer.add(layout.MANIFEST_SIGNATURE, bytes.fromhex(key.sign(text)))


def _lines(rows: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    return (f"{json.dumps(row, ensure_ascii=False, default=repr)}\n".encode() for row in rows)


def _readme(manifest: layout.Manifest, made_at: datetime, findings: Findings) -> bytes:
    text = Path(__file__).with_name("README.txt").read_text(encoding="utf-8")
    return text.format(
        kind="project" if manifest.project else "campaign",
        folders=_FOLDERS if manifest.project else "",
        format=manifest.version,
        code=manifest.code,
        lab=manifest.lab,
        findings=_findings_in_words(findings),
        made_at=when(made_at),
        made_by=manifest.made_by,
        version=__version__,
        status=manifest.status,
        revision=manifest.revision,
        fingerprint=fingerprint(manifest.public_key),
    ).encode()


def _findings_as_data(findings: Findings) -> bytes:
    late = [
        {
            "id": one.pk,
            "kind": one.kind,
            "text": late_text(one),
            "found_at": timestamp(one.found_at),
            "decision": _decision(one),
        }
        for one in findings.late
    ]
    data = {"findings": findings.listed, "not_in_the_report": findings.unprinted, "after_approval": late}
    return msgspec.json.format(msgspec.json.encode(translate(data)))


def _decision(finding: LateFinding) -> dict[str, Any] | None:
    if not hasattr(finding, "decision"):
        return None
    made = finding.decision
    return {
        "report_stands": made.report_stands,
        "reason": made.reason,
        "by": made.decided_by_name,
        "at": timestamp(made.decided_at),
    }


def _findings_in_words(findings: Findings) -> str:
    lines = [
        f"{'Grave: ' * one.grave}{one.text}{one.answer and ' Effect on the result: '}{one.answer}"
        for one in findings.listed
    ]
    for one in findings.late:
        made = _decision(one)
        state = f"{made['by']} decided that the report stands: {made['reason']}" if made else "No decision yet."
        lines.append(f"After approval: {late_text(one)} {state}")
    return (
        "\n".join(textwrap.fill(line, 100, initial_indent="  - ", subsequent_indent="    ") for line in lines)
        or "  None."
    )
