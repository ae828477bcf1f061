"""A record's stored values as labelled text."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.db import models
from django.utils import timezone

from analysis.messages import Capitalized, Day, Joined, Message, has_code, sentences
from analysis.stored_messages import restore_messages
from analysis.wording import exact, number, percent, with_unit
from campaigns.base.languages import language_names
from campaigns.calculators.planning.inputs import RATES, REHEARSAL
from campaigns.evidence.audit.names import related_kind
from campaigns.history.checking import Key
from campaigns.history.reading import recorded_models
from campaigns.models import Signature
from campaigns.models.campaign import STRESS_UNIT
from campaigns.models.fractures import ASPECTS, OFFERED
from campaigns.models.names import field_name
from campaigns.models.people import ROLE_WORDS
from campaigns.presentation import Fact
from campaigns.workflow.inputs.spectra import NAMED
from campaigns.workflow.kinds import KINDS, LOADING, kind_label
from campaigns.workflow.layouts import SECTIONS, TEXTS
from campaigns.workflow.loads import Setting
from campaigns.workflow.quantities import CONVENTIONS_OF_LOADS, label_in, labels_of_loads
from campaigns.workflow.queries.rehearsed import rehearsed_fact

_HIDDEN = {
    *("campaign", "run.exclusive", "run.specimen", "run.number", "result.supersedes", "result.run", "runevent.run"),
    *("result.correction_reason", "signature.statement", "signature.value", "signature.public_key", "signature.signer"),
    *("latefinding.kind", "spectrum.blocks"),
    *("logreading.reading", "logreading.result", "logreading.run", "logreading.start_sha256"),
}
"""The event's heading says these already, or they mean nothing to a reader."""
_WHY = Message("audit.label.why", "Why")
_NO = Message("audit.no", "No")
_LABELS: dict[str, str] = {
    "run.specimen_code": Message("audit.label.run.specimen_code", "Specimen"),
    "run.is_open": Message("audit.label.run.is_open", "On the rig"),
    "run.deviation_reason": Message("audit.label.run.deviation_reason", "Reason for the departure"),
    "run.warnings": Message("audit.label.run.warnings", "Warnings about rig or specimen"),
    "result.entered_outcome": Message("audit.label.result.entered_outcome", "Outcome as entered"),
    "signature.signer_name": Message("audit.label.signature.signer_name", "Signed by"),
    "signature.content_sha256": Message("audit.label.signature.content_sha256", "SHA-256 of the content"),
    "signature.report_sha256": Message("audit.label.signature.report_sha256", "SHA-256 of the report"),
    "campaign.kind": Message("audit.label.campaign.kind", "Method"),
    "campaign.convention": Message("audit.label.campaign.convention", "A level is the"),
    "attachment.size": Message("audit.label.attachment.size", "Size, bytes"),
    "token.prefix": Message("audit.label.token.prefix", "Begins with"),
    "token.user": Message("audit.label.token.user", "Owner"),
    "sha256": Message("audit.label.sha256", "SHA-256 of the file"),
    "rows_sha256": Message("audit.label.rows_sha256", "SHA-256 of the rows"),
    "numbers_sha256": Message("audit.label.numbers_sha256", "SHA-256 of the numbers"),
    "summary_sha256": Message("audit.label.summary_sha256", "SHA-256 of the words and charts"),
    "statement_sha256": Message("audit.label.statement_sha256", "SHA-256 of the signed statement"),
    "fingerprint": Message("audit.label.fingerprint", "Fingerprint"),
    "why": _WHY,
    "headline": Message("audit.label.headline", "Headline"),
    "evaluations": Message("audit.label.evaluations", "Evaluations"),
    "versions_before": Message("audit.label.versions_before", "Versions before"),
    "versions_after": Message("audit.label.versions_after", "Versions after"),
    "hash": Message("audit.label.hash", "Hash of its first event"),
    "head": Message("audit.label.head", "Hash of the last event signed"),
    "length": Message("audit.label.length", "Events signed"),
}
_OF_LEVELS = {
    "max_stress": Message("audit.label.max_stress", "Highest possible level"),
    "min_stress": Message("audit.label.min_stress", "Lowest possible level"),
    "resolution": Message("plan_facts.resolution", "Levels are rounded to"),
}
_LABELS |= {name: label_in(label, STRESS_UNIT) for name, label in _OF_LEVELS.items()}
_INNER_LABELS = {one.name: one.label for one in (*REHEARSAL, *RATES)} | {
    "rates": Message("audit.label.rates", "Rates"),
    "methods": Message("audit.label.methods", "Methods"),
    "title": Message("field.title", "title"),
    "text": Message("field.text", "text"),
    "id": Message("audit.label.id", "id"),
    "version": Message("audit.label.version", "version"),
    "answer_sha256": Message("audit.label.answer_sha256", "SHA-256 of the answer"),
    "procedure": Message("audit.label.procedure", "procedure"),
    "evaluator": Message("audit.label.evaluator", "evaluator"),
}
"""Of the keys within a study's inputs, a seal or a set of versions."""
_CODES: dict[str, Mapping[str, Any]] = {
    "roles": ROLE_WORDS,
    "sections": SECTIONS | TEXTS,
    "meaning": dict(Signature.Meaning.choices),
    "methods": {name: kind_label(name) for name in KINDS},
    "failure_criterion": {kind.failure_criterion: kind.failure_criterion for kind in KINDS.values()},
    **{aspect: {word: word for word in OFFERED} for aspect in ASPECTS},
    "kind": {
        "rehearsal": Message("audit.study.rehearsal", "Rehearsal"),
        "replay": Message("audit.study.replay", "Replay"),
        "verification": Message("audit.study.verification", "Verification"),
        "weakest_link": Message("audit.study.weakest_link", "Weakest link"),
        "weibull_strength": Message("audit.study.weibull_strength", "Weibull strength"),
        "spectrum_life": Message("part_tool.spectrum_life", "Life under a spectrum"),
        "notch": Message("part_tool.notch", "Notch factors"),
        "permissible": Message("part_tool.permissible", "Permissible root stress"),
        "gear_torque": Message("part_tool.torque", "Gear torque"),
        "locati": Message("part_tool.locati", "Locati's estimate"),
        "comparison": Message("part_tool.comparison", "Comparison"),
    },
}
"""The words for values that are codes, by the value's name."""
_HELD_BY_CAMPAIGN = ("runout_cycles", "probability", "confidence")


@dataclass(frozen=True)
class Wording:
    """What the values of one event are read with: its campaign's unit and kind, and the names of its time."""

    unit: str
    campaign_kind: str
    name_of: Callable[[Key], str]

    def lines(self, kind: str, values: Mapping[str, Any]) -> dict[str, Fact]:
        """Label and text of each value by its name, in the order of the record's fields. A text may be empty."""
        fields, values = _fields(kind), restore_messages(values)
        order = [*(name for name in fields if name in values), *(name for name in values if name not in fields)]
        shown = [name for name in order if name not in _HIDDEN and f"{kind}.{name}" not in _HIDDEN]
        return {key: Fact(label, text) for name in shown for key, label, text in self._lines(kind, name, values[name])}

    def _lines(self, kind: str, name: str, value: Any) -> Iterator[tuple[str, str, str]]:
        if kind == "campaign" and name in ("plan", "procedure_settings"):
            yield from self._plan(value or {})
        elif name == "stress_correction" and self.campaign_kind in KINDS and not KINDS[self.campaign_kind].roots:
            return
        elif (kind, name) == ("campaign", "checked_against") and value:
            yield name, Message("batch.reference", "Reference"), text_of(value["name"])
        elif (kind, name) == ("campaign", "rehearsed") and value:
            fact = rehearsed_fact(value, self.unit)
            yield name, fact.label, fact.value
        elif (kind, name) == ("study", "kind"):
            yield name, Message("audit.label.kind", "Kind"), value_text(name, value)
        elif (kind, name) == ("study", "inputs"):  # The title names the campaign, which the inputs hold by its id.
            for key, item in restore_messages(value).items():
                if key == "sources":
                    told = sentences(*(source.get("text", "") for source in item))
                    yield "input.sources", Message("section.taken_from", "Taken from"), told
                elif key not in ("campaign", "given", "subject"):  # Ids, and what opens from the study's page.
                    named = _INNER_LABELS.get(key) or label_of(key)
                    yield f"input.{key}", Message("audit.input", "Input: {name}", name=named), value_text(key, item)
        elif (kind, name) == ("run", "advice") and value:
            yield from self._advice(restore_messages(value))
        elif (kind, name) == ("run", "setting") and (setting := Setting.load(value)):
            yield (
                f"setting.{setting.name}",
                capitalised(setting.name),
                with_unit(setting.value_digits, setting.unit_label),
            )
        else:
            field = _fields(kind).get(name)
            label = (
                (kind in ("campaign", "result") and labels_of_loads(self.unit).get(name))
                or _LABELS.get(f"{kind}.{name}")
                or (field and name != "sha256" and capitalised(str(field.verbose_name)))
            )
            yield name, label or label_of(name), self._text(kind, name, field, value)

    def _advice(self, advice: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
        warnings = Message("audit.label.advice_warnings", "Warnings with the advice")
        yield "advice.stress", Message("audit.label.advised_level", "Advised level"), self._level(advice.get("stress"))
        yield "advice.reason", _WHY, text_of(advice.get("reason"))
        yield "advice.warnings", warnings, text_of(advice.get("warnings"))
        yield (
            "advice.by",
            Message("audit.label.advised_by", "Advised by"),
            f"Runout {advice.get('software_version', '')}",
        )

    def _text(self, kind: str, name: str, field: Any, value: Any) -> str:
        if value is None:
            return ""
        if other := related_kind(kind, name):
            return Joined(", ", (self.name_of((other, pk)) for pk in (value if isinstance(value, list) else [value])))
        if kind in ("run", "result") and name in ("stress", "measured_stress"):
            return self._level(value)
        if kind == "campaign" and name in ("probability", "confidence"):
            return percent(value, 6)
        if (kind, name) == ("campaign", "kind"):
            return kind_label(value)
        if (kind, name) == ("campaign", "convention") and self.unit != STRESS_UNIT:
            return CONVENTIONS_OF_LOADS.get(value, value)
        if name in ("roles", "sections", "report_language", "failure_criterion", *ASPECTS):
            return value_text(name, value)
        if name == "seed":
            return str(value)
        if isinstance(field, models.DateTimeField):
            return moment_text(datetime.fromisoformat(value))
        return str(dict(field.flatchoices).get(value, value)) if field and field.choices else text_of(value)

    def _level(self, value: float | None) -> str:
        return "" if value is None else with_unit(number(value, 7), self.unit)

    def _plan(self, plan: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
        fields = _plan_fields(self.campaign_kind, self.unit)
        labels = {name: str(field.label) for name, field in fields.items()}
        labels |= {name: label_in(label, self.unit) for name, label in _OF_LEVELS.items() if name not in labels}
        for name in (*(name for name in labels if name in plan), *(name for name in plan if name not in labels)):
            if name == LOADING:  # The plan names the records that it copies.
                if tests := (plan[name] or {}).get("curve_tests"):
                    yield "plan.loading", Message("audit.curve_tests", "S-N results copied"), exact(len(tests["tests"]))
            elif name not in _HELD_BY_CAMPAIGN and name != "had_stations":
                value = plan[name]
                choices = (
                    dict(getattr(fields.get(name), "choices", ()))
                    if isinstance(value, str) and name not in NAMED
                    else {}
                )
                text = (
                    number(value, 7)
                    if isinstance(value, float)
                    else text_of(choices.get(value, value) if choices else value)
                )
                yield (
                    f"plan.{name}",
                    Message("audit.plan", "Plan: {name}", name=labels.get(name) or label_of(name)),
                    text,
                )


def label_of(name: str) -> str:
    return _LABELS.get(name) or capitalised(field_name(name) or name.replace("_", " "))


def value_text(name: str, value: Any) -> str:
    words = language_names() if name == "report_language" else _CODES.get(name, {})
    items = value if isinstance(value, list) else [value]
    return text_of([words.get(item, item) if isinstance(item, str) else item for item in items])


def text_of(value: Any) -> str:
    if isinstance(value, bool):
        return Message("audit.yes", "Yes") if value else _NO
    if isinstance(value, int | float):
        return exact(value)
    if isinstance(value, list):
        are_sentences = all(isinstance(item, str) and item.endswith(".") for item in value)
        return Joined(" " if are_sentences else "; ", map(text_of, value))
    if isinstance(value, dict):
        return Joined(", ", (_named(name, item) for name, item in value.items()))
    return "" if value is None else str(value)


def says_nothing(text: str) -> bool:
    return not text or has_code(text, _NO.code)


def _named(name: str, value: Any) -> str:
    name, text = _INNER_LABELS.get(name) or _LABELS.get(name) or name.replace("_", " "), text_of(value)
    return text and Joined("", [name, " (", text, ")"] if isinstance(value, dict) else [name, ": ", text])


def moment_text(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return Joined(" ", [Day(local.date()), local.strftime("%H:%M:%S %Z")])


def capitalised(text: str) -> str:
    """A Greek symbol keeps its case."""
    return Capitalized(text) if text[:1].isascii() else text


@cache
def _fields(kind: str) -> dict[str, Any]:
    model = recorded_models().get(kind)
    fields = (*model._meta.fields, *model._meta.many_to_many) if model else ()
    return {field.name: field for field in sorted(fields)}


@cache
def _plan_fields(kind: str, unit: str) -> dict[str, Any]:
    return KINDS[kind].form(unit=unit).fields if kind in KINDS else {}
