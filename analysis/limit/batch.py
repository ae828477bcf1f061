"""The strength estimate and the choice of level, over arrays of campaigns. A live campaign is the batch of one.

`stress` and `broke` have a row for each campaign and a column for each test; a NaN stress is no test. The campaigns
of a batch share one guess. `implied`, in the same shape, is the strength that each failure's life implies, if used;
`cycles` are the lives themselves, and `survived` the level at which a step test ran out before it broke (else NaN).
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from analysis.errors import require_probability, require_safe_confidence
from analysis.limit.grid import Grid, log_prior_sd
from analysis.limit.life_scatter import Failures
from analysis.limit.posterior import CHUNK, Guess, Tally, as_campaigns
from analysis.limit.trials import Floats

BOUND_WIDENING = 1.36, 2.1
"""Bounds trust the guessed deviation less than the estimate does. Their prior of its logarithm is this much wider:
without lives; and above the guess, where many lives can take its place."""
MISSES, SD_FACTORS = (3.0, 4.5), (1.0, 1.7)
"""Where the guessed limit missed by this many guessed deviations, bounds also allow for this much more scatter."""
REFUTED = 4.0
"""A guessed deviation that the results put this factor away is moved by the factor, and the estimate made anew."""
MOST_REVISIONS = 12
FAR = 12.0
"""In guessed deviations: no guess is credible that the change from run-outs to failures is this far from, or spans."""


@dataclass(frozen=True)
class StrengthBatch:
    """An entry for each campaign, NaN where it is not estimable. Each bound is one-sided at the confidence."""

    stress: Floats
    lower_bound: Floats
    upper_bound: Floats
    median: Floats
    sd: Floats
    """On the log scale: the deviation of ln strength."""
    guessed_limit: Floats
    guessed_sd: Floats
    """The guesses that were used: the given ones, unless the results refuted them."""


@dataclass(frozen=True)
class LevelBatch:
    """An entry for each campaign: the next level, and what is expected of a test there."""

    stress: Floats
    failure_probability: Floats
    variance_reduction: Floats
    """The share of the variance of the target strength that the test is expected to remove."""


def estimate_strengths(
    stress: ArrayLike,
    broke: ArrayLike,
    guess: Guess,
    *,
    probability: float,
    confidence: float,
    notches: ArrayLike = 1,
    implied: ArrayLike | None = None,
    cycles: ArrayLike | None = None,
    survived: ArrayLike = math.nan,
    fineness: int = 0,
) -> StrengthBatch:
    """The posterior median of a notch's strength at a failure probability, with bounds.

    `cycles` tell of the scatter, with no S-N line assumed. `implied` sharpens the estimate only, so that a wrong line
    cannot void the bounds. A `fineness` of 1 or 2 takes a finer grid, which is several times slower.
    """
    require_probability(probability=probability, confidence=confidence)
    require_safe_confidence(confidence)
    stress, broke = as_campaigns(stress, broke)
    bars = np.broadcast_to(notches, stress.shape)
    before = np.broadcast_to(np.asarray(survived, dtype=float), stress.shape)
    turns = np.array(turning_levels(stress, broke))
    turns[1] = np.fmax(turns[1], np.fmax.reduce(before, axis=1, initial=-math.inf))
    rows = np.flatnonzero(np.isfinite(turns).all(axis=0))
    failures = None if cycles is None else Failures.of(stress, broke & np.isnan(before), cycles, bars)
    z = float(ndtri(probability))

    table = np.full((7, len(stress)), math.nan)
    waiting = [(*group, 0) for group in _credible(turns, rows, guess)]
    while waiting:
        rows, used, revisions = waiting.pop()
        tally = partial(Tally.of, stress[rows], broke[rows], used, bars[rows], survived=before[rows])
        found = _summaries(tally(), z, confidence, fineness, failures[rows] if failures else None)
        for way, refuted in ((1, found[5] > REFUTED * 0.75), (-1, found[5] < 1 / REFUTED)):
            if refuted.any() and 0 <= way * revisions < MOST_REVISIONS:
                revised = Guess(limit=used.limit, sd=used.sd * REFUTED**way, log_scale=used.log_scale)
                waiting += [(*group, revisions + way) for group in _credible(turns, rows[refuted], revised)]
        if implied is not None:
            sharper = _summaries(tally(implied=np.asarray(implied)[rows]), z, confidence, fineness)[[0, 3, 4]]
            found[[0, 3, 4]] = np.where(np.isnan(sharper), found[[0, 3, 4]], sharper)
        table[:4, rows] = used.stress(found[:4])
        table[4, rows] = found[4] * (used.sd / used.limit if used.log_scale else used.sd)
        table[5, rows], table[6, rows] = used.limit, used.sd
    table[:, ~((table[0] > 0) & np.isfinite(table).all(axis=0))] = math.nan
    table[1], table[2] = np.clip(table[1], 0, table[0]), np.maximum(table[2], table[0])
    return StrengthBatch(*table)


def implied_strengths(stress: ArrayLike, cycles: ArrayLike, *, slope: float, knee_cycles: float) -> Floats:
    """The strength of each specimen if its own S-N line, N = knee_cycles (S/strength)^(−slope), passes its result."""
    return np.asarray(stress, dtype=float) * (np.asarray(cycles, dtype=float) / knee_cycles) ** (1 / slope)


def best_levels(
    stress: ArrayLike,
    broke: ArrayLike,
    guess: Guess,
    *,
    probability: float,
    settable: Callable[[Floats], Floats],
    notches: ArrayLike = 1,
    next_notches: int = 1,
    implied: ArrayLike | None = None,
    running: Floats | None = None,
) -> LevelBatch:
    """The level whose outcome is expected to reduce the variance of the target strength most.

    `settable` turns any stresses into the nearest that the rig can set; only those are considered. `running` has a row
    of each campaign's open runs (NaN is none); a level then counts for what it adds to their outcomes.
    """
    require_probability(probability=probability)
    z = float(ndtri(probability))
    tally = Tally.of(stress, broke, guess, notches, implied)
    if running is not None:  # Campaigns with the same results may differ in these.
        tally = replace(tally, bags=tally.bags[tally.bag_of_campaign], bag_of_campaign=np.arange(len(running)))
    found = np.full((3, len(tally.bags)), math.nan)
    lowest_failure = np.zeros(len(tally.bags))
    lowest_failure[tally.bag_of_campaign] = np.nan_to_num(turning_levels(*as_campaigns(stress, broke))[0], posinf=0)
    current: Grid | None = None
    for bags, grid, weights in tally.posteriors():
        if grid != current:
            current, levels = grid, np.unique(settable(guess.stress(_candidates(grid))))
            breaks = _break_chances(grid, guess, levels, next_notches).T
        mass = weights.reshape(len(bags), -1)
        target = grid.strength(z).ravel()
        away = target - (mass @ target)[:, None]
        moment = mass * away
        chance = mass @ breaks
        # For a yes-or-no outcome, the variance explained is its covariance squared over its own variance.
        covariance, spread = moment @ breaks, chance * (1 - chance)
        variance = np.einsum("ij,ij->i", moment, away)
        if running is not None:
            chances = partial(_break_chances, grid, guess, notches=next_notches)
            told = _told_by_open_runs(mass, moment, breaks, running[bags], chances)
            covariance, spread, variance = covariance - told[0], spread - told[1], variance - told[2]
        gain = covariance**2 / (np.abs(spread) + 1e-9)
        # A normal strength can be negative and a real one cannot, so never go below half the lowest failure at once.
        gain[levels < np.minimum(lowest_failure[bags, None] / 2, levels[-1])] = -1
        # Near-ties go to the lower level, so that rounding cannot make a batch and a single campaign differ.
        best = np.argmax(gain >= gain.max(axis=1, keepdims=True) * (1 - 1e-7), axis=1)
        each = np.arange(len(bags))
        found[:, bags] = levels[best], np.clip(chance[each, best], 0, 1), gain[each, best] / variance
    return LevelBatch(*found[:, tally.bag_of_campaign])


def _break_chances(grid: Grid, guess: Guess, levels: Floats, notches: int) -> Floats:
    """For each level, the chance at each node that a bar breaks there."""
    deviates = grid.deviates(guess.standardised(levels)).reshape(len(levels), math.prod(grid.shape))
    return np.asarray(1 - ndtr(-deviates) ** notches)


def _told_by_open_runs(
    mass: Floats, moment: Floats, breaks: Floats, running: Floats, chances: Callable[[Floats], Floats]
) -> tuple[Floats, Floats, Floats]:
    """What the open runs' outcomes will explain, by linear regression on them: of each level's covariance with the
    target, of its own variance, and of the target's. That costs far less than a sum over all their outcomes.
    """
    running = np.sort(running, axis=1)[:, : (~np.isnan(running)).sum(axis=1).max()]
    levels, which = np.unique(np.nan_to_num(running, nan=1), return_inverse=True)
    opens = chances(levels)[which.reshape(running.shape)] * ~np.isnan(running)[:, :, None]
    mean = opens @ mass[:, :, None]
    centred = (opens - mean) * mass[:, None]
    among, diagonal = centred @ opens.transpose(0, 2, 1), np.arange(running.shape[1])
    among[:, diagonal, diagonal] = (mean * (1 - mean))[:, :, 0] + 1e-9
    shared = np.concatenate([opens @ moment[:, :, None], centred @ breaks], axis=2)
    told = np.linalg.solve(np.linalg.cholesky(among), shared)
    target, level = told[:, :, :1], told[:, :, 1:]
    return (target * level).sum(axis=1), (level**2).sum(axis=1), (target**2).sum(axis=(1, 2))


def _credible(turns: Floats, rows: NDArray[np.intp], guess: Guess) -> Iterator[tuple[NDArray[np.intp], Guess]]:
    """The rows in groups, each with the guess, or with a substitute where the results plainly rule the guess out.

    Left in place, such a guess would give the posterior a second peak of its own.
    """
    lowest_failure, highest_runout = turns[:, rows]
    start, end = np.sort(guess.standardised(np.array([lowest_failure, highest_runout])), axis=0)
    overlap = np.where(lowest_failure < highest_runout, end - start, 0)
    factor = REFUTED ** np.ceil(np.log(np.maximum(overlap / FAR, 1)) / math.log(REFUTED))
    missed = np.maximum(start, -end) > FAR * factor
    # Rounded, so that campaigns which turned at about the same level share their substitute.
    centre = np.where(missed, np.round((start + end) / 2 / factor) * factor, 0)
    factor = np.where(missed, factor * SD_FACTORS[1], factor)
    for shift, times in sorted(set(zip(centre.tolist(), factor.tolist(), strict=True))):
        like = (centre == shift) & (factor == times)
        limit = max(float(guess.stress(np.array(shift))), 0) or float(lowest_failure[like][0])
        sd = guess.sd * times * (limit / guess.limit if guess.log_scale else 1)
        yield rows[like], Guess(limit=limit, sd=sd, log_scale=guess.log_scale) if shift or times != 1 else guess


def turning_levels(stress: Floats, broke: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Each campaign's lowest failure and highest run-out; infinite where it has none."""
    tested = ~np.isnan(stress)
    return (
        stress.min(axis=1, where=tested & broke, initial=math.inf),
        stress.max(axis=1, where=tested & ~broke, initial=-math.inf),
    )


def _candidates(grid: Grid) -> Floats:
    """Standardised levels across the grid's means, and at least three deviations to either side."""
    sd = math.exp(grid.ln_sd_centre)
    reach = max(grid.width, (3 + abs(grid.shear)) * sd / 2)
    return grid.centre - grid.shear * sd + reach * np.sinh(np.linspace(-1.6, 1.6, 65))


def _summaries(tally: Tally, z: float, confidence: float, fineness: int, failures: Failures | None = None) -> Floats:
    """By campaign, standardised: estimate, both bounds, median strength, deviation, and that without the lives."""
    if failures is None:
        found = np.full((6, len(tally.bags)), math.nan)
        for bags, grid, weights in tally.posteriors(fineness):
            found[:, bags] = _summary(
                grid, weights, tally.guess, z, confidence, np.zeros_like(grid.sd)[None], np.zeros(1)
            )
        return found[:, tally.bag_of_campaign]
    found = np.full((6, len(tally.bag_of_campaign)), math.nan)
    for bags, grid, weights in tally.posteriors(fineness):
        place = np.full(len(tally.bags), -1)
        place[bags] = np.arange(len(bags))
        members = np.flatnonzero(place[tally.bag_of_campaign] >= 0)
        for campaigns in np.array_split(members, 1 + len(members) // CHUNK):
            own = weights[place[tally.bag_of_campaign[campaigns]]]
            means = np.einsum("brc,rc->br", own, grid.strength(0)) / own.sum(axis=2)
            lives = failures[campaigns]
            evidence = lives.log_evidence(tally.guess, means, grid.sd, fineness)
            found[:, campaigns] = _summary(grid, own, tally.guess, z, confidence, evidence, lives.say)
    return found


def _summary(
    grid: Grid, weights: Floats, guess: Guess, z: float, confidence: float, evidence: Floats, say: Floats
) -> Floats:
    """`evidence` is ln of the lives' likelihood of each row's deviation, and `say` how far they replace the guess."""
    risk, (_, sd_scale) = 1 - confidence, guess.scales
    deviates, shares = np.array([(z, 0.5), (z, risk), (z, risk), (z, confidence), (z, confidence), (0, 0.5)]).T
    miss = np.abs(weights.reshape(len(weights), -1) @ grid.strength(0).ravel())
    usual = log_prior_sd(grid.ln_sd, sd_scale)
    shifts = np.zeros(1), np.log(np.interp(miss, MISSES, SD_FACTORS))
    wide, raised = (_log_prior_for_bounds(grid.ln_sd - shift[:, None], sd_scale, say) for shift in shifts)
    priors = np.stack(np.broadcast_arrays(usual, wide, raised, wide, raised, usual), axis=1)
    q = _quantiles(grid, weights, deviates, np.exp(priors - usual + evidence[:, None]), shares)
    rows = weights.sum(axis=2)
    sds = [np.exp(mass @ grid.ln_sd / mass.sum(axis=1)) for mass in (rows * np.exp(evidence), rows)]
    return np.array([q[:, 0], q[:, 1:3].min(axis=1), q[:, 3:5].max(axis=1), q[:, 5], *sds])


def _log_prior_for_bounds(ln_sd: Floats, scale: float, say: Floats) -> Floats:
    scales = scale * np.interp(say[:, None] * (ln_sd > 0), (0, 1), BOUND_WIDENING)
    return log_prior_sd(ln_sd, scales) - log_prior_sd(np.zeros(1), scales)


def _quantiles(grid: Grid, weights: Floats, deviates: Floats, reweight: Floats, shares: Floats) -> Floats:
    """Quantiles of mean + deviate × deviation, by bisection. `reweight` (bag, quantile, row) changes the prior."""
    rows, columns = grid.shape
    cumulative = np.zeros((len(weights), rows, columns + 2))
    np.cumsum(weights, axis=2, out=cumulative[:, :, 1:-1])
    cumulative[:, :, -1] = cumulative[:, :, -2]
    row_starts = (columns + 2) * np.arange(len(weights) * rows).reshape(-1, 1, rows)
    wanted = shares * np.einsum("br,bqr->bq", cumulative[:, :, -1], reweight)
    offsets = (deviates[:, None] - grid.shear) * grid.sd

    def mass_below(strength: Floats) -> Floats:
        position = grid.column_at(strength[:, :, None] - offsets)
        cell = position.astype(np.intp)
        start, end = cumulative.take(row_starts + cell), cumulative.take(row_starts + cell + 1)
        return np.einsum("bqr,bqr->bq", start + (end - start) * (position - cell), reweight)

    low = np.broadcast_to(grid.centre - grid.reach + offsets.min(axis=1), wanted.shape)
    high = np.broadcast_to(grid.centre + grid.reach + offsets.max(axis=1), wanted.shape)
    for _ in range(14 + 3 * grid.fineness):
        middle = (low + high) / 2
        short = mass_below(middle) < wanted
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    below, above = mass_below(low), mass_below(high)
    return low + (high - low) * np.clip((wanted - below) / np.maximum(above - below, 1e-300), 0, 1)
