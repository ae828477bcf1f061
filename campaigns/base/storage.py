"""Attachments on disk, each under its SHA-256. A file is complete and synced before any record names it."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from django.conf import settings

from analysis.messages import Message
from campaigns.base.errors import StorageError


def attachments_folder() -> Path:
    return Path(settings.DATA_FOLDER) / "attachments"


def path_of(sha256: str) -> Path:
    return attachments_folder() / sha256[:2] / sha256


def read_intact(sha256: str) -> bytes | None:
    """None if the file is missing, or no longer has its hash."""
    try:
        data = path_of(sha256).read_bytes()
    except OSError:
        return None
    return data if hashlib.sha256(data).hexdigest() == sha256 else None


def stored_files() -> list[Path]:
    return sorted(path for path in attachments_folder().glob("*/*") if re.fullmatch("[0-9a-f]{64}", path.name))


def store(chunks: Iterable[bytes]) -> tuple[str, int]:
    """Write the content; answer with its hash and size."""
    digest, size = hashlib.sha256(), 0
    try:
        attachments_folder().mkdir(exist_ok=True)
        with _draft_in(attachments_folder()) as (file, draft):
            for chunk in chunks:
                digest.update(chunk)
                size += file.write(chunk)
            target = path_of(digest.hexdigest())
            target.parent.mkdir(exist_ok=True)
            _put_in_place(file, draft, target)
        sync_folder(attachments_folder())
    except OSError as error:
        raise StorageError(
            Message(
                "file.not_stored", "The file could not be stored ({cause}), so nothing was saved.", cause=error.strerror
            )
        ) from error
    return digest.hexdigest(), size


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A private file to write, which takes the target's place only once it is whole and on disk."""
    with _draft_in(target.parent) as (file, draft):
        yield file
        _put_in_place(file, draft, target)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder, and journals the rename by itself.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def _draft_in(folder: Path) -> Iterator[tuple[BinaryIO, Path]]:
    handle, name = tempfile.mkstemp(dir=folder, prefix=".incoming-")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file, Path(name)
    finally:
        Path(name).unlink(missing_ok=True)


def _put_in_place(file: BinaryIO, draft: Path, target: Path) -> None:
    file.flush()
    os.fsync(file.fileno())
    file.close()  # Windows renames no open file.
    draft.replace(target)
    sync_folder(target.parent)
