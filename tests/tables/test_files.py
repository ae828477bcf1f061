import csv
import datetime
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import InputError
from campaigns.tables import Choices, Question, read_results
from tests.tables.workbooks import ods, openpyxl_book, saved, xls, xlsx

TABLE = [["Specimen", "Stress", "Cycles", "Result"], [7, 352.5, 52300, "broken"], ["B", "312,5", ">1e7", "run out"]]
VALUES = [("7", 352.5, 52300, "failure"), ("B", 312.5, 1e7, "runout")]
LANGUAGES = {
    "en": (["Specimen", "Stress [N/mm²]", "Cycles", "Result"], "failed", "run-out", "A", ["cp1252", "cp850"]),
    "de": (
        ["Prüfling", "Spannung", "Lastspiele", "Ergebnis"],
        "Bruch",
        "Durchläufer",
        "Ö",
        ["cp1252", "cp850", "mac-roman"],
    ),
    "pl": (["Próbka", "Naprężenie", "Ilość cykli", "Wynik"], "złamana", "cała", "Oś", ["cp1250", "cp852", "iso8859-2"]),
    "cs": (
        ["Vzorek", "Napětí", "Počet cyklů", "Výsledek"],
        "porušen",
        "vydržel",
        "Tyč",
        ["cp1250", "cp852", "iso8859-2"],
    ),
    "ru": (["Образец", "Напряжение", "Циклы", "Итог"], "излом", "не разрушен", "Вал", ["cp1251", "cp866", "koi8-r"]),
}


def values(data, **choices):
    return [(o.specimen, o.stress, o.cycles, o.outcome) for o in read_results(data, Choices(**choices)).observations]


@st.composite
def saved_tables(draw):
    """Results, and a file of them in some language, order, convention, separator and encoding."""
    titles, broke, ran, code, code_pages = LANGUAGES[draw(st.sampled_from(list(LANGUAGES)))]
    group, mark = draw(st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]))
    stress = st.builds(lambda n, d: n / d, st.integers(1000, 2000), st.sampled_from([1, 2, 8]))
    results = draw(st.lists(st.tuples(stress, st.integers(1000, 10**8), st.booleans()), min_size=1, max_size=5))
    marks = {ord(","): group, ord("."): mark}
    rows = [[draw(st.sampled_from([str, str.upper, str.lower]))(title) for title in titles] + ["Rig"]]
    for n, (level, cycles, failed) in enumerate(results):
        figures = [f"{level:,.7g}".translate(marks), f"{cycles:,}".translate(marks)]
        rows.append([f"{code}-{n}", *figures, broke if failed else ran, "R; 1, left"])
    order = draw(st.permutations(range(5)))
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=draw(st.sampled_from(";,\t|")), lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"]))
    )
    writer.writerows(draw(st.sampled_from([[], [["Series 12"], []]])))
    writer.writerows([row[i] for i in order] for row in rows)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", *code_pages]))
    expected = [(f"{code}-{n}", s, c, "failure" if f else "runout") for n, (s, c, f) in enumerate(results)]
    return text.getvalue().encode(encoding), "point" if mark == "." else "comma", expected


@settings(max_examples=300)
@given(saved_tables())
def test_a_table_saved_in_any_way_is_read_right_or_its_decimal_mark_is_asked(case):
    data, decimal, expected = case
    try:
        read = values(data)
    except Question:
        read = values(data, decimal=decimal)
    assert read == expected


@settings(max_examples=150)
@given(
    st.sampled_from([b"ID;S [MPa];N;Bruch\nA;352,5;52.300;x\nB;300;>1e7;\n", xlsx({"a": TABLE}), ods({"a": TABLE})]),
    st.integers(0, 6000),
    st.integers(0, 5),
    st.binary(max_size=4) | st.text(';,"\n\t>[]() 0', max_size=4).map(str.encode),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(data, place, cut, junk):
    place %= len(data)
    try:
        table = read_results(data[:place] + junk + data[place + cut :])
    except InputError:
        return
    assert len(table.rows) <= 3


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_workbooks_with_a_cover_sheet_and_an_offset_table(write):
    data = write(
        {"Cover": [["Report 7"], ["Customer", "ACME"]], "Data": [["Series 1"], [None], *([None, *r] for r in TABLE)]}
    )
    assert values(data) == VALUES
    assert [row.row for row in read_results(data).rows] == [4, 5]


def test_two_sheets_of_results_are_asked_about():
    data = xlsx({"Steel": TABLE, "Alu": TABLE[:2]})
    with pytest.raises(Question) as asked:
        values(data)
    assert list(asked.value.answers) == ["Steel", "Alu"]
    assert values(data, sheet="alu") == values(data, sheet="2") == VALUES[:1]


def test_a_hidden_sheet_gives_way():
    book = openpyxl_book({"Old": TABLE[:2], "New": TABLE})
    book.active = 1
    book["Old"].sheet_state = "hidden"
    assert values(saved(book)) == VALUES


def test_a_merged_level_belongs_to_each_of_its_rows():
    book = openpyxl_book({"a": TABLE})
    book["a"].merge_cells("B2:B3")
    assert [stress for _, stress, *_ in values(saved(book))] == [352.5, 352.5]


@pytest.mark.parametrize(
    ("stress", "cause"),
    [
        (datetime.date(2024, 5, 12), "date"),
        ("=1+1", "never calculated"),
        ("#DIV/0!", "the error"),
        (True, "not a number"),
    ],
)
def test_a_cell_that_a_spreadsheet_spoiled_is_named(stress, cause):
    with pytest.raises(InputError, match=f'Row 4, column B "Stress".*{cause}'):
        values(xlsx({"a": [*TABLE, ["C", stress, 1000, "broken"]]}))


def test_grouped_thousands_that_a_spreadsheet_took_for_decimals_are_not_believed():
    with pytest.raises(Question, match="no whole number"):
        values(xlsx({"a": [TABLE[0], ["A", 400, 52.3, "broken"], ["B", 300, "1.250.000", "broken"]]}))


def far_corner():
    book = openpyxl_book({"a": TABLE})
    book["a"]["XFD1048576"] = 1
    return saved(book)


def bomb():
    file = io.BytesIO(xlsx({"a": TABLE}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as package, package.open("x", "w") as part:
        for _ in range(101):
            part.write(bytes(2**20))
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"x" * (10 * 2**20 + 1), "limit of 10 MB"),
        (lambda: b"S,N,Result\n" + b"400,52300,F\n" * 50_001, "limit of 50,000 rows"),
        (lambda: b"S,N,Result" + b",x" * 1000 + b"\n400,52300,F", "limit of 1000 columns"),
        (bomb, "limit of 100 MB"),
        (far_corner, "limit of 5,000,000 cells"),
        (lambda: ods({"a": TABLE}, last_row_repeated=10**9), "limit of 5,000,000 cells"),
        (lambda: xls({"a": [*TABLE, *[[]] * 60_000, [None] * 255 + [1]]}), "limit of 5,000,000 cells"),
        (lambda: xlsx({"a": TABLE})[:-200], "damaged"),
        (lambda: xls({"a": TABLE})[:600], "damaged"),
        (lambda: b"%PDF-1.7", "PDF"),
        (lambda: b"<html><table>", "web page"),
        (lambda: bytes(range(256)), "neither text nor a workbook"),
        (lambda: b'{"rows": ' + b"[" * 100_000, "JSON"),
    ],
)
def test_a_file_past_a_limit_or_of_another_kind_is_refused_by_name(make, cause):
    with pytest.raises(InputError, match=cause):
        read_results(make())


def test_empty_formatted_cells_far_away_are_no_obstacle():
    book = openpyxl_book({"a": TABLE})
    book["a"]["XFD1048576"].number_format = "0.0"
    assert values(saved(book)) == VALUES
    assert values(ods({"a": [*TABLE, [None] * 20]}, last_row_repeated=1_048_000)) == VALUES
