"""An uploaded file between its preview and its import. It is in the cache for a day, and only for its sender."""

import contextlib
import hashlib
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.utils.crypto import salted_hmac

from analysis.messages import Message
from campaigns.base.errors import StorageError
from campaigns.models import User

KEEP_SECONDS = 86400


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


def hold(user: User, upload: Upload) -> str:
    """The key under which `held` finds it."""
    name = "".join(char for char in upload.name if char.isprintable())
    key = hashlib.sha256(f"{name}\n{upload.sha256}".encode()).hexdigest()[:32]
    _forget_old()
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=_folder())
        with os.fdopen(handle, "wb") as file:
            file.write(name.encode() + b"\n" + upload.data)
        Path(draft).replace(_path(user, key))
    except OSError as error:
        raise StorageError(
            Message("import.not_stored", "The file could not be stored ({reason}).", reason=error.strerror)
        ) from error
    return key


def held(user: User, key: str) -> Upload | None:
    try:
        name, _, data = _path(user, key).read_bytes().partition(b"\n")
    except OSError:
        return None
    return Upload(name.decode(), data)


def _folder() -> Path:
    return Path(settings.DATA_FOLDER) / "cache" / "uploads"


def _path(user: User, key: str) -> Path:
    return _folder() / salted_hmac("runout.upload", f"{user.pk} {key}", algorithm="sha256").hexdigest()


def _forget_old() -> None:
    for path in _folder().glob("*"):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - KEEP_SECONDS:
                path.unlink()
