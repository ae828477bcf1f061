"""Checking a chain of events, and holding records against it. Free of Django, so that an archive verifies too.

An event is a mapping of the fields in `hashing.HASHED_FIELDS` and its `hash`. Whatever is damaged becomes a finding.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis.messages import Joined, Message, Plural, sentences
from campaigns.history.hashing import HASHED_FIELDS, LAB_CHAIN, event_hash

Key = tuple[str, int]
"""A record's model name and id."""
Values = dict[str, Any]
Records = dict[Key, Values]

DAMAGE = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)
"""What reading data of the wrong shape can raise."""

_NAMING_FIELDS = ("code", "username", "name", "grade", "title", "calibrated_on")
_LONGEST_VALUE = 80
_KINDS = {
    "attachment": Message("model.attachment", "attachment"),
    "calibration": Message("model.calibration", "calibration"),
    "campaign": Message("model.campaign", "campaign"),
    "design": Message("model.design", "design"),
    "loadcheck": Message("model.loadcheck", "load check"),
    "material": Message("model.material", "material"),
    "order": Message("model.order", "order"),
    "project": Message("model.project", "project"),
    "result": Message("model.result", "result"),
    "rig": Message("model.rig", "rig"),
    "specimen": Message("model.specimen", "specimen"),
}
"""Rarer kinds of record, like all fields, go by the names that they have in the history."""
_LAB = Message("verify.lab_history", "Lab history")
_INSERTED = Message("verify.record_inserted", "It was inserted directly: no event made it.")
_DELETED = Message("verify.record_deleted", "It was deleted: the history has it, the records do not.")
_UNREADABLE = Message("verify.event_unreadable", "This event cannot be read.")


@dataclass(frozen=True)
class Alteration:
    """Something that is not as it was recorded. `place` and `problem` are words for people."""

    place: str
    problem: str
    chain: str = ""
    sequence: int | None = None

    def __str__(self) -> str:
        return Joined(": ", [self.place, self.problem])


@dataclass
class CheckedChain:
    """What a chain's events say. `hashes` holds each event's stored hash by its sequence number."""

    name: str
    label: str
    records: Records = field(default_factory=dict)
    hashes: dict[int, str] = field(default_factory=dict)
    findings: list[Alteration] = field(default_factory=list)
    length: int = 0
    head: str = ""

    def at_event(self, sequence: int, problem: str) -> Alteration:
        return Alteration(
            Message("verify.at_event", "{chain}, event {n}", chain=self.label, n=sequence), problem, self.name, sequence
        )

    def at_record(self, key: Key, problem: str, values: Mapping[str, Any] | None = None) -> Alteration:
        return Alteration(Joined(", ", [self.label, record_name(key, self.records, values)]), problem, self.name)


def check_chain(name: str, events: Iterable[Mapping[str, Any]], *, label: str = "") -> CheckedChain:
    """Check the links and hashes of events given in order, and fold their changes. `label` starts each place."""
    chain = CheckedChain(name, label or (_LAB if name == LAB_CHAIN else name.replace("-", " ").capitalize()))
    for event in events:
        sequence = event.get("sequence") if isinstance(event, Mapping) else None
        if not isinstance(sequence, int):
            chain.findings.append(chain.at_event(chain.length + 1, _UNREADABLE))
            continue
        problems = [_link_problem(chain, event), _hash_problem(name, event)]
        try:
            problems += apply_changes(chain.records, changes_of(event))
        except DAMAGE:
            problems.append(Message("verify.content_damaged", "Its content is damaged and cannot be read."))
        chain.findings += [chain.at_event(sequence, problem) for problem in problems if problem]
        chain.length, chain.head = sequence, str(event.get("hash"))
        chain.hashes[sequence] = chain.head
    return chain


def check_end(chain: CheckedChain, *, length: int, head: str, source: str) -> list[Alteration]:
    """Hold the chain against where `source` says that it ends."""
    problem: str
    if chain.length < length:
        place, problem = (
            chain.length + 1,
            Plural(
                "verify.cut_short",
                "The history was cut short: it ends at event {end}, but {source} counts {length} events.",
                "The history was cut short: it ends at event {end}, but {source} counts {length} events.",
                length,
                end=chain.length,
                source=source,
                length=length,
            ),
        )
    elif chain.length > length:
        place, problem = (
            length + 1,
            Plural(
                "verify.event_inserted",
                "This event was inserted: {source} counts only {length} events.",
                "This event was inserted: {source} counts only {length} events.",
                length,
                source=source,
                length=length,
            ),
        )
    elif chain.head != head:
        place, problem = (
            length,
            Message(
                "verify.event_replaced", "This event was replaced: {source} holds another hash for it.", source=source
            ),
        )
    else:
        return []
    return [chain.at_event(place, problem)]


def changes_of(event: Mapping[str, Any]) -> list[dict[str, Any]]:
    return json.loads(event["payload"])["changes"]


def fold(events: Iterable[Mapping[str, Any]], *, up_to: int | None = None) -> Records:
    """The records as they stood after the event numbered `up_to`, or after the last. Damage raises one of DAMAGE."""
    records: Records = {}
    for event in events:
        if up_to is not None and event["sequence"] > up_to:
            break
        apply_changes(records, changes_of(event))
    return records


def apply_changes(records: Records, changes: Iterable[Mapping[str, Any]]) -> list[str]:
    """Bring the records forward. The answer says where a change starts from values that the history never held."""
    problems: list[str] = []
    for change in changes:
        key, old, new = (str(change["record"]), int(change["id"])), change["old"], dict(change["new"])
        if old is None:
            if key in records:
                problems.append(
                    Message("verify.made_twice", "It makes {record} a second time.", record=record_name(key, records))
                )
            records[key] = new
        elif key not in records:
            problems.append(
                Message(
                    "verify.never_made",
                    "It changes {record}, which no earlier event made.",
                    record=record_name(key, records),
                )
            )
        else:
            problems += [
                Message(
                    "verify.changed_before",
                    "Before it, {record} was changed outside the history: "
                    "{field} was {found}, but the history says {said}.",
                    record=record_name(key, records),
                    **difference,
                )
                for difference in _differences(records[key], old)
            ]
            records[key].update(new)
    return problems


def compare_records(
    chain: CheckedChain, stored: Iterable[tuple[Key, Mapping[str, Any]]], defaults: Mapping[str, Values] | None = None
) -> list[Alteration]:
    """Hold all of a chain's stored records against its events.

    A history stays valid when a release adds or drops a field: one that it never set must hold its value in
    `defaults`, by the kind of record, and is otherwise not compared.
    """
    findings, seen = [], set()
    for key, values in stored:
        seen.add(key)
        recorded = chain.records.get(key)
        if recorded is None:
            findings.append(chain.at_record(key, _INSERTED, values))
        elif recorded != values:
            expected = (defaults or {}).get(key[0], {}) | recorded
            if differences := list(_differences(expected, values)):
                findings.append(chain.at_record(key, _changed_directly(differences)))
    gone = [key for key in chain.records if key not in seen]
    return findings + [chain.at_record(key, _DELETED) for key in gone]


def record_name(key: Key, records: Records, values: Mapping[str, Any] | None = None) -> str:
    """Such as "result of test 4 (A-004)" or "rig Pulsator 1"."""
    (kind, pk), values = key, values or records.get(key, {})
    if kind == "run" and "number" in values:
        test = Message("record.test", "test {number}", number=values["number"])
        return sentences(test, f"({values['specimen_code']})" if values.get("specimen_code") else "")
    if kind == "result" and isinstance(run := values.get("run"), int) and ("run", run) in records:
        return Message("record.result", "result of {test}", test=record_name(("run", run), records))
    name = next(
        (values[field] for field in _NAMING_FIELDS if values.get(field)), Message("record.number", "no. {id}", id=pk)
    )
    return Joined(" ", [_KINDS.get(kind, kind), str(name)])


def same(first: Any, second: Any) -> bool:
    """Equal as JSON. A database may give 1e23 back as a whole number, which Python would tell from the float."""
    if first == second:
        return True
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(first[name], second[name]) for name in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(same, first, second))
    return {type(first), type(second)} == {int, float} and float(str(first)) == float(str(second))


def _link_problem(chain: CheckedChain, event: Mapping[str, Any]) -> str | None:
    first, last = chain.length + 1, event["sequence"] - 1
    if last == first:
        return Message("verify.event_removed", "Event {first}, before it, was removed.", first=first)
    if last > first:
        return Message(
            "verify.events_removed", "Events {first} to {last}, before it, were removed.", first=first, last=last
        )
    if last < chain.length:
        return Message("verify.out_of_order", "It is out of order: it comes after event {n}.", n=chain.length)
    if event.get("previous_hash") != chain.head:
        return Message(
            "verify.link_broken",
            "It does not follow from the event before it: an event here was replaced, inserted or moved.",
        )
    return None


def _hash_problem(name: str, event: Mapping[str, Any]) -> str | None:
    try:
        if event["hash_version"] not in HASHED_FIELDS:
            return Message(
                "verify.hash_version",
                "Its hash version, {version}, is unknown: it is damaged, or from a newer Runout.",
                version=_shown(event["hash_version"]),
            )
        if event_hash(event) != event["hash"]:
            return Message("verify.event_altered", "It was altered: its content no longer gives its hash.")
        return None if event["chain"] == name else Message("verify.other_chain", "It belongs to another history.")
    except DAMAGE:
        return Message("verify.hash_damaged", "It is damaged: its hash cannot be worked out.")


def _changed_directly(differences: Iterable[Mapping[str, str]]) -> str:
    each = (
        Message("verify.difference", "{field} is {found}, but the history says {said}", **one) for one in differences
    )
    return Message("verify.changed_directly", "It was changed directly: {differences}.", differences=Joined("; ", each))


def _differences(recorded: Mapping[str, Any], found: Mapping[str, Any]) -> Iterator[dict[str, str]]:
    for name, value in found.items():
        if name not in recorded or same(recorded[name], value):
            continue
        was = recorded[name]
        if isinstance(was, dict) and isinstance(value, dict):
            inner = next(n for n in (*was, *value) if n not in was or n not in value or not same(was[n], value[n]))
            name, was, value = f"{name} ({inner})", was.get(inner), value.get(inner)
        yield {"field": name.replace("_", " "), "found": _shown(value), "said": _shown(was)}


def _shown(value: Any) -> str:
    if value is None or value == "":
        return Message("verify.empty", "empty")
    if isinstance(value, bool):
        return Message("verify.yes", "yes") if value else Message("verify.no", "no")
    text = repr(value).removesuffix(".0")  # repr also keeps control characters away from a terminal.
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
