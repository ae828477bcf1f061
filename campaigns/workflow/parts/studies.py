"""Starting the calculations on a finite-element table. They run in the background, and are kept with their input."""

from collections.abc import Mapping
from typing import Any

from django.core.files import File
from django.db.models import QuerySet

from analysis import InputError, NotEstimable, Observation
from analysis.messages import Message, Plural
from analysis.observations import for_life_fits
from analysis.parts import WeibullStrength
from analysis.parts.reference import USUAL_RUNOUT_CYCLES
from analysis.plain import plain
from analysis.stored_messages import with_messages
from analysis.wording import exact, number
from campaigns.base.storage import path_of
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link import (
    PART_TABLE,
    CurveTests,
    LifeSettings,
    read_tests,
    supply_fitted_curve,
)
from campaigns.calculators.parts.weakest_link.fitted import LINE, STRAIN_CURVE, line_values, strain_values
from campaigns.calculators.parts.weakest_link.settings import reference_size
from campaigns.models import Attachment, Role, Study, User
from campaigns.tables.problems import MEGABYTE, RESULTS_FILE
from campaigns.workflow.parts.evidence import STRAIN_CURVES, Evidence
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.studies import as_typed, start_study
from campaigns.workflow.studies import weakest_link, weibull_strength

STUDIES = {"weakest_link": weakest_link, "weibull_strength": weibull_strength}
READING = ("decimal", "sheet", "mesh_field", "mesh_quantity", "mesh_units", "cut_planes")
TRIED_AT_ONCE = MEGABYTE
"""A table up to this size is tried before its study starts, so that a fault shows beside its field."""


def part_studies() -> QuerySet[Study]:
    return Study.objects.filter(kind__in=STUDIES).defer("summary", "numbers", "inputs").order_by("-pk")


def part_tables() -> QuerySet[Attachment]:
    """The tables of earlier studies, which need not be uploaded again."""
    return Attachment.objects.filter(pk__in=part_studies().values("attachment")).order_by("-pk")


def start_life_study(*, actor: User, given: Mapping[str, Any]) -> Study:
    require_role(actor, Role.MANAGER)
    inputs, more = Inputs.of(given), dict[str, Any]()
    _supply_sensitivity(inputs)
    tests, file = _tests(inputs), inputs.values.pop("curve_tests", None)
    if "curve_campaign" in inputs.values:
        if file:
            raise InputError(
                Message("part_study.curve_twice", "Give a file of tests or a campaign for the curve, not both."),
                field="curve_tests",
            )
        evidence = Evidence.of(inputs.values.pop("curve_campaign"), "curve_campaign")
        more["curve_tests"] = plain(_supply_curve(inputs, evidence))
    elif file:
        specimens = read_tests(file.read(RESULTS_FILE.size + 1), "curve_tests")
        more["curve_tests"] = plain(supply_fitted_curve(inputs, specimens, file.name))
    LifeSettings(**_without(inputs.values, "title", "file", "attachment", *READING))
    return _start(actor, "weakest_link", given, inputs, {**more, "tests": plain(tests)})


def start_strength_study(*, actor: User, given: Mapping[str, Any]) -> Study:
    require_role(actor, Role.MANAGER)
    inputs = Inputs.of(given)
    _supply_sensitivity(inputs)
    _, size = reference_size(inputs.values.get("reference_area"), inputs.values.get("reference_volume"))
    if "campaign" in inputs.values:
        evidence = Evidence.of(inputs.values.pop("campaign"), "campaign")
        evidence.require_smooth()
        limit = evidence.block("posterior", evidence.no_limit)
        median, sd = (limit[name] * evidence.to_reference(inputs) for name in ("strength_50", "sd"))
        fitted = WeibullStrength.from_normal(median=median, sd=sd, reference_size=size)
        what = Message(
            "part_study.strength",
            "a median strength of {median} MPa in amplitude with a deviation of {sd} MPa, matched at 50 % and 15.9 %",
            median=number(median),
            sd=number(sd, 2),
        )
        evidence.supply(inputs, {"scale": fitted.scale, "shape": fitted.shape, "threshold": 0}, what)
        inputs.caveats.append(
            Message(
                "part_study.rough_shape",
                "The shape m comes from the campaign's scatter, which a few specimens give only roughly.",
            )
        )
    inputs.require("scale", "shape")
    return _start(actor, "weibull_strength", given, inputs, {})


def _supply_sensitivity(inputs: Inputs) -> None:
    if "sensitivity_campaign" not in inputs.values:
        return
    evidence = Evidence.of(inputs.values.pop("sensitivity_campaign"), "sensitivity_campaign")
    numbers = evidence.evaluation.numbers or {}
    if not isinstance(measured := numbers.get("sensitivity") or {}, float):
        lacking = Message(
            "part_study.no_sensitivity", "{campaign} has no mean-stress sensitivity.", campaign=evidence.campaign
        )
        raise evidence.refusal(lacking, measured.get("not_estimable", ""))
    if not 0 <= measured < 1:
        raise evidence.refusal(
            Message(
                "part_study.odd_sensitivity",
                "{campaign} gives M = {sensitivity}, which is not between 0 and 1.",
                campaign=evidence.campaign,
                sensitivity=number(measured, 2),
            )
        )
    what = Message(
        "part_study.sensitivity",
        "a mean-stress sensitivity of {sensitivity} at {cycles} cycles",
        sensitivity=number(measured, 3),
        cycles=exact(numbers["cycles"]),
    )
    evidence.supply(inputs, {"sensitivity": measured}, what)
    if "upper" in (interval := numbers.get("sensitivity_interval") or {}):
        low, high = (number(interval[end], 2) for end in ("lower", "upper"))
        inputs.caveats.append(
            Message(
                "part_study.sensitivity_range",
                "The tests allow M from {low} to {high}. Try the less favourable end too.",
                low=low,
                high=high,
            )
        )


def _supply_curve(inputs: Inputs, evidence: Evidence) -> CurveTests:
    """The campaign's 63.2 % curve as the reference curve; answers with the tests that it was fitted to."""
    if "steel" in inputs.values:
        raise InputError(
            Message("part_study.steel_and_campaign", "Choose a steel or a campaign, not both."), field="steel"
        )
    evidence.require_smooth()
    limit = evidence.campaign.runout_cycles or USUAL_RUNOUT_CYCLES
    inputs.values.setdefault("runout_cycles", limit)
    if evidence.method in STRAIN_CURVES:
        evidence.block(
            "strain_life",
            Message("part_study.no_strain_curve", "{campaign} has no strain-life curve.", campaign=evidence.campaign),
        )
        evidence.note_unstated_convention(inputs)
        values, tests = strain_values(evidence.amplitude_tests(), evidence.evaluation.options["modulus"])
        evidence.supply(inputs, values, STRAIN_CURVE)
        return tests
    factor = evidence.to_reference(inputs)
    series = _series(evidence, factor) if evidence.method == "combined" else None
    try:
        values, tests = line_values(evidence.tests_times(factor), limit, series)
    except (InputError, NotEstimable) as error:
        lacking = Message("part_study.no_reference", "{campaign} gives no reference curve.", campaign=evidence.campaign)
        raise evidence.refusal(lacking, str(error)) from None
    evidence.supply(inputs, values, LINE)
    return tests


def _series(evidence: Evidence, factor: float) -> list[Observation]:
    """Without the staircase, whose scatter is that of the fatigue limit and would pass for scatter of life."""
    failures = evidence.block(
        "lognormal", Message("part_study.no_curve", "{campaign} has no S-N curve.", campaign=evidence.campaign)
    )["failures"]
    tests = evidence.tests_times(factor, evidence.options.series_tests)
    if evidence.options.series_tests is not None:
        return tests
    # An imported table does not say where its series ends, but the line says how many failures it rests on.
    lowest = sorted((test.stress or 0 for test in tests if test.failed), reverse=True)[:failures][-1]
    return [test for test in tests if (test.stress or 0) >= lowest]


def _tests(inputs: Inputs) -> list[Observation]:
    file, campaign = inputs.values.pop("tests", None), inputs.values.pop("tests_campaign", None)
    if file and campaign:
        raise InputError(
            Message("part_study.tests_twice", "Give a file of tests or a campaign, not both."), field="tests"
        )
    if file:
        tests = for_life_fits(read_tests(file.read(RESULTS_FILE.size + 1)))
        inputs.supply(
            {},
            Plural(
                "part_study.tests_file",
                "The file {name}: {n} valid test.",
                "The file {name}: {n} valid tests.",
                len(tests),
                name=file.name,
            ),
        )
    elif campaign:
        evidence = Evidence.of(campaign, "tests_campaign")
        if inputs.values.get("tests_of") == "specimens":
            evidence.require_smooth()
            tests = evidence.tests_times(evidence.to_reference(inputs))
        else:
            tests = evidence.amplitude_tests()
            evidence.note_mean_stress(inputs, inputs.values.get("stress_ratio", -1))
        evidence.supply(
            inputs,
            {},
            Plural("part_study.tests", "{n} valid test, in amplitudes", "{n} valid tests, in amplitudes", len(tests)),
        )
    else:
        return []
    if not tests:
        raise InputError(
            Message("part_study.no_valid_test", "There is no valid test with a life among these."),
            field="tests" if file else "tests_campaign",
        )
    return tests


def _start(actor: User, kind: str, given: Mapping[str, Any], inputs: Inputs, more: dict[str, Any]) -> Study:
    file: File | None = inputs.values.pop("file", None)
    earlier: Attachment | None = inputs.values.pop("attachment", None)
    table = file or earlier
    if table is None or (file and earlier):
        raise InputError(
            Message("part_study.one_table", "Upload a table or choose an earlier one, one of the two."), field="file"
        )
    title = inputs.values.pop("title", _title(kind, table.name))
    reading = {name: inputs.values.pop(name) for name in READING if name in inputs.values}
    typed = as_typed(given)
    typed |= {"curve_source": "file"} if "curve_tests" in typed else {}
    stored = {**plain(inputs), **more, "reading": reading, "given": _without(typed, "file", "tests", "curve_tests")}
    if table.size <= TRIED_AT_ONCE:
        STUDIES[kind].answer(
            stored, path_of(table.sha256).read_bytes() if isinstance(table, Attachment) else table.read()
        )
    if not isinstance(table, Attachment):
        table = add_attachment(
            actor=actor,
            file=table,
            description=Message("part_study.table", "Finite-element table"),
            largest_megabytes=PART_TABLE.megabytes,
        )
    return start_study(actor=actor, kind=kind, title=title, inputs=with_messages(stored), attachment=table)


def _title(kind: str, table: object) -> str:
    """It stands in for one that its author would have typed, so it is kept in the author's language."""
    if kind == "weakest_link":
        return Message("part_study.life_title", "Life of {table}", table=table)
    return Message("part_study.strength_title", "Strength of {table}", table=table)


def _without(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in names}
