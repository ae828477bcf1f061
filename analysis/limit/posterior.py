"""The posterior of a normal fatigue strength from broke-or-survived results, for many campaigns at once."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr

from analysis.errors import InputError, require_positive
from analysis.limit.grid import LN_SD_SCALE, MEAN_SCALE, Grid, fits
from analysis.limit.trials import Floats, log_between, log_failure, log_survival
from analysis.messages import Message
from analysis.plain import make_native

CHUNK = 256
"""Campaigns worked on together; this bounds the memory, whatever the size of the batch."""
MOST_MOVES = 40
FIRST_SHARE = 128
"""A larger campaign is first weighed as if it had this many tests, then eight times as many, and so on: its posterior
would slip between the nodes of a grid that had not been led to it."""
MOST_LEVELS = 200
"""A campaign with more different stresses than this has close neighbours merged."""
LIFE_NOISE = 0.75
"""How far the strength that a life implies is taken to stray from the specimen's own, in guessed deviations."""


@dataclass(frozen=True, kw_only=True)
class Guess:
    """What was expected before testing. With `log_scale` the strength is lognormal, and `sd` is that near `limit`.

    The widths say how far each guess may be off: `limit_width` in units of stress (by default three times `sd`), and
    `sd_width` in ln of the deviation (by default 0.5). Both priors have heavy tails, so results can override them.
    """

    limit: float
    sd: float
    log_scale: bool = False
    limit_width: float | None = None
    sd_width: float | None = None

    def __post_init__(self) -> None:
        make_native(self)
        require_positive(expected_limit=self.limit, expected_sd=self.sd)
        require_positive(limit_width=self.limit_width, sd_width=self.sd_width)

    @property
    def scales(self) -> tuple[float, float]:
        """The widths, standardised."""
        return self.limit_width / self.sd if self.limit_width else MEAN_SCALE, self.sd_width or LN_SD_SCALE

    def standardised(self, stress: Floats) -> Floats:
        if self.log_scale:
            return np.log(stress / self.limit) * self.limit / self.sd
        return (stress - self.limit) / self.sd

    def stress(self, standardised: Floats) -> Floats:
        if self.log_scale:
            return self.limit * np.exp(np.clip(standardised * self.sd / self.limit, -200, 200))
        return self.limit + self.sd * standardised


def as_campaigns(stress: ArrayLike, broke: ArrayLike) -> tuple[Floats, NDArray[np.bool_]]:
    levels, failed = np.asarray(stress, dtype=float), np.asarray(broke, dtype=bool)
    if levels.ndim != 2 or levels.shape != failed.shape:
        raise InputError(
            Message("limit.array_shapes", "Stresses and outcomes must be arrays of one shape: campaigns by tests."),
            field="stress",
        )
    return levels, failed


@dataclass(frozen=True)
class Tally:
    """Campaigns as bags of results: order does not matter to a posterior, so equal bags are worked out once.

    `kinds` has a row for each different result: standardised level, broke, notches, how far below the level the life
    puts the strength (NaN where lives are not used), and the level that a step test survived before (else NaN). `bags`
    indexes it, with len(kinds) for "no test".
    """

    kinds: Floats
    bags: NDArray[np.intp]
    bag_of_campaign: NDArray[np.intp]
    guess: Guess = Guess(limit=1, sd=1)

    @classmethod
    def of(
        cls,
        stress: ArrayLike,
        broke: ArrayLike,
        guess: Guess,
        notches: ArrayLike = 1,
        implied: ArrayLike | None = None,
        survived: ArrayLike = math.nan,
    ) -> "Tally":
        stress, broke = as_campaigns(stress, broke)
        tested = ~np.isnan(stress)
        level, failed = guess.standardised(stress[tested]), broke[tested]
        bars = np.broadcast_to(np.asarray(notches, dtype=float), stress.shape)[tested]
        depth = np.full(len(level), math.inf)
        if implied is not None:
            below = level - guess.standardised(np.asarray(implied, dtype=float)[tested])
            # Steps of a third of the noise lose next to nothing, and keep the number of kinds small.
            depth = np.where(failed & np.isfinite(below), np.round(below * 3 / LIFE_NOISE) * LIFE_NOISE / 3, depth)
        before = guess.standardised(np.broadcast_to(np.asarray(survived, dtype=float), stress.shape)[tested])
        single = np.isnan(before)
        depth[~single] = before[single] = math.inf
        if len(stress) == 1 and len(np.unique(level[single])) > MOST_LEVELS:
            level[single] = _merged(level[single], failed[single], bars[single])
        kinds, kind = _distinct_rows([level, failed.astype(float), bars, depth, before])
        kinds[np.isinf(kinds)] = math.nan
        bags = np.full(stress.shape, len(kinds))
        bags[tested] = kind
        if len(bags) < 2 or not bags.size:
            return cls(kinds, bags[:1], np.zeros(len(bags), dtype=np.intp), guess)
        return cls(kinds, *_distinct_rows(list(np.sort(bags, axis=1).T)), guess)

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        return np.asarray((self.bags < len(self.kinds)).sum(axis=1))

    def weights(self, bags: NDArray[np.intp], grid: Grid, most_tests: float = math.inf) -> Floats:
        """The posterior mass at each node, by bag, row and column. No bag weighs more than `most_tests`."""
        used, kind = np.unique(self.bags[bags], return_inverse=True)
        slots = kind.reshape(len(bags), -1) + len(used) * np.arange(len(bags))[:, None]
        counts = np.bincount(slots.ravel(), minlength=len(bags) * len(used)).reshape(len(bags), -1)
        real = used < len(self.kinds)
        damping = np.minimum(most_tests / np.maximum(self.sizes[bags], 1), 1)
        log = (counts[:, real] * damping[:, None]) @ _log_likelihood(self.kinds[used[real]], grid)
        log += grid.log_prior_with(*self.guess.scales).ravel()
        log -= log.max(axis=1, keepdims=True)
        # The floor keeps subnormal numbers, which are very slow, out of all later sums.
        mass = np.exp(np.maximum(log, -200, out=log), out=log)
        mass /= mass.sum(axis=1, keepdims=True)
        return mass.reshape(-1, *grid.shape)

    def posteriors(self, fineness: int = 0) -> Iterator[tuple[NDArray[np.intp], Grid, Floats]]:
        """Groups of bags, each with a grid that fits them and their weights. A bag that finds none is left out."""
        first = Grid(fineness=fineness)
        waiting = {(first, FIRST_SHARE): list(range(len(self.bags)))}
        for _ in range(MOST_MOVES):
            moved: dict[tuple[Grid, int], list[int]] = defaultdict(list)
            for (grid, most_tests), members in waiting.items():
                for start in range(0, len(members), CHUNK):
                    bags = np.array(members[start : start + CHUNK])
                    weights = self.weights(bags, grid, most_tests)
                    fitting = fits(weights) & (not fineness or grid is not first)  # A finer grid is always fitted.
                    done = fitting & (self.sizes[bags] <= most_tests)
                    if done.any():
                        yield bags[done], grid, weights[done]
                    if not done.all():
                        grids = grid.refitted(weights[~done]).tolist()
                        for bag, fields, fitted in zip(bags[~done], grids, fitting[~done], strict=True):
                            moved[
                                replace(Grid(*fields), fineness=fineness), most_tests * 8 if fitted else most_tests
                            ].append(bag)
            waiting = moved


def _log_likelihood(kinds: Floats, grid: Grid) -> Floats:
    level, broke, notches, depth, before = kinds.T
    z = grid.deviates(level)
    bars = notches[:, None, None]
    survived, timed = broke == 0, ~np.isnan(depth)
    untimed = ~survived & ~timed
    log = np.empty_like(z)
    log[survived] = log_survival(z[survived], bars[survived])
    log[untimed] = log_failure(z[untimed], bars[untimed])
    if timed.any():
        log[timed] = _log_life(z[timed], depth[timed, None, None], bars[timed], grid.sd[:, None])
    if (stepped := ~np.isnan(before)).any():
        log[stepped] = log_between(grid.deviates(before[stepped]), z[stepped], bars[stepped])
    return log.reshape(len(kinds), math.prod(grid.shape))


def _log_life(z: Floats, depth: Floats, notches: Floats, sd: Floats) -> Floats:
    """ln density of a failure whose life implies a strength `depth` below its level, give or take LIFE_NOISE."""
    noise = LIFE_NOISE / sd
    implied, spread = z - depth / sd, np.hypot(1, noise)
    likeliest = implied / spread**2
    log = -0.5 * (implied / spread) ** 2 - np.log(spread * sd) + log_ndtr((z - likeliest) * spread / noise)
    # The other notches were stronger than the one that broke; its likeliest strength stands in for the integral.
    return log + log_survival(np.minimum(likeliest, z), notches - 1)


def _distinct_rows(columns: list[np.ndarray]) -> tuple[np.ndarray, NDArray[np.intp]]:
    """The different rows of a table given by columns, and each row's place among them."""
    order = np.lexsort(columns)
    table = np.column_stack(columns)[order]
    new = np.ones(len(table), dtype=bool)
    new[1:] = (table[1:] != table[:-1]).any(axis=1)
    place = np.empty(len(table), dtype=np.intp)
    place[order] = np.cumsum(new) - 1
    return table[new], place


def _merged(level: Floats, broke: NDArray[np.bool_], notches: Floats) -> Floats:
    """Each level replaced by the mean of its narrow class of like results, which is exact to first order."""
    merged = level.copy()
    shares = np.linspace(0, 1, MOST_LEVELS // 2)
    for outcome, bar in {(bool(b), float(n)) for b, n in zip(broke, notches, strict=True)}:
        like = (broke == outcome) & (notches == bar)
        values = level[like]
        # The lowest failures and the highest run-outs say most, so classes get finer towards them.
        tail = np.geomspace(1 / len(values), 1, len(shares))
        edges = np.unique(np.quantile(values, np.concatenate([shares, tail if outcome else 1 - tail])))
        classes = np.searchsorted(edges, values)
        merged[like] = (np.bincount(classes, values) / np.maximum(np.bincount(classes), 1))[classes]
    return merged
