"""Kinds of failure on a chart: each with a shape, a colour and a line in the legend of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis import Observation, Outcome
from analysis.messages import Joined, sentences
from campaigns.evaluators import labels
from campaigns.evaluators.placing import FRACTURE_STYLES, MARKS
from campaigns.presentation import Chart, Series


def with_kinds(chart: Chart, kinds: Mapping[str, Sequence[Observation]]) -> Chart:
    """For an S-N chart, or lives on probability paper."""
    on_stress = chart.y.scale == "log"
    kind_of = {
        (o.cycles, o.applied_stress if on_stress else None, o.specimen): kind
        for kind, failures in kinds.items()
        for o in failures
    }

    def divided(series: Series) -> list[Series]:
        if series.mark != "failures" or not series.label:
            return [series]
        points = list(zip(series.x, series.y, series.names or [""] * len(series.x), strict=True))
        found = [kind_of.get((x, y if on_stress else None, name)) for x, y, name in points]
        parts = []
        for kind, style in ((None, series.group), *zip(kinds, FRACTURE_STYLES, strict=False)):
            if own := [point for point, its in zip(points, found, strict=True) if its == kind]:
                x, y, names = map(list, zip(*own, strict=True))
                label = labels.with_aside(series.label, kind) if kind else series.label
                parts.append(replace(series, label=label, x=x, y=y, names=series.names and names, group=style))
        return parts

    counted = labels.drawn(labels.points(kind, len(failures)) for kind, failures in kinds.items())
    description = sentences(chart.description, Joined("", [counted, "."]))
    return replace(chart, description=description, series=[part for one in _undivided(chart) for part in divided(one)])


def _undivided(chart: Chart) -> list[Series]:
    """Its series, with the failures in one again where recorded origins had parted them."""
    parts = [series for series in chart.series if series.mark == "failures" and series.label]
    if not parts[1:]:
        return list(chart.series)
    x, y = [x for one in parts for x in one.x], [y for one in parts for y in one.y]
    names = [name for one in parts for name in one.names or [""] * len(one.x)]
    whole = Series(*MARKS[Outcome.FAILURE], x, y, names=names if any(names) else ())
    return [whole if series is parts[0] else series for series in chart.series if series not in parts[1:]]
