"""Opening a product, and planning the check of a batch."""

from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from analysis.plain import plain
from campaigns.base.errors import Conflict
from campaigns.models import Campaign, Material, Project, Role, User
from campaigns.models.conditions import CONDITIONS
from campaigns.models.layouts import GIVEN_AT_FIRST
from campaigns.workflow.products.queries import BATCH_KIND, batch_campaigns, reference_of, rig_for, specimens_for
from campaigns.workflow.projects.services import open_project, plan_in_project
from campaigns.workflow.services.base import lock, require_role
from campaigns.workflow.services.campaigns import start_campaign
from campaigns.workflow.services.specimens import numbered_codes, register_material, register_specimens

_AS_THE_REFERENCE = (
    *("design", "convention", "stress_ratio", "mean_stress", "stress_correction", "unit", *GIVEN_AT_FIRST),
    *("runout_cycles", "failure_criterion", "failure_mode", *CONDITIONS, "conditions"),
)
_LONGEST_NAME = 100


def open_product(*, actor: User, code: str, reference_campaign: Campaign, **values: Any) -> Project:
    """For the reference's customer, unless another is given."""
    from analysis.variants.batch import reference_curve  # scipy is slow to load.

    require_role(actor, Role.MANAGER)
    reference_campaign.refresh_from_db()
    reference = reference_of(reference_campaign)
    reference_curve(reference.results, reference.runout_cycles)
    values = {"customer": reference_campaign.customer, **values}
    return open_project(actor=actor, code=code, reference_campaign=reference_campaign, **values)


def start_batch(*, actor: User, product: Project, batch: str, heat: str = "") -> Campaign:
    """Its campaign, started. If the stock has no specimens of this batch, they are registered, as of this `heat`."""
    from analysis.variants.batch import plan_batch

    require_role(actor, Role.MANAGER)
    batch, heat = " ".join(batch.split()), heat.strip()
    if not 0 < len(batch) <= _LONGEST_NAME:
        raise InputError(
            Message("product.batch_name", "Name the batch, in at most {most} characters.", most=_LONGEST_NAME),
            field="batch",
        )
    source = Campaign.objects.filter(pk=product.reference_campaign_id or 0).first()
    if source is None:
        raise Conflict(Message("product.is_none", "{project} has no reference for batches.", project=product))
    reference = reference_of(source)
    plan = plan_batch(reference.results, runout_cycles=reference.runout_cycles)  # It is slow, so before any lock.
    with transaction.atomic():
        product = lock(product)
        if earlier := batch_campaigns(product).filter(variant__iexact=batch).first():
            raise InputError(
                Message("product.batch_twice", "This batch has its check already: {campaign}.", campaign=earlier),
                field="batch",
            )
        code = _free_code(product)
        campaign = plan_in_project(
            actor=actor,
            project=product,
            variant=batch,
            code=code,
            kind=BATCH_KIND,
            title=product.title,
            batch=batch,
            material=_stocked(actor, source, batch, heat, numbered_codes(f"{code}-", plan.specimens)),
            rigs=[rig_for(source, plan.stress)],
            plan={"stress": plan.stress, "specimens": plan.specimens},
            checked_against=plain(reference),
            **{name: getattr(source, name) for name in _AS_THE_REFERENCE},
        )
        return start_campaign(actor=actor, campaign=campaign)


def _free_code(product: Project) -> str:
    number = product.campaigns.count() + 1
    while Campaign.objects.filter(code=(code := f"{product.code}-{number:02}")).exists():
        number += 1
    return code


def _stocked(actor: User, source: Campaign, batch: str, heat: str, codes: list[str]) -> Material:
    """The material of the batch's specimens. The reference's heat and certificate values are not the batch's."""
    stock = specimens_for(source).filter(batch=batch)
    if first := stock.order_by("pk").first():
        if heat and not (first := stock.filter(material__heat=heat).first()):
            raise InputError(
                Message("product.other_heat", "This batch's specimens in stock are of another heat."), field="heat"
            )
        return first.material
    assert source.material
    named = {"grade": source.material.grade, "treatment": source.material.treatment, "heat": heat}
    material = Material.objects.filter(**named).first() or register_material(actor=actor, **named)
    register_specimens(actor=actor, design=source.designs[0], material=material, codes=codes, batch=batch)
    return material
