"""Attachments on disk, each under its SHA-256. A file is complete and synced before any record names it."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings

from campaigns.errors import StorageError


def attachments_folder() -> Path:
    return Path(settings.DATA_FOLDER) / "attachments"


def path_of(sha256: str) -> Path:
    return attachments_folder() / sha256[:2] / sha256


def store(chunks: Iterable[bytes]) -> tuple[str, int]:
    """Write the content; answer with its hash and size."""
    digest, size, draft = hashlib.sha256(), 0, None
    try:
        attachments_folder().mkdir(exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=attachments_folder(), prefix="incoming-")
        with os.fdopen(handle, "wb") as file:
            for chunk in chunks:
                digest.update(chunk)
                size += file.write(chunk)
            file.flush()
            os.fsync(file.fileno())
        target = path_of(digest.hexdigest())
        target.parent.mkdir(exist_ok=True)
        Path(draft).replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        raise StorageError(f"The file could not be stored ({error.strerror}), so nothing was saved.") from error
    finally:
        if draft:
            Path(draft).unlink(missing_ok=True)
    return digest.hexdigest(), size


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder, and journals the rename by itself.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
