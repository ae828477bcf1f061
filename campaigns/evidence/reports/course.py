"""What happened to each test besides its start and its result, as remarks of the report."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from analysis.wording import exact, number
from campaigns.base.formats import when
from campaigns.evidence.reports.tested import Tested
from campaigns.models import Event, Result, Rig, Run, RunEvent
from campaigns.models.observing import raises_specimens
from campaigns.workflow.queries.course import course_of
from campaigns.workflow.queries.fractures import fracture_in_words
from campaigns.workflow.sections import in_words

Remark = tuple[str, str]
"""Its kind, and its text."""

_CORRECTIONS = ("run.corrected", "run.count_corrected", "run.measured")
_KINDS = {"pause": "Pause", "resume": "Pause", "inspection": "Inspection"}
_LABELS = {
    "run": {"specimen_code": "Specimen", "rig": "Rig", "started_at": "Start", "dimensions": "Measured"},
    "runevent": {"cycles": "Count", "at": "Time", "counter_restarted": "Counter restarted", "crack": "Crack seen"},
}


def course_remarks(tested: Tested) -> dict[int, list[Remark]]:
    """By the test's number. A start that was taken back has one too, which explains the gap in the numbers."""
    found: dict[int, list[Remark]] = defaultdict(list)
    for run in tested.runs:
        found[run.number] += _of_run(tested, run, tested.current.get(run.pk))
    numbers = {("run", run.pk): run.number for run in tested.runs}
    numbers |= {("runevent", event.pk): run.number for run in tested.runs for event in run.events.all()}
    for event in tested.campaign.events.filter(action__in=_CORRECTIONS).order_by("sequence"):
        for key, remark in _corrections(event):
            if key in numbers and remark not in found[numbers[key]]:
                found[numbers[key]].append(remark)
    for test, reason in tested.campaign.runs.exclude(cancel_reason="").values_list("number", "cancel_reason"):
        found[test].append(("No test", f"A start that was taken back has this number. Reason: {reason}"))
    return dict(found)


def course_marks(run: Run) -> list[str]:
    """For the table of results."""
    kinds = {event.kind for event in run.events.all()}
    marks = {"tested again": run.retested, "paused": "pause" in kinds, "inspected": "inspection" in kinds}
    return [mark for mark, applies in marks.items() if applies]


def life_in_words(result: Result) -> str:
    since = "" if result.intact_cycles is None else f"{exact(result.intact_cycles)} to\n"
    return "" if result.cycles is None else since + exact(result.cycles)


def _of_run(tested: Tested, run: Run, result: Result | None) -> Iterator[Remark]:
    if run.retested and not raises_specimens(tested.campaign.kind):
        same = (each for each in tested.runs if each.specimen_code == run.specimen_code and each.number < run.number)
        first = next(same, None)
        where = f" in test {first.number}" if first else " before"
        yield "Tested again", f"{run.specimen_code or 'It'} had run out{where}. This test enters no estimate."
    for event, words in course_of(run):
        yield _KINDS[event.kind], f"{when(event.at)}: {words}"
    if result is None:
        return
    if result.intact_cycles is not None and result.cycles:
        since = f"after {exact(result.intact_cycles)} and " if result.intact_cycles else ""
        yield "Inspection", f"It failed {since}before {exact(result.cycles)} cycles, when it was found failed."
    if result.breaking_load and run.rig:
        load = f"{exact(result.breaking_load)} {run.rig.get_unit_display()}"
        yield "Breaking load", f"{load}, which gives {number(result.stress or 0, 6)} {tested.campaign.unit}."
    if words := fracture_in_words(result):
        yield "Fracture", f"{words[0].upper()}{words[1:]}."


def _corrections(event: Event) -> Iterator[tuple[tuple[str, int], Remark]]:
    for change in event.changes:
        old, new, labels = change["old"] or {}, change["new"], _LABELS.get(change["record"], {})
        lines = [f"{labels[n]}: {_shown(n, old[n])} → {_shown(n, new[n])}" for n in labels if n in old]
        if lines and change["record"] == "runevent":
            lines.insert(0, f"Of the entry “{RunEvent.objects.get(pk=change['id']).get_kind_display()}”")
        if lines:
            lines += [
                *([f"Reason: {event.reason}"] if event.reason else []),
                f"By {event.actor_name}, {when(event.at)}",
            ]
            yield (change["record"], change["id"]), ("Corrected", "\n".join(lines))


def _shown(name: str, value: Any) -> str:
    if name == "rig":
        return str(Rig.objects.get(pk=value))
    if name in ("started_at", "at"):
        return when(datetime.fromisoformat(value))
    if name == "dimensions":
        return in_words(value) or "as drawn"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return exact(value) if isinstance(value, int) else str(value)
