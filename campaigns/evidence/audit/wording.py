"""Events as an auditor reads them: a heading, and each change as labelled old and new values."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from analysis.stored_messages import restore_messages
from campaigns.evidence.audit.labels import Wording, label_of, text_of
from campaigns.evidence.audit.names import Names
from campaigns.history.actions import title_of
from campaigns.history.checking import DAMAGE
from campaigns.history.reading import recorded_models
from campaigns.models import Campaign, Event

_IDS_IN_DATA = ("campaign", "study", "attachment", "signature", "user")
_ROUTINE = ("campaign.started", "campaign.completed", "token.revoked")
_EMPTY = ("", "No")


@dataclass(frozen=True)
class Line:
    label: str
    old: str
    new: str

    @property
    def differs(self) -> bool:
        """A correction always has its own author and time, which would only distract from what it corrects."""
        return self.old != self.new and self.label not in ("Recorded by", "Recorded at")


@dataclass(frozen=True)
class WordedChange:
    """One record. A new one has no old values; a correction has those of the result that it supersedes."""

    kind: str
    title: str
    lines: Sequence[Line]
    is_new: bool

    def value(self, label: str) -> str:
        return next((line.new for line in self.lines if line.label == label), "")


@dataclass
class WordedEvent:
    """`changes` are those that were asked for, out of `change_count`. A `large` event was not opened."""

    event: Event
    title: str
    campaign: Campaign | None = None
    changes: list[WordedChange] = field(default_factory=list)
    change_count: int = 0
    facts: list[Line] = field(default_factory=list)
    damaged: bool = False
    large: bool = False

    @property
    def more(self) -> int:
        return self.change_count - len(self.changes)

    @property
    def is_alteration(self) -> bool:
        """It replaces values that a person had given, as against adding records or moving a campaign along."""
        return bool(self.changes) and not self.changes[0].is_new and self.event.action not in _ROUTINE

    @property
    def gist(self) -> str:
        """What a new result or run says, or how a campaign or study ended, in one line."""
        if outcome := [line.new for line in self.facts if line.label in ("Why", "Headline")]:
            return outcome[0]
        if len(self.changes) not in (1, 2) or self.event.action == "results.imported":
            return ""
        change = self.changes[0]
        level, cycles = change.value("Level"), change.value("Cycles")
        if change.kind == "result":
            return change.value("Outcome") + (cycles and f" after {cycles} cycles") + (level and f" at {level}")
        advised = change.value("Advised level")
        if change.kind == "run" and level:
            return f"At {level}" + (f"; the advice was {advised}" if advised not in ("", level) else "")
        return ""


def word_events(events: Sequence[Event], *, first: int = 0, most: int = 20) -> list[WordedEvent]:
    """Word `most` changes of each event, from the `first`, in a handful of queries however many events there are.

    An event whose payload was deferred gets its heading only.
    """
    contents: list[dict[str, Any] | None] = [
        {} if "payload" in event.get_deferred_fields() else _content(event) for event in events
    ]
    asked: list[list[dict[str, Any]]] = [
        content["changes"][first : first + most] if content else [] for content in contents
    ]
    names = Names(zip(events, asked, strict=True))
    return [_worded(*each, names) for each in zip(events, contents, asked, strict=True)]


def _content(event: Event) -> dict[str, Any] | None:
    try:
        content = json.loads(event.payload)
        changes = [
            {"record": str(c["record"]), "id": int(c["id"]), "old": c["old"] and dict(c["old"]), "new": dict(c["new"])}
            for c in content["changes"]
        ]
        return {"changes": changes, "data": restore_messages(dict(content["data"]))}
    except DAMAGE:
        return None


def _worded(
    event: Event, content: Mapping[str, Any] | None, changes: list[dict[str, Any]], names: Names
) -> WordedEvent:
    campaign = names.campaign(event)
    worded = WordedEvent(event, title_of(event.action), campaign, damaged=content is None, large=content == {})
    if content:
        unit, kind = (campaign.unit, campaign.kind) if campaign else ("MPa", "")
        wording = Wording(unit, kind, partial(names.of, at=event))
        worded.change_count = len(content["changes"])
        try:
            worded.changes = [_change(change, wording, names) for change in changes]
            data = {name: text_of(value) for name, value in content["data"].items() if name not in _IDS_IN_DATA}
            worded.facts = [Line(label_of(name), "", text) for name, text in data.items() if text]
        except DAMAGE:
            worded.damaged = True
    return worded


def _change(change: Mapping[str, Any], wording: Wording, names: Names) -> WordedChange:
    kind, old, new = change["record"], change["old"], change["new"]
    superseded = names.superseded.get(new.get("supersedes")) if kind == "result" else None
    before, after = wording.lines(kind, superseded or old or {}), wording.lines(kind, new)
    lines = [Line(label, before.get(label, ""), after.get(label, "")) for label in after | before]
    if old:
        lines = [line for line in lines if line.differs]
    else:
        lines = [line for line in lines if line.old not in _EMPTY or line.new not in _EMPTY]
        if all(side.get("Outcome as entered") == side.get("Outcome") for side in (before, after)):
            lines = [line for line in lines if line.label != "Outcome as entered"]
    return WordedChange(kind, _title(change, wording), lines, is_new=not (old or superseded))


def _title(change: Mapping[str, Any], wording: Wording) -> str:
    kind, new = change["record"], change["new"]
    model = recorded_models().get(kind)
    if kind == "result" and "run" in new:
        return f"Result of {wording.name_of(('run', new['run']))}"
    if kind == "run":
        return wording.name_of((kind, change["id"])) if change["old"] else f"Test {new['number']}"
    return "Person" if kind == "user" else str(model._meta.verbose_name if model else kind).capitalize()
