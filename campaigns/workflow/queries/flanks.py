"""A pitting test as its pages tell it: the next inspection, and how a level comes from the clutch torque."""

from dataclasses import dataclass
from datetime import datetime

from analysis.gears import root_stress_mpa
from analysis.gears.flank import contact_ratio_factor, zone_factor
from analysis.messages import Message, all_of
from analysis.procedures.pitting import criterion_in_words
from analysis.wording import exact, number, with_unit
from campaigns.models import Campaign, Run
from campaigns.models.run_events import counter_offset, last_inspected_at, pitting_test_of, running_since
from campaigns.presentation import Fact
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.loads import gear_pair, torque_at_one_mpa
from campaigns.workflow.queries.rigs import after_seconds


@dataclass(frozen=True)
class DueInspection:
    """`counter` is what the rig's counter then shows. `at` holds if the rig never stops, and is None in a pause."""

    cycles: int
    counter: int
    at: datetime | None

    @property
    def instruction(self) -> str:
        return stop_to_inspect(self.counter)


def stop_to_inspect(counter: int) -> str:
    return Message(
        "pitting.stop_at", "Stop and inspect the flanks when the counter shows {counter}.", counter=exact(counter)
    )


def next_inspection(run: Run) -> DueInspection | None:
    """None unless it is an open pitting test."""
    if not (run.is_open and (plan := pitting_test_of(run.campaign)) and run.rig):
        return None
    cycles, (since, so_far) = plan.inspection_after(last_inspected_at(run)), running_since(run)
    at = after_seconds(since, (cycles - so_far) / run.rig.frequency_hz) if since and not run.paused else None
    return DueInspection(cycles, max(cycles - counter_offset(run), 0), at)


def criterion_of(campaign: Campaign) -> str:
    """The failure criterion. That of a pitting test is in its plan, and the usual one is read in any language."""
    if plan := pitting_test_of(campaign):
        return criterion_in_words(plan.tooth_pitting_percent, plan.pitting_percent)
    usual = KINDS[campaign.kind].failure_criterion if campaign.kind in KINDS else ""
    return usual if campaign.failure_criterion == usual else campaign.failure_criterion


def contact_facts(campaign: Campaign) -> list[Fact]:
    if not (pitting_test_of(campaign) and campaign.design):
        return []
    pair, torque = gear_pair(campaign.design), torque_at_one_mpa(campaign, campaign.design)
    return [
        Fact(
            Message("pitting.fact.factors", "Z_H and Z_ε after ISO 6336-2"),
            all_of([number(zone_factor(pair)), number(contact_ratio_factor(pair))]),
            Message("pitting.fact.nominal", "the contact stress is nominal, with load factors of 1"),
        ),
        Fact(
            Message("pitting.fact.torque", "Clutch torque for {level}", level=with_unit("1000", campaign.unit)),
            with_unit(number(torque * 1000**2), "N·m"),
            Message("pitting.fact.square", "it grows with the square of the contact stress"),
        ),
    ]


def root_stress_in_words(campaign: Campaign, contact_stress: float) -> str:
    """What the pinion's root bears meanwhile."""
    design = campaign.designs[0]
    torque = torque_at_one_mpa(campaign, design) * contact_stress**2
    stress = root_stress_mpa(gear_pair(design), torque, y_f=design.y_f, y_s=design.y_s)
    return Message("pitting.root_stress", "Root stress {stress}", stress=with_unit(number(stress, 3), campaign.unit))
