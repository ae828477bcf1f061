"""Verification of the whole lab as a job. The inputs are {"known_hash": a hash that was noted earlier, or ""}."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from django.db import connection, connections

from analysis.messages import Message, Plural
from campaigns.evidence.audit.verification import Verification, verify_lab
from campaigns.models import Study
from campaigns.presentation import Answer, Fact, Section, Summary, Table

MOST_FINDINGS = 200

Progress = Callable[[float], None]


def run(study: Study, progress: Progress) -> Answer:
    known = study.inputs["known_hash"]
    with _beside_the_snapshot(progress) as report:
        found = verify_lab(known_hashes=[known] if known else [], progress=report)
    return Answer(verdict(found, heads=1), _summary(found))


def _summary(found: Verification) -> Summary:
    """It keeps as messages what the numbers hold in English alone."""
    headline = Message("verify.intact", "Intact: nothing was altered.")
    if found.findings:
        headline = Plural("verify.altered", "Altered: {n} finding.", "Altered: {n} findings.", len(found.findings))
    rows = [[_storable(one.place), _storable(one.problem)] for one in found.findings[:MOST_FINDINGS]]
    columns = [Message("verify.place", "Place"), Message("verify.problem", "What was found")]
    findings = Section(Message("section.alterations", "Findings"), tables=[Table("", columns, rows)])
    scope = Fact(Message("verify.scope", "Checked"), found.scope, found.late_seals)
    return Summary(headline, found.checked, facts=[scope], sections=[findings] if rows else [])


def verdict(found: Verification, *, heads: int) -> dict:
    """As plain values, with the first findings and the first few heads."""
    return {
        **{name: getattr(found, name) for name in ("intact", "scope", "events", "records", "files", "signatures")},
        "evaluations": found.evaluations,
        "sealed_late": found.sealed_late,
        "fingerprint": found.fingerprint,
        "finding_count": len(found.findings),
        "findings": [{n: _storable(v) for n, v in asdict(one).items()} for one in found.findings[:MOST_FINDINGS]],
        "heads": [asdict(head) for head in found.heads[:heads]],
    }


def _storable(value: Any) -> Any:
    """A finding may quote damaged text, which a JSON column would refuse."""
    clean = value.replace("\0", "?").encode(errors="replace").decode() if isinstance(value, str) else value
    return value if clean == value else clean


@contextmanager
def _beside_the_snapshot(progress: Progress) -> Iterator[Progress]:
    """A snapshot cannot write, so the progress is stored by another thread, on that thread's connection."""
    if connection.in_atomic_block:  # No snapshot is taken inside a transaction.
        yield progress
        return
    with ThreadPoolExecutor(1, thread_name_prefix="progress") as writer:
        try:
            yield lambda share: writer.submit(progress, share).result()
        finally:
            writer.submit(connections.close_all)
