"""Starting a rehearsal."""

from collections.abc import Mapping
from typing import Any

from analysis.plain import plain
from campaigns.calculators.planning.rehearsal import RehearsalRequest
from campaigns.models import Study, User
from campaigns.workflow.services.studies import start_study

REHEARSAL = "rehearsal"


def start_rehearsal(*, actor: User, values: Mapping[str, Any]) -> Study:
    """The defaults are stored too, so the study can be repeated after they have changed."""
    request = RehearsalRequest.of(values)
    return start_study(actor=actor, kind=REHEARSAL, title=request.title, inputs=plain(request))
