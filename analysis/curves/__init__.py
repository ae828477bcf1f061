"""S-N curves."""

from analysis.curves.censored import CensoredLine, fit_censored
from analysis.curves.comparison import CurveComparison, compare_curves
from analysis.curves.design import DesignStrength, design_strength, finite_life_strength
from analysis.curves.knee import Knee, fit_knee
from analysis.curves.least_squares import LeastSquaresLine, fit_least_squares
from analysis.curves.limit_comparison import LimitComparison, compare_limits
from analysis.curves.misfit import LineCheck, check_line
from analysis.curves.random_limit import RandomLimitCurve, fit_random_limit
from analysis.curves.varying_scatter import VaryingScatterLine, fit_varying_scatter
from analysis.curves.whole.curve import Curve, fit_curve
from analysis.curves.whole.priors import CurveGuess
from analysis.kernel.interval import Interval

__all__ = [
    "CensoredLine",
    "Curve",
    "CurveComparison",
    "CurveGuess",
    "DesignStrength",
    "Interval",
    "Knee",
    "LeastSquaresLine",
    "LimitComparison",
    "LineCheck",
    "RandomLimitCurve",
    "VaryingScatterLine",
    "check_line",
    "compare_curves",
    "compare_limits",
    "design_strength",
    "finite_life_strength",
    "fit_censored",
    "fit_curve",
    "fit_knee",
    "fit_least_squares",
    "fit_random_limit",
    "fit_varying_scatter",
]
