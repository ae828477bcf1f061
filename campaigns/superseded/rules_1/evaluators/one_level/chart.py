"""Lives on probability paper."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from analysis import NotEstimable, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.observations import for_life_fits
from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark, Scale
from campaigns.superseded.rules_1.analysis.life.distribution import LifeDistribution
from campaigns.superseded.rules_1.analysis.life.paper import plotting_positions
from campaigns.superseded.rules_1.analysis.life.threshold import ThresholdLife
from campaigns.superseded.rules_1.analysis.wording import count, percent
from campaigns.superseded.rules_1.evaluators.sn_chart import MARKS, thinned


def paper_points(
    observations: Sequence[Observation], runout_cycles: float | None, *, group: int = 0, name: str = ""
) -> list[Series]:
    """Failures at Blom's positions for one notch. A survivor stands where it would if it had broken at its count."""
    tests = [
        o if o.cycles else replace(o, cycles=runout_cycles)
        for o in for_life_fits(observations, runout_cycles)
        if o.cycles or (runout_cycles and o.outcome is Outcome.RUNOUT)
    ]
    tests.sort(key=lambda o: (o.cycles, not o.failed, o.notches, o.outcome))
    of_failures = plotting_positions(tests)
    as_if_broken = plotting_positions([Observation(None, o.cycles, Outcome.FAILURE, o.notches) for o in tests])
    series = []
    for outcome, (mark, label) in MARKS.items():
        if outcome is Outcome.FAILURE:
            points = list(zip(of_failures.cycles, of_failures.per_notch, strict=True))
        else:
            everywhere = zip(as_if_broken.cycles, as_if_broken.per_notch, strict=True)
            points = [point for point, o in zip(everywhere, tests, strict=True) if o.outcome is outcome]
        if points:
            x, y = zip(*thinned(points), strict=True)
            series.append(Series(mark, f"{name}: {label.lower()}" if name else label, x, y, group=group))
    return series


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
    label = f"Lower bound, {percent(confidence)} confidence"
    return [Series("band", "", low, y, x2=high), Series("dotted", label, low, y)]


def paper_chart(
    points: Sequence[Series], curves: Sequence[Series], scale: Scale, *, per_notch: bool, reach: float | None = None
) -> Chart:
    """The axis of cycles holds the points and `reach`; curves beyond it are cut."""
    law = "Weibull" if scale == "weibull" else "lognormal"
    cycles = [x for series in points for x in series.x]
    limits = None
    if cycles:
        low, high = min([*cycles, reach or cycles[0]]), max(cycles)
        margin = (high / low) ** 0.25 if high > low else 2
        limits = low / margin, high * margin
    drawn = [f"{s.label}: {count(len(s.x), 'point')}" for s in points] + [s.label for s in curves if s.label]
    return Chart(
        name=f"{law.lower()}-paper",
        title=f"Lives on {law} probability paper",
        description=f"Share broken against cycles; a {law} life is straight. {'; '.join(drawn) or 'No results yet'}.",
        x=Axis("Cycles", "log", limits),
        y=Axis("Share of notches broken" if per_notch else "Share broken", scale),
        series=[*curves, *points],
    )
