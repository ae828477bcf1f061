"""One-time codes from an authenticator app (TOTP, RFC 6238), as a second factor for signing in and for signing."""

import hmac
import math
from datetime import timedelta

import pyotp
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from analysis import InputError
from analysis.messages import Message, Plural
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.history.writing import record_event, update
from campaigns.models import Role, User
from campaigns.workflow.services import recovery_codes
from campaigns.workflow.services.accounts import forgive_wrong_codes, lock_account, require_own_password
from campaigns.workflow.services.base import require_reason, require_role

WRONG_CODE = Message(
    "second_factor.wrong_code", "This code is wrong, or was used already. Type the next one that your app shows."
)
_WRONG_RECOVERY_CODE = Message("second_factor.wrong_recovery_code", "This recovery code is wrong, or was used already.")


@transaction.atomic
def begin_setup(*, actor: User) -> User:
    """Give the actor a new secret, which counts once `finish_setup` has seen a code from it."""
    user = lock_account(actor)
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
    """The actor's sessions end, since none was opened with a code."""
    user = lock_account(actor)
    if user.has_second_factor or not user.totp_secret:
        raise Conflict(
            Message("second_factor.not_begun", "No second factor is being set up. Begin again from your account.")
        )
    if not _use_code(user, code):
        raise InputError(WRONG_CODE, field="code")
    change = update(user, has_second_factor=True)
    record_event("user.second_factor_added", actor=user, subject=user, changes=[change], data={"user": user.pk})
    return user


@transaction.atomic
def remove(*, actor: User | None, user: User, reason: str = "") -> User:
    """One's own, after the caller has asked for a code; or as an administrator anybody's, for a lost phone.

    No actor stands for the command line on the server. The person's sessions end: the phone may hold one.
    """
    if actor != user:
        if actor:
            require_role(actor, Role.ADMINISTRATOR)
        reason = require_reason(reason)
    user = lock_account(user)
    if user.has_second_factor:
        forgive_wrong_codes(user)
        change = update(
            user, has_second_factor=False, totp_secret="", recovery_digests=[], session_round=user.session_round + 1
        )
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


def confirm_code(user: User, code: str, *, or_recovery_code: bool = False) -> None:
    """Spend it, or count it as wrong. Call it outside a transaction, whose rollback would forget a guess.

    Guesses are counted for the account, wherever they come from, and a right password forgives none. A recovery code
    cannot be guessed, so it works during a lock too: whoever has the password cannot shut its owner out.
    """
    if not code.strip():
        raise InputError(
            Message("signoff.code_needed", "Type the code that your authenticator app shows."), field="code"
        )
    from_paper = or_recovery_code and recovery_codes.looks_like_one(code)
    with transaction.atomic():
        user = lock_account(user)
        recovery_codes.require_second_factor(user)
        wait = user.codes_locked_until - clock.now() if user.codes_locked_until else timedelta()
        is_locked = wait > timedelta()
        if recovery_codes.spend(user, code) if from_paper else not is_locked and _use_code(user, code):
            forgive_wrong_codes(user)
            return
        if not is_locked:
            _count_wrong_code(user)
    if from_paper:
        raise InputError(_WRONG_RECOVERY_CODE, field="code")
    raise InputError(_too_many(wait) if is_locked else WRONG_CODE, field="code")


def _use_code(user: User, code: str) -> bool:
    """Whether it is right, on a clock that is up to 30 s off. It is then spent, as are all before it."""
    totp, typed = pyotp.TOTP(user.totp_secret), "".join(code.split()).encode(errors="replace")
    now = totp.timecode(timezone.now())
    for step in (now - 1, now, now + 1):
        if user.totp_secret and hmac.compare_digest(totp.generate_otp(step).encode(), typed):
            return bool(User.objects.filter(pk=user.pk, totp_last_step__lt=step).update(totp_last_step=step))
    return False


def _count_wrong_code(user: User) -> None:
    """Each lock is twice as long as the last. At one length, a year of guessing would hit two times in five."""
    user.wrong_codes += 1
    locks, since_last = divmod(user.wrong_codes, settings.AXES_FAILURE_LIMIT)
    if not since_last:
        user.codes_locked_until = clock.now() + settings.AXES_COOLOFF_TIME * 2 ** (locks - 1)
        record_event("user.codes_locked", actor=None, subject=user, data={"user": user.pk})
    user.save(update_fields=["wrong_codes", "codes_locked_until"])


def _too_many(wait: timedelta) -> str:
    return Plural(
        "signoff.too_many_codes",
        "Too many wrong codes. Try again in {n} minute.",
        "Too many wrong codes. Try again in {n} minutes.",
        math.ceil(wait / timedelta(minutes=1)),
    )
