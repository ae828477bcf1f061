"""The Celery application and its queues."""

import os

from celery import Celery
from django.conf import settings
from kombu import Queue

from campaigns.base.environment import redis_tls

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
    broker, tls = redis_tls(settings.REDIS_URL or "memory://localhost/")
    made = Celery("runout", include=["campaigns.workflow.jobs.tasks"], set_as_current=False)
    made.conf.update(
        broker_url=broker,
        broker_use_ssl=tls,
        broker_transport_options=_REDIS_OPTIONS if settings.REDIS_URL else {"polling_interval": 0.1},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_queues=[Queue(name, routing_key=name) for name in (EVALUATIONS, STUDIES)],
        task_default_queue=EVALUATIONS,
        task_ignore_result=True,
        CELERY_DB_REUSE_MAX=1000,  # Celery would close the database's connection around each task.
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
