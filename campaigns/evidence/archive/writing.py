"""Writing a campaign's evidence archive."""

import hashlib
import json
import tempfile
import textwrap
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import msgspec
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
from campaigns.evidence.signoff.findings import Findings, findings_at
from campaigns.evidence.signoff.standing import SignOff, sign_off_of
from campaigns.history.checking import Records
from campaigns.history.hashing import timestamp
from campaigns.history.reading import one_moment
from campaigns.models import Campaign, LateFinding, User
from campaigns.presentation.catalogues import ENGLISH

_CHUNK = 1024 * 1024


def evidence_archive(campaign: Campaign, *, made_by: User) -> IO[bytes]:
    """A temporary file, open at its start, which is gone once closed.

    It shows the data as it is. What was tampered with goes in unchanged, for the archive's verification to name.
    """
    with reading_in(ENGLISH):
        return _archive(campaign, made_by)


def _archive(campaign: Campaign, made_by: User) -> IO[bytes]:
    key = lab_key()
    with one_moment():
        sign_off, data, lab = sign_off_of(campaign), extract(campaign), lab_name()
        results = Exports(sign_off.campaign).download(layout.RESULTS).content
        findings = findings_at(sign_off)
    try:
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        with zipfile.ZipFile(file, "w") as archive:
            packer = _Packer(archive, clock.now())
            packer.add(layout.README, _readme(sign_off.campaign, lab, made_by, packer.made_at, key, findings))
            packer.add(layout.FINDINGS, _findings_as_data(findings))
            packer.add(layout.RESULTS, results)
            packer.add(layout.PUBLIC_KEY, key.public_pem)
            if not sign_off.approved:
                draft = draft_report(sign_off).data
                packer.add(layout.report_name(sign_off.campaign.revision, approved=False), draft)
            _add_data(packer, data)
            _add_files(packer, data.records | data.lab_records)
            _seal(packer, sign_off, lab, made_by, key)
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


def _add_data(packer: _Packer, data: Extract) -> None:
    packer.add(layout.CAMPAIGN_HISTORY, _lines(data.events))
    packer.add(layout.LAB_HISTORY, _lines(data.lab_events))
    for name, records in ((layout.CAMPAIGN_RECORDS, data.records), (layout.LAB_RECORDS, data.lab_records)):
        packer.add(name, _lines({"record": kind, "id": pk, "values": values} for (kind, pk), values in records.items()))
    packer.add(layout.EVALUATIONS, _lines(data.evaluations))


def _add_files(packer: _Packer, records: Records) -> None:
    for (kind, pk), values in records.items():
        if layout.is_packed(kind, values):
            packer.add_stored(layout.attachment_name(pk, values["name"]), values["sha256"])
        elif kind == "signature":
            name = layout.statement_name(pk, approved=bool(values["report_sha256"]))
            packer.add(name, values["statement"].encode())
            with suppress(ValueError):
                packer.add(f"{name.removesuffix('.json')}.sig", bytes.fromhex(values["value"]))
            packer.add_stored(layout.content_name(values["content_sha256"]), values["content_sha256"])
            packer.add_stored(layout.report_name(values["revision"]), values["report_sha256"])


def _seal(packer: _Packer, sign_off: SignOff, lab: str, made_by: User, key: LabKey) -> None:
    campaign = sign_off.campaign
    manifest = layout.Manifest(
        format="runout-evidence",
        version=2,
        software_version=__version__,
        made_at=timestamp(packer.made_at),
        made_by=str(made_by),
        lab=lab,
        campaign=campaign.pk,
        code=campaign.code,
        revision=campaign.revision,
        status=campaign.status,
        history=sign_off.head,
        public_key=key.public,
        keys=trusted_keys(),
        members=dict(packer.members),
    )
    text = msgspec.json.format(msgspec.json.encode(manifest))
    packer.add(layout.MANIFEST, text)
    packer.add(layout.MANIFEST_SIGNATURE, bytes.fromhex(key.sign(text)))


def _lines(rows: Iterable[dict[str, Any]]) -> Iterator[bytes]:
    return (f"{json.dumps(row, ensure_ascii=False, default=repr)}\n".encode() for row in rows)


def _readme(campaign: Campaign, lab: str, made_by: User, made_at: datetime, key: LabKey, findings: Findings) -> bytes:
    text = Path(__file__).with_name("README.txt").read_text(encoding="utf-8")
    return text.format(
        code=campaign.code,
        lab=lab,
        findings=_findings_in_words(findings),
        made_at=when(made_at),
        made_by=made_by,
        version=__version__,
        status=campaign.status,
        revision=campaign.revision,
        fingerprint=fingerprint(key.public),
    ).encode()


def _findings_as_data(findings: Findings) -> bytes:
    late = [
        {
            "id": one.pk,
            "kind": one.kind,
            "text": one.text,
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
        lines.append(f"After approval: {one.text} {state}")
    return (
        "\n".join(textwrap.fill(line, 100, initial_indent="  - ", subsequent_indent="    ") for line in lines)
        or "  None."
    )
