"""A product's reference, its batches, and how the next one would be checked."""

from dataclasses import dataclass, replace
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from analysis import InputError, NotEstimable
from analysis.messages import Message, Plural
from analysis.observations import for_life_fits
from campaigns.evaluators.batches.reference import Reference
from campaigns.models import Campaign, Evaluation, Job, Project, Rig, Specimen
from campaigns.presentation import Answer
from campaigns.workflow.kinds import KINDS, evaluator_of
from campaigns.workflow.loads import highest_level
from campaigns.workflow.quantities import unit_for, units_on
from campaigns.workflow.queries.plans import suitable_rigs
from campaigns.workflow.queries.rigs import rig_states
from campaigns.workflow.queries.stock import rig_drawbacks

BATCH_KIND = "life"
_WITH_LIVES = ("sn", "combined", "gear", "weld")
_FINISHED = (Campaign.Status.COMPLETED, Campaign.Status.APPROVED)


@dataclass(frozen=True)
class Batch:
    """`found` is its plain `BatchCheck`, once its tests are finished and evaluated."""

    place: int
    campaign: Campaign
    found: dict[str, Any] | None


def why_no_reference(campaign: Campaign) -> str:
    """Empty if its records allow it to be one. Whether its results do is only known from their fit."""
    if campaign.status != Campaign.Status.APPROVED:
        return Message(
            "product.not_approved", "A reference must be approved, and {campaign} is not.", campaign=campaign
        )
    if evaluator_of(campaign) not in _WITH_LIVES:
        return Message(
            "product.no_curve", "A reference needs an S-N curve, and {campaign} has none.", campaign=campaign
        )
    if not (campaign.material_id and campaign.design_id) or (campaign.stress_ratio, campaign.mean_stress) == (
        None,
        None,
    ):
        return Message(
            "product.not_described",
            "{campaign} must name its material, specimen design and ratio R, for the batches to be tested alike.",
            campaign=campaign,
        )
    if campaign.unit != unit_for(campaign.design, (), campaign.unit) or campaign.basis_over_correction:
        return Message(
            "product.other_scale",
            "Batches are planned in local stress, or in a component's load, and the levels of {campaign} are neither.",
            campaign=campaign,
        )
    return ""


def reference_of(campaign: Campaign) -> Reference:
    if why := why_no_reference(campaign):
        raise InputError(why, field="reference_campaign")
    results = tuple(for_life_fits(campaign.evaluated_observations(), campaign.runout_cycles))
    return Reference(
        name=campaign.code, revision=campaign.revision, runout_cycles=campaign.runout_cycles, results=results
    )


def batch_campaigns(product: Project) -> QuerySet[Campaign]:
    return product.campaigns.filter(checked_against__isnull=False).exclude(status=Campaign.Status.ABANDONED)


def batches_of(product: Project) -> list[Batch]:
    """In the order in which they were planned."""
    current = Evaluation.objects.filter(campaign=OuterRef("pk"), version=OuterRef("version"), status=Job.Status.DONE)
    campaigns = batch_campaigns(product).annotate(evaluation=Subquery(current.values("pk"))).order_by("pk")
    finished = Evaluation.objects.filter(pk__in=[one.evaluation for one in campaigns if one.status in _FINISHED])
    checks = {pk: found for pk, found in finished.values_list("pk", "numbers__batch") if "verdict" in found}
    return [Batch(place, one, checks.get(one.evaluation)) for place, one in enumerate(campaigns, 1)]


def control_of(batches: list[Batch]) -> Answer | None:
    """None before the first verdict. Ratios to other results of the reference are on another scale, and left out."""
    from campaigns.evaluators.batches.control import Checked, control_chart  # scipy is slow to load.

    judged = [
        (Checked(batch.place, batch.campaign.variant or batch.campaign.code, batch.found), against["results"])
        for batch in batches
        if batch.found and (against := batch.campaign.checked_against)
    ]
    if not judged:
        return None
    alike = [checked for checked, results in judged if results == judged[-1][1]]
    answer = control_chart(alike)
    if left_out := len(judged) - len(alike):
        caveat = Plural(
            "product.earlier_reference",
            "The reference's results were revised. {n} batch that was checked before that is left out here.",
            "The reference's results were revised. {n} batches that were checked before that are left out here.",
            left_out,
        )
        return replace(answer, summary=replace(answer.summary, caveats=[caveat, *answer.summary.caveats]))
    return answer


def specimens_for(reference: Campaign) -> QuerySet[Specimen]:
    """Those in stock that are like the reference's, of any heat."""
    assert reference.material
    return Specimen.objects.filter(
        design=reference.design_id,
        material__grade=reference.material.grade,
        material__treatment=reference.material.treatment,
        state=Specimen.State.AVAILABLE,
    )


def waiting_batches(reference: Campaign) -> list[str]:
    """The batches in stock that no campaign has been planned for."""
    planned = Campaign.objects.filter(design=reference.design_id).exclude(status=Campaign.Status.ABANDONED)
    stock = specimens_for(reference).exclude(batch="").exclude(batch__in=planned.values("batch"))
    used = Specimen.objects.filter(runs__campaign=reference).values("batch")
    return list(stock.exclude(batch__in=used).order_by("batch").values_list("batch", flat=True).distinct())


def rig_for(reference: Campaign, stress: float) -> Rig:
    """One that can run; of those the reference's own, so that no difference between rigs passes for the batch's."""
    design, own = reference.designs[0], set(reference.rigs.all())
    suitable = suitable_rigs(design, KINDS[BATCH_KIND])
    suitable = [rig for rig in suitable if reference.in_stress or reference.unit in units_on(rig)]
    able = [rig for rig in suitable if rig.kind != Rig.Kind.TENSILE and highest_level(reference, design, rig) >= stress]
    if not able:
        raise NotEstimable(
            Message("product.no_rig", "No rig in service can load {design} to the batch's level.", design=design)
        )
    states = rig_states(able)
    return min(
        states, key=lambda s: (bool(s.blockers), s.rig not in own, not s.free_stations, rig_drawbacks(s, None))
    ).rig
