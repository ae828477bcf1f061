"""Asking for a password again, under the same limit on guesses as the sign-in."""

import copy

from axes.utils import reset
from django.conf import settings
from django.contrib.auth import authenticate
from django.http import HttpRequest

from analysis import InputError
from analysis.messages import Message, Plural
from campaigns.models import User
from campaigns.workflow.services.second_factor import confirm_code


def confirm_password(user: User, password: str, request: HttpRequest | None) -> None:
    """Call it outside a transaction, whose rollback would forget a guess. Without a request none is counted."""
    if request is None:
        right = user.check_password(password)
    else:
        attempt = copy.copy(request)  # On the request itself, a lock would turn the answer into the sign-in's page.
        right = authenticate(attempt, username=user.username, password=password) == user
        if getattr(attempt, "axes_locked_out", False):
            raise InputError(_too_many(), field="password")
        if right:
            reset(ip=getattr(attempt, "axes_ip_address", None), username=user.username)
    if not right:
        raise InputError(Message("signoff.wrong_password", "This is not your password."), field="password")


def _too_many() -> str:
    return Plural(
        "signoff.too_many_passwords",
        "Too many wrong passwords. Try again in {n} minutes.",
        "Too many wrong passwords. Try again in {n} minutes.",
        round(settings.AXES_COOLOFF_TIME.total_seconds() / 60),
    )


def confirm_present_password(request: HttpRequest, password: str) -> None:
    """A computer at the rig stays signed in, so a session alone must not be enough to take an account over."""
    assert isinstance(request.user, User)
    try:
        confirm_password(request.user, password, request)
    except InputError as error:
        raise InputError(str(error), field="present_password") from error


def confirm_password_and_code(request: HttpRequest, present_password: str, code: str) -> None:
    """Before a change to one's own second factor. A recovery code will do, since the phone may be lost."""
    assert isinstance(request.user, User)
    confirm_present_password(request, present_password)
    confirm_code(request.user, code, or_recovery_code=True)
