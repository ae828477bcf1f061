import json

import numpy as np
import pytest

from campaigns.calculators.spectra import history
from campaigns.cli import main
from tests.support.spectra import BLOCKS_CSV, as_csv, curve_tests, haibach_life, spectrum_tests

TYPED = ["--fatigue-limit", "280", "--exponent", "5", "--knee-cycles", "1e6"]
ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


@pytest.fixture
def run(tmp_path, capsys):
    """Bytes among the arguments become files. It answers with the JSON, or else with the refusal."""

    def running(*arguments):
        words = list(arguments)
        for place, word in enumerate(words):
            if isinstance(word, bytes):
                (path := tmp_path / f"{place}.csv").write_bytes(word)
                words[place] = str(path)
        status, printed = main([*map(str, words), "--json"]), capsys.readouterr()
        assert status in (0, 2)
        return printed.err if status else json.loads(printed.out)

    return running


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(map(str, ASTM)),
        "\n".join(f"{n / 10} {load}" for n, load in enumerate(ASTM)),
        "Messung 7\nRate;100\nZeit;Kraft\ns;kN\n" + "\n".join(f"0,{n};{load},0" for n, load in enumerate(ASTM)),
        "# logger 3\ntime,load\n" + "\n".join(f"2024-01-05 10:00:0{n},{load}" for n, load in enumerate(ASTM)),
    ],
)
def test_a_history_is_found_among_times_and_titles(run, text):
    assert run("rainflow", text.encode())["by_range"] == [[3, 0.5], [4, 1.5], [6, 0.5], [8, 1], [9, 0.5]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("load\n", "empty"),
        ("load\n3\n3\n3\n", "constant"),
        ("load\nup\ndown\n", 'Row 2, column A "load": "up" is not a number'),
        ("load\n1\nabc\n2\n0\n4\n", "Row 3"),
        ("load\nabc\n2\n0\n4\n", "Row 2"),
        ("time,load\n0,\n1,\n2,\n", "no column of loads"),
        ("load\nNaN\n2\n0\n4\n", "Row 2"),
        ("t,left,right\n0,1,2\n1,3,1\n", "--load-column B"),
    ],
)
def test_a_history_without_cycles_names_its_cause(run, text, cause):
    assert cause in run("rainflow", text.encode())


@pytest.mark.parametrize(
    ("separator", "mark", "encoding"), [(",", ".", "utf-8"), (";", ",", "utf-16"), (" ", ".", "cp1252")]
)
def test_a_long_file_is_read_like_a_short_one_and_a_late_bad_cell_is_named(run, monkeypatch, separator, mark, encoding):
    monkeypatch.setattr(history, "PART", 30_000)
    loads = np.random.default_rng(1).normal(size=12_000).round(4)
    lines = [f"time{separator}load", *(f"{n}{separator}{load}".replace(".", mark) for n, load in enumerate(loads))]
    found = run("rainflow", "\r\n".join(lines).encode(encoding))
    rises = np.diff(loads)[np.diff(loads) != 0] > 0
    assert (found["samples"], found["count"]) == (12_000, (np.count_nonzero(np.diff(rises)) + 1) / 2)
    assert found["largest_range"] == pytest.approx(np.ptp(loads))
    lines[11_000] = f"5{separator}#N/A"
    spoiled = "\r\n".join(lines).encode(encoding)
    assert "Row 11001, column B" in run("rainflow", spoiled)
    assert run("rainflow", spoiled, "--skip-rows", "11001")["samples"] == 11_999


def test_too_long_a_history_is_refused_before_a_number_is_read(run, monkeypatch):
    monkeypatch.setattr(history, "MOST_SAMPLES", 1000)
    assert "more than the limit of 1000 samples" in run("rainflow", b"x\n" * 1200)


def test_a_counted_history_goes_on_to_its_life(run, tmp_path):
    """Twice the example of ASTM E1049's figure 7 in kN: amplitudes of 3, 4, 7 and 9."""
    text = "force [kN]\n" + "\n".join(str(2 * load) for load in ASTM)
    run("rainflow", text.encode(), "--repeats", "--spectrum", tmp_path / "blocks.csv")
    curve = ["--fatigue-limit", "5000", "--exponent", "5", "--knee-cycles", "1e6"]
    found = run("damage", tmp_path / "blocks.csv", *curve, "--unit", "N")
    assert found["original"]["passes"] == pytest.approx(1e6 / (1.4**5 + 1.8**5))
    assert any("mean loads are ignored" in caveat for caveat in found["caveats"])
    assert "the spectrum is in kN, but the S-N curve is in MPa" in run("damage", tmp_path / "blocks.csv", *curve)


@pytest.mark.parametrize(
    "table",
    [
        BLOCKS_CSV,
        b"Stufe;Amplitude [%];Schwingspiele\n1;100;10\n2;80;90\n3;60;900\n4;40;9 000\nSumme;;10 000",
        b"stress range (MPa),cumulative cycles\n400,10000\n600,1000\n800,100\n1000,10",
        b"n,amplitude\n10,5\n90,4\n900,3\n9000,2\n0,1",
    ],
)
def test_a_table_of_blocks_as_labs_write_it(run, table):
    assert run("damage", table, "--peak", "500", *TYPED)["haibach"]["cycles"] == pytest.approx(haibach_life(500))


@pytest.mark.parametrize(
    ("table", "more", "cause"),
    [
        (b"relative_stress,count\n1,10\n0.5,-3", ["--peak", "500"], 'Row 3, column B "count": the count is negative'),
        (b"relative_stress,count\n1,0", ["--peak", "500"], "empty"),
        (b"relative_stress,count\n1.2,5", ["--peak", "500"], "at most 1"),
        (BLOCKS_CSV, [], "Give the peak"),
        (BLOCKS_CSV, ["--peak", "12 kN"], "units do not match"),
        (BLOCKS_CSV, ["--peak", "500000"], "Check its unit"),
        (BLOCKS_CSV, ["--peak", "500", "--probability", "0.1"], "no scatter"),
    ],
)
def test_a_life_that_cannot_be_had_names_its_cause(run, table, more, cause):
    assert cause in run("damage", table, *more, *TYPED)


@pytest.mark.parametrize("peak", ["5e2", "500MPa", "0,5 GPa"])
def test_a_peak_as_people_type_it(run, peak):
    assert run("damage", BLOCKS_CSV, "--peak", peak, *TYPED)["peak"] == 500


def test_below_the_limit_only_the_original_form_has_no_life(run):
    found = run("damage", BLOCKS_CSV, "--peak", "250", *TYPED)
    assert "no damage" in found["original"]["not_estimable"]
    assert found["haibach"]["cycles"] == pytest.approx(haibach_life(250))
    assert "no design value" in found["caveats"][0]


def test_a_curve_from_tests_gives_a_bound_and_the_peak_for_a_required_life(run):
    ranges = as_csv([type(t)(2 * t.stress, t.cycles, t.outcome) for t in curve_tests()], "stress range")
    asked = ["--curve-tests", ranges, "--damage-sum", "0.5"]
    found = run("damage", BLOCKS_CSV, "--peak", "500", *asked, "--required-cycles", "5e6")["haibach"]
    assert found["cycles"] == pytest.approx(0.5 * haibach_life(500), rel=0.25)
    assert found["lower_bound"] < found["design_cycles"] < found["cycles"]
    at_allowed = run("damage", BLOCKS_CSV, "--peak", found["allowed_peak"], *asked)["haibach"]
    assert at_allowed["lower_bound"] == pytest.approx(5e6)


def test_spectrum_tests_give_their_damage_sum_unless_the_units_differ(run):
    files = ["--spectrum", BLOCKS_CSV, "--curve-tests", as_csv(curve_tests())]
    found = run("analyse", "gassner", as_csv(spectrum_tests(0.4)), *files)["damage_sum"]
    assert found["haibach"]["interval"]["lower"] < 0.4 < found["haibach"]["interval"]["upper"]
    assert found["elementary"]["median"] > found["haibach"]["median"] > found["original"]["median"]
    assert "units do not match" in run("analyse", "gassner", as_csv(spectrum_tests(), "force [kN]"), *files)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: b"Gassner tests, series 3\n" + text,
        lambda text: text.replace(b"stress", "Kollektivhöchstwert Spannung [MPa]".encode()),
        lambda text: text.replace(b"outcome", b"outcome,loading").replace(b"failure", b"failure,VA"),
        lambda text: text + b"\n# variable amplitude loading",
    ],
)
def test_a_file_that_tells_of_a_spectrum_is_no_sn_series_without_a_question(run, change):
    text = change(as_csv(spectrum_tests()))
    assert "--loading constant" in run("analyse", "sn", text)
    assert "Gassner line" in run("analyse", "sn", text, "--loading", "spectrum")
    assert len(run("read", text, "--loading", "constant")["rows"]) == 12
