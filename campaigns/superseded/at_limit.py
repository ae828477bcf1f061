"""Whether an S-N series shows a fatigue limit, and the strength there from which specimens broke and which survived."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.curves.misfit import SIGNIFICANCE, LineChecks
from analysis.curves.series import MARGIN, SeriesBatch, lowest, mean, quantile
from analysis.errors import NotEstimable, Refusal, attempt
from analysis.kernel.families import Floats
from analysis.kernel.lives import Lives
from analysis.kernel.newton import Flags
from analysis.limit.strength import StrengthEstimate, estimate_strength
from analysis.limit.trials import notch_probability
from analysis.observations import RUNOUT_SHARE, Observation, Outcome
from analysis.wording import number
from campaigns.superseded.answers import Answers, Question

USUAL_VARIATION = 0.07
"""The least deviation of a fatigue limit that is guessed, as a share of it."""


class _Posterior(NamedTuple):
    strength_50: float
    design: StrengthEstimate


def runout_counts(series: SeriesBatch, stated: float | None) -> Floats:
    """The life that the run-outs reached; NaN if there are none, or they stopped among the failures."""
    cycles, ran_out = series.cycles, series.ran_out
    if stated:
        reached = np.where(ran_out.any(1), stated, np.nan)
    else:
        usual = ran_out & (cycles >= 0.9 * quantile(cycles, ran_out, 0.5)[:, None])
        reached = round_down(np.where(usual.any(1), lowest(cycles, usual), np.nan) / math.sqrt(RUNOUT_SHARE))
    return np.where(reached >= quantile(cycles, series.failed, 0.8), reached, np.nan)


def round_down(cycles: ArrayLike) -> Floats:
    """To two significant digits."""
    unit = 10.0 ** (np.floor(np.log10(cycles)) - 1)
    return np.asarray(np.floor(cycles / unit) * unit)


def shows_limit(series: SeriesBatch, checks: LineChecks) -> Flags:
    """Run-outs outlive the line, or it fails otherwise and at least half survive the lowest levels.

    Where life rises with the stress, the run-outs lie at the wrong end and mark no limit.
    """
    low = np.maximum(lowest(series.level, series.used) * MARGIN, quantile(series.level, series.used, 0.1))
    share_broken = mean(series.failed.astype(float), series.used & (series.level <= low[:, None]))[:, 0]
    flattens = (checks.runouts_p < SIGNIFICANCE) | ((share_broken <= 0.5) & checks.failed)
    return np.asarray(flattens & (series.line.slopes[:, 0] < 0))


def broke_or_survived(series: SeriesBatch, question: Question) -> Answers:
    answers = Answers.blank(series, "limit")
    posteriors = series.once_per_pattern(
        lambda lives: attempt(_posterior, lives, question), _outcomes(series, question.cycles)
    )
    for place, found in enumerate(posteriors):
        if isinstance(found, Refusal):
            answers.refuse(place, found.not_estimable)
            continue
        answers.strength_50[place], design = found
        answers.strength[place], answers.lower_bound[place] = design.stress, design.lower_bound
        answers.expected_limit[place], answers.expected_sd[place] = design.expected_limit, design.expected_sd
        answers.scatter_guessed[place] = not design.scatter_observed
    answers.extrapolated = series.outside(answers.strength_50)
    return answers


def _outcomes(tests: Lives | SeriesBatch, cycles: float) -> tuple[Flags, Flags]:
    """Which had broken by `cycles`, and which survived them. A test that stopped earlier did neither."""
    broke = tests.failed & (tests.cycles <= cycles)
    return broke, ~broke & (tests.cycles >= cycles * RUNOUT_SHARE)


def _posterior(lives: Lives, question: Question) -> _Posterior:
    broke, survived = _outcomes(lives, question.cycles)
    if not broke.any() or not survived.any():
        raise NotEstimable(
            f"No level has been tested near a life of {number(question.cycles)} cycles. Test nearer to it."
        )
    guess = _best_divide(lives.stress, broke, survived)
    # The gap between levels limits what can be known, and an overlap shows the scatter directly.
    width = abs(lives.stress[broke].min() - lives.stress[survived].max())
    decided = [
        Observation(stress, None, outcome, int(notches))
        for outcome, rows in ((Outcome.FAILURE, broke), (Outcome.RUNOUT, survived))
        for stress, notches in zip(lives.stress[rows].tolist(), lives.notches[rows].tolist(), strict=True)
    ]

    def estimate(probability: float, sd: float) -> StrengthEstimate:
        return estimate_strength(
            decided,
            probability=notch_probability(probability, question.notches),
            confidence=question.confidence,
            expected_limit=guess,
            expected_sd=sd,
            log_scale=True,
        )

    median = estimate(0.5, max(USUAL_VARIATION * guess, width / 3))
    # A guess that is too small is what makes this bound fail, so the results may raise it.
    design = estimate(question.probability, max(median.expected_sd, median.sd))
    if design.expected_sd > median.expected_sd:
        median = estimate(0.5, design.expected_sd)
    if design.lower_bound <= 0:
        raise NotEstimable("Too few specimens were tested near the limit for a bound. Test more there.")
    return _Posterior(median.stress, design)


def _best_divide(stress: Floats, broke: Flags, survived: Flags) -> float:
    """The stress that has as many tests below it as there are survivors: the limit, if the scatter is even."""
    ordered, below = np.sort(stress[broke | survived]), np.count_nonzero(survived)
    return math.sqrt(ordered[below - 1] * ordered[below])
