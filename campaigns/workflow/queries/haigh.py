"""Campaigns at several stress ratios, joined in one Haigh diagram."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from analysis import InputError, Observation, Outcome
from analysis.messages import Joined, Message
from analysis.observations import for_life_fits
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.options import shear_and_normal
from campaigns.evaluators.orders.levels import convention_of, renamed, scaled
from campaigns.models import Campaign
from campaigns.presentation import Answer
from campaigns.tables.methods import CONSTANT_ONLY
from campaigns.workflow.kinds import IMPORTED, evaluator_of, is_pitting, is_static, quantity_of, under_spectrum
from campaigns.workflow.queries.evaluations import require_sure

MOST_CAMPAIGNS = 24
JOINED = "joined"
"""The key under which a kept diagram's import lists its sources."""
_COPIED = ("stress", "measured_stress", "cycles", "intact_cycles", "notches", "stress_ratio")
_DIFFERING = {
    ("material",): Message(
        "haigh.other_material", "The campaigns differ in their material, whose effect the sensitivity then includes."
    ),
    ("design",): Message(
        "haigh.other_design", "The campaigns differ in their design, whose effect the sensitivity then includes."
    ),
    ("temperature_c", "medium", "conditions"): Message(
        "haigh.other_conditions",
        "The campaigns differ in their conditions, whose effect the sensitivity then includes.",
    ),
}


def haigh_diagram(campaigns: Sequence[Campaign], **options: Any) -> Answer:
    """`options` are `at_cycles`, `probability`, `confidence` and `extrapolate`."""
    tests, material = joined_amplitudes(campaigns), common(campaigns, "material")
    first = campaigns[0]
    strength = material and material.tensile_strength if first.in_stress and not first.in_shear else None
    asked = Options(unit=first.unit, quantity=quantity_of(first), tensile_strength=strength, **options)
    answer = evaluate("mean-stress", tests, renamed(asked, "amplitude"))
    caveats = [*joining_caveats(campaigns), *answer.summary.caveats]
    return Answer(answer.numbers | {"caveats": caveats}, replace(answer.summary, caveats=caveats))


def common(campaigns: Sequence[Campaign], name: str) -> Any:
    """The value of this field that all share, or None."""
    values = {getattr(campaign, name) for campaign in campaigns}
    return values.pop() if len(values) == 1 else None


def joining_caveats(campaigns: Sequence[Campaign]) -> list[str]:
    return [caveat for names, caveat in _DIFFERING.items() if len(set(map(attrgetter(*names), campaigns))) > 1]


def joined_amplitudes(campaigns: Sequence[Campaign]) -> list[Observation]:
    """The valid results, each as an amplitude with its ratio, and named after its campaign and specimen."""
    if not 2 <= len(set(campaigns)) == len(campaigns) <= MOST_CAMPAIGNS:
        raise InputError(
            Message("haigh.how_many_campaigns", "Choose 2 to {most} different campaigns.", most=MOST_CAMPAIGNS),
            field="campaigns",
        )
    if common(campaigns, "unit") is None:
        raise InputError(
            Message("haigh.other_units", "These campaigns give their levels in different units."), field="campaigns"
        )
    for campaign in campaigns:
        if is_pitting(campaign):
            raise InputError(
                Message("haigh.of_flanks", "{campaign} tests flanks, which have no mean stress.", campaign=campaign),
                field="campaigns",
            )
        if campaign.in_shear != campaigns[0].in_shear:
            raise InputError(shear_and_normal(campaigns[0], campaign), field="campaigns")
        require_sure(campaign, "campaigns")
    tests = [test for campaign in campaigns for test in _amplitudes(campaign)]
    if len({test.stress_ratio for test in tests}) < 2:
        raise InputError(
            Message("haigh.needs_two_ratios", "A Haigh diagram needs results at two stress ratios or more."),
            field="campaigns",
        )
    return tests


def results_digest(campaign: Campaign) -> str:
    """Of what a diagram takes from this campaign. Kept diagrams store it, so its form must not change."""
    tests = [[o.outcome.value, *(f"{getattr(o, name) or 0:.9g}" for name in _COPIED)] for o in _amplitudes(campaign)]
    return hashlib.sha256(json.dumps(tests).encode()).hexdigest()


def changed_sources(kept: Campaign) -> str:
    """A warning if this is a kept diagram, and its campaigns no longer have the results that it copied. Else ""."""
    if kept.kind != IMPORTED or evaluator_of(kept) != "mean-stress":
        return ""
    imported = kept.events.filter(action="results.imported").order_by("sequence").first()
    sources = imported.data.get(JOINED, []) if imported else []
    now = Campaign.objects.in_bulk([source["id"] for source in sources])
    changed = [source["code"] for source in sources if not _still_gives(now.get(source["id"]), source["sha256"])]
    if not changed:
        return ""
    return Message(
        "haigh.sources_changed",
        "The results of {campaigns} have changed since this diagram copied them. Join the campaigns again for the "
        "present ones.",
        campaigns=", ".join(changed),
    )


def _still_gives(campaign: Campaign | None, digest: str) -> bool:
    try:
        return campaign is not None and results_digest(campaign) == digest
    except InputError:
        return False


def _amplitudes(campaign: Campaign) -> list[Observation]:
    from analysis.mean_stress import cycle_of  # scipy is slow to load.

    convention = convention_of(Options(quantity=quantity_of(campaign)))
    if under_spectrum(campaign):
        raise InputError(Joined(": ", [campaign.code, CONSTANT_ONLY]), field="campaigns")
    if is_static(campaign) or evaluator_of(campaign) == "strain-life":
        raise InputError(
            Message(
                "haigh.not_stress_controlled",
                "{campaign} is no fatigue test under a controlled stress.",
                campaign=campaign,
            ),
            field="campaigns",
        )
    if not convention:
        raise InputError(
            Message(
                "haigh.campaign_without_convention",
                "{campaign} does not say whether its levels are amplitudes, maxima or ranges.",
                campaign=campaign,
            ),
            field="campaigns",
        )
    basis, tests = campaign.stress_correction if campaign.basis_over_correction else 1, []
    for place, test in enumerate(for_life_fits(campaign.evaluated_observations(), campaign.runout_cycles), 1):
        ratio = campaign.stress_ratio if test.stress_ratio is None else test.stress_ratio
        if ratio is None:
            raise InputError(
                Message(
                    "haigh.campaign_without_ratio",
                    "{campaign} states no stress ratio that holds for all its tests.",
                    campaign=campaign,
                ),
                field="campaigns",
            )
        cycles = test.cycles or (campaign.runout_cycles if test.outcome is Outcome.RUNOUT else None)
        test = scaled(test, basis * cycle_of(1, convention, ratio).amplitude)
        tests.append(replace(test, stress_ratio=ratio, cycles=cycles, specimen=f"{campaign} {test.specimen or place}"))
    return tests
