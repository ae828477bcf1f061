"""The life or strength of a part from its finite-element table."""

from campaigns.calculators.parts.weakest_link.classic import weibull_classic
from campaigns.calculators.parts.weakest_link.fitted import CurveTests, supply_fitted_curve
from campaigns.calculators.parts.weakest_link.life import weakest_link
from campaigns.calculators.parts.weakest_link.part import PartTable
from campaigns.calculators.parts.weakest_link.quality import read_tests
from campaigns.calculators.parts.weakest_link.settings import LifeSettings
from campaigns.calculators.parts.weakest_link.table import PART_TABLE, read_part_table

__all__ = [
    "PART_TABLE",
    "CurveTests",
    "LifeSettings",
    "PartTable",
    "read_part_table",
    "read_tests",
    "supply_fitted_curve",
    "weakest_link",
    "weibull_classic",
]
