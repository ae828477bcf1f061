"""The checks and steps that all services share."""

from collections.abc import Collection, Iterable, Mapping
from functools import reduce
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db import models

from analysis import InputError
from analysis.messages import Message, one_of, sentences
from campaigns.base.errors import Conflict
from campaigns.base.prepared import Prepared
from campaigns.history.hashing import LAB_CHAIN
from campaigns.history.writing import changed, created, record_event, snapshot
from campaigns.models import Campaign, Chain, Project, User
from campaigns.models.base import Recorded
from campaigns.models.people import ROLE_WORDS

M = TypeVar("M", bound=models.Model)
R = TypeVar("R", bound=Recorded)

LONGEST_REASON = 1000


class Unconfirmed(Exception):
    """The entry has warnings that the operator has not seen yet. Nothing was stored."""

    def __init__(self, warnings: list[str]) -> None:
        super().__init__(sentences(*warnings))
        self.warnings = warnings


def require_role(actor: User, *roles: str) -> None:
    if not actor.has_role(*roles):
        raise PermissionDenied(
            Message(
                "account.needs_role",
                "This needs the role of {roles}.",
                roles=either(ROLE_WORDS[role] for role in roles),
            )
        )


def either(words: Iterable[str]) -> str:
    """Such as "a or b or c"."""
    return reduce(lambda first, last: one_of([first, last]), words)


def require_reason(reason: str, *, field: str = "reason") -> str:
    reason = reason.strip()
    if not reason:
        raise InputError(Message("reason.missing", "Give a reason; it goes into the history."), field=field)
    if len(reason) > LONGEST_REASON:
        raise InputError(
            Message("reason.too_long", "Keep the reason within {most} characters.", most=LONGEST_REASON), field=field
        )
    return reason


def require_known(values: Mapping[str, Any], known: Collection[str]) -> None:
    for name in values:
        if name not in known:
            raise InputError(
                Message(
                    "value.unknown_field",
                    "{name} cannot be set here. These can: {known}.",
                    name=repr(name),
                    known=", ".join(known),
                ),
                field=name,
            )


def lock(record: M) -> M:
    """A fresh copy of the record, which nobody else can change until this transaction ends."""
    return _locked.get(type(record), record.pk)


@Prepared
def _locked(model: type[models.Model], pk: int) -> models.QuerySet[Any]:
    """It joins nothing: after waiting for a lock, PostgreSQL would show other tables as they were before."""
    return model._default_manager.select_for_update(no_key=True).filter(pk=pk)


def lock_lab() -> None:
    """Wait for other changes outside campaigns, so that a check for a free name still holds at the save."""
    Chain.objects.select_for_update().get_or_create(name=LAB_CHAIN)


def lock_unapproved(campaign: Campaign) -> Campaign:
    """Lock a campaign in order to change it."""
    campaign = lock(campaign)
    require_unapproved(campaign)
    return campaign


def require_unapproved(campaign: Campaign) -> None:
    if campaign.status == Campaign.Status.APPROVED:
        raise Conflict(
            Message(
                "campaign.locked",
                "{campaign} is approved and locked. A manager can open a new revision to change it.",
                campaign=campaign,
            )
        )


def require_as_in_project(project: Project | None, name: str, value: Any, *, field: str = "") -> None:
    """What a project states holds for all its campaigns."""
    if project and getattr(project, name) and value != getattr(project, name):
        raise InputError(
            Message(
                "project.set_there", "This is set for the whole project {project}. Change it there.", project=project
            ),
            field=field or name,
        )


def add_to_lab(record: R, action: str, *, actor: User | None, subject: object = None) -> R:
    """Validate and save a new record that belongs to no campaign."""
    lock_lab()
    record.full_clean()
    record.save()
    record_event(action, actor=actor, subject=subject or record, changes=[created(record)])
    return record


def save_lab_change(record: R, before: Mapping[str, Any], action: str, *, actor: User | None, reason: str = "") -> R:
    """Validate and save what was set on a locked record since the snapshot `before`."""
    record.full_clean()
    if change := changed(record, before):
        record.save()
        record_event(action, actor=actor, subject=record, reason=reason, changes=[change])
    return record


def begin_lab_change(record: R, values: Mapping[str, Any]) -> tuple[R, dict[str, Any]]:
    """The locked record with these values set but not saved, and its snapshot from before."""
    lock_lab()
    record = lock(record)
    before = snapshot(record)
    for name, value in values.items():
        setattr(record, name, value)
    return record, before
