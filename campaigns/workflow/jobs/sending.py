"""Telling the workers of a job, without ever making a request wait for the broker."""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable

from django.conf import settings
from django.db import transaction
from kombu import Connection
from kombu.exceptions import KombuError
from redis import RedisError

from campaigns.models import Evaluation, Forecast, Job
from campaigns.workflow.jobs.app import EVALUATIONS, STUDIES, app

logger = logging.getLogger(__name__)

Message = tuple[str, str, int]

Errand = tuple[Message, int | None]
"""With the campaign's id, if it is about an evaluation."""

JOBS_A_SECOND = 10
"""In a flood of results, messages wait to keep to this, so that the workers leave the site its processor."""
LONGEST_PAUSE_SECONDS = 5

_outbox: queue.SimpleQueue[Errand] = queue.SimpleQueue()
_sender: threading.Thread | None = None
_starting = threading.Lock()


def message_for(model: type[Job], pk: int) -> Message:
    """The task's name, its queue, and its one argument."""
    if model is Forecast:
        return "runout.forecast", STUDIES, pk
    return ("runout.evaluate", EVALUATIONS, pk) if model is Evaluation else ("runout.study", STUDIES, pk)


def send_after_commit(job: Job) -> None:
    errand = message_for(type(job), job.pk), job.campaign_id if isinstance(job, Evaluation) else None
    transaction.on_commit(lambda: _hand_over(errand), robust=True)


def divert(receiver: Callable[[Errand], None]) -> None:
    """For a process that has another send its messages."""
    global _hand_over
    _hand_over = receiver


def connect() -> Connection:
    """A connection to the broker that gives up at once."""
    options = {**app.conf.broker_transport_options, "max_retries": 0, "socket_timeout": 2}
    return app.connection_for_write(transport_options=options)


def send(messages: list[Message]) -> None:
    """One try. What the broker does not take is still a pending row, which the sweep sends again."""
    try:
        with connect() as connection:
            for task, queue_name, pk in messages:
                expires = 10 * settings.JOB_LEASE.total_seconds()
                app.send_task(task, [pk], queue=queue_name, connection=connection, retry=False, expires=expires)
    except (KombuError, RedisError, OSError) as error:
        logger.warning("The broker took no job (%s); the sweep will send it again.", error)


def hand_over(errand: Errand) -> None:
    global _sender
    _outbox.put(errand)
    with _starting:
        if _sender is None or not _sender.is_alive():
            _sender = threading.Thread(target=_empty_outbox, name="job-sender", daemon=True)
            _sender.start()


_hand_over: Callable[[Errand], None] = hand_over


def still_wanted(errands: Iterable[Errand]) -> list[Message]:
    """Of a campaign's evaluations only the newest, in the place of its first. The sweep cancels the others."""
    wanted: dict[Message | int, Message] = {}
    for message, campaign in errands:
        key = campaign or message
        wanted[key] = max(wanted.get(key, message), message)
    return list(wanted.values())


def _empty_outbox() -> None:
    while True:
        errands = [_outbox.get()]
        while not _outbox.empty():
            errands.append(_outbox.get())
        send(messages := still_wanted(errands))
        time.sleep(min(len(messages) / JOBS_A_SECOND, LONGEST_PAUSE_SECONDS))
