"""Files in the data folder that only save time, and can be deleted whenever one likes."""

import contextlib
import os
import tempfile
from pathlib import Path

from django.conf import settings


def cache_folder(*names: str) -> Path:
    return Path(settings.DATA_FOLDER, "cache", *names)


def write_to_cache(path: Path, data: bytes) -> None:
    """A full disk costs the file, never the page or the evaluation."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(data)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
