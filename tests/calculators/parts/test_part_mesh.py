"""A result mesh in place of a table. Areas are checked against geometry, and a life against another model."""

import itertools
import shutil

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from analysis import InputError
from analysis.parts import STEELS, Patches, part_life
from campaigns.calculators.parts.weakest_link import LifeSettings, read_part_table, weakest_link
from campaigns.cli import main
from campaigns.tables.problems import Question
from tests.support import calculix

VTK_TYPES = {"triangle": 5, "quad": 9, "tetra": 10, "voxel": 11, "hexahedron": 12, "wedge": 13, "pyramid": 14}
VTK_TYPES |= {"tetra10": 24, "hexahedron20": 25, "wedge15": 26, "pyramid13": 27, "line": 3, "hexahedron27": 29}
CUBE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], dtype=float)
HEX_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
CUTS = {
    "hexahedron": ("01234567", ""),
    "hexahedron20": ("01234567", HEX_EDGES),
    "hexahedron27": ("01234567", f"{HEX_EDGES} 07 16 05 36 02 46 06"),
    "wedge": ("012456 023467", ""),
    "wedge15": ("012456 023467", "01 12 20 34 45 53 03 14 25"),
    "tetra": ("0126 0236 0376 0746 0456 0516", ""),
    "tetra10": ("0126 0236 0376 0746 0456 0516", "01 12 20 03 13 23"),
    "pyramid": ("01238 45678 01548 12658 23768 30478", ""),
    "pyramid13": ("01238 45678 01548 12658 23768 30478", "01 12 23 30 04 14 24 34"),
}
"""A cube's corners and centre as cells of each kind, and the pairs of corners between which further nodes lie."""


def vtu(points, cells, at_nodes=None, of_cells=None, attributes=""):
    """Plain text, with whatever fault a test needs. `test_vtu.py` has the files that VTK writes."""

    def array(name, values, kind="Float64", more=""):
        values = np.asarray(values)
        size = f'NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
        return f'<DataArray type="{kind}" Name="{name}" {size} {more}>{" ".join(map(str, values.ravel()))}</DataArray>'

    rows = [(kind, row) for kind, block in cells.items() for row in block]
    return f"""<?xml version="1.0"?><VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>
    <Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(rows)}"><Points>{array("Points", points)}</Points><Cells>
    {array("connectivity", np.concatenate([row for _, row in rows]), "Int64")}
    {array("offsets", np.cumsum([len(row) for _, row in rows]), "Int64")}
    {array("types", [VTK_TYPES[kind] for kind, _ in rows], "UInt8")}</Cells>
    <PointData>{"".join(array(*item, more=attributes) for item in (at_nodes or {}).items())}</PointData>
    <CellData>{"".join(array(*item) for item in (of_cells or {}).items())}</CellData>
    </Piece></UnstructuredGrid></VTKFile>""".encode()


def block(kind="hexahedron"):
    """A box of 2 × 3 × 4 mm in eight cubes, each cell with nodes of its own."""
    corners, pairs = CUTS[kind]
    cells = []
    for shift, cut in itertools.product(np.ndindex(2, 2, 2), corners.split()):
        own = (np.vstack([CUBE, [0.5] * 3]) + shift)[[*map(int, cut)]] * (1, 1.5, 2)
        cells.append([*own, *((own[int(a)] + own[int(b)]) / 2 for a, b in pairs.split())])
    points = np.reshape(cells, (-1, 3))
    return points, {kind: np.arange(len(points)).reshape(len(cells), -1)}


def tension(points, along=2):
    return np.outer(100 + 50 * points[:, 2], np.eye(6)[along])


@pytest.mark.parametrize("kind", CUTS)
def test_a_box_has_its_area_and_its_stress_whatever_its_cells(kind):
    points, cells = block(kind)
    part = read_part_table(vtu(points, cells, {"S": tension(points), "U": points}))
    assert part.patches.sizes.sum() == pytest.approx(2 * (6 + 8 + 12))
    assert part.patches.amplitudes == pytest.approx(100 + 50 * part.coordinates["z"])
    squares = 6 * (100**2 + 300**2) + 10 * (300**3 - 100**3) / 150
    assert part.patches.sizes @ part.patches.amplitudes**2 == pytest.approx(squares)


def test_cut_planes_units_and_a_surface_mesh():
    points, cells = block()
    data = vtu(points / 1000, cells, {"Stress": 1e6 * tension(points)})
    assert "x=0, x=0.002, y=0" in read_part_table(data, mesh_units="m-Pa").caveats[0]
    part = read_part_table(data, mesh_units="m-Pa", cut_planes="x=0; Z = 0.004")
    assert (part.patches.sizes.sum(), part.patches.amplitudes.min()) == pytest.approx((52 - 12 - 6, 100))
    assert not part.caveats
    skin = read_part_table(vtu(CUBE, {"quad": [[0, 1, 2, 3]], "triangle": [[0, 1, 5]]}, of_cells={"stress": [7, 9]}))
    assert skin.patches.sizes @ skin.patches.amplitudes == pytest.approx(7 + 9 / 2)
    assert "whole cells" in skin.caveats[0]


def test_a_tensor_is_the_same_however_it_is_written():
    points, cells = block()
    matrix = np.array([[100, 20, 60], [20, -30, 5], [60, 5, 40]])
    ones = np.ones((len(points), 1))
    own_order = {"S11": 100, "S22": -30, "S33": 40, "S12": 20, "S13": 60, "S23": 5}
    named = " ".join(f'ComponentName{place}="{name}"' for place, name in enumerate(own_order))
    for results, attributes in (
        ({"S": ones * [100, -30, 40, 20, 5, 60], "S_Mises": ones, "E": ones * np.ones(6)}, ""),
        ({"sigma": ones * matrix.ravel()}, ""),
        ({"S": ones * list(own_order.values())}, named),
        ({name: ones * value for name, value in own_order.items()}, ""),
    ):
        part = read_part_table(vtu(points, cells, results, attributes=attributes))
        assert part.patches.amplitudes == pytest.approx(np.linalg.eigvalsh(matrix).max())


def test_two_results_are_one_cycle():
    points, cells = block()
    data = vtu(points, cells, {"S_max": 3 * tension(points), "S_min": tension(points)})
    with pytest.raises(InputError, match="several results"):
        read_part_table(data)
    amplitudes, means = read_part_table(data, mesh_field="S_max, S_min").cycles
    assert (amplitudes.max(), means.max()) == pytest.approx((300, 600))


@pytest.mark.parametrize("name", ["NE", "EPPL", "EPSP_NOEU", "Plastic strain", "strain_energy", "result 1"])
def test_a_result_whose_name_does_not_say_what_it_is_is_asked_about(name):
    data = vtu(CUBE, {"hexahedron": [range(8)]}, {name: tension(CUBE) / 37_500})
    for named in (None, name):
        with pytest.raises(Question, match=r"reach 0\.004") as asked:
            read_part_table(data, mesh_field=named)
        assert (asked.value.field, list(asked.value.answers)) == ("mesh_quantity", ["stress", "strain"])
        for answer in asked.value.answers:
            assert read_part_table(data, mesh_field=named, mesh_quantity=answer).patches.quantity == answer


@pytest.mark.parametrize(
    ("name", "quantity"), [("RESU____EPSI_NOEU", "strain"), ("LE", "strain"), ("RESU____SIGM_NOEU", "stress")]
)
def test_a_known_result_is_taken_beside_a_plastic_strain(name, quantity):
    data = vtu(CUBE, {"hexahedron": [range(8)]}, {name: tension(CUBE) / 37_500, "plastic_strain": 0 * tension(CUBE)})
    patches = read_part_table(data, quantity="strain").patches
    assert (patches.quantity, patches.amplitudes.max()) == (quantity, pytest.approx(0.004))


def test_the_command_the_page_and_the_api_ask_what_a_result_is(lab, client, tmp_path, capsys):
    data = vtu(CUBE, {"hexahedron": [range(8)]}, {"NE": tension(CUBE) / 37_500})
    (tmp_path / "part.vtu").write_bytes(data)
    command = ["weakest-link", str(tmp_path / "part.vtu"), "--steel", "1141-forged"]
    assert main(command) == 2
    assert "--mesh-quantity strain" in capsys.readouterr().err
    assert main([*command, "--mesh-quantity", "strain"]) == 0

    def sent(**more):
        return {"file": SimpleUploadedFile("part.vtu", data), "steel": "1141-forged", **more}

    client.force_login(lab.manager)
    url, form = (
        reverse("parts-weakest-link"),
        {"table_source": "upload", "curve_source": "steel", "tests_source": "none"},
    )
    assert "a stress or a total strain" in client.post(url, sent(**form)).context["form"].errors["mesh_quantity"][0]
    assert client.post(url, sent(**form, mesh_quantity="strain")).status_code == 302
    api, url = lab.api("manager"), "/api/v1/parts/weakest-link/"
    asked = api.post(url, sent(), format="multipart")
    assert (asked.status_code, "mesh_quantity" in asked.text) == (400, True)
    assert api.post(url, sent(mesh_quantity="strain"), format="multipart").status_code == 202


GOOD = vtu(CUBE, {"hexahedron": [range(8)]}, {"S": tension(CUBE)})


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (GOOD[:-200], {}, "damaged"),
        (GOOD.replace(b'"UnstructuredGrid"', b'"PolyData"'), {}, "unstructured grid"),
        (GOOD.replace(b"</Piece>", b'</Piece><Piece NumberOfCells="1"/>'), {}, "2 pieces"),
        (GOOD, {"cut_planes": "x=0.5"}, "No outer face lies in x=0.5"),
        (GOOD, {"cut_planes": "x=0,5"}, "decimal points"),
        (GOOD, {"mesh_field": "T"}, "no result"),
        (GOOD, {"mesh_quantity": "strain"}, "plainly the stress or strain"),
        (vtu(CUBE, {"hexahedron": [range(8)]}), {}, "no stress or strain"),
        (vtu(CUBE, {"hexahedron": [range(8)]}, {"temperature": CUBE[:, 0]}), {}, "plainly the stress"),
        (vtu(CUBE, {"hexahedron": [range(8)]}, {"S": np.nan * tension(CUBE)}), {}, "Cell 0"),
        (vtu(CUBE, {"hexahedron": [range(1, 9)]}, {"S": tension(CUBE)}), {}, "missing"),
        (vtu(CUBE, {"voxel": [range(8)]}, {"S": tension(CUBE)}), {}, "voxels"),
        (vtu(CUBE, {"line": [[0, 6]]}, {"S": tension(CUBE)}), {}, "no surface"),
        (vtu(CUBE[:4], {"quad": [range(4)]}, {"S": tension(CUBE[:4])}), {}, "axisymmetric"),
        (b"area,stress\n1,300\n", {"cut_planes": "x=0"}, "is a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, options, words):
    with pytest.raises(InputError, match=words):
        read_part_table(data, **options)


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_a_grooved_bar_has_the_area_of_its_drawing_and_the_life_of_a_finer_axisymmetric_model(tmp_path):
    solid, meridian = calculix.solid_bar(tmp_path), calculix.axisymmetric_bar(tmp_path)
    part = read_part_table(vtu(solid.points, solid.cells, {"S": solid.stress}), cut_planes="x=0, y=0, z=0, z=12")

    centre, radius, half = calculix.RADIUS - calculix.DEPTH + 2, 2, calculix.HALF_WIDTH
    groove = radius * (centre * np.arcsin(half / radius) - half)  # Pappus's rule for the arc.
    area = np.pi / 2 * (groove + calculix.RADIUS * (calculix.LENGTH - half))
    assert part.patches.sizes.sum() == pytest.approx(area, rel=1e-4)

    r, z, _ = meridian.points.T
    xx, yy, _, xy, _, _ = meridian.stress.T
    principal = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)
    rings = Patches(np.pi * (r[1:] + r[:-1]) * np.hypot(np.diff(r), np.diff(z)), (principal[1:] + principal[:-1]) / 2)
    steel = STEELS["18g2a"]
    expected = part_life(rings, steel.curve, reference_size=steel.reference_area, p=steel.p, symmetry=2).cycles(0.05)
    numbers = weakest_link(part, LifeSettings(steel="18g2a", symmetry=8)).numbers
    assert numbers["peak"] == pytest.approx(principal.max(), rel=0.002)
    assert numbers["cycles"] == pytest.approx(expected, rel=0.01)
