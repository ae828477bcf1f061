"""People, their roles and their passwords."""

from collections.abc import Collection

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction

from analysis import InputError
from campaigns.errors import Conflict
from campaigns.history.writing import record_event
from campaigns.models import Role, User
from campaigns.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change


@transaction.atomic
def create_first_administrator(
    *, username: str, password: str, full_name: str = "", roles: Collection[str] = ()
) -> User:
    lock_lab()
    if User.objects.exists():
        raise Conflict("This lab has its administrator already. Sign in instead.")
    return _create(None, username, password, full_name, {*roles, Role.ADMINISTRATOR})


@transaction.atomic
def create_user(*, actor: User, username: str, password: str, roles: Collection[str], full_name: str = "") -> User:
    require_role(actor, Role.ADMINISTRATOR)
    return _create(actor, username, password, full_name, roles)


@transaction.atomic
def change_user(
    *, actor: User, user: User, username: str, full_name: str, roles: Collection[str], is_active: bool, reason: str = ""
) -> User:
    require_role(actor, Role.ADMINISTRATOR)
    values = {"username": username, "full_name": full_name, "roles": _checked(roles), "is_active": is_active}
    user, before = begin_lab_change(user, values)
    _require_free_name(user)
    if not any(person.is_administrator for person in [user, *User.objects.exclude(pk=user.pk)]):
        raise InputError("The lab needs one active administrator. Give someone else that role first.", field="roles")
    return save_lab_change(user, before, "user.changed", actor=actor, reason=reason)


@transaction.atomic
def set_password(*, actor: User | None, user: User, password: str) -> None:
    """One's own, or anybody's for an administrator. No actor stands for the command line on the server."""
    if actor and actor != user:
        require_role(actor, Role.ADMINISTRATOR)
    lock_lab()
    _set_password(user, password)
    user.save(update_fields=["password"])
    record_event("user.password_changed" if actor == user else "user.password_reset", actor=actor, subject=user)


def _create(actor: User | None, username: str, password: str, full_name: str, roles: Collection[str]) -> User:
    user = User(username=username, full_name=full_name, roles=_checked(roles))
    _set_password(user, password)
    lock_lab()
    _require_free_name(user)
    return add_to_lab(user, "user.created", actor=actor)


def _require_free_name(user: User) -> None:
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise InputError("Somebody has this user name already.", field="username")


def _checked(roles: Collection[str]) -> list[str]:
    if not roles or not set(roles) <= set(Role.values):
        raise InputError(f"Choose one or more of these roles: {', '.join(Role.values)}.", field="roles")
    return [role for role in Role.values if role in roles]


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise InputError(" ".join(error.messages), field="password") from error
    user.set_password(password)
