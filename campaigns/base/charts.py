"""Pictures of charts, cached on disk under the hash of the chart's data. The cache can be deleted at any time."""

import contextlib
import hashlib
import os
import time
from pathlib import Path
from typing import Literal

import msgspec

from analysis import __version__
from analysis.plain import plain
from campaigns.base.cache import cache_folder, write_to_cache
from campaigns.presentation import Chart
from campaigns.presentation.tooltips import Frame, Spot, spots

Format = Literal["svg", "png"]

KEEP_SECONDS = 7 * 86400
_SECONDS_BETWEEN_CLEANINGS = 3600
_cleaned_at = 0.0


def remember(chart: Chart) -> str:
    """The key under which `picture` finds this chart, in the reader's language."""
    alike = msgspec.convert(plain(chart.for_reader()), Chart)  # Before and after being stored.
    data = msgspec.json.encode(plain(alike))
    key = hashlib.sha256(__version__.encode() + data).hexdigest()
    path = _path(key, "json")
    try:
        os.utime(path)
    except OSError:
        write_to_cache(path, data)
    return key


def picture(key: str, format: Format, *, narrow: bool = False) -> bytes | None:
    """None if no such chart is remembered."""
    with contextlib.suppress(OSError):
        return _path(key, format, narrow).read_bytes()
    chart = _remembered(key)
    return _draw(key, chart, format, narrow)[0] if chart else None


def is_drawn(key: str, format: Format, *, narrow: bool = False) -> bool:
    return _path(key, format, narrow).exists()


def spots_in(key: str, *, narrow: bool = False) -> list[Spot] | None:
    """Where the tests lie in the chart's SVG, and which they are."""
    if (chart := _remembered(key)) is None:
        return None
    try:
        frame = msgspec.json.decode(_path(key, "frame", narrow).read_bytes(), type=Frame)
    except (OSError, msgspec.DecodeError):
        frame = _draw(key, chart, "svg", narrow)[1]
    return spots(chart, frame)


def forget_old() -> None:
    global _cleaned_at
    if time.time() - _cleaned_at < _SECONDS_BETWEEN_CLEANINGS:
        return
    _cleaned_at = time.time()
    for path in _folder().glob("*"):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < _cleaned_at - KEEP_SECONDS:
                path.unlink()


def _remembered(key: str) -> Chart | None:
    try:
        return msgspec.json.decode(_path(key, "json").read_bytes(), type=Chart)
    except (OSError, msgspec.DecodeError):
        return None


def _draw(key: str, chart: Chart, format: Format, narrow: bool) -> tuple[bytes, Frame]:
    from campaigns.presentation.drawing import draw_framed  # matplotlib takes half a second to load

    drawn, frame = draw_framed(chart, format, narrow=narrow)
    if format == "svg":
        write_to_cache(_path(key, "frame", narrow), msgspec.json.encode(frame))
    write_to_cache(_path(key, format, narrow), drawn)
    return drawn, frame


def _path(key: str, ending: str, narrow: bool = False) -> Path:
    return _folder() / f"{key}{'-narrow' if narrow else ''}.{ending}"


def _folder() -> Path:
    return cache_folder("charts")
