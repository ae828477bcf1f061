"""The life to design to.

A few dozen lives seldom tell a lognormal from a Weibull, and a lognormal bound on Weibull lives fails twice as often
as it says. So of the distributions that fit about equally well, the one with the lower bound is taken.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from analysis.errors import Refusal, attempt
from analysis.observations import Observation
from campaigns.superseded.rules_1.analysis.kernel.families import Distribution
from campaigns.superseded.rules_1.analysis.life.distribution import LifeDistribution, fit_lognormal, fit_weibull

CLEARLY_BETTER = 4
"""In AIC: odds of about 7 to 1."""


@dataclass(frozen=True)
class DesignLife:
    """`lower_bound` is a one-sided bound on `life`, the cycles by which `probability` have broken."""

    distribution: Distribution
    probability: float
    confidence: float
    life_50: float
    life: float
    lower_bound: float
    bound_method: str


def design_life(
    observations: Iterable[Observation],
    *,
    probability: float = 0.1,
    confidence: float = 0.9,
    notches: int = 1,
    runout_cycles: float | None = None,
) -> DesignLife:
    """For one notch, or a bar with `notches`."""
    observations = list(observations)
    fits: dict[Distribution, LifeDistribution] = {"lognormal": fit_lognormal(observations, runout_cycles=runout_cycles)}
    if not isinstance(weibull := attempt(fit_weibull, observations, runout_cycles=runout_cycles), Refusal):
        fits["weibull"] = weibull
    best = min(fit.aic for fit in fits.values())
    answers = [
        DesignLife(
            distribution=distribution,
            probability=probability,
            confidence=confidence,
            life_50=fit.life(notches=notches),
            life=fit.life(probability=probability, notches=notches),
            lower_bound=fit.life_bound(probability=probability, confidence=confidence, notches=notches),
            bound_method=fit.bound_method,
        )
        for distribution, fit in fits.items()
        if fit.aic <= best + CLEARLY_BETTER
    ]
    return min(answers, key=lambda answer: answer.lower_bound)
