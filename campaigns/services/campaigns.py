"""A campaign's life: planned, started, amended, ended."""

import secrets
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from analysis import InputError
from campaigns import clock
from campaigns.errors import Conflict
from campaigns.history.writing import changed, created, record_event, snapshot, update
from campaigns.kinds import IMPORTED, kind_named
from campaigns.models import Campaign, Rig, Role, User
from campaigns.queries.steps import available_specimens
from campaigns.services.base import lock_lab, lock_unapproved, require_known, require_reason, require_role
from campaigns.services.plans import resolve_plan
from campaigns.services.progress import renew

AMENDABLE = (
    *("title", "customer", "batch", "second_design", "rigs", "plan", "runout_cycles", "failure_criterion"),
    *("conditions", "probability", "confidence"),
)
FIXED_AT_START = ("material", "design", "convention", "stress_ratio", "stress_correction", "basis_over_correction")
"""Results that were logged under one of these would mean something else under another."""

Status = Campaign.Status


@transaction.atomic
def plan_campaign(*, actor: User, code: str, kind: str, rigs: Sequence[Rig] = (), **values: Any) -> Campaign:
    """A draft, with the kind's defaults for what is not given. An imported campaign is completed at once."""
    require_role(actor, Role.MANAGER)
    require_known(values, (*AMENDABLE, *FIXED_AT_START, "unit", "seed"))
    values = {"seed": secrets.randbelow(2**31), **_defaults(kind), **values}
    campaign = Campaign(code=code, kind=kind, created_by=actor, created_at=clock.now(), **values)
    lock_lab()
    campaign.full_clean()
    resolve_plan(campaign, rigs)
    campaign.save()
    campaign.rigs.set(rigs)
    first = record_event(
        "campaign.planned", actor=actor, subject=campaign, campaign=campaign, changes=[created(campaign)]
    )
    # Named in the lab's chain too, so that removing a whole campaign leaves a trace.
    record_event("campaign.opened", actor=actor, subject=campaign, data={"campaign": campaign.pk, "hash": first.hash})
    return campaign


@transaction.atomic
def change_plan(*, actor: User, campaign: Campaign, reason: str = "", **values: Any) -> Campaign:
    """Edit a draft, or amend a started campaign, which needs a reason."""
    require_role(actor, Role.MANAGER)
    require_known(values, (*AMENDABLE, *FIXED_AT_START))
    campaign = lock_unapproved(campaign)
    if campaign.status == Status.ABANDONED:
        raise Conflict(f"{campaign} was abandoned.")
    started = campaign.status != Status.DRAFT
    before = snapshot(campaign)
    rigs = list(values.pop("rigs", campaign.rigs.all()))
    for name, value in values.items():
        setattr(campaign, name, value)
    campaign.clean_fields()
    resolve_plan(campaign, rigs)
    campaign.rigs.set(rigs)
    change = changed(campaign, before)
    if change is None:
        return campaign
    if started:
        _require_amendable(campaign, change["old"])
        reason = require_reason(reason)
    campaign.save()
    action = "campaign.amended" if started else "campaign.edited"
    record_event(action, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=[change])
    if started:
        renew(campaign, actor=actor)
    return campaign


@transaction.atomic
def start_campaign(*, actor: User, campaign: Campaign) -> Campaign:
    """Fix the plan and hand the campaign to the operators."""
    require_role(actor, Role.MANAGER)
    campaign = lock_unapproved(campaign)
    if campaign.is_running:
        return campaign
    if campaign.status != Status.DRAFT:
        raise Conflict(f"{campaign} is {campaign.status}; only a draft can be started.")
    if not available_specimens(campaign).exists():
        raise Conflict(f"No specimen of {campaign.design} in {campaign.material} is available. Register a batch first.")
    before = snapshot(campaign)
    resolve_plan(campaign, list(campaign.rigs.all()))  # A rig or the design may have changed since the draft.
    campaign.status, campaign.started_at = Status.RUNNING, clock.now()
    campaign.save()
    record_event(
        "campaign.started", actor=actor, subject=campaign, campaign=campaign, changes=[changed(campaign, before)]
    )
    renew(campaign, actor=actor)
    return campaign


@transaction.atomic
def finish_campaign(*, actor: User, campaign: Campaign, reason: str) -> Campaign:
    """End it before the plan does, and keep its result."""
    return _end(actor, campaign, reason, "campaign.finished_early", Status.COMPLETED, [Status.RUNNING])


@transaction.atomic
def abandon_campaign(*, actor: User, campaign: Campaign, reason: str) -> Campaign:
    """Give it up. Its records stay, but it cannot be approved."""
    allowed = [Status.DRAFT, Status.RUNNING, Status.COMPLETED]
    return _end(actor, campaign, reason, "campaign.abandoned", Status.ABANDONED, allowed)


def _end(actor: User, campaign: Campaign, reason: str, action: str, status: str, allowed: Sequence[str]) -> Campaign:
    require_role(actor, Role.MANAGER)
    reason = require_reason(reason)
    campaign = lock_unapproved(campaign)
    if campaign.status not in allowed:
        raise Conflict(f"{campaign} is {campaign.status}, so this is not possible.")
    if run := campaign.runs.filter(is_open=True).first():
        raise Conflict(f"{run} is still open. Have it logged first, as suspended if it was stopped.")
    change = update(campaign, status=status, ended_at=clock.now(), ended_early=True)
    record_event(action, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=[change])
    return campaign


def _defaults(name: str) -> dict[str, Any]:
    if name == IMPORTED:
        return {"status": Status.COMPLETED, "ended_at": clock.now(), "stress_ratio": None}
    kind = kind_named(name)
    return {
        "runout_cycles": kind.runout_cycles,
        "failure_criterion": kind.failure_criterion,
        "probability": kind.design_probability,
        **({"convention": Campaign.Convention.MAXIMUM, "stress_ratio": 0} if kind.gear else {}),
    }


def _require_amendable(campaign: Campaign, old: dict[str, Any]) -> None:
    """An imported campaign's description may be completed later, since no setting was ever worked out from it."""
    if campaign.kind == IMPORTED:
        return
    for name in FIXED_AT_START:
        if name in old:
            raise InputError("This is fixed once a campaign has started. Plan a new campaign instead.", field=name)
    if old.get("second_design") and campaign.runs.filter(specimen__design=old["second_design"]).exists():
        raise InputError("Bars of the second design have been tested, so it stays.", field="second_design")
