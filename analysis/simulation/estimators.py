"""What each simulated campaign would report, by the estimators of the live evaluation: an estimate and a lower bound.

A strength is in the unit of the levels, and a life is lg N. Both are NaN where they are not estimable.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import get_args

import numpy as np

from analysis.errors import NotEstimable
from analysis.kernel import Distribution, fit_batch, quantile_bound, standard_quantile
from analysis.kernel.families import Floats
from analysis.life.design import either_life, lg_end_of_failures, say_of_failures, say_of_rival
from analysis.limit import Guess, estimate_strengths
from analysis.limit.batch import StrengthBatch
from analysis.memory import Memory
from analysis.observations import Observation
from analysis.simulation.rig import Campaigns

DRAWS = 1500
"""Of curves. A live result has more, which only lessens its numerical noise."""


def one_by_one(
    log: Campaigns, lives: Sequence[float], estimator: Callable[[list[Observation], float], tuple[float, float]]
) -> tuple[Floats, Floats]:
    """`estimator` takes one campaign's results and one life. Several lives get a column each."""
    found = np.full((2, len(log.stress), len(lives)), math.nan)
    for row in range(len(log.stress)):
        results = log.observations(row)
        for column, cycles in enumerate(lives):
            with suppress(NotEstimable):
                found[:, row, column] = estimator(results, cycles)
    estimate, bound = found if lives[1:] else found[..., 0]
    return estimate, bound


def fatigue_limit(
    log: Campaigns, guess: Guess, memory: Memory | None, probability: float, confidence: float
) -> tuple[Floats, Floats]:
    return bounded(
        estimate_strengths(
            log.stress,
            log.broke,
            memory.limit_guess(guess) if memory else guess,
            probability=probability,
            confidence=confidence,
            cycles=log.cycles,
            notches=log.notches,
            survived=math.nan if log.step_below is None else log.step_below,
        )
    )


def bounded(found: StrengthBatch) -> tuple[Floats, Floats]:
    return found.stress, np.where(found.lower_bound > 0, found.lower_bound, np.nan)


def design_life(log: Campaigns, probability: float, confidence: float) -> tuple[Floats, Floats]:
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
