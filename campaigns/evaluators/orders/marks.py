"""Drawing something that was ordered onto whichever chart an answer leads with."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.messages import Joined, sentences
from campaigns.presentation import Chart, Series, Summary

RULE, REQUIREMENT = 2, 3
"""Their groups, which choose the colours."""


def is_sn_chart(chart: Chart) -> bool:
    return chart.x.scale == chart.y.scale == "log"


def level_line(chart: Chart, label: str, stress: float, group: int) -> Series | None:
    """Across a chart of levels against the tests' numbers; None for any other chart."""
    places = [x for series in chart.series for x in series.x]
    if chart.x.scale != "integer" or not places:
        return None
    return Series("dashed", label, [min(places), max(places)], [stress, stress], group=group)


def with_marks(summary: Summary, marks: Sequence[Series | None]) -> Summary:
    """The main chart gains them, and its axis of lives widens to hold them."""
    added = [mark for mark in marks if mark and len(mark.x)]
    if not (added and summary.charts):
        return summary
    chart, axis = summary.charts[0], summary.charts[0].x
    if axis.limits and axis.scale == "log":
        places = [x for mark in added for x in mark.x]
        axis = replace(axis, limits=(min(axis.limits[0], min(places) / 1.5), max(axis.limits[1], max(places) * 1.5)))
    description = sentences(chart.description, *(Joined("", [mark.label, "."]) for mark in added if mark.label))
    chart = replace(chart, x=axis, description=description, series=[*chart.series, *added])
    return replace(summary, charts=[chart, *summary.charts[1:]])
