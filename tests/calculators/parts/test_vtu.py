"""The reader against files that VTK itself writes, with every setting of its writer."""

import itertools
import random

import numpy as np
import pytest

from analysis import InputError
from campaigns.calculators.parts.weakest_link import read_part_table, vtu
from campaigns.calculators.parts.weakest_link.vtu import read_vtu

xml = pytest.importorskip("vtkmodules.vtkIOXML", reason="VTK is not installed")
from vtkmodules import vtkCommonCore as core  # noqa: E402
from vtkmodules import vtkCommonDataModel as model  # noqa: E402
from vtkmodules.util.numpy_support import numpy_to_vtk  # noqa: E402

COMPONENTS = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SXZ")
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
MODES = ("ascii", "binary", "raw", "encoded")
COMPRESSORS = ("None", "ZLib", "LZ4", "LZMA")


def box(*shape):
    """A grid of unit cubes, its points and cells, and its numeric arrays. Text and bits stand between them."""
    sizes = [n + 1 for n in shape]
    points = np.array(list(np.ndindex(*sizes)), float)
    cells = np.array([np.ravel_multi_index((np.array(CORNERS) + at).T, sizes) for at in np.ndindex(*shape)])
    grid, nodes, chance = model.vtkUnstructuredGrid(), core.vtkPoints(), np.random.default_rng(1)
    nodes.SetData(numpy_to_vtk(points, deep=True))
    grid.SetPoints(nodes)
    for cell in cells:
        grid.InsertNextCell(model.VTK_HEXAHEDRON, 8, cell.tolist())
    at_nodes = {name: chance.normal(100, 50, len(points)) for name in COMPONENTS}
    at_nodes |= {"U (x > 0) ü": chance.integers(99, size=(len(points), 3)).astype("f4") / 4}
    of_cells = {kind: chance.integers(99, size=len(cells)).astype(kind) for kind in ("i1", "u1", "i2", "u4", "i8")}
    for data, arrays, count in (
        (grid.GetPointData(), at_nodes, len(points)),
        (grid.GetCellData(), of_cells, len(cells)),
        (grid.GetFieldData(), {}, 2),
    ):
        for array, value in ((core.vtkStringArray(), "</AppendedData> _"), (core.vtkBitArray(), 1)):
            array.SetName(array.GetClassName())
            for _ in range(count):
                array.InsertNextValue(value)
            data.AddArray(array)
        for name, values in arrays.items():
            array = numpy_to_vtk(values, deep=True)
            array.SetName(name)
            data.AddArray(array)
    return grid, points, cells, of_cells | at_nodes


@pytest.fixture
def write(tmp_path):
    def written(grid, mode="raw", compressor="None", header=64, order="Little", ids=64, block=32768):
        writer = xml.vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(tmp_path / "mesh.vtu"))
        writer.SetDataMode({"ascii": 0, "binary": 1}.get(mode, 2))
        writer.SetEncodeAppendedData(mode == "encoded")
        writer.SetBlockSize(block)
        writer.SetCompressionLevel(1)
        for setting in (f"CompressorTypeTo{compressor}", f"HeaderTypeToUInt{header}", f"ByteOrderTo{order}Endian"):
            getattr(writer, f"Set{setting}")()
        writer.SetIdType(ids)
        assert writer.Write()
        return (tmp_path / "mesh.vtu").read_bytes()

    return written


def assert_read(data, points, cells, arrays):
    read = read_vtu(data)
    assert np.array_equal(read.points, points)
    assert [(kind, nodes.tolist()) for kind, nodes in read.cells] == [("hexahedron", cells.tolist())]
    assert [array.name for array in read.arrays] == list(arrays)
    for array in read.arrays:
        assert np.array_equal(array.values.ravel(), arrays[array.name].ravel()), array.name


@pytest.mark.parametrize("compressor", COMPRESSORS)
@pytest.mark.parametrize("mode", MODES)
def test_every_setting_gives_back_every_array(write, mode, compressor):
    grid, *expected = box(3, 3, 2)  # An array of its 48 nodes fills three small blocks exactly; others leave a rest.
    for settings in itertools.product((32, 64), ("Little", "Big"), (32, 64), (128, 32768)):
        assert_read(write(grid, mode, compressor, *settings), *expected)


@pytest.mark.parametrize("compressor", ["None", "ZLib"])
def test_appended_arrays_keep_their_places_whatever_their_sizes(write, compressor):
    for shape in itertools.product((1, 4, 10), (1, 2, 4), (1, 2, 3)):
        grid, *expected = box(*shape)
        for header in (32, 64):
            assert_read(write(grid, "raw", compressor, header), *expected)


def test_every_version_and_kind_of_cell_is_read_or_named(write):
    versions = set()
    for cell, nodes, refusal in (
        (model.VTK_POLY_LINE, [0, 1, 2], None),
        (model.VTK_LAGRANGE_HEXAHEDRON, range(8), "VTK 72"),
        (model.VTK_POLYHEDRON, [4, 3, 0, 1, 2, 3, 0, 1, 4, 3, 0, 2, 4, 3, 1, 2, 4], "polyhedra"),
    ):
        grid = box(1, 1, 1)[0]
        grid.GetCellData().Initialize()
        ids = core.vtkIdList()
        for node in nodes:
            ids.InsertNextId(node)
        grid.InsertNextCell(cell, ids)
        for header in (32, 64):
            data = write(grid, header=header)
            versions.add(data.partition(b"<VTKFile")[2].partition(b'version="')[2][:3])
            if refusal:
                with pytest.raises(InputError, match=refusal):
                    read_part_table(data)
            else:
                assert read_part_table(data).patches.sizes.sum() == pytest.approx(6)
    assert {b"0.1", b"1.0"} < versions


def test_the_versions_that_other_releases_of_vtk_write_are_read(write):
    data = write(box(1, 1, 1)[0])
    assert b'version="1.0"' in data[:200]
    for version in (b"2.0", b"2.1", b"2.2", b"2.3"):
        stated = data.replace(b'version="1.0"', b'version="%s"' % version)
        assert read_part_table(stated).patches.sizes.sum() == pytest.approx(6)


@pytest.mark.parametrize("compressor", COMPRESSORS)
@pytest.mark.parametrize("mode", MODES)
def test_a_file_with_a_piece_missing_never_crashes_and_one_cut_short_is_refused(write, mode, compressor):
    data, chance = write(box(2, 1, 1)[0], mode, compressor), random.Random(1)
    for at in chance.sample(range(200, len(data) - 40), 40):
        with pytest.raises(InputError, match="damaged"):
            read_vtu(data[:at])
        try:
            read = read_vtu(data[:at] + data[at + 7 :])
        except InputError:
            continue
        assert len(read.points) == 12


def test_what_unpacks_past_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(vtu, "MOST_UNPACKED_MEGABYTES", 0.001)
    with pytest.raises(InputError, match="unpacks to over"):
        read_vtu(write(box(3, 3, 2)[0], compressor="ZLib"))
