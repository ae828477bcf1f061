"""What to set on a rig so that a specimen of some design sees a level."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from analysis import InputError
from analysis.gears import GearPair, torque_nm
from analysis.gears.flank import STEEL_ELASTICITY, contact_stress_mpa
from analysis.loading import load_cycle, nearest_setting
from analysis.messages import Message, Number
from analysis.wording import with_unit
from campaigns.models import Campaign, Design, Rig
from campaigns.models.rigs import Unit
from campaigns.workflow.kinds import is_pitting
from campaigns.workflow.quantities import units_on
from campaigns.workflow.sections import Dimensions, section

NEGLIGIBLE = 0.0025
"""A setting may miss its level by this share without that being recorded as another stress."""

_IN_SI: dict[str, int] = {Unit.KILONEWTON: 1000, Unit.NEWTON: 1, Unit.NEWTON_METRE: 1}
_CANNOT_APPLY: dict[str, tuple[str, ...]] = {
    Rig.Kind.ROTATING_BENDING: (Design.Loading.AXIAL, Design.Loading.TORQUE, Design.Loading.TORSION),
    Rig.Kind.PLANE_BENDING: (Design.Loading.AXIAL, Design.Loading.TORQUE, Design.Loading.TORSION),
    Rig.Kind.TORSION: (Design.Loading.AXIAL, Design.Loading.BENDING, Design.Loading.TORQUE),
    Rig.Kind.GEAR: (Design.Loading.AXIAL, Design.Loading.BENDING, Design.Loading.TORSION),
}
_TORQUE = Message("setting.clutch_torque", "Clutch torque")
_MOMENT = Message("setting.bending_moment", "Bending moment")
_LOAD = Message("setting.load", "Load")
_FORCES = {
    "amplitude": Message("setting.force_amplitude", "Force amplitude"),
    "maximum": Message("setting.maximum_force", "Maximum force"),
    "range": Message("setting.force_range", "Force range"),
}
_MOMENTS = {
    "amplitude": Message("setting.moment_amplitude", "Moment amplitude"),
    "maximum": Message("setting.maximum_moment", "Maximum moment"),
    "range": Message("setting.moment_range", "Moment range"),
}
_TORQUES = {
    "amplitude": Message("quantity.torque_amplitude", "Torque amplitude"),
    "maximum": Message("quantity.maximum_torque", "Maximum torque"),
    "range": Message("quantity.torque_range", "Torque range"),
}
_RIG_WORDS: dict[str, str] = {
    Rig.Kind.ROTATING_BENDING: Message("word.rig.rotating_bending", "rotating bending"),
    Rig.Kind.PLANE_BENDING: Message("word.rig.plane_bending", "plane bending"),
    Rig.Kind.TORSION: Message("word.rig.torsion", "torsion"),
    Rig.Kind.GEAR: Message("word.rig.gear", "back-to-back gear rig"),
}


@dataclass(frozen=True)
class Setting:
    """`value` is in the rig's unit, on its resolution, and gives `stress`. The rest is None where it does not apply."""

    name: str
    value: float
    unit: str
    resolution: float
    stress: float
    peak: float
    mean: float | None = None
    amplitude: float | None = None
    maximum: float | None = None
    minimum: float | None = None

    @classmethod
    def load(cls, stored: dict[str, Any] | None) -> "Setting | None":
        return cls(**stored) if stored else None

    def digits(self, load: float) -> str:
        """A load with as many decimals as the rig shows."""
        decimals = max(0, -int(Decimal(repr(self.resolution)).normalize().as_tuple().exponent))
        return Number(f"{load + 0:.{decimals}f}".replace("-", "−"))

    @property
    def value_digits(self) -> str:
        return self.digits(self.value)

    @property
    def unit_label(self) -> str:
        return Unit(self.unit).label

    @property
    def cycle_lines(self) -> list[str]:
        """The load cycle in both of the forms that rigs ask for, where it applies."""
        if self.mean is None:
            return []
        mean, amplitude, low, high = (
            with_unit(self.digits(load or 0), self.unit_label)
            for load in (self.mean, self.amplitude, self.minimum, self.maximum)
        )
        return [
            Message("setting.mean_and_amplitude", "Mean {mean}, amplitude {amplitude}", mean=mean, amplitude=amplitude),
            Message("setting.from_to", "From {low} to {high}", low=low, high=high),
        ]

    def is_level(self, level: float | None, unit: str) -> bool:
        """Whether it would only repeat this level, as a component's does."""
        return (self.value, self.unit_label) == (level, unit)

    def __str__(self) -> str:
        return with_unit(self.value_digits, self.unit_label)


def gear_pair(design: Design) -> GearPair:
    """The geometry of a design that is loaded by torque."""
    d: Any = design  # Registration has made sure that the geometry is complete.
    return GearPair(
        module=d.module,
        teeth=(d.pinion_teeth, d.wheel_teeth),
        shifts=(d.pinion_shift or 0, d.wheel_shift or 0),
        width=d.width,
        centre_distance=d.centre_distance,
        tips=(d.pinion_tip, d.wheel_tip) if d.pinion_tip else None,
        **({} if d.root_radius is None else {"root_radius": d.root_radius}),
    )


def load_per_mpa(design: Design, dimensions: Dimensions | None = None) -> tuple[float, str]:
    """The load that gives 1 MPa in this design, or in a specimen of it that was measured, and its unit."""
    if design.loading == Design.Loading.AXIAL:
        return section(design, dimensions), Unit.NEWTON
    if design.loading in (Design.Loading.BENDING, Design.Loading.TORSION):
        return section(design, dimensions) / 1000, Unit.NEWTON_METRE
    if design.loading == Design.Loading.TORQUE:
        return torque_nm(gear_pair(design), 1, y_f=design.y_f, y_s=design.y_s), Unit.NEWTON_METRE
    return design.factor or 0, design.factor_unit


def torque_at_one_mpa(campaign: Campaign, design: Design) -> float:
    """The clutch torque in N·m that gives a contact stress of 1 MPa in a pitting test."""
    return contact_stress_mpa(gear_pair(design), 1, campaign.plan.get("elasticity_factor") or STEEL_ELASTICITY) ** -2


def load_exponent(campaign: Campaign) -> int:
    """The load grows with this power of the level. Flanks flatten under it, so theirs is the square."""
    return 2 if is_pitting(campaign) else 1


def misfit(design: Design, rig: Rig) -> str:
    """Why the rig cannot load this design; empty if it can."""
    if design.is_component:
        return ""
    by_moment = load_per_mpa(design)[1] == Unit.NEWTON_METRE
    if by_moment != (rig.unit == Unit.NEWTON_METRE):
        unit = rig.get_unit_display()
        if by_moment:
            return Message(
                "setting.needs_moment",
                "{design} is loaded by a moment, but {rig} is set in {unit}.",
                design=design,
                rig=rig,
                unit=unit,
            )
        return Message(
            "setting.needs_force",
            "{design} is loaded by a force, but {rig} is set in {unit}.",
            design=design,
            rig=rig,
            unit=unit,
        )
    if design.loading not in _CANNOT_APPLY.get(rig.kind, ()):
        return ""
    kind = _RIG_WORDS[rig.kind]
    if design.loading == Design.Loading.AXIAL:
        return Message(
            "setting.no_axial_force",
            "{rig} ({kind}) cannot apply the axial force that {design} is loaded by.",
            rig=rig,
            kind=kind,
            design=design,
        )
    if design.loading == Design.Loading.BENDING:
        return Message(
            "setting.no_bending_moment",
            "{rig} ({kind}) cannot apply the bending moment that {design} is loaded by.",
            rig=rig,
            kind=kind,
            design=design,
        )
    if design.loading == Design.Loading.TORSION:
        return Message(
            "setting.no_torque",
            "{rig} ({kind}) cannot apply the torque that {design} is loaded by.",
            rig=rig,
            kind=kind,
            design=design,
        )
    return Message(
        "setting.no_clutch_torque",
        "{rig} ({kind}) cannot apply the clutch torque that {design} is loaded by.",
        rig=rig,
        kind=kind,
        design=design,
    )


def setting_per_mpa(campaign: Campaign, design: Design, rig: Rig, dimensions: Dimensions | None = None) -> float:
    """The setting, in the rig's unit, for a level of 1; see `load_exponent`. It refuses a rig that does not suit."""
    if why := misfit(design, rig):
        raise InputError(why, field="rigs")
    if _turns(design, rig) and campaign.mean_stress is not None:
        raise InputError(
            Message("setting.no_mean_load", "On {rig} the turning makes the cycle, so it holds no mean load.", rig=rig),
            field="mean_stress",
        )
    load, unit = _own_load(campaign, rig) if design.is_component else load_per_mpa(design, dimensions)
    if is_pitting(campaign):
        load = torque_at_one_mpa(campaign, design)
    if campaign.basis_over_correction:
        load *= campaign.stress_correction
    if _turns(design, rig) and campaign.stress_ratio is not None:
        _require_ratio_of_turning(campaign.stress_ratio, rig)
        load *= load_cycle(1, campaign.convention, campaign.stress_ratio).peak
    return load * _IN_SI[unit] / _IN_SI[rig.unit]


def highest_level(campaign: Campaign, design: Design, rig: Rig) -> float:
    """The highest level whose peak load, once rounded, is within the rig's capacity."""
    per_mpa, mean = setting_per_mpa(campaign, design, rig), abs(campaign.mean_stress or 0)
    peak_per_setting = 1 if _turns(design, rig) else campaign.cycle(1).peak - mean
    top = max(rig.capacity - mean * per_mpa, 0) / peak_per_setting
    settable = (top / rig.resolution * (1 + 1e-12)) // 1 * rig.resolution
    return _level(campaign, settable, per_mpa)


def level_step(campaign: Campaign, design: Design, rig: Rig, near: float) -> float:
    """The difference between two neighbouring levels that the rig can set."""
    power = load_exponent(campaign)
    return float(rig.resolution / (setting_per_mpa(campaign, design, rig) * power * near ** (power - 1)))


def setting_for(
    campaign: Campaign, design: Design, rig: Rig, stress: float, dimensions: Dimensions | None = None
) -> Setting:
    per_mpa = setting_per_mpa(campaign, design, rig, dimensions)
    value = nearest_setting(stress ** load_exponent(campaign) * per_mpa, rig.resolution)
    if _turns(design, rig):
        name = _TORQUE if design.is_gear else _MOMENT if rig.unit == Unit.NEWTON_METRE else _LOAD
        return Setting(name, value, rig.unit, rig.resolution, _level(campaign, value, per_mpa), value)
    mean = None if campaign.mean_stress is None else nearest_setting(campaign.mean_stress * per_mpa, rig.resolution)
    cycle = load_cycle(value, campaign.convention, campaign.stress_ratio or 0, mean=mean)
    twists = design.loading == Design.Loading.TORSION or rig.kind == Rig.Kind.TORSION
    name = (_FORCES if rig.unit != Unit.NEWTON_METRE else _TORQUES if twists else _MOMENTS)[campaign.convention]
    parts = (nearest_setting(v, rig.resolution) for v in (cycle.mean, cycle.amplitude, cycle.maximum, cycle.minimum))
    return Setting(name, value, rig.unit, rig.resolution, value / per_mpa, cycle.peak, *parts)


def on_section(setting: Setting, campaign: Campaign, design: Design, rig: Rig, dimensions: Dimensions) -> Setting:
    """The same loads, with the stress that they give in another specimen than they were set for."""
    return replace(setting, stress=_level(campaign, setting.value, setting_per_mpa(campaign, design, rig, dimensions)))


def _level(campaign: Campaign, setting: float, per_mpa: float) -> float:
    return float((setting / per_mpa) ** (1 / load_exponent(campaign)))


def _own_load(campaign: Campaign, rig: Rig) -> tuple[float, str]:
    """One unit of a component's levels. Newtons and kilonewtons convert, but a force is no moment."""
    if campaign.unit not in units_on(rig):
        raise InputError(
            Message(
                "setting.other_unit",
                "The levels are in {unit}, but {rig} is set in {rig_unit}.",
                unit=campaign.unit,
                rig=rig,
                rig_unit=rig.get_unit_display(),
            ),
            field="rigs",
        )
    return 1, Unit.values[Unit.labels.index(campaign.unit)]


def _turns(design: Design, rig: Rig) -> bool:
    """A clutch or a rotating bar carries a constant load, that of the peak stress: the turning makes the cycle."""
    return design.loading == Design.Loading.TORQUE or rig.kind in (Rig.Kind.GEAR, Rig.Kind.ROTATING_BENDING)


def _require_ratio_of_turning(stress_ratio: float, rig: Rig) -> None:
    if rig.kind == Rig.Kind.ROTATING_BENDING and stress_ratio != -1:
        raise InputError(
            Message(
                "setting.rotating_bending_ratio", "{rig} is a rotating-bending rig, which runs at R = −1 only.", rig=rig
            ),
            field="stress_ratio",
        )
    if rig.kind != Rig.Kind.ROTATING_BENDING and stress_ratio != 0:
        raise InputError(
            Message("setting.gear_ratio", "On {rig} the load of a running gear pulsates from zero, so R = 0.", rig=rig),
            field="stress_ratio",
        )
