import io
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import get_args
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark, Scale
from campaigns.presentation.drawing import draw
from campaigns.presentation.scales import position, rule

CYCLES, STRESS = Axis("Cycles", "log", cycles=True), Axis("Stress (MPa)", "log")


def chart(*series, x=CYCLES, y=STRESS):
    return Chart("name", "The title", "", x, y, series)


def sample(mark, label=""):
    return Series(mark, label, [1e4, 1e5, 1e6], [500, 400, 300], y2=[520, 420, 320], values=[1, 2, 3])


def pixels(picture):
    return imread(io.BytesIO(draw(picture, "png")))[..., :3]


def labels(axis, *values):
    return rule(axis, position(values, axis.scale), room=9).labels


def test_every_mark_has_a_picture_of_its_own():
    assert len({draw(chart(sample(mark)), "svg") for mark in get_args(Mark)}) == len(get_args(Mark))


def test_a_point_is_drawn_where_it_belongs_and_a_run_out_is_open():
    def ink(mark, cycles):
        axes = {"x": Axis("Cycles", "log", (1e4, 1e8), cycles=True), "y": Axis("S", limits=(0, 2))}
        return np.abs(pixels(chart(Series(mark, "", [cycles], [1]), **axes)) * 255 - (31, 78, 121)).sum(axis=2) < 20

    (row, first), (_, second), (_, third) = (np.argwhere(ink("failures", n)).mean(axis=0) for n in (1e5, 1e6, 1e7))
    assert second - first == pytest.approx(third - second, abs=2)
    assert second - first > 300
    runout = ink("runouts", 1e5)
    assert not runout[round(row), round(first)]
    assert np.argwhere(runout)[:, 1].max() > first + 25  # The arrow.


@pytest.mark.parametrize("scale", get_args(Scale))
def test_values_off_the_paper_and_empty_series_are_drawn_without_a_warning(scale):
    odd = [0, 1, -1, 0.5, np.nan, np.inf, 1e305]
    marks = [Series(mark, mark, odd, odd, y2=odd[::-1], values=range(7)) for mark in get_args(Mark)]
    axes = {"x": Axis("x", scale), "y": Axis("y", scale)}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for picture in (chart(*marks, **axes), chart(Series("failures", "none", [], []), **axes)):
            assert ElementTree.fromstring(draw(picture, "svg")).tag.endswith("svg")


def test_users_text_stays_text_and_the_picture_refers_to_nothing_outside():
    text = "_$\\frac{$ <script>--> 漢\x00" + "long " * 100
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        svg = draw(chart(sample("failures", text), sample("map", text), x=Axis(text)), "svg")
    assert not [element for element in ElementTree.fromstring(svg).iter() if "script" in element.tag]
    assert set(re.findall(rb"https?://[^\"]*", svg)) == {b"http://www.w3.org/2000/svg", b"http://www.w3.org/1999/xlink"}
    assert b"The title" not in svg


@pytest.mark.parametrize("file_format", ["svg", "png"])
def test_threads_get_the_same_bytes(file_format):
    picture = chart(sample("runouts", "Run-outs"), sample("band", "Band"))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: draw(picture, file_format), range(3)))) == 1


def test_fifty_thousand_points_make_a_small_file():
    x, y = 10 ** np.random.default_rng(0).normal((5, 2.5), (0.5, 0.1), (50_000, 2)).T
    assert len(draw(chart(Series("failures", "", x, y)), "svg")) < 400_000


def test_cycles_are_labelled_in_powers_and_stresses_plainly():
    assert labels(CYCLES, 1e4, 1e7) == ["10⁴", "10⁵", "10⁶", "10⁷"]
    assert labels(CYCLES, 1e5, 2e6) == ["10⁵", "2×10⁵", "5×10⁵", "10⁶", "2×10⁶"]
    assert labels(STRESS, 300, 700) == [str(stress) for stress in range(300, 701, 50)]
    assert labels(Axis("Test", "integer"), 1, 2) == ["1", "2"]


def test_probability_paper_straightens_its_distribution():
    assert position([0.5, 0.8413447], "normal") == pytest.approx([0, 1], abs=1e-6)
    assert position(1 - np.exp(-np.exp([-2, 0, 1])), "weibull") == pytest.approx([-2, 0, 1])
    assert {"1 %", "10 %", "63.2 %", "99 %"} <= set(labels(Axis("P", "weibull"), 0.01, 0.99))


def test_a_run_out_does_not_hide_the_answer():
    answer, runout = Series("points", "", [1e7], [400], group=1), Series("runouts", "", [1e7], [400])

    def orange(*series):
        return (np.abs(pixels(chart(*series)) * 255 - (197, 90, 17)).sum(axis=2) < 20).sum()

    assert orange(answer, runout) > 0.9 * orange(answer)
