"""The backup that the site makes by itself: written, restored into a spare folder, verified, and only then counted."""

import contextlib
import logging
import secrets
import shutil
import threading
import time
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.db import connection

from analysis import InputError
from analysis.messages import Message, Number
from campaigns.base import clock, home, storage
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Event
from campaigns.server import locks
from campaigns.server.backup.plan import Made, Outcome, Standing, standing, store
from campaigns.server.backup.restoring import restore_backup
from campaigns.server.backup.writing import free_name, write_backup
from campaigns.workflow.jobs.helpers import Helper, HelperFailed
from campaigns.workflow.jobs.nightly import night_began

logger = logging.getLogger(__name__)

RETRY = timedelta(hours=1)
SPARE_BYTES = 200 * 10**6
_SECONDS_BETWEEN_LOOKS = 3
_MOST_SECONDS = 6 * 3600
_ALTERED = "-altered.zip"
_DATABASE_BYTES = {
    "postgresql": "SELECT pg_database_size(current_database())",
    "sqlite": "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size",
}


def start_daily_backups() -> None:
    threading.Thread(target=_keep_looking, name="backups", daemon=True).start()


def _keep_looking() -> None:
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        try:
            with contextlib.closing(connection):
                back_up_if_due()
        except Exception as error:  # The dashboard tells when the last one grows old.
            logger.warning("The daily backup must wait: %s", error)
            time.sleep(60)


def is_due(now: Standing) -> bool:
    """Once since the night began, so a PC that is off at night catches up in the morning."""
    last, tried_at, began = now.outcome.last, now.outcome.tried_at, night_began()
    if now.plan.destination is None:
        return False
    if now.is_asked_for:
        return True
    if now.outcome.error and tried_at:
        return abs(clock.now() - tried_at) >= RETRY
    if last:
        return not began <= last.at <= clock.now() + RETRY  # One from the future was made by a wrong clock.
    return Event.objects.filter(at__lt=began).exists()


def back_up_if_due() -> None:
    if not is_due(standing()):
        return
    with locks.backing_up():
        now, began = standing(), clock.now()
        if not (is_due(now) and (folder := now.plan.destination)):  # Another site was faster.
            return
        try:
            if not now.plan.folder:  # A picked one that is missing is a disk that is not plugged in.
                folder.mkdir(mode=0o700, exist_ok=True)
            made = _make(folder)
        except (InputError, HelperFailed, OSError) as error:
            cause = (
                Message(
                    "backup.cannot_use",
                    "Cannot use {path}: {cause}.",
                    path=error.filename or folder,
                    cause=error.strerror,
                )
                if isinstance(error, OSError)
                else error
            )
            logger.error("The daily backup failed. %s", cause)
            store(Outcome(now.outcome.last, began, str(cause)))
        else:
            _remove_old(Path(made.path), standing().plan.keep)
            store(Outcome(made, began))


def _make(folder: Path) -> Made:
    began, draft = clock.now(), folder / f"{_label()}-unchecked" / "backup.zip"
    trial = Path(settings.DATA_FOLDER) / "cache" / "backup-trial"

    def tidy() -> None:
        for scratch in (trial, draft.parent):
            shutil.rmtree(scratch, ignore_errors=True)

    tidy()  # The last attempt may have been cut off.
    records, files = _lab_bytes()
    same_disk = folder.stat().st_dev == Path(settings.DATA_FOLDER).stat().st_dev
    _require_room(records, files, backup=records + files if same_disk else 0)
    draft.parent.mkdir(exist_ok=True)
    elsewhere = {"RUNOUT_HOME": str(trial), "DATABASE_URL": "", "REDIS_URL": "", "RUNOUT_DEMO": ""}
    try:
        with contextlib.closing(Helper()) as writer:
            manifest = writer.call(write_backup, draft, seconds=_MOST_SECONDS)
        _require_room(max(records, _unpacked_records(draft)), files)
        with contextlib.closing(Helper(elsewhere)) as reader:
            intact = reader.call(restores_intact, draft, seconds=_MOST_SECONDS)
        path = draft.replace(free_name(folder, _label(), ".zip" if intact else _ALTERED))
        storage.sync_folder(folder)
    finally:
        tidy()
    return Made(began, str(path), path.stat().st_size, manifest.contents_in_words(), intact)


def restores_intact(path: Path) -> bool:
    """In a helper with an empty data folder."""
    restore_backup(path)
    return verify_lab().intact


def _lab_bytes() -> tuple[int, int]:
    """Of its records and of its files."""
    with connection.cursor() as cursor:
        cursor.execute(_DATABASE_BYTES[connection.vendor])
        records = cursor.fetchone()[0]
    return records, sum(path.stat().st_size for path in storage.stored_files())


def _unpacked_records(backup: Path) -> int:
    """PostgreSQL compresses long values and SQLite does not, so these can take more room than their database."""
    with ZipFile(backup) as archive:
        return sum(member.file_size for member in archive.infolist() if member.filename.startswith("tables/"))


def _require_room(records: int, files: int, backup: int = 0) -> None:
    """A backup must never be what fills the disk on which results are logged.

    For a moment the trial holds its records twice: in SQLite's write-ahead log, and in its file.
    """
    data, needed = Path(settings.DATA_FOLDER), 2 * records + files + backup + SPARE_BYTES
    if (free := shutil.disk_usage(data).free) < needed:
        need, room = (Number(f"{n / 1e6:,.0f}") for n in (needed, free))
        raise InputError(
            Message(
                "backup.no_room",
                "It needs {need} MB free on the disk of {data}, which has {room} MB.",
                need=need,
                data=data,
                room=room,
            )
        )


def _label() -> str:
    """With a mark of this data folder, since several labs may share one folder for their backups."""
    mark = home.read_or_create(Path(settings.DATA_FOLDER) / "backup-mark", lambda: secrets.token_hex(3).encode())
    return f"runout-daily-{mark.decode()}"


def _remove_old(newest: Path, keep: int) -> None:
    """Backups of altered records are counted apart, so they never push out those from before the damage."""
    is_altered = newest.name.endswith(_ALTERED)
    own = newest.parent.glob(f"{_label()}-*.zip")
    older = [path for path in own if path != newest and path.name.endswith(_ALTERED) == is_altered]
    for path in sorted(older, key=lambda path: path.stem, reverse=True)[keep - 1 :]:
        try:
            path.unlink()
        except OSError as error:
            logger.warning("The old backup %s was not removed: %s", path, error.strerror)
