"""The chapters on what was tested, on what, and how."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from analysis.messages import Capitalized, Day, Joined, Message, has_code
from analysis.wording import exact, number
from campaigns.base.formats import when
from campaigns.evidence.reports.overview import OF_THE_PLAN
from campaigns.evidence.reports.tested import Tested, ranges, without_empty_columns
from campaigns.models import Calibration, Campaign, LoadCheck, Rig
from campaigns.presentation import Fact, Section, Table
from campaigns.workflow.findings.stretches import stretches_in
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.calibrations import (
    calibration_in_force,
    calibrations_of,
    first_uncovered_day,
    in_force_during,
)
from campaigns.workflow.queries.phrases import listed_tests
from campaigns.workflow.queries.plans import condition_facts, plan_facts
from campaigns.workflow.queries.specimens import design_facts, material_facts

_STATED = Message(
    "report.imported_rig", "The results were imported from a file. The rigs and the days are as the lab states them."
)
_UNDATED = Message(
    "report.imported_rig_undated",
    "The results were imported from a file. The rigs are as the lab states them. The days of the tests are not "
    "recorded, so the calibration is that of the day of the import, and may not be the one that the tests had.",
)


def items(tested: Tested) -> list[Section]:
    campaign, sections = tested.campaign, []
    specimens = [run.specimen for run in tested.runs if run.specimen]
    if campaign.material:
        batches = ", ".join(sorted({specimen.batch for specimen in specimens} - {""})) or campaign.batch
        facts = [
            *material_facts(campaign.material, strengths=campaign.in_stress),
            *([Fact(Message("report.batch", "Batch of specimens"), batches)] if batches else []),
        ]
        sections.append(Section(Message("section.tested_material", "Material"), facts=facts))
    sections += [
        Section(
            Message("section.specimen_design", "Specimen design: {design}", design=design),
            facts=[fact for fact in design_facts(design) if not has_code(fact.label, "design.fact.load")],
        )
        for design in campaign.designs
    ]
    if not (campaign.material and campaign.design):
        if campaign.material:
            text = Message("report.no_design", "No specimen design is recorded for these tests.")
        elif campaign.design:
            text = Message("report.no_material", "No material is recorded for these tests.")
        else:
            text = Message(
                "report.no_material_or_design", "No material or specimen design is recorded for these tests."
            )
        sections.insert(0, Section("", [text]))
    return sections


def equipment(tested: Tested) -> list[Section]:
    tests: dict[Rig, dict[Calibration | None, list[int]]] = defaultdict(lambda: defaultdict(list))
    stretches = stretches_in(tested.campaign)
    known = calibrations_of({stretch.rig for stretch in stretches})
    for stretch in stretches:
        own = known.get(stretch.rig.pk, [])
        gap = [None] if first_uncovered_day(own, *stretch.days) else []
        for calibration in (*in_force_during(own, *stretch.days), *gap):
            tests[stretch.rig][calibration].append(stretch.run.number)
    campaign, imported = tested.campaign, [run.number for run in tested.runs if run.rig is None]
    given = list(campaign.rigs.order_by("name")) if campaign.kind == IMPORTED and imported else []
    for rig in () if campaign.tested_from else given:
        tests[rig][calibration_in_force(rig, campaign.created_at)] = imported
    sections = [_rig(tested, rig, by_calibration) for rig, by_calibration in tests.items()]
    if given:
        sections.append(Section("", [_STATED if campaign.tested_from else _UNDATED]))
    elif imported:
        text = Message(
            "report.imported_no_rig",
            "No rig or calibration is recorded for the results that were imported from a file ({tests}).",
            tests=_tests(imported),
        )
        sections.append(Section("", [text]))
    return sections or [Section("", [Message("report.not_started", "No test has been started.")])]


def plan(campaign: Campaign) -> list[Section]:
    """The conditions are on the first page."""
    facts = [fact for fact in condition_facts(campaign) if has_code(fact.label, *OF_THE_PLAN)]
    facts += [fact for fact in plan_facts(campaign, limits=False) if not has_code(fact.label, "pitting.fact.torque")]
    return [Section("", facts=facts)]


def _rig(tested: Tested, rig: Rig, tests: dict[Calibration | None, list[int]]) -> Section:
    unit = rig.get_unit_display()
    facts = [
        Fact(Message("report.kind", "Kind"), rig.get_kind_display()),
        Fact(
            Message("report.used_for", "Used for"),
            Capitalized(_tests([n for numbers in tests.values() for n in numbers])),
        ),
    ]
    for calibration, numbers in tests.items():
        text: str = Message("report.none_in_force", "None in force")
        if calibration:
            certificate = calibration.certificate and Message(
                "report.certificate", "certificate {certificate}", certificate=calibration.certificate
            )
            parts = (
                Message(
                    "report.calibration_dates",
                    "Of {calibrated_on}, valid until {due_on}",
                    calibrated_on=Day(calibration.calibrated_on),
                    due_on=Day(calibration.due_on),
                ),
                certificate,
                calibration.note,
            )
            text = Joined("; ", parts)
        facts.append(
            Fact(
                Message("report.calibration_for", "Calibration for {tests}", tests=_tests(numbers))
                if len(tests) > 1
                else Message("report.calibration", "Calibration"),
                text,
            )
        )
    if preparation := tested.campaign.preparations.filter(rig=rig).first():
        facts.append(
            Fact(
                Message("report.checklist", "Preparation checklist"),
                Message("report.confirmed", "Confirmed on {confirmed_at}", confirmed_at=when(preparation.confirmed_at)),
            )
        )
    checks = printed_checks(rig, tested.period)
    return Section(
        Message("section.used_rig", "{name}", name=rig.name),
        facts=facts,
        tables=[_load_check_table(checks, unit)] if checks else [],
    )


def printed_checks(rig: Rig, period: Sequence[datetime]) -> list[LoadCheck]:
    """The last one before the tests and those during them; and the first one after, if it casts doubt on them."""
    if not period:
        return []
    checks = rig.load_checks.order_by("checked_at", "pk")
    before, after = checks.filter(checked_at__lt=period[0]).last(), checks.filter(checked_at__gt=period[1]).first()
    found = [before, *checks.filter(checked_at__range=period), after if after and not after.passed else None]
    return [check for check in found if check]


def _load_check_table(checks: Sequence[LoadCheck], unit: str) -> Table:
    rows = [
        [
            *(when(check.checked_at), exact(check.set_load), exact(check.measured_load)),
            *(
                number(check.error_percent, 2),
                Message("report.passed", "Passed") if check.passed else Message("report.failed", "Failed"),
                check.note,
            ),
        ]
        for check in checks
    ]
    columns = [
        Message("report.checked", "Checked"),
        Message("report.set_in", "Set, {unit}", unit=unit),
        Message("report.measured_in", "Measured, {unit}", unit=unit),
        Message("report.error", "Error, %"),
        Message("report.verdict", "Verdict"),
        Message("report.note", "Note"),
    ]
    return without_empty_columns(Message("report.load_checks", "Load checks"), columns, rows)


def _tests(numbers: Sequence[int]) -> str:
    return listed_tests(ranges(set(numbers)), len(set(numbers)))
