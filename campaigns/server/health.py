"""Whether the database and the broker answer, and how long jobs have been waiting."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Literal, TypeVar

from django.conf import settings
from django.db import connection
from django.db.models import Min
from django.utils import timezone

from campaigns.models import Evaluation, Job, Study
from campaigns.workflow.jobs.sending import connect

T = TypeVar("T")

PATIENCE_SECONDS = 2
_LEASES_UNTIL_LATE = 4


@dataclass(frozen=True)
class Health:
    """`degraded`: results can be logged, but their evaluations are late. `down`: they cannot be logged."""

    status: Literal["ok", "degraded", "down"]
    database: Literal["ok", "down"]
    broker: Literal["ok", "down", "embedded"]
    oldest_waiting_evaluation_seconds: int | None
    oldest_waiting_study_seconds: int | None


def health() -> Health:
    database, broker = _in_background(_waiting_times), _in_background(_reach_broker)
    answered, _ = wait((database, broker), timeout=PATIENCE_SECONDS)  # type: ignore[misc]
    database_up, broker_up = (probe in answered and not probe.exception() for probe in (database, broker))
    evaluation, study = database.result() if database_up else (None, None)
    # A study may rightly wait for an hour behind another, so only evaluations count as late.
    late = (evaluation or 0) > _LEASES_UNTIL_LATE * settings.JOB_LEASE.total_seconds()
    return Health(
        status="down" if not database_up else "degraded" if late or not broker_up else "ok",
        database="ok" if database_up else "down",
        broker="embedded" if not settings.REDIS_URL else "ok" if broker_up else "down",
        oldest_waiting_evaluation_seconds=evaluation,
        oldest_waiting_study_seconds=study,
    )


def _waiting_times() -> tuple[int | None, int | None]:
    with contextlib.closing(connection):
        return _waiting_seconds(Evaluation), _waiting_seconds(Study)


def _waiting_seconds(model: type[Job]) -> int | None:
    oldest = model._default_manager.filter(status=Job.Status.PENDING).aggregate(at=Min("created_at"))["at"]
    return oldest and max(round((timezone.now() - oldest).total_seconds()), 0)


def _reach_broker() -> None:
    if settings.REDIS_URL:
        with connect() as broker:
            broker.channel().client.ping()  # type: ignore[attr-defined]


def _in_background(probe: Callable[[], T]) -> Future[T]:
    """A frozen server neither answers nor refuses, so the request must be able to walk away from a probe."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(probe())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="health", daemon=True).start()
    return future
