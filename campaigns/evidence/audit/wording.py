"""Events as an auditor reads them: a heading, and each change as labelled old and new values."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from analysis.messages import Message
from analysis.stored_messages import MESSAGES, restore_messages
from campaigns.evidence.audit.labels import Wording, capitalised, label_of, says_nothing, value_text
from campaigns.evidence.audit.names import Names
from campaigns.history.actions import title_of
from campaigns.history.checking import DAMAGE
from campaigns.history.reading import recorded_models
from campaigns.models import Campaign, Event

_IDS_IN_DATA = ("campaign", "study", "attachment", "signature", "user")
_ROUTINE = ("campaign.started", "campaign.completed", "token.revoked")


@dataclass(frozen=True)
class Line:
    name: str
    label: str
    old: str
    new: str

    @property
    def differs(self) -> bool:
        """A correction always has its own author and time, which would only distract from what it corrects."""
        return self.old != self.new and self.name not in ("recorded_by", "recorded_at")


@dataclass(frozen=True)
class WordedChange:
    """One record. A new one has no old values; a correction has those of the result that it supersedes."""

    kind: str
    title: str
    lines: Sequence[Line]
    is_new: bool

    def value(self, name: str) -> str:
        return next((line.new for line in self.lines if line.name == name), "")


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
        if outcome := [line.new for line in self.facts if line.name in ("why", "headline")]:
            return outcome[0]
        if len(self.changes) not in (1, 2) or self.event.action == "results.imported":
            return ""
        change = self.changes[0]
        level, cycles = change.value("stress"), change.value("cycles")
        if change.kind == "result":
            return result_gist(change.value("outcome"), cycles, level)
        advised = change.value("advice.stress")
        if change.kind == "run" and level:
            if advised in ("", level):
                return Message("audit.run", "At {level}", level=level)
            return Message("audit.run_off_advice", "At {level}; the advice was {advised}", level=level, advised=advised)
        return ""


def result_gist(outcome: str, cycles: str, level: str) -> str:
    told = {"outcome": outcome, "cycles": cycles, "level": level}
    if cycles and level:
        return Message("audit.result", "{outcome} after {cycles} cycles at {level}", **told)
    if cycles:
        return Message("audit.result_after", "{outcome} after {cycles} cycles", **told)
    return Message("audit.result_at", "{outcome} at {level}", **told) if level else outcome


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
        data = restore_messages({"data": dict(content["data"])}, content.get(MESSAGES))["data"]
        return {"changes": changes, "data": data}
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
            data = {
                name: value_text(name, value) for name, value in content["data"].items() if name not in _IDS_IN_DATA
            }
            worded.facts = [Line(name, label_of(name), "", text) for name, text in data.items() if text]
        except DAMAGE:
            worded.damaged = True
    return worded


def _change(change: Mapping[str, Any], wording: Wording, names: Names) -> WordedChange:
    kind, old, new = change["record"], change["old"], change["new"]
    superseded = names.superseded.get(new.get("supersedes")) if kind == "result" else None
    before, after = wording.lines(kind, superseded or old or {}), wording.lines(kind, new)
    was, now = ({name: fact.value for name, fact in side.items()} for side in (before, after))
    lines = [Line(name, fact.label, was.get(name, ""), now.get(name, "")) for name, fact in (after | before).items()]
    if old:
        lines = [line for line in lines if line.differs]
    else:
        lines = [line for line in lines if not (says_nothing(line.old) and says_nothing(line.new))]
        if all(side.get("entered_outcome") == side.get("outcome") for side in (was, now)):
            lines = [line for line in lines if line.name != "entered_outcome"]
    return WordedChange(kind, _title(change, wording), lines, is_new=not (old or superseded))


def _title(change: Mapping[str, Any], wording: Wording) -> str:
    kind, new = change["record"], change["new"]
    model = recorded_models().get(kind)
    if kind == "result" and "run" in new:
        return Message("name.result", "Result of {run}", run=wording.name_of(("run", new["run"])))
    if kind == "run":
        if change["old"]:
            return wording.name_of((kind, change["id"]))
        return Message("audit.test", "Test {number}", number=new["number"])
    if kind == "user":
        return Message("audit.person", "Person")
    return capitalised(str(model._meta.verbose_name if model else kind))
