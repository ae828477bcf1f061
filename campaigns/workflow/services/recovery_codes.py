"""Codes on paper, each of which stands in once for the authenticator app.

Each has 120 random bits. From 112 on, NIST SP 800-63B (5.1.2.2) asks for no more than a fast hash.
"""

import hashlib
import secrets

from django.db import transaction

from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.history.writing import record_event
from campaigns.models import User
from campaigns.workflow.services.accounts import lock_account

COUNT = 10
FEW = 2
"""With no more than these left, each sign-in says so."""
_LENGTH = 24
_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LOOK_ALIKES = str.maketrans("OIL", "011")


@transaction.atomic
def renew(*, actor: User) -> list[str]:
    """They replace any earlier ones, and are never seen again. The caller has asked for a code."""
    user = lock_account(actor)
    require_second_factor(user)
    codes = [_new_code() for _ in range(COUNT)]
    user.recovery_digests = [_digest(code) for code in codes]
    user.save(update_fields=["recovery_digests"])
    record_event("user.recovery_codes_made", actor=user, subject=user, data={"user": user.pk})
    return codes


def require_second_factor(user: User) -> None:
    if not user.has_second_factor:
        raise Conflict(Message("second_factor.none", "You have no second factor. Set one up first."))


def looks_like_one(code: str) -> bool:
    return len(_plain(code)) > _LENGTH // 2


def spend(user: User, code: str) -> bool:
    """Whether it is right and unused. The caller holds the account's lock."""
    if (digest := _digest(code)) not in user.recovery_digests:
        return False
    user.recovery_digests.remove(digest)
    user.save(update_fields=["recovery_digests"])
    record_event("user.recovery_code_used", actor=user, subject=user, data={"user": user.pk})
    return True


def _new_code() -> str:
    return "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(_LENGTH // 4))


def _plain(code: str) -> str:
    return "".join(filter(str.isalnum, code)).upper().translate(_LOOK_ALIKES)


def _digest(code: str) -> str:
    return hashlib.sha256(_plain(code).encode()).hexdigest()
