"""API tokens. They are long and random, so one fast hash protects them as well as a slow one."""

import hashlib
import secrets

from django.db import transaction
from django.db.models import QuerySet

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock
from campaigns.base.prepared import Prepared
from campaigns.history.writing import changed, record_event
from campaigns.models import Role, Token, User
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, require_role


@transaction.atomic
def issue_token(*, actor: User | None, user: User, name: str) -> tuple[Token, str]:
    """The record and the secret, which is never seen again. No actor stands for the command line on the server."""
    if actor and actor != user:
        raise InputError(Message("token.only_own", "A token acts in its owner's name, so only they can make one."))
    if not user.is_active:
        raise InputError(Message("account.deactivated", "{user} is deactivated.", user=user))
    secret = f"runout_{secrets.token_urlsafe(32)}"
    token = Token(user=user, name=name, prefix=secret[:11], digest=_digest(secret), created_at=clock.now())
    return add_to_lab(token, "token.issued", actor=actor, subject=_name(token)), secret


@transaction.atomic
def revoke_token(*, actor: User | None, token: Token) -> Token:
    if actor and actor != token.user:
        require_role(actor, Role.ADMINISTRATOR)
    token, before = begin_lab_change(token, {})
    token.revoked_at = token.revoked_at or clock.now()
    if change := changed(token, before):
        token.save(update_fields=["revoked_at"])
        record_event("token.revoked", actor=actor, subject=_name(token), changes=[change])
    return token


def valid_token(secret: str) -> Token | None:
    return _valid_tokens.first(_digest(secret))


@Prepared
def _valid_tokens(digest: str) -> QuerySet[Token]:
    return Token.objects.select_related("user").filter(digest=digest, revoked_at=None, user__is_active=True)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _name(token: Token) -> str:
    return Message("name.token_of", "{token} of {user}", token=token, user=token.user)
