"""The parts of an S-N chart: cycles along, stress up, both on log scales."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from analysis import NotEstimable, Observation, Outcome
from analysis.observations import for_life_fits
from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark
from campaigns.superseded.rules_1.analysis.curves.censored import CensoredLine
from campaigns.superseded.rules_1.analysis.wording import count, percent
from campaigns.superseded.rules_1.evaluators.options import Options

T = TypeVar("T")

MOST_POINTS = 1500
"""More marks of one kind than this add nothing to a picture, and make the stored summary large."""

MARKS: dict[Outcome, tuple[Mark, str]] = {
    Outcome.FAILURE: ("failures", "Failure"),
    Outcome.RUNOUT: ("runouts", "Run-out"),
    Outcome.SUSPENDED: ("suspended", "Suspended"),
    Outcome.INVALID: ("invalid", "Invalid, not used"),
}


def thinned(items: Sequence[T], most: int = MOST_POINTS) -> list[T]:
    """Evenly spaced items, the first and the last among them."""
    return [items[i] for i in np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)]


def point_series(
    observations: Sequence[Observation], runout_cycles: float | None = None, *, group: int = 0, name: str = ""
) -> list[Series]:
    """One series for each outcome that occurs. `name` tells the campaigns of an overlay apart."""
    shown = [*for_life_fits(observations, runout_cycles), *(o for o in observations if o.outcome is Outcome.INVALID)]
    series = []
    for outcome, (mark, label) in MARKS.items():
        unstated = runout_cycles if outcome is Outcome.RUNOUT else None
        points = sorted(
            (cycles, stress)
            for o in shown
            if o.outcome is outcome and (cycles := o.cycles or unstated) and (stress := o.applied_stress)
        )
        if points:
            label = f"{name}: {label.lower()}" if name else label
            if len(points) > MOST_POINTS:
                label += f" ({MOST_POINTS} of {len(points)} shown)"
            x, y = zip(*thinned(points), strict=True)
            series.append(Series(mark, label, x, y, group=group))
    return series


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


def design_series(
    line: CensoredLine, stresses: Sequence[float], *, probability: float, confidence: float, group: int = 0
) -> list[Series]:
    """The median, the curve at `probability`, and its lower bound with the gap to it shaded."""
    median = curve_series("50 % broken", line.life, stresses, group=group)
    quantile = curve_series(
        f"{percent(probability)} broken",
        lambda stress: line.life(stress, probability=probability),
        stresses,
        mark="dashed",
        group=group,
    )
    series = [median] if probability == 0.5 else [median, quantile]
    if quantile.y:
        bound = line.design_curve(quantile.y, probability=probability, confidence=confidence).tolist()
        if min(bound) > 0:
            label = f"Design curve: lower bound, {percent(confidence)} confidence"
            series.append(Series("band", "", bound, quantile.y, x2=quantile.x, group=group))
            series.append(Series("dotted", label, bound, quantile.y, group=group))
    return series


def sn_chart(
    points: Sequence[Series],
    curves: Sequence[Series],
    options: Options,
    *,
    name: str = "sn-curve",
    title: str = "S-N curve",
    reach: float | None = None,
) -> Chart:
    """The axis of cycles holds the points and `reach`, a life that is read off; curves beyond it are cut."""
    curves = [curve for curve in curves if len(curve.x)]
    cycles = [x for series in points for x in series.x]
    limits = None
    if cycles:
        cycles += [reach] if reach else []
        limits = min(cycles) / 3, max(cycles) * 3
    drawn = [f"{s.label}: {count(len(s.x), 'point')}" for s in points] + [s.label for s in curves if s.label]
    return Chart(
        name=name,
        title=title,
        description=f"{options.quantity} against cycles, on log scales. {'; '.join(drawn) or 'No results yet'}.",
        x=Axis("Cycles", "log", limits),
        y=Axis(f"{options.quantity} ({options.unit})" if options.unit else options.quantity, "log"),
        series=[*curves, *points],
    )
