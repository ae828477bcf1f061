"""The chapters on the tests themselves: every result, and whatever did not go by the plan."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.utils import timezone

from analysis.messages import Capitalized, Day, Joined, Message, sentences
from analysis.wording import exact, number
from campaigns.base.formats import when
from campaigns.evaluators import EVALUATORS
from campaigns.evaluators.orders.names import RULES
from campaigns.evidence.reports import fractures
from campaigns.evidence.reports.course import (
    correction,
    course_marks,
    course_remarks,
    life_in_words,
    old_and_new,
    yes_or_no,
)
from campaigns.evidence.reports.logged import from_logs
from campaigns.evidence.reports.tested import Tested, ranges, without_empty_columns
from campaigns.history.actions import title_of
from campaigns.models import Campaign, Event, Order, Result, Run
from campaigns.models.fractures import as_offered
from campaigns.models.orders import EVALUATED_FIELDS
from campaigns.presentation import Section, Table
from campaigns.workflow.findings.entries import alike
from campaigns.workflow.kinds import is_pitting, is_static, quantity_of
from campaigns.workflow.loads import Setting
from campaigns.workflow.sections import in_words

_PLAN_EVENTS = (
    "order.amended",
    "campaign.amended",
    "campaign.rules_changed",
    "campaign.finished_early",
    "campaign.abandoned",
)
_WARNING, _NOTE = Message("report.warning", "Warning"), Message("report.note", "Note")
_OUTCOMES = {
    "failure": Message("report.outcome_failure", "failure"),
    "runout": Message("report.outcome_runout", "run-out"),
    "suspended": Message("report.outcome_suspended", "suspended"),
    "invalid": Message("report.outcome_invalid", "invalid"),
}
_NOT_AMENDED_BY_HAND = ("procedure_settings", "status", "ended_at", "ended_early")


def table(tested: Tested) -> list[Section]:
    campaign, runs = tested.campaign, tested.runs
    if not runs:
        return [Section("", [Message("report.not_started", "No test has been started.")])]
    unit, static = campaign.unit, is_static(campaign)
    settings = {run.pk: setting for run in runs if (setting := Setting.load(run.setting))}
    if all(settings[run.pk].is_level(run.stress, unit) for run in runs if run.pk in settings):
        settings = {}
    names = {Joined(", ", [setting.name, setting.unit_label]) for setting in settings.values()}
    several_rigs, notched = len({run.rig_id for run in runs}) > 1, any(run.notches > 1 for run in runs)
    rows = []
    for run in runs:
        result, setting = tested.current.get(run.pk), settings.get(run.pk)
        stress = result.stress if result else run.stress
        rows.append(
            [
                str(run.number),
                Joined("\n", [run.specimen_code, _gears(run), in_words(run.dimensions)]),
                str(run.notches) if notched else "",
                run.rig.name if run.rig and several_rigs else "",
                exact(result.stress_ratio) if result and result.stress_ratio is not None else "",
                number(100 * result.strain_amplitude, 6) if result and result.strain_amplitude else "",
                number(stress, 6) if stress else "",
                (setting.value_digits if len(names) == 1 else str(setting)) if setting else "",
                *(
                    _result_cells(run, result, static)
                    if result
                    else [
                        "",
                        "",
                        Message("report.paused", "Paused") if run.paused else Message("report.running", "Running"),
                        *[""] * (len(fractures.IN_RESULTS) + 2),
                    ]
                ),
            ]
        )
    columns = [
        *(
            Message("report.test", "Test"),
            Message("report.specimen", "Specimen"),
            Message("report.notches", "Notches"),
            Message("report.rig", "Rig"),
            "R",
            Message("report.strain", "Strain amplitude, %"),
            Joined(", ", [quantity_of(campaign), unit]),
        ),
        names.pop() if len(names) == 1 else Message("report.setting", "Setting"),
        *(
            Message("report.measured_in", "Measured, {unit}", unit=unit),
            Message("report.cycles", "Cycles"),
            Message("report.outcome", "Outcome"),
            *map(fractures.title_of, fractures.IN_RESULTS),
            Message("report.ended", "Ended"),
            Message("report.remark", "Remark"),
        ),
    ]
    tables = [
        without_empty_columns("", columns, rows),
        *fractures.fracture_table(tested),
        *fractures.conditions_table(tested),
    ]
    return [Section("", from_logs(tested), tables=tables)]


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
    warned = alike((test, text) for (kind, text), numbers in in_order if kind is _WARNING for test in numbers)
    rows = [[ranges(numbers), kind, text] for (kind, text), numbers in in_order if kind is not _WARNING]
    rows += [[ranges(numbers), _WARNING, text] for numbers, text in warned]
    amendments = [_amendment(event) for event in tested.campaign.events.filter(action__in=_PLAN_EVENTS).order_by("pk")]
    tables = [
        *(
            [
                Table(
                    "",
                    [
                        Message("report.test", "Test"),
                        Message("report.kind", "Kind"),
                        Message("report.remark", "Remark"),
                    ],
                    rows,
                )
            ]
            if rows
            else []
        ),
        *(
            [
                Table(
                    Message("report.plan_changes", "Changes to the plan"),
                    [
                        Message("report.when_who", "When and who"),
                        Message("report.change", "Change"),
                        Message("report.reason_column", "Reason"),
                    ],
                    amendments,
                )
            ]
            if amendments
            else []
        ),
    ]
    none = Message(
        "report.no_remarks",
        "No test was excluded, no result was corrected, and no deviation from the plan is recorded.",
    )
    return [Section("", [] if tables else [none], tables=tables)]


def attachments(campaign: Campaign) -> list[Section]:
    rows = [
        [
            file.name,
            str(file.run.number) if file.run else "",
            Joined(
                "\n",
                [
                    file.description,
                    file.withdrawal_reason
                    and Message("report.withdrawn", "Withdrawn: {reason}", reason=file.withdrawal_reason),
                ],
            ),
        ]
        for file in campaign.attachments.select_related("run").order_by("pk")
    ]
    listed = without_empty_columns(
        "",
        [
            Message("report.file", "File"),
            Message("report.test", "Test"),
            Message("report.description", "Description"),
        ],
        rows,
    )
    return (
        [
            Section(
                "",
                [Message("report.files_in_archive", "These files are in the campaign's evidence archive.")],
                tables=[listed],
            )
        ]
        if rows
        else []
    )


def _gears(run: Run) -> str:
    """The pinion and the wheel, unless they are simply named after their pair."""
    pair = run.specimen
    if pair is None or all(gear.startswith(pair.code) or not gear for gear in (pair.pinion, pair.wheel)):
        return ""
    return Message("report.gears", "pinion {pinion}\nwheel {wheel}", pinion=pair.pinion, wheel=pair.wheel)


def _result_cells(run: Run, result: Result, static: bool) -> list[str]:
    outcome = (
        Message("report.valid", "Valid") if static and result.outcome == "failure" else result.get_outcome_display()
    )
    marks = {
        **dict.fromkeys(course_marks(run), True),
        Message("report.mark_excluded", "excluded"): result.outcome == "invalid",
        Message("report.mark_deviation", "deviation"): run.deviation_reason,
        Message("report.mark_corrected", "corrected"): result.was_corrected,
        Message("report.mark_warning", "warning"): run.warnings or result.warnings,
        Message("report.mark_note", "note"): result.note
        or (result.reason and result.outcome != "invalid")
        or _flanks(run, result),
    }
    by_mode = result.outcome == "failure" and result.mode and is_pitting(run.campaign)
    return [
        exact(result.measured_stress) if result.measured_stress else "",
        life_in_words(result),
        Joined(
            ", ",
            [
                as_offered(result.mode) if by_mode else outcome,
                Message("report.notch", "notch {notch}", notch=result.broken_notch) if result.broken_notch else "",
            ],
        ),
        *("" if by_mode and name == "mode" else getattr(result, name) for name in fractures.IN_RESULTS),
        Day(timezone.localdate(result.ended_at)) if result.ended_at else "",
        Joined(", ", (mark for mark, applies in marks.items() if applies)),
    ]


def _remarks(tested: Tested, run: Run, correctors: dict[int, str]) -> Iterator[tuple[str, str]]:
    if run.deviation_reason:
        advised = (run.advice or {}).get("stress")
        instead = (
            Message(
                "report.not_advised",
                "Run at {level}, not the advised {advised} {unit}.",
                level=number(run.stress, 6),
                advised=number(advised, 6),
                unit=tested.campaign.unit,
            )
            if advised and run.stress
            else ""
        )
        yield Message("report.deviation", "Deviation"), sentences(instead, run.deviation_reason)
    yield from ((_WARNING, warning) for warning in run.warnings)
    result = tested.current.get(run.pk)
    if result is None:
        return
    if result.reason:
        yield (
            {
                "invalid": Message("report.excluded", "Excluded"),
                "suspended": Message("report.suspended", "Suspended"),
            }.get(result.outcome, _NOTE),
            result.reason,
        )
    yield from ((_NOTE, note) for note in (_flanks(run, result), result.note) if note)
    yield from ((_WARNING, warning) for warning in result.warnings)
    corrections = []
    while result.supersedes_id:
        new, result = result, tested.results[result.supersedes_id]
        if new.correction_reason and not new.only_describes:  # A test that was reopened has a remark of its own.
            name = correctors.get(new.pk, Message("report.unknown", "unknown"))
            corrections.append(correction(_differences(result, new), new.correction_reason, name, new.recorded_at))
    yield from reversed(corrections)


def _flanks(run: Run, result: Result) -> str:
    if is_pitting(run.campaign) and not result.spalling:  # Its shares have a table.
        return ""
    found = [
        result.pitting_percent
        and Message(
            "report.flanks_pitted",
            "{pitting_percent} % of the active flanks pitted",
            pitting_percent=exact(result.pitting_percent),
        ),
        result.tooth_pitting_percent
        and Message(
            "report.tooth_pitted",
            "{tooth_pitting_percent} % of the worst tooth pitted",
            tooth_pitting_percent=exact(result.tooth_pitting_percent),
        ),
        result.spalling and Message("report.spalling", "spalling at the root"),
    ]
    text = Joined("; ", (str(part) for part in found if part))
    return text and Message("report.flanks", "Flanks: {damage}.", damage=text)


def _differences(old: Result, new: Result) -> list[str]:
    def shown(result: Result, name: str) -> str:
        if name == "outcome":
            return _OUTCOMES[result.outcome]
        return when(result.ended_at) if name == "ended_at" else _shown(getattr(result, name))

    changed = [name for name in Result.entered_fields() if getattr(old, name) != getattr(new, name)]
    return [old_and_new(_label(Result, name), shown(old, name), shown(new, name)) for name in changed]


def _amendment(event: Event) -> list[str]:
    old, new = (event.changes[0]["old"], event.changes[0]["new"]) if event.changes else ({}, {})
    lines = []
    if event.action == "order.amended":
        before = old or vars(Order())
        names = [name for name in EVALUATED_FIELDS if name in new and new[name] != before[name]]
        lines = [old_and_new(_label(Order, name), _ordered(name, before), _ordered(name, new)) for name in names]
        new = {}
    for name in (name for name in new if name not in _NOT_AMENDED_BY_HAND):
        if name == "plan":
            keys = [key for key in sorted({*old[name], *new[name]}) if old[name].get(key) != new[name].get(key)]
            lines += [
                old_and_new(
                    Message("report.plan_setting", "Plan, {setting}", setting=key.replace("_", " ")),
                    _planned(key, old[name]),
                    _planned(key, new[name]),
                )
                for key in keys
            ]
        else:
            lines.append(old_and_new(_label(Campaign, name), _named(name, old[name]), _named(name, new[name])))
    who = Joined("\n", [when(event.at), event.actor_name])
    return [who, Joined("\n", lines) or title_of(event.action), event.reason]


def _ordered(name: str, values: dict[str, Any]) -> str:
    return RULES[values[name]].title if name == "rule" and values[name] in RULES else _shown(values[name])


def _planned(name: str, plan: dict[str, Any]) -> str:
    return EVALUATORS.get(plan.get(name, ""), "") if name == "method" else _shown(plan.get(name))


def _named(field: str, value: Any) -> str:
    """The history names other records by their ids."""
    related = Campaign._meta.get_field(field).related_model if hasattr(Campaign, field) else None
    if not (isinstance(related, type) and value):
        return _shown(value)
    ids = value if isinstance(value, list) else [value]
    return ", ".join(map(str, related._default_manager.filter(pk__in=ids).order_by("pk")))


def _label(model: type[Result | Campaign | Order], name: str) -> str:
    return Capitalized(str(getattr(model._meta.get_field(name), "verbose_name", name)))


def _shown(value: Any) -> str:
    if value is None or value == "":
        return Message("report.none", "none")
    if isinstance(value, bool):
        return yes_or_no(value)
    if isinstance(value, list):
        return Joined("; ", map(_shown, value))
    return exact(value) if isinstance(value, int | float) else f"“{value}”"
