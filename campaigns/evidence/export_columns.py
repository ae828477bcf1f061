"""What the exported tables tell of each test beyond its result: the rig's setting, its times, and its course."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from campaigns.models import Campaign, Result, RunEvent
from campaigns.models.specimens import DIMENSIONS
from campaigns.tables.writing import Grid, Value
from campaigns.workflow.kinds import is_pitting

Of = Callable[[Result], Value]

_SHARES = {"tooth_pitting_percent": "Pitting of the worst tooth [%]", "pitting_percent": "Pitting of the pair [%]"}
_FURTHER = {
    "temperature_c": "Temperature [°C]",
    "medium": "Medium",
    "frequency_hz": "Frequency [Hz]",
    "defect_size_um": "Defect √area [µm]",
    "defect_depth_um": "Defect depth [µm]",
}


def about_tests(results: Sequence[Result]) -> dict[str, list[Value]]:
    """By title. The first five are always there, and in this order; the others only where they hold anything."""
    always: dict[str, Of] = {
        "Test order": lambda result: result.run.number,
        "Rig": lambda result: result.run.rig.name if result.run.rig else None,
        "Ended (UTC)": lambda result: result.ended_at,
        "Entered by": lambda result: str(result.recorded_by),
        "Source": source_of,
    }
    optional: dict[str, Of] = {
        "Started (UTC)": lambda result: result.run.started_at,
        "Setting": _of_setting("value"),
        "Setting, unit": lambda result: result.run.rig.get_unit_display() if result.run.rig else None,
        "Setting, kind": _of_setting("name"),
        "Setting, mean": _of_setting("mean"),
        "Setting, from": _of_setting("minimum"),
        "Setting, to": _of_setting("maximum"),
        "Setting at the break": lambda result: result.breaking_load,
        **{f"{name.capitalize()} [mm]": _of_dimension(name) for name in DIMENSIONS},
        **{title: _of_field(name) for name, title in _FURTHER.items()},
    }
    if results and is_pitting(results[0].campaign):
        optional |= {title: attrgetter(name) for name, title in _SHARES.items()}
    columns = {title: list(map(of, results)) for title, of in (always | optional).items()}
    return {title: cells for title, cells in columns.items() if title in always or any(c is not None for c in cells)}


def for_scripts(result: Result) -> dict[str, Any]:
    run = result.run
    course = [
        {name: getattr(event, name) for name in ("kind", "cycles", "counter_restarted", "crack", "reason")}
        | {name: share for name in _SHARES if (share := getattr(event, name)) is not None}
        | {"rig": event.rig.name, "at": event.at.isoformat()}
        for event in run.events.all()
    ]
    more = {
        "setting": run.setting,
        "dimensions": run.dimensions,
        "breaking_load": result.breaking_load,
        "events": course,
    }
    further = {name: value for name in _FURTHER if (value := _of_field(name)(result)) is not None}
    return {"source": source_of(result), **{key: value for key, value in more.items() if value}, **further}


def course_grid(campaign: Campaign) -> Grid:
    """Empty if no test was paused or inspected."""
    events = campaign.run_events.filter(run__cancel_reason="").select_related("run", "rig", "recorded_by")
    titles = ["Test", "What", "Time (UTC)", "Count so far", "Rig", "Counter restarted", "Crack seen", "Reason", "By"]
    shares = _SHARES if is_pitting(campaign) else {}
    titles += shares.values()
    rows: list[list[Value]] = [
        [
            *(event.run.number, event.get_kind_display(), event.at, event.cycles, event.rig.name),
            event.counter_restarted if event.kind == RunEvent.Kind.RESUME else None,
            event.crack if event.kind == RunEvent.Kind.INSPECTION else None,
            *(event.reason, str(event.recorded_by)),
            *(getattr(event, name) for name in shares),
        ]
        for event in events.order_by("run__number", "pk")
    ]
    return [titles, *rows] if rows else []


def source_of(result: Result) -> str:
    return ("imported" if result.imported else "logged") + (", corrected" if result.was_corrected else "")


def _of_field(name: str) -> Of:
    return lambda result: None if getattr(result, name) == "" else getattr(result, name)


def _of_setting(key: str) -> Of:
    return lambda result: (result.run.setting or {}).get(key)


def _of_dimension(name: str) -> Of:
    return lambda result: result.run.dimensions.get(name)
