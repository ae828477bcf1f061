"""A column that could say how a test ended, or bound its life, is used or asked about. The values are as typed."""

import pytest

from analysis import InputError
from campaigns.tables import Choices, Question, read_results
from campaigns.tables.preview import doubted_table, headline
from campaigns.tables.specimens import read_specimens
from campaigns.tables.writing import as_json, csv_bytes, json_bytes, results_grid
from tests.tables.test_results import F, R, read, values

S = "suspended"


def outcomes(table):
    return [o.outcome for o in table.observations]


def lives(table):
    return [(o.intact_cycles, o.cycles, o.outcome) for o in table.observations]


def asked(text, needs=(), **choices):
    with pytest.raises(Question) as stop:
        read(text, needs, **choices)
    return stop.value


def remarked(title, remark):
    return f"S;N;{title} / 400;81000; / 360;240000;fish-eye / 300;1e7; / 310;3100000;{remark}"


@pytest.mark.parametrize(
    ("title", "remark"),
    [
        ("Remarks", "run-out, stopped early"),
        ("Remarks", "not broken - removed, rig needed"),
        ("Comment", "RO"),
        ("", "did not fail"),
        ("Failure mode", "no failure"),
        ("Bemerkung", "kein Bruch, ausgebaut"),
        ("Bemerkung", "Durchläufer (vorzeitig beendet)"),
        ("Uwagi", "nie pękła, próbę zatrzymano"),
        ("Poznámka", "bez lomu - zkouška zastavena"),
        ("Примечание", "не разрушился, снят"),
    ],
)
def test_a_remark_that_calls_a_specimen_whole_is_used_and_kept(title, remark):
    table = read(remarked(title, remark), runout_cycles=1e7)
    assert outcomes(table) == [F, F, R, S]
    assert [row[0] for row in doubted_table(table).rows] == ["5"]
    if title not in ("", "Failure mode"):
        assert [row.note for row in table.rows] == ["", "fish-eye", "", remark]


@pytest.mark.parametrize(
    "remark",
    [
        *("stopped", "taken off", "run-out?", "power failure", "broke in the grip", "run-out, retested", "x"),
        *("found broken in the morning", "no crack after 3 days", "Maschine abgeschaltet", "Bruch in der Einspannung"),
        *("zdjęta z maszyny", "lom mimo měřenou délku", "испытание остановлено", "RO at 3.1e6"),
        *("still OK", "no visible damage", "ended early", "Stromausfall", "nebyl porušen", "cracks: none"),
    ],
)
def test_a_remark_that_may_tell_of_another_end_is_asked_about(remark):
    text = remarked("Remarks", remark)
    question = asked(text, runout_cycles=1e7)
    assert 'Row 5, column C "Remarks"' in str(question)
    assert not question.further
    table = read(text, runout_cycles=1e7, outcome_word=[f"{remark}=suspended"])
    assert (outcomes(table), table.rows[3].note) == ([F, F, R, S], remark)
    assert read(text, runout_cycles=1e7, columns={"outcome": "none"}).doubted == {5}
    for field, value, _ in question.offers:
        assert read_results(text.replace(" / ", "\n").encode(), Choices(runout_cycles=1e7).answered(field, value)).rows


def test_other_remarks_are_neither_asked_about_nor_dropped():
    table = read("S;N;Remarks / 400;81000;crack from an inclusion / 300;1e7;run-out / 290;1e7;run-out")
    assert (outcomes(table), table.rows[0].note) == ([F, R, R], "crack from an inclusion")


def test_a_fracture_at_the_limit_is_no_runout():
    assert outcomes(read("S;N;Note / 400;9000; / 350;9e4; / 300;1e7;broken", runout_cycles=1e7)) == [F, F, F]
    assert "Row 3" in str(asked("S;N;Note / 400;9000; / 300;1e7;crack from a pore", runout_cycles=1e7))


def test_a_remark_against_the_outcome_is_pointed_out():
    table = read("S;N;Result;Note / 400;52300;failure; / 300;5e6;failure;run-out, stopped early")
    assert (table.doubted, "disagree" in table.warnings[0]) == ({3}, True)


@pytest.mark.parametrize("separator", ["\t", ";", " ", "   "])
@pytest.mark.parametrize("header", ["", "S|N / ", "S|N|Remarks / "])
def test_marks_after_some_rows(separator, header):
    text = f"{header}300|52000 / 200|5000000|RO / 180|2000000|RO / 180|3400000".replace("|", separator)
    assert outcomes(read(text, columns={"stress": "A", "cycles": "B"}, runout_cycles=5e6)) == [F, R, S, F]


def test_a_word_that_is_part_of_a_number_is_no_mark():
    with pytest.raises(InputError, match="Row 3 has 3 cells"):
        read("S N / 400 52000 / 300 2 Mio / 200 5000000 RO")


@pytest.mark.parametrize("mark", ["R", "D", "RO", "DL", "+", "→"])
def test_a_mark_after_a_space(mark):
    assert values(read(f"S;N / 400;52 300 / 300;5 000 000 {mark}")) == [(400, 52300, F), (300, 5e6, R)]


@pytest.mark.parametrize("mark", ["*", "o", "stopped"])
def test_a_mark_that_nothing_explains_is_asked_about(mark):
    text = f"S;N / 400;52300 / 300;3000000 {mark}"
    assert f'Row 3, column B "N": "{mark}"' in str(asked(text, runout_cycles=1e7))
    assert outcomes(read(text, runout_cycles=1e7, outcome_word=[f"{mark}=suspended"])) == [F, S]


@pytest.mark.parametrize("settled", [{}, {"all_broke": True}, {"runout_cycles": 120000}])
@pytest.mark.parametrize(
    ("title", "broke", "whole"),
    [
        ("category", "F", "C"),
        ("type", "F", "S"),
        ("Kennz.", "B", "D"),
        ("Znak", "Z", "N"),
        ("d", "1", "0"),
        ("Mark", "", "x"),
    ],
)
def test_a_column_of_signs_is_asked_about(title, broke, whole, settled):
    text = f"cycles;{title} / 41000;{broke} / 60000;{whole} / 88000;{broke} / 120000;{whole}"
    question = asked(text, columns={"stress": "none"}, **settled)
    assert (question.field, list(question.answers)) == ("outcome_column", ["B", "none"])
    words = [f"{broke}=failure", f"{whole}=suspended"]
    assert outcomes(read(text, columns={"stress": "none", "outcome": "B"}, outcome_word=words)) == [F, S, F, S]


@pytest.mark.parametrize(
    "title", ["Stop reason", "Abschaltgrund", "Powód zakończenia", "Důvod ukončení", "Причина останова"]
)
def test_a_column_titled_as_the_end_is_asked_about(title):
    assert asked(f"S;N;{title} / 400;9000;Weg / 300;3e6;Hand", runout_cycles=1e7).field == "outcome_column"


def test_counts_of_failures_and_suspensions():
    assert outcomes(read("cycles;failures;suspensions / 2000;1;0 / 3000;2;3")) == [F, F, F, S, S, S]


def test_the_start_is_not_taken_for_the_life_unasked():
    text = "S;cycles (lower);cycles (upper);outcome / 300;1000;2000;F / 300;2500;3000;F"
    assert list(asked(text, columns={"cycles": "B"}).answers) == ["C"]
    assert asked(text, columns={"cycles": "C"}).field == "intact_cycles_column"


def test_words_under_another_title_are_asked_about_and_a_rigs_name_is_not():
    assert asked(remarked("Sonstiges", "vorzeitig ausgebaut"), runout_cycles=1e7).field == "outcome_column"
    assert outcomes(read("S;N;Rig / 400;9000;B / 300;1e7;D", runout_cycles=1e7)) == [F, R]


@pytest.mark.parametrize("title", ["suspensions", "Abbrüche", "zawieszone", "přerušeno", "приостановлен"])
def test_a_column_of_suspensions(title):
    assert outcomes(read(f"cycles;{title} / 41000;0 / 60000;1 / 88000;0")) == [F, S, F]


@pytest.mark.parametrize(
    "titles",
    [
        *("cycles from;cycles to", "N from;N to", "last inspection;cycles", "Last seen intact;Life"),
        *("Lastspiele von;Lastspiele bis", "letzte Kontrolle;Zyklen", "cykle od;cykle do", "ostatnia kontrola;cykle"),
        *("cykly od;cykly do", "poslední kontrola;počet cyklů", "циклы от;циклы до", "последний осмотр;циклы"),
    ],
)
def test_lives_between_two_counts(titles):
    table = read(f"{titles};outcome / 0;400;F / 400;800;F / 900;900;F / 1200;;R / 1200;1600;R")
    assert lives(table) == [(1, 400, F), (400, 800, F), (None, 900, F), (None, 1200, R), (None, 1600, R)]
    assert "stress" not in table.columns
    assert lives(read_results(csv_bytes(results_grid(table)))) == lives(table)


def test_an_interval_says_the_outcome_and_shares_its_unit():
    assert lives(read("cycles from;cycles to [10^3] / ;20 / 20;60 / 60;inf")) == [
        (1, 2e4, F),
        (2e4, 6e4, F),
        (None, 6e4, R),
    ]


@pytest.mark.parametrize(
    "titles", ["start;cycles", "cycles start;cycles", "Qx;cycles", "cycles;next inspection", "no crack at;N"]
)
def test_a_column_that_may_bound_the_life_is_asked_about(titles):
    text = f"S;{titles};outcome / 300;400;800;F / 300;800;1200;F / 300;1200;1600;F"
    question = asked(text)
    assert (question.field, list(question.answers)) == ("intact_cycles_column", ["B", "none"])
    assert lives(read(text, columns={"intact_cycles": "B", "cycles": "C"}))[0] == (400, 800, F)
    assert lives(read(text, columns={"intact_cycles": "none"}))[0][0] is None


@pytest.mark.parametrize(
    "row",
    [
        *("<20000;F", "≤ 20 000;", "vor 20000;F", "0-20000;F", "20000;broke before", "20000;left-censored"),
        *("20000;vorher gebrochen", "20000;pękła przed kontrolą", "20000;lom před kontrolou", "20000;разрушился ранее"),
    ],
)
def test_broke_before(row):
    table = read(f"N;Result / {row} / 20 000 – 60 000;F / 70000;F")
    assert lives(table) == [(1, 2e4, F), (2e4, 6e4, F), (None, 7e4, F)]


def test_broke_before_in_a_note():
    table = read("N;Result;Note / 900;F;broke before the first inspection / 950;F;found broken on Monday")
    assert (lives(table), table.doubted) == ([(1, 900, F), (None, 950, F)], {3})


def test_broke_before_as_the_user_says():
    assert lives(read("N;Result / 900;L / 950;F", outcome_word=["L=before"])) == [(1, 900, F), (None, 950, F)]
    assert lives(read("N;Result / 900;F / 950;R", failure_cycles="before")) == [(1, 900, F), (None, 950, R)]
    text = "last inspection;N;Result / ;400;F / 400;800;F"
    assert (asked(text).field, "Row 2, column A" in str(asked(text))) == ("failure_cycles", True)
    assert lives(read(text, failure_cycles="exact"))[0] == (None, 400, F)


def test_an_interval_that_cannot_be_is_named():
    assert 'Row 3, column A "cycles from"' in str(
        asked("cycles from;cycles to / 1000;2000 / 5000;3000", all_broke=True)
    )
    with pytest.raises(InputError, match="not a number"):
        read("N;Result / 2-3e6;F")


def test_compressive_levels_are_sizes():
    table = read("smax;R;N;Result / -420;10;8200;F / −300;-inf;2e6;R / 350;0,1;9000;F")
    assert [(o.stress, o.stress_ratio) for o in table.observations] == [(420, 10), (300, -1e6), (350, 0.1)]
    text = "S;N;Result / 400;8200;F / -350;9000;F"
    assert 'Row 3, column A "S"' in str(asked(text))
    assert values(read(text, negative_levels="size"))[1] == (350, 9000, F)


def test_which_end_a_compressive_maximum_is():
    text = "smax;R;N;Result / -42;10;8200;F"
    assert asked(text, ["stress_ratio"]).field == "negative_levels"
    assert values(read(text, ["stress_ratio"], negative_levels="upper")) == [(420, 8200, F)]
    table = read("smax;smin;N;Result / -42;-420;8200;F / 0;-400;9000;F")
    assert [(o.stress, o.stress_ratio) for o in table.observations] == [(420, 10), (400, -1e6)]


@pytest.mark.parametrize("units", [";Nm;5000000;ok/nok", "-;[N·m];10000000;", ";Nm;2e6;Durchläufer"])
def test_a_number_in_the_row_of_units(units):
    table = read(f"specimen;upper load;cycles;outcome / {units} / a1;10,3;240;failure")
    assert (values(table), table.unit) == ([(10.3, 240, F)], "N·m")
    assert "Row 2 is read as units" in table.warnings[0]


def test_the_likeliest_unit_is_offered_first():
    question = asked("S;N;Result / 2.6e8;2e6;R / 3.9e8;8e4;F")
    assert (next(iter(question.answers)), "Row 3, column A" in str(question)) == ("Pa", True)


@pytest.mark.parametrize(
    ("title", "level", "unit"), [("Stress level", 0.8, None), ("Relative stress", 1.2, None), ("S", 1.2, "none")]
)
def test_relative_levels_have_no_unit(title, level, unit):
    table = read(f"{title};N;Result / {level};52300;F", stress_unit=unit)
    assert (table.unit, headline(table)) == ("", f"1 result at {level}: 1 failure.")
    for written in (csv_bytes(results_grid(table)), json_bytes(as_json(table))):
        assert (read_results(written).unit, values(read_results(written))) == ("", values(table))


@pytest.mark.parametrize(("codes", "meant"), [("4711.0 4712.0", "4711 4712"), ("1.0 1.1", "1.0 1.1")])
def test_a_code_that_a_program_wrote_as_a_float(codes, meant):
    text = "Specimen;N;Result" + "".join(f"\n{code};9000;F" for code in codes.split())
    assert [o.specimen for o in read(text).observations] == meant.split()
    assert [row.code for row in read_specimens(text.encode()).rows] == meant.split()
