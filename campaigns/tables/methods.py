"""What each method of evaluation needs of a table, and which options concern it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from analysis import InputError, Observation
from analysis.messages import Joined, Message
from analysis.observations import broke_or_survived
from campaigns.evaluators import EVALUATORS, Options, evaluate
from campaigns.evaluators.options import quantity_noun
from campaigns.evaluators.orders.names import CONVENTIONS, RULES
from campaigns.presentation import Answer
from campaigns.tables.choices import Choices
from campaigns.tables.headers import OVER_CORRECTION, as_level
from campaigns.tables.results import ResultsTable, read_results
from campaigns.tables.side_by_side import side_by_side
from campaigns.tables.variants import compare_groups

OPTION_HELP = {
    "probability": Message("table.option.probability", "failure probability of the design value, such as 0.1 for 10 %"),
    "confidence": Message("table.option.confidence", "confidence of bounds and intervals (default 0.9)"),
    "at_cycles": Message("table.option.at_cycles", "the life at which to read off the strength"),
    "at_stress": Message("table.option.at_stress", "the level at which to compare the lives"),
    "reference": Message("table.option.reference", "the variant that the others are held against (default: the first)"),
    "expected_limit": Message("table.option.expected_limit", "the fatigue limit expected before testing"),
    "expected_sd": Message("table.option.expected_sd", "the standard deviation of strength expected before testing"),
    "slope": Message(
        "table.option.slope", "the assumed S-N exponent: of a weld (default 3), or at a limit so that lives count too"
    ),
    "knee_cycles": Message(
        "table.option.knee_cycles", "the assumed life at the knee, with the slope (default: the run-out limit)"
    ),
    "step": Message("table.option.step", "the staircase's step, where the levels do not show it"),
    "ratio": Message("table.option.ratio", "the ratio of neighbouring levels, in a staircase with logarithmic steps"),
    "drop_run_in": Message("table.option.drop_run_in", "leave out the tests before the first change of outcome"),
    "series_tests": Message("table.option.series_tests", "how many rows, from the first, are the finite-life series"),
    "stress_correction": Message("table.option.stress_correction", "the stress correction factor Y_ST (default 2)"),
    "basis_over_correction": Message(
        "table.option.basis_over_correction", "the levels are root stress over Y_ST, not local root stress"
    ),
    "modulus": Message("table.option.modulus", "Young's modulus in MPa"),
    "tensile_strength": Message(
        "table.option.tensile_strength", "Rm in MPa, to set the usual guess for steel beside the measured sensitivity"
    ),
    "extrapolate": Message("table.option.extrapolate", "also use a stress ratio whose tests do not reach the life"),
    "convention": Message("table.option.convention", "what the levels are, where the file does not say"),
    "stress_ratio": Message("table.option.stress_ratio", "R of the whole series, where the file does not say"),
    "rule": Message("table.option.rule", "the customary rule to lead with"),
    "required_stress": Message("table.option.required_stress", "the required level; for a weld, the range"),
    "required_cycles": Message("table.option.required_cycles", "the life required at that level"),
    "required_slope": Message("table.option.required_slope", "for a design curve through that point: its exponent"),
    "required_from_cycles": Message(
        "table.option.required_from_cycles", "for a design curve: the life at which it starts"
    ),
    "by_count": Message("table.option.by_count", "decide by counting survivors, as in a proof test"),
    "assumed_sd_lg": Message(
        "table.option.assumed_sd_lg", "an agreed scatter of lg N, by which longer survivors count for more"
    ),
    "load_uncertainty_percent": Message(
        "table.option.load_uncertainty_percent", "of the rig's load, expanded (k = 2), in per cent"
    ),
    "diameter": Message("table.option.diameter", "of a round bar, in mm"),
    "diameter_uncertainty": Message("table.option.diameter_uncertainty", "of that diameter, expanded (k = 2), in mm"),
    "bending": Message("table.option.bending", "the bar is loaded in bending"),
    "section_uncertainty_percent": Message(
        "table.option.section_uncertainty_percent", "for other shapes: of the section, expanded (k = 2), in per cent"
    ),
}
SWITCHES = ("drop_run_in", "basis_over_correction", "extrapolate", "by_count", "bending")
WHOLE_OPTIONS = ("series_tests",)
TEXT_OPTIONS = ("reference",)
WORDS = {"convention": CONVENTIONS, "rule": tuple(RULES)}
"""The options that take one of a few words."""
REQUIREMENT = (
    *("required_stress", "required_cycles", "required_slope", "required_from_cycles", "by_count", "assumed_sd_lg"),
)
UNCERTAINTY = ("load_uncertainty_percent", "diameter", "diameter_uncertainty", "bending", "section_uncertainty_percent")


@dataclass(frozen=True)
class Method:
    needs: tuple[str, ...]
    options: tuple[str, ...]
    all_broke: bool = False
    """A table without outcomes needs no run-out limit."""


_EVERY = ("probability", "confidence")
_STEPS = ("step", "ratio", "drop_run_in")
_EXPECTED = ("expected_limit", "expected_sd")
_GEAR = ("stress_correction", "basis_over_correction")

_CYCLE = ("convention", "stress_ratio")
_ORDERED = (*REQUIREMENT, *UNCERTAINTY)
_LIVES = ("stress", "cycles")

METHODS = {
    "staircase": Method(("stress",), (*_EVERY, *_STEPS, *_EXPECTED, "rule", *_ORDERED)),
    "adaptive": Method(("stress",), (*_EVERY, *_EXPECTED, "slope", "knee_cycles", *_ORDERED)),
    "life": Method(("cycles",), (*_EVERY, *_ORDERED)),
    "sn": Method(_LIVES, (*_EVERY, "at_cycles", *_CYCLE, "rule", *_ORDERED)),
    "combined": Method(_LIVES, (*_EVERY, "at_cycles", "series_tests", *_STEPS, *_EXPECTED, *_CYCLE, "rule", *_ORDERED)),
    "gear": Method(_LIVES, (*_EVERY, "at_cycles", *_GEAR, *_CYCLE, "rule", *_ORDERED)),
    "gear-standard": Method(("stress",), (*_EVERY, *_GEAR, "rule", *_ORDERED)),
    "pitting": Method(_LIVES, (*_EVERY, "at_cycles", *_ORDERED)),
    "static": Method(("stress",), (*_EVERY, "required_stress", *UNCERTAINTY), all_broke=True),
    "weld": Method(_LIVES, ("slope", *_CYCLE, "rule", *_ORDERED)),
    "mean-stress": Method(
        (*_LIVES, "stress_ratio"), (*_EVERY, "at_cycles", "convention", "tensile_strength", "extrapolate", *UNCERTAINTY)
    ),
    "gassner": Method(_LIVES, (*_EVERY, "at_cycles", *_CYCLE, *_ORDERED)),
    "strain-life": Method((*_LIVES, "strain_amplitude"), (*_EVERY, "modulus", *UNCERTAINTY), all_broke=True),
}
"""Those of one series, which can become a campaign."""
VARIANTS = "variants"
_OF_VARIANTS = ("reference", "at_stress")
ANALYSES = {**METHODS, VARIANTS: Method((), ("confidence", "at_cycles", *_OF_VARIANTS, "convention"))}
TITLES = {**EVALUATORS, VARIANTS: Message("evaluator.variants", "Variants compared")}
GASSNER = "gassner"
CONSTANT_ONLY = Message(
    "table.constant_only",
    "This takes tests at constant amplitude. Evaluate spectrum tests as a Gassner line (gassner).",
)


def method_named(name: str) -> Method:
    if name not in ANALYSES:
        raise InputError(
            Message(
                "table.unknown_method",
                "There is no method {name}; choose from {items}.",
                name=repr(name),
                items=Joined(", ", ANALYSES),
            ),
            field="method",
        )
    return ANALYSES[name]


def read_for_method(name: str, data: bytes, choices: Choices) -> ResultsTable:
    method = method_named(name)
    loading = choices.loading or ("spectrum" if name == GASSNER else None)
    choices = replace(choices, all_broke=choices.all_broke or method.all_broke, loading=loading)
    table = read_results(data, choices, needs=method.needs)
    require_suited(name, table)
    return table


def require_suited(name: str, table: ResultsTable) -> None:
    """Lives at one level, and variants, can be of any loading."""
    if table.under_spectrum and name not in (GASSNER, "life", VARIANTS):
        raise InputError(CONSTANT_ONLY, field="method")


def evaluate_table(name: str, table: ResultsTable, values: Mapping[str, Any], **more: Any) -> Answer:
    """`values` are parsed flags, or a form's or a serializer's data; those that concern the method are used.

    `more` are options that come from other files.
    """
    if table.groups and name != VARIANTS:
        return side_by_side(table, lambda group: evaluate_table(name, group, values, **more))
    names = (*method_named(name).options, "runout_cycles")
    given = {option: value for option in names if (value := values.get(option)) not in (None, "")}
    if table.quantity.endswith(OVER_CORRECTION):
        given["basis_over_correction"] = True
    quantity = _quantity(table, given.pop("convention", None))
    asked = {option: given.pop(option) for option in _OF_VARIANTS if option in given}
    options = Options(unit=table.unit, quantity=quantity, **given, **more)
    return compare_groups(table, options, **asked) if name == VARIANTS else evaluate(name, table.observations, options)


def _quantity(table: ResultsTable, convention: str | None) -> str:
    if convention and table.convention not in ("", convention):
        raise InputError(
            Message(
                "table.levels_are_other",
                "The file's levels are the {quantity}.",
                quantity=quantity_noun(table.quantity),
            ),
            field="convention",
        )
    return as_level(f"{convention} [{table.unit}]").quantity if convention and not table.convention else table.quantity


def likely_method(observations: Sequence[Observation]) -> str:
    """The method that these results were most probably made for."""
    tests = broke_or_survived(observations)
    if tests and all(o.strain_amplitude for o in tests):
        return "strain-life"
    levels = [o.stress for o in tests if o.stress]
    # A gap among the counts is then asked about, and does not lead to a method that needs none.
    lives = [o.cycles for o in tests if o.failed] or [o.cycles for o in tests]
    has_cycles = 2 * lives.count(None) <= len(lives)
    if len(set(levels)) <= 1:
        return "life" if has_cycles else "staircase"
    if not any(o.cycles for o in tests) and all(o.failed for o in tests):
        return "static"
    # In a staircase each failure is followed by a lower level, and each run-out by a higher one.
    steps = [(a.failed, (b.stress or 0) - (a.stress or 0)) for a, b in pairwise(tests)]
    stairs = all(step and failed == (step < 0) for failed, step in steps) and len({failed for failed, _ in steps}) == 2
    if stairs and (len(steps) >= 4 or not has_cycles):
        return "staircase"
    return "sn" if has_cycles else "adaptive"
