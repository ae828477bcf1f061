"""Spur gears: from a root stress to the rig's torque, and from a tested strength to a permissible stress."""

from analysis.gears.geometry import GearPair, reference_warnings
from analysis.gears.permissible import DesignFactors, PermissibleStress, exponent_from_static, permissible_stress
from analysis.gears.tooth import ToothFactors, root_stress_mpa, tooth_factors, torque_nm

__all__ = [
    "DesignFactors",
    "GearPair",
    "PermissibleStress",
    "ToothFactors",
    "exponent_from_static",
    "permissible_stress",
    "reference_warnings",
    "root_stress_mpa",
    "tooth_factors",
    "torque_nm",
]
