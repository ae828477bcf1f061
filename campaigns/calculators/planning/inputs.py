"""The inputs of each planning question, from which its form, its API body and its flags are made.

Their names are the calculators' arguments, so an error finds its field, and what is left out takes their default.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from analysis.messages import Message
from analysis.planning import Rates
from analysis.planning.rehearsal import MOST_PLANS
from analysis.procedures.levels import MOST_LEVELS
from campaigns.calculators.planning.rehearsal import UNITS, RehearsalRequest
from campaigns.calculators.planning.sizes import PURPOSES


@dataclass(frozen=True)
class Input:
    name: str
    kind: Literal["number", "small", "share", "cycles", "whole", "numbers", "wholes", "choice"]
    """On a page, a small number is under 1000, a share is in per cent, and cycles are whole. A program sends floats."""
    meaning: str
    """For the API's schema and `--help`."""
    label: str
    hint: str = ""
    initial: float | None = None
    """What the form starts with."""
    required: bool = False
    """Whether a program must give it."""
    blank: bool = False
    """Whether a person may leave it empty."""
    most: int | None = None
    """Of a list's items."""
    choices: Mapping[str, str] | None = None
    """Each with its label."""
    is_level: bool = False
    """Whether a form adds the unit of the levels to its label."""


RATES = (
    Input(
        "frequency_hz",
        "number",
        f"Default: the rig's, or else {Rates.frequency_hz}.",
        Message("planning.rates.frequency_hz", "Test frequency, Hz"),
    ),
    Input(
        "hours_per_day",
        "small",
        f"That a rig may run. Default {Rates.hours_per_day}.",
        Message("planning.rates.hours_per_day", "Hours that a rig runs each day"),
    ),
    Input(
        "handling_hours",
        "small",
        f"Operator time for each specimen. Default {Rates.handling_hours}.",
        Message("planning.rates.handling_hours", "Operator hours for each specimen"),
    ),
    Input(
        "rig_cost_per_hour",
        "number",
        f"In any one currency. Default {Rates.rig_cost_per_hour}.",
        Message("planning.rates.rig_cost_per_hour", "Cost of a rig hour"),
    ),
    Input(
        "operator_cost_per_hour",
        "number",
        f"Default {Rates.operator_cost_per_hour}.",
        Message("planning.rates.operator_cost_per_hour", "Cost of an operator hour"),
    ),
    Input(
        "specimen_cost",
        "number",
        f"Default {Rates.specimen_cost}.",
        Message("planning.rates.specimen_cost", "Cost of a specimen"),
    ),
)
_SCATTER = (
    Input(
        "variation",
        "share",
        "Standard deviation over mean, such as 0.08; for lives, of lg N.",
        Message("planning.scatter.variation", "Expected scatter, % of the mean"),
        Message(
            "planning.scatter.variation.hint",
            "The standard deviation over the mean. For lives, of lg N: s = 0.2 at lg N = 5.5 is 3.6 %.",
        ),
        initial=0.08,
        required=True,
    ),
    Input(
        "alpha",
        "share",
        "Two-sided risk of a larger error. Default 0.05.",
        Message("planning.scatter.alpha", "Risk α, %"),
        Message("planning.scatter.alpha.hint", "Of a larger error, or of a false alarm."),
        initial=0.05,
    ),
    Input(
        "beta",
        "share",
        "Risk of missing a real change. Default 0.1.",
        Message("planning.scatter.beta", "Risk β, %"),
        Message("planning.scatter.beta.hint", "Of missing a real change of the process."),
        initial=0.1,
    ),
    Input(
        "parameters",
        "whole",
        "Of the S-N curve. Default 2.",
        Message("planning.scatter.parameters", "Parameters of the S-N curve"),
        Message("planning.scatter.parameters.hint", "2 for a straight line."),
        initial=2,
    ),
)
SAMPLE_SIZE = (
    Input(
        "purpose",
        "choice",
        "Whose count leads, and is given as `specimens`. Default: the mean and the deviation together.",
        Message("planning.aim", "I want to know"),
        choices=PURPOSES,
    ),
    *_SCATTER,
    Input(
        "mean_error",
        "share",
        "Relative. Default 0.03.",
        Message("planning.sample_size.mean_error", "Allowed error of the mean, %"),
        Message("planning.sample_size.mean_error.hint", "1 to 5 % is usual."),
        initial=0.03,
    ),
    Input(
        "sd_error",
        "share",
        "Relative. Default 0.3.",
        Message("planning.sample_size.sd_error", "Allowed error of the standard deviation, %"),
        Message("planning.sample_size.sd_error.hint", "10 to 50 % is usual."),
        initial=0.3,
    ),
)
PRECISION = (
    Input(
        "specimens",
        "whole",
        "",
        Message("planning.precision.specimens", "Specimens"),
        Message("planning.precision.specimens.hint", "Those that give a valid result."),
        initial=12,
        required=True,
    ),
    *_SCATTER,
)
PROOF = (
    Input(
        "required_cycles",
        "cycles",
        "The life required at the required stress.",
        Message("planning.proof.required_cycles", "Required life, cycles"),
        initial=1000000,
        required=True,
    ),
    Input(
        "probability",
        "share",
        "The share that may break by then. Default 0.1.",
        Message("planning.proof.probability", "Share that may break by then, %"),
        initial=0.1,
    ),
    Input("confidence", "share", "Default 0.9.", Message("planning.proof.confidence", "Confidence, %"), initial=0.9),
    Input(
        "assumed_sd_lg",
        "small",
        "An agreed scatter of lg N, for fewer but longer tests.",
        Message("planning.proof.assumed_sd_lg", "Agreed scatter of lg N"),
        Message("planning.proof.assumed_sd_lg.hint", "With it, fewer specimens can run longer."),
        blank=True,
    ),
)
VARIANTS = (
    Input(
        "gain",
        "share",
        "In strength, such as 0.1.",
        Message("planning.variants.gain", "Gain in strength to be shown, %"),
        initial=0.1,
        required=True,
    ),
    Input(
        "variation",
        "share",
        "Of the strength: its standard deviation over its mean, such as 0.05.",
        Message("planning.variants.variation", "Scatter of the strength, % of the mean"),
        Message("planning.variants.variation.hint", "From lives: 230 % times the deviation of lg N, over the slope k."),
        initial=0.05,
        required=True,
    ),
    Input(
        "variants",
        "whole",
        "With the reference. Default 2.",
        Message("planning.variants.count", "Variants, with the reference"),
        initial=2,
    ),
    Input("confidence", "share", "Default 0.9.", Message("planning.proof.confidence", "Confidence, %"), initial=0.9),
    Input(
        "power",
        "share",
        "The chance to show the gain. Default 0.8.",
        Message("planning.variants.power", "Chance to show it, %"),
        initial=0.8,
    ),
)
NOTCHES = (
    Input(
        "notches",
        "whole",
        "On each bar. Default 2.",
        Message("planning.notches.notches", "Notches on a bar"),
        initial=2,
    ),
    Input(
        "bars",
        "whole",
        "Of the test with one notch. Default 20.",
        Message("planning.notches.bars", "1V bars that you would test"),
        initial=20,
    ),
    Input(
        "median_cycles",
        "cycles",
        "Median life of one notch. Default 5e5.",
        Message("planning.notches.median_cycles", "Expected median life, cycles"),
        Message("planning.notches.median_cycles.hint", "Of one notch."),
        initial=500000,
    ),
    Input(
        "sd_lg",
        "small",
        "Standard deviation of lg N of one notch. Give this or `shape`.",
        Message("planning.notches.sd_lg", "Standard deviation of lg N"),
        Message("planning.notches.sd_lg.hint", "0.1 to 0.4 is usual."),
        initial=0.2,
    ),
    Input(
        "shape", "small", "Weibull shape of one notch.", Message("planning.notches.shape", "Weibull shape"), initial=2.5
    ),
    Input(
        "probability",
        "share",
        "Of the life whose error is compared. Default 0.1.",
        Message("planning.notches.probability", "Failure probability, %"),
        Message("planning.notches.probability.hint", "Of the life whose precision is compared."),
        initial=0.1,
    ),
    Input(
        "notch_cost",
        "number",
        "What each further notch adds to a bar's price. Default 0.",
        Message("planning.notches.notch_cost", "Cost of each further notch"),
        initial=0,
    ),
)
REHEARSAL = (
    Input(
        "probability",
        "share",
        "Of failure. Default 0.1, and 0.01 for gear-full; gear-standard gives 0.5.",
        Message("planning.rehearsal.probability", "At a failure probability of, %"),
        Message("planning.rehearsal.probability.hint", "Leave empty for 10 %, or 1 % for gears."),
        blank=True,
    ),
    Input(
        "at_cycles",
        "cycles",
        "sn: the life of the wanted strength. Default 1e6.",
        Message("planning.rehearsal.at_cycles", "At a life of, cycles"),
        initial=RehearsalRequest.at_cycles,
    ),
    Input(
        "stress",
        "number",
        "life. Default: proposed.",
        Message("planning.rehearsal.stress", "At a level of"),
        Message("planning.rehearsal.stress.hint", "Leave empty to have one proposed."),
        is_level=True,
        blank=True,
    ),
    Input(
        "within",
        "share",
        "Such as 0.05: the cheapest plan is sought that comes this close to the truth in 9 campaigns of 10.",
        Message("planning.rehearsal.within", "To within, %"),
        Message(
            "planning.rehearsal.within.hint", "In 9 campaigns of 10. Leave empty for the usual number of specimens."
        ),
        blank=True,
    ),
    Input(
        "specimens",
        "wholes",
        "Every method is rehearsed with each of these numbers. Default: the fewest for `within`, or its usual one.",
        Message("planning.rehearsal.specimens", "Numbers of specimens to compare"),
        Message("planning.rehearsal.specimens.hint", "Up to four, such as 15; 30. Leave empty to have one found."),
        blank=True,
        most=MOST_PLANS,
    ),
    Input(
        "expected_limit",
        "number",
        "The median fatigue limit.",
        Message("planning.rehearsal.expected_limit", "Expected fatigue limit"),
        Message(
            "planning.rehearsal.expected_limit.hint", "The 50 % value. A rough guess will do: wrong ones are rehearsed."
        ),
        is_level=True,
        required=True,
    ),
    Input(
        "expected_sd",
        "number",
        "Its standard deviation.",
        Message("planning.rehearsal.expected_sd", "Standard deviation of the limit"),
        Message("planning.rehearsal.expected_sd.hint", "Leave empty for 5 %, which is typical of steel."),
        is_level=True,
        required=True,
        blank=True,
    ),
    Input(
        "slope",
        "small",
        "The exponent k of the S-N line. Default 8.",
        Message("planning.rehearsal.slope", "Exponent k of the S-N line"),
        Message("planning.rehearsal.slope.hint", "About 5 for notched steel, and 10 or more for smooth bars."),
        initial=RehearsalRequest.slope,
    ),
    Input(
        "tensile_strength",
        "number",
        "Required for gear-standard.",
        Message("planning.rehearsal.tensile_strength", "Tensile strength Rm"),
        is_level=True,
    ),
    Input(
        "knee_cycles",
        "cycles",
        "Where that line meets the limit. Default 3e6.",
        Message("planning.rehearsal.knee_cycles", "Knee of the S-N line, cycles"),
        initial=RehearsalRequest.knee_cycles,
    ),
    Input(
        "runout_cycles",
        "cycles",
        "Default 1e7; the gear methods keep 3e6.",
        Message("planning.rehearsal.runout_cycles", "Run-out limit, cycles"),
        initial=RehearsalRequest.runout_cycles,
    ),
    Input(
        "step",
        "number",
        "staircase. Default: the standard deviation.",
        Message("planning.rehearsal.step", "Step of the staircase"),
        Message("planning.rehearsal.step.hint", "Empty: one standard deviation."),
        is_level=True,
        blank=True,
    ),
    Input(
        "stations",
        "whole",
        "staircase and adaptive: how many tests run at once. Default 1.",
        Message("plan_form.stations", "Tests at once"),
        Message("planning.rehearsal.stations.hint", "On several stations or rigs. Empty: one."),
        blank=True,
    ),
    Input(
        "precision",
        "number",
        "adaptive: stop once the bound is this near the estimate.",
        Message("planning.rehearsal.precision", "Adaptive: stop early at"),
        Message("planning.rehearsal.precision.hint", "The lower bound's distance from the estimate."),
        is_level=True,
        blank=True,
    ),
    Input(
        "levels",
        "numbers",
        "sn and gear-full. Default: proposed.",
        Message("planning.rehearsal.levels", "Levels"),
        Message("planning.rehearsal.levels.hint", "Apart by semicolons. Empty: proposed."),
        is_level=True,
        blank=True,
        most=MOST_LEVELS,
    ),
    Input(
        "confidence",
        "share",
        "Of the lower bound. Default 0.9.",
        Message("planning.rehearsal.confidence", "Confidence of the lower bound, %"),
        initial=RehearsalRequest.confidence,
    ),
    Input(
        "campaigns",
        "whole",
        "For each plan, from 100 to 100,000. Default 1000, 300 for sn, pearls and combined, 100 for whole-curve.",
        Message("planning.rehearsal.campaigns", "Simulated campaigns for each plan"),
        Message(
            "planning.rehearsal.campaigns.hint",
            "Up to 100 000. Leave empty for 1000, or fewer for curves, which take longer.",
        ),
        blank=True,
    ),
    Input(
        "notches",
        "whole",
        "On each bar. Default 1. Guesses and results are of one notch.",
        Message("planning.notches.notches", "Notches on a bar"),
        Message("planning.rehearsal.notches.hint", "2 for 2V bars. All values are of one notch."),
        initial=RehearsalRequest.notches,
    ),
    Input(
        "seed",
        "whole",
        "Default 0.",
        Message("planning.rehearsal.seed", "Seed"),
        Message("planning.rehearsal.seed.hint", "The same seed gives the same figures."),
        initial=RehearsalRequest.seed,
    ),
)
REHEARSAL_BY_PROGRAMS = (
    *REHEARSAL,
    Input("unit", "choice", "Of the levels. Default MPa.", "", choices={unit: unit for unit in UNITS}),
    Input(
        "wanted_error",
        "number",
        "The cheapest plan within this RMS error is recommended. In the unit of the levels, or lg N for a life.",
        "",
    ),
)
