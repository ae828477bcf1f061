"""What is assumed before any result: wide ranges that cover metals, welds and composites, or a lab's own guesses."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.errors import require_positive
from analysis.kernel.families import LN10, LN_ROOT_2PI, Floats

LAW_ODDS = 7
"""A few tests cannot tell the two laws apart. A bound holds for any prior odds between them, up to this to 1."""
GUESS_WRONG = 0.1
"""The chance that a guess says nothing about this material. Results that contradict it thereby override it."""


class Prior(NamedTuple):
    centre: float
    spread: float

    def normal(self, value: Floats, widening: float = 1) -> Floats:
        spread = self.spread * widening
        return -0.5 * ((value - self.centre) / spread) ** 2 - math.log(spread) - LN_ROOT_2PI

    def long_tailed(self, value: Floats, widening: float = 1) -> Floats:
        """The log density of Student's t with 4 degrees of freedom."""
        spread = self.spread * widening
        return math.log(0.375 / spread) - 2.5 * np.log(1 + ((value - self.centre) / spread) ** 2 / 4)


LN_SLOPE = Prior(2.0, 0.9)
FLATTEST_SLOPE = 100
"""The prior is flat in k up to about here. Without an end, it would favour without limit any curve that runs level."""
LN_SCATTER = Prior(-3.3, 1.0)
"""Of the deviation of lg strength."""
LOGIT_FANNING = Prior(0.0, 1.0)
MOST_FANNING = 0.25
"""A fan's lines then fall with life up to four deviations above the median."""


class Bend(NamedTuple):
    direction: int
    """1 flattens towards long lives, and −1 towards short ones."""
    lg_knee: Prior
    logit_flatter: Prior
    ln_decades: Prior
    """Of the width of the knee."""
    ln_scatter_ratio: Prior


class Kind(NamedTuple):
    share: float
    """Of the prior."""
    bend: Bend | None = None
    fans: bool = False
    ln_slope: Prior = LN_SLOPE


KINDS = {
    "knee": Kind(0.35, Bend(1, Prior(6.2, 0.6), Prior(-2.2, 1.9), Prior(-2.9, 1.0), Prior(0.1, 0.4))),
    "gradual": Kind(
        0.3, Bend(1, Prior(4.8, 0.9), Prior(-4.0, 1.5), Prior(-0.2, 0.7), Prior(0.0, 0.2)), ln_slope=Prior(1.1, 0.8)
    ),
    "straight": Kind(0.2),
    "fanning": Kind(0.1, fans=True),
    "steepening": Kind(0.05, Bend(-1, Prior(4.0, 1.0), Prior(-1.0, 1.0), Prior(-0.7, 1.0), Prior(0.0, 0.3))),
}


@dataclass(frozen=True)
class CurveGuess:
    """What is expected of a material, each part optional. A spread is the deviation of its value's natural logarithm.

    `limit` is the median strength of one notch at the run-out limit, and `sd` its deviation, which needs `limit`.
    """

    limit: float | None = None
    limit_spread: float = 0.2
    sd: float | None = None
    sd_spread: float = 0.5
    slope: float | None = None
    slope_spread: float = 0.4
    knee_cycles: float | None = None
    knee_spread: float = 1.0

    def __post_init__(self) -> None:
        require_positive(**vars(self))

    def ln_slope(self, kind: Kind, value: Floats, seen: Floats, widening: float) -> Floats:
        """`value` is that of the steeper line, and `seen` that of the curve at short lives, as it is guessed."""
        guess = Prior(math.log(self.slope), self.slope_spread) if self.slope else None
        return _either(guess, seen, kind.ln_slope.long_tailed(value, widening))

    def lg_knee(self, bend: Bend, value: Floats, widening: float) -> Floats:
        known = self.knee_cycles and bend is KINDS["knee"].bend
        guess = Prior(math.log10(self.knee_cycles or 1), self.knee_spread / LN10) if known else None
        return _either(guess, value, bend.lg_knee.long_tailed(value, widening))

    def ln_scatter(self, value: Floats, ln_ratio: Floats | float, widening: float) -> Floats:
        """`ln_ratio` leads from `value` to the scatter at long lives, which is the one guessed."""
        guess = Prior(math.log(self.sd / self.limit / LN10), self.sd_spread) if self.sd and self.limit else None
        return _either(guess, value + ln_ratio, LN_SCATTER.normal(value, widening))


def _either(guess: Prior | None, value: Floats, general: Floats) -> Floats:
    if guess is None:
        return general
    return np.asarray(np.logaddexp(guess.normal(value) + math.log(1 - GUESS_WRONG), general + math.log(GUESS_WRONG)))
