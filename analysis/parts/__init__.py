"""From specimen to part: notch factors, the weakest-link life of a part, and Locati's accelerated estimate."""

from analysis.parts.classic import WeibullStrength
from analysis.parts.locati import LocatiEstimate, Step, locati_limit
from analysis.parts.notch import NotchEquivalence, heywood, measured_beta, neuber, notch_equivalence, siebel_stieler
from analysis.parts.patches import Patches
from analysis.parts.quality import Comparison, QualityFit, compare_with_tests, fit_quality
from analysis.parts.reference import CyclicCurve, ReferenceCurve, StrainLife, StressLife
from analysis.parts.steels import STEELS, Steel
from analysis.parts.tensors import NormalLoading, largest_normal
from analysis.parts.weakest_link import PartLife, part_life

__all__ = [
    "STEELS",
    "Comparison",
    "CyclicCurve",
    "LocatiEstimate",
    "NormalLoading",
    "NotchEquivalence",
    "PartLife",
    "Patches",
    "QualityFit",
    "ReferenceCurve",
    "Steel",
    "Step",
    "StrainLife",
    "StressLife",
    "WeibullStrength",
    "compare_with_tests",
    "fit_quality",
    "heywood",
    "largest_normal",
    "locati_limit",
    "measured_beta",
    "neuber",
    "notch_equivalence",
    "part_life",
    "siebel_stieler",
]
