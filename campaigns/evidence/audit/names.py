"""The records that events refer to by id, under the names that they had at the time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from datetime import datetime
from typing import Any

from django.apps import apps
from django.db import models

from analysis.messages import Message
from campaigns.history.checking import DAMAGE, Key
from campaigns.history.reading import recorded_models, stored_records
from campaigns.models import Campaign, Evaluation, Event, Result

RENAMING_ACTIONS = ("user.changed", "rig.changed", "material.changed", "design.changed")

_LOADED = {
    "campaign": ("code", "unit", "kind"),
    "evaluation": ("version",),
    "run": ("number", "specimen_code"),
    "study": ("title", "messages"),
}


class Renamings:
    """The edits to people, rigs, materials and designs, by which a record's earlier names are found. They are few."""

    def __init__(self) -> None:
        self._replaced: dict[Key, list[tuple[Event, dict[str, Any]]]] = defaultdict(list)
        events = Event.objects.filter(action__in=RENAMING_ACTIONS).only("at", "payload")
        for event in sorted(events, key=lambda event: -event.pk):
            try:
                for change in event.changes:
                    self._replaced[change["record"], change["id"]].append((event, dict(change["old"])))
            except DAMAGE:
                continue  # Verification names it; the timeline must still open.

    def name(self, record: models.Model, at: Event | datetime) -> str:
        earlier = copy(record)
        for event, old in self._replaced.get((str(record._meta.model_name), record.pk), ()):
            if event.pk > at.pk if isinstance(at, Event) else event.at > at:
                vars(earlier).update(old)
        return str(earlier)


class Names:
    """Looks up all that a page of events needs, with one query for each kind of record."""

    def __init__(self, events: Iterable[tuple[Event, list[dict[str, Any]]]]) -> None:
        wanted: dict[str, set[int]] = defaultdict(set)
        pairs = list(events)
        changes = [change for _, own in pairs for change in own]
        superseded = {change["new"].get("supersedes") for change in changes if change["record"] == "result"}
        self.superseded = {
            pk: values for (_, pk), values in stored_records(Result.objects.filter(pk__in=_ids(superseded)))
        }
        changes += [{"record": "result", "id": pk, "old": {}, "new": values} for pk, values in self.superseded.items()]
        for kind, pk in (key for change in changes for key in _mentioned(change)):
            wanted[kind].add(pk)
        wanted["campaign"] |= _ids(event.campaign_id for event, _ in pairs)
        wanted.pop("result", None)
        self._records = {(kind, pk): found for kind, ids in wanted.items() for pk, found in _load(kind, ids).items()}
        self._renamings = Renamings()

    def campaign(self, event: Event) -> Campaign | None:
        found = self._records.get(("campaign", event.campaign_id or 0))
        return found if isinstance(found, Campaign) else None

    def of(self, key: Key, *, at: Event) -> str:
        record = self._records.get(key)
        if record is None:
            return Message("audit.missing_record", "A {kind} that is missing from the database", kind=key[0])
        if isinstance(record, Evaluation):
            return evaluation_name(record.version)
        return self._renamings.name(record, at)


def evaluation_name(version: int) -> str:
    return Message("audit.evaluation", "Evaluation {n}", n=version)


def event_name(sequence: int) -> str:
    return Message("audit.event", "Event {n}", n=sequence)


def related_kind(kind: str, name: str) -> str | None:
    """The kind of record that a field refers to, if it does."""
    model = recorded_models().get(kind)
    fields = (*model._meta.fields, *model._meta.many_to_many) if model else ()
    related: Any = next((field.related_model for field in fields if field.name == name), None)
    return related._meta.model_name if related else None


def _mentioned(change: Mapping[str, Any]) -> Iterator[Key]:
    if change["old"] and change["record"] in recorded_models():
        yield change["record"], change["id"]
    for values in (change["old"] or {}, change["new"]):
        for name, value in values.items():
            if value and isinstance(value, int | list) and (kind := related_kind(change["record"], name)):
                yield from ((kind, pk) for pk in _ids(value if isinstance(value, list) else [value]))


def _ids(values: Iterable[Any]) -> set[int]:
    return {value for value in values if isinstance(value, int) and 0 < value < 2**63}


def _load(kind: str, ids: set[int]) -> dict[int, models.Model]:
    records = apps.get_model("campaigns", kind)._default_manager.all()
    return (records.only(*_LOADED[kind]) if kind in _LOADED else records).in_bulk(ids)
