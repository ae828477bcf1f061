"""A campaign's stored evaluations, held against their seals."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from analysis.messages import Message, Plural
from campaigns.history.checking import DAMAGE, CheckedChain, Values, check_chain
from campaigns.history.reading import events_of, rows_of
from campaigns.history.seals import SEALED_FIELDS, SEALED_LATE, seal_chain, seal_of
from campaigns.models import Evaluation, Job

_AT_ONCE = 50

_DELETED = Message("seal.deleted", "It was deleted: the history has its seal, the records do not.")
_MISSING = Message("seal.missing", "It was deleted: the campaign has later ones.")
_UNSEALED = Message("seal.unsealed", "It was inserted directly: it has an answer, but no seal.")
_ALTERED = Message("seal.altered", "It was changed directly: it no longer gives the hash in its seal.")
_SUMMARY = Message("seal.summary_altered", "Its words or charts were changed directly: they are not the sealed ones.")
_TWICE = Message("seal.twice", "It was sealed a second time.")
_NOT_OLD = Message("seal.not_old", "It was sealed late, though it was made after the upgrade.")


@dataclass
class Seals:
    """`problems` says what is wrong, by the evaluation's number in its campaign."""

    chain: CheckedChain
    sealed: int = 0
    late: int = 0
    problems: dict[object, str] = field(default_factory=dict)


def check_seals(campaign_id: int, label: str = "") -> Seals:
    events = list(events_of(seal_chain(campaign_id)))
    found = Seals(check_chain(seal_chain(campaign_id), events, label=label))
    seals: dict[int, Values] = {}
    for seal in _seals_in(events):
        if seals.setdefault(seal["id"], seal) is not seal:
            found.problems[seal["version"]] = _TWICE
    found.sealed, found.late = len(seals), sum(seal["late"] for seal in seals.values())
    newest = max((seal["version"] for seal in seals.values()), default=0)
    numbers = set()
    for pk, stored in _evaluations(campaign_id):
        numbers.add(stored["version"])
        if problem := _problem(pk, stored, seals.pop(pk, None), newest):
            found.problems[stored["version"]] = problem
    found.problems |= {number: _MISSING for number in range(1, len(numbers) + 1) if number not in numbers}
    found.problems |= {seal["version"]: _DELETED for seal in seals.values()}
    return found


def sealed_late(evaluations: int) -> str:
    """What that means for so many, or "" for none."""
    late = Plural(
        "seal.late",
        "{n} evaluation was sealed late, at an upgrade. Its seal shows only that it is unaltered since then.",
        "{n} evaluations were sealed late, at an upgrade. Their seals show only that they are unaltered since then.",
        evaluations,
    )
    return late if evaluations else ""


def _seals_in(events: Iterable[Values]) -> Iterator[Values]:
    for event in events:
        with suppress(*DAMAGE):  # The check of the chain reports it.
            for seal in json.loads(event["payload"])["data"]["evaluations"]:
                late = event["action"] == SEALED_LATE
                yield seal | {"id": int(seal["id"]), "version": int(seal["version"]), "late": late}


def _evaluations(campaign_id: int) -> Iterator[tuple[int, Values]]:
    ids = list(Evaluation.objects.filter(campaign=campaign_id).values_list("pk", flat=True))
    for start in range(0, len(ids), _AT_ONCE):
        yield from rows_of(Evaluation.objects.filter(pk__in=ids[start : start + _AT_ONCE]), SEALED_FIELDS)


def _problem(pk: int, stored: Values, seal: Values | None, newest: int) -> str:
    if seal is None:
        answered = stored["status"] == Job.Status.DONE or any(stored[n] for n in ("headline", "numbers", "summary"))
        return _UNSEALED if answered else ""
    try:
        found = seal_of(pk, stored)
        if found["answer_sha256"] != seal["answer_sha256"]:
            return _ALTERED
        dropped = stored["summary"] is None and seal["version"] < newest
        if found["summary_sha256"] != seal["summary_sha256"] and not dropped:
            return _SUMMARY
    except DAMAGE:
        return _ALTERED
    return _NOT_OLD if seal["late"] and stored["versions"] else ""
