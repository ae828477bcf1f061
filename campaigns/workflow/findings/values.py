"""Old and new values, in words."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.db import models

from analysis.messages import Joined, Message
from analysis.wording import exact, number, percent, with_unit
from campaigns.base.formats import DASH, when
from campaigns.evaluators import EVALUATORS
from campaigns.evaluators.orders.names import RULES
from campaigns.models import Rig
from campaigns.workflow.queries.phrases import changed_from

_LEVELS = ("stress", "measured_stress", "survived_stress", "required_stress")
_LABELS = {
    "started_at": Message("finding.value.start", "start"),
    "ended_at": Message("finding.value.end", "end"),
    "at": Message("finding.value.time", "time"),
    "plan": Message("finding.value.method", "method"),
}


def old_and_new(
    model: type[models.Model], names: Iterable[str], old: Mapping[str, Any], new: Mapping[str, Any], unit: str
) -> str:
    """Of those of these fields that read differently. The values are a record's, or those of an event's change."""
    phrases = []
    for name in names:
        field: Any = model._meta.get_field(name)
        was, now = (_shown(field, values.get(name), unit) for values in (old, new))
        if name in new and was != now:
            phrases.append(changed_from(_LABELS.get(name, field.verbose_name), was, now))
    return Joined("; ", phrases)


def _shown(field: Any, value: Any, unit: str) -> str:
    if isinstance(field, models.BooleanField):
        return Message("audit.yes", "Yes") if value else Message("audit.no", "No")
    if value is None or value == "":
        return DASH
    if isinstance(field, models.DateTimeField):
        return when(value if isinstance(value, datetime) else datetime.fromisoformat(value))
    if field.related_model is Rig:
        return str(Rig.objects.get(pk=value))
    if field.name == "plan":  # Of an imported campaign.
        return EVALUATORS[value["method"]]
    if field.name == "rule":
        return RULES[value].title
    if field.name in ("probability", "confidence"):
        return percent(value, 6)
    if field.name in _LEVELS:
        return with_unit(number(value, 7), unit) if unit else number(value, 7)
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    return exact(value) if isinstance(value, int | float) else Joined("", ["“", " ".join(str(value).split()), "”"])
