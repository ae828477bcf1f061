"""A PNG in colour, decoded in bands. Pillow would hold the whole, at four bytes a pixel."""

import zlib
from collections.abc import Iterator
from typing import IO, Any

_WIDEST = 20_000


def comes_in_bands(source: Any) -> bool:
    """Each band is decoded below the last row of the one before, which must therefore be kept exactly as stored."""
    plain = source.format == "PNG" and not source.info.get("interlace") and source.width <= _WIDEST
    return plain and source.mode in ("RGB", "RGBA", "LA") and [tile[3] for tile in source.tile] == [source.mode]


def bands_of(source: Any, rows: int) -> Iterator[tuple[int, Any]]:
    """Each with the number of its first row."""
    from PIL import Image

    (width, height), packed, stream = source.size, _pixel_data(source.fp, source.tile[0][2]), zlib.decompressobj()
    above = bytes(width * len(source.mode))
    for top in range(0, height, rows):
        count, data = min(rows, height - top), bytearray(b"\0" + above)
        while missing := (count + 1) * (len(above) + 1) - len(data):  # A row begins with the number of its filter.
            piece = stream.unconsumed_tail or next(packed, b"")
            if not (unpacked := stream.decompress(piece, missing)) and (stream.eof or not piece):
                raise OSError("The picture is cut off.")
            data += unpacked
        both = Image.frombytes(source.mode, (width, count + 1), zlib.compress(data, 0), "zip", source.mode)
        both.info = source.info  # It may name a transparent colour.
        above = both.crop((0, count, width, count + 1)).tobytes()
        yield top, both.crop((0, 1, width, count + 1))


def _pixel_data(file: IO[bytes], start: int) -> Iterator[bytes]:
    file.seek(start - 8)
    while (head := file.read(8))[4:] == b"IDAT":
        left = int.from_bytes(head[:4])
        while piece := file.read(min(left, 2**16)):
            left -= len(piece)
            yield piece
        file.read(4)  # Its checksum.
