"""What each method's results support at any stress and life, from the same fit as its headline."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from analysis import NotEstimable, Observation, Outcome, Refusal
from analysis.curves.support import TOO_FAR
from analysis.errors import attempt
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.life import design_life, fit_lognormal, fit_weibull, summarise
from analysis.life.design import stopped_at
from analysis.limit import StrengthEstimate
from analysis.messages import Message
from analysis.observations import RUNOUT_SHARE, broke_or_survived, for_life_fits
from analysis.precision import LARGEST_ERROR, NOT_CONVERGED, require_converged
from analysis.procedures.bracket import bracket_of
from analysis.requirements import Margin
from analysis.requirements.proof import SAME_STRESS
from analysis.requirements.verdict import Evidence
from analysis.wording import exact, number
from campaigns.evaluators.limit.posterior import Limit
from campaigns.evaluators.limit.staircase import staircase_limit
from campaigns.evaluators.one_level.static import strengths_of
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.fitted import Fitted, fitted_of, leading_method
from campaigns.evaluators.orders.names import CURVES

Tests = Sequence[Observation]


@dataclass(frozen=True)
class Strength:
    strength: float
    lower_bound: float
    confidence: float


def design_probability(method: str, options: Options) -> float:
    return options.probability or {"gear": 0.01, "gear-standard": 0.5}.get(method, 0.1)


def curve_strength(fitted: Fitted | Refusal, cycles: float, probability: float, confidence: float) -> Strength:
    if isinstance(fitted, Refusal):
        raise NotEstimable(fitted.not_estimable)
    require_converged(fitted.curve.numerical_error(cycles, probability, confidence))
    return Strength(fitted.strength(cycles, probability), fitted.lower(cycles, probability, confidence), confidence)


def limit_estimate(method: str, observations: Tests, options: Options) -> StrengthEstimate:
    if method == "gear-standard":
        results = broke_or_survived(observations, options.runout_cycles)
        if options.probability != 0.5:
            raise NotEstimable(
                Message(
                    "verdict.only_median", "The standard method gives only the median. Run the full statistical method."
                )
            )
        if not (bracket := bracket_of(results)):
            raise NotEstimable(
                Message("verdict.not_bracketed", "The strength is not yet bracketed by a failure and a run-out.")
            )
        return bracket.median_with_bounds(results, options.confidence)
    stairs = method != "adaptive"
    limit = staircase_limit(observations, observations, options) if stairs else Limit.of(observations, options)
    if isinstance(limit.result, Refusal):
        raise NotEstimable(limit.result.not_estimable)
    return limit.result


def runout_count(observations: Tests, options: Options) -> float | None:
    """The life that every run-out reached."""
    counts = [o.cycles for o in for_life_fits(observations) if o.outcome is Outcome.RUNOUT and o.cycles]
    return options.runout_cycles or min(counts, default=None)


def evidence_of(method: str, observations: Tests, options: Options, numbers: Mapping[str, Any]) -> Evidence:
    """Nothing is fitted until it is asked for."""
    options = replace(options, probability=design_probability(method, options))
    if method in (*CURVES, "gassner") and leading_method(numbers) != "posterior":
        return partial(_on_curve, cache(lambda: fitted_of(observations, options, numbers)), options)
    if method in ("life", "static"):
        return partial(_of_lives if method == "life" else _of_strengths, observations, options)
    if method == "gear-standard":
        options = replace(options, runout_cycles=options.runout_cycles or ENDURANCE_CYCLES)
    estimate = cache(lambda confidence: limit_estimate(method, observations, replace(options, confidence=confidence)))
    return partial(_at_limit, estimate, runout_count(observations, options))


def _on_curve(fit: Callable[[], Fitted], options: Options, stress: float, cycles: float, confidence: float) -> Margin:
    """Beyond the tests only one thing is certain: strength does not rise with life."""
    fitted, probability = fit(), options.probability or 0
    shortest, longest = fitted.curve.reach.lives
    life = min(max(cycles, shortest), longest) if fitted.curve.extrapolates(cycles) else cycles
    lower, upper = (bound(life, probability, confidence) / stress for bound in (fitted.lower, fitted.upper))
    estimate = fitted.strength(life, probability) / stress
    if fitted.curve.numerical_error(life, probability, confidence) > LARGEST_ERROR:
        return Margin(None, estimate, None, NOT_CONVERGED)
    if cycles * RUNOUT_SHARE > life:
        return Margin(None, estimate, upper, _run_longer(longest, cycles))
    if cycles < life:
        gap = Message(
            "verdict.gap.no_short_life",
            "No specimen broke before {shortest} cycles. Test at higher levels, near the required life.",
            shortest=number(shortest, 3),
        )
        return Margin(lower, estimate, None, gap)
    return Margin(lower, estimate, upper)


def _at_limit(
    estimate: Callable[[float], StrengthEstimate], limit: float | None, stress: float, cycles: float, confidence: float
) -> Margin:
    if not limit:
        raise NotEstimable(
            Message("verdict.unknown_runout", "The life that the run-outs reached is unknown. State the run-out limit.")
        )
    found = estimate(confidence)
    if (found.numerical_error or 0) > LARGEST_ERROR:
        return Margin(None, found.stress / stress, None, NOT_CONVERGED)
    margin = Margin(found.lower_bound / stress or None, found.stress / stress, found.upper_bound / stress or None)
    if cycles * RUNOUT_SHARE > limit:
        return replace(margin, lower=None, gap=_run_longer(limit, cycles))
    if cycles < limit * RUNOUT_SHARE:
        gap = Message(
            "verdict.gap.only_limit",
            "These tests give the strength at {cycles} cycles. An S-N series would show that at a shorter life.",
            cycles=exact(limit),
        )
        return replace(margin, upper=None, gap=gap if margin.estimate < 1 else "")
    return margin


def _of_lives(observations: Tests, options: Options, stress: float, cycles: float, confidence: float) -> Margin:
    """The margin is one of life. Tests at a higher stress can only speak for it, and those at a lower one against."""
    probability, limit = options.probability or 0, options.runout_cycles
    found = design_life(observations, probability=probability, confidence=confidence, runout_cycles=limit)
    counted = observations, stopped_at(observations, found.survivors_counted_to, limit)
    fits = [attempt(fit, tests, runout_cycles=limit) for fit in (fit_lognormal, fit_weibull) for tests in counted]
    uppers = [
        attempt(fit.life_bound, probability=probability, confidence=1 - confidence)
        for fit in fits
        if not isinstance(fit, Refusal)
    ]
    upper = max(math.inf if isinstance(bound, Refusal) else bound for bound in uppers)
    margin = Margin(found.lower_bound / cycles, found.life / cycles, upper / cycles if upper < math.inf else None)
    levels = [o.stress for o in for_life_fits(observations) if o.stress] or [stress]
    gap = Message("verdict.gap.other_level", "These tests ran at another level than the required one. Test there.")
    if min(levels) * SAME_STRESS < stress:
        margin = replace(margin, lower=None, gap=gap)
    if max(levels) > stress * SAME_STRESS:
        margin = replace(margin, upper=None, gap=margin.gap or (gap if margin.estimate < 1 else ""))
    return margin


def _of_strengths(observations: Tests, options: Options, stress: float, cycles: float, confidence: float) -> Margin:
    sample, probability = summarise(strengths_of(observations)), options.probability or 0
    lower, upper = (sample.lower_bound(probability=probability, confidence=c) for c in (confidence, 1 - confidence))
    if sample.quantile(probability) <= 0:
        raise NotEstimable(TOO_FAR)
    return Margin(lower / stress if lower > 0 else None, sample.quantile(probability) / stress, upper / stress)


def _run_longer(longest: float, cycles: float) -> str:
    return Message(
        "verdict.gap.run_longer",
        "No test ran beyond {longest} cycles. Run specimens to {cycles} cycles.",
        longest=number(longest, 3),
        cycles=number(cycles, 3),
    )
