"""A campaign's life: planned, started, amended, ended."""

import copy
import secrets
from collections.abc import Sequence
from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message, all_of
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.base.languages import require_installed
from campaigns.history.writing import changed, created, record_event, snapshot, update
from campaigns.models import Campaign, Design, Rig, Role, User
from campaigns.models.campaign import TEST_DAYS
from campaigns.models.conditions import CONDITIONS
from campaigns.models.layouts import GIVEN_AT_FIRST
from campaigns.workflow.kinds import IMPORTED, kind_named
from campaigns.workflow.quantities import unit_for
from campaigns.workflow.queries.spectra import curve_has_changed
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.rules import CURRENT_RULES, superseded_evaluation
from campaigns.workflow.services.amendments import FIXED_AT_START, rename_imported_levels, require_amendable
from campaigns.workflow.services.base import (
    lock_lab,
    lock_unapproved,
    require_as_in_project,
    require_known,
    require_reason,
    require_role,
)
from campaigns.workflow.services.plans import resolve_plan
from campaigns.workflow.services.progress import renew
from campaigns.workflow.services.scope import check_scope

AMENDABLE = (
    *("title", "customer", "batch", "second_design", "rigs", "plan", "runout_cycles", "failure_criterion"),
    *(*CONDITIONS, "conditions", "probability", "confidence", "failure_mode", "running_gear_factor"),
    *TEST_DAYS,
)
_WORDS = {"title", "customer", "failure_criterion", *CONDITIONS, "conditions", *TEST_DAYS}
_DESCRIPTION = {*_WORDS, "failure_mode", "running_gear_factor"}

Status = Campaign.Status


def unsaved_campaign(*, actor: User, code: str, kind: str, rigs: Sequence[Rig] = (), **values: Any) -> Campaign:
    """What `plan_campaign` would store, checked."""
    require_known(values, (*AMENDABLE, *FIXED_AT_START, *GIVEN_AT_FIRST, "seed", "checked_against", "rehearsed"))
    require_installed(values.get("report_language", ""), field="report_language")
    no_ratio = {} if values.get("mean_stress") is None else {"stress_ratio": None}
    values = {"seed": secrets.randbelow(2**31), **_defaults(kind), **no_ratio, **values}
    if kind != IMPORTED and not values.get("unit"):
        values["unit"] = _unit_of_rigs(values.get("design"), rigs)
    campaign = Campaign(code=code, kind=kind, rules=CURRENT_RULES, created_by=actor, created_at=clock.now(), **values)
    campaign.full_clean()
    check_scope(campaign)
    resolve_plan(campaign, rigs)
    return campaign


@transaction.atomic
def plan_campaign(*, actor: User, code: str, kind: str, rigs: Sequence[Rig] = (), **values: Any) -> Campaign:
    """A draft, with the kind's defaults for what is not given. An imported campaign is completed at once."""
    require_role(actor, Role.MANAGER)
    lock_lab()
    campaign = unsaved_campaign(actor=actor, code=code, kind=kind, rigs=rigs, **values)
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
        raise Conflict(Message("campaign.was_abandoned", "{campaign} was abandoned.", campaign=campaign))
    started = campaign.status != Status.DRAFT
    old, before = copy.copy(campaign), snapshot(campaign)
    old_rigs = list(campaign.rigs.all())
    rigs = list(values.pop("rigs", old_rigs))
    asked = {name for name, value in values.items() if value != getattr(old, name)}
    for name, value in values.items():
        setattr(campaign, name, value)
    if asked & {"material", "design", "unit"}:
        campaign.rehearsed = None
    campaign.clean_fields()
    require_as_in_project(campaign.project, "customer", campaign.customer)
    check_scope(campaign)
    # What has become of the rigs since must neither block nor alter a finished campaign's description.
    takes_curve = "plan" in values and curve_has_changed(campaign)
    if campaign.status != Status.COMPLETED or asked - _DESCRIPTION or set(rigs) != set(old_rigs) or takes_curve:
        resolve_plan(campaign, rigs)
    campaign.rigs.set(rigs)
    if started:
        require_amendable(old, campaign, asked)
    if (campaign.tests_planned or 0) > (old.tests_planned or 0):
        campaign.ended_early = False  # Whoever plans more tests wants it to go on.
    if "convention" in asked and campaign.kind == IMPORTED:
        rename_imported_levels(campaign)
    change = changed(campaign, before)
    if change is None:
        return campaign
    if started:
        reason = require_reason(reason)
    campaign.save()
    action = "campaign.amended" if started else "campaign.edited"
    record_event(action, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=[change])
    reworded = campaign.status == Status.COMPLETED and set(change["new"]) <= _WORDS
    if started and not (reworded and superseded_evaluation(campaign)):  # A new title must not bring new numbers.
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
        raise Conflict(
            Message(
                "campaign.not_a_draft",
                "{campaign} is {status}; only a draft can be started.",
                campaign=campaign,
                status=campaign.status_word,
            )
        )
    if not available_specimens(campaign).exists():
        raise Conflict(
            Message(
                "campaign.no_specimen",
                "No specimen of {design} in {material} is available. Register a batch first.",
                design=campaign.design,
                material=campaign.material,
            )
        )
    before = snapshot(campaign)
    resolve_plan(campaign, list(campaign.rigs.all()))  # A rig or the design may have changed since the draft.
    campaign.status, campaign.started_at, campaign.rules = Status.RUNNING, clock.now(), CURRENT_RULES
    campaign.save()
    record_event(
        "campaign.started", actor=actor, subject=campaign, campaign=campaign, changes=[changed(campaign, before)]
    )
    renew(campaign, actor=actor)
    return campaign


@transaction.atomic
def move_to_current_rules(*, actor: User, campaign: Campaign, reason: str) -> Campaign:
    """Evaluate a campaign anew that has kept the evaluation of an earlier release."""
    require_role(actor, Role.MANAGER)
    reason, campaign = require_reason(reason), lock_unapproved(campaign)
    if campaign.status in (Status.DRAFT, Status.ABANDONED):
        raise Conflict(
            Message(
                "campaign.no_rules_to_change",
                "{campaign} is {status}, so it has no rules to change.",
                campaign=campaign,
                status=campaign.status_word,
            )
        )
    if superseded_evaluation(campaign):
        renew(campaign, actor=actor, why_newer=reason)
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
        raise Conflict(
            Message(
                "campaign.not_in_this_status",
                "{campaign} is {status}, so this is not possible.",
                campaign=campaign,
                status=campaign.status_word,
            )
        )
    if run := campaign.runs.filter(is_open=True).first():
        raise Conflict(
            Message(
                "campaign.run_still_open",
                "{run} is still open. Have it logged first, as suspended if it was stopped.",
                run=run,
            )
        )
    change = update(campaign, status=status, ended_at=clock.now(), ended_early=True)
    record_event(action, actor=actor, subject=campaign, campaign=campaign, reason=reason, changes=[change])
    return campaign


def _unit_of_rigs(design: Design | None, rigs: Sequence[Rig]) -> str:
    if len(units := {unit_for(design, [rig]) for rig in rigs}) > 1:
        raise InputError(
            Message(
                "plan_check.which_unit",
                "The rigs are set in {units}. State the unit of the levels.",
                units=all_of(sorted(units)),
            ),
            field="unit",
        )
    return unit_for(design, rigs)


def _defaults(name: str) -> dict[str, Any]:
    if name == IMPORTED:
        return {"status": Status.COMPLETED, "ended_at": clock.now(), "stress_ratio": None}
    kind = kind_named(name)
    return {
        "runout_cycles": kind.runout_cycles,
        "failure_criterion": kind.failure_criterion,
        "probability": kind.design_probability,
        **({"convention": Campaign.Convention.MAXIMUM, "stress_ratio": 0} if kind.gear else {}),
        **dict(kind.usual),
    }
