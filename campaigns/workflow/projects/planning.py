"""Making campaigns from one plan: one for each variant of a project, or a copy of another."""

from string import ascii_uppercase
from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.base.errors import Conflict
from campaigns.models import Campaign, Project, Role, User
from campaigns.models.layouts import GIVEN_AT_FIRST
from campaigns.models.orders import EVALUATED_FIELDS, UNCERTAINTY_FIELDS
from campaigns.workflow.jobs.forecasts import ask_for_forecast
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.orders import order_of
from campaigns.workflow.projects.factors import checked_variant
from campaigns.workflow.projects.services import plan_in_project
from campaigns.workflow.queries.memory import BORROWED_FROM
from campaigns.workflow.services.base import lock, require_role
from campaigns.workflow.services.campaigns import AMENDABLE, FIXED_AT_START, start_campaign
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.specimens import numbered_codes, register_specimens

MOST_SPARES = 100
_LONGEST_BATCH = 100


@transaction.atomic
def plan_variants(*, actor: User, project: Project, spares: int | None = None, **values: Any) -> list[Campaign]:
    """A draft for each variant that the factors give. `values` are those of `plan_campaign`."""
    if not project.factors:
        raise InputError(
            Message("project.needs_factors", "Name at least one factor in which the variants differ."), field="factors"
        )
    codes = {
        f"{project.code}-{letter}": name for name, letter in zip(project.combinations, ascii_uppercase, strict=False)
    }
    if taken := Campaign.objects.filter(code__in=codes).first():
        raise InputError(
            Message(
                "project.code_taken", "There is a campaign {campaign} already. Choose another code.", campaign=taken
            ),
            field="code",
        )
    return [
        plan_variant(actor=actor, project=project, variant=name, code=code, spares=spares, **values)
        for code, name in codes.items()
    ]


@transaction.atomic
def plan_variant(
    *, actor: User, project: Project, variant: str, code: str, spares: int | None = None, **values: Any
) -> Campaign:
    """A draft that is kept to its variant's batch. With `spares`, its specimens are registered, and so many more."""
    if spares is not None and not 0 <= spares <= MOST_SPARES:
        raise InputError(Message("project.spares", "Give from 0 to {most} spares.", most=MOST_SPARES), field="spares")
    project = lock(project)
    variant = checked_variant(project, variant)
    earlier = project.campaigns.filter(variant=variant).exclude(batch="").order_by("pk").last()
    batch = earlier.batch if earlier else f"{code}: {variant}"[:_LONGEST_BATCH].strip()
    values |= {"title": values.get("title") or variant, "batch": batch}
    campaign = plan_in_project(actor=actor, project=project, variant=variant, code=code, **values)
    if spares is not None and campaign.material:
        codes = numbered_codes(f"{code}-", (campaign.tests_planned or 0) + spares)
        designs = campaign.designs
        for place, design in enumerate(designs):
            own = codes[place :: len(designs)]
            register_specimens(actor=actor, design=design, material=campaign.material, codes=own, batch=batch)
    return campaign


def plan_of(campaign: Campaign) -> dict[str, Any]:
    """What a copy of it starts from. What it borrowed was chosen for it alone."""
    if campaign.kind == IMPORTED:
        raise Conflict(
            Message(
                "campaign.no_plan_to_copy", "{campaign} was imported, so it has no plan to copy.", campaign=campaign
            )
        )
    values = {name: getattr(campaign, name) for name in (*AMENDABLE, *FIXED_AT_START, *GIVEN_AT_FIRST)}
    plan = {name: value for name, value in campaign.plan.items() if name != BORROWED_FROM}
    return values | {"plan": plan, "rigs": list(campaign.rigs.all())}


@transaction.atomic
def copy_campaign(
    *, actor: User, campaign: Campaign, code: str, variant: str = "", spares: int | None = None, **changes: Any
) -> Campaign:
    """A draft with the same plan and ordered evaluation. With a `variant` it is in the same project."""
    require_role(actor, Role.MANAGER)
    values: dict[str, Any] = plan_of(campaign) | {"kind": campaign.kind, "code": code}
    if campaign.project:  # Its batch, and a title that only names the variant, are not the copy's.
        values |= {"batch": "", "title": "" if campaign.title == campaign.variant else campaign.title}
    values |= changes
    if campaign.project and variant:
        copy = plan_variant(actor=actor, project=campaign.project, variant=variant, spares=spares, **values)
    else:
        copy = plan_in_project(actor=actor, variant=variant, **values)
    order = order_of(campaign)
    names = [
        *EVALUATED_FIELDS,
        *UNCERTAINTY_FIELDS,
        "also_printed",
        *["address"] * (copy.customer == campaign.customer),
    ]
    change_order(actor=actor, campaign=copy, **{name: getattr(order, name) for name in names})
    return copy


@transaction.atomic
def start_project(*, actor: User, project: Project) -> list[Campaign]:
    """Start all its drafts, or none."""
    require_role(actor, Role.MANAGER)
    drafts = [lock(draft) for draft in lock(project).campaigns.filter(status=Campaign.Status.DRAFT).order_by("pk")]
    for draft in drafts:
        try:
            start_campaign(actor=actor, campaign=draft)
        except (Conflict, InputError) as refusal:
            raise Conflict(Joined(": ", [draft.code, str(refusal)])) from refusal
    ask_for_forecast()
    return drafts
