"""A rig's settings for its logs, and the tokens of its watchers."""

import hashlib
import secrets
from dataclasses import asdict

from django.db import transaction

from campaigns.base import clock
from campaigns.history.writing import snapshot
from campaigns.models import LogSettings, Rig, RigToken, Role, User
from campaigns.riglogs.log import Mapping
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change


@transaction.atomic
def set_tolerance(*, actor: User, rig: Rig, tolerance_percent: float) -> LogSettings:
    require_role(actor, Role.MANAGER)
    return _change(actor, rig, "tolerance_percent", tolerance_percent)


@transaction.atomic
def set_columns(*, actor: User, rig: Rig, mapping: Mapping) -> LogSettings:
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    return _change(actor, rig, "columns", {name: value for name, value in asdict(mapping).items() if value})


@transaction.atomic
def issue_rig_token(*, actor: User, rig: Rig) -> tuple[RigToken, str]:
    """The record and the secret, which is never seen again."""
    require_role(actor, Role.MANAGER)
    secret = f"rig_{secrets.token_urlsafe(32)}"
    token = RigToken(rig=rig, prefix=secret[:8], digest=_digest(secret), created_by=actor, created_at=clock.now())
    return add_to_lab(token, "rig.token_issued", actor=actor), secret


@transaction.atomic
def revoke_rig_token(*, actor: User, token: RigToken) -> RigToken:
    require_role(actor, Role.MANAGER, Role.ADMINISTRATOR)
    token, before = begin_lab_change(token, {})
    token.revoked_at = token.revoked_at or clock.now()
    return save_lab_change(token, before, "rig.token_revoked", actor=actor)


def valid_rig_token(secret: str) -> RigToken | None:
    return RigToken.objects.select_related("rig").filter(digest=_digest(secret), revoked_at=None).first()


def _change(actor: User, rig: Rig, name: str, value: object) -> LogSettings:
    lock_lab()
    found = LogSettings.of(rig)
    before = snapshot(found)
    setattr(found, name, value)
    if found.pk is None and value != before[name]:
        return add_to_lab(found, "rig.log_settings_changed", actor=actor, subject=rig)
    return save_lab_change(found, before, "rig.log_settings_changed", actor=actor)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
