"""Asking for a password again, under the same limit on guesses as the sign-in."""

import copy

from axes.handlers.proxy import AxesProxyHandler
from axes.utils import reset
from django.conf import settings
from django.contrib.auth import authenticate, user_login_failed
from django.http import HttpRequest

from analysis import InputError
from analysis.messages import Message, Plural
from campaigns.models import User
from campaigns.workflow.services.second_factor import WRONG_CODE, use_code


def confirm_password(user: User, password: str, request: HttpRequest | None) -> None:
    """Call it outside a transaction, whose rollback would forget a guess. Without a request none is counted."""
    if request is None:
        right = user.check_password(password)
    else:
        attempt = copy.copy(request)  # On the request itself, a lock would turn the answer into the sign-in's page.
        right = authenticate(attempt, username=user.username, password=password) == user
        if getattr(attempt, "axes_locked_out", False):
            raise _too_many("password")
        if right:
            reset(ip=getattr(attempt, "axes_ip_address", None), username=user.username)
    if not right:
        raise InputError(Message("signoff.wrong_password", "This is not your password."), field="password")


def confirm_code(user: User, code: str, request: HttpRequest | None) -> None:
    """Like `confirm_password`. Guesses are counted by themselves, or each right password would forgive them."""
    if not code.strip():
        raise InputError(
            Message("signoff.code_needed", "Type the code that your authenticator app shows."), field="code"
        )
    attempt, name = copy.copy(request), f"code of user {user.pk}"
    if attempt and not AxesProxyHandler.is_allowed(attempt, {"username": name}):
        raise _too_many("code")
    if not use_code(user, code):
        if attempt:
            user_login_failed.send(sender=__name__, request=attempt, credentials={"username": name})
        raise InputError(WRONG_CODE, field="code")
    reset(username=name)


def _too_many(field: str) -> InputError:
    minutes = round(settings.AXES_COOLOFF_TIME.total_seconds() / 60)
    if field == "code":
        text = Plural(
            "signoff.too_many_codes",
            "Too many wrong codes. Try again in {n} minutes.",
            "Too many wrong codes. Try again in {n} minutes.",
            minutes,
        )
    else:
        text = Plural(
            "signoff.too_many_passwords",
            "Too many wrong passwords. Try again in {n} minutes.",
            "Too many wrong passwords. Try again in {n} minutes.",
            minutes,
        )
    return InputError(text, field=field)


def confirm_present_password(request: HttpRequest, password: str) -> None:
    """A computer at the rig stays signed in, so a session alone must not be enough to take an account over."""
    assert isinstance(request.user, User)
    try:
        confirm_password(request.user, password, request)
    except InputError as error:
        raise InputError(str(error), field="present_password") from error
