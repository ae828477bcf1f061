"""Dropping a rig's log, naming its columns, the tolerance of its load, and what to do about a miss."""

from collections import Counter
from dataclasses import asdict, replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message, translate
from campaigns.models import LogSettings
from campaigns.riglogs.columns import LOAD_UNITS, suggestion
from campaigns.riglogs.heads import Head
from campaigns.riglogs.log import Mapping
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.riglogs.missed_load import MissedLoad, set_aside
from campaigns.workflow.riglogs.receiving import LARGEST_DROPPED_MEGABYTES, TOO_LARGE
from campaigns.workflow.services.base import Unconfirmed
from campaigns.workflow.services.result_rules import Entry

COLUMNS = {
    "cycles_column": (Message("rig_log.column.cycles", "Cycle counter"), ""),
    "load_column": (
        Message("rig_log.column.load", "Load"),
        Message("rig_log.column.load_help", "Its samples, or each cycle's maximum, or its mean."),
    ),
    "minimum_column": (
        Message("rig_log.column.minimum", "Minimum"),
        Message("rig_log.column.minimum_help", "If the load above is each cycle's maximum."),
    ),
    "amplitude_column": (
        Message("rig_log.column.amplitude", "Amplitude"),
        Message("rig_log.column.amplitude_help", "If the load above is each cycle's mean."),
    ),
    "load_unit": (Message("rig_log.column.unit", "Unit of the load"), ""),
    "time_column": (
        Message("rig_log.column.time", "Running time"),
        Message("rig_log.column.time_help", "For the frequency. In seconds, unless it names its unit."),
    ),
    "position_column": (
        Message("rig_log.column.travel", "Actuator's travel"),
        Message("rig_log.column.travel_help", "For the stiffness."),
    ),
}


class DropForm(Form):
    file = forms.FileField(
        label=_("Or drop the rig's log"),
        help_text=Message(
            "rig_log.drop_help",
            "It fills in the result for you to confirm. Up to {megabytes} MB.",
            megabytes=LARGEST_DROPPED_MEGABYTES,
        ),
        widget=forms.FileInput(
            attrs={"data-largest": LARGEST_DROPPED_MEGABYTES * 2**20, "data-too-large": lazy(translate, str)(TOO_LARGE)}
        ),
    )


class ColumnsForm(Form):
    groups = (
        Group(Message("rig_log.choices.time", "Time and travel"), ["time_column", "position_column"], folded=True),
    )

    def __init__(self, *args: Any, head: Head, kept: Mapping, **options: Any) -> None:
        titles = Counter(column.title for column in head.columns)
        names = [c.title if c.title and titles[c.title] == 1 else str(c.index + 1) for c in head.columns]
        fits = kept.cycles_column in names and kept.load_column in names
        super().__init__(*args, initial=asdict(kept if fits else suggestion(head.columns)), **options)
        columns = [(name, f"{c.index + 1}: {c.title}") for name, c in zip(names, head.columns, strict=True)]
        for name, (label, help_text) in COLUMNS.items():
            required = name in ("cycles_column", "load_column")
            choices = [("", _("Choose…") if required else _("None")), *columns]
            if name == "load_unit":
                choices = [("", _("As the file says")), *((unit, unit) for unit in LOAD_UNITS)]
            self.fields[name] = forms.ChoiceField(label=label, help_text=help_text, required=required, choices=choices)
        if head.guessed:
            self.fields["decimal"] = forms.ChoiceField(
                label=_("Decimal mark"),
                choices=[("", _("Detect it")), ("point", _("Point")), ("comma", _("Comma"))],
                required=False,
            )


class ToleranceForm(Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(LogSettings, "tolerance_percent")


def answers_to(question: Unconfirmed) -> dict[str, Any]:
    """The buttons that take the place of the usual one, if the question is about a missed load."""
    return {"answers": "riglogs/missed_load.html", "question": question} if isinstance(question, MissedLoad) else {}


def as_answered(entry: Entry, posted: QueryDict) -> Entry:
    """By the button that was pressed. The service checks the level against the log."""
    if "set_aside" in posted:
        return set_aside(entry)
    if "real_level" in posted:
        return replace(entry, stress=forms.FloatField().clean(posted["real_level"]))
    return entry
