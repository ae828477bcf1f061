"""How each kind of series looks. Shape and fill carry the meaning, so a chart survives a monochrome printer."""

from dataclasses import replace
from functools import cache
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from campaigns.presentation.chart import Chart, Series
from campaigns.presentation.scales import FAR, Floats, position

COLOURS = ("#1f4e79", "#c55a11", "#2e7d5b", "#7b3f98", "#a3262a", "#00838f", "#8a6d1a", "#55606b")
SHAPES = ("o", "s", "^", "D", "v", "p", "h")
DASHES: dict[str, Any] = {"line": "-", "dashed": (0, (5, 2.5)), "dotted": (0, (1, 2))}
GREY = "#66707a"
SHADES = LinearSegmentedColormap.from_list("shades", ["#dbe6f0", "#f3c969", "#d9731f", "#9c1f24", "#3d0a14"])
"""Darkens steadily from low to high, also in grey."""

MANY = 1500
"""With more marks than this a series becomes a picture inside the SVG, which would otherwise take megabytes."""
ARROW_POINTS = 15


def draw_line(axes: Axes, chart: Chart, series: Series) -> Artist:
    x, y = _positions(chart, series)
    width = 1.7 if series.mark == "line" else 1.3
    return axes.plot(x, y, color=_colour(series), linestyle=DASHES[series.mark], linewidth=width, zorder=3)[0]


def draw_band(axes: Axes, chart: Chart, series: Series) -> Artist:
    x, y = position(series.x, chart.x.scale), position(series.y, chart.y.scale)
    x2 = position(series.x2, chart.x.scale) if len(series.x2) else x
    y2 = position(series.y2, chart.y.scale) if len(series.y2) else y
    known = ~np.isnan(x) & ~np.isnan(y) & ~np.isnan(x2) & ~np.isnan(y2)
    # A bound of 0 % or 100 % lies infinitely far out on probability paper: the band runs off the edge.
    outline = [
        np.clip(np.concatenate([there[known], back[known][::-1]]), low - 10 * (high - low), high + 10 * (high - low))
        for there, back, (low, high) in ((x, x2, axes.get_xlim()), (y, y2, axes.get_ylim()))
    ]
    x_outline, y_outline = outline if known.any() else ([np.nan], [np.nan])
    return axes.fill(x_outline, y_outline, facecolor=_colour(series), alpha=0.13, linewidth=0, zorder=1)[0]


def draw_points(axes: Axes, chart: Chart, series: Series) -> Artist | tuple[Artist, ...]:
    x, y = _positions(chart, series)
    first, counts = _distinct(axes, x, y)
    x, y = x[first], y[first]
    size = 6.0 if len(x) <= 100 else 4.5 if len(x) <= MANY else 2.5
    common: dict[str, Any] = {"linestyle": "none", "rasterized": len(x) > MANY}
    answer = series.mark == "points" and len(series.x) == 1  # No test may hide it.
    marks = axes.plot(x, y, zorder=6 if answer else 5, **common, **_point_style(series, size))[0]
    if series.mark != "runouts":
        return marks
    direction = arrow_direction(chart)
    arrows = axes.plot(
        x,
        y,
        marker=_arrow(direction),
        markersize=2 * ARROW_POINTS * size / 6 * np.abs(_arrow(direction).vertices).max(),
        color=_colour(series),
        markeredgewidth=0.9,
        zorder=4,
        **common,
    )[0]
    if len(x) <= 60:
        _write_counts(axes, x, y, counts, _colour(series), chart)
    return arrows, marks


def draw_flags(axes: Axes, chart: Chart, series: Series) -> Artist:
    """An outline round each test, and a line back to where its specimen was last known whole."""
    x, y = _positions(chart, series)
    back = replace(series, x=series.x2 if len(series.x2) else series.x, y=series.y2 if len(series.y2) else series.y)
    x2, y2 = _positions(chart, back)
    style: dict[str, Any] = {"color": _colour(series), "linewidth": 0.9, "markeredgewidth": 0.9, "zorder": 4}
    gaps = np.full(len(x), np.nan)
    axes.plot(np.column_stack([x2, x, gaps]).ravel(), np.column_stack([y2, y, gaps]).ravel(), **style)
    for apart, end in ((x2 != x, "|"), (y2 != y, "_")):
        axes.plot(x2[apart], y2[apart], linestyle="none", marker=end, markersize=8, **style)
    outline, size = {"retested": ("o", 12), "stepped": ("s", 12), "inspected": ("D", 10)}[series.mark]
    return axes.plot(x, y, linestyle="none", marker=outline, markersize=size, markerfacecolor="none", **style)[0]


def draw_map(axes: Axes, chart: Chart, series: Series) -> PathCollection:
    x, y = _positions(chart, series)
    values = np.asarray(series.values, dtype=float)
    highest_first = np.argsort(-values, kind="stable")
    # Where points share a spot the highest shows, and it is drawn last.
    shown = highest_first[np.sort(_distinct(axes, x[highest_first], y[highest_first])[0])[::-1]]
    span = float(np.ptp(values[shown])) if len(shown) else 0
    height = (values[shown] - values[shown].min()) / span if span > 0 else 0
    return axes.scatter(
        x[shown],
        y[shown],
        c=values[shown],
        s=np.clip(60_000 / max(len(shown), 1), 5, 70) * (1 + height),
        cmap=SHADES,
        linewidths=0,
        rasterized=len(shown) > MANY / 5,
        zorder=2,
    )


def arrow_direction(chart: Chart) -> Literal[0, 90]:
    """In degrees. A run-out's arrow points to the right, or up where life is the vertical axis."""
    return 90 if chart.y.cycles and not chart.x.cycles else 0


def _colour(series: Series) -> str:
    return COLOURS[series.group % len(COLOURS)]


def _positions(chart: Chart, series: Series) -> tuple[Floats, Floats]:
    x, y = position(series.x, chart.x.scale), position(series.y, chart.y.scale)
    on_paper = (np.abs(x) < FAR) & (np.abs(y) < FAR)
    return np.where(on_paper, x, np.nan), np.where(on_paper, y, np.nan)


def _distinct(axes: Axes, x: Floats, y: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The index of the first point on each occupied spot, about a pixel wide, and how many points lie there."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    across, up = (x - left) / (right - left), (y - bottom) / (top - bottom)
    inside = np.flatnonzero((np.abs(across - 0.5) < 0.51) & (np.abs(up - 0.5) < 0.51))
    spots = np.round(across[inside] * 600) * 1000 + np.round(up[inside] * 360)
    _, first, counts = np.unique(spots, return_index=True, return_counts=True)
    return inside[first], counts


def _point_style(series: Series, size: float) -> dict[str, Any]:
    colour, shape = _colour(series), SHAPES[series.group % len(SHAPES)]
    style: dict[str, Any] = {"marker": shape, "markersize": size, "color": colour, "markeredgewidth": size / 5}
    filled = {"markersize": size + 0.8, "markeredgecolor": "white", "markeredgewidth": 0.5 if size > 3 else 0}
    lone = len(series.x) == 1
    by_mark: dict[str, dict[str, Any]] = {
        "failures": filled,
        "runouts": {"markerfacecolor": "white"},
        "suspended": {"fillstyle": "left", "markerfacecoloralt": "white"},
        "invalid": {"marker": "x", "color": GREY},
        # A lone point is a chart's answer, and must stand out from the line that it lies on.
        "points": filled | {"marker": SHAPES[(series.group + 3) % len(SHAPES)], "markersize": 9 if lone else size},
    }
    return style | by_mark[series.mark]


@cache
def _arrow(degrees: int) -> Path:
    shaft_and_head = [(0.2, 0), (0.7, 0), (0.7, 0.11), (1, 0), (0.7, -0.11), (0.7, 0), (0.2, 0)]
    return Path(shaft_and_head, closed=True).transformed(Affine2D().rotate_deg(degrees))


def _write_counts(axes: Axes, x: Floats, y: Floats, counts: np.ndarray, colour: str, chart: Chart) -> None:
    """Run-outs of one level stop at one count and hide each other, so say how many there are."""
    past_arrow = chart.x.cycles  # Above it may lie the next level's arrow.
    offset = (ARROW_POINTS + 2, -3) if past_arrow else (4, 4)
    for at_x, at_y, count in zip(x, y, counts, strict=True):
        if count > 1:
            label = axes.annotate(f"{count}×", (at_x, at_y), offset, textcoords="offset points", color=colour, size=8)
            label.set_in_layout(False)


def legend_key(handle: Artist | tuple[Artist, ...]) -> Artist | tuple[Artist, ...]:
    """The handle as the legend shows it: marks at full size, however small a crowd made them."""
    if isinstance(handle, Line2D) and handle.get_linestyle() == "None" and handle.get_markersize() < 6:
        key = Line2D([], [])
        key.update_from(handle)
        key.set_markersize(6)
        return key
    return handle
