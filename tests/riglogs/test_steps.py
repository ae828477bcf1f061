"""Stepped programmes, rests and hunting controllers, in simulated logs whose truth is what made them."""

import random

import pytest

from campaigns.cli import main
from campaigns.riglogs import cycles
from campaigns.riglogs.log import Mapping
from campaigns.riglogs.reader import pieces_of, read_log
from tests.riglogs.test_reader import TRACKING, tracking
from tests.support.cases import SHARED, needs_cases
from tests.support.rig_logs import TRENDS, programme, samples

RUN_IN, TEST, BREAK = (4000, 2, 0.2), (300, 10, 1), (1, 0.1, 0)
FADE = [(1, 5.5 + swing / 2, 5.5 - swing / 2) for swing in range(8, 0, -1)]


def told(log):
    return [(step.cycles, round(step.maximum, 1), step.tested) for step in log.steps]


@pytest.mark.parametrize("every", [1, 20])
@pytest.mark.parametrize(
    ("steps", "expected", "lost_at"),
    [
        ([[RUN_IN], [TEST, BREAK]], [(4000, 2, False), (301, 10, True)], 4301),
        ([[RUN_IN], [TEST]], [(4000, 2, False), (300, 10, True)], None),
        ([[RUN_IN], [(2, 10, 1), BREAK]], [(4000, 2, False), (3, 10, True)], 4003),
        ([[TEST], [RUN_IN]], [(300, 10, True), (4000, 2, False)], None),
        ([[TEST], [(4000, 8, 0.8)]], [(300, 10, True), (4000, 8, False)], None),
        ([[TEST], [RUN_IN, BREAK]], [(300, 10, False), (4001, 2, True)], 4301),
        (
            [[(500, 9, 0.9)], [(500, 9.5, 0.95)], [TEST, BREAK]],
            [(500, 9, False), (500, 9.5, False), (301, 10, True)],
            1301,
        ),
        ([[(10, 15, 1)], [(4000, 10, 1)]], [(10, 15, False), (4000, 10, True)], None),
        ([[TEST], [(1, 15, 1)], [TEST, BREAK]], [(300, 10, True), (1, 15, False), (301, 10, True)], 602),
        ([[TEST], [TEST], [TEST, BREAK]], [(901, 10, True)], 901),
        ([[(300, 12, 3)], [TEST, BREAK]], [(300, 12, False), (301, 10, True)], 601),
        ([[TEST, BREAK], [(900, 0.01, 0)]], [(301, 10, True)], 301),
    ],
)
def test_each_step_has_its_load_and_its_cycles(steps, expected, lost_at, every):
    log = read_log([programme(*steps, every=every)])
    assert (told(log), log.load_lost_at) == (expected, lost_at)
    assert log.life == sum(length for length, _, tested in expected if tested)
    assert round(log.maximum, 1) == next(load for _, load, tested in expected if tested)


def test_a_rise_is_a_step_without_a_number_too_and_survives_thinning(monkeypatch):
    monkeypatch.setattr(cycles, "MOST_ENTRIES", 4000)
    for numbered in (True, False):
        content = programme([(9003, 2, 0.2)], [(7000, 10, 1), BREAK], numbered=numbered)
        log = read_log(content[at : at + 100_000] for at in range(0, len(content), 100_000))
        assert told(log) == [(9003, 2, False), (7001, 10, True)]


@pytest.mark.parametrize(
    ("parts", "life"),
    [
        ([(10, 5, 3), (9000, 10, 1), BREAK], 9011),
        ([(9000, 10, 1), (5, 14, -2), BREAK], 9006),
        ([(9000, 10, 1), *[(3, 14, -2), (3, 20, -6), (3, 9, 1)] * 4, BREAK], 9037),
    ],
)
def test_a_run_up_and_a_last_overshoot_are_no_steps(parts, life):
    assert told(read_log([programme(parts, every=2)])) == [(life, 10, True)]


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("every", [1, 20])
@pytest.mark.parametrize("loads", [(6, 7, 8, 9), (10, 10.5, 11, 11.5)])
def test_an_alternating_load_that_is_raised_in_small_steps(loads, every, numbered):
    *before, last = ([(300, load, -load)] for load in loads)
    log = read_log([programme(*before, [*last, BREAK], every=every, numbered=numbered)])
    assert told(log) == [*((300, load, False) for load in loads[:-1]), (301, loads[-1], True)]


def test_a_load_that_hardens_between_bursts_of_rows_has_no_steps():
    rows = [f"{n},{n},1,{n},{10 + k},{-10 - k}\n" for k in range(4) for n in range(1000 * k + 1, 1000 * k + 21)]
    assert read_log([(TRENDS + "".join(rows)).encode()]).life == 3020


def test_a_fall_without_a_number_is_pointed_out_and_the_held_load_is_one_that_was_applied():
    log = read_log([programme([(500, 12, -12)], [(500, 8, -8)], numbered=False)])
    assert (round(log.minimum), round(log.maximum)) == (-8, 8)
    assert "not constant" in log.notes[0]


def test_a_ramp_that_shares_its_count_takes_no_cycle_away():
    rows = ["1,1,1,0,5.5,0", *(f"{n},{n},2,{n},10,1" for n in range(1, 101)), "100,1,3,101,5.5,0", ""]
    assert told(read_log([(TRENDS + "\n".join(rows)).encode()])) == [(100, 10, True)]


def test_a_log_on_an_even_grid_gives_the_gap_to_the_later_step():
    rows = [f"{n},{n},{1 + (n > 500)},{n},{10 if n > 500 else 2},1\n" for n in range(100, 2001, 100)]
    assert told(read_log([(TRENDS + "".join(rows)).encode()])) == [(500, 2, False), (1500, 10, True)]


@needs_cases
def test_a_real_log_that_begins_at_a_lower_load_keeps_its_life():
    mapping = Mapping(cycles_column="Machine_N_cycles", load_column="Machine_Load", load_unit="kN")
    assert read_log(pieces_of(SHARED / "rig-logs" / "other_machine.csv"), mapping).life == 86_645


def test_a_step_that_fades_out_is_no_break():
    log = read_log([programme([TEST], FADE)])
    assert (log.life, log.load_lost_at, round(log.maximum)) == (300, None, 10)


def test_a_load_that_drifts_through_its_steps_is_one_load():
    softening = [(10, 10 - n / 50, -10 + n / 50) for n in range(90)]
    assert read_log([programme(softening[:30], softening[30:60], softening[60:])]).life == 900


def test_too_many_steps_are_said_to_be_read_as_one():
    log = read_log([programme(*[[(5, 10, 1)], [(5, 9, 1)]] * 150)])
    assert (log.life, "over 200 steps" in log.notes[0]) == (1500, True)


@pytest.mark.parametrize(
    "steps",
    [
        [[(1, 5.5, 0)], [TEST]],
        [[TEST], [(1, 5.5, 0)]],
        [[TEST], [(1, 5.5, 5.5)], [(1, 5.5, 0)]],
        [[(100, 10, 1)], [(50, 5.5, 5.5)], [(200, 10, 1)]],
        [[(1, 0, 0)], [(1, 5.5, 0)], [TEST], [(7, 0, 0)]],
        [[TEST, (1, 5.5, 5.5)]],
    ],
)
def test_ramps_rests_and_steps_of_another_channel_are_no_cycles(steps):
    log = read_log([programme(*steps)])
    assert (log.cycles, told(log), log.load_lost_at) == (300, [(300, 10, True)], None)
    assert "did not cycle" in log.notes[0]


@pytest.mark.parametrize(
    ("mean", "rows", "step"), [(11, 3, 1), (11, 20, 1), (11, 500, 1), (0, 3, 1), (0, 500, 1), (11, 20, 2), (0, 20, 2)]
)
def test_samples_at_rest_are_no_cycle(mean, rows, step):
    rest = tracking([(31, 3.1 + n / 200, mean) for n in range(rows)], step)
    log = read_log([(TRACKING + tracking(samples(30, mean)) + rest).encode()])
    assert (log.cycles, log.load_lost_at) == (30, None)


def scattered(count, seed):
    chance = random.Random(seed)
    return [(1, chance.uniform(0, 18), chance.uniform(-8, 0)) for _ in range(count)]


@pytest.mark.parametrize("new_step", [False, True])
@pytest.mark.parametrize(
    "hunting",
    [
        [(1, 16, -7), (1, 0.3, -0.3)] * 10,
        [(1, 0.3, -0.3), (1, 16, -7)] * 400,
        [(1, 9.8, 1), (1, 0.3, -0.3)] * 10 + [(1, 9.8, 1)],
        [(6, 16, -7), (6, 0.3, -0.3)] * 4,
        [(1, 7, -2), (2, 0.3, -0.3)] * 50,
        *(scattered(200, seed) for seed in range(3)),
    ],
    ids=range(8),
)
def test_a_controller_that_hunts_after_the_break_adds_no_life(hunting, new_step):
    steps = [[(41, 10, 1), BREAK], hunting] if new_step else [[(41, 10, 1), BREAK, *hunting]]
    log = read_log([programme(*steps)])
    assert (log.load_lost_at, log.life, round(log.maximum)) == (42, 42, 10)


@pytest.mark.parametrize("after", [1, 2, 50])
def test_a_load_that_comes_back_was_not_lost(after):
    assert read_log([programme([TEST, (5, 0.1, 0), (after, 10, 1)])]).load_lost_at is None


def test_a_spectrum_is_not_taken_for_hunting():
    assert read_log([programme([*scattered(500, 1), (1, 18, -8)])]).load_lost_at is None


def test_the_command_prints_the_steps(tmp_path, capsys):
    (tmp_path / "a.steps.trends.csv").write_bytes(programme([(400, 2, 0.2)], [TEST, BREAK]))
    assert main(["rig-log", str(tmp_path / "a.steps.trends.csv")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "lost after 301 cycles in the step at" in printed
    assert "kN 400 left out" in printed
