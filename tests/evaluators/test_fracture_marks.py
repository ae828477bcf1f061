"""Origins and modes as marks in the main chart."""

import pytest

from analysis import Observation, Outcome
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.populations.marks import with_kinds
from campaigns.evaluators.sn_chart import point_series, sn_chart


def failures(*kinds, levels=(400, 420)):
    return [
        Observation(levels[n % len(levels)], 300_000 + 20_000 * n, Outcome.FAILURE, origin=origin, mode=mode)
        for n, (origin, _, mode) in enumerate(kind.partition("/") for kind in kinds)
    ]


def legend(series):
    return [(one.label, len(one.x)) for one in series if one.mark == "failures"]


@pytest.mark.parametrize(("method", "levels"), [("sn", (400, 420)), ("staircase", (400, 420)), ("life", (400,))])
def test_each_origin_has_a_mark_of_its_own(method, levels):
    tests = failures("Surface", "Pore", "surface", "", levels=levels)
    chart = evaluate(method, tests, Options(runout_cycles=1e7)).summary.charts[0]
    assert legend(chart.series) == [
        ("Failure (Pore)", 1),
        ("Failure (Surface)", 2),
        ("Failure (other or not stated)", 1),
    ]
    assert len({one.group for one in chart.series if one.mark == "failures"}) == 3


@pytest.mark.parametrize(
    ("kinds", "labels"),
    [
        (["", ""], ["Failure"]),
        (["Pore/Crack", "Pore/Crack"], ["Failure (Pore)"]),
        (["Pore/Crack", "Pore/Fretting"], ["Failure (Crack)", "Failure (Fretting)"]),
        (["Pore/Crack", "Edge/Fretting"], ["Failure (Edge, Fretting)", "Failure (Pore, Crack)"]),
        ("abcdefgg", [f"Failure ({word})" for word in (*"abcdg", "other or not stated")]),
    ],
)
def test_the_legend_names_what_differs_and_loses_no_test(kinds, labels):
    found = legend(point_series(failures(*kinds)))
    assert ([label for label, _ in found], sum(n for _, n in found)) == (labels, len(kinds))


def test_a_chart_of_other_groups_keeps_its_own_marks():
    tests = failures("Pore", "Edge", "Pore")
    assert legend(point_series(tests, group=1)) == [("Failure", 3)]
    chart = with_kinds(sn_chart(point_series(tests), [], Options()), {"early": tests[:2], "late": tests[2:]})
    assert legend(chart.series) == [("Failure (early)", 2), ("Failure (late)", 1)]
