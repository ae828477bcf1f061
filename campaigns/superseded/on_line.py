"""The strength at a life from a line: through all levels, or through those nearest to the answer."""

import math
from dataclasses import replace

import numpy as np

from analysis.curves.censored import UNCERTAIN_SLOPE
from analysis.curves.misfit import LineChecks, line_checks
from analysis.curves.series import SeriesBatch, highest, lowest, quantile
from analysis.curves.support import NO_SCATTER, NOT_FALLING, TOO_FAR, require_line
from analysis.errors import Refusal, attempt
from analysis.kernel.bounds import covariate_bound
from analysis.kernel.families import Floats, standard_quantile
from analysis.kernel.interval import antilogs
from analysis.kernel.newton import Flags
from analysis.observations import RUNOUT_SHARE
from analysis.wording import number
from campaigns.superseded.answers import Answers, Basis, Question

MOST_NARROWINGS = 6
FARTHEST_LIFE = 100
"""No strength is given at a life more than this factor outside the tested ones."""
RISK_NEAR_A_BEND = 0.5
"""The nearest tests bend too, so their bound gets only this share of the risk. Set by simulation: with all of it, a
90 % bound on a gently bent curve holds in 84 %."""
FADE = 0.1
"""Over this share of the range of lg S, at either end, the allowance for a bend fades out."""


def on_line(series: SeriesBatch, checks: LineChecks, question: Question, basis: Basis) -> Answers:
    """From the widest line that fits, with an allowance for a bend. `checks` are those of `series`.

    A bend that is too gentle for a small series to prove can still void the line's bound. So wherever the results lean
    towards a sag at all, the bound may not exceed that of a line through the nearest half of them.
    """
    answers = _narrowed(series, checks.failed, question, basis)
    # A line passes above a sagging curve only in the middle; at the ends and beyond, it errs on the safe side.
    share = np.where(answers.given & (checks.sag > 0), np.minimum(_depth(series, answers.strength) / FADE, 1), 0)
    if (sets := np.flatnonzero(share > 0)).size:
        near = _nearest_half(series.take(sets).where(answers.rows[sets]), answers.strength[sets])
        confidence = 1 - RISK_NEAR_A_BEND * (1 - question.confidence)
        local = read_off(near, replace(question, confidence=confidence), "local_line")
        usable = local.given & (local.extrapolated <= answers.extrapolated[sets])
        excess = np.where(usable, np.maximum(answers.lower_bound[sets] - local.lower_bound, 0), 0)
        answers.bend_allowance[sets] = share[sets] * excess
        answers.lower_bound -= answers.bend_allowance
    return answers


def _narrowed(series: SeriesBatch, misfit: Flags, question: Question, basis: Basis) -> Answers:
    """Levels far from the answer are set aside, an end at a time, for as long as the rest contradict one line."""
    answers = read_off(series, question, basis)
    answers.misfit[:] = misfit
    sets = np.flatnonzero(answers.given & misfit)
    for _ in range(MOST_NARROWINGS):
        if not sets.size:
            break
        narrowed = _without_far_end(series.take(sets).where(answers.rows[sets]), answers.strength[sets])
        nearer = read_off(narrowed, question, "local_line")
        nearer.misfit = line_checks(narrowed).failed
        # Choosing levels by their fit favours those with a luckily small scatter, so narrowing never raises the bound.
        nearer.lower_bound = np.minimum(nearer.lower_bound, answers.lower_bound[sets])
        usable = nearer.given & (nearer.extrapolated <= answers.extrapolated[sets])
        answers.put(sets, nearer, usable)
        sets = sets[usable & nearer.misfit]
    return answers


@np.errstate(all="ignore")
def read_off(series: SeriesBatch, question: Question, basis: Basis) -> Answers:
    """From the one line through each series, whether it fits or not."""
    line, cycles, answers = series.line, question.cycles, Answers.blank(series, basis)
    slope, lg_cycles = line.slopes[:, 0], math.log10(cycles)
    z = standard_quantile("lognormal", [[0.5], [question.probability]], question.notches)
    answers.strength_50, answers.strength = antilogs((lg_cycles - (line.intercept + z * line.scale)) / slope)
    lg_bound = covariate_bound(
        line, lg_cycles, probability=question.probability, confidence=question.confidence, notches=question.notches
    )
    answers.lower_bound = antilogs(lg_bound)
    shortest, longest = lowest(series.cycles, series.used), highest(series.cycles, series.used)
    answers.extrapolated = series.outside(answers.strength_50) | (cycles * RUNOUT_SHARE > longest)

    for place, found in enumerate(series.once_per_pattern(lambda lives: attempt(require_line, lives), [series.failed])):
        if isinstance(found, Refusal):
            answers.refuse(place, found.not_estimable)
    answers.refuse(~line.converged, NO_SCATTER)
    answers.refuse(slope >= 0, NOT_FALLING)
    answers.refuse(np.isnan(answers.strength_50), TOO_FAR)
    answers.refuse(
        (cycles < shortest / FARTHEST_LIFE) | (cycles > longest * FARTHEST_LIFE),
        f"A life of {number(cycles)} cycles is more than {FARTHEST_LIFE} times outside the tested ones. "
        "Test nearer to it.",
    )
    answers.refuse(np.isnan(answers.strength), TOO_FAR)
    answers.refuse(~(answers.lower_bound >= answers.strength_50 / 10), UNCERTAIN_SLOPE)
    return answers


def _without_far_end(series: SeriesBatch, stress: Floats) -> SeriesBatch:
    """Less the levels in the fifth of the range of lg S that is farthest from `stress`."""
    low, high = lowest(series.level, series.used)[:, None], highest(series.level, series.used)[:, None]
    fifth = (high / low) ** 0.2001
    near_the_bottom = stress[:, None] ** 2 < low * high
    return series.where(np.where(near_the_bottom, series.level < high / fifth, series.level > low * fifth))


def _nearest_half(series: SeriesBatch, stress: Floats) -> SeriesBatch:
    """In whole levels, so usually more than half."""
    distance = np.abs(np.log(series.level / stress[:, None]))
    return series.where(distance <= quantile(distance, series.used, 0.5)[:, None])


@np.errstate(all="ignore")
def _depth(series: SeriesBatch, stress: Floats) -> Floats:
    """How far `stress` lies inside the tested levels, as a share of their range of lg S; negative outside."""
    low, high = lowest(series.level, series.used), highest(series.level, series.used)
    return np.asarray(np.log(np.minimum(stress / low, high / stress)) / np.log(high / low))
