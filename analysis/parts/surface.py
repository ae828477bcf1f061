"""The surface of a finite-element mesh, as the Gauss points of the faces that belong to one cell only.

Cells are named and numbered as in VTK. A face keeps its element's shape functions, so a curved one has its true area.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.messages import Message
from analysis.parts.reference import Floats

Indices = NDArray[np.intp]
Block = tuple[str, Indices]
"""Cells of one kind, with a row of nodes for each."""

SAME_PLACE = 1e-7
"""Nodes within this share of the model's size are one: many programs write each cell's nodes apart."""

_SOLIDS = {
    "tetra": ("013 123 203 021", "01 12 20 03 13 23"),
    "pyramid": ("0321 014 124 234 304", "01 12 23 30 04 14 24 34"),
    "wedge": ("012 354 0341 1452 2530", "01 12 20 34 45 53 03 14 25"),
    "hexahedron": ("0473 1265 0154 3762 0321 4567", "01 12 23 30 45 56 67 74 04 15 26 37"),
}
"""The corners of each face, and the edges in the order of their middle nodes."""
_SHEETS = {"triangle": 3, "quad": 4, "triangle6": 6, "quad8": 8, "quad9": 9}

_TRIANGLE = [(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)]
_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0), (0, 0)]
_POWERS = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (2, 2)]
"""A face of n nodes interpolates with the first n of these powers of its two coordinates."""


def _faces_by_kind() -> dict[str, list[list[int]]]:
    kinds = {kind: [list(range(nodes))] for kind, nodes in _SHEETS.items()}
    for kind, (faces, edges) in _SOLIDS.items():
        first = 1 + int(max(faces))
        middle = {frozenset(edge): node for node, edge in enumerate(edges.split(), first)}
        kinds[kind] = [[*map(int, face)] for face in faces.split()]
        kinds[f"{kind}{first + len(middle)}"] = [
            [*map(int, face), *(middle[frozenset(edge)] for edge in zip(face, face[1:] + face[0], strict=True))]
            for face in faces.split()
        ]
    kinds["hexahedron27"] = [[*face, centre] for centre, face in enumerate(kinds["hexahedron20"], 20)]
    return kinds


_FACES = _faces_by_kind()


@dataclass(frozen=True, eq=False)
class Faces:
    """Faces with one number of nodes: a row of `nodes` for each, and the cell that it belongs to."""

    nodes: Indices
    cells: Indices

    def where(self, kept: NDArray[np.bool_]) -> "Faces":
        return Faces(self.nodes[kept], self.cells[kept])

    def areas(self, points: Floats) -> Floats:
        """What each Gauss point stands for, face after face."""
        weights, _, slopes = _rule(self.nodes.shape[1])
        along, across = slopes[:, None] @ points[self.nodes]
        return np.asarray(weights * np.linalg.norm(np.cross(along, across), axis=2)).ravel()

    def of_nodes(self, values: Floats) -> Floats:
        """A row of values for each node of the mesh, interpolated to the Gauss points."""
        return (_rule(self.nodes.shape[1])[1] @ values[self.nodes]).reshape(-1, values.shape[1])

    @property
    def cell_of_each_point(self) -> Indices:
        return np.repeat(self.cells, len(_rule(self.nodes.shape[1])[0]))


def outer_faces(points: Floats, blocks: Sequence[Block]) -> list[Faces]:
    """Of the solid cells; a mesh without any is taken to be a surface already. Cells count through the blocks."""
    drawn = {kind for kind, _ in blocks if not kind.startswith(("line", "vertex"))}
    if unknown := drawn - _FACES.keys():
        raise InputError(
            Message(
                "mesh.unknown_cells",
                "The mesh has cells of the kind {kind}. Save it with linear or quadratic tetrahedra, pyramids, "
                "wedges or hexahedra.",
                kind=min(unknown),
            ),
            field="file",
        )
    used = drawn - _SHEETS.keys() or drawn
    if not used:
        raise InputError(
            Message("mesh.no_surface", "The mesh has only points or lines, and so no surface."), field="file"
        )
    found: dict[int, list[Faces]] = defaultdict(list)
    first = 0
    for kind, cells in blocks:
        for face in _FACES[kind] if kind in used else ():
            found[len(face)].append(Faces(cells[:, face], first + np.arange(len(cells))))
        first += len(cells)
    groups = [
        Faces(np.concatenate([f.nodes for f in alike]), np.concatenate([f.cells for f in alike]))
        for alike in found.values()
    ]
    grid = np.round((points - points.min(axis=0)) / (SAME_PLACE * (np.ptp(points, axis=0).max() or 1)))
    places = _numbered(grid)
    corners = np.concatenate([_corners(places[faces.nodes]) for faces in groups])
    same = _numbered(corners)
    alone = (np.bincount(same)[same] == 1) & (corners[:, 1] >= 0)
    each = np.split(alone, np.cumsum([len(faces.cells) for faces in groups])[:-1])
    return [faces.where(kept) for faces, kept in zip(groups, each, strict=True) if kept.any()]


def _corners(nodes: Indices) -> Indices:
    """Each face's distinct corners in order, filled up with −1 in front: a collapsed side is a triangle, or nothing."""
    corners = np.sort(nodes[:, [0, 1, 2, 2] if nodes.shape[1] in (3, 6) else [0, 1, 2, 3]], axis=1)
    corners[:, 1:][corners[:, 1:] == corners[:, :-1]] = -1
    return np.sort(corners, axis=1)


def _numbered(rows: np.ndarray) -> Indices:
    """A number for each row, the same for equal ones."""
    order = np.lexsort(rows.T)
    numbers = np.zeros(len(rows), dtype=np.intp)
    numbers[order[1:]] = np.cumsum(np.diff(rows[order], axis=0).any(axis=1))
    return numbers


@cache
def _rule(nodes: int) -> tuple[Floats, Floats, Floats]:
    """The Gauss weights of a face, its shape functions at those points, and their two slopes there."""
    line, weights = np.polynomial.legendre.leggauss(2 if nodes <= 4 else 3)
    u, v = (grid.ravel() for grid in np.meshgrid(line, line))
    weights = np.outer(weights, weights).ravel()
    if nodes == 3:
        u, v, weights = np.array([1, 4, 1]) / 6, np.array([1, 1, 4]) / 6, np.full(3, 1 / 6)
    elif nodes == 6:  # The symmetric rule of degree 4.
        near = np.array([0.445948490915965, 0.091576213509771])
        u, v = np.concatenate([near, near, 1 - 2 * near]), np.concatenate([near, 1 - 2 * near, near])
        weights = np.tile([0.223381589678011, 0.109951743655322], 3) / 2
    i, j = np.array(_POWERS[:nodes]).T
    own = np.array((_TRIANGLE if nodes in (3, 6) else _SQUARE)[:nodes], dtype=float)
    to_shapes = np.linalg.inv(own[:, :1] ** i * own[:, 1:] ** j)
    u, v = u[:, None], v[:, None]
    slopes = [i * u ** np.maximum(i - 1, 0) * v**j, j * u**i * v ** np.maximum(j - 1, 0)]
    return weights, u**i * v**j @ to_shapes, np.array(slopes) @ to_shapes
