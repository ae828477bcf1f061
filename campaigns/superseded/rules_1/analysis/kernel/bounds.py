"""Confidence bounds for a batch of fits.

Each function gives a lower bound that holds with `confidence`, so 0.95 and 0.05 give the two ends of a 90 % interval.
Arguments are numbers or arrays with one value a set; a fit of a single set takes arrays of any one length, which
draws a band in one call. The answer is NaN where the set did not converge or its data allow no finite bound.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from campaigns.superseded.rules_1.analysis.kernel.deviate import deviate
from campaigns.superseded.rules_1.analysis.kernel.families import Floats, standard_quantile
from campaigns.superseded.rules_1.analysis.kernel.newton import dot, solve
from campaigns.superseded.rules_1.analysis.kernel.regression import BatchFit

MAX_TRIALS = 60
FARTHEST = 1e4
"""A bound that lies more standard errors away than this is taken not to exist."""
NEAREST = 0.02
"""Trials stay this many standard errors away from the estimate, where r* is 0/0."""


def quantile_bound(
    fit: BatchFit, at: Sequence[ArrayLike] = (), *, probability: ArrayLike, confidence: ArrayLike, notches: int = 1
) -> Floats:
    """On the y by which `probability` of the bars have broken, at these values of the covariates."""
    z = standard_quantile(fit.likelihood.distribution, probability, notches)
    point = _vectors(1, *at, 0) - fit.centre
    return _search(fit, point, z, _unit(fit, -1), 0.0, confidence)


def covariate_bound(
    fit: BatchFit, y: ArrayLike, *, probability: ArrayLike, confidence: ArrayLike, notches: int = 1
) -> Floats:
    """On the single covariate at which that quantile equals `y`: a strength. NaN unless y falls with the covariate.

    This is where the curve of `quantile_bound` passes through y, so both describe one design curve.
    """
    z = standard_quantile(fit.likelihood.distribution, probability, notches)
    return _search(fit, _vectors(1, 0, y) - fit.centre, z, _unit(fit, 1), 0.0, confidence)


def slope_bound(fit: BatchFit, covariate: int = 0, *, confidence: ArrayLike) -> Floats:
    return _search(fit, _unit(fit, covariate + 1), 0.0, _unit(fit, -1), 0.0, confidence)


def scale_bound(fit: BatchFit, *, confidence: ArrayLike) -> Floats:
    return 1 / _search(fit, -_unit(fit, -1), 0.0, 0 * _unit(fit, -1), -1.0, 1 - np.asarray(confidence))


def slope_deviate(fit: BatchFit, covariate: int = 0) -> Floats:
    """The evidence that a slope is above zero, as a standard normal deviate."""
    sets = len(fit.theta)
    return deviate(fit, np.repeat(-_unit(fit, covariate + 1), sets, axis=0), np.zeros(sets))


def _vectors(*parts: ArrayLike) -> Floats:
    return np.atleast_2d(np.stack(np.broadcast_arrays(*parts), axis=-1)).astype(float)


def _unit(fit: BatchFit, place: int) -> Floats:
    return np.eye(fit.theta.shape[1])[[place]]


def _search(
    fit: BatchFit, normal: Floats, offset: ArrayLike, turn: Floats, shift: float, confidence: ArrayLike
) -> Floats:
    """The t at which (normal + t·turn)·θ ≥ offset + t·shift has the confidence 1 − `confidence`."""
    sets, _, offset, target = np.broadcast_arrays(np.arange(len(fit.theta)), normal[:, 0], offset, -ndtri(confidence))
    theta = fit.theta[sets]
    normal = np.broadcast_to(normal, theta.shape)
    with np.errstate(all="ignore"):
        rate = dot(turn, theta) - shift
        estimate = np.where(rate > 0, (offset - dot(normal, theta)) / rate, np.nan)
        at_estimate = normal + estimate[:, None] * turn
        error = np.sqrt(dot(at_estimate, solve(fit.information[sets], at_estimate))) / rate
        search = _Secant(target, np.isfinite(error))
        for _ in range(MAX_TRIALS):
            if not search.open.size:
                break
            which = search.open
            t = estimate[which] + search.trial * error[which]
            plane = normal[which] + t[:, None] * turn, offset[which] + t * shift
            search.advance(deviate(fit.take(sets[which]), *plane) - target[which])
        return estimate + search.roots * error


class _Secant:
    """Finds the roots of many rising functions, each roughly u − target: secant steps, kept inside a bracket."""

    def __init__(self, target: Floats, wanted: np.ndarray) -> None:
        self.roots = np.full(len(target), np.nan)
        self.open = np.flatnonzero(wanted)
        self.trial = self._off_centre(target[self.open])
        self.low, self.high = np.full_like(self.trial, -np.inf), np.full_like(self.trial, np.inf)
        self.last, self.last_miss = np.full_like(self.trial, np.nan), np.full_like(self.trial, np.nan)

    def advance(self, miss: Floats) -> None:
        u = self.trial
        # Where the function could not be evaluated, the trial went too far out.
        above = np.where(np.isnan(miss), u > 0, miss > 0)
        low, high = np.where(above, self.low, u), np.where(above, u, self.high)
        slope = (miss - self.last_miss) / (u - self.last)
        reach = 2 * np.abs(u) + 1
        secant = u - np.clip(miss / np.where(np.isnan(slope), 1, np.maximum(slope, 1e-9)), -reach, reach)
        halved = np.where(np.isfinite(low + high), (low + high) / 2, np.where(above, u - reach, u + reach))
        proposal = np.where((secant >= low) & (secant <= high), secant, halved)
        at_centre = (low == -NEAREST) & (high == NEAREST)
        done = (np.abs(miss) < 1e-5) | (at_centre & np.isfinite(miss))
        self.roots[self.open[done]] = np.where(proposal == secant, secant, u)[done]
        go_on = ~done & (np.abs(proposal) < FARTHEST) & (high - low > 1e-9)
        trial = self._off_centre(proposal)
        trial = np.where((np.abs(trial) == NEAREST) & ((trial == low) | (trial == high)), -trial, trial)
        self.open, self.trial, self.low, self.high = self.open[go_on], trial[go_on], low[go_on], high[go_on]
        self.last, self.last_miss = u[go_on], miss[go_on]

    @staticmethod
    def _off_centre(u: Floats) -> Floats:
        return np.copysign(np.maximum(np.abs(u), NEAREST), u)
