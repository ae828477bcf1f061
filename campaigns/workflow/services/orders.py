"""Recording what the customer ordered."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.base.pictures import check_stored_picture
from campaigns.evaluators import evaluate
from campaigns.evaluators.orders.names import method_under
from campaigns.evaluators.orders.printed import COMPARISONS
from campaigns.history.writing import changed, created, record_event, snapshot
from campaigns.models import Attachment, Campaign, Order, Role, User
from campaigns.models.orders import EVALUATED_FIELDS, ORDER_FIELDS
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.orders import evaluated_fields, evaluation_options, order_of
from campaigns.workflow.services.base import (
    lock_unapproved,
    require_as_in_project,
    require_known,
    require_reason,
    require_role,
)
from campaigns.workflow.services.progress import renew


def change_order(*, actor: User, campaign: Campaign, reason: str = "", **values: Any) -> Order:
    """Once a result is known, a change to the rule or the requirement needs a reason, and the report lists it."""
    require_role(actor, Role.MANAGER)
    require_known(values, ORDER_FIELDS)
    _check_photos(campaign, values.get("photos", ()))  # Before the lock: large photos must not hold up the rigs.
    with transaction.atomic():
        campaign = lock_unapproved(campaign)
        if campaign.status == Campaign.Status.ABANDONED:
            raise Conflict(Message("campaign.was_abandoned", "{campaign} was abandoned.", campaign=campaign))
        return _save(actor, campaign, reason, values)


def _save(actor: User, campaign: Campaign, reason: str, values: dict[str, Any]) -> Order:
    order = order_of(campaign)
    before = snapshot(order) if order.pk else None
    old_photos = set(order.photos.all()) if order.pk else set()
    photos = set(values.pop("photos", old_photos))
    if "address" in values:
        values["address"] = values["address"].replace("\r\n", "\n").strip()
    asked = {name for name, value in values.items() if value != getattr(order, name)}
    if not asked and photos == old_photos:
        return order
    for name in asked:
        setattr(order, name, values[name])
    order.clean_fields()
    require_as_in_project(campaign.project, "order_number", order.number, field="number")
    if not isinstance(order.also_printed, list) or any(name not in tuple(COMPARISONS) for name in order.also_printed):
        raise InputError(
            Message("order.unknown_method", "Choose further methods from {methods}.", methods=", ".join(COMPARISONS)),
            field="also_printed",
        )
    if evaluated := asked & set(EVALUATED_FIELDS):
        _check_evaluation(campaign, order, evaluated)
    late = bool(evaluated) and campaign.results.exists()
    reason = require_reason(reason) if late else reason.strip()[:1000]
    order.save()
    order.photos.set(photos)
    record_event(
        "order.amended" if late else "order.changed",
        actor=actor,
        subject=campaign,
        campaign=campaign,
        reason=reason,
        changes=[created(order) if before is None else changed(order, before)],
    )
    campaign.order = order
    if evaluated and campaign.version:
        renew(campaign, actor=actor)
    return order


def _check_evaluation(campaign: Campaign, order: Order, changed_fields: set[str]) -> None:
    method, offered = evaluator_of(campaign), evaluated_fields(campaign)
    for name in sorted(changed_fields):
        if getattr(order, name) and name not in offered:
            raise InputError(
                Message(
                    "order.not_for_method",
                    "This does not concern a campaign that is evaluated as {method}.",
                    method=method,
                ),
                field=name,
            )
    weld = method_under(method, order.rule) == "weld"
    if order.slope and not weld:
        raise InputError(Message("order.slope_needs_weld", "A fixed slope needs a rule for welds."), field="slope")
    if not weld and campaign.runout_cycles and (order.required_cycles or 0) > campaign.runout_cycles:
        raise InputError(
            Message(
                "order.life_beyond_limit",
                "No test would reach this life, since the run-out limit is lower. Raise that in the plan first.",
            ),
            field="required_cycles",
        )
    evaluate(method, [], evaluation_options(campaign, [], order))  # It refuses what the worker would refuse.


def _check_photos(campaign: Campaign, photos: Sequence[Attachment]) -> None:
    for photo in photos:
        if photo.campaign_id != campaign.pk or photo.withdrawal_reason:
            raise InputError(
                Message(
                    "order.photo_not_offered", "{photo} is withdrawn, or belongs to another campaign.", photo=photo
                ),
                field="photos",
            )
        check_stored_picture(photo.sha256, photo.name, field="photos")
