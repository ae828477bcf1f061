"""The material that a campaign's plan was rehearsed on."""

from collections.abc import Mapping
from typing import Any

from analysis.messages import Capitalized, Message
from analysis.planning import AssumedMaterial
from analysis.procedures.base import in_unit
from analysis.wording import exact
from campaigns.models import Campaign
from campaigns.presentation import Fact


def rehearsed_material(campaign: Campaign) -> AssumedMaterial | None:
    return AssumedMaterial(**campaign.rehearsed) if campaign.rehearsed else None


def rehearsed_fact(rehearsed: Mapping[str, Any], unit: str) -> Fact:
    material = AssumedMaterial(**rehearsed)
    words = Message(
        "plan_facts.rehearsed",
        "A fatigue limit of {limit} with a deviation of {sd}, k = {slope}, and the knee at {knee} cycles",
        limit=in_unit(material.expected_limit, unit),
        sd=in_unit(material.expected_sd, unit),
        slope=exact(material.slope),
        knee=exact(material.knee_cycles),
    )
    label = Capitalized(Message("field.campaign.rehearsed", "rehearsed on"))
    return Fact(label, words, Message("plan_facts.rehearsed_note", "Only the forecast rests on this guess."))
