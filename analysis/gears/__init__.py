"""Spur gears: the rig's torque for a root stress, the curve family of a test, and the permissible stress."""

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
