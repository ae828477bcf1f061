"""A result mesh in VTK's XML format (VTU), read into the patches of its surface."""

import re
from collections.abc import Sequence

import numpy as np

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Joined, Message, Plural, all_of
from analysis.parts import Patches
from analysis.parts.reference import Floats, Quantity
from analysis.parts.surface import Faces, outer_faces
from analysis.wording import number
from campaigns.calculators.parts.weakest_link.mesh_fields import field_caveats, load_fields
from campaigns.calculators.parts.weakest_link.part import PartTable, loading_of
from campaigns.calculators.parts.weakest_link.vtu import Grid, read_vtu
from campaigns.calculators.parts.words import NONE
from campaigns.tables.problems import quoted

IN_PLANE = 1e-5
"""A node within this share of the model's size lies in a plane."""
MESH_UNITS = {"mm-MPa": (1, 1), "m-Pa": (1e3, 1e-6), "m-MPa": (1e3, 1), "in-psi": (25.4, 6.894757e-3)}
"""What takes lengths to mm, and stresses to MPa."""

_PLANE = re.compile(r"([xyz])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)[\s,;]*")


def is_mesh(data: bytes) -> bool:
    return b"<VTKFile" in data[:2000] or data.startswith(b"# vtk DataFile")


def read_part_mesh(
    data: bytes,
    *,
    quantity: Quantity = "stress",
    mesh_field: str | None = None,
    mesh_units: str | None = None,
    cut_planes: str | None = None,
    mesh_quantity: str | None = None,
) -> PartTable:
    """`mesh_field` names the result, or several apart by commas as the steps of one cycle.

    `mesh_quantity` says whether it is a stress or a strain, where its name does not.
    `cut_planes`, such as "x=0, z=40" in the mesh's unit, hold faces that are no surface of the real part.
    """
    units = mesh_units or next(iter(MESH_UNITS))
    if units not in MESH_UNITS:
        raise InputError(
            Message("mesh.unknown_units", "The mesh's units are one of {units}.", units=", ".join(MESH_UNITS)),
            field="mesh_units",
        )
    to_mm, to_mpa = MESH_UNITS[units]
    mesh = read_vtu(data)
    _check_nodes(mesh)
    points = mesh.points
    surface = _without_cuts(outer_faces(points, mesh.cells), points, cut_planes or "")
    chosen, held = load_fields(mesh.arrays, named=mesh_field, stated=mesh_quantity, preferred=quantity)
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
    caveats = field_caveats(list(chosen.values()), held)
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


def _check_nodes(mesh: Grid) -> None:
    missing = any(nodes.size and (nodes.min() < 0 or nodes.max() >= len(mesh.points)) for _, nodes in mesh.cells)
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
