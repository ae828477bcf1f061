"""Locks between processes. The operating system frees them when their holder dies, so none is ever stale."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.files import locks
from django.db import connection

from analysis import InputError

_MIGRATION_KEY = int.from_bytes(b"runout")


@contextmanager
def using_data() -> Iterator[None]:
    """Held by every server, worker and backup for as long as it runs."""
    with _file_lock("data", locks.LOCK_SH, f"A backup is being restored into {settings.DATA_FOLDER}. Wait for it."):
        yield


@contextmanager
def alone_with_data() -> Iterator[None]:
    refusal = f"Runout is running on the data in {settings.DATA_FOLDER}. Stop the site and its workers first."
    with _file_lock("data", locks.LOCK_EX, refusal):
        yield


@contextmanager
def only_embedded_worker() -> Iterator[None]:
    """At its start the embedded worker takes back every running job, which is only right if it is alone."""
    refusal = f"Runout is running already on the data in {settings.DATA_FOLDER}. Use that one, or stop it first."
    with _file_lock("worker", locks.LOCK_EX, refusal):
        yield


@contextmanager
def backing_up() -> Iterator[None]:
    """Wait for any other site that is making the daily backup."""
    with _file_lock("backup", locks.LOCK_EX, None):
        yield


@contextmanager
def migrating() -> Iterator[None]:
    """Wait for one's turn. PostgreSQL keeps this lock itself, since its clients may be on several computers."""
    if connection.vendor != "postgresql":
        with _file_lock("migration", locks.LOCK_EX, None):
            yield
        return
    # In a transaction of its own: behind a pool such as PgBouncer, a session's lock would outlive its holder.
    with closing(connection), closing(connection.copy()) as holder:
        holder.set_autocommit(False)
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_KEY])
        yield


@contextmanager
def _file_lock(name: str, kind: int, refusal: str | None) -> Iterator[None]:
    """Without a refusal, it waits."""
    folder = Path(settings.DATA_FOLDER) / "locks"
    folder.mkdir(exist_ok=True)
    with (folder / name).open("a+b") as file:
        while not locks.lock(file, kind | locks.LOCK_NB):
            if refusal:
                raise InputError(refusal)
            time.sleep(0.1)
        yield
