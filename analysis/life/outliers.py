"""Failures that lie too far from the others to be chance. They are flagged; leaving one out is a person's decision."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from analysis.kernel import BatchFit, Distribution, fit_batch, slope_deviate
from analysis.kernel.families import Floats
from analysis.kernel.lives import Lives, lives_of
from analysis.life.design import RULED_OUT
from analysis.life.distribution import without_lighter_survivors
from analysis.observations import WIDEST_RANGE, Observation

SIGNIFICANCE = 0.05
MOST_SUSPECTS = 5
LEAST_FACTOR = 1.5
"""A few lives that happen to agree closely must not make an ordinary one look strange."""


@dataclass(frozen=True)
class Outlier:
    specimen: str
    stress: float | None
    cycles: float
    factor: float
    """Its life over the median that the other results give."""
    p_value: float
    """The chance that any of the failures lies so far out (Bonferroni)."""
    broke: bool = True
    """False for a specimen that was still intact after `cycles`."""


def find_outliers(
    observations: Iterable[Observation], *, on_stress: bool = False, runout_cycles: float | None = None
) -> tuple[Outlier, ...]:
    """Lives that neither a lognormal nor a Weibull explains; with `on_stress`, about the straight S-N line.

    For complete lognormal data this is the test of the deleted studentised residual, or at one level Grubbs's test. As
    in Rosner's procedure, several suspects are set aside in turn, so that one cannot hide another.
    """
    observations = list(observations) if on_stress else without_lighter_survivors(observations)
    lives = lives_of(observations, runout_cycles, with_stress=on_stress)
    suspects = []
    for _ in range(min(MOST_SUSPECTS, 1 + lives.failures // 12)):
        if not (found := _farthest(lives, on_stress)):
            break
        row, factor, p_value = found
        suspects.append((float(lives.stress[row]) or None, float(lives.cycles[row]), factor, p_value))
        lives = lives.where(np.arange(len(lives)) != row)
    while suspects and suspects[-1][-1] >= SIGNIFICANCE:
        suspects.pop()
    outliers: list[Outlier] = []
    for stress, cycles, factor, p_value in suspects:
        if not 1 / LEAST_FACTOR < factor < LEAST_FACTOR:
            like = [o for o in observations if o.failed and (o.applied_stress, o.central_cycles) == (stress, cycles)]
            name = min({o.specimen for o in like} - {other.specimen for other in outliers}, default="")
            outliers.append(Outlier(name, stress, float(like[0].cycles or cycles), factor, p_value))
    return tuple(outliers)


def stray_value(values: Sequence[float]) -> float | None:
    """The value of a complete normal sample that fails Grubbs's two-sided test, if there is one."""
    sample, n = np.sort(values), len(values)
    if n < 4 or sample[0] == sample[-1]:
        return None
    distance = np.abs(sample - sample.mean()) / sample.std(ddof=1)
    t = stdtrit(n - 2, SIGNIFICANCE / (2 * n))
    critical = (n - 1) * np.sqrt(t**2 / (n * (n - 2 + t**2)))
    return float(sample[distance.argmax()]) if distance.max() > critical else None


def _farthest(lives: Lives, on_stress: bool) -> tuple[int, float, float] | None:
    """The stranger of the earliest and the latest failure, by their standardised residuals."""
    if lives.failures < 4 + on_stress:
        return None
    covariates = [np.log10(lives.stress)] if on_stress else []
    fit = _fit(lives, covariates, "lognormal")
    if not fit.converged[0]:
        return None
    columns = fit.likelihood.columns[0]
    leverage = 1 / lives.failures + (columns[1] ** 2 / (columns[1] ** 2 @ lives.broken) if on_stress else 0)
    distance = (fit.theta[0] @ columns / np.sqrt(np.maximum(1 - leverage, 1e-9))).round(9)
    # A life somewhere in a long gap has no place that could be strange.
    rows = np.flatnonzero(lives.failed & (leverage < 1 - 1e-9) & (lives.width <= np.log10(WIDEST_RANGE)))
    if not rows.size:
        return None
    ends = rows[[distance[rows].argmin(), distance[rows].argmax()]].tolist()
    tested = [found for row in ends if (found := _test(lives, covariates, row))]
    return min(tested, key=lambda found: found[2], default=None)


def _test(lives: Lives, covariates: list[Floats], row: int) -> tuple[int, float, float] | None:
    """The failure gets a term of its own, under each distribution that the other results do not rule out."""
    own = (np.arange(len(lives)) == row).astype(float)
    lognormal, weibull = fits = [_fit(lives, [own, *covariates], law) for law in ("lognormal", "weibull")]
    evidence = np.abs([slope_deviate(fit)[0] for fit in fits])
    if np.isnan(evidence[0]):
        return None
    behind = 2 * np.array([1, -1]) * (weibull.log_likelihood[0] - lognormal.log_likelihood[0])
    least = evidence.min(where=np.isfinite(evidence) & ~(behind > RULED_OUT), initial=np.inf)
    factor = 10 ** np.clip(lognormal.slopes[0, 0], -30, 30)
    return row, float(factor), min(1.0, 2 * lives.failures * float(ndtr(-least)))


def _fit(lives: Lives, covariates: list[Floats], law: Distribution) -> BatchFit:
    y = np.log10(lives.cycles)
    return fit_batch(y, covariates, broken=lives.broken, survived=lives.survived, distribution=law, width=lives.width)
