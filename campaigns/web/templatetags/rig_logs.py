"""What rig logs add to the pages of runs and rigs."""

from typing import Any

from django import template
from django.http import HttpRequest

from analysis.messages import Joined, Message, translate
from campaigns.models import LogReading, Result, Run
from campaigns.riglogs.summary import load_chart, step_sections
from campaigns.web.forms.rig_logs import DropForm
from campaigns.workflow.riglogs.held_load import held_load
from campaigns.workflow.riglogs.live import RUNNING, WAITING, Live, live_runs
from campaigns.workflow.riglogs.missed_load import still_on_its_level
from campaigns.workflow.riglogs.receiving import takes_logs

register = template.Library()
_ENTRY_VALUES = {
    "outcome": Message("rig_log.entry.outcome", "outcome"),
    "cycles": Message("rig_log.entry.cycles", "cycles"),
    "stress": Message("rig_log.entry.stress", "level"),
    "measured_stress": Message("rig_log.entry.measured_stress", "measured load"),
    "broken_notch": Message("rig_log.entry.broken_notch", "broken notch"),
    "pitting_percent": Message("rig_log.entry.pitting_percent", "pitting percent"),
    "tooth_pitting_percent": Message("rig_log.entry.tooth_pitting_percent", "tooth pitting percent"),
    "spalling": Message("rig_log.entry.spalling", "spalling"),
    "breaking_load": Message("rig_log.entry.breaking_load", "breaking load"),
    "reason": Message("rig_log.entry.reason", "reason"),
    "note": Message("rig_log.entry.note", "note"),
    "ended_at": Message("rig_log.entry.ended_at", "end time"),
    "intact_cycles": Message("rig_log.entry.intact_cycles", "intact cycles"),
    "survived_stress": Message("rig_log.entry.survived_stress", "survived level"),
    "stress_ratio": Message("rig_log.entry.stress_ratio", "ratio R"),
    "strain_amplitude": Message("rig_log.entry.strain_amplitude", "strain amplitude"),
    "place": Message("rig_log.entry.place", "place"),
    "origin": Message("rig_log.entry.origin", "origin"),
    "mode": Message("rig_log.entry.mode", "mode"),
    "temperature_c": Message("rig_log.entry.temperature", "temperature"),
    "medium": Message("field.medium", "medium"),
    "frequency_hz": Message("report.log_frequency", "frequency"),
}


@register.inclusion_tag("riglogs/live.html", takes_context=True)
def live_log(context: template.RequestContext, run: Run, large: bool = False) -> dict[str, Any]:
    """Nothing for a rig without a watcher."""
    live, onward = _live(context.request).get(run.pk), context.get("onward")
    return {"run": run, "live": live, "large": large, "user": context.request.user, "onward": onward}


@register.filter
def is_counted(run: Run, request: HttpRequest) -> bool:
    """Whether its rig tells the count, which then gives the expected end."""
    live = _live(request).get(run.pk)
    return bool(live and live.cycles is not None)


@register.filter
def calling_rigs(request: HttpRequest) -> list[Live]:
    """The watched tests that need a person."""
    return [live for live in _live(request).values() if live.state not in (RUNNING, WAITING)]


@register.inclusion_tag("riglogs/drop.html", takes_context=True)
def log_drop(context: template.RequestContext, run: Run) -> dict[str, Any]:
    form = DropForm(auto_id=f"log_{run.pk}_%s") if takes_logs(run) else None
    return {"run": run, "drop": form, "onward": context.get("onward")}


@register.inclusion_tag("riglogs/reading.html")
def log_reading(result: Result) -> dict[str, Any]:
    reading = LogReading.objects.filter(result=result).first()
    if reading is None:
        return {}
    log = reading.log
    held = held_load(reading.run, log.minimum, log.maximum, log.unit)
    return {
        "reading": reading,
        "open_to_doubt": [] if hasattr(result, "superseded_by") else still_on_its_level(reading, result),
        "from_log": _labels(reading.from_log),
        "typed": _labels(reading.typed),
        "steps": step_sections(log),
        "chart": load_chart(log, held.set_loads if held else ()),
    }


def _labels(names: list[str]) -> str:
    labels = Joined(", ", (_ENTRY_VALUES.get(name, name.replace("_", " ")) for name in names))
    return translate(labels or Message("rig_log.nothing", "nothing"))


def _live(request: Any) -> dict[int, Live]:
    """All of a page's runs are looked up at once."""
    if not hasattr(request, "live_runs"):
        request.live_runs = live_runs()
    return request.live_runs
