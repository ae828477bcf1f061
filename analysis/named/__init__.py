"""Evaluations that customers order by name. All are second-hand, and claim no conformity with a standard."""

from analysis.named.din50100 import Horizon, StringOfPearls, finite_life_failures, horizon, string_of_pearls
from analysis.named.welds import FixedSlope, detail_category, fit_fixed_slope

__all__ = [
    "FixedSlope",
    "Horizon",
    "StringOfPearls",
    "detail_category",
    "finite_life_failures",
    "fit_fixed_slope",
    "horizon",
    "string_of_pearls",
]
