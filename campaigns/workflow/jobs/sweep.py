"""Finding the jobs whose message was lost or whose worker died."""

from datetime import datetime

from django.conf import settings
from django.db.models import F
from django.utils import timezone

from analysis import __version__
from analysis.messages import Plural
from campaigns.models import Evaluation, Forecast, Job, Study
from campaigns.workflow.jobs.sending import message_for, send

MOST_ATTEMPTS = 5
_AT_A_TIME = 200
_STOPPED = Plural(
    "job.worker_stopped",
    "The worker stopped during {n} attempt; it may be short of memory.",
    "The worker stopped during each of {n} attempts; it may be short of memory.",
    MOST_ATTEMPTS,
)


def sweep(*, at_start: bool = False) -> None:
    """Send again what is overdue. `at_start` is for the only worker there is: whatever was under way died with it."""
    now = timezone.now()
    _cancel_overtaken(now)
    for model in (Evaluation, Study, Forecast):
        overdue = model.objects.all() if at_start else model.objects.filter(due_at__lt=now)
        abandoned = overdue.filter(status=Job.Status.RUNNING)
        if abandoned.exists():
            abandoned.filter(attempts__gte=MOST_ATTEMPTS).update(
                status=Job.Status.FAILED,
                finished_at=now,
                **model.with_messages(error=_STOPPED),
            )
            abandoned.update(status=Job.Status.PENDING)
        lost = overdue.filter(status=Job.Status.PENDING).order_by("due_at")
        if ids := list(lost.values_list("pk", flat=True)[:_AT_A_TIME]):
            lost.filter(pk__in=ids).update(due_at=now + settings.JOB_LEASE / 2)
            send([message_for(model, pk) for pk in ids])


def _cancel_overtaken(now: datetime) -> None:
    """After an outage only each campaign's newest evaluation is wanted, and the rest must not stand in its way."""
    overtaken = Evaluation.objects.filter(status=Job.Status.PENDING, version__lt=F("campaign__version"))
    if ids := list(overtaken.values_list("pk", flat=True)[: 10 * _AT_A_TIME]):
        still_pending = Evaluation.objects.filter(pk__in=ids, status=Job.Status.PENDING)
        still_pending.update(status=Job.Status.CANCELLED, finished_at=now, software_version=__version__)
