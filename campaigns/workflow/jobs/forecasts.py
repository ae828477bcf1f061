"""Asking for a forecast, and making it in a worker."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet, Sum
from django.utils import timezone
from django.utils.module_loading import import_string

from campaigns.base import clock
from campaigns.history.seals import SEAL_CHAINS
from campaigns.models import Campaign, Chain, Forecast, Job
from campaigns.models.jobs import UNFINISHED
from campaigns.presentation import Answer
from campaigns.workflow.jobs.leases import Lease
from campaigns.workflow.jobs.sending import send_after_commit

LEAST_PAUSE = timedelta(minutes=5)


def to_forecast() -> QuerySet[Campaign]:
    """Those that run, and drafts that have a due date."""
    due_draft = Q(status=Campaign.Status.DRAFT, deadline__due_on__isnull=False)
    return Campaign.objects.filter(Q(status=Campaign.Status.RUNNING) | due_draft)


def present_basis() -> str:
    """It changes with every event, and every hour."""
    changes = Chain.objects.exclude(name__startswith=SEAL_CHAINS)
    return f"{changes.aggregate(events=Sum('length'))['events']} {clock.now():%Y-%m-%dT%H}"


@transaction.atomic
def ask_for_forecast() -> Forecast:
    """One that still waits will see the lab as it is when its turn comes, so it serves."""
    basis = present_basis()
    if waiting := Forecast.objects.filter(status=Job.Status.PENDING).first():
        Forecast.objects.filter(pk=waiting.pk).update(basis=basis)
        return waiting
    due_at = timezone.now() + settings.JOB_LEASE / 2
    forecast = Forecast.objects.create(basis=basis, created_at=clock.now(), due_at=due_at)
    send_after_commit(forecast)
    return forecast


def renew_stale_forecast() -> None:
    last = Forecast.objects.order_by("pk").only("basis", "created_at").last()
    if last and (clock.now() - last.created_at < LEAST_PAUSE or last.basis == present_basis()):
        return
    if (last or to_forecast().exists()) and not Forecast.objects.filter(UNFINISHED).exists():
        ask_for_forecast()


def run_forecast(pk: int) -> None:
    def drop_older(_: Answer) -> None:
        Forecast.objects.filter(pk__lt=pk).delete()

    if lease := Lease.claim(Forecast, pk):
        lease.run(lambda: import_string(settings.FORECAST)(lease.report_progress), drop_older)
