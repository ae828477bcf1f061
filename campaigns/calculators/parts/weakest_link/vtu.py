"""An unstructured grid in VTK's XML format, with every encoding and compressor that VTK writes."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import lz4.block
import numpy as np

from analysis import InputError
from analysis.messages import Message
from analysis.parts.reference import Floats
from analysis.parts.surface import Block
from analysis.wording import exact
from campaigns.tables.problems import MEGABYTE

MOST_CELLS = 1_000_000
MOST_UNPACKED_MEGABYTES = 2000

_CELLS = {
    5: ("triangle", 3),
    9: ("quad", 4),
    10: ("tetra", 4),
    12: ("hexahedron", 8),
    13: ("wedge", 6),
    14: ("pyramid", 5),
    22: ("triangle6", 6),
    23: ("quad8", 8),
    24: ("tetra10", 10),
    25: ("hexahedron20", 20),
    26: ("wedge15", 15),
    27: ("pyramid13", 13),
    28: ("quad9", 9),
    29: ("hexahedron27", 27),
}
"""By VTK's number: the kind, and its nodes."""
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 68, 75)
_STRIPS_AND_VOXELS = (6, 8, 11)
_POLYHEDRON = 42
_NUMERIC = re.compile(r"U?Int(8|16|32|64)|Float(32|64)")
_UNPACKERS: dict[str, Callable[[bytes, int], bytes]] = {
    "vtkZLibDataCompressor": lambda packed, size: zlib.decompressobj().decompress(packed, size + 1),
    "vtkLZMADataCompressor": lambda packed, size: lzma.LZMADecompressor().decompress(packed, size + 1),
    "vtkLZ4DataCompressor": lambda packed, size: lz4.block.decompress(packed, uncompressed_size=size),
}
_DAMAGE = (ElementTree.ParseError, ValueError, LookupError, OverflowError, zlib.error, lzma.LZMAError)


@dataclass(frozen=True, eq=False)
class Array:
    """A row for each node or each cell. `components` has the names that the file gives the columns, by their place."""

    name: str
    values: np.ndarray
    at_nodes: bool
    components: dict[int, str]


@dataclass(frozen=True, eq=False)
class Grid:
    """`arrays` are the numeric ones: first those of the cells, then those of the nodes."""

    points: Floats
    cells: list[Block]
    arrays: list[Array]


def read_vtu(data: bytes) -> Grid:
    if not re.search(rb"<VTKFile[^>]*type=.UnstructuredGrid", data[:4000]):
        raise _refusal(
            Message("mesh.not_vtu", "Save the mesh as one unstructured grid in VTK's XML format, a .vtu file.")
        )
    try:
        return _grid(_File(data))
    except InputError:
        raise
    except (*_DAMAGE, lz4.block.LZ4BlockError) as error:
        raise _refusal(
            Message("mesh.damaged", "The mesh is damaged or incomplete. Save the .vtu file again.")
        ) from error


class _File:
    """Appended data may be raw bytes, which are no XML, so they are cut off before the rest is parsed."""

    def __init__(self, data: bytes) -> None:
        appended = re.search(rb"<AppendedData([^>]*)>\s*_", data)
        self.root = ElementTree.fromstring(data[: appended.start()] + b"</VTKFile>" if appended else data)
        self._appended = memoryview(data)[appended.end() : data.rindex(b"</AppendedData")] if appended else b""
        self._raw = bool(appended and b"raw" in appended[1])
        offsets = {int(tag.attrib["offset"]) for tag in self.root.iter() if tag.get("format") == "appended"}
        self._ends = dict(pairwise([*sorted(offsets), len(self._appended)]))
        self._big_endian = self.root.get("byte_order") == "BigEndian"
        self._header = self._type(self.root.get("header_type", "UInt32"))
        self._room = MOST_UNPACKED_MEGABYTES * MEGABYTE

    def rows(self, tag: Element, count: int) -> np.ndarray:
        return self.values(tag).reshape(count, int(tag.get("NumberOfComponents") or 1))

    def values(self, tag: Element) -> np.ndarray:
        kind, form = self._type(tag.attrib["type"]), tag.get("format", "ascii")
        text = " ".join(filter(None, (tag.text, *(child.tail for child in tag)))).strip()
        if form == "ascii":
            return np.fromstring(text, float if kind.kind == "f" else np.int64, sep=" ")
        if form == "appended":
            start = int(tag.attrib["offset"])
            stored = bytes(self._appended[start : self._ends[start]])
            return np.frombuffer(self._unpacked(stored if self._raw else _decoded(stored)), kind)
        return np.frombuffer(self._unpacked(_decoded(text.encode())), kind)

    def _type(self, name: str) -> np.dtype:
        if not _NUMERIC.fullmatch(name):
            raise ValueError(name)
        return np.dtype(name.lower()).newbyteorder(">" if self._big_endian else "<")

    def _unpacked(self, stored: bytes) -> bytes:
        """The header gives the size; or the number of blocks, their size, the last one's, and each packed size."""
        width, first = self._header.itemsize, int(np.frombuffer(stored, self._header, 1)[0])
        if not (compressor := self.root.get("compressor")):
            self._take_room(first)
            return _exactly(stored[width : width + first], first)
        _, usual, last, *packed = np.frombuffer(stored, self._header, 3 + first).tolist()
        sizes = [*[usual] * (first - 1), last or usual][:first]
        self._take_room(sum(sizes))
        edges = np.cumsum([width * (3 + first), *packed]).tolist()
        return b"".join(
            _exactly(_UNPACKERS[compressor](stored[start:end], size), size)
            for (start, end), size in zip(pairwise(edges), sizes, strict=True)
        )

    def _take_room(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise _refusal(
                Message(
                    "mesh.unpacks_too_large",
                    "The mesh unpacks to over {megabytes} MB, or is damaged. Save it with fewer results.",
                    megabytes=exact(MOST_UNPACKED_MEGABYTES),
                )
            )


def _decoded(text: bytes) -> bytes:
    """A header may be encoded apart from its data, so that padding stands in the middle."""
    return b"".join(base64.b64decode(part + b"==") for part in text.split(b"=") if part.strip())


def _exactly(content: bytes, size: int) -> bytes:
    if len(content) != size:
        raise ValueError("An array is not of its stated size.")
    return content


def _grid(file: _File) -> Grid:
    pieces = file.root.findall("UnstructuredGrid/Piece")
    if len(pieces) > 1:
        raise _refusal(
            Message("mesh.pieces", "The mesh is in {pieces} pieces. Merge them, and save it again.", pieces=len(pieces))
        )
    piece = pieces[0]
    nodes, cells = (int(piece.attrib[name]) for name in ("NumberOfPoints", "NumberOfCells"))
    if cells > MOST_CELLS:
        raise _refusal(
            Message(
                "mesh.too_many_cells",
                "The mesh has over {most_cells} cells. Save its surface alone.",
                most_cells=exact(MOST_CELLS),
            )
        )
    if len({tag.get("TimeStep") for tag in piece.iter("DataArray")} - {None}) > 1:
        raise _refusal(
            Message("mesh.time_steps", "The mesh holds several time steps. Save one, or each as a result of its own.")
        )
    points = file.rows(piece.findall("Points/DataArray")[0], nodes).astype(float)
    arrays = [
        Array(tag.get("Name", ""), file.rows(tag, count), at_nodes, _component_names(tag))
        for place, count, at_nodes in (("CellData", cells, False), ("PointData", nodes, True))
        for tag in piece.findall(f"{place}/DataArray")
        if _NUMERIC.fullmatch(tag.attrib["type"])
    ]
    tags = {tag.get("Name"): tag for tag in piece.findall("Cells/DataArray")}
    types, ends = (file.rows(tags[name], cells).ravel().astype(np.intp) for name in ("types", "offsets"))
    return Grid(points, _blocks(types, ends, file.values(tags["connectivity"]).astype(np.intp)), arrays)


def _component_names(tag: Element) -> dict[int, str]:
    return {place: name for place in range(9) if (name := tag.get(f"ComponentName{place}"))}


def _blocks(types: np.ndarray, ends: np.ndarray, nodes: np.ndarray) -> list[Block]:
    """A block for each run of one kind, so that the cells keep their numbers."""
    if np.isin(types, _STRIPS_AND_VOXELS).any():
        raise _refusal(
            Message("mesh.voxels", "The mesh has voxels or strips. Turn them into tetrahedra, and save it again.")
        )
    if _POLYHEDRON in types:
        raise _refusal(
            Message("mesh.polyhedra", "The mesh has polyhedra. Turn them into tetrahedra, and save it again.")
        )
    sizes, blocks = np.diff(ends, prepend=0), list[Block]()
    for first, last in pairwise([*np.flatnonzero(np.diff(types, prepend=-1)), len(types)]):
        number = int(types[first])
        kind, size = _CELLS.get(number, ("line" if number in _POINTS_AND_LINES else f"VTK {number}", 0))
        if size and (sizes[first:last] != size).any():
            raise ValueError("A cell has not the nodes of its kind.")
        blocks.append((kind, nodes[ends[first:last, None] - size + np.arange(size)]))
    return blocks


def _refusal(why: str) -> InputError:
    return InputError(why, field="file")
