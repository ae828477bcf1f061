"""Failures that lie too far from the others to be chance. They are flagged; leaving one out is a person's decision."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from analysis.observations import Observation
from campaigns.superseded.rules_1.analysis.kernel.bounds import slope_deviate
from campaigns.superseded.rules_1.analysis.kernel.lives import Lives, lives_of
from campaigns.superseded.rules_1.analysis.kernel.regression import fit_batch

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


def find_outliers(
    observations: Iterable[Observation], *, on_stress: bool = False, runout_cycles: float | None = None
) -> tuple[Outlier, ...]:
    """Against a lognormal life; with `on_stress`, against the straight S-N line.

    For complete data this is the test of the deleted studentised residual, which at one level is Grubbs's test. As in
    Rosner's procedure, several suspects are set aside in turn, so that one cannot hide another.
    """
    observations = list(observations)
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
            names = {o.specimen for o in observations if o.failed and (o.applied_stress, o.cycles) == (stress, cycles)}
            name = min(names - {other.specimen for other in outliers}, default="")
            outliers.append(Outlier(name, stress, cycles, factor, p_value))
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
    """The failure with the largest standardised residual, tested by giving it a term of its own."""
    if lives.failures < 4 + on_stress:
        return None
    y, covariates = np.log10(lives.cycles), [np.log10(lives.stress)] if on_stress else []
    fit = fit_batch(y, covariates, broken=lives.broken, survived=lives.survived)
    if not fit.converged[0]:
        return None
    columns = fit.likelihood.columns[0]
    leverage = 1 / lives.failures + (columns[1] ** 2 / (columns[1] ** 2 @ lives.broken) if on_stress else 0)
    distance = np.abs(fit.theta[0] @ columns) / np.sqrt(np.maximum(1 - leverage, 1e-9))
    row = int(np.argmax(np.where(lives.failed & (leverage < 1 - 1e-9), distance.round(9), -1)))
    own_term = fit_batch(y, [np.arange(len(y)) == row, *covariates], broken=lives.broken, survived=lives.survived)
    evidence = float(slope_deviate(own_term)[0])
    if np.isnan(evidence):
        return None
    factor = 10 ** np.clip(own_term.slopes[0, 0], -30, 30)
    return row, float(factor), min(1.0, 2 * lives.failures * float(ndtr(-abs(evidence))))
