import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

from analysis import Observation, Outcome
from analysis.plain import plain
from campaigns.evaluators import Options, evaluate
from campaigns.presentation import Axis, Chart, Section, Series
from campaigns.presentation.drawing import draw_framed
from campaigns.presentation.tooltips import Frame, spots

WHOLE = Frame((-9, 999), (-9, 999), (0, 1), (1, 0))
BROKE, RAN_OUT = Outcome.FAILURE, Outcome.RUNOUT
TESTS = [
    Observation(400, 90_000, BROKE, specimen="plain"),
    Observation(380, 200_000, BROKE, specimen="seen late", intact_cycles=150_000),
    Observation(300, 1e7, RAN_OUT, specimen="twice"),
    Observation(420, 70_000, BROKE, specimen="twice", retested=True),
    Observation(340, 800_000, BROKE, specimen="raised", survived_stress=320),
    Observation(360, 400_000, BROKE, specimen="last"),
]


@pytest.mark.parametrize("narrow", [False, True])
def test_a_spot_lies_on_the_ink_of_its_test(narrow):
    marks = Series("failures", "Failure", [1e4, 1e6, 3e5, 1e9], [500, 300, 420, 400], names=["A", "C", "B", "off"])
    chart = Chart("name", "", "", Axis("Cycles", "log", (5e3, 2e6), cycles=True), Axis("Stress (MPa)", "log"), [marks])
    png, frame = draw_framed(chart, "png", narrow=narrow)
    pixels, found = imread(io.BytesIO(png))[..., :3], spots(chart, frame)
    assert pixels.shape[1] == 2 * (340 if narrow else 760)
    assert [spot.lines[0][0] for spot in found] == ["A", "B", "C"]
    for spot in found:
        pixel = pixels[round(spot.down * pixels.shape[0]), round(spot.across * pixels.shape[1])]
        assert np.abs(255 * pixel - (31, 78, 121)).max() < 5


@pytest.mark.parametrize("method", ["sn", "combined", "gear", "gear-standard", "staircase", "adaptive", "life"])
def test_the_main_chart_names_every_test_and_flags_the_unusual_ones(method):
    tests = [replace(test, stress=400) for test in TESTS] if method == "life" else TESTS
    chart = evaluate(method, tests, Options(runout_cycles=1e7)).summary.charts[0]
    lines = [line for spot in spots(chart, WHOLE) for line in spot.lines]
    assert sorted(line.split(" · ")[0] for line in lines) == sorted(test.specimen for test in TESTS)
    for name, words in (("twice", "tested again"), ("raised", "Step test"), ("seen late", "between two counts")):
        assert [line.split(" · ")[0] for line in lines if words in line] == [name]


def test_what_release_1_signed_gains_no_field():
    assert list(plain(Series("line", "", [1], [1]))) == ["mark", "label", "x", "y", "x2", "y2", "values", "group"]
    assert list(plain(Section("Title"))) == ["title", "text", "facts", "tables", "charts", "refusal"]


def test_a_static_series_names_its_specimens():
    tests = [Observation(stress, None, BROKE, specimen=name) for name, stress in (("B", 520), ("C", 540), ("A", 500))]
    chart = evaluate("static", tests, Options()).summary.charts[0]
    assert [spot.lines[0][0] for spot in spots(chart, WHOLE)] == ["A", "B", "C"]
