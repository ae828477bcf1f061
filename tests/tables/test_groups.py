"""Several series in one table, and the columns that describe a test further."""

import pytest

from analysis import InputError
from campaigns.tables import Choices, Question
from campaigns.tables.methods import evaluate_table
from campaigns.tables.specimens import read_specimens
from tests.tables.test_results import F, R, read, values


def two_series(title, first, second, third=None):
    tests = ["200;9e5", "220;4e5", "250;15e4", "90;5e5", "110;2e5", "130;6e4"]
    names = [first, *[first if third is None else third] * 2, second, *[second if third is None else third] * 2]
    return f"{title};S;N;Result / " + " / ".join(f"{name};{test};F" for name, test in zip(names, tests, strict=True))


@pytest.mark.parametrize(
    "column",
    [("porosity", "dense", "porous"), ("Zustand der Oberfläche", "poliert", "roh"), ("T", "20", "650"),
     ("R", "-1", "0,1"), ("Remarks", "HIP", "as built"), ("Process", "cast", "forged", ""), ("Peened", "0", "1")],
)  # fmt: skip
def test_a_column_that_splits_the_rows_is_named_and_one_group_can_be_kept(column):
    text = two_series(*column)
    assert f'"{column[0]}" splits the rows: "{column[1]}" (3), "{column[2]}" (3)' in read(text).warnings[0]
    kept = read(text, group=column[2])
    assert ([o.stress for o in kept.observations], kept.warnings) == ([90, 110, 130], [])
    assert read(text, group_by="none").warnings == []


@pytest.mark.parametrize("column", [("Operator", "AB", "CD"), ("d", "7,49", "7,51"), ("Process", "cast", "CAST")])
def test_what_splits_nothing(column):
    assert read(two_series(*column)).warnings == []


def test_groups_side_by_side_are_what_each_is_alone():
    text = two_series("porosity", "dense", "porous")
    answer = evaluate_table("sn", read(text, group_by="porosity"), {})
    assert answer.numbers["groups"]["porous"] == evaluate_table("sn", read(text, group="porous"), {}).numbers
    assert answer.summary.sections[0].tables[0].columns[1:] == ["dense", "porous"]


def test_strengths_at_different_lives_say_so():
    text = two_series("porosity", "dense", "porous").replace("200;9e5", "200;9e6")
    strengths = evaluate_table("sn", read(text, group_by="porosity"), {}).summary.sections[0].tables[0].rows[2]
    assert all("cycles" in cell for cell in strengths[1:])


def test_failures_of_another_mode_count_as_stopped():
    text = "S;N;Result;Crack origin;Bruchort / 400;9e4;F;surface;gauge / 350;8e6;F;inclusion;gauge / 300;1e7;R;-;"
    assert "splits the failures" in read(text).warnings[0]
    assert [(row.origin, row.place) for row in read(text).rows] == [
        ("surface", "gauge"),
        ("inclusion", "gauge"),
        ("", ""),
    ]
    assert [outcome for *_, outcome in values(read(text, group="surface"))] == [F, "suspended", R]


@pytest.mark.parametrize(
    "text",
    ["Sa;R / 90;0,1", "Sa;Mean stress / 90;110", "Smax;Smin / 200;20", "Δσ;σm / 180;110", "Smax;Sm / 200;110"],
)
def test_the_stress_ratio_of_a_cycle_from_20_to_200(text):
    table = read(text.replace(" / ", ";Result / ") + ";F", needs=("stress", "stress_ratio"))
    assert table.observations[0].stress_ratio == 0.1


def test_a_ratio_holds_up_only_the_method_that_needs_it():
    text = "S;R;Result / 90;0,1;F / 80;var.;F"
    assert "stress ratio is not read" in " ".join(read(text).warnings)
    with pytest.raises(InputError, match="Row 3, column B"):
        read(text, needs=("stress_ratio",))
    with pytest.raises(Question, match="once it is known"):
        read("Stress;Mean stress;Result / 90;110;F", needs=("stress_ratio",))


@pytest.mark.parametrize(
    ("title", "cell"),
    [("strain_amplitude", "0.004"), ("εa [%]", "0.4"), ("Total strain range (%)", "0.8"), ("Strain [µm/m]", "4000"),
     ("Δε/2", "0.004"), ("Strain", "0.4 %")],
)  # fmt: skip
def test_the_strain_amplitude(title, cell):
    table = read(f"S;{title};Plastic strain;N;Result / 400;{cell};0.001;900;F", needs=("strain_amplitude",))
    assert table.observations[0].strain_amplitude == 0.004


@pytest.mark.parametrize(
    ("text", "measured"),
    [
        ("Probe;Nenndurchmesser;Durchmesser [mm]\nA1;7,5;7,485", {"diameter": 7.485}),
        ("Code,Ø\nA1,7.49 mm", {"diameter": 7.49}),
        ("Specimen,Specimen width (in),t (in)\nA1,0.5,0.125", {"width": 12.7, "thickness": 3.175}),
        ("Code;d\nA1;\nA2;7", {}),
        ("Code;Diameter;T\nA1;M10;650", {}),
    ],
)
def test_a_list_gives_the_measured_section(text, measured):
    assert read_specimens(text.encode()).rows[0].dimensions == measured


def test_two_diameters_do_not_hold_up_a_list():
    data = b"Code;d1;d2\nA1;7,49;12"
    listed = read_specimens(data)
    assert (listed.rows[0].dimensions, "No diameter is read" in listed.warnings[0]) == ({}, True)
    assert read_specimens(data, Choices(columns={"diameter": "d1"})).rows[0].dimensions == {"diameter": 7.49}
