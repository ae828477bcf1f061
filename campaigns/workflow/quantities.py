"""What a campaign's levels are: their quantity and their unit. The design and the rigs decide both.

A level is a stress in MPa wherever the design leads from one to a load. A component has no section, so its level is
the load itself, in its rig's unit. `Campaign.unit` and `Campaign.measure` hold the outcome, and `kinds.quantity_of`
names it.
"""

from collections.abc import Sequence

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.evaluators.options import quantity_label
from campaigns.models import Campaign, Design, Rig
from campaigns.models.campaign import STRESS_UNIT
from campaigns.models.rigs import Unit

Measure = Campaign.Measure

CONVENTIONS_OF_LOADS = {
    "amplitude": quantity_label("Load amplitude"),
    "maximum": quantity_label("Maximum load"),
    "range": quantity_label("Load range"),
}
MEASURED_LOAD = Message("field.measured_load_level", "Measured load")

_NOUNS = {"": "stress", Measure.SHEAR: "shear stress"}


def units_on(rig: Rig) -> tuple[str, ...]:
    """Those in which a component's levels can be set on this rig."""
    return (Unit.NEWTON_METRE.label,) if rig.unit == Unit.NEWTON_METRE else (Unit.KILONEWTON.label, Unit.NEWTON.label)


def unit_for(design: Design | None, rigs: Sequence[Rig], wished: str = "") -> str:
    """The unit of a plan's levels. The `wished` one stays where the first rig can be set from it."""
    if not (design and design.is_component):
        return STRESS_UNIT
    if not rigs:
        return wished if wished in Unit.labels else Unit.KILONEWTON.label
    return wished if wished in units_on(rigs[0]) else rigs[0].get_unit_display()


def require_unit(campaign: Campaign, rigs: Sequence[Rig]) -> None:
    """A plan's numbers never change their unit unnoticed, as they would with another design or rig."""
    if campaign.unit != (unit := unit_for(campaign.design, rigs, campaign.unit)):
        raise InputError(other_unit(campaign.unit, unit), field="unit")


def other_unit(given: str, needed: str) -> str:
    return Message(
        "plan_check.other_unit",
        "The levels were given in {given}, but this design and rig take them in {needed}. Give them in that unit.",
        given=given,
        needed=needed,
    )


def measure_for(campaign: Campaign, rigs: Sequence[Rig]) -> str:
    """The value of `Campaign.measure`."""
    if campaign.in_stress:
        return Measure.SHEAR if campaign.design and campaign.design.loading == Design.Loading.TORSION else ""
    if not rigs or campaign.unit not in Unit.labels:
        return ""
    if campaign.unit != Unit.NEWTON_METRE.label:
        return Measure.FORCE
    return Measure.TORQUE if any(rig.kind in (Rig.Kind.TORSION, Rig.Kind.GEAR) for rig in rigs) else Measure.MOMENT


def level_name(measure: str, convention: str) -> str:
    """Such as "Force amplitude" or "Maximum shear stress"."""
    noun = _NOUNS.get(measure, measure)
    return quantity_label(f"Maximum {noun}" if convention == "maximum" else f"{noun.capitalize()} {convention}")


def labels_of_loads(unit: str) -> dict[str, str]:
    """For the fields of a campaign and a result whose own labels speak of stress. Empty where the levels are one."""
    if unit == STRESS_UNIT:
        return {}
    return {
        "stress_ratio": Message("field.load_ratio", "Load ratio R"),
        "mean_stress": label_in(Message("field.mean_load", "Constant mean load"), unit),
        "measured_stress": MEASURED_LOAD,
    }


def label_in(label: str, unit: str) -> str:
    """A field's or a column's label with the unit of the levels: "First level, kN"."""
    return Joined(", ", [label, unit])
