"""Tables that do not have a plain row for each specimen."""

import pytest

from analysis import InputError
from campaigns.tables import Question, read_results
from tests.tables.test_results import USUAL, F, R, read, values
from tests.tables.workbooks import xlsx

SAME_TABLE = {
    "header in comment": "# a, b; c / # stress [MPa], runout, cycles / 400\t0\t52300 / 352.5\t0\t140200 / 300\t1\t1e7",
    "matlab": "% Life, R = -1 / % S N fracture / %---- / 400 52300 1 / % pause, 2 h / 352.5 140200 1 / 300 1e7 0",
    "result commented out": "S,N,Result / #410,900,F / # 420,800,F / 400,52300,F / 352.5,140200,F / 300,1e7,R",
    "number sign as a title": "# rig 2 / #,S,N,Result / #1,400,52300,F / #2,352.5,140200,F / 3,300,1e7,R",
    "word and flag": "S,N,outcome,right_censored / 400,52300,failure,0 / 352.5,140200,failure,0 / 300,1e7,runout,1",
    "flag and event": "S,N,event,Result / 400,52300,1,failure / 352.5,140200,1,failure / 300,1e7,0,runout",
    "lg": "S;lg N;Result / 400;4,718502;F / 352,5;5,146748;F / 300;7;R",
    "log10": "S,log10(Nf),Result / 400,4.718502,F / 352.5,5.146748,F / 300,7,R",
    "logN": "S,logN,Result / 400,4.718502,F / 352.5,5.146748,F / 300,7,R",
    "ln": "S,ln N,Result / 400,10.8647517,F / 352.5,11.8508253,F / 300,16.11809565,R",
    "lg beside N": "S,lg N,N,Result / 400,4.7,52300,F / 352.5,5.1,140200,F / 300,7,1e7,R",
    "on its side": "Series 4 / Specimen;a;b;c / Stress;400;352,5;300 / Cycles;52300;140200;1e7 / Result;F;F;R",
    "on its side, with units": "S;MPa;400;352,5;300 / N;10^3;52,3;140,2;>10000",
    "web page": "<html><style>td{}</style><h1>Tests</h1><table><tr><th>S<th>N<th>Result<tr><td>400<td>52&nbsp;300<td>F"
    '<tr><td x:num="352.5">353</td><td>140200</td><td>F</td></tr><tr><td>300<td>10<sup>7</sup><td>R</table>',
    "table in a table": "<table><tr><td><table><tr><td>S<td>N<td>Result<tr><td>400<td>52300<td rowspan=2>F"
    "<tr><td>352.5<td>140200<tr><td>300<td>1e7<td>R</table></td></tr></table>",
    "web archive": "MIME-Version: 1.0 / Content-Type: text/html / Content-Transfer-Encoding: quoted-printable /  / "
    "<table><tr><td>S<td>N<tr><td>400<td>523= / 00<tr><td>352.5<td>140200<tr><td>300<td>&gt;1e7</table>",
    "Excel 2003": '<?xml version="1.0"?><Workbook><Worksheet ss:Name="a"><Table>'
    + "".join(
        f'<Row><Cell ss:Index="2"><Data ss:Type="{kind}">{s}</Data></Cell><Cell><Data>{n}</Data></Cell></Row>'
        for kind, s, n in (
            ("String", "S", "N"),
            ("Number", 400, 52300),
            ("Number", 352.5, 140200),
            ("Number", 300, "&gt;1e7"),
        )
    )
    + "</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("kind", SAME_TABLE)
def test_one_table_in_many_shapes(kind):
    assert values(read(SAME_TABLE[kind])) == USUAL


@pytest.mark.parametrize(("no", "yes"), [("False", "True"), ("0", "1"), ("", "x")])
def test_a_flag_under_suspended(no, yes):
    text = f"cycles,suspended / 11000,{no} / 23000,{no} / 60000,{yes}"
    assert [o.outcome for o in read(text).observations] == [F, F, "suspended"]
    assert [o.outcome for o in read(text, runout_cycles=60000).observations] == [F, F, R]


def test_logarithms_under_a_plain_title_are_asked_about():
    with pytest.raises(Question) as asked:
        read("S,Ncycles,Result / 400,4.5,F")
    assert "lg" in asked.value.answers
    assert values(read("S,Ncycles,Result / 400,4.5,F", cycles_unit="lg")) == [(400, 31623, F)]


@pytest.mark.parametrize(
    "text",
    [
        "stress,specimens,failures / 380,2,0 / 390,3,2 / Total,5,2",
        "S;n;Number of failures / 380;2;0 / 390;3;2",
        "Spannung;Brüche;Durchläufer / 380;-;2 / 390;2;1",
        "S;No. tested;No. failed;No. survived;Failed [%] / 380;2;0;2;0 / 390;3;2;1;67",
        "Stress;380;390 / Specimens;2;3 / Failures;0;2",
    ],
)
def test_counts_for_each_level(text):
    table = read(text)
    assert values(table) == [(380, None, R)] * 2 + [(390, None, F)] * 2 + [(390, None, R)]
    assert "order of the tests is not known" in " ".join(table.warnings)


def test_the_limit_beside_counts_is_no_life():
    assert (
        values(read("S,Cycles,Tested,Failures / 380,1e7,1,0 / 390,1e7,2,2")) == [(380, 1e7, R)] + [(390, None, F)] * 2
    )


def test_counts_must_add_up_and_a_flag_is_no_count():
    with pytest.raises(InputError, match=r"Row 3: .* do not add up"):
        read("S,Specimens,Failures / 380,2,0 / 390,3,4")
    assert values(read("S,Count,Failed / 380,2,0 / 390,2,1")) == [(380, None, R)] * 2 + [(390, None, F)] * 2


@pytest.mark.parametrize(
    "text",
    [
        "S;N1;N2;N3;Mean life / 400;52300;61000;70100;61133 / 300;910000;>1e7;;",
        "Stress,Cycles to failure / 400,52300,61000,70100 / 300,910000,>1e7",
        "Stress;Specimen 1;Specimen 2;Specimen 3 / 400;52300;61000;70100 / 300;910000;>1e7;-",
        "Stress;1;2;3 / 400;52300;61000;70100 / 300;910000;>1e7",
        "Stress;Cycles;; / ;1;2;3 / 400;52300;61000;70100 / 300;910000;>1e7",
        "S;N1 [10^3];N2 [10^3];N3 [10^3] / 400;52,3;61;70,1 / 300;910;>10000",
        "Stress\tLives / 400\t52 300, 61 000, 70 100 / 300\t910 000; >1e7",
        "400 MPa;300 MPa / 52300;910000 / 61000;>1e7 / 70100;",
        "Stress;400;300 / N1;52300;910000 / N2;61000;>1e7 / N3;70100;",
    ],
)
def test_the_lives_of_a_level_together(text):
    assert values(read(text)) == [(400, 52300, F), (400, 61000, F), (400, 70100, F), (300, 910000, F), (300, 1e7, R)]


def test_two_lives_in_a_row_may_be_of_one_specimen():
    text = "S;N1;N2 / 400;41000;52300"
    with pytest.raises(Question, match="several specimens"):
        read(text, all_broke=True)
    assert len(read(text, all_broke=True, shape="lives").rows) == 2


def test_thousands_cut_at_their_commas_are_no_lives():
    with pytest.raises(InputError, match="cells, but the header has 2"):
        read("S,N / 400,11,250,000 / 300,22,350,000", all_broke=True)


def test_many_tests_at_one_round_count_ran_out():
    table = read("S;N / 400;52300 / 350;140200 / 300;5000000 / 300;5000120 / 290;5000000")
    assert [o.outcome for o in table.observations] == [F, F, R, R, R]
    assert "taken as the run-out limit" in table.warnings[0]


@pytest.mark.parametrize(
    "lives", ["52300 1e7 1e7", "52300 1e7 1e7 1e7 12345678", "90000 110000 120000 120000 120000", "1e7 1e7 1e7"]
)
def test_a_limit_that_is_only_likely_is_asked_for(lives):
    with pytest.raises(Question, match="limit"):
        read("Cycles / " + " / ".join(lives.split()))


def test_the_only_sheet_with_results_is_taken():
    sheets = {
        "Settings": [["Stress [MPa]", "Force [kN]"], [400, 12]],
        "Blank form": [["S", "N", "Result"], [400]],
        "Tests": [["S", "N", "Result"], [400, 900, "F"]],
    }
    table = read_results(xlsx(sheets))
    assert values(table) == [(400, 900, F)]
    assert '"Settings", "Blank form"' in table.understood[1]
