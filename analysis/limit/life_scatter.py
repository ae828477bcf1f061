"""What the lives of the broken specimens say about the scatter of the strength, with no S-N line assumed.

A specimen of strength X that breaks at S has ln N = a − k ln(S/X) + noise. So a wide scatter of strength shows as a
wide scatter of lives, long before outcomes alone can show it. The knee a, the exponent k and the noise are unknown,
and are summed over. In some materials the life follows S but not X; that is allowed for as a second hypothesis.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr

from analysis.kernel.families import LN_ROOT_2PI
from analysis.life.notch_moments import shortest_of
from analysis.limit.posterior import Guess
from analysis.limit.trials import Floats

REACH, NODES = 2.7, (9, 15, 27)
"""How many deviations of each prior are summed over; and in how many cells, by the grid's fineness."""
MOST_SLOPES = 200
SLOPE, SLOPE_SPREAD = 8, 0.5
"""The prior of k is lognormal: 3 to 21 with 95 %."""
NOISE, NOISE_SPREAD = 0.25, 0.7
"""So is that of the noise in ln N: 0.03 to 0.43 in lg N with 95 %."""
UNRELATED = 0.2
"""The prior chance that lives do not depend on the specimen's strength."""
MOST_ODDS = 100
"""The model is rough, so lives never favour one deviation over another by more than this."""
MOST_LIVES = 32


@dataclass(frozen=True)
class Failures:
    """By campaign and failure, padded with `known` False. The moments are those of a bar's strength, in a notch's σ."""

    known: NDArray[np.bool_]
    stress: Floats
    ln_cycles: Floats
    shift: Floats
    spread: Floats

    @classmethod
    def of(cls, stress: Floats, broke: NDArray[np.bool_], cycles: ArrayLike, notches: Floats) -> "Failures | None":
        """None where no campaign has two lives. Of a long campaign, an even choice by stress and life is kept."""
        lives = np.asarray(cycles, dtype=float)
        known = broke & (stress > 0) & (lives > 0) & np.isfinite(lives)
        counts = known.sum(axis=1, keepdims=True)
        if counts.max(initial=0) < 2:
            return None
        slots = np.arange(min(counts.max(), MOST_LIVES))
        ranks = ((slots + 0.5) * np.maximum(counts / MOST_LIVES, 1)).astype(np.intp)
        picked = np.take_along_axis(np.lexsort((notches, lives, stress, ~known)), ranks, axis=1)
        kept = slots < counts
        levels, lives, bars = (
            np.where(kept, np.take_along_axis(column, picked, axis=1), 1.0) for column in (stress, lives, notches)
        )
        designs, design = np.unique(bars, return_inverse=True)
        shift, spread = np.array([shortest_of(int(n)) for n in designs]).T[:, design.reshape(bars.shape)]
        return cls(kept, levels, np.log(lives), shift, spread)

    def __getitem__(self, campaigns: NDArray[np.intp]) -> "Failures":
        return Failures(*(column[campaigns] for column in vars(self).values()))

    @property
    def say(self) -> Floats:
        """How far the lives can stand in for the guess: 0 with one life or none, and nearly 1 with many."""
        return np.asarray(1 - 1 / np.maximum(self.known.sum(axis=1), 1))

    def log_evidence(self, guess: Guess, means: Floats, sds: Floats, fineness: int = 0) -> Floats:
        """ln likelihood of the lives, by campaign and deviation. `means` has the mean that goes with each."""
        stress = np.where(self.known, self.stress, guess.limit)[:, None]
        centre, sd = means[..., None] + sds[:, None] * self.shift[:, None], sds[:, None] * self.spread[:, None]
        # The moments of a strength that is known to lie below its level.
        z = np.clip((guess.standardised(stress) - centre) / sd, -30, None)
        near = np.minimum(z, 30)
        ratio = np.exp(-near * near / 2 - LN_ROOT_2PI - log_ndtr(near))
        mean = guess.standardised(stress) - sd * (z + ratio)
        half = sd * np.sqrt(np.maximum(1 - ratio * (near + ratio), 0)) / 2
        strength = np.maximum(guess.stress(mean), stress / 10)
        related = self._log_marginal(
            np.log(stress / strength),
            (guess.stress(mean + half) - guess.stress(mean - half)) / strength,
            fineness,
        )
        unrelated = self._log_marginal(np.log(stress / guess.limit), np.zeros_like(stress), fineness)
        log = np.logaddexp(np.log1p(-UNRELATED) + related, np.log(UNRELATED) + unrelated)
        return np.asarray(np.logaddexp(log - log.max(axis=1, keepdims=True), -np.log(MOST_ODDS)))

    def _slope_count(self, fineness: int) -> int:
        """Lives on levels far apart fix k sharply, and a finer grid needs nodes as close as its standard error."""
        levels = np.ma.array(np.log(self.stress), mask=~self.known)
        sharpness = SLOPE / NOISE * math.sqrt((levels.var(axis=1) * levels.count(axis=1)).filled(0).max(initial=0))
        return int(np.clip(fineness * 2 * REACH * SLOPE_SPREAD * sharpness, NODES[fineness], MOST_SLOPES))

    def _log_marginal(self, depth: Floats, depth_sd: Floats, fineness: int) -> Floats:
        """Of ln N = a − k (depth ± depth_sd) ± noise, over a flat prior of a and the nodes of k and the noise."""
        known = self.known[:, None].astype(float)
        known[~self.known.any(axis=1), :, 0] = 1  # One life says nothing, as does none.
        total = np.full(depth.shape[:2], -np.inf)
        nodes, slope_nodes = _middles(NODES[fineness]), _middles(self._slope_count(fineness))
        noises = NOISE * np.exp(NOISE_SPREAD * nodes)
        for slope, node in zip(SLOPE * np.exp(SLOPE_SPREAD * slope_nodes), slope_nodes, strict=True):
            knee = self.ln_cycles[:, None] + slope * depth
            precision = known / ((slope * depth_sd) ** 2 + noises[:, None, None, None] ** 2)
            weight, first = precision.sum(-1), np.vecdot(precision, knee)
            squares = np.vecdot(precision, knee**2) - first**2 / weight
            log = np.log((precision + (1 - known)).prod(-1) / weight) - squares - nodes[:, None, None] ** 2 - node**2
            total = np.logaddexp(total, np.logaddexp.reduce(log / 2))
        return total


def _middles(cells: int) -> Floats:
    return np.linspace(-REACH, REACH, 2 * cells + 1)[1::2]
