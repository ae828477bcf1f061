"""What follows from any change to a campaign's results or plan: its status, its counts, and a new evaluation."""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis import Observation, Outcome, __version__
from analysis.messages import Message
from analysis.procedures import Procedure
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.base.prepared import Prepared
from campaigns.history.hashing import chain_name
from campaigns.history.writing import record_event, update
from campaigns.models import Campaign, Chain, Evaluation, Job, Role, User
from campaigns.models.observing import as_counted
from campaigns.workflow.jobs.sending import send_after_commit
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.queries.offers import running_levels
from campaigns.workflow.queries.records import open_runs_of
from campaigns.workflow.rules import (
    CURRENT_RULES,
    adviser_of,
    options_for,
    superseded_evaluation,
    todays_versions,
    versions_of,
)
from campaigns.workflow.services.base import lock, require_role


def renew(campaign: Campaign, *, actor: User | None, why_newer: str = "") -> Evaluation:
    """Call this last in the transaction that made the change, with the campaign locked.

    Only today's versions can evaluate, so it takes the campaign on to them. Without an actor, Runout is starting and
    has no broker yet, so the sweep sends the job.
    """
    if earlier := superseded_evaluation(campaign):
        _record_newer_versions(campaign, earlier, actor, why_newer)
    results, procedure = campaign.current_values(), adviser_of(campaign)
    # Nothing follows from imported ones until the job.
    observations = as_counted(campaign.kind, results) if procedure else []
    if procedure and not campaign.ended_early:
        _complete_or_resume(campaign, procedure, observations, actor)
    campaign.version += 1
    valid = [row for row in results if row["outcome"] != Outcome.INVALID and not row["retested"]]
    campaign.tests_done = len(procedure.counted(observations)) if procedure else len(valid)
    campaign.save(update_fields=["version", "tests_done"])
    method, options = evaluator_of(campaign), options_for(campaign, observations)
    evaluation = Evaluation.objects.create(
        campaign=campaign,
        version=campaign.version,
        event_sequence=_chain.get(chain_name(campaign.pk)).length,
        method=method,
        rules=CURRENT_RULES,
        versions=todays_versions(campaign.kind, method, options),
        options=options,
        result_ids=[row["id"] for row in results],
        created_at=clock.now(),
        due_at=timezone.now() + (settings.JOB_LEASE / 2 if actor else timedelta()),
    )
    if actor:
        send_after_commit(evaluation)
    return evaluation


def settle_status(campaign: Campaign, *, actor: User) -> None:
    """After a run has left without a result: the plan may have waited for that run alone."""
    if (procedure := adviser_of(campaign)) and not campaign.ended_early:
        _complete_or_resume(campaign, procedure, campaign.observations(), actor)


@transaction.atomic
def evaluate_again(*, actor: User, campaign: Campaign) -> Evaluation:
    """Try once more after an evaluation failed."""
    require_role(actor, Role.MANAGER, Role.OPERATOR)
    campaign = lock(campaign)
    if not campaign.evaluations.filter(version=campaign.version, status=Job.Status.FAILED).exists():
        raise Conflict(Message("evaluation.has_not_failed", "The latest evaluation has not failed."))
    return renew(campaign, actor=actor)


@Prepared
def _chain(name: str) -> QuerySet[Chain]:
    return Chain.objects.filter(name=name)


def _record_newer_versions(campaign: Campaign, earlier: Evaluation, actor: User | None, reason: str) -> None:
    record_event(
        "campaign.rules_changed",
        actor=actor,
        subject=campaign,
        campaign=campaign,
        reason=reason
        or Message(
            "campaign.newer_methods", "Runout {version} has a newer version of its methods.", version=__version__
        ),
        changes=[update(campaign, rules=CURRENT_RULES)],
        data={
            "versions_before": versions_of(campaign.kind, earlier),
            "versions_after": todays_versions(campaign.kind, earlier.method, earlier.options),
        },
    )


def _complete_or_resume(
    campaign: Campaign, procedure: Procedure, observations: Sequence[Observation], actor: User | None
) -> None:
    """A correction or an amendment can leave a completed campaign short of its plan again."""
    advice = procedure.advise(observations, running_levels(open_runs_of(campaign.pk)))
    if advice.complete and campaign.is_running:
        action, change = "campaign.completed", update(campaign, status=Campaign.Status.COMPLETED, ended_at=clock.now())
    elif not advice.complete and campaign.status == Campaign.Status.COMPLETED:
        action, change = "campaign.resumed", update(campaign, status=Campaign.Status.RUNNING, ended_at=None)
    else:
        return
    record_event(
        action, actor=actor, subject=campaign, campaign=campaign, changes=[change], data={"why": advice.reason}
    )
