"""The reader on simulated logs in each machine's layout. The real files are among the acceptance cases."""

import json
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import InputError
from campaigns.cli import main
from campaigns.riglogs import cells, cycles, reader
from campaigns.riglogs.log import Mapping
from campaigns.riglogs.reader import LogReader, NeedsMapping, read_log
from campaigns.tables.choices import Choices
from campaigns.tables.results import read_results
from tests.support.rig_logs import TRENDS, other_machine, samples, trends

MAPPING = Mapping(cycles_column="Lastwechsel", load_column="Oberlast [N]", minimum_column="4", time_column="1")
TRACKING = (
    "Total Time (s),Cycle Elapsed Time (s),Total Cycles,Elapsed Cycles,Step,"
    '"Load(8800 (0,1):Load) (kN)","Load(8800 (0,2):Load) (kN)",\n'
)


def tracking(rows, step=1):
    """The first load cell is idle."""
    return "".join(f"{time:.4f},0.01,{n},{n},{step},0.00{n % 7},{load:.4f},\n" for n, time, load in rows)


def mts(*, unit="segments", per_cycle=2, force="N", factor=1000, decimal=","):
    text = f"MTS793|MPT|DEU|1|2|{decimal}|.|:|49|1|1|A\n\nOperator Information\t\tZeit:\t1\tSec\nProbe\tA-7\n"
    for first in range(100, 1001, 100):
        text += f"\nZyklische Erfassung\t\t\tZeit:\t{first / 10}\tSec\nGespeichert bei:\t{first}\tcycle\nPunkte:\t40\n"
        text += f"Zeit\tKraft Befehl\tKraft außen\tZähler\nSec\t{force}\t{force}\t{unit}\n"
        for cycle, time, load in samples(2, first=first - 2):
            count = int(round(time * 10, 6) * 2) / 2 * per_cycle
            cells = f"{time:.4f}\t{1.5 * load * factor:.2f}\t{load * factor:.2f}\t{count:g}\n"
            text += cells.replace(".", decimal) if cycle else ""
    return text.replace("\n", "\r\n").encode("latin-1")


def held(log):
    return pytest.approx((log.minimum, log.maximum), abs=0.02)


@pytest.fixture(params=["arrow", "numpy"])
def _either_library(request, monkeypatch):
    monkeypatch.setattr(cells, "HAS_ARROW", cells.HAS_ARROW and request.param == "arrow")


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize(("high", "low"), [(20, 2), (30, -30), (-2, -20)])
def test_trends_give_the_count_the_loads_and_the_break(high, low):
    log = read_log([trends(123_456, high, low, hz=40)])
    assert (log.cycles, log.load_lost_at, log.frequency_hz, log.unit) == (123_456, 123_456, 40, "kN")
    assert held(log) == (low, high)
    assert read_log([trends(123_456, high, low, broken=False)]).load_lost_at is None


def test_a_dense_start_does_not_outweigh_the_test():
    start = trends(500, 10, -10, every=1, broken=False)
    rest = trends(100_000, first=1000, every=1000).removeprefix(TRENDS.encode())
    assert held(read_log([start, rest])) == (-30, 30)


def test_a_machine_that_counts_on_after_the_break():
    after = trends(90_000, 0.1, -0.1, first=5001, broken=False).removeprefix(TRENDS.encode())
    log = read_log([trends(5000, broken=False), after])
    assert (log.cycles, log.life, held(log)) == (90_000, 5001, (-30, 30))


@pytest.mark.usefixtures("_either_library")
def test_a_stop_file_is_read_without_its_cycle_in_step_zero():
    text = TRACKING + tracking(samples(30, first=7001)) + tracking(samples(1, 0, 0, first=7031), step=0)
    log = read_log([text.encode()])
    assert (log.cycles, log.load_lost_at, log.frequency_hz, held(log)) == (7030, 7030, 10, (2, 20))


def test_the_stiffness_falls_where_the_travel_grows():
    lines = (f"{n},{n},1,{n / 10},20,2,{1.0 if n < 900 else 1.2},0.1\n" for n in range(1, 1001))
    titles = TRENDS.strip() + ",Position:Maximum (mm),Position:Minimum (mm)\n"
    log = read_log([(titles + "".join(lines)).encode()])
    assert (log.stiffness_fell_at, log.load_lost_at) == (900, None)


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize(
    "layout", [{}, {"unit": "cycles", "per_cycle": 1, "force": "lbf", "factor": 224.809, "decimal": "."}]
)
def test_mts_counts_in_segments_or_halves_and_its_set_point_is_no_load(layout):
    log = read_log([mts(**layout)])
    assert (log.cycles, log.load_lost_at, log.specimen, held(log)) == (999, None, "A-7", (2, 20))


def test_mts_without_a_counter_is_refused():
    with pytest.raises(InputError, match="no cycle counter"):
        read_log([mts(unit="mm").replace("Zähler".encode("latin-1"), b"Weg")])


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_another_machine_needs_its_columns_named(encoding):
    content = other_machine(8000, 20, 2).decode().encode(encoding)
    with pytest.raises(NeedsMapping, match="Lastwechsel"):
        read_log([content])
    log = read_log([content], MAPPING)
    assert (log.life, log.frequency_hz, held(log)) == (8000, 100, (2, 20))


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize(
    ("above", "separator", "decimal"), [("", ";", ","), ("\ufeff", ",", "."), ("Rig=3\n\n", "\t", ","), ("", " ", ".")]
)
def test_a_table_without_titles_is_mapped_by_its_columns_numbers(above, separator, decimal):
    rows = other_machine(8000, 20, 2).decode().partition("\n")[2]
    content = (above + rows.replace(",", decimal).replace(";", separator)).encode()
    with pytest.raises(NeedsMapping, match="Column 4"):
        read_log([content])
    mapping = Mapping(cycles_column="2", load_column="Column 3", minimum_column="4", time_column="1", load_unit="N")
    log = read_log([content], mapping)
    assert (log.first_cycle, log.life, log.frequency_hz, held(log), log.notes) == (1, 8000, 100, (2, 20), ())
    with pytest.raises(InputError, match="runout read"):
        read_log([b"300,120000,failure\n" * 9], mapping)


@settings(max_examples=15)
@given(st.lists(st.integers(0, 130_000), max_size=5), st.sampled_from([mts(), trends(300_000)]))
def test_it_does_not_matter_where_the_bytes_are_cut(cuts, content):
    edges, growing = [0, *sorted(cuts), len(content)], LogReader()
    for at in range(len(edges) - 1):
        growing.feed(content[edges[at] : edges[at + 1]])
    assert growing.result() == read_log([content])


def test_lines_may_end_in_a_bare_return():
    assert read_log([trends(5000).replace(b"\n", b"\r")]) == read_log([trends(5000)])


def test_a_half_written_line_is_no_lost_load():
    growing = LogReader()
    growing.feed(trends(5000, broken=False) + b"5100,5100,1,51.000,30.0,-3")
    assert growing.result(growing=True).cycles == growing.result().cycles == 5000
    assert (growing.result(growing=True).notes, "cut short" in growing.result().notes[0]) == ((), True)


def test_thinning_a_long_log_keeps_its_break(monkeypatch):
    monkeypatch.setattr(cycles, "MOST_ENTRIES", 4000)
    content = trends(20_001, every=1) + trends(30_000, 0, 0, first=20_002, every=1).removeprefix(TRENDS.encode())
    log = read_log(content[at : at + 100_000] for at in range(0, len(content), 100_000))
    assert (log.cycles, log.load_lost_at, held(log)) == (30_000, 20_001, (-30, 30))


def test_each_reader_names_the_other():
    for content in (trends(9000), mts(), other_machine(9000)):
        with pytest.raises(InputError, match="runout rig-log"):
            read_results(content)
    with pytest.raises(InputError, match="runout read"):
        read_log([b"specimen,stress,cycles,outcome\nA,300,120000,failure\nB,280,10000000,runout\n"])


def test_a_log_past_the_limit_is_refused_before_it_is_read(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(reader, "LARGEST_MEGABYTES", 1)
    (tmp_path / "log.csv").write_bytes(bytes(2**20 + 1))
    assert main(["rig-log", str(tmp_path / "log.csv")]) == 2
    assert "limit of 1 MB" in capsys.readouterr().err


def test_the_flags_that_the_command_offers_lead_on(tmp_path, capsys):
    (tmp_path / "log.csv").write_bytes(other_machine(8000, 20, 2))
    assert main(["rig-log", str(tmp_path / "log.csv")]) == 2
    flags = shlex.split(capsys.readouterr().err.partition("Try: ")[2])
    assert main(["rig-log", str(tmp_path / "log.csv"), "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["minimum"] == pytest.approx(2, abs=0.02)


BY_PLACE = Mapping(cycles_column="1", load_column="2", load_unit="kN")


@pytest.mark.parametrize(
    ("row", "step", "maximum"),
    [
        (lambda n: f"{n:,}\t20", 1000, 20),
        (lambda n: f"{n:,}\t20.125", 1000, 20.125),
        (lambda n: f"{n:,};20".replace(",", "."), 100, 20),
    ],
)
def test_a_counter_with_its_thousands_marked(row, step, maximum):
    lines = [row(n * step) for n in range(1, 501)]
    titles = "Cycles\tForce" if "\t" in lines[0] else "Cycles;Force"
    log = read_log(["\n".join([titles, *lines, ""]).encode()], BY_PLACE)
    assert (log.cycles, log.maximum, log.restarts) == (500 * step, maximum, 0)


@pytest.mark.usefixtures("_either_library")
@pytest.mark.parametrize(
    ("row", "decimal", "cycles", "maximum"),
    [
        (lambda n: f"{n}.000;20.125", "point", 1500, 0.020125),
        (lambda n: f"{1000 * n:,};20,125".replace(",", "."), "comma", 1_500_000, 20.125),
        (lambda n: f"{1000 * n:,};20,125", "point", 1_500_000, 20.125),
        (lambda n: f"{900 + 100 * n:,};20,125".replace(",", "."), "comma", 150_900, 20.125),
        (lambda n: f"{n:,};20,125".replace(",", "."), "comma", 1500, 20.125),
    ],
)
def test_marks_that_may_be_of_thousands_are_asked_about(row, decimal, cycles, maximum, tmp_path, capsys):
    (tmp_path / "log.csv").write_text("\n".join(["Cycles;Force [N]", *map(row, range(1, 1501)), ""]))
    command = ["rig-log", str(tmp_path / "log.csv"), "--cycles-column", "1", "--load-column", "2", "--json"]
    assert main(command) == 2
    assert f"--decimal {decimal}" in capsys.readouterr().err
    assert main([*command, "--decimal", decimal]) == 0
    read = json.loads(capsys.readouterr().out)
    assert (read["cycles"], read["maximum"], read["restarts"]) == (cycles, maximum, 0)


def test_a_counter_that_passes_a_thousand_without_a_mark_needs_no_question():
    content = "".join(["Cycles;Force [N]\n", *(f"{n};20.125\n" for n in range(1, 1501))]).encode()
    assert read_log([content], Mapping(cycles_column="1", load_column="2")).maximum == 0.020125


def trembling(titles, step=1000):
    return "".join([f"{titles}\n", *(f"{n * step},{200 + n % 7 / 10}\n" for n in range(1, 200))]).encode()


def test_a_stress_does_not_become_a_force_by_naming_a_unit():
    with pytest.raises(InputError, match="is in MPa"):
        read_log([trembling("Cycles,Max stress [MPa]")], BY_PLACE)


@pytest.mark.parametrize("titles", ["Cycle,Stress [MPa]", "N,F [kN]", "kCycles,Fmax [kN]"])
def test_a_log_under_the_titles_of_results_is_no_table_of_specimens(titles):
    with pytest.raises(InputError, match="This is a rig log"):
        read_results(trembling(titles))


def test_numbered_static_tests_are_no_log():
    assert len(read_results(trembling("N,Strength [MPa]", step=1), Choices(all_broke=True)).rows) == 199
