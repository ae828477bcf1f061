"""S-N curves."""

from analysis.curves.censored import CensoredLine, fit_censored
from analysis.curves.least_squares import LeastSquaresLine, fit_least_squares
from analysis.kernel.interval import Interval

__all__ = ["CensoredLine", "Interval", "LeastSquaresLine", "fit_censored", "fit_least_squares"]
