"""Testing a run-out again at a higher level."""

from datetime import datetime

from django.db import transaction

from campaigns.base.errors import Conflict
from campaigns.models import Rig, Role, Run, User
from campaigns.workflow.queries.steps import retest_step, why_no_retest
from campaigns.workflow.services.base import lock, lock_unapproved, require_role
from campaigns.workflow.services.runs import begin_run, require_level, require_own_rig, require_ready


@transaction.atomic
def retest_run(
    *, actor: User, run: Run, stress: float, rig: Rig | None = None, started_at: datetime | None = None
) -> Run:
    """A new run of `run`'s specimen, outside the plan: it is shown and marked, but enters no fit and no advice."""
    require_role(actor, Role.OPERATOR)
    require_level(stress)
    campaign = lock_unapproved(run.campaign)
    run = campaign.runs.get(pk=run.pk)
    if why := why_no_retest(run):
        raise Conflict(why)
    assert run.rig
    assert run.specimen
    rig, run.specimen = lock(rig or run.rig), lock(run.specimen)
    require_own_rig(campaign, rig)
    step = retest_step(run, rig, stress)
    require_ready(step)
    return begin_run("run.retested", campaign, step, actor=actor, started_at=started_at, stress=stress)
