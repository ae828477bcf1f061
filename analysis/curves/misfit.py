"""Three ways in which one straight lognormal line can fail the data, each with its test."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtr

from analysis.curves.scatter_trend import constant_scatter_p
from analysis.curves.series import SeriesBatch, highest, mean
from analysis.curves.support import level_count, require_line
from analysis.curves.whole.reach import informative
from analysis.errors import Refusal, attempt
from analysis.kernel import fit_batch, slope_deviate
from analysis.kernel.families import Floats
from analysis.kernel.lives import Lives, lives_of
from analysis.kernel.newton import Flags, Index
from analysis.observations import Observation

SIGNIFICANCE = 0.05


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


class LineChecks(NamedTuple):
    """A `LineCheck` for each series of a batch, with NaN for None."""

    sag: Floats
    """The evidence for a term in (lg S)², as a normal deviate: above 0 if the curve sags below the line mid-range."""
    scatter_p: Floats
    runouts_p: Floats

    @property
    def p_values(self) -> Floats:
        return np.array([2 * ndtr(-np.abs(self.sag)), self.scatter_p, self.runouts_p])

    @property
    def failed(self) -> Flags:
        return np.asarray((self.p_values < SIGNIFICANCE).any(0))

    def take(self, sets: Index) -> "LineChecks":
        return LineChecks(*(column[sets] for column in self))


def check_line(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> LineCheck:
    lives = lives_of(observations, runout_cycles, with_stress=True)
    require_line(lives)
    p_values = line_checks(SeriesBatch.of(informative(lives))).p_values[:, 0].tolist()
    return LineCheck(*(None if math.isnan(p) else p for p in p_values))


def line_checks(series: SeriesBatch) -> LineChecks:
    levels = np.array(series.once_per_pattern(_levels_with_failures, [series.failed]))
    found = np.full((3, len(series)), np.nan)
    tests = (
        (_sag, levels >= 3),
        (constant_scatter_p, levels >= 2),
        (_runouts_p, (levels >= 2) & (series.used & ~series.failed).any(1)),
    )
    for column, (test, possible) in zip(found, tests, strict=True):
        if possible.any():
            column[possible] = test(series.take(np.flatnonzero(possible)))
    return LineChecks(*found)


def _levels_with_failures(lives: Lives) -> int:
    """0 if they fix no line."""
    return 0 if isinstance(attempt(require_line, lives), Refusal) else level_count(lives.level[lives.failed])


def _sag(series: SeriesBatch) -> Floats:
    x = series.lg_stress
    square = (x - mean(x, series.used)) ** 2
    fit = fit_batch(series.lg_cycles, [square, x], broken=series.failed, survived=series.survived)
    return slope_deviate(fit)


def _runouts_p(series: SeriesBatch) -> Floats:
    """The prediction test of the most surprising survivor, allowing for all specimens that might have survived."""
    x, n, intact = series.lg_stress, series.failed.sum(1, keepdims=True), series.used & ~series.failed
    fit = fit_batch(series.lg_cycles, [x], broken=series.failed, survived=0)
    square = (x - mean(x, series.failed)) ** 2
    variance = (n + 1 + square / mean(square, series.failed)) / (n - 2)
    t = highest((fit.theta[:, None, :] @ fit.likelihood.columns)[:, 0] / np.sqrt(variance), intact)
    candidates = (series.used & (series.level <= highest(series.level, intact)[:, None])).sum(1)
    return np.asarray(np.minimum(candidates * stdtr(n[:, 0] - 2, -t), 1))
