"""The data folder: the SQLite database, attachments, keys and the chart cache."""

import os
import secrets
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_data_path

WINDOWS_NAME = "Runout data"


def is_demo() -> bool:
    return os.environ.get("RUNOUT_DEMO") == "1"


def data_folder() -> Path:
    """`RUNOUT_HOME` or the user's data folder, created if missing. The demo has a folder of its own inside it."""
    base = Path(os.environ.get("RUNOUT_HOME") or usual_folder()).expanduser().resolve()
    base.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = base / "demo" if is_demo() else base
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def usual_folder() -> Path:
    folder = user_data_path("runout", appauthor=False)
    return windows_folder(folder.parent, Path.home()) if sys.platform == "win32" else folder


def windows_folder(local_app_data: Path, profile: Path) -> Path:
    """Outside AppData, unless a lab is there already.

    Python from the Microsoft Store redirects AppData into its own package, which is deleted when it is uninstalled.
    """
    new = profile / WINDOWS_NAME
    redirected = local_app_data.glob("Packages/PythonSoftwareFoundation.Python.*/LocalCache/Local/runout")
    places = [new, local_app_data / "runout", *sorted(redirected, reverse=True)]
    in_use = (place for place in places if any((place / name).exists() for name in ("runout.sqlite3", "attachments")))
    return next(in_use, new)


def is_at_risk(folder: Path) -> bool:
    return any(part.startswith("PythonSoftwareFoundation.Python.") for part in folder.parts)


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
