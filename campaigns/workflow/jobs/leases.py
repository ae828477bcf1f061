"""Running a job at most once at a time, however often its message arrives and whoever dies."""

import logging
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from analysis import InputError, NotEstimable, __version__
from analysis.messages import Message
from analysis.plain import plain
from analysis.stored_messages import with_messages
from campaigns.models import Job
from campaigns.presentation import Answer

logger = logging.getLogger(__name__)

J = TypeVar("J", bound=Job)


class Cancelled(Exception):
    """The job is no longer this worker's: a person cancelled it, or the lease ran out."""


class Lease(Generic[J]):
    """A worker's hold on a job. The attempt's number fences it, so a worker that was given up on writes nothing."""

    def __init__(self, job: J) -> None:
        self.job = job

    @classmethod
    def claim(cls, model: type[J], pk: int) -> "Lease[J] | None":
        pending = model._default_manager.filter(pk=pk, status=Job.Status.PENDING)
        if not pending.exists():  # A doubled message takes no write lock.
            return None
        with transaction.atomic():
            due_at = timezone.now() + settings.JOB_LEASE
            if not pending.update(status=Job.Status.RUNNING, attempts=F("attempts") + 1, progress=0, due_at=due_at):
                return None
            return cls(model._default_manager.get(pk=pk))

    def run(self, work: Callable[[], Answer], then: Callable[[Answer], None]) -> None:
        """Do the work and store its answer or its failure. `then` runs in the transaction that stores the answer."""
        stop = threading.Event()
        heartbeat = threading.Thread(target=self._beat, args=[stop], name="job-heartbeat", daemon=True)
        heartbeat.start()
        try:
            answer = work()
            stored = {"numbers": plain(answer.numbers), "summary": with_messages(answer.summary)}
            with transaction.atomic():
                if self.end(Job.Status.DONE, progress=1, headline=answer.summary.headline, **stored):
                    then(answer)
        except Cancelled:
            pass
        except (InputError, NotEstimable) as error:
            self.end(Job.Status.FAILED, error=str(error))
        except (OperationalError, InterfaceError):
            raise  # Not the job's fault: its lease runs out, and the sweep sends it again.
        except Exception as error:
            logger.exception("%s failed", self.job)
            fault = Message(
                "job.fault", "A fault in Runout stopped the calculation ({kind}).", kind=type(error).__name__
            )
            self.end(Job.Status.FAILED, error=fault)
        finally:
            stop.set()
            heartbeat.join()

    def report_progress(self, share: float) -> None:
        """Store the share that is done, or raise Cancelled."""
        if not self._held().update(progress=min(max(share, 0), 1)):
            raise Cancelled

    def end(self, status: str, **values: Any) -> bool:
        values = self.job.with_messages(**values)
        ended = self._held().update(status=status, finished_at=timezone.now(), software_version=__version__, **values)
        return bool(ended)

    def _held(self) -> QuerySet[J]:
        jobs = type(self.job)._default_manager
        return jobs.filter(pk=self.job.pk, status=Job.Status.RUNNING, attempts=self.job.attempts)

    def _beat(self, stop: threading.Event) -> None:
        while not stop.wait(settings.JOB_LEASE.total_seconds() / 3):
            try:
                self._held().update(due_at=timezone.now() + settings.JOB_LEASE)
            except DatabaseError as error:
                logger.warning("The lease of job %s was not renewed: %s", self.job.pk, error)
            finally:
                connection.close()
