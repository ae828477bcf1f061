"""The variants' curves on one chart, and the gain against life."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import attempt
from analysis.life import fit_lognormal
from analysis.messages import Message
from analysis.observations import for_life_fits
from analysis.variants.series import on_one_level, timed_failures
from campaigns.evaluators import labels
from campaigns.evaluators.one_level.chart import fitted_series, paper_chart, paper_points, share_grid
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.placing import Placed, placed_series
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.evaluators.variants.found import Found
from campaigns.evaluators.variants.given import Given
from campaigns.presentation import Axis, Chart, Series

POINTS_ON_CURVE = 25


def overlay(variants: Sequence[Given], options: Options, found: Found | None = None) -> list[Chart]:
    """Without `found`, the results alone."""
    tests, limit = [o for variant in variants for o in variant.observations], options.runout_cycles
    if not timed_failures(tests):
        return [_outcomes(variants, options, found)] if any(o.applied_stress for o in tests) else []
    if on_one_level(tests):
        return [_paper(variants, limit)]
    points = [s for n, v in enumerate(variants) for s in point_series(v.observations, limit, group=n, name=v.name)]
    curves = [_curve(found, variant.name, group) for group, variant in enumerate(variants)] if found else []
    title = Message("difference.curves", "S-N curves")
    return [sn_chart(points, curves, options, name="variants", title=title, reach=found.cycles if found else None)]


def gain_chart(found: Found) -> Chart:
    lives, series = list(found.along_life), []
    for group, variant in enumerate(found.variants):
        ratios = [list(vars(at.ratio(variant.name)).values()) for at in found.along_life.values()]
        middle, lower, upper = (100 * (np.array(ratios).T - 1)).tolist()
        series.append(Series("line" if group else "dashed", variant.name, lives, middle, group=group))
        series += [Series("band", "", lives, lower, y2=upper, group=group)] if group else []
    return Chart(
        "gain",
        Message("chart.gain", "Gain against life"),
        Message(
            "chart.gain_description",
            "The median strength of each variant over that of “{reference}”, with its range, against cycles.",
            reference=found.reference,
        ),
        Axis(labels.CYCLES, "log", cycles=True),
        Axis(Message("chart.gain_axis", "Gain in strength (%)")),
        series,
    )


def _curve(found: Found, name: str, group: int) -> Series:
    """As far as the variant's own tests reach."""
    lives = np.geomspace(*found.fitted.reaches[name].lives, POINTS_ON_CURVE).tolist()
    return Series("line", labels.named(name, labels.broken(0.5)), lives, found.fitted.medians(name, lives), group=group)


def _paper(variants: Sequence[Given], limit: float | None) -> Chart:
    points, lines = [], []
    for group, variant in enumerate(variants):
        points += (own := paper_points(variant.observations, limit, group=group, name=variant.name))
        fit = attempt(fit_lognormal, variant.observations, runout_cycles=limit)
        label = Message("difference.lognormal", "{name}: lognormal", name=variant.name)
        lines += fitted_series(label, fit, share_grid(own, 0.5), group=group)
    notched = any(o.notches > 1 for variant in variants for o in variant.observations)
    return paper_chart(points, lines, "normal", per_notch=notched)


def _outcomes(variants: Sequence[Given], options: Options, found: Found | None) -> Chart:
    """Staircases without lives, in test order."""
    series = []
    for group, variant in enumerate(variants):
        tests = [o for o in for_life_fits(variant.observations, options.runout_cycles) if o.applied_stress]
        placed = [
            Placed(replace(o, intact_cycles=None), place, o.applied_stress or 0) for place, o in enumerate(tests, 1)
        ]
        series += placed_series(placed, group=group, name=variant.name)
        if found:
            median, label = found.leading.contrasts.median(variant.name), labels.broken(0.5)
            series.append(Series("line", labels.named(variant.name, label), [1, len(tests)], [median] * 2, group=group))
    description = Message("chart.staircases_description", "The level and outcome of each variant's tests, in order.")
    along = Axis(Message("chart.test", "Test"), "integer")
    return Chart("variants", labels.STAIRCASE, description, along, Axis(axis_label(options)), series)
