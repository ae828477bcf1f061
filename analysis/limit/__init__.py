"""The fatigue limit from specimens that broke or survived."""

from analysis.limit.batch import StrengthBatch, estimate_strengths
from analysis.limit.posterior import Guess
from analysis.limit.probit import Probit, fit_probit
from analysis.limit.staircase import CustomaryBound, DixonMood, StaircaseEstimate, customary_bound, dixon_mood, hueck
from analysis.limit.strength import StrengthEstimate, estimate_strength

__all__ = [
    "CustomaryBound",
    "DixonMood",
    "Guess",
    "Probit",
    "StaircaseEstimate",
    "StrengthBatch",
    "StrengthEstimate",
    "customary_bound",
    "dixon_mood",
    "estimate_strength",
    "estimate_strengths",
    "fit_probit",
    "hueck",
]
