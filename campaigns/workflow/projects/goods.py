"""Goods received for a project or a campaign, and their return or disposal."""

from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock
from campaigns.history.writing import changed
from campaigns.models import Campaign, Goods, Project, Role, User
from campaigns.models.goods import GOODS_FIELDS
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    require_known,
    require_reason,
    require_role,
    save_lab_change,
)

_AS_RECEIVED = ("description", "received_on", "condition", "owner")


@transaction.atomic
def receive_goods(
    *, actor: User, project: Project | None = None, for_campaign: Campaign | None = None, **values: Any
) -> Goods:
    """By default they came today, and belong to the customer."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    require_known(values, GOODS_FIELDS)
    if not (subject := for_campaign or project):
        raise InputError(Message("request.campaign_or_project", "Name a campaign or a project."), field="project")
    project = project or (for_campaign.project if for_campaign else None)
    values = {"received_on": clock.today(), "owner": subject.customer, **values}
    goods = Goods(project=project, for_campaign=for_campaign, **values)
    _check(goods)
    return add_to_lab(goods, "goods.received", actor=actor)


@transaction.atomic
def change_goods(*, actor: User, goods: Goods, reason: str = "", **values: Any) -> Goods:
    """Moving them or sending them off needs no reason; correcting how they came does."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    require_known(values, (*GOODS_FIELDS, *(["for_campaign"] if goods.project_id else [])))
    goods, before = begin_lab_change(goods, values)
    _check(goods)
    corrected = set(_AS_RECEIVED) & set((changed(goods, before) or {"new": ()})["new"])
    reason = require_reason(reason) if corrected or reason.strip() else ""
    action = "goods.left" if goods.left_on and not before["left_on"] else "goods.changed"
    return save_lab_change(goods, before, action, actor=actor, reason=reason)


def _check(goods: Goods) -> None:
    goods.clean_fields()
    if goods.project and goods.for_campaign and goods.for_campaign.project not in (goods.project, None):
        raise InputError(Message("goods.other_project", "This campaign is in another project."), field="for_campaign")
    for name in ("received_on", "left_on"):
        if (day := getattr(goods, name)) and day > clock.today():
            raise InputError(Message("goods.in_future", "This day is still to come."), field=name)
    if goods.left_on and goods.left_on < goods.received_on:
        raise InputError(Message("goods.left_early", "They cannot have left before they came."), field="left_on")
    if goods.left_on and goods.afterwards == Goods.Afterwards.KEEP:
        raise InputError(
            Message("goods.left_how", "Say whether they were returned or disposed of."), field="afterwards"
        )
