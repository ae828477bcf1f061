"""Holding a campaign's signatures against its history. Free of Django: it serves the live data and an archive alike."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.messages import Message
from campaigns.evidence.signing.statements import (
    ANCHORED,
    Statement,
    evaluation_digest,
    fingerprint,
    is_signed,
    read_statement,
    sha256_of,
)
from campaigns.history.checking import DAMAGE, Alteration, CheckedChain, Values, changes_of

_REPEATED = (
    *("campaign", "revision", "meaning", "evaluation", "signer", "signer_name", "signed_at"),
    *("content_sha256", "report_sha256"),
)


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What signatures refer to, wherever it is kept."""

    campaign: int
    chain: CheckedChain
    lab_hashes: Mapping[int, str]
    """By sequence number. An excerpt of the lab's chain has those that its anchors follow."""
    anchors: Sequence[Values]
    keys: Collection[str]
    events_after: Callable[[int], Iterable[Mapping[str, Any]]]
    evaluation: Callable[[int], Mapping[str, Any] | None]
    content_hash: Callable[[Statement], str | None]
    report_hash: Callable[[Statement], str | None]
    """The SHA-256 that a statement's file really has, or None if it is missing."""
    statements_of: Callable[[int], Iterable[str]] | None
    """Those of another campaign. None in the archive of a single one, which cannot tell."""


def anchors_in(events: Iterable[Mapping[str, Any]], campaign: int) -> list[Values]:
    """What these events of the lab's chain say of the campaign's signatures."""
    anchors = []
    for event in events:
        try:
            if event["action"] == ANCHORED and (data := json.loads(event["payload"])["data"])["campaign"] == campaign:
                anchors.append(data)
        except DAMAGE:
            continue  # The check of the lab's chain reports it.
    return anchors


def signatures_in(chain: CheckedChain) -> dict[int, Values]:
    return {pk: values for (kind, pk), values in chain.records.items() if kind == "signature"}


def check_signatures(evidence: Evidence) -> list[Alteration]:
    chain, findings = evidence.chain, list(_anchor_findings(evidence))
    for values in signatures_in(chain).values():
        try:
            problems = list(_problems(evidence, values))
        except DAMAGE:
            problems = [Message("proof.damaged", "It is damaged and cannot be checked.")]
        findings += [Alteration(_place(chain, values), problem, chain.name) for problem in problems]
    campaign = chain.records.get(("campaign", evidence.campaign), {})
    approved = [values.get("revision") for values in signatures_in(chain).values() if values.get("report_sha256")]
    if campaign.get("status") == "approved" and campaign.get("revision") not in approved:
        findings.append(
            Alteration(
                chain.label,
                Message("proof.unsigned_approval", "It is marked as approved, but nobody signed that."),
                chain.name,
            )
        )
    return findings


def _place(chain: CheckedChain, values: Values) -> str:
    revision = repr(values.get("revision"))
    if values.get("meaning") == "approved":
        return Message(
            "proof.approval", "{chain}, approval of revision {revision}", chain=chain.label, revision=revision
        )
    return Message(
        "proof.signature", "{chain}, performer's signature of revision {revision}", chain=chain.label, revision=revision
    )


def _anchor_findings(evidence: Evidence) -> Iterator[Alteration]:
    chain = evidence.chain
    for anchor in evidence.anchors:
        length = anchor.get("length")
        if not isinstance(length, int) or chain.hashes.get(length) == anchor.get("head"):
            continue
        if chain.length < length:
            problem = Message(
                "proof.cut_short",
                "The history was cut short before this signature: it ends at event {end}, but the lab's history "
                "has the signature as event {length}.",
                end=chain.length,
                length=length,
            )
        else:
            problem = Message(
                "proof.rewritten",
                "Event {length} is not the signature that the lab's history names: the history was rewritten.",
                length=length,
            )
        yield Alteration(_place(chain, anchor), problem, chain.name)


def _problems(evidence: Evidence, values: Values) -> Iterator[str]:
    text, key = values["statement"], values["public_key"]
    if not is_signed(text.encode(), value=values["value"], public_key=key):
        yield Message("proof.invalid", "It is not a valid signature of its statement: one of the two was altered.")
        return
    if key not in evidence.keys:
        yield Message(
            "proof.foreign_key",
            "It was made with a key that is not the lab's, or the lab's key is missing ({fingerprint}).",
            fingerprint=fingerprint(key),
        )
    statement = read_statement(text)
    if statement is None:
        yield Message("proof.unknown_version", "Its statement is of a version that this Runout does not know.")
        return
    project = statement.project or None
    stated = {name: getattr(statement, name) for name in _REPEATED}
    stated |= {"project": project and project.id, "project_revision": project and project.revision}
    if differing := [name for name, value in stated.items() if values.get(name) != value]:
        yield Message(
            "proof.record_differs",
            "Its record differs from what was signed, in: {fields}.",
            fields=", ".join(differing).replace("_", " "),
        )
    if sha256_of(text) not in [anchor.get("statement_sha256") for anchor in evidence.anchors]:
        yield Message(
            "proof.not_anchored", "The lab's history does not know it: that history was cut short or rewritten."
        )
    yield from _reference_problems(evidence, statement)
    yield from _project_problems(evidence, statement)
    if statement.meaning == "approved":
        yield from _approval_problems(evidence, statement)


def _reference_problems(evidence: Evidence, statement: Statement) -> Iterator[str]:
    if evidence.chain.hashes.get(length := statement.history.length) != statement.history.hash:
        yield Message(
            "proof.other_history",
            "The campaign's history up to event {length} is not the one that was signed.",
            length=length,
        )
    if evidence.lab_hashes.get(length := statement.lab_history.length) != statement.lab_history.hash:
        yield Message(
            "proof.other_lab_history",
            "The lab's history up to event {length} is not the one that was signed.",
            length=length,
        )
    evaluation = evidence.evaluation(statement.evaluation)
    if evaluation is None:
        yield Message("proof.evaluation_missing", "The evaluation that was signed is missing.")
    elif evaluation_digest(evaluation) != statement.evaluation_sha256:
        yield Message("proof.evaluation_changed", "The evaluation was changed after it was signed.")
    if statement.content_sha256 and (found := evidence.content_hash(statement)) != statement.content_sha256:
        yield (
            Message("proof.content_altered", "The signed content of the report was swapped or altered.")
            if found
            else Message("proof.content_missing", "The signed content of the report is missing.")
        )
    if statement.report_sha256 and (found := evidence.report_hash(statement)) != statement.report_sha256:
        yield (
            Message("proof.pdf_altered", "The approved PDF of the report was swapped or altered.")
            if found
            else Message("proof.pdf_missing", "The approved PDF of the report is missing.")
        )


def _project_problems(evidence: Evidence, statement: Statement) -> Iterator[str]:
    if not (statement.project and evidence.statements_of):
        return
    for covered in statement.project.campaigns:
        theirs = filter(None, map(read_statement, evidence.statements_of(covered.campaign)))
        if (statement.project, statement.meaning) not in [(other.project, other.meaning) for other in theirs]:
            yield Message(
                "proof.project_incomplete",
                "It covers {campaign} too, but that campaign or its signature is missing.",
                campaign=covered.code,
            )


def _approval_problems(evidence: Evidence, statement: Statement) -> Iterator[str]:
    if statement.countersigns not in [
        sha256_of(other["statement"]) for other in signatures_in(evidence.chain).values()
    ]:
        yield Message("proof.performer_missing", "The performer's signature on which it rests is missing.")
    # Whoever can write to the database can append events with good hashes. The lock is what they cannot fake.
    for event in evidence.events_after(statement.history.length):
        changes = changes_of(event)
        if any(change["record"] == "campaign" and "revision" in change["new"] for change in changes):
            return
        is_approval = event["sequence"] == statement.history.length + 1
        if not all(is_approval and _belongs_to_approval(change) for change in changes):
            yield Message(
                "proof.changed_while_locked",
                "Event {sequence} changes the campaign while this approval locked it.",
                sequence=event["sequence"],
            )


def _belongs_to_approval(change: Mapping[str, Any]) -> bool:
    return change["record"] == "signature" or (change["record"], change["new"]) == ("campaign", {"status": "approved"})
