"""Permissible root stress and gear torque, from the values of their form or request.

A campaign's strength is passed on together with its basis, so that the calculator alone applies Y_ST.
"""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from analysis import InputError
from analysis.gears import GearPair
from analysis.messages import Message
from analysis.wording import number, percent
from campaigns.calculators.parts.gear_torque import gear_torque
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.permissible import permissible_root_stress
from campaigns.models import Campaign, Design
from campaigns.presentation import Answer
from campaigns.workflow.loads import gear_pair
from campaigns.workflow.parts.evidence import Evidence

STRENGTHS = {
    "recommended": Message("gear_source.recommended", "The campaign's estimate"),
    "lower_bound": Message("gear_source.lower_bound", "Its lower confidence bound"),
    "analytical": Message("gear_source.analytical", "By the analytical method"),
    "graphical": Message("gear_source.graphical", "By the graphical method"),
}
_ESTIMATES = {
    "recommended": Message("gear_source.how.recommended", "the campaign's estimate"),
    "analytical": Message("gear_source.how.analytical", "by the analytical method"),
    "graphical": Message("gear_source.how.graphical", "by the graphical method"),
}


def permissible(given: Mapping[str, Any]) -> Answer:
    inputs = Inputs.of(given)
    method = inputs.values.pop("method", "recommended")
    if "campaign" in inputs.values:
        _supply_strength(inputs, Evidence.of(inputs.values.pop("campaign"), "campaign"), method)
    inputs.require("strength", "safety_factor")
    return inputs.told_in(permissible_root_stress(**inputs.values))


def torque(given: Mapping[str, Any]) -> Answer:
    inputs = Inputs.of(given)
    design, field = inputs.values.pop("design", None), "design"
    if "campaign" in inputs.values:
        if design:
            raise InputError(
                Message("gear_source.campaign_and_design", "Choose a campaign or a design, not both."), field="design"
            )
        design, field = _supply_level(inputs, inputs.values.pop("campaign")), "campaign"
    if design:
        if design.loading != Design.Loading.TORQUE:
            raise InputError(
                Message("gear_source.no_geometry", "{design} has no gear geometry.", design=design), field=field
            )
        values = {**asdict(gear_pair(design)), "y_f": design.y_f, "y_s": design.y_s}
        inputs.supply(
            values,
            Message("gear_source.design", "The specimen design {design}: its geometry.", design=design),
            design=design.pk,
        )
    inputs.require("module", "teeth", "shifts", "width", "centre_distance", "stress")
    geometry = {f.name: inputs.values.pop(f.name) for f in fields(GearPair) if f.name in inputs.values}
    return inputs.told_in(gear_torque(GearPair(**geometry), **inputs.values))


def _supply_strength(inputs: Inputs, evidence: Evidence, method: str) -> None:
    campaign = evidence.campaign
    if evidence.states_convention and campaign.convention != Campaign.Convention.MAXIMUM:
        levels = (
            Message("gear_source.ranges", "stress range")
            if campaign.convention == Campaign.Convention.RANGE
            else Message("patches.stress_amplitude", "stress amplitude")
        )
        raise evidence.refusal(
            Message(
                "gear_source.not_maxima",
                "{campaign} gives its levels as the {levels}, not the maximum.",
                campaign=campaign,
                levels=levels,
            )
        )
    block = evidence.block(
        "recommended" if method == "lower_bound" else method,
        Message("gear_source.no_strength", "{campaign} has no 1 % strength.", campaign=campaign),
    )
    strength = block["strength_1"]
    if isinstance(strength, dict) or not block["m_F"] or strength > block["strength_50"]:
        raise evidence.refusal(
            Message(
                "gear_source.unusable",
                "{campaign} has no usable 1 % strength by this method; see its evaluation.",
                campaign=campaign,
            )
        )
    if method == "lower_bound":
        strength = block["lower_bound_1"]
        how = Message(
            "gear_source.how.lower_bound",
            "its lower confidence bound, one-sided at {confidence}",
            confidence=percent(block["confidence"]),
        )
    else:
        how = _ESTIMATES[method]
        inputs.caveats.append(
            Message(
                "gear_source.estimate_only",
                "The 1 % strength is an estimate; its lower confidence bound is the safer choice.",
            )
        )
    values = {"strength": strength, "endurance_cycles": block["cycles"], **_basis(campaign)}
    what = Message(
        "gear_source.strength", "the 1 % strength of {strength} MPa ({how})", strength=number(strength), how=how
    )
    if "static_strength" not in inputs.values:
        values["exponent"] = block["m_F"]
        what = Message(
            "gear_source.strength_and_exponent",
            "{strength}, and the exponent {exponent} of the 1 % line",
            strength=what,
            exponent=number(block["m_F"]),
        )
    evidence.supply(inputs, values, what)
    evidence.note_unstated_convention(inputs, maxima=True)


def _supply_level(inputs: Inputs, campaign: Campaign) -> Design:
    """A typed stress needs no evaluation, so this also serves before the first result."""
    if campaign.design is None:
        raise InputError(
            Message("gear_source.imported", "{campaign} was imported without a gear geometry.", campaign=campaign),
            field="campaign",
        )
    inputs.supply(
        _basis(campaign),
        Message("gear_source.pair", "{campaign}: its gear pair and the basis of its levels.", campaign=campaign),
        campaign=campaign.pk,
    )
    if "stress" not in inputs.values:
        evidence = Evidence.of(campaign, "campaign")
        median = evidence.block(
            "recommended" if evidence.method == "gear" else "median",
            Message("gear_source.no_median", "{campaign} has no 50 % strength.", campaign=campaign),
        )
        stress = float(f"{median['strength_50']:.4g}")
        evidence.supply(
            inputs,
            {"stress": stress},
            Message("gear_source.median", "the 50 % strength of {stress} MPa", stress=number(stress)),
        )
    return campaign.design


def _basis(campaign: Campaign) -> dict[str, Any]:
    return {"basis_over_correction": campaign.basis_over_correction, "stress_correction": campaign.stress_correction}
