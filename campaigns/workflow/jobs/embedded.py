"""Celery inside the web process, for a lab with one PC and no broker."""

import logging
import threading
import time
from collections.abc import Callable

from celery.worker import WorkController, state
from django.conf import settings
from django.db import connection

from campaigns.workflow.jobs.app import EVALUATIONS, STUDIES, make_app
from campaigns.workflow.jobs.helpers import Helper
from campaigns.workflow.jobs.sweep import sweep
from campaigns.workflow.jobs.tasks import helpers, sweep_task

logger = logging.getLogger(__name__)


class EmbeddedWorker:
    """A worker thread for each queue, and a third thread in place of beat. They end with the process, or at `stop`."""

    def __init__(self, *, with_helpers: bool = False) -> None:
        """With helpers, the threads only wait while other processes calculate."""
        self._with_helpers = with_helpers
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        sweep(at_start=True)  # The memory broker forgot its queue when the last process ended.
        for queue in (EVALUATIONS, STUDIES):
            if self._with_helpers:
                helpers[queue] = Helper()
            self._threads.append(_thread(queue, _controller(queue).start))
        self._threads.append(_thread("sweep", self._sweep_regularly))
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Wait for the jobs that are under way, and for the threads to end."""
        self._ask_to_stop()
        for thread in self._threads:
            thread.join()
        while helpers:
            helpers.popitem()[1].close()
        state.should_stop = None

    def wind_down(self, *, seconds: float) -> bool:
        """For a process that is about to end: take no more jobs, and tell whether those under way ended in time."""
        self._ask_to_stop()
        deadline = time.monotonic() + seconds
        while state.active_requests and time.monotonic() < deadline:
            time.sleep(0.05)
        return not state.active_requests

    def _ask_to_stop(self) -> None:
        self._stopping.set()
        # Celery's own flag: each consumer loop leaves with this exit code.
        state.should_stop = 0  # type: ignore[assignment]

    def _sweep_regularly(self) -> None:
        while not self._stopping.wait(settings.JOB_LEASE.total_seconds() / 3):
            try:
                sweep_task.run()
            except Exception as error:  # Without this thread, a lost job would wait for the next start.
                logger.warning("The sweep failed, and will be tried again: %s", error)


def _thread(name: str, work: Callable[[], object]) -> threading.Thread:
    def then_disconnect() -> None:
        try:
            work()
        finally:
            connection.close()

    return threading.Thread(target=then_disconnect, name=name, daemon=True)


def _controller(queue: str) -> WorkController:
    """Each has an app of its own, because the choice of queues is a property of the app."""
    return make_app().WorkController(
        hostname=f"{queue}@embedded",
        queues=[queue],
        pool="solo",
        concurrency=1,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
