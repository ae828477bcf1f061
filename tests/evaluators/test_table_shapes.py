"""Series as labs list them: at constant means, as counts, with the staircase anywhere, or without a unit."""

import pytest

from analysis import Observation
from campaigns.presentation.text import as_text
from campaigns.tables import Choices, read_results
from campaigns.tables.methods import evaluate_table, likely_method, read_for_method

SCATTER = (0.8, 1.25)


def evaluated(method, header, rows, **values):
    text = "\n".join([header, *(";".join(map(str, row)) for row in rows)])
    return evaluate_table(method, read_for_method(method, text.encode(), Choices()), values)


def on_the_line(strength):
    """Amplitudes and lives about a line with k = 6 and this strength at 10^6 cycles."""
    return [(round(strength * f, 1), round(1e6 * f**-6 * by)) for f in (1.5, 1.3, 1.1, 0.9) for by in SCATTER]


@pytest.mark.parametrize("means", [(-100, 0, 100), (50, 120), (0, 100, 400)])
@pytest.mark.parametrize("column", ["mean stress", "R"])
def test_the_sensitivity_from_constant_means(means, column):
    """By construction, the amplitude is 200 - 0.3 mean, and falls no further beyond R = 0."""
    rows = [
        (a, mean if column != "R" else f"{(mean - a) / (mean + a):.4f}", n, "F")
        for mean in means
        for a, n in on_the_line(200 - 0.3 * min(mean, 154))
    ]
    numbers = evaluated("mean-stress", f"stress amplitude;{column};N;result", rows, at_cycles=1e6).numbers
    assert numbers["sensitivity"] == pytest.approx(0.3, abs=0.01)
    assert numbers["sensitivity_interval"]["lower"] < 0.3 < numbers["sensitivity_interval"]["upper"]
    assert [series["mean_50"] for series in numbers["ratios"]] == pytest.approx(means, abs=0.2)


def test_a_series_from_zero_into_compression():
    strengths = {"-inf": 200 / 0.7, -1: 200, 0: 200 / 1.3}
    rows = [(a, ratio, n, "F") for ratio, strength in strengths.items() for a, n in on_the_line(strength)]
    answer = evaluated("mean-stress", "stress amplitude;R;N;result", rows, at_cycles=1e6)
    first = answer.numbers["ratios"][0]
    assert first["mean_50"] == pytest.approx(-first["amplitude_50"], rel=1e-5)
    assert answer.numbers["sensitivity"] == pytest.approx(0.3, abs=0.01)
    assert "−∞" in as_text(answer.summary)


def test_counts_break_no_rule_of_order():
    answer = evaluated("staircase", "stress;specimens;failures", [(210, 6, 2), (200, 2, 0), (220, 7, 4), (230, 3, 3)])
    assert "up-and-down" not in (told := as_text(answer.summary))
    assert "order is not known" in " ".join(told.split())


SERIES = [(420, 5e4, "F"), (420, 7e4, "F"), (380, 1.3e5, "F"), (380, 1.9e5, "F"), (345, 4e5, "F"), (345, 6e5, "F")]
STAIRS = [
    (s, n, "R" if n == 1e7 else "F")
    for s, n in [(300, 2e6), (290, 1e7), (300, 1e7), (310, 1.5e6), (300, 3e6), (290, 1e7), (300, 2.5e6)]
]


@pytest.mark.parametrize("before", [0, 4])
def test_a_staircase_is_found_anywhere(before):
    at_end = evaluated("combined", "S;N;result", SERIES + STAIRS).numbers
    moved = evaluated("combined", "S;N;result", SERIES[:before] + STAIRS + SERIES[before:]).numbers
    # The run-outs are the rarer outcome: (290 + 300 + 290)/3 and half a step.
    assert moved["dixon_mood"]["mean"] == pytest.approx(880 / 3 + 5)
    assert moved["lognormal"]["slope"] == pytest.approx(at_end["lognormal"]["slope"])


@pytest.mark.parametrize("method", ["sn", "staircase"])
def test_relative_levels_are_not_called_mpa(method):
    rows = [(s / 500, n, end) for s, n, end in (SERIES if method == "sn" else []) + STAIRS]
    assert "MPa" not in as_text(evaluated(method, "S;N;result", rows).summary)


def test_a_runout_without_a_count_does_not_change_the_method():
    tests = read_results(b"S;N\n400;52000\n400;71000\n350;240000\n300;run-out", Choices(all_broke=True)).observations
    assert tests[-1] == Observation(300, None, "runout")
    assert likely_method(tests) == "sn"
