"""A reference curve fitted to tests of smooth specimens, which stay with it to give p and the life's bound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis import InputError, NotEstimable, Observation, Outcome, Refusal
from analysis.curves import fit_censored
from analysis.errors import attempt
from analysis.messages import Message, Plural
from analysis.observations import for_life_fits
from analysis.parts import StressLife
from analysis.parts.reference import CHARACTERISTIC, USUAL_RUNOUT_CYCLES
from analysis.strain_life import fit_strain_life
from campaigns.calculators.parts.origins import Inputs

LINE = Message(
    "fitted_curve.line",
    "the line of its finite lives in amplitudes, moved from 50 % to 63.2 % and continued to the run-out limit",
)
STRAIN_CURVE = Message(
    "fitted_curve.strain_curve",
    "its strain-life curve at 63.2 %, with life dependent, and its cyclic stress-strain curve",
)


@dataclass(frozen=True)
class CurveTests:
    """Each test's `stress` is its amplitude in the curve's quantity. p is fitted to those of `finite_life`."""

    results: Sequence[Observation]
    finite_life: Sequence[Observation]

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "CurveTests":
        return cls(*([Observation(**test) for test in stored[name]] for name in ("results", "finite_life")))


def line_values(
    tests: Sequence[Observation], runout_cycles: float, series: Sequence[Observation] | None = None
) -> tuple[dict[str, float], CurveTests]:
    """The settings of the 63.2 % line through the `series`, or else through the levels above the run-outs.

    Near a fatigue limit the lives would flatten the line, and pass for scatter.
    """
    highest = max((test.applied_stress or 0 for test in tests if test.outcome is Outcome.RUNOUT), default=0)
    finite_life = series or [test for test in tests if (test.applied_stress or 0) > highest]
    if isinstance(line := attempt(fit_censored, finite_life), Refusal):
        finite_life, line = tests, fit_censored(tests)
    curve = StressLife.from_median_line(
        intercept=line.intercept, slope=line.slope, sd_lg=line.sd_lg, runout_cycles=runout_cycles
    )
    values = {"fatigue_limit": curve.fatigue_limit, "exponent": curve.exponent, "knee_cycles": runout_cycles}
    return values, CurveTests(tests, finite_life)


def strain_values(tests: Sequence[Observation], modulus: float) -> tuple[dict[str, float], CurveTests]:
    fit = fit_strain_life(tests, modulus=modulus)
    curve = fit.curve_at(CHARACTERISTIC)
    values = {
        "strength_coefficient": curve.sigma_f,
        "strength_exponent": curve.b,
        "ductility_coefficient": curve.epsilon_f,
        "ductility_exponent": curve.c,
        "modulus": modulus,
        "hardening_coefficient": fit.K,
        "hardening_exponent": fit.n,
    }
    by_strain = [
        replace(test, stress=test.strain_amplitude, measured_stress=None, survived_stress=None)
        for test in for_life_fits(tests)
        if test.strain_amplitude and test.cycles
    ]
    return values, CurveTests(by_strain, by_strain)


def supply_fitted_curve(inputs: Inputs, tests: Sequence[Observation], name: str) -> CurveTests:
    """From a file of fully reversed tests: a strain-life curve if they have strains, and else a stress-life one."""
    if "steel" in inputs.values:
        raise InputError(
            Message("fitted_curve.steel_and_file", "Choose a steel or a file of tests for the curve, not both."),
            field="steel",
        )
    limit = inputs.values.setdefault("runout_cycles", USUAL_RUNOUT_CYCLES)
    valid = for_life_fits(tests)
    if any(test.stress_ratio not in (None, -1) for test in valid):
        raise InputError(
            Message(
                "fitted_curve.not_reversed",
                "These tests are not fully reversed. Keep those of one stress ratio as a campaign, and choose that.",
            ),
            field="curve_tests",
        )
    try:
        if any(test.strain_amplitude for test in valid):
            inputs.require("modulus")
            (values, used), what = strain_values(valid, inputs.values["modulus"]), STRAIN_CURVE
        else:
            (values, used), what = line_values(valid, limit), LINE
    except NotEstimable as error:
        raise InputError(
            Message("fitted_curve.none", "These tests give no reference curve. {reason}", reason=error),
            field="curve_tests",
        ) from None
    inputs.supply(
        values,
        Plural(
            "fitted_curve.source",
            "The file {name}, with {n} valid test taken as fully reversed: {what}.",
            "The file {name}, with {n} valid tests taken as fully reversed: {what}.",
            len(valid),
            name=name,
            what=what,
        ),
    )
    return used
