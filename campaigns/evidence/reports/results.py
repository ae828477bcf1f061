"""The chapters on the tests themselves: every result, and whatever did not go by the plan."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.utils import timezone

from analysis.wording import exact, number
from campaigns.base.formats import when
from campaigns.evidence.reports.course import course_marks, course_remarks, life_in_words
from campaigns.evidence.reports.logged import from_logs
from campaigns.evidence.reports.tested import Tested, ranges, without_empty_columns
from campaigns.history.actions import title_of
from campaigns.models import Campaign, Event, Order, Result, Run
from campaigns.models.orders import EVALUATED_FIELDS
from campaigns.presentation import Section, Table
from campaigns.workflow.findings.entries import alike
from campaigns.workflow.kinds import is_static, quantity_of
from campaigns.workflow.loads import Setting
from campaigns.workflow.sections import in_words

_CORRECTABLE = (
    *("outcome", "stress", "measured_stress", "cycles", "broken_notch", "pitting_percent", "tooth_pitting_percent"),
    *("spalling", "reason", "note", "ended_at", "intact_cycles", "breaking_load", "place", "origin", "mode"),
)
_PLAN_EVENTS = (
    "order.amended",
    "campaign.amended",
    "campaign.rules_changed",
    "campaign.finished_early",
    "campaign.abandoned",
)
_NOT_AMENDED_BY_HAND = ("procedure_settings", "status", "ended_at", "ended_early")


def table(tested: Tested) -> list[Section]:
    campaign, runs = tested.campaign, tested.runs
    if not runs:
        return [Section("", ["No test has been started."])]
    unit, static = campaign.unit, is_static(campaign)
    settings = {run.pk: setting for run in runs if (setting := Setting.load(run.setting))}
    names = {f"{setting.name}, {setting.unit_label}" for setting in settings.values()}
    several_rigs, notched = len({run.rig_id for run in runs}) > 1, any(run.notches > 1 for run in runs)
    rows = []
    for run in runs:
        result, setting = tested.current.get(run.pk), settings.get(run.pk)
        stress = result.stress if result else run.stress
        rows.append(
            [
                str(run.number),
                "\n".join(filter(None, [run.specimen_code + _gears(run), in_words(run.dimensions)])),
                str(run.notches) if notched else "",
                run.rig.name if run.rig and several_rigs else "",
                exact(result.stress_ratio) if result and result.stress_ratio is not None else "",
                number(100 * result.strain_amplitude, 6) if result and result.strain_amplitude else "",
                number(stress, 6) if stress else "",
                (setting.value_digits if len(names) == 1 else str(setting)) if setting else "",
                *(
                    _result_cells(run, result, static)
                    if result
                    else ["", "", "Paused" if run.paused else "Running", "", ""]
                ),
            ]
        )
    columns = [
        *("Test", "Specimen", "Notches", "Rig", "R", "Strain amplitude, %", f"{quantity_of(campaign)}, {unit}"),
        names.pop() if len(names) == 1 else "Setting",
        *(f"Measured, {unit}", "Cycles", "Outcome", "Ended", "Remark"),
    ]
    return [Section("", from_logs(tested), tables=[without_empty_columns("", columns, rows)])]


def remarks(tested: Tested) -> list[Section]:
    """One row for each remark, naming all the tests to which it applies."""
    correctors = {
        change["id"]: event.actor_name
        for event in tested.campaign.events.filter(action__in=("result.corrected", "run.corrected"))
        for change in event.changes
        if change["record"] == "result"
    }
    tests = defaultdict(list)
    for run in tested.runs:
        for remark in _remarks(tested, run, correctors):
            tests[remark].append(run.number)
    for test, own in course_remarks(tested).items():
        for remark in own:
            tests[remark].append(test)
    in_order = sorted(tests.items(), key=lambda item: min(item[1]))
    warned = alike((test, text) for (kind, text), numbers in in_order if kind == "Warning" for test in numbers)
    rows = [[ranges(numbers), kind, text] for (kind, text), numbers in in_order if kind != "Warning"]
    rows += [[ranges(numbers), "Warning", text] for numbers, text in warned]
    amendments = [_amendment(event) for event in tested.campaign.events.filter(action__in=_PLAN_EVENTS).order_by("pk")]
    tables = [
        *([Table("", ["Test", "Kind", "Remark"], rows)] if rows else []),
        *([Table("Changes to the plan", ["When and who", "Change", "Reason"], amendments)] if amendments else []),
    ]
    none = "No test was excluded, no result was corrected, and no deviation from the plan is recorded."
    return [Section("", [] if tables else [none], tables=tables)]


def attachments(campaign: Campaign) -> list[Section]:
    rows = [
        [
            file.name,
            str(file.run.number) if file.run else "",
            "\n".join(
                filter(None, [file.description, file.withdrawal_reason and f"Withdrawn: {file.withdrawal_reason}"])
            ),
            file.sha256,
        ]
        for file in campaign.attachments.select_related("run").order_by("pk")
    ]
    listed = without_empty_columns("", ["File", "Test", "Description", "SHA-256"], rows)
    return [Section("", ["These files are in the campaign's evidence archive."], tables=[listed])] if rows else []


def _gears(run: Run) -> str:
    """The pinion and the wheel, unless they are simply named after their pair."""
    pair = run.specimen
    if pair is None or all(gear.startswith(pair.code) or not gear for gear in (pair.pinion, pair.wheel)):
        return ""
    return f"\npinion {pair.pinion}\nwheel {pair.wheel}"


def _result_cells(run: Run, result: Result, static: bool) -> list[str]:
    outcome = "Valid" if static and result.outcome == "failure" else result.get_outcome_display()
    marks = {
        **dict.fromkeys(course_marks(run), True),
        "excluded": result.outcome == "invalid",
        "deviation": run.deviation_reason,
        "corrected": result.supersedes_id,
        "warning": run.warnings or result.warnings,
        "note": result.note or (result.reason and result.outcome != "invalid") or _flanks(result),
    }
    return [
        exact(result.measured_stress) if result.measured_stress else "",
        life_in_words(result),
        outcome + (f", notch {result.broken_notch}" if result.broken_notch else ""),
        timezone.localdate(result.ended_at).isoformat() if result.ended_at else "",
        ", ".join(mark for mark, applies in marks.items() if applies),
    ]


def _remarks(tested: Tested, run: Run, correctors: dict[int, str]) -> Iterator[tuple[str, str]]:
    if run.deviation_reason:
        advised = (run.advice or {}).get("stress")
        instead = (
            f"Run at {number(run.stress, 6)}, not the advised {number(advised, 6)}" if advised and run.stress else ""
        )
        yield "Deviation", (instead and f"{instead} {tested.campaign.unit}. ") + run.deviation_reason
    yield from (("Warning", warning) for warning in run.warnings)
    result = tested.current.get(run.pk)
    if result is None:
        return
    if result.reason:
        yield {"invalid": "Excluded", "suspended": "Suspended"}.get(result.outcome, "Note"), result.reason
    yield from (("Note", note) for note in (_flanks(result), result.note) if note)
    yield from (("Warning", warning) for warning in result.warnings)
    corrections = []
    while result.supersedes_id:
        new, result = result, tested.results[result.supersedes_id]
        by = f"{correctors.get(new.pk, 'unknown')}, {when(new.recorded_at)}"
        corrections.append(("Corrected", f"{_differences(result, new)}\nReason: {new.correction_reason}\nBy {by}"))
    yield from reversed(corrections)


def _flanks(result: Result) -> str:
    found = [
        result.pitting_percent and f"{exact(result.pitting_percent)} % of the active flanks pitted",
        result.tooth_pitting_percent and f"{exact(result.tooth_pitting_percent)} % of the worst tooth pitted",
        result.spalling and "spalling at the root",
    ]
    text = "; ".join(str(part) for part in found if part)
    return text and f"Flanks: {text}."


def _differences(old: Result, new: Result) -> str:
    def shown(result: Result, name: str) -> str:
        if name == "outcome":
            return result.get_outcome_display().lower()
        return when(result.ended_at) if name == "ended_at" else _shown(getattr(result, name))

    changed = [name for name in _CORRECTABLE if getattr(old, name) != getattr(new, name)]
    return "\n".join(f"{_label(Result, name)}: {shown(old, name)} → {shown(new, name)}" for name in changed)


def _amendment(event: Event) -> list[str]:
    old, new = event.changes[0]["old"], event.changes[0]["new"]
    lines = []
    if event.action == "order.amended":
        before = old or vars(Order())
        names = [name for name in EVALUATED_FIELDS if name in new and new[name] != before[name]]
        lines, new = [f"{_label(Order, name)}: {_shown(before[name])} → {_shown(new[name])}" for name in names], {}
    for name in (name for name in new if name not in _NOT_AMENDED_BY_HAND):
        if name == "plan":
            keys = [key for key in sorted({*old[name], *new[name]}) if old[name].get(key) != new[name].get(key)]
            lines += [
                f"Plan, {key.replace('_', ' ')}: {_shown(old[name].get(key))} → {_shown(new[name].get(key))}"
                for key in keys
            ]
        else:
            lines.append(f"{_label(Campaign, name)}: {_named(name, old[name])} → {_named(name, new[name])}")
    return [f"{when(event.at)}\n{event.actor_name}", "\n".join(lines) or title_of(event.action), event.reason]


def _named(field: str, value: Any) -> str:
    """The history names other records by their ids."""
    related = Campaign._meta.get_field(field).related_model if hasattr(Campaign, field) else None
    if not (isinstance(related, type) and value):
        return _shown(value)
    ids = value if isinstance(value, list) else [value]
    return ", ".join(map(str, related._default_manager.filter(pk__in=ids).order_by("pk")))


def _label(model: type[Result | Campaign | Order], name: str) -> str:
    label = str(getattr(model._meta.get_field(name), "verbose_name", name))
    return label[0].upper() + label[1:]


def _shown(value: Any) -> str:
    if value is None or value == "":
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(map(_shown, value))
    return exact(value) if isinstance(value, int | float) else f"“{value}”"
