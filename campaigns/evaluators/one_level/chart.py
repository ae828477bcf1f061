"""Lives on probability paper."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from analysis import NotEstimable, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.life import LifeDistribution, ThresholdLife, plotting_positions
from analysis.messages import Message
from campaigns.evaluators import labels
from campaigns.evaluators.placing import Placed, as_shown, cycles_shown, placed_series
from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark, Scale


def paper_points(
    observations: Sequence[Observation], runout_cycles: float | None, *, group: int | None = None, name: str = ""
) -> list[Series]:
    """Failures at Blom's positions for one notch. A survivor stands where it would if it had broken at its count.

    A second test or a step test has no rank, and stands at the height of the lives beside it.
    """
    shown = [
        o if o.cycles else replace(o, cycles=runout_cycles)
        for o in as_shown(observations, runout_cycles)
        if o.outcome is not Outcome.INVALID and (o.cycles or (runout_cycles and o.outcome is Outcome.RUNOUT))
    ]
    shown.sort(key=lambda o: (o.cycles, not o.failed, o.notches, o.outcome, o.specimen))
    tests = [o for o in shown if not (o.retested or o.survived_stress)]
    if not tests:
        return []
    of_failures = iter(plotting_positions([replace(o, intact_cycles=None) for o in tests]).per_notch)
    as_if_broken = plotting_positions([Observation(None, o.cycles, Outcome.FAILURE, o.notches) for o in tests])
    placed = [
        Placed(o, cycles, next(of_failures) if o.failed else share, o.intact_cycles)
        for o, cycles, share in zip(tests, as_if_broken.cycles, as_if_broken.per_notch, strict=True)
    ]
    placed += [
        Placed(o, o.cycles, float(np.interp(o.cycles, as_if_broken.cycles, as_if_broken.per_notch)), o.intact_cycles)
        for o in shown
        if (o.retested or o.survived_stress) and o.cycles
    ]
    return placed_series(placed, group=group, name=name)


def share_grid(points: Sequence[Series], probability: float) -> list[float]:
    """Probabilities that span the points and the design value, with a margin."""
    shares = [probability, 0.05, 0.9, *(y for series in points for y in series.y)]
    return [float(share) for share in ndtr(np.linspace(ndtri(min(shares)) - 0.2, ndtri(max(shares)) + 0.2, 21))]


def fitted_series(
    label: str,
    model: LifeDistribution | ThresholdLife | Refusal,
    shares: Sequence[float],
    *,
    mark: Mark = "line",
    group: int = 0,
    notches: int = 1,
) -> list[Series]:
    if isinstance(model, Refusal):
        return []
    try:
        lives = [model.life(probability=share, notches=notches) for share in shares]
    except NotEstimable:
        return []
    return [Series(mark, label, lives, shares, group=group)]


def bound_series(model: LifeDistribution | Refusal, shares: Sequence[float], confidence: float) -> list[Series]:
    if isinstance(model, Refusal):
        return []
    bounds = model.design_curve(shares, confidence=confidence).tolist()
    lives = [attempt(model.life, probability=share) for share in shares]
    kept = [row for row in zip(bounds, lives, shares, strict=True) if row[0] > 0 and not isinstance(row[1], Refusal)]
    if not kept:
        return []
    low, high, y = zip(*kept, strict=True)
    return [Series("band", "", low, y, x2=high), Series("dotted", labels.lower_bound(confidence), low, y)]


def paper_chart(
    points: Sequence[Series], curves: Sequence[Series], scale: Scale, *, per_notch: bool, reach: float | None = None
) -> Chart:
    """The axis of cycles holds the points and `reach`; curves beyond it are cut."""
    cycles = cycles_shown(points)
    limits = None
    if cycles:
        low, high = min([*cycles, reach or cycles[0]]), max(cycles)
        margin = (high / low) ** 0.25 if high > low else 2
        limits = low / margin, high * margin
    drawn = labels.drawn([*(labels.points(s.label, len(s.x)) for s in points if s.label), *(s.label for s in curves)])
    if scale == "weibull":
        name, title = "weibull-paper", Message("chart.weibull_lives", "Lives on Weibull probability paper")
        description = Message(
            "chart.weibull_lives_description",
            "Share broken against cycles; a Weibull life is straight. {drawn}.",
            drawn=drawn,
        )
    else:
        name, title = "lognormal-paper", Message("chart.lognormal_lives", "Lives on lognormal probability paper")
        description = Message(
            "chart.lognormal_lives_description",
            "Share broken against cycles; a lognormal life is straight. {drawn}.",
            drawn=drawn,
        )
    return Chart(
        name=name,
        title=title,
        description=description,
        x=Axis(labels.CYCLES, "log", limits, cycles=True),
        y=Axis(Message("chart.notches_broken", "Share of notches broken") if per_notch else labels.SHARE_BROKEN, scale),
        series=[*curves, *points],
    )
