"""Three ways in which one straight lognormal line can fail the data, each with its test."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from analysis.curves.support import level_count, require_line
from analysis.curves.varying_scatter import varying_scatter_line
from analysis.errors import Refusal, attempt
from analysis.kernel import fit_batch, slope_deviate
from analysis.kernel.lives import Lives, lives_of
from analysis.observations import Observation


@dataclass(frozen=True)
class LineCheck:
    """Small p values speak against the line. None means that the data do not allow that test."""

    curvature_p: float | None
    """For a term in (lg S)², two-sided."""
    scatter_p: float | None
    """For a scatter that changes with the stress, two-sided."""
    runouts_p: float | None
    """For run-outs that outlive the line through the failures, as they do at a fatigue limit."""

    def fails(self, significance: float) -> bool:
        return any(p is not None and p < significance for p in (self.curvature_p, self.scatter_p, self.runouts_p))


def check_line(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> LineCheck:
    return line_check(lives_of(observations, runout_cycles, with_stress=True))


def line_check(lives: Lives) -> LineCheck:
    require_line(lives)
    varying = attempt(varying_scatter_line, lives)
    scatter_p = None if isinstance(varying, Refusal) else varying.constant_scatter_p
    return LineCheck(_curvature_p(lives), scatter_p, _runouts_p(lives))


def _curvature_p(lives: Lives) -> float | None:
    if level_count(lives.level[lives.failed]) < 3:
        return None
    x = np.log10(lives.stress)
    fit = fit_batch(np.log10(lives.cycles), [(x - x.mean()) ** 2, x], broken=lives.broken, survived=lives.survived)
    evidence = float(slope_deviate(fit)[0])
    return None if math.isnan(evidence) else float(2 * ndtr(-abs(evidence)))


def _runouts_p(lives: Lives) -> float | None:
    """The prediction test of the most surprising survivor, allowing for all specimens that might have survived."""
    if lives.failed.all():
        return None
    x, y, n = np.log10(lives.stress), np.log10(lives.cycles), lives.failures
    fit = fit_batch(y, [x], broken=lives.broken, survived=0)
    if not fit.converged[0]:
        return None
    of_failures = x[lives.failed]
    variance = (n + 1 + (x - of_failures.mean()) ** 2 / of_failures.var()) / (n - 2)
    t = (fit.theta[0] @ fit.likelihood.columns[0] / np.sqrt(variance))[~lives.failed].max()
    candidates = np.count_nonzero(lives.level <= lives.level[~lives.failed].max())
    return min(1.0, float(candidates * stdtr(n - 2, -t)))
