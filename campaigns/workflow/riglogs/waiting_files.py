"""The files of logs that nobody has confirmed yet. They are in no backup: the rig still has them."""

import hashlib
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import Q

from analysis.messages import Message
from campaigns.base import clock, storage
from campaigns.base.errors import StorageError
from campaigns.models import IncomingLog
from campaigns.workflow.services.attachments import LARGEST_MEGABYTES

ATTACHED_BYTES = LARGEST_MEGABYTES * 2**20

_ON_ITS_WAY_SECONDS = 600
_KEPT = timedelta(days=30)


def path_of(sha256: str) -> Path:
    return _folder() / sha256


def is_here(incoming: IncomingLog) -> bool:
    return path_of(incoming.sha256).is_file()


def is_awaited(incoming: IncomingLog) -> bool:
    """It can be attached, and has yet to come."""
    return incoming.size <= ATTACHED_BYTES and not is_here(incoming)


def digest(pieces: Iterable[bytes]) -> str:
    found = hashlib.sha256()
    for piece in pieces:
        found.update(piece)
    return found.hexdigest()


def keep(sha256: str, pieces: Iterable[bytes]) -> None:
    _tidy()
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        with storage.replacing(path_of(sha256)) as file:
            file.writelines(pieces)
    except OSError as error:
        raise StorageError(
            Message("rig_log.not_stored", "The log could not be stored ({reason}).", reason=error.strerror)
        ) from error


def _folder() -> Path:
    return Path(settings.DATA_FOLDER) / "cache" / "rig-logs"


def _tidy() -> None:
    IncomingLog.objects.filter(Q(run=None) | Q(run__is_open=False), heard_at__lt=clock.now() - _KEPT).delete()
    needed = set(IncomingLog.objects.filter(run__is_open=True).values_list("sha256", flat=True))
    for path in _folder().glob("*"):
        with suppress(OSError):
            if path.name not in needed and path.stat().st_mtime < time.time() - _ON_ITS_WAY_SECONDS:
                path.unlink()
