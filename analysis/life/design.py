"""The life to design to, from the distribution that the data favour."""

from collections.abc import Iterable
from dataclasses import dataclass

from analysis.errors import Refusal, attempt
from analysis.kernel import Distribution
from analysis.life.distribution import LifeDistribution, fit_lognormal, fit_weibull
from analysis.observations import Observation

CLEARLY_BETTER = 2
"""In AIC. The lognormal is the custom of fatigue testing, so the Weibull replaces it only on evidence."""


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
    fit: LifeDistribution = fit_lognormal(observations, runout_cycles=runout_cycles)
    distribution: Distribution = "lognormal"
    weibull = attempt(fit_weibull, observations, runout_cycles=runout_cycles)
    if not isinstance(weibull, Refusal) and weibull.aic < fit.aic - CLEARLY_BETTER:
        fit, distribution = weibull, "weibull"
    return DesignLife(
        distribution=distribution,
        probability=probability,
        confidence=confidence,
        life_50=fit.life(notches=notches),
        life=fit.life(probability=probability, notches=notches),
        lower_bound=fit.life_bound(probability=probability, confidence=confidence, notches=notches),
        bound_method=fit.bound_method,
    )
