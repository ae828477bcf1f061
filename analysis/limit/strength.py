"""The fatigue strength at a failure probability, with a lower bound that keeps its confidence.

The strength of a notch is normal, and a test shows only on which side of the level it lay. That likelihood is the
same however the levels were chosen, so one estimator serves staircases, adaptive tests and fixed levels. A few such
tests say little about the scatter, so the planner's guesses enter as a wide prior, and are reported with the result.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.limit.batch import MISSES, estimate_strengths, implied_strengths
from analysis.limit.ladder import find_ladder, near_the_limit
from analysis.limit.posterior import Guess
from analysis.limit.refinement import refined
from analysis.limit.trials import Trials
from analysis.messages import Message, Plural
from analysis.observations import Observation
from analysis.wording import number, percent

FEW_TESTS, MANY_TESTS = 10, 200


@dataclass(frozen=True)
class StrengthEstimate:
    """For one notch. Each bound is one-sided at `confidence`; a lower bound of 0 means that none can be given yet."""

    probability: float
    confidence: float
    stress: float
    lower_bound: float
    upper_bound: float
    strength_50: float
    sd: float
    sd_lg: float | None
    """On the log scale this is the estimate, and `sd` its equivalent near the median."""
    expected_limit: float
    expected_sd: float
    """The guesses as used: given, or taken from the levels, or moved because the results refuted them."""
    scatter_observed: bool
    """False while no specimen broke below a level that another survived: the scatter is then mostly the guess."""
    tests: int
    failures: int
    warnings: tuple[str, ...]
    lives: int = 0
    """The failures whose lives told of the scatter."""
    numerical_error: float | None = field(default=None, compare=False)
    """The distance to the answer on a finer grid, as a share of the gap between `stress` and its lower bound."""


def estimate_strength(
    observations: Sequence[Observation],
    *,
    probability: float = 0.1,
    confidence: float = 0.9,
    expected_limit: float | None = None,
    expected_sd: float | None = None,
    log_scale: bool = False,
    runout_cycles: float | None = None,
    slope: float | None = None,
    knee_cycles: float | None = None,
    limit_width: float | None = None,
    sd_width: float | None = None,
    checked: bool = True,
) -> StrengthEstimate:
    """The posterior median and bounds. The guesses default to a staircase's first level and step.

    The widths say how far the guesses may be off, as in `Guess`. The scatter of the failures' lives always counts as
    evidence of the strength's. With the S-N line's `slope` and `knee_cycles` (by default the run-out limit), each life
    also places its specimen's strength, which sharpens the estimate but not the bounds. Unless `checked`, the grid is
    neither checked nor refined, which is quicker and enough for choosing a level.
    """
    require_probability(probability=probability, confidence=confidence)
    observations = list(observations)
    require_positive(expected_limit=expected_limit, expected_sd=expected_sd, slope=slope, knee_cycles=knee_cycles)
    knee = knee_cycles or runout_cycles
    if slope and not knee:
        raise InputError(
            Message("strength.needs_knee", "To use the lives, give the cycles at the knee or the run-out limit."),
            field="knee_cycles",
        )
    trials = Trials.of(observations, runout_cycles, measured=True)
    trials.require_both_outcomes()
    if expected_limit is None or expected_sd is None:
        expected_limit, expected_sd = _default_guesses(
            Trials.of(observations, runout_cycles), expected_limit, expected_sd
        )
    guess = Guess(limit=expected_limit, sd=expected_sd, log_scale=log_scale, limit_width=limit_width, sd_width=sd_width)
    estimate = partial(
        estimate_strengths,
        trials.stress[None],
        trials.broke[None],
        guess,
        probability=probability,
        confidence=confidence,
        notches=trials.notches,
        cycles=trials.cycles[None],
        survived=trials.survived[None],
        implied=implied_strengths(trials.stress, trials.cycles, slope=slope, knee_cycles=knee)[None]
        if slope and knee
        else None,
    )
    batch, error = refined(estimate, len(trials), log_scale=log_scale) if checked else (estimate(), None)
    stress, lower, upper, median, sd, used_limit, used_sd = (float(values[0]) for values in vars(batch).values())
    if math.isnan(stress):
        raise NotEstimable(
            Message(
                "strength.not_positive",
                "The scatter is too large, or too uncertain, to place the {probability} strength above zero. "
                "Check the guesses and the records, and test at lower levels.",
                probability=percent(probability),
            )
        )
    kept = (used_limit, used_sd) == (guess.limit, guess.sd)
    used = guess if kept else Guess(limit=used_limit, sd=used_sd, log_scale=log_scale)
    return StrengthEstimate(
        probability=probability,
        confidence=confidence,
        stress=stress,
        lower_bound=lower,
        upper_bound=upper,
        strength_50=median,
        sd=sd * median if log_scale else sd,
        sd_lg=sd / math.log(10) if log_scale else None,
        expected_limit=used.limit,
        expected_sd=used.sd,
        scatter_observed=trials.overlap,
        tests=len(trials),
        failures=int(trials.broke.sum()),
        lives=lives if (lives := int((trials.broke & ~trials.stepped & (trials.cycles > 0)).sum())) > 1 else 0,
        numerical_error=error,
        warnings=_warnings(trials, guess, used, median, sd * used.limit if log_scale else sd),
    )


def _default_guesses(trials: Trials, limit: float | None, sd: float | None) -> tuple[float, float]:
    """A staircase's first level and step. Other tests give guesses that do not depend on the order of the rows."""
    low, high = sorted([trials.lowest_failure, trials.highest_runout])
    if trials.stepped.any():
        middles = (trials.stress + trials.survived)[trials.stepped] / 2
        step = float(np.median((trials.stress - trials.survived)[trials.stepped]))
        return limit or float(np.median(middles)), sd or max(step, float(middles.std()))
    near = trials[near_the_limit(trials)]
    trials = near if np.ptp(near.stress) else trials
    if sd and low == high == trials.stress.min() == trials.stress.max():
        return limit or low, sd
    ladder = find_ladder(trials)
    if ladder.was_followed(trials):
        limit = limit or float(trials.stress[0])
        return limit, sd or ladder.step_at(limit)
    limit = limit or (low + high) / 2
    spread = float(trials.stress.std())
    if ladder.describes(trials) and ladder.step_at(limit) > spread / 3:
        return limit, sd or ladder.step_at(limit)
    # The scatter shows in the range where both outcomes occur, not in how far other tests were from it.
    mixed = trials.stress[(trials.stress >= low) & (trials.stress <= high)]
    return limit, sd or max(float(mixed.std()), spread / 3)


def _warnings(trials: Trials, guess: Guess, used: Guess, median: float, sd: float) -> tuple[str, ...]:
    warnings = []
    if trials.inverted:
        warnings.append(
            Message(
                "strength.reversed_trend",
                "Specimens broke at lower levels, on average, than they survived. The scatter may be far larger "
                "than estimated: check the records, and test at levels further apart.",
            )
        )
    if not trials.overlap:
        warnings.append(
            Message(
                "strength.no_overlap",
                "No specimen broke below a level that another survived, so the scatter, and with it the bound, "
                "rests mostly on the guessed deviation of {sd}. Test at levels closer together.",
                sd=number(used.sd, 3),
            )
        )
    elif len(trials) < FEW_TESTS:
        warnings.append(
            Plural(
                "strength.mostly_guess",
                "With only {n} result, the scatter is still mostly the guess.",
                "With only {n} results, the scatter is still mostly the guess.",
                len(trials),
            )
        )
    if used != guess:
        warnings.append(
            Message(
                "strength.guess_refuted",
                "The results refute the guessed limit and deviation, {guessed_limit} and {guessed_sd}. In their "
                "place {limit} and {sd} were used. Check the guesses.",
                guessed_limit=number(guess.limit),
                guessed_sd=number(guess.sd, 3),
                limit=number(used.limit),
                sd=number(used.sd, 3),
            )
        )
    if sd > 1.5 * used.sd and len(trials) < MANY_TESTS:
        warnings.append(
            Message(
                "strength.wider_than_guessed",
                "The scatter looks larger than the guessed {guessed}. That is where the bound is least sure: "
                "evaluate again with a guess of {sd} or more, and take the lower of the two bounds.",
                guessed=number(used.sd, 3),
                sd=number(sd, 2),
            )
        )
    miss = abs(float(used.standardised(np.array(median))))
    if miss > MISSES[1] and len(trials) < MANY_TESTS:
        warnings.append(
            Message(
                "strength.guess_off",
                "The guessed limit of {limit} was {miss} guessed deviations off, so the bound also allows for "
                "more scatter than guessed.",
                limit=number(used.limit),
                miss=number(miss, 2),
            )
        )
    return tuple(warnings)
