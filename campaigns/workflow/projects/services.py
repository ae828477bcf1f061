"""Opening and changing a project, and putting campaigns into it.

A campaign's own history must say for whom it was run, since that is what gets signed. So the project's customer, order
number and due date are handed down to its campaigns in the same transaction, and can be changed nowhere else.
Locks are taken on the project, then its campaigns, then the chains.
"""

from collections.abc import Collection
from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.base.languages import require_installed
from campaigns.history.writing import changed, created, record_event, snapshot, update
from campaigns.models import Campaign, Project, Role, User
from campaigns.models.layouts import GIVEN_AT_FIRST
from campaigns.models.projects import PROJECT_FIELDS
from campaigns.workflow.jobs.forecasts import ask_for_forecast
from campaigns.workflow.orders import order_of
from campaigns.workflow.projects.factors import checked_factors, checked_variant
from campaigns.workflow.queries.signatures import approvals_in_force, is_handed_in
from campaigns.workflow.services.base import (
    add_to_lab,
    lock,
    require_as_in_project,
    require_known,
    require_reason,
    require_role,
    require_unapproved,
    save_lab_change,
)
from campaigns.workflow.services.campaigns import plan_campaign
from campaigns.workflow.week.services import require_near, set_deadline

_HANDED_DOWN = ("customer", "order_number", "due_on")


@transaction.atomic
def open_project(*, actor: User, code: str, reference_campaign: Campaign | None = None, **values: Any) -> Project:
    """A `reference_campaign` comes from `products.services.open_product`, which has checked it."""
    require_role(actor, Role.MANAGER)
    require_known(values, (*PROJECT_FIELDS, *GIVEN_AT_FIRST))
    require_installed(values.get("report_language", ""), field="report_language")
    project = Project(code=code, reference_campaign=reference_campaign, created_by=actor, created_at=clock.now())
    _set(project, values)
    return add_to_lab(project, "project.opened", actor=actor)


@transaction.atomic
def change_project(*, actor: User, project: Project, reason: str = "", **values: Any) -> Project:
    """A new customer or order number needs a reason if a campaign is signed, and is refused if one is approved."""
    require_role(actor, Role.MANAGER)
    require_known(values, PROJECT_FIELDS)
    project = lock(project)
    campaigns = [lock(campaign) for campaign in project.campaigns.order_by("pk")]
    before = snapshot(project)
    asked = {name: value for name, value in values.items() if value != getattr(project, name)}
    if set(asked) - {"due_on"}:
        require_unlocked(project)
    _set(project, asked)
    if "factors" in asked and project.factors:
        for campaign in campaigns:
            _require_still_a_variant(project, campaign)
    save_lab_change(project, before, "project.changed", actor=actor, reason=reason.strip()[:1000])
    for campaign in campaigns:
        _hand_down(actor, campaign, project, asked, "campaign.followed_project", reason)
    return project


@transaction.atomic
def plan_in_project(*, actor: User, project: Project | None = None, variant: str = "", **values: Any) -> Campaign:
    """A draft for one variant, or without a project one by itself. `values` are those of `plan_campaign`."""
    project = project and lock(project)
    require_place(project, variant, customer=values.get("customer", ""))
    campaign = plan_campaign(actor=actor, **values)
    return assign_campaign(actor=actor, campaign=campaign, project=project, variant=variant)


@transaction.atomic
def assign_campaign(
    *, actor: User, campaign: Campaign, project: Project | None, variant: str = "", reason: str = ""
) -> Campaign:
    """Put it into a project as a variant, or with no project take it out. It then keeps customer and order number."""
    require_role(actor, Role.MANAGER)
    project, campaign = project and lock(project), lock(campaign)
    variant = require_place(project, variant)
    if campaign.project:  # An approval also covers what its report says of an abandoned campaign.
        require_unlocked(campaign.project)
    if project is None:
        _record(actor, campaign, "campaign.left_project", reason, {"project": None, "variant": ""})
        return campaign
    given = [name for name in _HANDED_DOWN if getattr(project, name)]
    _hand_down(actor, campaign, project, given, "campaign.joined_project", reason, variant=variant)
    if campaign.is_running:
        ask_for_forecast()
    return campaign


def require_place(project: Project | None, variant: str, *, customer: str = "") -> str:
    """That a campaign can be this variant of the project, or stand alone. It gives the project's spelling."""
    if project is None:
        if variant:
            raise InputError(Message("project.variant_alone", "A variant needs a project."), field="project")
        return ""
    require_unlocked(project)
    if customer:
        require_as_in_project(project, "customer", customer)
    Campaign._meta.get_field("variant").run_validators(variant)
    return checked_variant(project, variant)


def require_unlocked(project: Project) -> None:
    if approvals_in_force(project).exists():
        raise Conflict(
            Message(
                "project.locked",
                "The report of {project} is approved, so the project is locked. A manager can open a new revision.",
                project=project,
            )
        )


def _set(project: Project, values: dict[str, Any]) -> None:
    vars(project).update(values)
    project.factors = checked_factors(project.factors)
    if values.get("due_on"):
        require_near(values["due_on"], "due_on")
    if project.reference and (project.factors or (project.pk and "reference" in values)):
        project.reference = checked_variant(project, project.reference, field="reference")


def _require_still_a_variant(project: Project, campaign: Campaign) -> None:
    if campaign.status != Campaign.Status.ABANDONED and campaign.variant not in project.combinations:
        raise InputError(
            Message(
                "project.variant_in_use",
                "{campaign} tests “{variant}”, which these factors do not give.",
                campaign=campaign,
                variant=campaign.variant,
            ),
            field="factors",
        )


def _hand_down(
    actor: User, campaign: Campaign, project: Project, names: Collection[str], action: str, reason: str, **own: Any
) -> None:
    own |= {"project": project} | ({"customer": project.customer} if "customer" in names else {})
    _record(actor, campaign, action, reason, own, project.order_number if "order_number" in names else None)
    if "due_on" in names:
        set_deadline(actor=actor, campaign=campaign, due_on=project.due_on)


def _record(
    actor: User, campaign: Campaign, action: str, reason: str, values: dict[str, Any], number: str | None = None
) -> None:
    """One event in the campaign's own history, if anything changes."""
    order = order_of(campaign)
    values = {name: value for name, value in values.items() if value != getattr(campaign, name)}
    renumbered = number is not None and number != order.number
    if not values and not renumbered:
        return
    require_unapproved(campaign)
    if is_handed_in(campaign) and not reason.strip():
        raise InputError(
            Message(
                "project.signature_lapses",
                "{campaign} is signed as performed, and would have to be signed again. Give a reason to go on.",
                campaign=campaign,
            ),
            field="reason",
        )
    changes = [update(campaign, **values)] if values else []
    if renumbered:
        before, order.number = snapshot(order) if order.pk else None, number or ""
        order.save()
        campaign.order = order
        changes.append(created(order) if before is None else changed(order, before))
    reason = reason.strip() and require_reason(reason)
    record_event(action, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=changes)
