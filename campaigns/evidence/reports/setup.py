"""The chapters on what was tested, on what, and how."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from analysis.wording import exact, number
from campaigns.base.formats import when
from campaigns.evidence.reports.tested import Tested, ranges, without_empty_columns
from campaigns.models import Calibration, Campaign, LoadCheck, Rig
from campaigns.presentation import Fact, Section, Table
from campaigns.workflow.findings.stretches import stretches_of, timed
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.calibrations import calibrations_of, first_uncovered_day, in_force_during
from campaigns.workflow.queries.plans import condition_facts, plan_facts
from campaigns.workflow.queries.specimens import design_facts, material_facts

_TOLD_ELSEWHERE = ("Customer", "Material", "Specimens", "Rigs")


def items(tested: Tested) -> list[Section]:
    campaign, sections = tested.campaign, []
    specimens = [run.specimen for run in tested.runs if run.specimen]
    if campaign.material:
        batches = ", ".join(sorted({specimen.batch for specimen in specimens} - {""})) or campaign.batch
        facts = [*material_facts(campaign.material), *([Fact("Batch of specimens", batches)] if batches else [])]
        sections.append(Section("Material", facts=facts))
    sections += [Section(f"Specimen design: {design}", facts=design_facts(design)) for design in campaign.designs]
    if not (campaign.material and campaign.design):
        missing = [
            name for name, known in (("material", campaign.material), ("specimen design", campaign.design)) if not known
        ]
        sections.insert(0, Section("", [f"No {' or '.join(missing)} is recorded for these tests."]))
    return sections


def equipment(tested: Tested) -> list[Section]:
    tests: dict[Rig, dict[Calibration | None, list[int]]] = defaultdict(lambda: defaultdict(list))
    stretches = stretches_of(timed(tested.campaign.runs.all()))
    known = calibrations_of({stretch.rig for stretch in stretches})
    for stretch in stretches:
        own = known.get(stretch.rig.pk, [])
        gap = [None] if first_uncovered_day(own, *stretch.days) else []
        for calibration in (*in_force_during(own, *stretch.days), *gap):
            tests[stretch.rig][calibration].append(stretch.run.number)
    sections = [_rig(tested, rig, by_calibration) for rig, by_calibration in tests.items()]
    if imported := [run.number for run in tested.runs if run.rig is None]:
        text = f"No rig or calibration is recorded for the results that were imported from a file ({_tests(imported)})."
        sections.append(Section("", [text]))
    return sections or [Section("", ["No test has been started."])]


def method(campaign: Campaign) -> list[Section]:
    facts = [fact for fact in condition_facts(campaign) if fact.label not in _TOLD_ELSEWHERE]
    stated = {fact.label for fact in facts}
    facts += [Fact(label, "Not recorded") for label in ("Failure criterion", "Conditions") if label not in stated]
    plan = plan_facts(campaign)
    return [Section("", facts=facts), *([Section("Plan", facts=plan)] if plan else [])]


def _rig(tested: Tested, rig: Rig, tests: dict[Calibration | None, list[int]]) -> Section:
    unit = rig.get_unit_display()
    facts = [
        Fact("Kind", rig.get_kind_display()),
        Fact("Used for", _tests([n for numbers in tests.values() for n in numbers]).capitalize()),
        Fact("Capacity", f"{exact(rig.capacity)} {unit}, set in steps of {exact(rig.resolution)} {unit}"),
        *([] if is_static(tested.campaign) else [Fact("Frequency", f"{exact(rig.frequency_hz)} Hz")]),
    ]
    for calibration, numbers in tests.items():
        text = "None in force"
        if calibration:
            certificate = calibration.certificate and f"certificate {calibration.certificate}"
            parts = (f"Of {calibration.calibrated_on}, valid until {calibration.due_on}", certificate, calibration.note)
            text = "; ".join(filter(None, parts))
        facts.append(Fact(f"Calibration for {_tests(numbers)}" if len(tests) > 1 else "Calibration", text))
    if preparation := tested.campaign.preparations.filter(rig=rig).first():
        facts.append(Fact("Preparation checklist", f"Confirmed on {when(preparation.confirmed_at)}"))
    checks = _load_checks(rig, tested.period)
    return Section(rig.name, facts=facts, tables=[_load_check_table(checks, unit)] if checks else [])


def _load_checks(rig: Rig, period: Sequence[datetime]) -> list[LoadCheck]:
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
            *(number(check.error_percent, 2), "Passed" if check.passed else "Failed", check.note),
        ]
        for check in checks
    ]
    columns = ["Checked", f"Set, {unit}", f"Measured, {unit}", "Error, %", "Verdict", "Note"]
    return without_empty_columns("Load checks", columns, rows)


def _tests(numbers: Sequence[int]) -> str:
    return f"test{'s' if len(set(numbers)) > 1 else ''} {ranges(set(numbers))}"
