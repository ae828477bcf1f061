"""Whether a lognormal or a Weibull fits the lives at one level at all, rather than which fits better.

Two things are measured: the distance between the fit and Kaplan and Meier's estimate, weighted as by Anderson and
Darling; and a gap among the failures, which the distance is slow to see. The p value of the stranger of the two comes
from samples of the fitted distribution, with the same bars and the same ends, each fitted anew.
"""

import numpy as np
from scipy.special import entr

from analysis.curves.whole.sampling import lattice
from analysis.curves.whole.shapes import LAWS
from analysis.errors import NotEstimable
from analysis.kernel import BatchFit, Distribution, fit_batch, standard_quantile
from analysis.kernel.families import LN10, Floats, log_survival
from analysis.kernel.lives import Lives
from analysis.kernel.newton import Flags
from analysis.messages import Plural
from analysis.populations.groups import FEWEST_FAILURES, FEWEST_IN_GROUP, SIMULATIONS, spread_evenly

SIGNIFICANCE = 0.05
_TOO_FEW = Plural(
    "goodness.too_few",
    "A test of the fit needs at least {n} failure whose life is known closely enough to show the scatter.",
    "A test of the fit needs at least {n} failures whose lives are known closely enough to show the scatter.",
    FEWEST_FAILURES,
)


def goodness_of_fit(lives: Lives) -> dict[Distribution, float]:
    """The p value of each distribution."""
    if lives.failures < FEWEST_FAILURES:
        raise NotEstimable(_TOO_FEW)
    return {law: _p_value(lives, law) for law in LAWS}


def _p_value(lives: Lives, law: Distribution) -> float:
    y = _placed(lives, law)
    order = np.lexsort((lives.notches, y, ~lives.failed))
    rows = order[spread_evenly(len(y))]
    y, failed, notches = y[rows], lives.failed[rows], lives.notches[rows]
    fit = _fit(y, failed, notches, law)
    if failed.sum() < FEWEST_FAILURES or not fit.converged[0]:
        raise NotEstimable(_TOO_FEW)
    end = _ends(y, failed)
    of_notch = 1 - np.random.default_rng(0).random((SIMULATIONS, len(y))) ** (1 / notches)
    drawn = fit.intercept + fit.scale * standard_quantile(law, of_notch)
    y, failed = np.vstack([y, np.minimum(drawn, end)]), np.vstack([failed, drawn < end])
    fits = _fit(y, failed, notches, law)
    measures = np.array([_distance(fits, y, failed, notches), _gap(y, failed)])[:, fits.converged]
    strangest = (measures[:, :, None] <= measures[:, None, :]).sum(2).min(0)
    return float(np.mean(strangest <= strangest[0]))


def _ends(y: Floats, failed: Flags) -> Floats:
    """Where each test would have been stopped, in each sample. A failure's is drawn from the later stops."""
    order = np.lexsort((~failed, y))
    running = np.cumprod(1 - ~failed[order] / np.arange(len(y), 0, -1))
    chance = running[np.argsort(order)] * np.random.default_rng(1).random((SIMULATIONS, len(y)))
    return np.where(failed, np.append(y[order], np.inf)[np.searchsorted(-running, -chance)], y)


def _placed(lives: Lives, law: Distribution) -> Floats:
    """lg N. Lives between two counts are spread between them as the fit expects, which never speaks against it.

    Equal counts were rounded, or read at inspections. Each stands for a range as wide as the least gap between counts,
    as a ratio or as a difference.
    """
    y = np.log10(lives.cycles)
    exact = lives.failed & (lives.width == 0)
    counts, times = np.unique(y[exact], return_counts=True)
    ratio, step = (np.diff(values).min() if len(counts) > 1 else 0 for values in (counts, 10**counts))
    gap = np.maximum(ratio, step / lives.cycles / LN10)
    width = np.where(exact & np.isin(y, counts[times > 1]), gap, lives.width)
    if not width.any():
        return y
    fit = fit_batch(y, broken=lives.broken, survived=lives.survived, distribution=law, width=width)
    if not fit.converged[0]:
        raise NotEstimable(_TOO_FEW)
    before, after = (_broken_share(fit, y + side * width / 2, lives.notches)[0] for side in (-1, 1))
    share = np.clip(before + (after - before) * lattice(len(y), 1), 1e-12, 1 - 1e-12)
    within = fit.intercept + fit.scale * standard_quantile(law, -np.expm1(np.log1p(-share) / lives.notches))
    return np.asarray(np.clip(within, y - width / 2, y + width / 2))


def _fit(y: Floats, failed: Flags, notches: Floats, law: Distribution) -> BatchFit:
    return fit_batch(y, broken=failed, survived=notches - failed, distribution=law)


def _broken_share(fit: BatchFit, y: Floats, notches: Floats) -> Floats:
    z = (y - fit.intercept[:, None]) / fit.scale[:, None]
    return np.asarray(-np.expm1(notches * log_survival(fit.likelihood.distribution, z)))


def _gap(y: Floats, failed: Flags) -> Floats:
    """For each set, the most log-likelihood that a failure gains if they are sorted into two normal groups."""
    n, sizes = failed.sum(1, keepdims=True), np.arange(1, y.shape[1] + 1)
    with np.errstate(all="ignore"):
        off = np.sort(np.where(failed, y - (y * failed).sum(1, keepdims=True) / n, np.nan), axis=1)
        between = np.cumsum(off, 1) ** 2 * n / (sizes * (n - sizes) * np.nansum(off**2, 1, keepdims=True))
        gains = -np.log(np.maximum(1 - between, 1e-12)) / 2 - entr(sizes / n) - entr(1 - sizes / n)
    return np.asarray(gains.max(1, where=np.minimum(sizes, n - sizes) >= FEWEST_IN_GROUP, initial=-np.inf))


def _distance(fit: BatchFit, y: Floats, failed: Flags, notches: Floats) -> Floats:
    """For each set; NaN where it has no fit. On the scale of the fitted share, all designs of bar are alike."""
    fitted = _broken_share(fit, y, notches)
    order = np.lexsort((~failed, fitted))
    fitted, broke = np.take_along_axis(fitted, order, 1), np.take_along_axis(failed, order, 1)
    intact = np.cumprod(1 - broke / np.arange(y.shape[1], 0, -1), axis=1)
    jump = -np.diff(intact, axis=1, prepend=1)
    seen = 1 - intact - jump / 2
    return np.asarray((jump * (seen - fitted) ** 2 / np.maximum(seen * (1 - seen), 1e-12)).sum(1))
