"""Where each test lies in a chart's picture, and the words that tell a reader who points at it which one it is."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import get_args

import numpy as np

from analysis.messages import Joined, Message, Plural, translate
from analysis.wording import exact, number
from campaigns.presentation.chart import Axis, Chart, Flag, Series
from campaigns.presentation.scales import Floats, position

MOST_ON_A_SPOT = 12
OUTCOMES = {
    "failures": Message("tooltip.failure", "Failure"),
    "runouts": Message("tooltip.runout", "Run-out"),
    "suspended": Message("tooltip.suspended", "Suspended"),
    "invalid": Message("tooltip.invalid", "Invalid"),
}


@dataclass(frozen=True)
class Frame:
    """The ends of the axes: as positions on their scales, and as shares of the picture from its top left corner."""

    x: tuple[float, float]
    y: tuple[float, float]
    across: tuple[float, float]
    down: tuple[float, float]


@dataclass(frozen=True)
class Spot:
    """A place in the picture, in shares of its width and height, with a line for each test that lies there."""

    across: float
    down: float
    lines: list[str]


def spots(chart: Chart, frame: Frame) -> list[Spot]:
    """From left to right. Tests within a pixel or two of each other share a spot, as run-outs of one level do."""
    chart = chart.for_reader()
    flags = _flags(chart)
    found: dict[tuple[int, int], list[tuple[float, float, str]]] = defaultdict(list)
    for series in chart.tests:
        across = _shares(position(series.x, chart.x.scale), frame.x, frame.across)
        down = _shares(position(series.y, chart.y.scale), frame.y, frame.down)
        for i in np.flatnonzero(np.isfinite(across + down)).tolist():
            line = translate(Joined(" · ", [*_words(chart, series, i), *flags[_identity(series, i)]]))
            found[round(400 * across[i]), round(250 * down[i])].append((float(across[i]), float(down[i]), line))
    return [_spot(tests) for _, tests in sorted(found.items())]


def _shares(positions: Floats, ends: tuple[float, float], in_picture: tuple[float, float]) -> Floats:
    """NaN for what lies off the axes."""
    return np.asarray(np.interp(positions, ends, in_picture, left=np.nan, right=np.nan))


def _spot(tests: list[tuple[float, float, str]]) -> Spot:
    lines = [line for _, _, line in tests]
    if len(lines) > MOST_ON_A_SPOT + 1:
        lines[MOST_ON_A_SPOT:] = [
            translate(Plural("tooltip.more", "and {n} more", "and {n} more", len(lines) - MOST_ON_A_SPOT))
        ]
    return Spot(round(tests[0][0], 4), round(tests[0][1], 4), lines)


def _identity(series: Series, i: int) -> tuple[int, float, float, str]:
    return series.group, series.x[i], series.y[i], series.names[i] if series.names else ""


def _words(chart: Chart, series: Series, i: int) -> list[str]:
    how_many_shown = rf" \(\D*{len(series.x)}\D+\d+\D*\)$"
    kind = re.sub(how_many_shown, "", series.label) or OUTCOMES[series.mark]
    return [_identity(series, i)[-1], kind, _value(chart.y, series.y[i]), _value(chart.x, series.x[i])]


def _flags(chart: Chart) -> dict[tuple[int, float, float, str], list[str]]:
    flags: dict[tuple[int, float, float, str], list[str]] = defaultdict(list)
    for series in (series for series in chart.series if series.mark in get_args(Flag)):
        for i in range(len(series.x)):
            sides = (chart.x, series.x, series.x2), (chart.y, series.y, series.y2)
            whole = [
                Message("tooltip.whole_at", "whole at {amount}", amount=_amount(axis, to[i]))
                for axis, at, to in sides
                if len(to) and to[i] != at[i]
            ]
            flags[_identity(series, i)].append(Joined(", ", [series.label, *whole]))
    return flags


def _value(axis: Axis, value: float) -> str:
    """A height on probability paper is a rank, not a property of the test."""
    if axis.scale in ("normal", "weibull"):
        return ""
    if _is_bare_cycles(axis):
        return _amount(axis, value)
    return Joined(" ", [axis.label.partition(" (")[0], _amount(axis, value)])


def _amount(axis: Axis, value: float) -> str:
    digits = exact(value) if value % 1 == 0 else number(value, 5)
    if _is_bare_cycles(axis):
        return Message("tooltip.cycles", "{cycles} cycles", cycles=digits)
    return Joined(" ", [digits, axis.label.partition(" (")[2].removesuffix(")")])


def _is_bare_cycles(axis: Axis) -> bool:
    """Any other axis gives its unit in brackets, if it has one."""
    return axis.cycles and " (" not in axis.label
