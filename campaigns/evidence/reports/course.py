"""What happened to each test besides its start and its result, as remarks of the report."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from analysis.messages import Joined, Message, sentences
from analysis.wording import exact, number
from campaigns.base.formats import when
from campaigns.evidence.reports.tested import Tested
from campaigns.models import Event, Result, Rig, Run, RunEvent
from campaigns.models.observing import raises_specimens
from campaigns.workflow.kinds import is_pitting
from campaigns.workflow.queries.course import course_of
from campaigns.workflow.sections import in_words

Remark = tuple[str, str]
"""Its kind, and its text."""

_CORRECTIONS = ("run.corrected", "run.count_corrected", "run.measured", "run.reopened")
_CORRECTED = Message("report.corrected", "Corrected")
_PAUSE, _INSPECTION = Message("report.pause", "Pause"), Message("report.inspection", "Inspection")
_KINDS = {"pause": _PAUSE, "resume": _PAUSE, "inspection": _INSPECTION}
_LABELS = {
    "run": {
        "specimen_code": Message("report.specimen", "Specimen"),
        "rig": Message("report.rig", "Rig"),
        "started_at": Message("report.start", "Start"),
        "dimensions": Message("report.measured", "Measured"),
    },
    "runevent": {
        "cycles": Message("report.count", "Count"),
        "at": Message("report.time", "Time"),
        "counter_restarted": Message("report.counter_restarted", "Counter restarted"),
        "crack": Message("report.crack_seen", "Crack seen"),
        "tooth_pitting_percent": Message("report.flanks.tooth", "Worst tooth, %"),
        "pitting_percent": Message("report.flanks.pair", "All flanks, %"),
    },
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
        found[test].append(
            (
                Message("report.no_test", "No test"),
                Message(
                    "report.taken_back", "A start that was taken back has this number. Reason: {reason}", reason=reason
                ),
            )
        )
    return dict(found)


def course_marks(run: Run) -> list[str]:
    """For the table of results."""
    kinds = {event.kind for event in run.events.all()}
    marks = {
        Message("report.mark_retested", "tested again"): run.retested,
        Message("report.mark_paused", "paused"): "pause" in kinds,
        Message("report.mark_inspected", "inspected"): "inspection" in kinds and not is_pitting(run.campaign),
    }
    return [mark for mark, applies in marks.items() if applies]


def life_in_words(result: Result) -> str:
    if result.cycles is None:
        return ""
    if result.intact_cycles is None:
        return exact(result.cycles)
    return Message(
        "report.life_between", "{first} to\n{last}", first=exact(result.intact_cycles), last=exact(result.cycles)
    )


def old_and_new(label: str, old: str, new: str) -> str:
    return Joined(": ", [label, Joined(" → ", [old, new])])


def correction(changes: list[str], reason: str, name: str, at: datetime) -> Remark:
    why = reason and Message("report.reason", "Reason: {reason}", reason=reason)
    return _CORRECTED, Joined(
        "\n", [*changes, why, Message("report.corrected_by", "By {name}, {at}", name=name, at=when(at))]
    )


def yes_or_no(value: bool) -> str:
    return Message("report.yes", "yes") if value else Message("report.no", "no")


def _of_run(tested: Tested, run: Run, result: Result | None) -> Iterator[Remark]:
    if run.retested and not raises_specimens(tested.campaign.kind):
        same = (each for each in tested.runs if each.specimen_code == run.specimen_code and each.number < run.number)
        earlier = next(same, None)
        yield Message("report.retested", "Tested again"), _ran_out(run.specimen_code, earlier)
    pitting = is_pitting(tested.campaign)  # Its inspections and modes are in tables.
    for event, words in course_of(run):
        if event.tooth_pitting_percent is None or event.reason:
            yield _KINDS[event.kind], Joined(": ", [when(event.at), words])
    if result is None:
        return
    if result.intact_cycles is not None and result.cycles and not pitting:
        first, last = exact(result.intact_cycles), exact(result.cycles)
        if result.intact_cycles:
            yield (
                _INSPECTION,
                Message(
                    "report.failed_between",
                    "It failed after {first} and before {last} cycles, when it was found failed.",
                    first=first,
                    last=last,
                ),
            )
        else:
            yield (
                _INSPECTION,
                Message("report.failed_before", "It failed before {last} cycles, when it was found failed.", last=last),
            )
    if result.breaking_load and run.rig:
        load = Joined(" ", [exact(result.breaking_load), run.rig.get_unit_display()])
        yield (
            Message("report.breaking_load", "Breaking load"),
            Message(
                "report.load_gives",
                "{load}, which gives {level} {unit}.",
                load=load,
                level=number(result.stress or 0, 6),
                unit=tested.campaign.unit,
            ),
        )


def _ran_out(code: str, first: Run | None) -> str:
    if code and first:
        text = Message("report.ran_out_in", "{code} had run out in test {number}.", code=code, number=first.number)
    elif code:
        text = Message("report.ran_out_before", "{code} had run out before.", code=code)
    elif first:
        text = Message("report.unnamed_ran_out_in", "It had run out in test {number}.", number=first.number)
    else:
        text = Message("report.unnamed_ran_out_before", "It had run out before.")
    return sentences(text, Message("report.no_estimate", "This test enters no estimate."))


def _corrections(event: Event) -> Iterator[tuple[tuple[str, int], Remark]]:
    for change in event.changes:
        old, new, labels = change["old"] or {}, change["new"], _LABELS.get(change["record"], {})
        lines = [old_and_new(labels[n], _shown(n, old[n]), _shown(n, new[n])) for n in labels if n in old]
        if change["record"] == "run" and new.get("is_open"):
            lines.append(Message("report.reopened", "It had been logged as stopped early, and was reopened."))
        if lines and change["record"] == "runevent":
            lines.insert(
                0,
                Message(
                    "report.of_entry",
                    "Of the entry “{kind}”",
                    kind=RunEvent.objects.get(pk=change["id"]).get_kind_display(),
                ),
            )
        if lines:
            yield (change["record"], change["id"]), correction(lines, event.reason, event.actor_name, event.at)


def _shown(name: str, value: Any) -> str:
    if name == "rig":
        return str(Rig.objects.get(pk=value))
    if name in ("started_at", "at"):
        return when(datetime.fromisoformat(value))
    if name == "dimensions":
        return in_words(value) or Message("report.as_drawn", "as drawn")
    if isinstance(value, bool):
        return yes_or_no(value)
    return exact(value) if isinstance(value, int | float) else str(value)
