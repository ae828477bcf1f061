import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Observation, Outcome
from campaigns.tables import Choices, ResultRow, ResultsTable, read_results, writing

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "a;=1+1", "a\n=1+1", "'=kept", "#N/A", "_x0041_"]
WRITERS = {
    "csv": lambda table: writing.csv_bytes(writing.results_grid(table)),
    "xlsx": lambda table: writing.xlsx_bytes({"Results": writing.results_grid(table)}),
    "json": lambda table: writing.json_bytes(writing.as_json(table)),
}
texts = st.sampled_from([*FORMULAS, "007", "Mean", "#1", "N", "runout", "1.250"]) | st.text(
    "aЖř1 ,;\"'=|[]", max_size=8
).map(str.strip)
levels = st.integers(1000, 2_000_000).map(lambda n: n / 1000)
rows = st.builds(
    ResultRow,
    st.builds(
        Observation,
        stress=levels,
        cycles=st.none() | st.integers(1, 10**10),
        outcome=st.sampled_from(Outcome),
        notches=st.integers(1, 3),
        broken_notch=st.sampled_from([None, 1]),
        measured_stress=st.none() | levels,
        specimen=texts,
    ),
    note=texts,
)
KINDS = [
    ("Stress", "MPa"),
    ("Stress amplitude", "MPa"),
    ("Maximum stress", "MPa"),
    ("Force range", "kN"),
    ("Torque", "N·m"),
]


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=80)
@given(st.lists(rows, max_size=4), st.sampled_from(KINDS))
def test_what_is_exported_is_imported_unchanged(kind, results, levels):
    back = read_results(WRITERS[kind](ResultsTable(rows=results, quantity=levels[0], unit=levels[1])))
    assert [(row.observation, row.note) for row in back.rows] == [(row.observation, row.note) for row in results]
    assert (back.quantity, back.unit) == levels


def test_no_text_becomes_a_formula():
    grid = [[text, -5] for text in FORMULAS]
    sheet = openpyxl.load_workbook(io.BytesIO(writing.xlsx_bytes({"a": grid})))["a"]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    text = writing.csv_bytes(grid).decode("utf-8-sig")
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} <= {"-5"}


def test_control_characters_do_not_spoil_a_workbook():
    sheet = openpyxl.load_workbook(io.BytesIO(writing.xlsx_bytes({"a": [["a\x07b"]]})))["a"]
    assert sheet["A1"].value == "a\ufffdb"


def test_pylife_gets_only_failures_and_run_outs():
    table = ResultsTable(rows=[ResultRow(Observation(312.5, 52300, outcome)) for outcome in Outcome])
    data = writing.csv_bytes(writing.pylife_grid(table), marked=False)
    assert data == b"load,cycles,fracture\r\n312.5,52300,True\r\n312.5,52300,False\r\n"
    assert read_results(data).observations == table.observations[:2]


def test_pylife_gets_amplitudes():
    table = ResultsTable(rows=[ResultRow(Observation(400, 52300, "failure"))])
    asked = [("amplitude", 0.1), ("range", None), ("maximum", 0.1), ("maximum", None)]
    found = [tuple(row[0] for row in writing.pylife_grid(table, *cycle)) for cycle in asked]
    assert found == [("load", 400), ("load", 200), ("load", 180), ("maximum", 400)]


def test_a_count_at_the_last_inspection_follows_the_answer_about_the_decimal_mark():
    data = b"Stress;Cycles;Outcome;Intact cycles\n300;250000;failure;150.000\n"
    assert read_results(data, Choices(decimal="comma")).observations[0].intact_cycles == 150_000
