import io

import openpyxl
import pytest

from analysis import InputError
from campaigns.calculators.parts.weakest_link import read_part_table, table
from campaigns.tables import Question


def read(text, **choices):
    return read_part_table(text.encode(), **choices)


@pytest.mark.parametrize(
    "text",
    [
        "area,stress\n2.5,320\n",
        "Export of model 7\n\nElement;Stress amplitude [N/mm²];Area (mm²)\n1;320,0;2,5\n",
        "area_m2\tstress_pa\n2.5e-6\t3.2e8\n",
        "id,area,stress\n-,[cm²],(GPa)\n1,0.025,0.32\n",
        "area (m2),stress\nm^2,\n2.5e-6,320\n",
        "Fläche [mm²];Spannung [MPa]\n2,5;320\n",
        "Площадь;Напряжение\n2,5;320\n",
        "EVOL,Area,S.S11,S.S22,S.S12\n9,2.5,160,160,160\n",
        "area,sx,sy,sz,txy,tyz,tzx\n2.5,0,0,0,0,0,-320\n",
        "patch,step,area,stress\nA,1,2.5,320\nA,2,2.5,-320\n",
    ],
)
def test_one_patch_is_read_alike_however_it_is_written(text):
    patches = read(text).patches
    assert (*patches.sizes, *patches.amplitudes) == pytest.approx((2.5, 320))


def test_a_workbook_is_read_from_the_sheet_that_has_the_table():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Patches")
    for row in (["volume", "strain (%)"], [3, 0.25]):
        sheet.append(row)
    book.save(file)
    part = read_part_table(file.getvalue())
    assert (part.measure, part.patches.quantity, *part.patches.amplitudes) == ("volume", "strain", 0.0025)


def test_engineering_shear_is_halved_and_tensor_shear_is_warned_of():
    engineering, tensor = read("area,exx,eyy,gxy\n1,0,0,0.004\n"), read("area,exx,eyy,exy\n1,0,0,0.002\n")
    assert engineering.patches.amplitudes == pytest.approx([0.002]) == tensor.patches.amplitudes
    assert not engineering.caveats
    assert "gxy" in tensor.caveats[0]


def test_load_steps_are_joined_by_patch_in_any_order_across_blocks(monkeypatch):
    monkeypatch.setattr(table, "BLOCK_ROWS", 3)
    part = read("id,step,area,stress\n7,a,1,100\n8,a,2,-50\n9,b,3,30\n8,b,2,250\n9,a,3,-30\n7,b,1,-100\n")
    assert (part.names, part.patches.rows) == (["7", "8", "9"], [2, 3, 6])
    assert [*part.patches.amplitudes, *part.means] == pytest.approx([100, 250, 30, 0, 100, 0])


def test_the_first_rows_settle_the_decimal_mark_of_later_blocks(monkeypatch):
    monkeypatch.setattr(table, "BLOCK_ROWS", 1)
    assert list(read("area;stress\n2,5;300\n1,250;300\n").patches.sizes) == [2.5, 1.25]


def test_an_ambiguous_number_is_asked_about():
    with pytest.raises(Question, match="Row 2"):
        read("area;stress\n1.250;300\n")
    assert read("area;stress\n1.250;300\n", decimal="comma").patches.sizes == [1250]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,stress\n1,300\n\n-2,300\n", "Row 4, column A .*area is negative"),
        ("area,stress\n1,300\n2,-300\n", "Row 3: the stress amplitude is negative"),
        ("area,stress\n1,300\n2,abc\n", "Row 3, column B"),
        ("area,stress\n1,300\n2\n", "Row 3, column B"),
        ("area,stress\n1,1e200\n", "Row 2.*out of range"),
        ("size,stress\n1,300\n", 'Row 1, the header, has no column "area"'),
        ("area,mises\n1,300\n", 'Row 1, the header, has no column "stress"'),
        ("area,sxx,syy\n1,300,0\n", "no column sxy"),
        ("area,stress (bar)\n1,300\n", "Row 1, column B .*not a unit of stress"),
        ("area,stress,sigma\n1,300,200\n", "mean the same"),
        ("area,stress\n", "no rows"),
        ("area,stress\n0,300\n", "zero"),
        ("step,area,stress\n1,1,300\n2,1,-300\n", 'no column "patch"'),
        ("id,step,area,stress\n1,1,1,9\n1,2,1,9\n2,1,1,9\n", 'Row 4: patch "2" has no row for load step "2"'),
        ("id,step,area,stress\n1,1,1,9\n1,2,1,9\n1,2,1,9\n", "Row 4: .* second time"),
        ("id,step,area,stress\n1,1,1,9\n1,2,5,9\n", "Row 3: .* changes its area"),
    ],
)
def test_a_fault_is_named_with_its_row(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text", ["area (mm2),stress\nm2,MPa\n2,320", "area,stress\nacres,MPa\n2,320", "area,stress\n2,MPa\n2,320"]
)
def test_a_row_of_units_that_is_not_understood_is_never_skipped(text):
    with pytest.raises(InputError, match=r"m2|acres|MPa"):
        read(text)
