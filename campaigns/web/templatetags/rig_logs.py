"""What rig logs add to the pages of runs and rigs."""

from typing import Any

from django import template
from django.http import HttpRequest

from campaigns.models import LogReading, Result, Run
from campaigns.riglogs.summary import load_chart
from campaigns.web.forms.rig_logs import DropForm
from campaigns.workflow.riglogs.held_load import held_load
from campaigns.workflow.riglogs.live import RUNNING, WAITING, Live, live_runs
from campaigns.workflow.riglogs.receiving import takes_logs

register = template.Library()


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
        "from_log": _labels(reading.from_log),
        "typed": _labels(reading.typed),
        "chart": load_chart(log, held.set_loads if held else ()),
    }


def _labels(names: list[str]) -> str:
    return ", ".join(name.replace("ended_at", "end time").replace("_", " ") for name in names)


def _live(request: Any) -> dict[int, Live]:
    """All of a page's runs are looked up at once."""
    if not hasattr(request, "live_runs"):
        request.live_runs = live_runs()
    return request.live_runs
