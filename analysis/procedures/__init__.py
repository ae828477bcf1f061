"""Test procedures: each is a plan that advises the next level from the results so far."""

from analysis.procedures.adaptive import Adaptive
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure
from analysis.procedures.curve_then_staircase import CurveThenStaircase
from analysis.procedures.fixed_levels import FixedLevels
from analysis.procedures.full_gear import FullGear, propose_gear_levels, propose_gear_levels_from
from analysis.procedures.levels import allocate
from analysis.procedures.life_test import LifeTest
from analysis.procedures.pearls import Pearls
from analysis.procedures.pitting import PittingTest
from analysis.procedures.staircase import Staircase
from analysis.procedures.standard_gear import StandardGear
from analysis.procedures.static_series import StaticSeries
from analysis.procedures.step_test import StepTest
from analysis.procedures.whole_curve import WholeCurve

PROCEDURES: dict[str, type[Procedure]] = {
    procedure.method: procedure
    for procedure in (
        Staircase,
        Adaptive,
        FixedLevels,
        LifeTest,
        StandardGear,
        FullGear,
        CurveThenStaircase,
        WholeCurve,
        Pearls,
        StepTest,
        StaticSeries,
        PittingTest,
    )
}

__all__ = [
    "Adaptive",
    "Advice",
    "CurveThenStaircase",
    "FixedLevels",
    "FullGear",
    "LifeTest",
    "Pearls",
    "Procedure",
    "Staircase",
    "StandardGear",
    "StaticSeries",
    "StepTest",
    "WholeCurve",
    "allocate",
    "propose_gear_levels",
    "propose_gear_levels_from",
]
