"""Tables that could pass for something else: each is read rightly, or stopped with its cell or column named."""

import io
import re
import zipfile

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from analysis import InputError
from campaigns.tables import Question, read_results
from campaigns.tables.problems import BadCells
from campaigns.tables.specimens import read_specimens
from tests.tables.test_results import F, R, read, values
from tests.tables.workbooks import saved, xls, xlsx


@pytest.mark.parametrize("written", ["1200", '"1,200"', "1 200"])
def test_a_large_count_is_a_count(written):
    assert len(read(f"cycles,outcome,count / 900,failure,1 / 1500000,runout,{written}").rows) == 1201


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("N;Result;Count / 900;F;1 / 1e6;R;12a", 'Row 3, column C "Count"'),
        ("N;Result;Count / 900;F;1 / 1e6;R;900000", 'column C "Count" adds up'),
        ("N;Result;Notches / 900;F;2 / 1e6;R;", 'Row 3, column C "Notches"'),
        ("N;Kommentar / 900;Bruch / 950;Bruch / 1e6;Durchlfr", 'Row 4, column B "Kommentar"'),
        ("N;Runout / 900; / 1e6;#NV", 'Row 3, column B "Runout": the cell holds the error'),
        ("Load [kN];Stress;N;Result / 4;#WERT!;900;F", 'Row 2, column B "Stress"'),
    ],
)
def test_one_odd_cell_does_not_drop_its_column(text, named):
    with pytest.raises(InputError, match=named):
        read(text, runout_cycles=1e7)


def test_an_empty_count_or_number_of_notches_is_one_and_is_told():
    table = read("N;Result;Count / 900;F; / 1e6;R;3")
    assert [o.outcome for o in table.observations] == [F, R, R, R]
    assert 'column C "Count" is read as one specimen: row 2.' in table.warnings[0]
    table = read("N;Result;Notches / 900;F;2 / 950;F; / 990;F;2")
    assert [o.notches for o in table.observations] == [2, 1, 2]
    assert "one notch or none: row 3." in table.warnings[0]
    assert read("N;Result;Count;Notches / 9000;F;; / 9500;F;;").warnings == []


def test_a_known_column_that_is_passed_over_is_warned_of():
    assert 'column D "Valid" is not used' in read("S;N;Result;Valid / 400;9000;F;see log / 300;9e5;F;tbc").warnings[0]


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ([["S", "N", "Runout"], [400, 900, None], [300, 1e6, "#N/A"]], "Row 3, column C.*#N/A"),
        ([["N", "Result", "Notches"], [900, "F", "=1+1"]], "Row 2, column C.*never calculated"),
        ([["S", "N", "Result"], [400, 900, "F"], ["#REF!"] * 3], "Row 3, column A.*#REF!"),
        ([["S", "N", "Result"], ["#REF!"] * 3, [400, 900, "F"]], "Row 2, column A.*#REF!"),
        ([["S", "N", "Result"], ["=B9", 900, "F"], ["=B9", 800, "F"]], "(?s)Row 2, column A.*Row 3, column A"),
    ],
)
def test_a_workbooks_errors_and_uncalculated_formulas_are_named(rows, named):
    with pytest.raises(BadCells, match=named):
        read_results(xlsx({"Notes": [["by AB"]], "Tests": rows}))


def rewritten(rows, pattern, by):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx({"a": rows}))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, by, old.read(name)))
    return file.getvalue()


def test_zeros_that_stand_in_for_values_are_no_values():
    rows, formula = [["N", "Runout"], [900, "=0"], [1e7, "=1"]], rb"<f>(\d)</f><v(?: ?/>|></v>)"
    with pytest.raises(BadCells, match="never calculated"):
        read_results(rewritten(rows, formula, rb"<f>\1</f><v>0</v>"))
    assert [o.outcome for o in read_results(rewritten(rows, formula, rb"<f>\1</f><v>\1</v>")).observations] == [F, R]


def test_an_error_in_an_ods_file():
    book, table = OpenDocumentSpreadsheet(), Table(name="a")
    for texts in (["N", "Runout"], ["900", "0"], ["1e7", "#N/A"]):
        table.addElement(row := TableRow())
        for text in texts:
            more = {"formula": "of:=NA()", "stringvalue": ""} if text == "#N/A" else {}
            row.addElement(cell := TableCell(valuetype="string", **more))
            cell.addElement(P(text=text))
    book.spreadsheet.addElement(table)
    with pytest.raises(BadCells, match=r"Row 3, column B.*#N/A"):
        read_results(saved(book))


def test_an_error_in_an_xls_file():
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    for row, column, value in ((0, 0, "N"), (0, 1, "Runout"), (1, 0, 900), (2, 0, 1e7)):
        sheet.write(row, column, value)
    sheet.row(2).set_cell_error(1, 0x2A)
    with pytest.raises(BadCells, match=r"Row 3, column B.*#N/A"):
        read_results(saved(book))


def test_an_uncalculated_formula_in_an_xls_file():
    data = xls({"a": [["N", "Runout"], [900, xlwt.Formula('IF(A2>=1000,"x","")')], [1e7, xlwt.Formula('"x"')]]})
    with pytest.raises(BadCells, match=r"(?s)Row 2, column B.*never calculated.*Row 3, column B"):
        read_results(data)
    before, _, after = data.rpartition(b"\x03\0\0\0\0\0\xff\xff")  # The last formula's value, an empty text.
    calculated = before + b"\x01\0\x01\0\0\0\xff\xff" + after  # TRUE
    assert [o.outcome for o in read_results(calculated).observations] == [F, R]


def test_errors_beside_the_results_do_no_harm():
    rows = [["S", "N", "Result", "Ratio to plan"], [400, 900, "F", "#DIV/0!"], ["Mean", "=AVERAGE(B2:B2)"]]
    assert values(read_results(xlsx({"a": rows}))) == [(400, 900, F)]


def test_characters_that_no_database_takes_are_dropped():
    data = rewritten([["ID", "N", "Result"], ["A~1", 900, "F"]], b"A~1", b"A_x0000_1")
    assert read_results(data).observations[0].specimen == read_specimens(data).rows[0].code == "A1"


@pytest.mark.parametrize(
    "title",
    ["ys_mpa", "TS [MPa]", "Su (ksi)", "σ0.2 [MPa]", "sigma_y", "0.2% offset stress", "Streckspannung"],
)
def test_a_materials_strength_is_not_the_load(title):
    with pytest.raises(Question, match="applied stress"):
        read(f"{title};N;Result / 210;2100;F / 214;1900;F")
    assert values(read(f"{title};Sa;N;Result / 210;150;2100;F")) == [(150, 2100, F)]


@pytest.mark.parametrize(("title", "by_unit"), [("Level (MPa)", False), ("S [MPa]", False), ("Qx, MPa", True)])
def test_a_lone_column_in_mpa_that_behaves_as_a_level_is_the_stress(title, by_unit):
    table = read(f"{title};N;Result / 400;9000;F / 300;1e7;R")
    assert values(table) == [(400, 9000, F), (300, 1e7, R)]
    assert ("by its unit alone" in " ".join(table.warnings)) == by_unit


def test_a_column_in_mpa_may_be_the_level_of_a_staircase_or_of_lives():
    assert values(read("Qx, MPa;Result / 400;F / 390;R")) == [(400, None, F), (390, None, R)]
    assert read_results(b"Qx [MPa];N;Result\n400;900;F\n400;950;F", needs=["cycles"]).observations[0].stress == 400


@pytest.mark.parametrize(
    "text",
    [
        "Qx, MPa;N;Result / 210;2100;F / 210;1900;F",
        "Qx, MPa;N;Result / 210;1900;F / 260;2100;F",
        "Qx, MPa;Strain;N;Result / 210;0,004;2100;F / 214;0,004;1900;F",
    ],
)
def test_a_column_in_mpa_that_may_be_a_strength_is_asked_about(text):
    with pytest.raises(Question, match="applied stress"):
        read(text)


def test_a_chemical_analysis_is_none_of_the_results():
    table = read("C;Mn;S;N;Nb;Level;Life;Result / 0,2;1,4;0,01;0,008;0;400;9000;F")
    assert (values(table), table.observations[0].specimen) == ([(400, 9000, F)], "")
    assert read("Č.;S;N;Result / 7;400;9000;F").observations[0].specimen == "7"


@pytest.mark.parametrize("level", ["23000", '"23,000"', "4500"])
def test_a_load_too_high_for_a_stress_is_asked_about(level):
    text = f"load,cycles,fracture / {level},610000,True"
    with pytest.raises(Question, match=r"unit|ambiguous"):
        read(text)
    assert read(text, stress_unit="N", decimal="point").unit == "N"


@pytest.mark.parametrize("ratio", ["0.1", "0"])
def test_a_stress_ratio_above_the_table_is_no_legend(ratio):
    table = read(f"# Room temperature, R = {ratio} / S,N,runout / 400,9000,0 / 300,1e7,1")
    assert [o.outcome for o in table.observations] == [F, R]


def test_a_stray_byte_leaves_the_rest_utf8():
    table = read_results("ID,N,Result,Note\nPrüf-1,9000,F,Größe 5 ".encode() + b"\xb5m")
    assert (table.observations[0].specimen, table.rows[0].note) == ("Prüf-1", "Größe 5 µm")
    assert "stray bytes" in table.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Shear strength (MPa),Cycles,Result / 900,52300,F / 900,148000,F / 950,1e7,R",
        "Bruchspannung [MPa],Zyklen,Ergebnis / 900,52300,Bruch / 900,148000,Bruch",
        "Stress level,Load (kN),Cycles,Result / 1,40,52300,F / 2,35,252300,F / 3,30,1e7,R",
        "ID,P,Cycles,Result / a,8000,52300,F / b,7000,252300,F",
    ],
)
def test_neither_a_strength_nor_a_levels_number_passes_for_the_stress(text):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.field == "stress_column"
    assert all(read(text, columns={"stress": answer}, stress_unit="kN").rows for answer in asked.value.answers)


def test_a_strength_that_the_lives_fall_with_is_the_level():
    assert values(read("Fatigue strength (MPa),N,Result / 400,52300,F / 300,1e7,R")) == [(400, 52300, F), (300, 1e7, R)]


STOPS = "400,52300, / 380,91000, / 360,148000, / 300,1e7,{0} / 300,1e7,{0} / 290,1e7,{0} / 310,3456000,{0}"


@pytest.mark.parametrize(
    "text",
    [
        *(f"S,N,{title} / {STOPS.format('x')}" for title in ("RO", "R.O.", "DL")),
        "S,N / 400,52300 / 380,91000 / 360,148000 / 300,1e7 / 300,1e7 / 290,1e7 / 310,3456000* / * did not fail",
    ],
)
def test_a_marked_survivor_short_of_the_common_stop_is_no_failure(text):
    assert [outcome for *_, outcome in values(read(text))] == [F, F, F, R, R, R, R]


def test_a_radius_is_no_mark_of_a_runout():
    assert len(read("S,N,Ro / 400,52300,2.5 / 300,1e7,2.6", runout_cycles=1e7).rows) == 2


def test_two_common_stops_settle_no_limit():
    with pytest.raises(Question, match="run-out limit must tell"):
        read("S,N / 400,52300 / 380,91000 / 360,148000 / 350,248100" + " / 320,2e6" * 3 + " / 300,1e7" * 3)


def test_a_test_that_is_not_to_be_used_is_invalid():
    assert values(read("S,N,Result,Use / 400,52300,F,1 / 400,300,F,0 / 300,1e7,R,1"))[1][2] == "invalid"


@pytest.mark.parametrize(
    ("text", "broke", "ran"),
    [
        ("Stress,Specimens,Survivors / 300,5,1 / 320,7,1 / 340,4,0", 14, 2),
        ("Stress,Specimens,Run-outs / 300,5,4 / 320,6,3 / 340,4,0", 8, 7),
        ("Stress,Specimens,Failures / 300,3,1 / 320,4,1 / 340,5,1", 3, 9),
    ],
)
def test_small_counts_for_each_level_are_not_single_tests(text, broke, ran):
    assert sorted(outcome for *_, outcome in values(read(text))) == [F] * broke + [R] * ran


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"S,N,Remarks / {STOPS.format('see log')}", "as for every run-out: row 8"),
        ("S,N,Result / As built / 400,1000,F / 300,21000,F / HIP / 400,91000,F", 'another series: row 5 ("HIP")'),
        ("S,N,Result,Data set / 400,1000,F,a / 300,21000,F,a / 400,91000,F,b / 300,910000,F,b", "splits the rows"),
        ("Stress level,N,Result / 0.8,52300,F / 0.6,1e7,R", "shares of a strength"),
    ],
)
def test_what_may_have_been_misread_is_named(text, warning):
    assert warning in " ".join(read(text).warnings)
