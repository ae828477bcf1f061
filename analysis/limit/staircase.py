"""The counting estimators of a staircase: Dixon and Mood (1948), Hück (1983), and the customary lower bound.

Both are written here as the mean and variance of the levels. On an even ladder that is the usual table with
F = Σn, A = Σi n, B = Σi² n, and it needs no rounding where a level lies between two rungs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import nctdtrit, ndtri

from analysis.errors import NotEstimable, require_probability
from analysis.life.notch_moments import shortest_of
from analysis.limit.ladder import Ladder, find_ladder, near_the_limit
from analysis.limit.trials import Floats, Trials
from analysis.messages import Message
from analysis.observations import Observation, Outcome

VALID_SPREAD = 0.3
MOST_STEPS = 20
"""Hück's fitted formula is not followed beyond a deviation of this many steps."""


@dataclass(frozen=True)
class StaircaseEstimate:
    """`mean` and `sd` are those of one notch; the bar's are the same unless it has several.

    With ratio steps the mean is geometric, `sd_lg` is the estimate and `sd` its equivalent near the mean.
    """

    mean: float
    sd: float
    sd_lg: float | None
    bar_mean: float
    bar_sd: float
    notches: int
    step: float | None
    ratio: float | None
    lowest_level: float
    F: int
    A: float
    B: float
    D: float
    dropped: int
    """Tests of the run-in that were left out."""
    rule_breaks: tuple[int, ...]
    off_rung: tuple[int, ...]
    """Like `rule_breaks`, numbers among the deciding tests, from 1."""
    apart: tuple[int, ...] = field(default=(), kw_only=True)
    """The same for the tests that were not counted, as they lie far from the staircase."""


@dataclass(frozen=True)
class DixonMood(StaircaseEstimate):
    sd_valid: bool
    counted: Outcome


@dataclass(frozen=True)
class CustomaryBound:
    probability: float
    confidence: float
    k: float
    strength: float
    lower_bound: float
    warning: str = Message(
        "counting.customary_bound",
        "The customary bound treats a staircase as a sample of measured strengths. In simulation its 90 "
        "% bound on the 10 % strength holds in fewer than 80 % of campaigns. Use it only to compare with "
        "other reports.",
    )


def dixon_mood(
    observations: Sequence[Observation],
    *,
    step: float | None = None,
    ratio: float | None = None,
    drop_run_in: bool = False,
    runout_cycles: float | None = None,
) -> DixonMood:
    """From the levels of the rarer outcome. The step is read from the levels unless it is given."""
    trials, ladder, near = _staircase(observations, step, ratio, runout_cycles)
    dropped = _run_in(trials) if drop_run_in else 0
    kept = trials[dropped:]
    failures = bool(2 * kept.broke.sum() <= len(kept))
    levels = ladder.scaled(kept.stress[kept.broke == failures])
    spread = _spread(levels, ladder)
    valid = spread >= VALID_SPREAD
    mean = levels.mean() + ladder.spacing * (-0.5 if failures else 0.5)
    sd = ladder.spacing * (1.62 * (spread + 0.029) if valid else 0.53)
    common = _estimate(trials, ladder, levels, mean, sd, dropped, near)
    return DixonMood(**vars(common), sd_valid=valid, counted=Outcome.FAILURE if failures else Outcome.RUNOUT)


def hueck(
    observations: Sequence[Observation],
    *,
    step: float | None = None,
    ratio: float | None = None,
    runout_cycles: float | None = None,
) -> StaircaseEstimate:
    """From all levels after the run-in and the one that would come next. Made for ratio steps; works on differences."""
    trials, ladder, near = _staircase(observations, step, ratio, runout_cycles)
    if ladder.is_by_level(trials):
        raise NotEstimable(
            Message(
                "counting.no_order",
                "Hück's method needs the order of the tests, and these are listed level by level. Give the rows in "
                "test order, or use the probit.",
            )
        )
    if not ladder.was_followed(trials):
        raise NotEstimable(
            Message(
                "counting.out_of_order",
                "Hück's method counts levels, not outcomes, and most of these tests did not follow the "
                "up-and-down rule. Give the rows in test order, or use the probit.",
            )
        )
    dropped = _run_in(trials)
    tested = ladder.scaled(trials.stress[dropped:])
    levels = np.append(tested, tested[-1] + ladder.spacing * (-1 if trials.broke[-1] else 1))
    n, spread = len(levels), _spread(levels, ladder)
    steps = 0.5 if spread < 0.5 else 10 ** (4.579494 * n**-0.889521) * spread ** (7.235548 * n**-0.405229)
    if steps > MOST_STEPS:
        raise NotEstimable(
            Message(
                "counting.too_wide",
                "The levels spread so widely that Hück's formula gives a deviation of over {most_steps} steps. "
                "Continue the staircase, or take a larger step.",
                most_steps=MOST_STEPS,
            )
        )
    return _estimate(trials, ladder, levels, levels.mean(), steps * ladder.spacing, dropped, near)


def customary_bound(estimate: DixonMood, *, probability: float = 0.1, confidence: float = 0.9) -> CustomaryBound:
    """Mean − k s for one notch, with the tolerance factor k on F − 1 degrees of freedom. See its `warning`."""
    require_probability(probability=probability, confidence=confidence)
    if estimate.F < 2:
        raise NotEstimable(
            Message(
                "counting.no_freedom",
                "The rarer outcome occurred only once, which leaves no degree of freedom. Test on.",
            )
        )
    z = float(ndtri(-math.expm1(estimate.notches * math.log1p(-probability))))
    k = float(nctdtrit(estimate.F - 1, -z * math.sqrt(estimate.F), confidence)) / math.sqrt(estimate.F)

    def at(deviations: float) -> float:
        if estimate.ratio is None:
            return estimate.bar_mean + deviations * estimate.bar_sd
        return estimate.bar_mean * math.exp(min(deviations * estimate.bar_sd / estimate.bar_mean, 200))

    if not (math.isfinite(k) and at(-k) > 0):
        raise NotEstimable(
            Message(
                "counting.bound_not_positive",
                "With so few tests and so much scatter, mean − k s is not above zero. Test on.",
            )
        )
    return CustomaryBound(probability, confidence, k, at(z), at(-k))


def _staircase(
    observations: Sequence[Observation], step: float | None, ratio: float | None, runout_cycles: float | None
) -> tuple[Trials, Ladder, np.ndarray]:
    trials = Trials.of(observations, runout_cycles)
    trials.require_both_outcomes()
    if trials.stepped.any():
        raise NotEstimable(
            Message(
                "counting.step_tests",
                "Counting cannot use step tests, in which a specimen sees several levels. The probit can.",
            )
        )
    near = near_the_limit(trials)
    trials = trials[near]
    ladder = find_ladder(trials, step=step, ratio=ratio)
    if not ladder.describes(trials):
        raise NotEstimable(
            Message(
                "counting.off_stated_step",
                "The levels do not follow the stated step, so this is no staircase. The probit takes any levels.",
            )
            if step or ratio
            else Message(
                "counting.no_constant_step",
                "The levels do not follow any constant step, so this is no staircase. The probit takes any levels.",
            )
        )
    if np.ptp(trials.notches):
        raise NotEstimable(
            Message(
                "counting.mixed_notches",
                "The bars differ in their number of notches, which counting cannot allow for. The probit can.",
            )
        )
    return trials, ladder, near


def _run_in(trials: Trials) -> int:
    """How many tests come before the first pair with opposite outcomes."""
    return int(np.argmax(trials.broke != trials.broke[0])) - 1


def _spread(levels: Floats, ladder: Ladder) -> float:
    # Rounded, so that a D of exactly 0.3 or 0.5 falls on the same side in every unit.
    return round(float(np.var(levels / ladder.spacing)), 9)


def _estimate(
    trials: Trials, ladder: Ladder, levels: Floats, mean: float, sd: float, dropped: int, near: np.ndarray
) -> StaircaseEstimate:
    if ladder.stress(mean) <= 0:
        raise NotEstimable(
            Message(
                "counting.mean_not_positive",
                "The step is so large that the mean comes out below zero. Take a smaller step.",
            )
        )
    notches = int(trials.notches[0])
    shift, shrink = shortest_of(notches)
    notch_sd = float(sd / shrink)
    notch_mean, bar_mean = ladder.stress(mean - shift * notch_sd), ladder.stress(mean)
    rungs = (levels - levels.min()) / ladder.spacing
    numbers = (np.flatnonzero(near) + 1).tolist()
    return StaircaseEstimate(
        mean=notch_mean,
        sd=Ladder(notch_sd, ladder.log_scale).step_at(notch_mean),
        sd_lg=notch_sd if ladder.log_scale else None,
        bar_mean=bar_mean,
        bar_sd=Ladder(float(sd), ladder.log_scale).step_at(bar_mean),
        notches=notches,
        step=ladder.step,
        ratio=ladder.ratio,
        lowest_level=ladder.stress(levels.min()),
        F=len(levels),
        A=round(float(rungs.sum()), 6),
        B=round(float(rungs @ rungs), 6),
        D=_spread(levels, ladder),
        dropped=dropped,
        rule_breaks=tuple(numbers[test - 1] for test in ladder.rule_breaks(trials)),
        off_rung=tuple(numbers[test - 1] for test in ladder.off_rung(trials)),
        apart=tuple((np.flatnonzero(~near) + 1).tolist()),
    )
