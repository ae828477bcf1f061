"""Holding a campaign's signatures against its history. Free of Django: it serves the live data and an archive alike."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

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
            problems = ["It is damaged and cannot be checked."]
        findings += [Alteration(_place(chain, values), problem, chain.name) for problem in problems]
    campaign = chain.records.get(("campaign", evidence.campaign), {})
    approved = [values.get("revision") for values in signatures_in(chain).values() if values.get("report_sha256")]
    if campaign.get("status") == "approved" and campaign.get("revision") not in approved:
        findings.append(Alteration(chain.label, "It is marked as approved, but nobody signed that.", chain.name))
    return findings


def _place(chain: CheckedChain, values: Values) -> str:
    what = "approval" if values.get("meaning") == "approved" else "performer's signature"
    return f"{chain.label}, {what} of revision {values.get('revision')!r}"


def _anchor_findings(evidence: Evidence) -> Iterator[Alteration]:
    chain = evidence.chain
    for anchor in evidence.anchors:
        length = anchor.get("length")
        if not isinstance(length, int) or chain.hashes.get(length) == anchor.get("head"):
            continue
        if chain.length < length:
            problem = (
                f"The history was cut short before this signature: it ends at event {chain.length}, "
                f"but the lab's history has the signature as event {length}."
            )
        else:
            problem = f"Event {length} is not the signature that the lab's history names: the history was rewritten."
        yield Alteration(_place(chain, anchor), problem, chain.name)


def _problems(evidence: Evidence, values: Values) -> Iterator[str]:
    text, key = values["statement"], values["public_key"]
    if not is_signed(text.encode(), value=values["value"], public_key=key):
        yield "It is not a valid signature of its statement: one of the two was altered."
        return
    if key not in evidence.keys:
        yield f"It was made with a key that is not the lab's, or the lab's key is missing ({fingerprint(key)})."
    statement = read_statement(text)
    if statement is None:
        yield "Its statement is of a version that this Runout does not know."
        return
    if differing := [name for name in _REPEATED if values[name] != getattr(statement, name)]:
        yield f"Its record differs from what was signed, in: {', '.join(differing).replace('_', ' ')}."
    if sha256_of(text) not in [anchor.get("statement_sha256") for anchor in evidence.anchors]:
        yield "The lab's history does not know it: that history was cut short or rewritten."
    yield from _reference_problems(evidence, statement)
    if statement.meaning == "approved":
        yield from _approval_problems(evidence, statement)


def _reference_problems(evidence: Evidence, statement: Statement) -> Iterator[str]:
    for name, hashes, head in (
        ("campaign's", evidence.chain.hashes, statement.history),
        ("lab's", evidence.lab_hashes, statement.lab_history),
    ):
        if hashes.get(head.length) != head.hash:
            yield f"The {name} history up to event {head.length} is not the one that was signed."
    evaluation = evidence.evaluation(statement.evaluation)
    if evaluation is None:
        yield "The evaluation that was signed is missing."
    elif evaluation_digest(evaluation) != statement.evaluation_sha256:
        yield "The evaluation was changed after it was signed."
    for name, signed, hash_of in (
        ("signed content", statement.content_sha256, evidence.content_hash),
        ("approved PDF", statement.report_sha256, evidence.report_hash),
    ):
        if signed and (found := hash_of(statement)) != signed:
            yield f"The {name} of the report {'was swapped or altered' if found else 'is missing'}."


def _approval_problems(evidence: Evidence, statement: Statement) -> Iterator[str]:
    if statement.countersigns not in [
        sha256_of(other["statement"]) for other in signatures_in(evidence.chain).values()
    ]:
        yield "The performer's signature on which it rests is missing."
    # Whoever can write to the database can append events with good hashes. The lock is what they cannot fake.
    for event in evidence.events_after(statement.history.length):
        changes = changes_of(event)
        if any(change["record"] == "campaign" and "revision" in change["new"] for change in changes):
            return
        is_approval = event["sequence"] == statement.history.length + 1
        if not all(is_approval and _belongs_to_approval(change) for change in changes):
            yield f"Event {event['sequence']} changes the campaign while this approval locked it."


def _belongs_to_approval(change: Mapping[str, Any]) -> bool:
    return change["record"] == "signature" or (change["record"], change["new"]) == ("campaign", {"status": "approved"})
