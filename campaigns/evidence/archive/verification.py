"""Verifying an evidence archive, with no database and no Django.

The manifest shows that the files are as they were exported. The rest shows that they were sound when exported: it makes
the checks that the live data gets.
"""

import json
import os
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.evidence.archive import layout
from campaigns.evidence.archive.members import UNREADABLE, check_members, json_lines, read_manifest
from campaigns.evidence.signing.proof import Evidence, anchors_in, check_signatures, signatures_in
from campaigns.evidence.signing.statements import Statement, fingerprint, read_statement, sha256_of
from campaigns.history.checking import (
    DAMAGE,
    Alteration,
    CheckedChain,
    Records,
    Values,
    changes_of,
    check_chain,
    check_end,
    compare_records,
)
from campaigns.history.hashing import LAB_CHAIN, chain_name, event_hash

__all__ = ["ArchiveVerdict", "verify_archive"]


@dataclass(kw_only=True)
class ArchiveVerdict:
    """`campaign` is its code, or its project's. `signed` says who signed what; it counts only if there are no findings.

    A project has no `head` of its own, and `heads` has those of its campaigns, by their codes.
    """

    campaign: str
    revision: int
    status: str
    lab: str
    made_at: str
    fingerprint: str
    head: str
    files: int
    events: int = 0
    heads: dict[str, str] = field(default_factory=dict)
    signed: list[str] = field(default_factory=list)
    findings: list[Alteration] = field(default_factory=list)

    @property
    def signatures(self) -> int:
        return len(self.signed)

    @property
    def intact(self) -> bool:
        return not self.findings


def verify_archive(path: str | os.PathLike[str]) -> ArchiveVerdict:
    """Raises InputError for a file that is no evidence archive, or too damaged to say what it was."""
    name = Path(path).name
    with _opened(Path(path)) as archive:
        manifest, findings = read_manifest(archive, name)
        hashes, problems = check_members(archive, manifest)
        verdict = ArchiveVerdict(
            campaign=_printable(manifest.code),
            revision=manifest.revision,
            status=_printable(manifest.status),
            lab=_printable(manifest.lab),
            made_at=_printable(manifest.made_at),
            fingerprint=fingerprint(manifest.public_key),
            head=_printable(manifest.history.hash) if manifest.history else "",
            heads={_printable(one.code): _printable(one.history.hash) for one in manifest.campaigns},
            files=len(manifest.members),
            findings=findings + problems,
        )
        try:
            _check_content(archive, manifest, hashes, verdict)
        except DAMAGE:
            verdict.findings.append(
                Alteration(
                    Message("archive.records", "Records"),
                    Message("archive.records_damaged", "They are damaged, and could not be checked to the end."),
                )
            )
    return verdict


def _opened(path: Path) -> zipfile.ZipFile:
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(
            Message("archive.unreadable", "{path} cannot be read ({cause}).", path=path, cause=error.strerror)
        ) from error
    try:
        return zipfile.ZipFile(path)
    except UNREADABLE as error:
        raise InputError(
            Message("archive.no_zip", "{name} is not a zip file, or it is damaged or incomplete.", name=path.name)
        ) from error


def _check_content(
    archive: zipfile.ZipFile, manifest: layout.Manifest, hashes: Mapping[str, str], verdict: ArchiveVerdict
) -> None:
    histories = {one: list(json_lines(archive, one.folder + layout.CAMPAIGN_HISTORY)) for one in manifest.packed}
    chains = {
        one.campaign: check_chain(
            chain_name(one.campaign),
            events,
            label=Message("archive.campaign", "Campaign {campaign}", campaign=_printable(one.code)),
        )
        for one, events in histories.items()
    }
    verdict.events = sum(len(chain.hashes) for chain in chains.values())
    for packed, events in histories.items():
        _check_campaign(archive, manifest, hashes, packed, events, chains, verdict.findings)
    # A project's signature is one, though it stands in each campaign.
    signatures = [values for chain in chains.values() for values in signatures_in(chain).values()]
    acts = {(one["meaning"], one["content_sha256"], one["signed_at"], one["signer"]): one for one in signatures}
    verdict.signed = [_in_words(values, manifest) for values in (acts.values() if manifest.project else signatures)]


def _check_campaign(
    archive: zipfile.ZipFile,
    manifest: layout.Manifest,
    hashes: Mapping[str, str],
    packed: layout.Packed,
    events: list[Any],
    chains: Mapping[int, CheckedChain],
    findings: list[Alteration],
) -> None:
    chain, folder = chains[packed.campaign], packed.folder
    findings += chain.findings
    findings += check_end(chain, length=packed.history.length, head=packed.history.hash, source="the manifest")
    findings += compare_records(chain, _records(archive, folder + layout.CAMPAIGN_RECORDS).items())
    findings += [*_attachment_findings(chain, hashes, folder), *_statement_findings(chain, hashes, folder)]

    lab_events = list(json_lines(archive, folder + layout.LAB_HISTORY))
    lab_records = _records(archive, folder + layout.LAB_RECORDS)
    lab = _check_excerpt(lab_events, lab_records)
    findings += lab.findings + compare_records(lab, lab_records.items())
    findings += _attachment_findings(lab, hashes, folder)
    opened = [json.loads(e["payload"])["data"]["hash"] for e in lab_events if e["action"] == "campaign.opened"]
    if opened != [chain.hashes.get(1)]:
        findings.append(
            chain.at_event(
                1,
                Message(
                    "archive.other_beginning", "It is not the event with which the lab's history says that it began."
                ),
            )
        )

    def files(statement: Statement) -> tuple[str, str]:
        values = {"revision": statement.revision, "content_sha256": statement.content_sha256}
        if statement.project:
            values |= {"project": statement.project.id, "project_revision": statement.project.revision}
        return layout.signed_files(values, folder, manifest.project)

    def statements_of(campaign: int) -> list[str]:
        return [one["statement"] for one in signatures_in(chains[campaign]).values()] if campaign in chains else []

    evaluations = {row["id"]: row for row in json_lines(archive, folder + layout.EVALUATIONS)}
    findings += check_signatures(
        Evidence(
            campaign=packed.campaign,
            chain=chain,
            lab_hashes=lab.hashes,
            anchors=anchors_in(lab_events, packed.campaign),
            keys=manifest.keys,
            events_after=lambda sequence: (event for event in events if event["sequence"] > sequence),
            evaluation=evaluations.get,
            content_hash=lambda statement: hashes.get(files(statement)[0]),
            report_hash=lambda statement: hashes.get(files(statement)[1]),
            statements_of=statements_of if manifest.project else None,
        )
    )


def _records(archive: zipfile.ZipFile, name: str) -> Records:
    return {(row["record"], row["id"]): row["values"] for row in json_lines(archive, name)}


def _check_excerpt(events: list[Any], records: Records) -> CheckedChain:
    """An excerpt has gaps, so each event is checked by itself. Each also tells the hash of the one before it."""
    lab = CheckedChain(LAB_CHAIN, Message("archive.lab_history", "Lab history"))
    for event in events:
        sequence = event["sequence"]
        if event_hash(event) != event["hash"]:
            lab.findings.append(
                lab.at_event(
                    sequence, Message("archive.event_altered", "It was altered: its content no longer gives its hash.")
                )
            )
        if lab.hashes.setdefault(sequence - 1, event["previous_hash"]) != event["previous_hash"]:
            lab.findings.append(
                lab.at_event(
                    sequence, Message("archive.event_detached", "It does not follow from the event before it.")
                )
            )
        lab.hashes[sequence] = event["hash"]
        for change in changes_of(event):
            if (key := (change["record"], change["id"])) in records:
                lab.records.setdefault(key, {}).update(change["new"])
    return lab


def _attachment_findings(chain: CheckedChain, hashes: Mapping[str, str], folder: str) -> Iterator[Alteration]:
    for key, values in chain.records.items():
        if layout.is_packed(key[0], values):
            found = hashes.get(folder + layout.attachment_name(key[1], values["name"]))
            if found is None:
                yield chain.at_record(key, Message("archive.file_missing", "Its file is missing."))
            elif found != values["sha256"]:
                yield chain.at_record(
                    key,
                    Message(
                        "archive.file_altered", "Its file was swapped or altered: it no longer has the recorded hash."
                    ),
                )


def _statement_findings(chain: CheckedChain, hashes: Mapping[str, str], folder: str) -> Iterator[Alteration]:
    """The statements are checked as the history has them, so the copies that people open must be the same."""
    for pk, values in signatures_in(chain).items():
        name = folder + layout.statement_name(pk, approved=bool(values["report_sha256"]))
        if hashes.get(name) != sha256_of(values["statement"]):
            yield Alteration(
                Message("archive.file", "File {name}", name=repr(name)),
                Message("archive.other_statement", "It is not the statement that the history has."),
            )


def _in_words(signature: Values, manifest: layout.Manifest) -> str:
    what = "approved" if signature["meaning"] == "approved" else "signed as performed"
    at = f"{signature['signed_at'][:16].replace('T', ' ')} UTC"
    key = signature["public_key"]
    other_key = "" if key == manifest.public_key else f", with the earlier key {fingerprint(key)}"
    statement = read_statement(signature["statement"])
    report = f"Revision {signature['revision']}"
    if statement and statement.project:
        report = f"Revision {statement.project.revision} of the project {statement.project.code}"
    elif statement and manifest.project:
        report += f" of {statement.code} alone"
    return _printable(f"{report} {what} by {signature['signer_name']}, {at}{other_key}")


def _printable(text: str) -> str:
    """These come from a stranger's file and go to a terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
