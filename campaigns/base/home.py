"""The data folder: the SQLite database, attachments, keys and the chart cache."""

import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_data_path


def is_demo() -> bool:
    return os.environ.get("RUNOUT_DEMO") == "1"


def data_folder() -> Path:
    """`RUNOUT_HOME` or the user's data folder, created if missing. The demo has a folder of its own inside it."""
    base = Path(os.environ.get("RUNOUT_HOME") or user_data_path("runout", appauthor=False)).expanduser().resolve()
    base.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = base / "demo" if is_demo() else base
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def read_or_create(path: Path, make: Callable[[], bytes]) -> bytes:
    """A private file's content, made on first use. Processes that start together all get the same content."""
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".incoming-")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(make())
                file.flush()
                os.fsync(file.fileno())
            try:
                os.link(draft, path)  # Unlike a rename, a link never replaces the file of a faster process.
            except OSError:
                if not path.exists():  # A file system without links.
                    Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    return path.read_bytes()


def secret_key(folder: Path) -> str:
    return read_or_create(folder / "keys" / "secret", lambda: secrets.token_urlsafe(50).encode()).decode().strip()
