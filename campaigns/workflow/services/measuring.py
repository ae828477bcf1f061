"""Recording a specimen's own dimensions."""

from django.db import transaction

from analysis.messages import Message
from analysis.plain import plain
from campaigns.base.errors import Conflict
from campaigns.history.writing import record_event, update
from campaigns.models import Role, Run, Specimen, User
from campaigns.models.specimens import DIMENSIONS
from campaigns.workflow.loads import Setting, on_section
from campaigns.workflow.sections import off_tolerance, require_whole
from campaigns.workflow.services.base import (
    Unconfirmed,
    begin_lab_change,
    lock,
    require_known,
    require_reason,
    require_role,
    save_lab_change,
)


@transaction.atomic
def measure_specimen(
    *, actor: User, specimen: Specimen, reason: str = "", confirmed: bool = True, **dimensions: float | None
) -> Specimen:
    """A finished run keeps what it had. An open one keeps its load, so its stress follows the new section."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    require_known(dimensions, DIMENSIONS)
    open_runs = specimen.runs.filter(is_open=True).select_related("campaign", "rig")
    campaign = lock(seen.campaign) if (seen := open_runs.first()) else None
    specimen, before = begin_lab_change(specimen, dimensions)
    if (run := open_runs.first()) != seen:
        raise Conflict(
            Message(
                "specimen.test_just_changed",
                "A test of {specimen} has just started or ended. Look at it, and enter the values again.",
                specimen=specimen,
            )
        )
    specimen.clean_fields()
    require_whole(specimen.design, specimen.dimensions)
    if any(before[name] not in (None, value) for name, value in dimensions.items()) or reason.strip():
        reason = require_reason(reason)
    if not confirmed and (doubts := off_tolerance(specimen.design, specimen.dimensions)):
        raise Unconfirmed(doubts)
    save_lab_change(specimen, before, "specimen.measured", actor=actor, reason=reason.strip())
    if run and (change := update(run, **as_measured(run, specimen))):
        record_event("run.measured", actor=actor, subject=run, campaign=campaign, reason=reason, changes=[change])
    return specimen


def as_measured(run: Run, specimen: Specimen) -> dict[str, object]:
    """The run's values if the load that was set acts on this specimen, as it is measured now."""
    assert run.rig
    assert run.specimen
    setting, stale = Setting.load(run.setting), off_tolerance(run.specimen.design, run.dimensions)
    if setting and (specimen.design, specimen.dimensions) != (run.specimen.design, run.dimensions):
        setting = on_section(setting, run.campaign, specimen.design, run.rig, specimen.dimensions)
    kept = [warning for warning in run.warnings if warning not in stale]
    return {
        "dimensions": specimen.dimensions,
        "setting": plain(setting),
        "warnings": [*kept, *off_tolerance(specimen.design, specimen.dimensions)],
    }
