"""Photos and logos made fit to print: upright, on white, of modest size, and without the camera's notes.

A small file can hold very many pixels, so their number is checked in the header, before any is decoded. A stored
picture is scaled once, into a cache that can be deleted at any time.
"""

import base64
import contextlib
import io
import math
import zlib
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import IO, Any

from django.conf import settings

from analysis import InputError
from analysis.messages import Message
from campaigns.base import storage
from campaigns.base.png_bands import bands_of, comes_in_bands

LONGEST_SIDE = 1000
"""300 dots an inch across half a page."""
MOST_PIXELS = 80_000_000
"""Of what is decoded at a fraction of its size, in bands, or at a byte a pixel. Release 1.1.0 took as many of all."""
_MOST_PIXELS_DECODED_WHOLE = {"PNG": 30_000_000, "progressive": 30_000_000, "WEBP": 13_000_000}
"""None takes over about 200 MB to decode."""
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
_JPEG_BYTES = 160_000
_TILE, _BAND = 1024, 128
_ORIENTATION = 0x0112


class Unprintable(InputError):
    """The file is there, but is no picture, or too large a one."""


def read_picture(file: IO[bytes], name: str, *, field: str) -> Any:
    """An upload as a scaled Pillow image. The view must be `heavy`."""
    with _opened(file, name, field) as source:
        return _scaled(source)


def check_stored_picture(sha256: str, name: str, *, field: str) -> None:
    """By its header alone, which is quick enough for any request."""
    with _stored(sha256, name, field) as file, _opened(file, name, field):
        pass


def printable_picture(sha256: str, name: str, *, field: str, sharp: bool = False) -> str:
    """As an SVG drawing, since the typesetter takes only text. A `sharp` one is not compressed as a photo is.

    A stored logo is sharp, and is printed even if it is larger than today's limits, as it was when it was accepted.
    """
    kind = "png" if sharp else "jpeg"
    cached = Path(settings.DATA_FOLDER) / "cache" / "pictures" / f"{sha256}-{LONGEST_SIDE}-{kind}.svg"
    with contextlib.suppress(OSError, UnicodeError):
        return cached.read_text("ascii")
    with _stored(sha256, name, field) as file, _opened(file, name, field, accepted=sharp) as source:
        drawing = _as_svg(_scaled(source), kind)
    with contextlib.suppress(OSError):  # A full disk costs only time.
        cached.parent.mkdir(parents=True, exist_ok=True)
        with storage.replacing(cached) as copy:
            copy.write(drawing.encode())
    return drawing


def _stored(sha256: str, name: str, field: str) -> IO[bytes]:
    try:
        return storage.path_of(sha256).open("rb")
    except OSError:
        raise InputError(
            Message("picture.missing", "{name} is missing from the data folder. Restore it from a backup.", name=name),
            field=field,
        ) from None


@contextlib.contextmanager
def _opened(file: IO[bytes], name: str, field: str, *, accepted: bool = False) -> Iterator[Any]:
    from PIL import Image

    most = MOST_PIXELS
    try:
        with Image.open(file, formats=_FORMATS) as source:
            if not (accepted or comes_in_bands(source) or (source.format == "PNG" and source.mode in ("1", "L", "P"))):
                most = _MOST_PIXELS_DECODED_WHOLE.get(
                    "progressive" if source.info.get("progressive") else source.format or "", most
                )
            if max(source.width, 16) * max(source.height, 16) > most:  # Each row has a cost of its own.
                raise Image.DecompressionBombError
            yield source
    except Image.DecompressionBombError:
        raise Unprintable(
            Message(
                "picture.too_large",
                "{name} has over {millions} million pixels. Scale it down.",
                name=name,
                millions=most // 10**6,
            ),
            field=field,
        ) from None
    except (OSError, SyntaxError, ValueError, zlib.error):
        raise Unprintable(
            Message("picture.unreadable", "{name} cannot be read as a PNG, JPEG, GIF or WebP picture.", name=name),
            field=field,
        ) from None


def _scaled(source: Any) -> Any:
    """Tile by tile, so that no second copy of the whole is ever made."""
    from PIL import Image, ImageOps

    share = min(LONGEST_SIDE / max(source.size), 1)
    source.draft("RGB", [math.ceil(side * share) for side in source.size])
    factor = max(max(source.size) // (2 * LONGEST_SIDE), 1)
    (width, height), step = source.size, factor * math.ceil(_TILE / factor)
    small = Image.new("RGB", (math.ceil(width / factor), math.ceil(height / factor)))
    banded = comes_in_bands(source) and width * height > _MOST_PIXELS_DECODED_WHOLE["PNG"]
    for first, band in bands_of(source, factor * math.ceil(_BAND / factor)) if banded else [(0, source)]:
        for top, left in product(range(0, band.height, step), range(0, width, step)):
            tile = band.crop((left, top, min(left + step, width), min(top + step, band.height)))
            small.paste(_on_white(tile).reduce(factor), (left // factor, (first + top) // factor))
    small.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    notes = Image.Image.getexif(source) if banded else source.getexif()  # A PNG's own method would decode it whole.
    small.getexif()[_ORIENTATION] = notes.get(_ORIENTATION, 1)
    return ImageOps.exif_transpose(small)


def _on_white(tile: Any) -> Any:
    from PIL import Image

    if tile.mode.startswith("I"):  # An electron microscope's 16 bits of grey would be cut off at white.
        return tile.convert("I").point(lambda value: value * (1 / 257)).convert("L").convert("RGB")
    if not tile.has_transparency_data:
        return tile.convert("RGB")
    paper, tile = Image.new("RGB", tile.size, "white"), tile.convert("RGBA")
    paper.paste(tile, mask=tile)
    return paper


def _as_svg(picture: Any, kind: str) -> str:
    """A grainy photo gives up some quality, so that hundreds of them make a file that can still be sent."""
    for quality in (88, 75, 60, 45, 30):
        data = io.BytesIO()
        picture.save(data, kind, quality=quality, optimize=kind == "jpeg")
        if kind == "png" or data.tell() <= _JPEG_BYTES:
            break
    size = f'width="{picture.width}" height="{picture.height}"'
    source = f"data:image/{kind};base64,{base64.b64encode(data.getvalue()).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{source}"/></svg>'
