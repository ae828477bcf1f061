import dataclasses
import io
import json
import re

import pytest

from analysis import Observation
from campaigns.cli import main
from campaigns.evaluators import EVALUATORS, Options, evaluate
from campaigns.tables.methods import METHODS, likely_method

STAIRS = [(300, "failure"), (290, "runout"), (300, "runout"), (310, "failure"), (300, "failure"), (290, "runout")]


@pytest.fixture
def runout(monkeypatch, capsys):
    def run(command, text=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        status = main(command.split() if isinstance(command, str) else command)
        return status, *capsys.readouterr()

    return run


def test_read_tells_what_it_understood(runout):
    status, out, _ = runout("read -", "Probe;Last [MPa];Lastspiele;Bruch\nA;352,5;52.300;ja")
    assert status == 0
    assert out.startswith("1 result at 352.5 MPa: 1 failure.")
    assert '"52.300" is read as 52' in out


@pytest.mark.parametrize(
    "text",
    [
        "S;N;Result\n1.250;52300;F",
        "S,N,censor\n400,52300,1",
        "Sa,Smax,N,Result\n180,400,52300,F",
        "S,N,Result\n400,52300,kaputt",
        "S,N,Result\n400,52300,\n300,1e7,R",
        "S [tsi],N,Result\n40,52300,F",
        "S;N;Result\n400;52,3;F",
    ],
)
def test_each_flag_that_a_refusal_offers_settles_it(runout, text):
    status, _, error = runout("read -", text)
    offered = re.findall(r'^  (--\S+) "?([^\s"]+)', error, re.MULTILINE)
    assert (status, len(offered) > 1) == (2, True)
    assert [runout(["read", "-", *flag], text)[0] for flag in offered] == [0] * len(offered)


def test_without_outcomes_the_limit_is_asked_for(runout):
    text = "stress,cycles\n400,52300\n300,10000231"
    assert "--runout-cycles" in runout("read -", text)[2]
    rows = json.loads(runout("read - --runout-cycles 10.000.000 --json", text)[1])["rows"]
    assert [row["outcome"] for row in rows] == ["failure", "runout"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_read_writes_a_clean_file_but_never_over_another(runout, tmp_path, suffix):
    target, text = str(tmp_path / f"clean.{suffix}"), "Sa [ksi];kcycles;Result\n50,5;52,3;F"
    first = json.loads(runout(["read", "-", "--json", "--output", target], text)[1])
    again = json.loads(runout(["read", target, "--json"])[1])
    assert again["rows"] == first["rows"]
    assert again["quantity"] == "Stress amplitude"
    assert runout(["read", "-", "--output", target], text)[0] == 2


def test_a_missing_file_is_named(runout, tmp_path):
    status, _, error = runout(["read", str(tmp_path / "gone.csv")])
    assert (status, "gone.csv" in error) == (2, True)


def test_every_method_has_a_command_and_every_option_a_flag():
    assert list(METHODS) == list(EVALUATORS)
    flags = {name for method in METHODS.values() for name in method.options}
    elsewhere = {"runout_cycles", "unit", "quantity", "seed"}  # From the table's flags and titles; no method draws.
    of_campaigns = {
        "memory",
        "reference",
        "limit_width",
        "sd_width",
        "stop_early",
        "progress",
        "failure_mode",
        "running_gear_factor",
        "several_stations",
        "tooth_pitting_percent",
        "pitting_percent",
    }
    fields = {field.name for field in dataclasses.fields(Options)}
    elsewhere |= {"spectrum", "under_spectrum", "curve_tests"}  # From further files, and from --loading.
    assert flags - {"convention"} == fields - elsewhere - of_campaigns  # The convention becomes the quantity.


@pytest.mark.parametrize("flag", ["--levels-are", "--convention"])
def test_one_flag_says_what_the_levels_are_and_may_not_contradict_the_file(runout, flag):
    rows = ",cycles,outcome\n200,250000,failure\n200,310000,failure\n150,700000,failure\n120,1500000,failure\n"
    command = ["analyse", "weld", "-", flag, "range"]
    assert runout(command, "stress" + rows)[:2] == runout(command[:3], "stress range" + rows)[:2]
    status, _, error = runout(command, "stress amplitude" + rows)
    assert (status, "The file's levels are the stress amplitude" in error) == (2, True)


def test_analyse_passes_on_the_options_and_the_unit_of_the_file(runout):
    text = "Force amplitude [kN];Result\n" + "\n".join(f"{level};{outcome}" for level, outcome in STAIRS)
    observations = [Observation(level, None, outcome) for level, outcome in STAIRS]
    options = Options(probability=0.05, confidence=0.8, unit="kN", quantity="Force amplitude")
    command = "analyse staircase - --probability 0.05 --confidence 0.8"
    assert json.loads(runout(f"{command} --json", text)[1]) == evaluate("staircase", observations, options).numbers
    assert " kN" in runout(command, text)[1]


def test_analyse_needs_cycles_only_where_the_method_does(runout):
    status, _, error = runout("analyse sn -", "stress,cycles,outcome\n300,,failure")
    assert (status, 'Row 2, column B "cycles"' in error) == (2, True)


@pytest.mark.parametrize(
    ("rows", "method"),
    [
        ([(level, 1e6, outcome) for level, outcome in STAIRS], "staircase"),
        ([(level, None, outcome) for level, outcome in sorted(STAIRS)], "adaptive"),
        ([(level, 1e6, outcome) for level, outcome in sorted(STAIRS)], "sn"),
        ([(None, 1e5, "failure"), (None, 2e5, "failure")], "life"),
        ([(1200, None, "failure"), (1250, None, "failure")], "static"),
    ],
)
def test_the_likely_method(rows, method):
    assert likely_method([Observation(*row) for row in rows]) == method


@pytest.mark.parametrize(
    "command", ["staircase - --first 40 --step 1", "adaptive - --expected-limit 40 --expected-sd 1"]
)
@pytest.mark.parametrize(("title", "unit"), [("Load [kN]", "kN"), ("Torque [Nm]", "N·m"), ("Stress", "MPa")])
def test_next_speaks_in_the_unit_of_the_file(runout, command, title, unit):
    answer = json.loads(runout(f"next {command} --json", f"{title},outcome\n40,failure")[1])
    assert answer["unit"] == unit
    assert set(re.findall(r"MPa|kN|N·m", answer["reason"])) == {unit}


def test_the_gear_method_takes_no_torques_for_stresses(runout):
    status, _, error = runout("next gear - --tensile-strength 1600", "Torque [Nm],cycles,outcome\n400,50000,failure")
    assert status == 2
    assert "N·m" in error


@pytest.mark.parametrize("command", ["next staircase - --step 7 --first", "analyse staircase - --expected-limit"])
def test_a_flag_in_the_files_own_unit_is_not_taken_for_mpa(runout, command):
    text = "Stress [ksi],outcome\n40,failure\n39,runout"
    status, _, error = runout(f"{command} 40", text)
    assert status == 2
    assert "275.79" in error
    status, _, error = runout(f"{command} 275.79", text)
    assert status == 0
    assert "flags are in MPa too" in error


@pytest.mark.parametrize(("row", "level"), [("860,,runout", 870), ("860,,suspended", 860), ("860,2000000,runout", 860)])
def test_the_gear_methods_limit_holds_without_the_flag(runout, row, level):
    text = f"stress,cycles,outcome\n880,60000,failure\n{row}"
    assert json.loads(runout("next gear - --tensile-strength 1600 --json", text)[1])["stress"] == level


def test_next_warns_of_runouts_that_stopped_at_very_different_counts(runout):
    text, command = "stress,cycles,outcome\n300,1e7,runout\n310,2e6,runout", "next staircase - --first 300 --step 10"
    as_written = json.loads(runout(f"{command} --json", text)[1])
    assert as_written["stress"] == 320
    assert "very different counts" in as_written["warnings"][0]
    by_limit = json.loads(runout(f"{command} --runout-cycles 1e7 --json", text)[1])
    assert (by_limit["stress"], by_limit["warnings"]) == (310, [])


def test_read_shows_a_list_of_specimens(runout):
    text = "Code;Batch;Diameter [xx];Shelf\nA1;B7;0,25;3\nA2;B7;;4"
    status, _, error = runout("read - --specimens", text)
    assert (status, "--length-unit" in error) == (2, True)
    status, out, _ = runout("read - --specimens --length-unit in", text)
    assert (status, "A2" in out, 'Not used: column D "Shelf"' in out) == (0, True, True)
    rows = json.loads(runout("read - --specimens --length-unit in --json", text)[1])["rows"]
    assert [(row["code"], row["batch"], row["dimensions"]) for row in rows] == [
        ("A1", "B7", {"diameter": 6.35}),
        ("A2", "B7", {}),
    ]
