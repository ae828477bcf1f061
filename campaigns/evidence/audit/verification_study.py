"""Verification of the whole lab as a job. The inputs are {"known_hash": a hash that was noted earlier, or ""}."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict

from django.db import connection, connections

from analysis.messages import sentences
from analysis.wording import count
from campaigns.evidence.audit.verification import Verification, verify_lab
from campaigns.models import Study
from campaigns.presentation import Answer, Summary

MOST_FINDINGS = 200

Progress = Callable[[float], None]


def run(study: Study, progress: Progress) -> Answer:
    known = study.inputs["known_hash"]
    with _beside_the_snapshot(progress) as report:
        found = verify_lab(known_hashes=[known] if known else [], progress=report)
    headline = "Intact: nothing was altered." if found.intact else f"Altered: {count(len(found.findings), 'finding')}."
    return Answer(verdict(found, heads=1), Summary(headline, sentences(found.checked, found.late_seals)))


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


def _storable(value: object) -> object:
    """A finding may quote damaged text, which a JSON column would refuse."""
    return value.replace("\0", "?").encode(errors="replace").decode() if isinstance(value, str) else value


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
