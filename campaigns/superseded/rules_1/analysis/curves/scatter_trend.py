"""The likelihood-ratio test of a constant scatter against that of `varying_scatter`, for a batch of series."""

import math

import numpy as np
from scipy.special import chdtrc

from campaigns.superseded.rules_1.analysis.curves.series import SeriesBatch, highest, lowest, mean
from campaigns.superseded.rules_1.analysis.curves.varying_scatter import LEAST_FAILURES, WIDEST_CHANGE
from campaigns.superseded.rules_1.analysis.kernel.families import Floats
from campaigns.superseded.rules_1.analysis.kernel.newton import Index, dot
from campaigns.superseded.rules_1.analysis.kernel.smooth import climb_batch, location_scale_terms

_SECOND_DERIVATIVES = np.array([[0, 1, 3, 4], [1, 2, 4, 5], [3, 4, 6, 7], [4, 5, 7, 8]])
"""Where each lies among the sums of mm, ms and ss, each times 1, u and u²."""


@np.errstate(all="ignore")
def constant_scatter_p(series: SeriesBatch) -> Floats:
    """NaN where the failures are too few for a trend, or those at one end do not show their scatter."""
    (u, x0, dx), (v, y0, dy) = (_standardised(values, series) for values in (series.lg_stress, series.lg_cycles))
    powers, broken = np.stack([np.ones_like(u), u, u * u], axis=1), series.failed.astype(float)

    def evaluate(sets: Index, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The parameters are the lines over u of the location and of ln scale."""
        design = powers[sets]
        location, log_scale = (parameters.reshape(-1, 2, 2) @ design[:, :2]).transpose(1, 0, 2)
        terms = location_scale_terms("lognormal", v[sets] - location, log_scale, broken[sets], series.survived[sets])
        first = np.hstack([dot(design[:, :2], term[:, None]) for term in (terms.m, terms.s)])
        second = np.hstack([dot(design, term[:, None]) for term in (terms.mm, terms.ms, terms.ss)])
        return terms.value.sum(1), first, -second[:, _SECOND_DERIVATIVES]

    line, failures = series.line, series.failed.sum(1)
    slope, no_trend = line.slopes[:, 0], np.where(failures >= LEAST_FAILURES, 0, np.nan)
    start = [(line.intercept + slope * x0 - y0) / dy, slope * dx / dy, np.log(line.scale / dy), no_trend]
    top = climb_batch(evaluate, np.column_stack(start))
    change = np.abs(top.theta[:, 3]) * (highest(u, series.failed) - lowest(u, series.failed))
    gain = top.value - failures * np.log(dy) - line.log_likelihood
    # Bartlett's correction, as for the variances of two series that each have half the failures.
    statistic = np.maximum(2 * gain, 0) / (1 + 4 / failures)
    return np.where(top.converged & (change <= math.log(WIDEST_CHANGE)), chdtrc(1, statistic), np.nan)


def _standardised(values: Floats, series: SeriesBatch) -> tuple[Floats, Floats, Floats]:
    """With their mean and deviation. Tests that are set aside move to 0, where they cannot overflow."""
    centre = mean(values, series.used)
    spread = np.sqrt(mean((values - centre) ** 2, series.used))
    return (values - centre) / spread * series.used, centre[:, 0], spread[:, 0]
