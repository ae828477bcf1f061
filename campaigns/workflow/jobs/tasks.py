"""Celery's entry points. Each takes an id and nothing else."""

from collections.abc import Callable
from typing import Any

from celery import shared_task
from django.conf import settings
from django.db import close_old_connections, connection
from django.utils.module_loading import import_string

from campaigns.base import charts
from campaigns.workflow.jobs.app import EVALUATIONS, STUDIES
from campaigns.workflow.jobs.forecasts import renew_stale_forecast, run_forecast
from campaigns.workflow.jobs.helpers import Helper
from campaigns.workflow.jobs.nightly import start_nightly_verification
from campaigns.workflow.jobs.sweep import sweep
from campaigns.workflow.jobs.work import run_evaluation, run_study

helpers: dict[str, Helper] = {}
"""By queue, where the worker is inside the site's process and must leave the calculating to another."""


def _connected(work: Callable[..., object], *args: Any) -> None:
    """Connecting to PostgreSQL costs a good part of an evaluation, so the connection is kept, as a request's is.

    It is checked before each task: a restart of the database costs at most the task that was running.
    """
    close_old_connections()
    try:
        work(*args)
    finally:
        if connection.vendor == "sqlite":
            connection.close()


def _run(queue: str, work: Callable[[int], None], pk: int) -> None:
    if helper := helpers.get(queue):
        helper.call(_connected, work, pk)
    else:
        _connected(work, pk)


@shared_task(name="runout.evaluate")
def evaluate_task(pk: int) -> None:
    _run(EVALUATIONS, run_evaluation, pk)


@shared_task(name="runout.study")
def study_task(pk: int) -> None:
    _run(STUDIES, run_study, pk)


@shared_task(name="runout.forecast")
def forecast_task(pk: int) -> None:
    _run(STUDIES, run_forecast, pk)


@shared_task(name="runout.sweep")
def sweep_task() -> None:
    _connected(sweep)
    charts.forget_old()
    _connected(start_nightly_verification)
    _connected(renew_stale_forecast)
    import_string(settings.NOTIFIER)()
