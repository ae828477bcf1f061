"""Setting the lab's rules for signing."""

import zoneinfo

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.models import Role, SigningPolicy, User
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change

CHANGED = "policy.changed"


@transaction.atomic
def set_policy(*, actor: User, time_zone: str, second_factor_required: bool) -> SigningPolicy:
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    if time_zone not in zoneinfo.available_timezones():
        raise InputError(
            Message("policy.no_zone", "This is no time zone. It takes a name like Europe/Prague."), field="time_zone"
        )
    values = {"time_zone": time_zone, "second_factor_required": second_factor_required}
    lock_lab()
    if present := SigningPolicy.objects.first():
        return save_lab_change(*begin_lab_change(present, values), CHANGED, actor=actor)
    return add_to_lab(SigningPolicy(**values), CHANGED, actor=actor)


def fix_zone() -> None:
    """Put the server's zone on record, unless there is one. Call it in a transaction that holds the lab's lock."""
    if (policy := signing_policy()).pk is None:
        add_to_lab(policy, CHANGED, actor=None)
