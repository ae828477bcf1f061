"""What the two kinds of job do."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from analysis import InputError, Observation
from analysis.messages import Message
from campaigns.history.reading import rows_of
from campaigns.history.seals import SEALED, SEALED_FIELDS, STUDY_FIELDS, seal_chain, seal_of, study_seal
from campaigns.history.writing import record_event
from campaigns.models import Evaluation, Job, Result, Study
from campaigns.models.campaign import observed_values
from campaigns.models.observing import as_counted
from campaigns.presentation import Answer
from campaigns.workflow.jobs.leases import Lease
from campaigns.workflow.rules import can_recompute, evaluate_with

_SECONDS_BETWEEN_REPORTS = 0.3


def observations_of(
    evaluation: Evaluation, instead: Mapping[int, int] | None = None, options: Mapping[str, Any] | None = None
) -> list[Observation]:
    """The results that the evaluation rests on, whether or not they were corrected since.

    `instead` puts other results in the place of some, by their ids. `options` take the place of its own.
    """
    results = {row["id"]: row for row in observed_values(Result.objects.filter(campaign=evaluation.campaign_id))}
    instead, options = instead or {}, options or evaluation.options
    mode, limit = options.get("failure_mode") or "", options.get("runout_cycles")
    rows = (results[instead.get(pk, pk)] for pk in evaluation.result_ids)
    return as_counted(evaluation.campaign.kind, rows, mode, limit)


def compute(evaluation: Evaluation) -> Answer:
    return evaluate_with(evaluation.method, observations_of(evaluation), evaluation.options)


def run_evaluation(pk: int) -> None:
    lease = Lease.claim(Evaluation, pk)
    if lease is None:
        return
    evaluation = lease.job
    siblings = Evaluation.objects.filter(campaign=evaluation.campaign_id)
    overtaken = siblings.filter(version__gt=evaluation.version).exists
    if overtaken():
        lease.end(Job.Status.CANCELLED)
        return

    def work() -> Answer:
        if not can_recompute(evaluation):
            raise InputError(Message("job.superseded", "An earlier release asked for this evaluation. Try it again."))
        answer = compute(evaluation)
        if not overtaken():
            import_string(settings.FINDINGS_AHEAD)(evaluation, answer)
        return answer

    def seal(_: Answer) -> None:
        # Numbers and headlines stay for the auditor. The charts are most of the size.
        older = siblings.filter(version__lt=evaluation.version, summary__isnull=False, signatures=None)
        older.update(summary=None)
        seals = [seal_of(*row) for row in rows_of(siblings.filter(pk=pk), SEALED_FIELDS)]
        chain = seal_chain(evaluation.campaign_id)  # The last lock that is taken, as every chain is.
        record_event(SEALED, actor=None, subject=evaluation.campaign, chain_named=chain, data={"evaluations": seals})

    lease.run(work, seal)
    if project := evaluation.campaign.project:
        import_string(settings.COMPARER)(project)


def run_study(pk: int) -> None:
    lease = Lease.claim(Study, pk)
    if lease is None:
        return
    study = lease.job

    def work() -> Answer:
        return import_string(settings.STUDIES[study.kind])(study, _progress_of(lease))

    lease.run(work, lambda answer: seal_study(study, answer))


def seal_study(study: Study, answer: Answer) -> None:
    """In the transaction that stored its answer."""
    ((_, stored),) = rows_of(Study.objects.filter(pk=study.pk), STUDY_FIELDS)
    data = {"study": study.pk, "headline": answer.summary.headline, **study_seal(stored)}
    record_event("study.finished", actor=None, subject=study, data=data)


def _progress_of(lease: Lease[Study]) -> Callable[[float], None]:
    last = 0.0

    def progress(share: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_REPORTS:
            lease.report_progress(share)
            last = time.monotonic()

    return progress
