"""The parts of an S-N chart: cycles along, stress up, both on log scales."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from analysis import NotEstimable, Observation, Outcome
from analysis.messages import Message
from campaigns.evaluators import labels
from campaigns.evaluators.options import Options, axis_label, quantity_label
from campaigns.evaluators.placing import MARKS, MOST_POINTS, Placed, as_shown, cycles_shown, placed_series, thinned
from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark

__all__ = [
    "MARKS",
    "MOST_POINTS",
    "curve_series",
    "point_series",
    "sn_chart",
    "stress_grid",
    "thinned",
]


def point_series(
    observations: Sequence[Observation], runout_cycles: float | None = None, *, group: int | None = None, name: str = ""
) -> list[Series]:
    """Every test at its cycles and stress, with its flags. `name` tells the campaigns of an overlay apart."""
    placed = []
    for test in as_shown(observations, runout_cycles):
        cycles = test.cycles or (runout_cycles if test.outcome is Outcome.RUNOUT else None)
        if cycles and (stress := test.applied_stress):
            placed.append(Placed(test, cycles, stress, test.intact_cycles, test.survived_stress))
    return placed_series(placed, group=group, name=name)


def stress_grid(stresses: Iterable[float | None], *, margin: float = 0.06, points: int = 17) -> list[float]:
    """Even steps in lg S, from `margin` of the range below the lowest stress to as much above the highest."""
    known = [stress for stress in stresses if stress]
    if not known:
        return []
    widening = (max(known) / min(known)) ** margin
    return [float(s) for s in np.geomspace(min(known) / widening, max(known) * widening, points)]


def curve_series(
    label: str, life_at: Callable[[float], float], stresses: Sequence[float], *, mark: Mark = "line", group: int = 0
) -> Series:
    """A curve from any function that gives the life at a stress. Stresses that it refuses are skipped."""
    lives, kept = [], []
    for stress in stresses:
        try:
            lives.append(life_at(stress))
        except NotEstimable:
            continue
        kept.append(stress)
    return Series(mark, label, lives, kept, group=group)


def sn_chart(
    points: Sequence[Series],
    curves: Sequence[Series],
    options: Options,
    *,
    name: str = "sn-curve",
    title: str = labels.SN_CURVE,
    reach: float | None = None,
) -> Chart:
    """The axis of cycles holds the points and `reach`, a life that is read off; curves beyond it are cut."""
    curves = [curve for curve in curves if len(curve.x)]
    cycles = cycles_shown(points)
    limits = None
    if cycles:
        cycles += [reach] if reach else []
        limits = min(cycles) / 3, max(cycles) * 3
    drawn = [labels.points(s.label, len(s.x)) for s in points if s.label]
    drawn += [s.label for s in curves if s.label]
    return Chart(
        name=name,
        title=title,
        description=Message(
            "chart.sn_description",
            "{quantity} against cycles, on log scales. {drawn}.",
            quantity=quantity_label(options.quantity),
            drawn=labels.drawn(drawn),
        ),
        x=Axis(labels.CYCLES, "log", limits, cycles=True),
        y=Axis(axis_label(options), "log"),
        series=[*curves, *points],
    )
