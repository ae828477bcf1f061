"""Lives, or static strengths, at one level."""

from analysis.kernel.interval import Interval
from analysis.life.broken_notch import NotchBalance, notch_balance
from analysis.life.comparison import LifeComparison, SampleComparison, Significance, compare_lives, compare_samples
from analysis.life.design import DesignLife, design_life
from analysis.life.distribution import LifeDistribution, LognormalLife, WeibullLife, fit_lognormal, fit_weibull
from analysis.life.outliers import Outlier, find_outliers
from analysis.life.paper import PlottingPositions, plotting_positions
from analysis.life.summary import SampleSummary, summarise
from analysis.life.threshold import ThresholdLife, fit_threshold

__all__ = [
    "DesignLife",
    "Interval",
    "LifeComparison",
    "LifeDistribution",
    "LognormalLife",
    "NotchBalance",
    "Outlier",
    "PlottingPositions",
    "SampleComparison",
    "SampleSummary",
    "Significance",
    "ThresholdLife",
    "WeibullLife",
    "compare_lives",
    "compare_samples",
    "design_life",
    "find_outliers",
    "fit_lognormal",
    "fit_threshold",
    "fit_weibull",
    "notch_balance",
    "plotting_positions",
    "summarise",
]
