"""A chart as a picture. The same chart always gives the same bytes, and the picture refers to nothing outside itself.

The title is left to the page or report that shows the picture.
"""

import io
import math
import re
import textwrap
import threading
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.ticker import ScalarFormatter

from campaigns.presentation import marks
from campaigns.presentation.chart import Chart, Flag
from campaigns.presentation.scales import position, rule
from campaigns.presentation.tooltips import Frame

__all__ = ["draw", "draw_framed"]

WIDTH_INCHES = 760 / 96
PLOT_INCHES = 4.3
DOTS_PER_INCH = 192
LEGEND_CHARACTERS = 104
"""About as many as fit on one row of the legend."""
LEGEND_ENTRIES = 30
INK = "#26313b"


@dataclass(frozen=True)
class _Paper:
    """A size of picture. Letters are as large on each, so a small one has room for fewer."""

    width_inches: float
    plot_inches: float
    rules: tuple[int, int]
    axis_characters: tuple[int, int]
    legend_characters: int


_WIDE = _Paper(WIDTH_INCHES, PLOT_INCHES, (10, 9), (90, 48), LEGEND_CHARACTERS)
_NARROW = _Paper(340 / 96, 3.3, (5, 7), (38, 36), 48)

STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9.5,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.labelsize": 10,
    "axes.labelpad": 7,
    "axes.edgecolor": "#8a949e",
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": "#8a949e",
    "ytick.color": "#8a949e",
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "legend.fontsize": 9.2,
    "svg.fonttype": "path",
    "svg.hashsalt": "runout",
}

_one_at_a_time = threading.Lock()
"""matplotlib's settings and font objects belong to the whole process."""


def draw(chart: Chart, file_format: Literal["svg", "png"] = "svg") -> bytes:
    """The chart, 760 px wide; a PNG has twice as many pixels, for print and sharp screens."""
    return draw_framed(chart, file_format)[0]


def draw_framed(chart: Chart, file_format: Literal["svg", "png"], *, narrow: bool = False) -> tuple[bytes, Frame]:
    """The picture, and where its axes lie in it. A `narrow` one is 340 px wide, for a phone."""
    buffer = io.BytesIO()
    undated = dict.fromkeys(("Creator", "Date", "Format", "Type") if file_format == "svg" else ("Software",))
    with _one_at_a_time, matplotlib.style.context(["default", STYLE]):
        figure = _figure(chart, _NARROW if narrow else _WIDE)
        figure.savefig(buffer, format=file_format, dpi=DOTS_PER_INCH, metadata=undated)
        frame = _frame(figure.axes[0])
    if file_format == "png":
        return buffer.getvalue(), frame
    return re.sub(rb"<!DOCTYPE[^>]*>\s*", b"", buffer.getvalue(), count=1), frame  # It names a file on the web.


def _frame(axes: Axes) -> Frame:
    (left, right), (bottom, top), box = axes.get_xlim(), axes.get_ylim(), axes.get_position()
    return Frame(
        x=(float(left), float(right)),
        y=(float(bottom), float(top)),
        across=(float(box.x0), float(box.x1)),
        down=(float(1 - box.y0), float(1 - box.y1)),
    )


def _figure(chart: Chart, paper: _Paper = _WIDE) -> Figure:
    chart = chart.for_reader()
    assert chart.lettering
    decimal_mark, no_data = chart.lettering.decimal_mark, chart.lettering.no_data
    figure = Figure(figsize=(paper.width_inches, paper.plot_inches), layout="constrained")
    axes = figure.add_subplot()
    _rule_axes(axes, chart, paper, decimal_mark)
    legend: dict[tuple[str, str, int], Any] = {}
    for series in chart.series:
        if not len(series.x):
            continue
        if series.mark == "map":
            _add_colour_bar(figure, marks.draw_map(axes, chart, series), series.label, paper, decimal_mark)
            continue
        if series.mark == "band":
            handle: Any = marks.draw_band(axes, chart, series)
        elif series.mark in marks.DASHES:
            handle = marks.draw_line(axes, chart, series)
        elif series.mark in get_args(Flag):
            handle = marks.draw_flags(axes, chart, series)
        else:
            handle = marks.draw_points(axes, chart, series)
        if series.label:
            legend.setdefault((series.label, series.mark, series.group), marks.legend_key(handle))
    if not any(len(series.x) for series in chart.series):
        axes.text(0.5, 0.5, no_data, transform=axes.transAxes, ha="center", va="center", color=marks.GREY)
        axes.tick_params(labelleft=chart.y.limits is not None, labelbottom=chart.x.limits is not None)
    if legend:
        _add_legend(figure, [label for label, _, _ in legend], list(legend.values()), paper)
    return figure


def _rule_axes(axes: Axes, chart: Chart, paper: _Paper, decimal_mark: str) -> None:
    """Every scale is drawn as a linear one, on positions from `scales.position`."""
    x = np.concatenate([[], *(position(v, chart.x.scale) for s in chart.series for v in (s.x, s.x2))])
    y = np.concatenate([[], *(position(v, chart.y.scale) for s in chart.series for v in (s.y, s.y2))])
    across, up = rule(chart.x, x, room=paper.rules[0]), rule(chart.y, y, room=paper.rules[1])
    if any(series.mark == "runouts" and len(series.x) for series in chart.series):
        if marks.arrow_direction(chart) == 0 and chart.x.limits is None:
            for_arrows = 0.01 if paper is _WIDE else 0.06
            across = replace(across, high=across.high + for_arrows * (across.high - across.low))
        elif marks.arrow_direction(chart) == 90 and chart.y.limits is None:
            up = replace(up, high=up.high + 0.03 * (up.high - up.low))
    sides = (axes.xaxis, axes.yaxis), (chart.x, chart.y), (across, up), paper.axis_characters
    for line, axis, ruling, letters in zip(*sides, strict=True):
        line.set_ticks(ruling.ticks, [label.replace(".", decimal_mark) for label in ruling.labels])
        line.set_label_text(_printable(axis.label, letters))
    axes.set(xlim=(across.low, across.high), ylim=(up.low, up.high), autoscale_on=False)
    axes.grid(color="#dde2e7", linewidth=0.6)
    # As two collections, since each minor tick would cost as much to lay out as a labelled one.
    faint: dict[str, Any] = {"colors": "#f0f2f5", "linewidths": 0.5, "zorder": 0}
    axes.vlines(across.minor, up.low, up.high, **faint)
    axes.hlines(up.minor, across.low, across.high, **faint)
    if _shows_a_shape(chart) and 0.6 < (across.high - across.low) / (up.high - up.low) < 5:
        axes.set_aspect("equal")


def _shows_a_shape(chart: Chart) -> bool:
    """A map over two coordinates is drawn undistorted, unless that would leave only a sliver."""
    same_unit = chart.x.label.partition("(")[2] == chart.y.label.partition("(")[2]
    linear = chart.x.scale == chart.y.scale == "linear"
    return linear and same_unit and any(series.mark == "map" for series in chart.series)


class _BarLabels(ScalarFormatter):
    def __init__(self, decimal_mark: str) -> None:
        super().__init__()
        self._decimal_mark = decimal_mark

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(".", self._decimal_mark)


def _add_colour_bar(figure: Figure, points: PathCollection, label: str, paper: _Paper, decimal_mark: str) -> None:
    bar = figure.colorbar(points, shrink=0.85, aspect=28, pad=0.02, label=_printable(label, paper.axis_characters[1]))
    bar.formatter = _BarLabels(decimal_mark)
    bar.outline.set_visible(False)


def _add_legend(figure: Figure, labels: list[str], handles: list[Any], paper: _Paper) -> None:
    """Under the plot, which keeps its height, so the legend never covers data."""
    labels = [_printable(label, paper.legend_characters - 10) for label in labels[:LEGEND_ENTRIES]]
    columns = next(
        n for n in range(min(len(labels), 5), 0, -1) if n == 1 or _row_length(labels, n) <= paper.legend_characters
    )
    rows = math.ceil(len(labels) / columns)
    figure.set_figheight(paper.plot_inches + 0.15 + 0.2 * (rows + sum(label.count("\n") for label in labels)))
    legend = figure.legend(
        handles[:LEGEND_ENTRIES],
        ["-"] * len(labels),
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        handlelength=2.8,
        columnspacing=1.6,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)  # Set afterwards: matplotlib drops a label that starts with an underscore.


def _row_length(labels: list[str], columns: int) -> int:
    key_and_gap = 9
    return sum(max(map(len, column)) + key_and_gap for column in np.array_split(np.array(labels), columns))


def _printable(text: str, width: int) -> str:
    """At most two lines, with a stand-in for each character that the font lacks."""
    known = "".join(c if c.isprintable() and ord(c) in _glyphs() else " " if c.isspace() else "\ufffd" for c in text)
    return textwrap.fill(known, width, max_lines=2, placeholder="…")


@cache
def _glyphs() -> frozenset[int]:
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    return frozenset(font.get_charmap())
