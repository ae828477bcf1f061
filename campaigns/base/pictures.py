"""A stored photo or logo, made fit to print: upright, of modest size, and without its camera's notes."""

import base64
import io
from typing import IO, Any

from analysis import InputError
from analysis.messages import Message
from campaigns.base import storage

LONGEST_SIDE = 1400
MOST_PIXELS = 80_000_000
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP")


def read_picture(file: IO[bytes], name: str, *, field: str) -> Any:
    """A Pillow image in RGB, on white."""
    from PIL import Image, ImageOps

    try:
        with Image.open(file, formats=_FORMATS) as source:
            if source.width * source.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            source.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            picture = ImageOps.exif_transpose(source)
            if picture.mode.startswith("I"):  # An electron microscope's 16 bits of grey would be cut off at white.
                picture = picture.convert("I").point(lambda value: value * (1 / 257)).convert("L")
            picture = picture.convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(
            Message(
                "picture.too_large",
                "{name} has over {millions} million pixels. Scale it down.",
                name=name,
                millions=MOST_PIXELS // 10**6,
            ),
            field=field,
        ) from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(
            Message("picture.unreadable", "{name} cannot be read as a PNG, JPEG, GIF or WebP picture.", name=name),
            field=field,
        ) from None
    picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    return paper


def stored_picture(sha256: str, name: str, *, field: str) -> Any:
    try:
        with storage.path_of(sha256).open("rb") as file:
            return read_picture(file, name, field=field)
    except OSError:
        raise InputError(
            Message("picture.missing", "{name} is missing from the data folder. Restore it from a backup.", name=name),
            field=field,
        ) from None


def as_svg(picture: Any, *, sharp: bool) -> str:
    """The typesetter takes only text, so the pixels travel inside a drawing. A `sharp` one loses nothing."""
    data, kind = io.BytesIO(), "png" if sharp else "jpeg"
    picture.save(data, kind, quality=88)
    size = f'width="{picture.width}" height="{picture.height}"'
    source = f"data:image/{kind};base64,{base64.b64encode(data.getvalue()).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{source}"/></svg>'
