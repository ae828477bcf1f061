"""Each table is read to the values typed beside it, or refused with its cause and the choice that settles it."""

import pytest

from analysis import InputError
from campaigns.tables import Choices, Question, read_results

F, R = "failure", "runout"
USUAL = [(400, 52300, F), (352.5, 140200, F), (300, 10_000_000, R)]


def read(text, needs=(), **choices):
    return read_results(text.replace(" / ", "\n").encode(), Choices(**choices), needs=needs)


def values(table):
    return [(o.stress, o.cycles, o.outcome) for o in table.observations]


SAME_TABLE = {
    "sep line": "sep=; / S;N;Result / 400;52300;F / 352,5;140200;F / 300;10000000;R",
    "quoted groups": 'Stress,Cycles,Result / 400,"52,300",Failed / 352.5,"140,200",Failed / 300,"10,000,000",Runout',
    "quoted commas": 'Spannung,Zyklen,Ergebnis / 400,52300,Bruch / "352,5",140200,Bruch / 300,10000000,DL',
    "cells as formulas": 'S,N,Result / ="400",="52300",F / 352.5,140200,F / 300,1e7,R',
    "swiss": "Spannung;Zyklen;Bruch / 400;52'300;ja / 352.5;140'200;ja / 300;10’000’000;nein",
    "units row": "Stress;Cycles;Result / [MPa];[-]; / 400;52300;F / 352,5;140200;F / 300;1e7;R",
    "scale in units row": "Stress;Cycles;Result / MPa;10^3; / 400;52,3;F / 352,5;140,2;F / 300;10000;R",
    "scale alone in its row": "Stress;Cycles;Result / ;×10³; / 400;52,3;F / 352,5;140,2;F / 300;10000;R",
    "bare thousand in units row": "Stress;Cycles;Result / MPa;1000; / 400;52,3;F / 352,5;140,2;F / 300;10000;R",
    "symbols and units": "Spannung;Zyklen;Bruch / σa;N; / N/mm²;Mio.;- / 400;0,0523;x / 352,5;0,1402;x / 300;10;",
    "two-level header": "S;N;Ergebnis; / ;;Bruch;Durchläufer / 400;52300;x; / 352,5;140200;x; / 300;1e7;;o",
    "header under a group": ";Test;; / S;N;Result / 400;52300;F / 352,5;140200;F / 300;1e7;R",
    "units in cells": "Stress;Life;Result / 400 MPa;52300 cycles;F / 352,5MPa;140 200 cycles;F / 300 MPa;10 Mio.;R",
    "powers": "σ;N;Wynik / ±400;5,23·10^4;złom / ±352,5;1,402×10⁵;złom / ±300;10⁷;brak złomu",
    "beyond, no outcome": "S;N / 400;52300 / 352,5;140200 / 300;> 10^7",
    "word with the cycles": "S;N / 400;52300 / 352,5;140200 / 300;10000000 (run-out)",
    "pylife": ",load,cycles,fracture / 0,400.0,52300.0,True / 1,352.5,140200.0,True / 2,300.0,10000000.0,False",
    "runout flag": "stress,cycles,runout / 400,52300,0 / 352.5,140200,0 / 300,1e7,1",
    "failed flag": "stress,cycles,Failed? (Y/N) / 400,52300,Y / 352.5,140200,Y / 300,1e7,N",
    "T and F": "stress,cycles,fracture / 400,52300,T / 352.5,140200,T / 300,1e7,F",
    "runout mark": "stress,cycles,Durchläufer / 400,52300, / 352.5,140200, / 300,1e7,x",
    "censored, borne out": "stress,cycles,censored / 400,52300,0 / 352.5,140200,0 / 300,1e7,1",
    "legend in title": "stress;cycles;status (0=failure, 1=run-out) / 400;52300;0 / 352.5;140200;0 / 300;1e7;1",
    "legend after word": "stress;cycles;Bruch (1), Durchläufer (0) / 400;52300;1 / 352.5;140200;1 / 300;1e7;0",
    "legend below": "S;N;Status / 400;52300;1 / 352.5;140200;1 / 300;1e7;2 /  / 1 = Bruch, 2 = Durchläufer",
    "answer with its meaning": "S;N;Failure / 400;52300;Yes / 352,5;140200;Yes / 300;1e7;No (run-out)",
    "the same, reversed": "S;N;Runout / 400;52300;no (broke) / 352,5;140200;no - broke / 300;1e7;yes",
    "remarks name the run-outs": "S;N;Bemerkung / 400;52300; / 352,5;140200; / 300;1e7;Durchläufer",
    "crosses and rings": "S;N;Result / 400;52300;x / 352,5;140200;X / 300;1e7;o",
    "plus and minus": "S;N;Разрушение / 400;52300;+ / 352,5;140200;+ / 300;1e7;-",
    "footers": "S;N;Result / 400;52300;F / 352,5;140200;F / 300;1e7;R / Mean;3397500; / "
    "Tested by J. Novak, 2024 / R:;-1",
    "sum without label column": "ID;S;N / a;400;52300 / b;352,5;140200 / c;300;>1e7 / Mittelwert;350,8;3397500",
    "preamble": "Load type;axial / Max cycles;10000000 / Stress ratio;-1 / S;N;Result / 400;52300;F / "
    "352,5;140200;F / 300;1e7;R",
    "title that names things": "Stress, cycles and result / S;N;Result / 400;52300;F / 352,5;140200;F / 300;1e7;R",
    "repeated header": "S;N;Result / 400;52300;F / S;N;Result / 352,5;140200;F / 300;1e7;R",
    "row numbers under N": "N;Напряжение;Циклы;Итог / 1;400;52300;излом / 2;352,5;140200;излом / 3;300;1e7;цел",
    "stress before force": "Load [kN];Stress [MPa];Mean stress;N;Result / 8;400;0;52300;F / "
    "7;352,5;0;140200;F / 6;300;0;1e7;R",
    "MPa beside ksi": "S [ksi];S [MPa];N;Result / 58.0;400;52300;F / 51.1;352.5;140200;F / 43.5;300;1e7;R",
    "status beside result": "S;N;Status;Result / 400;52300;done;broken / 352,5;140200;done;broken / "
    "300;1e7;done;intact",
    "untested specimens": "ID;S;N;Result / a;400;52300;F / b;352,5;140200;F / c;300;1e7;R / d;;; / e;;;",
    "spaces": "stress (MPa) cycles outcome / 400 52300 failure / 352,5 140200 failure / 300 1e7 runout",
    "lined up": "Stress (MPa)   Cycles       Result / 400   52 300   failed / 352.5   140 200   failed / "
    "300   10 000 000   run out",
    "markdown": "| S | N | Result | / |---|---:|:--| / | 400 | 52300 | F | / | 352.5 | 140200 | F | / "
    "| 300 | 1e7 | R |",
    "comment lines": "# rig 4 / # stress,cycles,outcome / 400,52300,failure / # pause / "
    "352.5,140200,failure / 300,1e7,runout",
    "GPa": "S [GPa],N,Result / 0.4,52300,F / 0.3525,140200,F / 0.300,1e7,R",
    "Pa": "S [Pa],N,Result / 4e8,52300,F / 352500000,140200,F / 3e8,1e7,R",
    "json": '[{"load":400,"cycles":52300,"fracture":true},{"load":352.5,"cycles":140200,"fracture":true},'
    '{"load":300,"cycles":1e7,"fracture":false}]',
}


@pytest.mark.parametrize("kind", SAME_TABLE)
def test_one_table_as_labs_write_it(kind):
    assert values(read(SAME_TABLE[kind])) == USUAL


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("stress,cycles,outcome / 312.125,52300,failure", [(312.125, 52300)]),
        ("stress,cycles,outcome / 1.250,52300,failure / 1.125,60000,failure", [(1.25, 52300), (1.125, 60000)]),
        ("stress,cycles,outcome / 400,52.5,failure", [(400, 52.5)]),
        ("S\tN\tResult / 284.393\t52300\tF", [(284.393, 52300)]),
        ("S;N;Result / 284,393;52300;F", [(284.393, 52300)]),
        ("S;N;Result / 400;52.300;F", [(400, 52300)]),
        ("S\tN\tResult / 400\t52,300\tF", [(400, 52300)]),
        ("S;N;Result / 1.250;52300;F / 950;90000;F", [(1250, 52300), (950, 90000)]),
        ("S;N;Result / 1.250;1.052.300;F", [(1250, 1052300)]),
        ("S;kcycles;Result / 352,5;1.250;F", [(352.5, 1250000)]),
        ("S;kcycles;Result / 352,5;1,250;F", [(352.5, 1250)]),
        ("S;N [Mio.];Result / 400;1,250;F / 410;0,850;F", [(400, 1250000), (410, 850000)]),
        ('S [psi],N,Result / "50,000","52,300",F', [(pytest.approx(344.73786), 52300)]),
        ("S [kgf/mm2];2Nf;Result / 40;1000;F", [(392.266, 500)]),
        ("S,N,Status,Count / 400,52300,Failed,1 / 300,1e7,Censored,2", [(400, 52300), (300, 1e7), (300, 1e7)]),
        ("cycles;outcome / 52300;failure", [(None, 52300)]),
        ("stress;outcome / 400;x / 390;o", [(400, None), (390, None)]),
        ("stress,cycles,outcome", []),
        ("Probe;Spannung [MPa];Lastspiele;Ergebnis", []),
    ],
)
def test_evidence_settles_the_numbers(text, expected):
    assert [(stress, cycles) for stress, cycles, _ in values(read(text))] == expected


QUESTIONS = [
    ("S;N;Result / 1.250;52300;F", "decimal", "comma", (1250, 52300, F)),
    ("S;N;Result / 1.250;52300;F", "decimal", "point", (1.25, 52300, F)),
    ("S;kcycles;Result / 400;52.300;F", "decimal", "point", (400, 52300, F)),
    ("S;N;Result / 352.5;52.300;F", "decimal", "comma", (352.5, 52300, F)),
    ("S,N,Result / 400,52.300,F", "decimal", "comma", (400, 52300, F)),
    ("S;N;Result / 400;52,3;F", "cycles_unit", "thousands", (400, 52300, F)),
    ("S;N [10^6];Result / 400;5230000;F", "cycles_unit", "cycles", (400, 5230000, F)),
    ("Lives in thousands / S;N;Result / 400;52;F", "cycles_unit", "thousands", (400, 52000, F)),
    ("All stresses in ksi / S;N;Result / 400;52300;F", "stress_unit", "MPa", (400, 52300, F)),
    ("S [tsi];N;Result / 400;52300;F", "stress_unit", "MPa", (400, 52300, F)),
    ("Force;N;Result / 40;52300;F", "stress_unit", "kN", (40, 52300, F)),
    ("S,N,censor / 400,52300,1 / 300,1e7,0", "one_means", F, (400, 52300, F)),
    ("S,N,status / 400,52300,0 / 300,1e7,1", "one_means", R, (400, 52300, F)),
    ("S,N,censored / 400,52300,1 / 300,1e7,0", "one_means", F, (400, 52300, F)),
    ("S,N,Result / 400,52300,yes", "one_means", F, (400, 52300, F)),
    ("S,N,Result / 400,52300,o / 300,1e7,x", "outcome_word", ["o=failure", "x=runout"], (400, 52300, F)),
    ("S,N,Result / 400,52300,OK / 300,1e7,OK", "outcome_word", ["ok=failure"], (400, 52300, F)),
    ("S,N,Result / 400,52300,grip failure", "outcome_word", ["Grip failure=invalid"], (400, 52300, "invalid")),
    ("S,N,Result / 400,52300, / 300,1e7,runout", "blank_means", F, (400, 52300, F)),
    ("S;N;Bruch;kein Bruch / 400;52300;; / 300;1e7;;x", "blank_means", F, (400, 52300, F)),
    ("S;N;Bruch / 400;52300;x / 300;;", "blank_means", "invalid", (400, 52300, F)),
    ("S,N / 300,10000231 / 400,52300", "runout_cycles", 1e7, (300, 10000231, R)),
    ("S,N / 300,2e7 / 290,>1e7", "runout_cycles", 1e8, (300, 2e7, F)),
    ("Sa,Smax,N,Result / 180,400,52300,F", "stress_column", "Smax", (400, 52300, F)),
    ("S,Cycles,Life,Result / 400,1,52300,F", "cycles_column", "C", (400, 52300, F)),
    ("S,Durée,Result / 400,52300,F", "cycles_column", "durée", (400, 52300, F)),
    ("S;N;Result / 400;52300;F / S [ksi];N;Result / 50;70000;F", "skip_rows", "3-9", (400, 52300, F)),
    ("S;N;Result / 400;52300;F / ;60000;F", "fill_down", True, (400, 52300, F)),
]


@pytest.mark.parametrize(("text", "field", "answer", "first"), QUESTIONS)
def test_what_is_ambiguous_is_asked_and_the_answer_settles_it(text, field, answer, first):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.field == field
    assert values(read_results(text.replace(" / ", "\n").encode(), Choices.from_values({field: answer})))[0] == first


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S;N;Result / 400;52300;F / 350;-5;F", 'Row 3, column B "N": the cycles must be a number above zero'),
        ("S;N;Result / 0;52300;F", 'Row 2, column A "S": the stress must be'),
        ("S;N;Result / 4OO;52300;F", 'Row 2, column A "S": "4OO" is not a number'),
        ("S;N / 4OO;5230O / 300;>1e7", "Row 2"),
        ("S;N;Result / 400;inf;F", '"inf" is not a number'),
        ("S;N;Result / 400;1e999;F", "not a number"),
        ("S;N;Result / 400;52 30;F", "not a number"),
        ("S;N;Result / 400;~1000;F", "not a number"),
        ("S;N;Result / 400;########;F", "not a number"),
        ("S;N;Result / 400;;F", 'Row 2, column B "N": the cycles are missing'),
        ("S;N;Result / 400;>1e7;F", "both that the specimen broke and that it ran out"),
        ("S;N;Bruch;kein Bruch / 400;52300;x;x", "both"),
        ("S,N,Result / 352,5,140200,F", "Row 2 has 4 cells"),
        ("S,N,Result,Note / 400,52300,F, / 352,5,140200,F,", "Row 3 has 5 cells"),
        ("S,N,Result,Note / 400,52,300,failed / 350,140,200,failed", "could hold the outcome"),
        ("S;N;Result / 400;52300;F / 350,140200,F", "Row 3"),
        ('S,N,Result,Note / 400,52300,F,"see / 350,140200,F, / 300,1e7,R,', "quotation mark"),
        ("S;N;Result / 400 MPa;52300;F / 50 ksi;70000;F", "Row 3"),
        ("S;kcycles;Result / 400;2 Mio;F", "multiplier"),
        ("S;lg N;Result / 400;47200;F", "too large for a logarithm"),
        ("Stress;400;350 / Cycles;52300;14O200 / Result;F;F", "its columns count as rows"),
        ("S;N;Result;Notches;Broken notch / 400;52300;F;2;3", 'column E "Broken notch"'),
        ("S;N;Result;Notches / 400;52300;F;1,5", "whole number"),
        ("  ", "empty"),
        ("Dear colleague, / the results follow tomorrow.", "header"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError) as refused:
        read(text, needs=("stress", "cycles"))
    assert cause in str(refused.value)


def test_a_table_without_a_header_needs_its_columns_named():
    text = "400\t52300\tfailure / 352,5\t140200\tfailure / 300\t1e7\trunout"
    with pytest.raises(Question, match="no header"):
        read(text)
    assert values(read(text, columns={"stress": "A", "cycles": "B"})) == USUAL


def test_two_tables_side_by_side_are_not_mixed():
    text = "S;N;Result;;S;N;Result / 400;52300;F;;300;1e7;R"
    with pytest.raises(Question, match="could hold the outcome"):
        read(text, columns={"stress": "E", "cycles": "F"})
    assert values(read(text, columns={"stress": "E", "cycles": "F", "outcome": "G"})) == USUAL[2:]


def test_a_force_keeps_its_unit_and_a_range_its_name():
    force = read("Load range [kN];N;Result / 12,5;52300;F")
    assert (force.quantity, force.unit, force.convention, force.rows[0].observation.stress) == (
        "Force range",
        "kN",
        "range",
        12.5,
    )
    stress = read("Smax [ksi];N;Result / 100;52300;F")  # 1 psi = 6894.757 Pa (NIST SP 811)
    assert (stress.quantity, stress.unit) == ("Maximum stress", "MPa")
    assert stress.rows[0].observation.stress == pytest.approx(689.4757)


def test_optional_columns():
    table = read(
        "Lp.;Specimen;Nominal stress;Measured stress;N;Result;Valid;Notches;Broken notch;Remarks / "
        "1;007;400;401,2;52300;F;yes;2;2; / 2;008;400;;900;F;no;2;-;broke in the grip"
    )
    first, second = table.observations
    assert (first.specimen, first.stress, first.measured_stress, first.notches, first.broken_notch) == (
        "007",
        400,
        401.2,
        2,
        2,
    )
    assert (first.outcome, second.outcome, table.rows[1].note) == (F, "invalid", "broke in the grip")


def test_a_run_out_without_a_count_takes_the_limit_where_cycles_are_needed():
    text = "S;N / 400;52300 / 300;Durchläufer"
    with pytest.raises(Question, match="limit"):
        read(text, needs=("cycles",))
    assert values(read(text, needs=("cycles",), runout_cycles=5e6))[1] == (300, 5e6, R)


def test_one_column_of_lives_with_decimal_commas_is_one_column():
    assert values(read("Mcycles / 17,88 / 28,92", all_broke=True)) == [(None, 17880000, F), (None, 28920000, F)]
    assert values(read("Load cycles / 52 300 / 140 200", all_broke=True)) == [(None, 52300, F), (None, 140200, F)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("S;N;Result / 400;52300;F / Checked by AB", 'row 3 ("Checked by AB")'),
        ("ID;S;N;Result / #a;410;40000;F / b;400;52300;F", "like a comment: row 2"),
        ("S;N;fracture / 400;52300;0 / 300;1e7;1", "wrong way round"),
        ("S;N;Result / 400;52;F", "thousands or millions"),
        ("S;N;Result / 400;2e6;R / 390;1e7;R", "as early as 2"),
        ("S;N;Result / 3525;2e4;F / 35;1e5;F", "decimal marks"),
        ("ID;S;N;Result / a;300;1e7;R / a;400;52300;F", 'the specimen "a"'),
        ("Material;S;N;Result / C45;400;52300;F / 42CrMo4;400;90000;F", "one series"),
        ("Test order;S;Result / 2;400;F / 1;390;R", "file's order"),
        ("S;N;Result;Note / 400;52300;F;ungültig", "calls the test invalid"),
    ],
)
def test_what_deserves_a_second_look_is_said(text, warning):
    assert [line for line in read(text).warnings if warning in line]


def test_a_plain_table_has_no_warnings_and_is_described():
    table = read("Probe;Last [ksi];Lastspiele;Bruch;Prüfer / a;50;52.300;x;AB")
    assert table.warnings == []
    told = " ".join(table.understood)
    for part in (
        "semicolons",
        "from ksi to MPa",
        '"52.300" is read as 52\xa0300',
        '"x" = broke',
        'Not used: column E "P',
    ):
        assert part in told


@pytest.mark.parametrize(
    "text",
    [
        "S;N;Remarks / 400;52300; / 310;1e7; / 300;1e7;run-out",
        "S;N;Remarks / 400;52300;broken / 350;90000; / 300;1e7;run-out",
        "S;N;Remarks / 400;; / 300;1e7;run-out",
        "S;N;Outcome / 400;52300; / 300;1e7;run-out",
        "S;N;Failure no. / 400;52300;1 / 300;1e7;0",
    ],
)
def test_an_outcome_that_is_only_likely_is_asked_for(text):
    with pytest.raises(Question):
        read(text)


def test_a_note_that_contradicts_the_outcome_is_pointed_out():
    table = read("S;N;Result;Note / 400;52300;failure;broken / 300;1e7;failure;run-out / 310;1e7;runout;Bruch")
    assert "disagree on whether the specimen broke, in row 3, 4." in " ".join(table.warnings)


@pytest.mark.parametrize("separator", ",;\t")
def test_cycles_rounded_to_thousands_are_not_taken_for_a_few_cycles(separator):
    text = "stress,cycles,outcome / 400,52.000,failure / 350,140.000,failure".replace(",", separator)
    with pytest.raises(Question, match="52000"):
        read(text)
    assert values(read(text, decimal="comma"))[0] == (400, 52000, F)


def test_a_suspension_needs_no_cycles():
    table = read("S;N;Result / 400;52300;F / 300;;suspended", needs=("stress", "cycles"))
    assert values(table)[1] == (300, None, "suspended")
