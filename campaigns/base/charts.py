"""Pictures of charts, cached on disk under the hash of the chart's data. The cache can be deleted at any time."""

import contextlib
import hashlib
import os
import tempfile
import time
from pathlib import Path
from typing import Literal

import msgspec
from django.conf import settings

from analysis import __version__
from analysis.plain import plain
from campaigns.presentation import Chart

Format = Literal["svg", "png"]

KEEP_SECONDS = 7 * 86400
_SECONDS_BETWEEN_CLEANINGS = 3600
_cleaned_at = 0.0


def remember(chart: Chart) -> str:
    """The key under which `picture` finds this chart."""
    data = msgspec.json.encode(plain(msgspec.convert(plain(chart), Chart)))  # Alike before and after being stored.
    key = hashlib.sha256(__version__.encode() + data).hexdigest()
    path = _folder() / f"{key}.json"
    try:
        os.utime(path)
    except OSError:
        _write(path, data)
    return key


def picture(key: str, format: Format) -> bytes | None:
    """None if no such chart is remembered."""
    from campaigns.presentation.drawing import draw  # matplotlib takes half a second to load

    path = _folder() / f"{key}.{format}"
    with contextlib.suppress(OSError):
        return path.read_bytes()
    try:
        chart = msgspec.json.decode(path.with_suffix(".json").read_bytes(), type=Chart)
    except (OSError, msgspec.DecodeError):
        return None
    drawn = draw(chart, format)
    _write(path, drawn)
    return drawn


def draw_ahead(chart: Chart) -> None:
    picture(remember(chart), "svg")


def forget_old() -> None:
    global _cleaned_at
    if time.time() - _cleaned_at < _SECONDS_BETWEEN_CLEANINGS:
        return
    _cleaned_at = time.time()
    for path in _folder().glob("*"):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < _cleaned_at - KEEP_SECONDS:
                path.unlink()


def _folder() -> Path:
    return Path(settings.DATA_FOLDER) / "cache" / "charts"


def _write(path: Path, data: bytes) -> None:
    """A full disk costs the picture, never the page or the evaluation."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(data)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
