"""The Celery application: `celery -A campaigns worker` and `celery -A campaigns beat` find it here."""

import os
import sys
from contextlib import ExitStack

from celery import Celery
from celery.signals import celeryd_init
from django.conf import settings
from kombu import Queue

from analysis import InputError
from campaigns.cli.site import load_django, storage_errors

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "campaigns.settings")

EVALUATIONS = "evaluations"
STUDIES = "studies"
"""A queue of their own, so that an hour's simulation never stands in front of a logged result."""

_REDIS_OPTIONS = {
    "socket_connect_timeout": 2,
    "socket_keepalive": True,
    "health_check_interval": 10,
    # An acknowledgement that fails while Redis is away costs the worker that place for good, so a busy worker would
    # never take a job again. The sweep does what they are for.
    "ack_emulation": False,
}


def make_app() -> Celery:
    sweep_seconds = settings.JOB_LEASE.total_seconds() / 3
    made = Celery("runout", include=["campaigns.jobs.tasks"], set_as_current=False)
    made.conf.update(
        broker_url=settings.REDIS_URL or "memory://localhost/",
        broker_transport_options=_REDIS_OPTIONS if settings.REDIS_URL else {"polling_interval": 0.1},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_queues=[Queue(name, routing_key=name) for name in (EVALUATIONS, STUDIES)],
        task_default_queue=EVALUATIONS,
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        beat_schedule={
            "sweep": {"task": "runout.sweep", "schedule": sweep_seconds, "options": {"expires": 3 * sweep_seconds}}
        },
        beat_scheduler="celery.beat:Scheduler",  # It keeps no file, which a power cut could damage.
    )
    return made


app = make_app()
app.set_default()

_held_by_worker = ExitStack()


@celeryd_init.connect
def _start_like_a_server(**_: object) -> None:
    """A worker may be up before the site, and must not fail jobs on tables that the upgrade has yet to reach."""
    load_django()
    from campaigns.server import locks
    from campaigns.server.starting import bring_up_to_date

    try:
        if not settings.REDIS_URL:
            raise InputError("A separate worker needs REDIS_URL. Without it, `runout serve` has its own worker.")
        with storage_errors():
            _held_by_worker.enter_context(locks.using_data())
            bring_up_to_date()
    except InputError as error:
        sys.exit(f"runout: {error}")  # Celery would log any other exception, and carry on.
