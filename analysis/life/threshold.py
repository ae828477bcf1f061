"""The threshold life N0: N − N0 is lognormal, or Weibull (the three-parameter form), by the profile likelihood.

The likelihood can grow without limit as N0 nears the shortest life, so the estimate is the maximum inside the range
(Cohen 1951, Smith 1985). Where that would be negative, N0 is 0.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel import BatchFit, Distribution, fit_batch, standard_quantile
from analysis.kernel.families import LN10, Floats, row_terms
from analysis.kernel.interval import antilog
from analysis.kernel.lives import Lives
from analysis.life.distribution import TOO_WIDE, one_level
from analysis.messages import Message
from analysis.observations import Observation

LEAST_LIVES = 4
NEARNESS = np.concatenate([np.arange(0, 8, 0.125), np.arange(8, 16.1, 0.5)])
"""The search grid, as −ln(1 − N0/shortest life)."""


@dataclass(frozen=True)
class ThresholdLife:
    """Per notch. The lognormal form gives `mean_lg` and `sd_lg` of N − N0; the Weibull form its `shape` and `scale`."""

    distribution: Distribution
    cycles: float
    mean_lg: float | None
    sd_lg: float | None
    shape: float | None
    scale: float | None
    log_likelihood: float
    """Of ln N."""
    aic: float
    _location: float
    _spread: float

    def life(self, *, probability: float = 0.5, notches: int = 1) -> float:
        require_probability(probability=probability)
        require_positive(notches=notches)
        z = standard_quantile(self.distribution, probability, notches)
        return self.cycles + antilog(self._location + z * self._spread, TOO_WIDE)


def fit_threshold(
    observations: Iterable[Observation], *, distribution: Distribution = "lognormal", runout_cycles: float | None = None
) -> ThresholdLife:
    from scipy.optimize import brentq  # slow to load, and most callers never come here

    lives = one_level(observations, runout_cycles)
    if lives.width.any():
        raise NotEstimable(
            Message(
                "threshold.inexact_lives",
                "A threshold needs the exact lives, and some are known only between two inspections.",
            )
        )
    if len(np.unique(lives.cycles[lives.failed])) < LEAST_LIVES:
        raise NotEstimable(
            Message(
                "threshold.too_few",
                "A threshold needs at least {least_lives} failures with different lives. Test more.",
                least_lives=LEAST_LIVES,
            )
        )
    profile = _Profile(lives, distribution)
    pieces = np.array_split(NEARNESS, min(len(NEARNESS), 1 + len(lives) // 2000))
    rise = np.concatenate([profile.at(piece)[2] for piece in pieces])
    peaks = [
        brentq(lambda nearness: profile.at(np.array([nearness]))[2][0], NEARNESS[i], NEARNESS[i + 1], xtol=1e-10)
        for i in np.flatnonzero((rise[:-1] > 0) & (rise[1:] <= 0))
    ]
    candidates = np.array([0.0, *peaks] if rise[0] <= 0 else peaks)
    if not len(candidates):
        raise NotEstimable(
            Message(
                "threshold.no_maximum",
                "The likelihood rises all the way to the shortest life, so it marks no threshold. Test more specimens.",
            )
        )
    fit, values, _ = profile.at(candidates)
    best = int(np.argmax(values))
    location, spread, weibull = float(fit.intercept[best]), float(fit.scale[best]), distribution == "weibull"
    return ThresholdLife(
        distribution=distribution,
        cycles=abs(profile.shortest * math.expm1(-candidates[best])),
        mean_lg=None if weibull else location,
        sd_lg=None if weibull else spread,
        shape=1 / (LN10 * spread) if weibull else None,
        scale=antilog(location, TOO_WIDE) if weibull else None,
        log_likelihood=float(values[best]),
        aic=float(6 - 2 * values[best]),
        _location=location,
        _spread=spread,
    )


class _Profile:
    def __init__(self, lives: Lives, distribution: Distribution) -> None:
        self.lives, self.distribution = lives, distribution
        self.shortest = float(lives.cycles[lives.failed].min())

    def at(self, nearness: Floats) -> tuple[BatchFit, Floats, Floats]:
        """For each threshold: the fit, its log-likelihood of ln N, and that value's derivative in N0."""
        lives = self.lives
        excess = lives.cycles - self.shortest + self.shortest * np.exp(-nearness)[:, None]
        # A test that was stopped before the threshold could not have failed, and so says nothing.
        survived = np.where(excess > 0, lives.survived, 0)
        excess = np.where(excess > 0, excess, self.shortest)
        broken, y = np.broadcast_to(lives.broken, excess.shape), np.log10(excess)
        fit = fit_batch(y, broken=broken, survived=survived, distribution=self.distribution)
        scale = fit.scale[:, None]
        z = np.where(broken + survived > 0, (y - fit.intercept[:, None]) / scale, 0)
        slope = row_terms(self.distribution, z, broken, survived)[1]
        value = fit.log_likelihood + np.log(lives.cycles / (LN10 * excess)) @ lives.broken
        return fit, value, ((broken - slope / (LN10 * scale)) / excess).sum(1) * self.shortest
