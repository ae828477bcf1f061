"""A record's stored values as labelled text."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.db import models
from django.utils import timezone

from analysis.stored_messages import restore_messages
from analysis.wording import GROUP, exact, number, percent
from campaigns.evidence.audit.names import related_kind
from campaigns.history.checking import Key
from campaigns.history.reading import recorded_models
from campaigns.workflow.kinds import KINDS, kind_label
from campaigns.workflow.loads import Setting

_HIDDEN = {
    *("campaign", "run.exclusive", "run.specimen", "run.number", "result.supersedes", "result.run", "runevent.run"),
    *("result.correction_reason", "signature.statement", "signature.value", "signature.public_key", "signature.signer"),
    *("signature.messages", "latefinding.messages"),
    *("logreading.reading", "logreading.result", "logreading.run", "logreading.start_sha256"),
}
"""The event's heading says these already, or they mean nothing to a reader."""
_LABELS = {
    "run.specimen_code": "Specimen",
    "run.is_open": "On the rig",
    "run.deviation_reason": "Reason for the departure",
    "run.warnings": "Warnings about rig or specimen",
    "result.entered_outcome": "Outcome as entered",
    "signature.signer_name": "Signed by",
    "signature.content_sha256": "SHA-256 of the content",
    "signature.report_sha256": "SHA-256 of the report",
    "campaign.kind": "Method",
    "campaign.convention": "A level is the",
    "attachment.size": "Size, bytes",
    "token.prefix": "Begins with",
    "token.user": "Owner",
    "sha256": "SHA-256 of the file",
    "rows_sha256": "SHA-256 of the rows",
    "numbers_sha256": "SHA-256 of the numbers",
    "statement_sha256": "SHA-256 of the signed statement",
    "hash": "Hash of its first event",
    "head": "Hash of the last event signed",
    "length": "Events signed",
    "max_stress": "Highest possible level, MPa",
    "min_stress": "Lowest possible level, MPa",
    "resolution": "Levels are rounded to, MPa",
}
_HELD_BY_CAMPAIGN = ("runout_cycles", "probability", "confidence")


@dataclass(frozen=True)
class Wording:
    """What the values of one event are read with: its campaign's unit and kind, and the names of its time."""

    unit: str
    campaign_kind: str
    name_of: Callable[[Key], str]

    def lines(self, kind: str, values: Mapping[str, Any]) -> dict[str, str]:
        """Label and text of each value, in the order of the record's fields. An empty value has an empty text."""
        fields = _fields(kind)
        order = [*(name for name in fields if name in values), *(name for name in values if name not in fields)]
        shown = [name for name in order if name not in _HIDDEN and f"{kind}.{name}" not in _HIDDEN]
        return dict(line for name in shown for line in self._lines(kind, name, values[name]))

    def _lines(self, kind: str, name: str, value: Any) -> Iterator[tuple[str, str]]:
        if kind == "campaign" and name in ("plan", "procedure_settings"):
            yield from self._plan(value or {})
        elif name == "stress_correction" and self.campaign_kind in KINDS and not KINDS[self.campaign_kind].gear:
            return
        elif (kind, name) == ("study", "kind"):
            yield "Kind", label_of(value)
        elif (kind, name) == ("study", "inputs"):  # The title names the campaign, which the inputs hold by its id.
            value = restore_messages(value)
            yield from ((f"Input: {label_of(key)}", text_of(item)) for key, item in value.items() if key != "campaign")
        elif (kind, name) == ("run", "advice") and value:
            yield "Advised level", self._level(value.get("stress"))
            yield "Why", text_of(value.get("reason"))
            yield "Warnings with the advice", text_of(value.get("warnings"))
            yield "Advised by", f"Runout {value.get('software_version', '')}"
        elif (kind, name) == ("run", "setting") and (setting := Setting.load(value)):
            yield setting.name[:1].upper() + setting.name[1:], f"{setting.value_digits}{GROUP}{setting.unit_label}"
        else:
            field = _fields(kind).get(name)
            label = _LABELS.get(f"{kind}.{name}") or (field and name != "sha256" and _capital(str(field.verbose_name)))
            yield label or label_of(name), self._text(kind, name, field, value)

    def _text(self, kind: str, name: str, field: Any, value: Any) -> str:
        if value is None:
            return ""
        if other := related_kind(kind, name):
            return ", ".join(self.name_of((other, pk)) for pk in (value if isinstance(value, list) else [value]))
        if kind in ("run", "result") and name in ("stress", "measured_stress"):
            return self._level(value)
        if kind == "campaign" and name in ("probability", "confidence"):
            return percent(value, 6)
        if (kind, name) == ("campaign", "kind"):
            return kind_label(value)
        if name == "seed":
            return str(value)
        if isinstance(field, models.DateTimeField):
            return moment_text(datetime.fromisoformat(value))
        return str(dict(field.flatchoices).get(value, value)) if field and field.choices else text_of(value)

    def _level(self, value: float | None) -> str:
        return "" if value is None else f"{number(value, 7)}{GROUP}{self.unit}"

    def _plan(self, plan: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        labels = _plan_labels(self.campaign_kind)
        for name in (*(name for name in labels if name in plan), *(name for name in plan if name not in labels)):
            if name not in _HELD_BY_CAMPAIGN:
                value = plan[name]
                text = number(value, 7) if isinstance(value, float) else text_of(value)
                yield f"Plan: {labels.get(name) or label_of(name)}", text


def label_of(name: str) -> str:
    return _LABELS.get(name) or _capital(name.replace("_", " "))


def text_of(value: Any) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, int | float):
        return exact(value)
    if isinstance(value, list):
        sentences = all(isinstance(item, str) and item.endswith(".") for item in value)
        return (" " if sentences else "; ").join(map(text_of, value))
    if isinstance(value, dict):
        texts = {name.replace("_", " "): text_of(item) for name, item in value.items()}
        nested = {name.replace("_", " ") for name, item in value.items() if isinstance(item, dict)}
        return ", ".join(
            f"{name} ({text})" if name in nested else f"{name}: {text}" for name, text in texts.items() if text
        )
    return "" if value is None else str(value)


def moment_text(moment: datetime) -> str:
    return timezone.localtime(moment).strftime("%Y-%m-%d %H:%M:%S %Z")


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


@cache
def _fields(kind: str) -> dict[str, Any]:
    model = recorded_models().get(kind)
    fields = (*model._meta.fields, *model._meta.many_to_many) if model else ()
    return {field.name: field for field in sorted(fields)}


@cache
def _plan_labels(kind: str) -> dict[str, str]:
    return {name: str(field.label) for name, field in KINDS[kind].form().fields.items()} if kind in KINDS else {}
