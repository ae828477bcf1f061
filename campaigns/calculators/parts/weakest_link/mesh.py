"""A result mesh in VTK's XML format (VTU), read into the patches of its surface."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Joined, Message, Plural, all_of, sentences
from analysis.parts import Patches
from analysis.parts.reference import Floats, Quantity
from analysis.parts.surface import Faces, outer_faces
from analysis.wording import exact, number
from campaigns.calculators.parts.weakest_link.header import COMPONENTS, role_of
from campaigns.calculators.parts.weakest_link.part import PartTable, loading_of
from campaigns.calculators.parts.words import NONE
from campaigns.tables.problems import Question, quoted

MOST_CELLS = 1_000_000
IN_PLANE = 1e-5
"""A node within this share of the model's size lies in a plane."""
MESH_UNITS = {"mm-MPa": (1, 1), "m-Pa": (1e3, 1e-6), "m-MPa": (1e3, 1), "in-psi": (25.4, 6.894757e-3)}
"""What takes lengths to mm, and stresses to MPa."""

_KINDS: dict[Quantity, str] = {
    "strain": r"strain|dehnung|^(e|le|ee|me|eps\w*|epto|epel)(?![a-z])",
    "stress": r"stress|sigma|spannung|cauchy|^(s|sief|sigm)(?![a-z])",
}
_AS_MATRIX = [0, 4, 8, 1, 5, 2]
_PLANE = re.compile(r"([xyz])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)[\s,;]*")


@dataclass(frozen=True, eq=False)
class _Field:
    """A row for each node or each cell: a tensor in the order of `COMPONENTS`, or one value."""

    values: Floats
    at_nodes: bool
    quantity: Quantity | None

    def on(self, faces: Faces) -> Floats:
        return faces.of_nodes(self.values) if self.at_nodes else self.values[faces.cell_of_each_point]


def is_mesh(data: bytes) -> bool:
    return b"<VTKFile" in data[:2000] or data.startswith(b"# vtk DataFile")


def read_part_mesh(
    data: bytes,
    *,
    quantity: Quantity = "stress",
    mesh_field: str | None = None,
    mesh_units: str | None = None,
    cut_planes: str | None = None,
) -> PartTable:
    """`mesh_field` names the result, or several apart by commas as the steps of one cycle.

    `cut_planes`, such as "x=0, z=40" in the mesh's unit, hold faces that are no surface of the real part.
    """
    units = mesh_units or next(iter(MESH_UNITS))
    if units not in MESH_UNITS:
        raise InputError(
            Message("mesh.unknown_units", "The mesh's units are one of {units}.", units=", ".join(MESH_UNITS)),
            field="mesh_units",
        )
    to_mm, to_mpa = MESH_UNITS[units]
    mesh = _load(data)
    points = np.asarray(mesh.points, dtype=float)
    whole = outer_faces(points, [(block.type, np.asarray(block.data, dtype=np.intp)) for block in mesh.cells])
    surface = _without_cuts(whole, points, cut_planes or "")
    chosen = _choose(_fields(mesh, data), mesh_field, quantity)
    held: Quantity = next((field.quantity for field in chosen.values() if field.quantity), "stress")
    cells = np.concatenate([faces.cell_of_each_point for faces in surface])
    steps = np.stack([np.concatenate([field.on(faces) for faces in surface]) for field in chosen.values()], axis=1)
    if (wrong := np.flatnonzero(~(np.abs(steps) < 1e30).all(axis=(1, 2)))).size:
        raise InputError(
            Message(
                "mesh.not_finite",
                "Cell {cell} of the surface has no finite {quantity}.",
                cell=cells[wrong[0]],
                quantity=argument_name(held),
            ),
            field="file",
        )
    steps *= to_mpa if held == "stress" else 1
    amplitudes, means, cycles = loading_of(lambda block: steps[block], steps.shape[:2])
    areas = np.concatenate([faces.areas(points * to_mm) for faces in surface])
    places = np.concatenate([faces.of_nodes(points * to_mm) for faces in surface])
    told = {
        "faces": Plural("mesh.faces", "{n} outer face", "{n} outer faces", sum(len(faces.cells) for faces in surface)),
        "area": number(areas.sum()),
        "patches": Plural("part_table.patches", "{n} patch", "{n} patches", len(areas)),
        "quantity": argument_name(held),
        "results": Joined(", ", (quoted(name, 30) for name in chosen)),
        "units": all_of(units.split("-")),
    }
    reading = (
        Message(
            "mesh.reading_cycle",
            "{faces} of the mesh, {area} mm² in {patches}, with the {quantity} from {results} as one cycle, "
            "in {units}.",
            **told,
        )
        if len(chosen) > 1
        else Message(
            "mesh.reading",
            "{faces} of the mesh, {area} mm² in {patches}, with the {quantity} from {results}, in {units}.",
            **told,
        )
    )
    caveats = _field_caveats(list(chosen.values()), held)
    if not cut_planes and (flat := _flat_ends(surface, points)):
        caveats.append(
            Message(
                "mesh.flat_ends",
                "Every outer face counts, also those in {planes}. Name any plane of symmetry, load or support "
                "among them as a cut plane; until then the risk comes out too high.",
                planes=", ".join(flat),
            )
        )
    patches = Patches(areas, amplitudes, quantity=held, rows=cells.tolist(), row_name=Message("mesh.cell", "Cell"))
    return PartTable(patches, "area", dict(zip("xyz", places.T, strict=True)), None, means, reading, caveats, cycles)


def _load(data: bytes) -> Any:
    import meshio  # It takes a while to load, and few need it.
    from meshio._mesh import topological_dimension

    topological_dimension.update(wedge15=3, pyramid13=3)  # meshio 5.3 reads these cells, and then fails to find them.
    if not re.search(rb"<VTKFile[^>]*type=.UnstructuredGrid", data[:4000]):
        raise InputError(
            Message("mesh.not_vtu", "Save the mesh as one unstructured grid in VTK's XML format, a .vtu file."),
            field="file",
        )
    pieces = [int(cells) for cells in re.findall(rb"<Piece [^>]{0,200}NumberOfCells=.\s*(\d{1,18})", data)]
    if len(pieces) > 1:  # meshio would keep the cells of the last one only.
        raise InputError(
            Message(
                "mesh.pieces", "The mesh is in {pieces} pieces. Merge them, and save it again.", pieces=len(pieces)
            ),
            field="file",
        )
    if sum(pieces) > MOST_CELLS:
        raise InputError(
            Message(
                "mesh.too_many_cells",
                "The mesh has over {most_cells} cells. Save its surface alone.",
                most_cells=exact(MOST_CELLS),
            ),
            field="file",
        )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "mesh.vtu").write_bytes(data)
        try:
            mesh = meshio.vtu.read(path)
        except Exception as error:  # A damaged file raises whatever its parser or decompressor does.
            raise InputError(
                Message("mesh.damaged", "The mesh is damaged or incomplete. Save the .vtu file again."), field="file"
            ) from error
    if sum(len(block) for block in mesh.cells) != sum(pieces):
        raise InputError(
            Message("mesh.voxels", "The mesh has voxels or strips. Turn them into tetrahedra, and save it again."),
            field="file",
        )
    numbered = [block.data for block in mesh.cells if isinstance(block.data, np.ndarray)]
    missing = any(nodes.min() < 0 or nodes.max() >= len(mesh.points) for nodes in numbered)
    if missing or not mesh.points.size or not (np.abs(mesh.points) < 1e30).all():
        raise InputError(
            Message("mesh.missing_nodes", "The mesh has cells whose nodes are missing, or have no finite place."),
            field="file",
        )
    if mesh.points.shape[1] != 3 or not np.ptp(mesh.points, axis=0).all():
        raise InputError(
            Message(
                "mesh.flat",
                "The mesh is flat, and a plane or axisymmetric model does not hold its part's surface. Extrude "
                "or revolve it, or give a table of areas.",
            ),
            field="file",
        )
    if len(numbered) < len(mesh.cells):
        raise InputError(
            Message("mesh.polyhedra", "The mesh has polyhedra. Turn them into tetrahedra, and save it again."),
            field="file",
        )
    return mesh


def _without_cuts(surface: list[Faces], points: Floats, cut_planes: str) -> list[Faces]:
    text = cut_planes.lower().replace("−", "-").strip()
    if _PLANE.sub("", text):
        raise InputError(
            Message("mesh.cut_plane_form", 'Write the cut planes as in "x=0, z=42.5", with decimal points.'),
            field="cut_planes",
        )
    for axis, value in _PLANE.findall(text):
        lying = _lying_in(surface, points, "xyz".index(axis), float(value))
        if not any(faces.any() for faces in lying):
            planes = ", ".join(_flat_ends(surface, points)) or NONE
            raise InputError(
                Message(
                    "mesh.no_face_in_plane",
                    "No outer face lies in {axis}={value}. Flat ends: {planes}.",
                    axis=axis,
                    value=value,
                    planes=planes,
                ),
                field="cut_planes",
            )
        surface = [faces.where(~cut) for faces, cut in zip(surface, lying, strict=True) if not cut.all()]
    if not surface:
        raise InputError(
            Message("mesh.no_face_left", "No outer face of the mesh is left."), field="cut_planes" if text else "file"
        )
    return surface


def _lying_in(surface: Sequence[Faces], points: Floats, axis: int, value: float) -> list[np.ndarray]:
    near = np.abs(points[:, axis] - value) <= IN_PLANE * np.ptp(points, axis=0).max()
    return [near[faces.nodes].all(axis=1) for faces in surface]


def _flat_ends(surface: Sequence[Faces], points: Floats) -> list[str]:
    zero = IN_PLANE * np.ptp(points, axis=0).max() / 2
    return [
        f"{name}={end if abs(end) > zero else 0:.7g}"
        for axis, name in enumerate("xyz")
        for end in (points[:, axis].min(), points[:, axis].max())
        if any(faces.any() for faces in _lying_in(surface, points, axis, end))
    ]


def _fields(mesh: Any, data: bytes) -> dict[str, _Field]:
    """The tensors and scalars by name. Of two with one name the nodes' is kept, which has the surface's values."""
    fields: dict[str, _Field] = {}
    of_cells = {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}
    for at_nodes, arrays in ((False, of_cells), (True, mesh.point_data)):
        components = {}
        for name, array in arrays.items():
            values = np.asarray(array, dtype=float).reshape(len(array), -1)
            kind = next((kind for kind, words in _KINDS.items() if re.search(words, name.lower())), None)
            if values.shape[1] in (6, 9):
                order = _AS_MATRIX if values.shape[1] == 9 else _stated_order(data, name)
                fields[name] = _Field(values[:, order], at_nodes, kind)
            elif values.shape[1] == 1 and (role := role_of(name))[1:] in COMPONENTS:
                components[role] = values
            elif values.shape[1] == 1:
                fields[name] = _Field(values, at_nodes, kind)
        if all(f"s{c}" in components for c in COMPONENTS):
            fields["SXX…SXZ"] = _Field(np.hstack([components[f"s{c}"] for c in COMPONENTS]), at_nodes, "stress")
    return fields


def _stated_order(data: bytes, name: str) -> list[int]:
    """VTK's order is that of `COMPONENTS`, but some programs keep their own, and name the components."""
    tag = re.search(rb"<DataArray[^>]*\sName=[\"']%s[\"'][^>]*>" % re.escape(name.encode()), data)
    stated = re.findall(rb"ComponentName([0-5])=[\"'][^\"']*?([xyzXYZ1-3]{2})[\"']", tag[0]) if tag else []
    places = {role_of(f"s{indices.decode()}")[1:]: int(place) for place, indices in stated}
    return [places[c] for c in COMPONENTS] if places.keys() == set(COMPONENTS) else list(range(6))


def _choose(fields: dict[str, _Field], named: str | None, quantity: Quantity) -> dict[str, _Field]:
    if not fields:
        raise InputError(
            Message("mesh.no_results", "The mesh holds no stress or strain. Save it with the solver's results."),
            field="file",
        )
    if named:
        names = [named] if named in fields else [name.strip() for name in named.split(",")]
        if all(name in fields for name in names):
            if len({(fields[name].values.shape[1], fields[name].quantity) for name in names}) > 1:
                raise InputError(
                    Message("mesh.mixed_steps", "The load steps must be results of one kind."), field="mesh_field"
                )
            return {name: fields[name] for name in names}
    else:
        tensors = {name: field for name, field in fields.items() if field.values.shape[1] == 6}
        amplitudes = {name: field for name, field in fields.items() if role_of(name) in ("stress", "strain")}
        for among in (tensors, amplitudes):
            for wanted in (quantity, "stress", "strain"):
                if len(found := {name: field for name, field in among.items() if field.quantity == wanted}) == 1:
                    return found
                if found:
                    raise _which(
                        fields, Message("mesh.several_results", "The mesh has several results that could be the load.")
                    )
    raise _which(
        fields,
        Message("mesh.unknown_result", "The mesh has no result {name}.", name=quoted(named))
        if named
        else Message("mesh.no_stress", "No result is plainly the stress."),
    )


def _which(fields: dict[str, _Field], why: str) -> Question:
    listed = Joined(", ", (quoted(name, 30) for name in list(fields)[:12]))
    return Question(
        sentences(why, Message("mesh.name_one", "Name one of {results}.", results=listed)),
        field="mesh_field",
        answers={name: name for name in fields},
    )


def _field_caveats(fields: Sequence[_Field], quantity: Quantity) -> list[str]:
    caveats: list[str] = []
    if not all(field.at_nodes for field in fields):
        caveats.append(
            Message(
                "mesh.cell_values",
                "The {quantity} is that of whole cells, which is less than at the surface of a notch, so the "
                "risk comes out too low. Save the results at the nodes.",
                quantity=argument_name(quantity),
            )
        )
    if quantity == "strain" and fields[0].values.shape[1] == 6:
        caveats.append(
            Message(
                "mesh.shear_components",
                "The shear strains were read as tensor components, half of γ. Some solvers write γ itself.",
            )
        )
    return caveats
