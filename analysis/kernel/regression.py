"""Censored regression of y on any covariates by maximum likelihood, for a batch of data sets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.kernel.families import Distribution, Floats, gram, require_distribution
from analysis.kernel.newton import Flags, Index, Likelihood, dot, maximise, solve

FLATNESS = 1e-12
"""Failures whose normalised Gram determinant is below this lie on one level, or exactly on the line."""
NARROWEST = 1e-5
"""A narrower range of y is a point: the difference of two chances would drown in rounding."""
VAGUEST = 5
"""A standard error of ln scale above this means that one line passes through all ranges, and no scatter shows."""


@dataclass(frozen=True)
class BatchFit:
    """y = intercept + slopes·covariates + scale·z for each set. All estimates are NaN where `converged` is False."""

    likelihood: Likelihood
    centre: Floats
    """What was subtracted from the columns (1, covariates, y); 0 for the first."""
    theta: Floats
    information: Floats
    log_likelihood: Floats
    """With the density of y as given."""
    converged: Flags

    @property
    def scale(self) -> Floats:
        return 1 / self.theta[:, -1]

    @property
    def slopes(self) -> Floats:
        """Shape (sets, covariates)."""
        return -self.theta[:, 1:-1] / self.theta[:, -1:]

    @property
    def intercept(self) -> Floats:
        return (dot(self.theta, self.centre) - self.theta[:, 0]) / self.theta[:, -1]

    def take(self, sets: Index) -> "BatchFit":
        return BatchFit(
            self.likelihood.take(sets),
            self.centre[sets],
            self.theta[sets],
            self.information[sets],
            self.log_likelihood[sets],
            self.converged[sets],
        )


def fit_batch(
    y: ArrayLike,
    covariates: Sequence[ArrayLike] = (),
    *,
    broken: ArrayLike,
    survived: ArrayLike,
    distribution: Distribution = "lognormal",
    width: ArrayLike = 0,
) -> BatchFit:
    """Fit every set. `y` has the shape (sets, rows), or (rows,) for one set; the rest broadcasts against it.

    A row stands for `broken` notches that failed at y and `survived` notches that outlived it: (1, 0) is a plain
    failure, (0, 7) seven tied run-outs, (1, n − 1) a broken bar with n notches, and (0, 0) padding with any finite y.
    A set converges only if its failures alone span every covariate and scatter about the line, which guarantees a
    finite maximum. A `width` above 0 marks one bar that broke within y ± width/2.
    """
    require_distribution(distribution)
    y = np.atleast_2d(np.asarray(y, dtype=float))
    columns = np.empty((y.shape[0], len(covariates) + 2, y.shape[1]))
    for place, column in enumerate((1.0, *covariates, y)):
        columns[:, place] = column
    weights = np.empty((2, *y.shape))
    weights[0], weights[1] = broken, survived
    failures = weights[0].sum(1)
    with np.errstate(all="ignore"):
        centre = (columns @ weights[0][:, :, None])[:, :, 0] / failures[:, None]
        centre[:, 0] = 0
        columns -= centre[:, :, None]
        ranged = np.greater(width, NARROWEST)
        widths = np.broadcast_to(np.where(ranged, width, 0), y.shape) if ranged.any() else None
        likelihood = Likelihood(distribution, columns, weights[0], weights[1], failures, widths)
        found = maximise(likelihood, _start(likelihood))
        if widths is not None:
            of_scale = found.theta * np.eye(len(covariates) + 2)[-1] / found.theta[:, -1:] ** 2
            found.converged[~(np.abs(dot(of_scale, solve(found.information, of_scale))) < VAGUEST**2)] = False
    if not found.converged.all():
        found.theta[~found.converged] = found.value[~found.converged] = np.nan
    return BatchFit(likelihood, centre, found.theta, found.information, found.value, found.converged)


def _start(likelihood: Likelihood) -> Floats:
    """Least squares as if every row had failed; NaN for the sets that have no maximum."""
    columns = likelihood.columns
    of_failures = gram(columns, likelihood.broken)
    spanning = np.linalg.det(of_failures) > FLATNESS * of_failures.diagonal(axis1=1, axis2=2).prod(1)
    last = np.zeros(columns.shape[:2])
    last[:, -1] = np.where(spanning, 1, np.nan)
    weights = likelihood.broken + likelihood.survived
    direction = solve(gram(columns, weights), last)
    theta = direction * np.sqrt(likelihood.failures / direction[:, -1])[:, None]
    if likelihood.distribution == "weibull":
        # Newton gains only one unit of z a step against exp(z), so no row may start far up that wall.
        z = np.where(weights > 0, (theta[:, None, :] @ columns)[:, 0], 0)
        theta /= np.maximum(z.max(1) / 4, 1)[:, None]
        theta[:, 0] -= 0.5
    return np.asarray(theta)
