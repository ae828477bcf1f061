"""What each simulated campaign would report, by the estimators of the live evaluation, and what it should report.

A strength is in MPa, and the life of a life test is lg N.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import numpy as np

from analysis.curves import CurveGuess, fit_curve, fit_least_squares
from analysis.errors import (
    NotEstimable,
    Refusal,
    attempt,
    require_positive,
    require_probability,
    require_safe_confidence,
)
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.gears.recommended import recommend
from analysis.kernel import Distribution, fit_batch, quantile_bound, standard_quantile
from analysis.life import summarise
from analysis.life.design import either_life, lg_end_of_failures, say_of_failures, say_of_rival
from analysis.limit import Guess, estimate_strengths
from analysis.observations import Observation
from analysis.planning.material import Floats, Truth
from analysis.planning.simulation import Campaigns
from analysis.procedures import (
    Adaptive,
    CurveThenStaircase,
    FixedLevels,
    FullGear,
    LifeTest,
    Pearls,
    Procedure,
    Staircase,
    StandardGear,
    StaticSeries,
    StepTest,
    WholeCurve,
)
from analysis.procedures.bracket import bracket_of
from analysis.procedures.whole_curve import USUAL_LIVES

DRAWS = 1500
"""Of curves. A live result has more, which only lessens its numerical noise."""
_Estimator = Callable[[list[Observation], float | None, float, float, float], tuple[float, float]]
SIGNIFICANCE = 0.05
"""The standard gear method gives a strength only if its line falls significantly, at this one-sided level."""


@dataclass(frozen=True, kw_only=True)
class Aim:
    """The value that the campaigns are to find, with a one-sided lower bound at `confidence`."""

    probability: float | None = None
    """Of failure; by default 1 % in the full gear method and 10 % elsewhere. The standard gear method gives 50 %."""
    confidence: float = 0.9
    at_cycles: float = 1e6
    """The life at which an S-N test's strength is read off."""

    def __post_init__(self) -> None:
        require_probability(probability=self.probability, confidence=self.confidence)
        require_positive(at_cycles=self.at_cycles)
        require_safe_confidence(self.confidence)

    def probability_for(self, plan: Procedure) -> float:
        if isinstance(plan, StandardGear):
            return 0.5
        if isinstance(plan, Adaptive | WholeCurve):
            return self.probability or plan.probability
        return self.probability or (0.01 if isinstance(plan, FullGear) else 0.1)

    def cycles_for(self, plan: Procedure) -> float:
        """The life to which the plan's strength belongs."""
        if isinstance(plan, FullGear):
            return ENDURANCE_CYCLES
        return self.at_cycles if isinstance(plan, FixedLevels | Pearls) else plan.runout_cycles or math.inf

    def lives_for(self, plan: Procedure) -> tuple[float, ...]:
        """The lives at which the plan is scored: several, where it is to find the whole curve."""
        limit = self.cycles_for(plan)
        if isinstance(plan, WholeCurve):
            return plan.design_lives
        if isinstance(plan, CurveThenStaircase):
            return (*(life for life in USUAL_LIVES if life < limit), limit)
        return (limit,)


def true_values(plan: Procedure, truth: Truth, aim: Aim) -> Floats:
    """Infinite for a life that the wanted share of the specimens never reaches."""
    if isinstance(plan, LifeTest):
        return np.log10(truth.life(aim.probability_for(plan), plan.settable(plan.stress)))
    strengths = [truth.strength(aim.probability_for(plan), cycles) for cycles in aim.lives_for(plan)]
    return np.column_stack(strengths) if strengths[1:] else strengths[0]


def estimates(plan: Procedure, campaigns: Campaigns, aim: Aim) -> tuple[Floats, Floats]:
    """Each campaign's estimate and lower bound; NaN where it is not estimable."""
    probability, confidence = aim.probability_for(plan), aim.confidence
    match plan:
        case Staircase() | Adaptive() | StepTest():
            return _limit(plan, campaigns, probability, confidence)
        case StaticSeries():
            samples = [summarise(strengths) for strengths in campaigns.stress]
            bounds = [sample.lower_bound(probability=probability, confidence=confidence) for sample in samples]
            return np.array([sample.quantile(probability) for sample in samples]), np.array(bounds)
        case LifeTest():
            return _design_life(campaigns, probability, confidence)
    guess = plan.memory.result_guess() if plan.memory else None
    estimator: _Estimator = partial(_full_gear if isinstance(plan, FullGear) else _on_curve, guess)
    if isinstance(plan, StandardGear):
        estimator = _standard_gear
    lives = aim.lives_for(plan)
    found = np.full((2, len(campaigns.stress), len(lives)), math.nan)
    for row in range(len(campaigns.stress)):
        results = campaigns.observations(row)
        for column, cycles in enumerate(lives):
            with suppress(NotEstimable):
                found[:, row, column] = estimator(results, plan.runout_cycles, cycles, probability, confidence)
    estimate, bound = found if lives[1:] else found[..., 0]
    return estimate, bound


def _limit(
    plan: Staircase | Adaptive | StepTest, log: Campaigns, probability: float, confidence: float
) -> tuple[Floats, Floats]:
    if isinstance(plan, Adaptive):
        found = replace(plan, probability=probability, confidence=confidence).estimates(
            log.stress, log.broke, log.cycles
        )
    else:
        ratio = plan.ratio if isinstance(plan, Staircase) else None
        sd = plan.expected_sd or plan.step or plan.first * math.log(ratio or 1)
        guess = Guess(limit=plan.expected_limit or plan.first, sd=sd, log_scale=ratio is not None)
        guess = plan.memory.limit_guess(guess) if plan.memory else guess
        found = estimate_strengths(
            log.stress,
            log.broke,
            guess,
            probability=probability,
            confidence=confidence,
            cycles=log.cycles,
            notches=log.notches,
            survived=math.nan if log.step_below is None else log.step_below,
        )
    return found.stress, np.where(found.lower_bound > 0, found.lower_bound, np.nan)


def _design_life(log: Campaigns, probability: float, confidence: float) -> tuple[Floats, Floats]:
    """`design_life` for all campaigns at once."""
    lives = np.log10(log.cycles)
    first, last = lives.min(axis=1, where=log.broke, initial=30), lives.max(axis=1, where=log.broke, initial=0)
    end = np.maximum(lg_end_of_failures(first, last, log.broke.sum(axis=1)), last)
    read, survived = partial(_lower_law, log.broke, probability, confidence), log.notches - log.broke
    life, bound = either_life(read(np.minimum(lives, end[:, None]), survived), read(lives, survived), end)
    alone = read(lives, survived * log.broke)[1]
    return life, bound + say_of_failures(lives.max(axis=1) - end) * np.fmin(alone - bound, 0)


def _lower_law(
    broke: np.ndarray, probability: float, confidence: float, lg_cycles: Floats, survived: np.ndarray
) -> tuple[Floats, Floats]:
    """The lower figures of the distributions that fit about equally well."""
    fitted = []
    for distribution in get_args(Distribution):
        fit = fit_batch(lg_cycles, broken=broke, survived=survived, distribution=distribution)
        life = fit.intercept + standard_quantile(distribution, probability, 1) * fit.scale
        fitted.append([life, quantile_bound(fit, probability=probability, confidence=confidence), fit.log_likelihood])
    lives, bounds, likelihoods = np.transpose(fitted, (1, 0, 2))
    best = (likelihoods[1] > likelihoods[0]).astype(int)
    say = np.nan_to_num(say_of_rival(2 * np.abs(likelihoods[1] - likelihoods[0])))
    life, bound = ((1 - say) * np.choose(best, figures) + say * np.fmin(*figures) for figures in (lives, bounds))
    return life, bound


def _on_curve(
    guess: CurveGuess | None,
    results: list[Observation],
    runout_cycles: float | None,
    cycles: float,
    probability: float,
    confidence: float,
) -> tuple[float, float]:
    curve = fit_curve(results, runout_cycles=runout_cycles, guess=guess, draws=DRAWS)
    return curve.strength(cycles, probability), curve.strength_bound(cycles, probability, confidence)


def _standard_gear(
    results: list[Observation], runout_cycles: float | None, cycles: float, probability: float, confidence: float
) -> tuple[float, float]:
    if bracket := bracket_of(results):
        median = bracket.median_with_bounds(results, confidence)
        return median.stress, median.lower_bound
    line = fit_least_squares(results, runout_cycles=runout_cycles)
    if line.slope_p is not None and line.slope_p / 2 > SIGNIFICANCE:
        raise NotEstimable("The failures do not show that life falls as the stress rises.")
    return line.strength(cycles), line.strength_bound(cycles, probability=probability, confidence=confidence)


def _full_gear(
    guess: CurveGuess | None,
    results: list[Observation],
    runout_cycles: float | None,
    cycles: float,
    probability: float,
    confidence: float,
) -> tuple[float, float]:
    curve = attempt(fit_curve, results, runout_cycles=runout_cycles, guess=guess, draws=DRAWS)
    found = recommend(
        results, curve, probabilities=[probability], confidence=confidence, cycles=cycles, runout_cycles=runout_cycles
    ).strengths
    if isinstance(found, Refusal):
        raise NotEstimable(found.not_estimable)
    return found[probability].strength, found[probability].lower_bound
