"""One-time codes from an authenticator app (TOTP, RFC 6238), as a second factor for signing."""

import hmac

import pyotp
from django.db import transaction
from django.utils import timezone

from analysis import InputError
from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.history.writing import record_event, update
from campaigns.models import Role, User
from campaigns.workflow.services.accounts import require_own_password
from campaigns.workflow.services.base import lock_lab, require_reason, require_role

WRONG_CODE = Message(
    "second_factor.wrong_code", "This code is wrong, or was used already. Type the next one that your app shows."
)


@transaction.atomic
def begin_setup(*, actor: User) -> User:
    """Give the actor a new secret, which counts once `finish_setup` has seen a code from it."""
    user = _locked(actor)
    require_own_password(user)
    if user.has_second_factor:
        raise Conflict(Message("second_factor.exists", "You have a second factor already. Remove it first."))
    user.totp_secret, user.totp_last_step = pyotp.random_base32(), 0
    user.save(update_fields=["totp_secret", "totp_last_step"])
    return user


def address_for_app(user: User) -> str:
    return pyotp.TOTP(user.totp_secret).provisioning_uri(user.username, issuer_name="Runout")


@transaction.atomic
def finish_setup(*, actor: User, code: str) -> User:
    user = _locked(actor)
    if user.has_second_factor or not user.totp_secret:
        raise Conflict(
            Message("second_factor.not_begun", "No second factor is being set up. Begin again from your account.")
        )
    if not use_code(user, code):
        raise InputError(WRONG_CODE, field="code")
    change = update(user, has_second_factor=True)
    record_event("user.second_factor_added", actor=user, subject=user, changes=[change], data={"user": user.pk})
    return user


@transaction.atomic
def remove(*, actor: User, user: User, reason: str = "") -> User:
    """One's own, after the caller has asked for a code; or as an administrator anybody's, for a lost phone."""
    if actor != user:
        require_role(actor, Role.ADMINISTRATOR)
        reason = require_reason(reason)
    user = _locked(user)
    if change := update(user, has_second_factor=False, totp_secret=""):
        data = {"user": user.pk}
        record_event(
            "user.second_factor_removed", actor=actor, subject=user, reason=reason, changes=[change], data=data
        )
    return user


def remove_anothers(*, actor: User, user: User, reason: str) -> User:
    require_role(actor, Role.ADMINISTRATOR)
    if actor == user:
        raise InputError(
            Message(
                "second_factor.remove_own",
                "Remove your own second factor on your account's page, which asks for a code.",
            )
        )
    return remove(actor=actor, user=user, reason=reason)


def use_code(user: User, code: str) -> bool:
    """Whether it is right, on a clock that is up to 30 s off. It is then spent, as are all before it."""
    totp, typed = pyotp.TOTP(user.totp_secret), "".join(code.split()).encode(errors="replace")
    now = totp.timecode(timezone.now())
    for step in (now - 1, now, now + 1):
        if user.totp_secret and hmac.compare_digest(totp.generate_otp(step).encode(), typed):
            return bool(User.objects.filter(pk=user.pk, totp_last_step__lt=step).update(totp_last_step=step))
    return False


def _locked(user: User) -> User:
    lock_lab()
    return User.objects.select_for_update(no_key=True).get(pk=user.pk)
