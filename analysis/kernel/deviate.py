"""How sure a fit is that the true θ lies on one side of a plane.

Every statement that a bound makes (this life is above y, the slope is below b, the scatter is below s) is a half-space
normal·θ ≥ offset in the concave parameters. Its confidence is exact for complete normal data (t, non-central t,
chi-square). Otherwise it comes from the modified likelihood root r* = r + ln(q/r)/r, with q in the form of DiCiccio and
Martin (1991) under the prior 1/σ, whose probabilities are confidences in a location-scale model.

What survivors change beyond the likelihood grows with the failures that the fit expects among them. So a bound
passes smoothly into that of the failures alone as the survivors come to say nothing.
"""

import numpy as np
from scipy.special import chdtrc, nctdtr, ndtri

from analysis.kernel.families import Floats, log_hazard, log_survival
from analysis.kernel.newton import Flags, dot, maximise, solve
from analysis.kernel.regression import BatchFit

MOST_EXACT_ROWS = 2000
"""Beyond this the non-central t is slow, and r* agrees with it to more digits than are ever shown."""
IMAGINED_FAILURE = 0.6
"""Divided by the number of coefficients. Set by simulation: 0 leaves 90 % bounds at 80 to 87 %, and 1 wastes data."""


def is_exact(fit: BatchFit) -> Flags:
    """The sets whose bounds are exact."""
    return np.asarray(_share_of_exact(fit) == 1)


def deviate(fit: BatchFit, normal: Floats, offset: Floats) -> Floats:
    """The confidence in normal·θ ≥ offset, as a standard normal deviate for each set; NaN if it cannot be found."""
    share = _share_of_exact(fit)
    with np.errstate(all="ignore"):
        if not share.any():
            return _modified_root(fit, normal, offset)
        near, result = share > 0, np.zeros(len(offset))
        result[near] = _exact(fit.theta[near], fit.information[near], normal[near], offset[near])
        share = np.where(np.isfinite(result), share, 0)
        result = np.where(share > 0, share * result, 0)
        rest = np.flatnonzero(share < 1)
        if rest.size:
            result[rest] += (1 - share[rest]) * _modified_root(fit.take(rest), normal[rest], offset[rest])
    return result


def _share_of_exact(fit: BatchFit) -> Floats:
    """1 for complete normal data, falling to 0 as the fit comes to expect one failure among the surviving notches."""
    data = fit.likelihood
    if data.distribution != "lognormal" or data.width is not None:
        return np.zeros(len(fit.theta))
    return np.where(data.failures <= MOST_EXACT_ROWS, _idleness(fit, data.survived), 0)


def _idleness(fit: BatchFit, notches: Floats) -> Floats:
    """1 if these notches of each row have outlived no hazard, falling smoothly to 0 where it sums to one failure."""
    rows = np.flatnonzero(notches)
    z = (fit.theta[:, None, :] @ fit.likelihood.columns).take(rows)
    hazards = -notches.take(rows) * log_survival(fit.likelihood.distribution, z)
    return np.asarray(np.fmax(1 - np.bincount(rows // notches.shape[1], hazards, len(notches)), 0.0) ** 2)


def _exact(theta: Floats, information: Floats, normal: Floats, offset: Floats) -> Floats:
    # For complete normal data the information's leading block is X'X, and its first entry the number of rows.
    rows = information[:, 0, 0]
    freedom = rows - (theta.shape[1] - 1)
    leverage = np.sqrt(dot(normal[:, :-1], solve(information[:, :-1, :-1], normal[:, :-1])))
    estimate = dot(normal, theta)
    confidence = nctdtr(freedom, offset / leverage, estimate * np.sqrt(freedom / rows) / leverage)
    about_scatter = chdtrc(freedom, rows * (offset / estimate) ** 2)
    about_scatter = np.where(estimate > 0, about_scatter, 1 - about_scatter)
    return np.asarray(ndtri(np.where(leverage > 0, confidence, np.where(offset / estimate > 0, about_scatter, np.nan))))


def _modified_root(fit: BatchFit, normal: Floats, offset: Floats) -> Floats:
    held = maximise(fit.likelihood, _start_in_plane(fit, normal, offset), normal)
    root = np.sqrt(2 * np.maximum(fit.log_likelihood - held.value, 0))
    log_q = (
        np.log(dot(held.gradient, solve(held.information, held.gradient))) / 2
        + (np.linalg.slogdet(held.information).logabsdet - np.linalg.slogdet(fit.information).logabsdet) / 2
        + normal.shape[1] * np.log(held.theta[:, -1] / fit.theta[:, -1])
        + _allowance_for_limit(fit, held.theta)
    )
    # At the estimate itself the correction is 0/0.
    modified = np.where(root > 1e-3, root + (log_q - np.log(root)) / root, root)
    return np.where(held.converged, np.sign(dot(normal, fit.theta) - offset) * modified, np.nan)


def _allowance_for_limit(fit: BatchFit, held: Floats) -> Floats:
    """The log of a factor on the prior for tests that were stopped at a set count, where that widens the bound.

    The prior 1/σ is right for a test that ends at the r-th failure. One that ends at a set count has also used up part
    of the wait for the next failure, which is why the exponential's textbook bound then takes 2r + 2 degrees of freedom
    for 2r. So the survivors share part of an imagined failure. The data do not tell which kind of test it was, so the
    wider of the two bounds is taken. Survivors that were never at risk have waited for nothing, and get none of it.
    """
    data = fit.likelihood
    intact = np.where(data.broken == 0, data.survived, 0)
    rows = np.flatnonzero(intact)

    def log_rate_of_failure(theta: Floats) -> Floats:
        z = (theta[:, None, :] @ data.columns).take(rows)
        hazards = intact.take(rows) * np.exp(log_hazard(data.distribution, np.clip(z, -30, 30)))
        return np.asarray(np.log(theta[:, -1] * np.bincount(rows // intact.shape[1], hazards, len(theta))))

    share = IMAGINED_FAILURE / (held.shape[1] - 1) * (1 - _idleness(fit, intact))
    return np.where(intact.any(1), share * np.minimum(log_rate_of_failure(fit.theta) - log_rate_of_failure(held), 0), 0)


def _start_in_plane(fit: BatchFit, normal: Floats, offset: Floats) -> Floats:
    """The maximum in the plane if the likelihood were quadratic, bent so that 1/σ stays positive."""
    across = solve(fit.information, normal)
    growth = across[:, -1] * (offset - dot(normal, fit.theta)) / dot(normal, across) / fit.theta[:, -1]
    about_scatter = ~normal[:, :-1].any(1)
    theta = fit.theta * np.where((growth > 0) | about_scatter, 1 + growth, 1 / (1 - growth))[:, None]
    shift = solve(fit.information[:, :-1, :-1], normal[:, :-1])
    missing = (offset - dot(normal, theta)) / dot(normal[:, :-1], shift)
    theta[:, :-1] += shift * np.where(about_scatter, 0, missing)[:, None]
    return theta
