"""Adding what the examination of a fracture found to a result that stands."""

from dataclasses import replace
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.models import Result, User
from campaigns.models.fractures import FRACTOGRAPHY
from campaigns.workflow.services.base import require_known
from campaigns.workflow.services.result_rules import as_entered
from campaigns.workflow.services.results import correct_result

ADDED = Message("fracture.described", "The fracture was examined.")


def describe_fracture(*, actor: User, result: Result, reason: str = "", **values: Any) -> Result:
    """The result that takes its place. Filling a gap needs no reason; changing what was stated is a correction."""
    require_known(values, FRACTOGRAPHY)
    changed = [name for name, value in values.items() if value != getattr(result, name)]
    if not changed:
        return result
    if not reason.strip() and any(getattr(result, name) not in ("", None) for name in changed):
        raise InputError(Message("reason.missing", "Give a reason; it goes into the history."), field="reason")
    entry = replace(as_entered(result, result.run.setting), **values)
    return correct_result(actor=actor, result=result, entry=entry, reason=reason.strip() or ADDED)[0]
