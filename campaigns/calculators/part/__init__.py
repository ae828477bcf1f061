"""The life or strength of a part from its finite-element table."""

from campaigns.calculators.part.classic import weibull_classic
from campaigns.calculators.part.life import weakest_link
from campaigns.calculators.part.quality import read_tests
from campaigns.calculators.part.settings import LifeSettings
from campaigns.calculators.part.table import PART_TABLE, PartTable, read_part_table

__all__ = [
    "PART_TABLE",
    "LifeSettings",
    "PartTable",
    "read_part_table",
    "read_tests",
    "weakest_link",
    "weibull_classic",
]
