"""Where superseded versions are known to be wrong, told from a campaign's own results and stored numbers."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import NormalDist
from typing import Any

from analysis import Observation, Outcome
from analysis.messages import Message
from analysis.plausible_series import shows_scatter_by_level
from campaigns.evaluators.unsure import fault_of

NAMED_BY_1_1_0 = (
    *("fault.idle_survivor", "fault.rising_curve", "fault.gear_advice", "fault.gear_strength"),
    *("fault.gear_family", "fault.outliers", "fault.low_scatter"),
)
"""Frozen: what that release knew against the evaluations of 1.0.0."""


_deviate = NormalDist().inv_cdf
_NARROWEST_SLOPE = 0.05
"""Twice the least share of the spread of lg N that is scatter. Over √n, it is the least width of k's interval."""
_FAR_BELOW = 0.8
"""A survivor under this share of the lowest failure's level says next to nothing."""
_RELEASED_EVALUATORS = (
    *("staircase", "adaptive", "life", "sn", "combined", "gear", "gear-standard"),
    *("static", "weld", "mean-stress", "strain-life"),
)
"""Those of release 1.1.0. A later one begins at version 1 too, without their faults."""


@dataclass(frozen=True)
class Case:
    """A stored evaluation. `results` are the valid ones."""

    method: str
    results: Sequence[Observation]
    numbers: Mapping[str, Any]
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Fault:
    """The versions that have it stand by the evaluator's name, or by the campaign's kind for a procedure."""

    text: str
    shows: Callable[[Case], bool]
    evaluators: Mapping[str, Collection[int]] = field(default_factory=dict)
    procedures: Mapping[str, Collection[int]] = field(default_factory=dict)


def _has_idle_survivor(case: Case) -> bool:
    broken = [result for result in case.results if result.failed]
    intact = [result for result in case.results if not result.failed]
    if case.method == "life":
        shortest = min((result.cycles for result in broken if result.cycles), default=0)
        return any(result.cycles and result.cycles < shortest for result in intact)
    lowest = min((result.stress for result in broken if result.stress), default=0)
    return any(
        result.outcome is Outcome.SUSPENDED or (result.stress or lowest) < _FAR_BELOW * lowest for result in intact
    )


def _rises(case: Case) -> bool:
    by_life = case.numbers.get("strengths")
    rows = by_life if isinstance(by_life, list) else []
    columns = ([row[name] for row in rows if row.get(name)] for name in ("strength", "lower_bound"))
    return any(later > earlier * (1 + 1e-6) for column in columns for earlier, later in pairwise(column))


def _highest_survived(case: Case) -> float:
    return max((result.stress or 0 for result in case.results if result.outcome is Outcome.RUNOUT), default=0)


def _has_runouts(case: Case) -> bool:
    return _highest_survived(case) > 0


def _lies_below_a_runout(case: Case) -> bool:
    headline = case.numbers.get("recommended", {}).get("strength_50")
    return bool(headline and headline < _highest_survived(case))


def _names_an_outlier(case: Case) -> bool:
    """Release 1.0.0 stored this in these words alone, and they can change no more."""
    return any("possible outlier" in caveat for caveat in case.numbers.get("caveats", ()))


def _scatter_was_guessed_low(case: Case) -> bool:
    posterior = case.numbers.get("posterior", {})
    found, guessed = posterior.get("sd"), posterior.get("expected_sd")
    return bool(found and guessed and found > 1.5 * guessed)


def _fits_no_law(case: Case) -> bool:
    from analysis.populations.level import examine_level  # slow to load

    return examine_level(case.results, case.options.get("runout_cycles")).misfits


def _gave_pylife_no_amplitudes(case: Case) -> bool:
    quantity = case.options.get("quantity", "").lower()
    in_other_terms = case.method == "weld" or "range" in quantity or "maximum" in quantity
    return in_other_terms and "pylife" in case.numbers.get("designer", {})


def _collapsed(case: Case) -> bool:
    """A sample of a few curves shows in a bound, or an interval of k, that is narrower than so many tests allow."""
    numbers, root = case.numbers, math.sqrt(len(case.results))
    ends = numbers.get("curve", {}).get("k", {}).get("interval")
    if ends and math.log(ends["upper"] / ends["lower"]) * root < _NARROWEST_SLOPE * _deviate(
        0.5 + ends["confidence"] / 2
    ):
        return True
    asked = [numbers["recommended"]] if "strengths" in numbers else []
    rows = [*asked, *numbers.get("strengths", ())]
    rows += [
        {**numbers, **row, "strength": row.get("amplitude"), "strength_50": row.get("amplitude_50")}
        for row in numbers.get("ratios", ())
    ]
    return any(_too_narrow(row, root) for row in rows if row.get("strength") and row.get("lower_bound"))


def _too_narrow(row: Mapping[str, Any], root: float) -> bool:
    """Against the standard error of a mean of as many strengths, which no bound on a curve can beat."""
    gap, z = math.log(row["strength"] / row["lower_bound"]), _deviate(row["probability"])
    sd = math.log(row["strength"] / row["strength_50"]) / z if z else 0
    return row["confidence"] > 0.5 and gap <= _deviate(row["confidence"]) * sd / root


def _is_implausible(case: Case) -> bool:
    """A weld's maxima at several ratios cannot be judged as they stand."""
    if case.method == "weld" and len({result.stress_ratio for result in case.results}) > 1:
        return False
    answered = "not_estimable" not in case.numbers.get("recommended", {})
    return answered and bool(fault_of(case.method, case.results, case.options.get("runout_cycles"), case.numbers))


def _lines_on_few_lives(case: Case) -> bool:
    leads = case.numbers.get("recommended", {}).get("method") == "likelihood"
    return leads and not shows_scatter_by_level(case.results)


FAULTS = [
    Fault(
        Message("fault.no_law", "Neither lognormal nor Weibull fits these lives, so the lower bound need not hold."),
        _fits_no_law,
        evaluators={"life": [0, 1]},
    ),
    Fault(
        Message(
            "fault.collapsed_curve",
            "The calculation of the curve did not converge, so its bound and its intervals are too narrow.",
        ),
        _collapsed,
        evaluators={"sn": [1], "combined": [1], "gear": [1], "mean-stress": [1]},
    ),
    Fault(
        Message("fault.implausible", "The results are implausible as fatigue data, and were evaluated all the same."),
        _is_implausible,
        evaluators={method: [0, 1] for method in _RELEASED_EVALUATORS},
    ),
    Fault(
        Message(
            "fault.gear_few_lives",
            "Too few specimens broke on each level for what it says of the scatter, and the bound can be too high.",
        ),
        _lines_on_few_lives,
        evaluators={"gear": [0, 1]},
    ),
    Fault(
        Message(
            "fault.idle_survivor",
            "A specimen that was stopped early, or survived a very light load, can move or remove the lower bound.",
        ),
        _has_idle_survivor,
        evaluators={"life": [0], "sn": [0], "combined": [0], "gear": [0]},
    ),
    Fault(
        Message("fault.rising_curve", "The design curve rises with life, which no material does."),
        _rises,
        evaluators={"sn": [0], "combined": [0], "gear": [0]},
    ),
    Fault(
        Message(
            "fault.gear_advice",
            "The advice ignores the run-outs when it fills gaps, and can waste pairs on levels that all survive.",
        ),
        _has_runouts,
        procedures={"gear-standard": [1]},
    ),
    Fault(
        Message(
            "fault.gear_strength",
            "The endurance strength ignores the run-outs, and lies below a level that a pair survived.",
        ),
        _lies_below_a_runout,
        evaluators={"gear-standard": [0]},
    ),
    Fault(
        Message(
            "fault.gear_family",
            "With run-outs at the low levels, the 1 % strength can be a quarter too low, or be refused.",
        ),
        _has_runouts,
        evaluators={"gear": [0]},
    ),
    Fault(
        Message("fault.outliers", "Ordinary short lives can be called outliers."),
        _names_an_outlier,
        evaluators={"life": [0], "gear": [0]},
    ),
    Fault(
        Message(
            "fault.low_scatter",
            "The scatter is far above the plan's guess, so the lower bound holds less often than it says.",
        ),
        _scatter_was_guessed_low,
        evaluators={"staircase": [0], "adaptive": [0], "combined": [0], "sn": [0]},
    ),
    Fault(
        Message(
            "fault.pylife_levels",
            "The record for pyLife is in ranges or maxima, which pyLife takes for amplitudes, so its lives come out "
            "too long. Download the file again.",
        ),
        _gave_pylife_no_amplitudes,
        evaluators={"sn": [1], "combined": [1], "gear": [1], "weld": [1]},
    ),
]
