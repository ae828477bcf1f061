"""What each method of evaluation needs of a table, and which options concern it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from analysis import InputError, Observation
from analysis.observations import broke_or_survived
from campaigns.evaluators import Options, evaluate
from campaigns.presentation import Answer
from campaigns.tables.choices import Choices
from campaigns.tables.headers import OVER_CORRECTION
from campaigns.tables.results import ResultsTable, read_results
from campaigns.tables.side_by_side import side_by_side

OPTION_HELP = {
    "probability": "failure probability of the design value, such as 0.1 for 10 %",
    "confidence": "confidence of bounds and intervals (default 0.9)",
    "at_cycles": "the life at which to read off the strength",
    "expected_limit": "the fatigue limit expected before testing",
    "expected_sd": "the standard deviation of strength expected before testing",
    "slope": "the assumed S-N exponent k, so that the lives of failures count too",
    "knee_cycles": "the assumed life at the knee, with the slope (default: the run-out limit)",
    "step": "the staircase's step, where the levels do not show it",
    "ratio": "the ratio of neighbouring levels, in a staircase with logarithmic steps",
    "drop_run_in": "leave out the tests before the first change of outcome",
    "series_tests": "how many rows, from the first, are the finite-life series",
    "stress_correction": "the stress correction factor Y_ST (default 2)",
    "basis_over_correction": "the levels are root stress over Y_ST, not local root stress",
}
SWITCHES = ("drop_run_in", "basis_over_correction")
WHOLE_OPTIONS = ("series_tests",)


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

METHODS = {
    "staircase": Method(("stress",), (*_EVERY, *_STEPS, *_EXPECTED)),
    "adaptive": Method(("stress",), (*_EVERY, *_EXPECTED, "slope", "knee_cycles")),
    "life": Method(("cycles",), _EVERY),
    "sn": Method(("stress", "cycles"), (*_EVERY, "at_cycles")),
    "combined": Method(("stress", "cycles"), (*_EVERY, "at_cycles", "series_tests", *_STEPS, *_EXPECTED)),
    "gear": Method(("stress", "cycles"), (*_EVERY, "at_cycles", *_GEAR)),
    "gear-standard": Method(("stress",), (*_EVERY, *_GEAR)),
    "static": Method(("stress",), _EVERY, all_broke=True),
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}; choose from {', '.join(METHODS)}.", field="method")
    return METHODS[name]


def read_for_method(name: str, data: bytes, choices: Choices) -> ResultsTable:
    method = method_named(name)
    return read_results(data, replace(choices, all_broke=choices.all_broke or method.all_broke), needs=method.needs)


def evaluate_table(name: str, table: ResultsTable, values: Mapping[str, Any]) -> Answer:
    """`values` are parsed flags, or a form's or a serializer's data; those that concern the method are used."""
    if table.groups:
        return side_by_side(table, lambda group: evaluate_table(name, group, values))
    names = (*method_named(name).options, "runout_cycles")
    given = {option: value for option in names if (value := values.get(option)) is not None}
    if table.quantity.endswith(OVER_CORRECTION):
        given["basis_over_correction"] = True
    return evaluate(name, table.observations, Options(unit=table.unit, quantity=table.quantity, **given))


def likely_method(observations: Sequence[Observation]) -> str:
    """The method that these results were most probably made for."""
    tests = broke_or_survived(observations)
    levels = [o.stress for o in tests if o.stress]
    has_cycles = all(o.cycles for o in tests)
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
