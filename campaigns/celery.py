"""The Celery application: `celery -A campaigns worker` and `celery -A campaigns beat` find it here."""

import os

from celery import Celery
from django.conf import settings
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "campaigns.settings")

EVALUATIONS = "evaluations"
STUDIES = "studies"
"""A queue of their own, so that an hour's simulation never stands in front of a logged result."""


def make_app() -> Celery:
    sweep_seconds = settings.JOB_LEASE.total_seconds() / 3
    made = Celery("runout", include=["campaigns.jobs.tasks"], set_as_current=False)
    made.conf.update(
        broker_url=settings.REDIS_URL or "memory://localhost/",
        broker_transport_options=(
            {"socket_connect_timeout": 2, "socket_keepalive": True, "health_check_interval": 10}
            if settings.REDIS_URL
            else {"polling_interval": 0.1}
        ),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_queues=[Queue(name, routing_key=name) for name in (EVALUATIONS, STUDIES)],
        task_default_queue=EVALUATIONS,
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        beat_schedule={
            "sweep": {"task": "runout.sweep", "schedule": sweep_seconds, "options": {"expires": 3 * sweep_seconds}}
        },
        beat_schedule_filename=str(settings.DATA_FOLDER / "beat-schedule"),
    )
    return made


app = make_app()
app.set_default()
