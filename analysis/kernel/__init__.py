"""The numerical core of the life fits: censored regression and its bounds, on arrays, for many data sets at once."""

from analysis.kernel.bounds import covariate_bound, quantile_bound, scale_bound, slope_bound, slope_deviate
from analysis.kernel.families import Distribution, standard_quantile
from analysis.kernel.regression import BatchFit, fit_batch

__all__ = [
    "BatchFit",
    "Distribution",
    "covariate_bound",
    "fit_batch",
    "quantile_bound",
    "scale_bound",
    "slope_bound",
    "slope_deviate",
    "standard_quantile",
]
