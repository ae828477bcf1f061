"""Rehearsed plans side by side, in tables and charts."""

import math
from collections.abc import Callable, Sequence

from analysis.messages import Joined, Message
from analysis.planning.proposals import procedure_named
from analysis.planning.rehearsal import Accuracy, Score
from analysis.wording import number, percent
from campaigns.calculators.planning.outcomes import NONE, Outcome, plus_minus, rough_share, whole_days
from campaigns.presentation import Axis, Chart, Series, Table

WHAT_IF = {
    "right": Message("rehearsal.if_right", "The guess is right"),
    "weaker": Message("rehearsal.if_weaker", "The limit is 3 deviations lower"),
    "stronger": Message("rehearsal.if_stronger", "The limit is 3 deviations higher"),
    "half_scatter": Message("rehearsal.if_half_scatter", "The scatter is half the guess"),
    "double_scatter": Message("rehearsal.if_double_scatter", "The scatter is twice the guess"),
}
WITHIN = Message("rehearsal.within", "9 campaigns in 10 come within")
DAYS = Message("rehearsal.days", "Days")
RIG_DAYS = Message("rehearsal.rig_days", "Rig days, without waiting")
_RMS_ERROR = Message("rehearsal.rms_error", "Root-mean-square error")


def comparison_table(outcomes: Sequence[Outcome], confidence: float) -> Table:
    def of_accuracy(cell: Callable[[Outcome, Accuracy], str]) -> Callable[[Outcome], str]:
        return lambda o: cell(o, o.score.accuracy) if o.score.accuracy else NONE

    rows: dict[str, Callable[[Outcome], str]] = {
        WITHIN: lambda o: plus_minus(o.within),
        _RMS_ERROR: of_accuracy(lambda o, a: o.amount(a.rms_error)),
        Message("rehearsal.bias", "Bias"): of_accuracy(_bias),
        Message("rehearsal.spread", "Spread"): of_accuracy(lambda o, a: o.amount(a.spread)),
        Message(
            "rehearsal.bound_at_holds", "The {confidence} bound holds", confidence=percent(confidence)
        ): of_accuracy(lambda o, a: rough_share(a.bound_holds)),
        Message("rehearsal.bound_margin", "Bound under the truth, median"): of_accuracy(
            lambda o, a: o.amount(a.bound_margin)
        ),
        Message("rehearsal.no_estimate", "No estimate"): lambda o: rough_share(o.score.no_estimate),
        Message("rehearsal.specimens_used", "Specimens used"): lambda o: number(o.score.specimens, 3),
        Message("rehearsal.cost", "Cost"): lambda o: number(o.score.cost, 3),
    }
    if any(outcome.duration for outcome in outcomes):
        rows[DAYS] = lambda o: whole_days(o.duration.days) if o.duration else NONE
    else:
        rows[RIG_DAYS] = lambda o: number(o.score.rig_days, 2)
    return Table("", ["", *map(_short, outcomes)], [[label, *map(cell, outcomes)] for label, cell in rows.items()])


def _bias(outcome: Outcome, accuracy: Accuracy) -> str:
    """To the spread's last digit: finer digits are the simulation's noise."""
    bias = round(accuracy.bias, 1 - math.floor(math.log10(accuracy.spread or 1)))
    return Joined("", ["+" if bias > 0 else "", outcome.amount(bias)])


def what_if_tables(outcomes: Sequence[Outcome]) -> list[Table]:
    cells: dict[str, Callable[[Outcome, Score], str]] = {
        WITHIN: lambda o, s: plus_minus(s.within),
        Message("rehearsal.bound_holds", "The bound holds"): lambda o, s: (
            rough_share(s.accuracy.bound_holds) if s.accuracy else NONE
        ),
    }
    if any(score.no_estimate >= 0.02 for outcome in outcomes for score in outcome.rehearsal.what_if.values()):
        cells[Message("rehearsal.no_estimate", "No estimate")] = lambda o, s: rough_share(s.no_estimate)
    cases = outcomes[0].rehearsal.what_if
    return [
        Table(
            caption,
            ["", *map(_short, outcomes)],
            [[WHAT_IF[case], *(cell(o, o.rehearsal.what_if[case]) for o in outcomes)] for case in cases],
        )
        for caption, cell in cells.items()
    ]


def comparison_charts(outcomes: Sequence[Outcome], within: float | None) -> list[Chart]:
    shown = [outcome for outcome in outcomes if outcome.score.within]
    if len(shown) < 2:
        return []
    by_cost = _chart(
        "cost",
        Message("rehearsal.by_cost", "Error against cost"),
        Axis(Message("rehearsal.cost", "Cost")),
        lambda o: o.score.cost,
        shown,
        within,
    )
    by_size = _chart(
        "specimens",
        Message("rehearsal.by_specimens", "Error against specimens"),
        Axis(Message("rehearsal.specimens", "Specimens"), "integer"),
        lambda o: o.score.specimens,
        shown,
        within,
    )
    return [by_size, by_cost] if all(outcome.score.cost for outcome in shown) else [by_size]


def _chart(
    name: str,
    title: str,
    axis: Axis,
    x: Callable[[Outcome], float],
    outcomes: Sequence[Outcome],
    within: float | None,
) -> Chart:
    series, right = [], 1.1 * max(map(x, outcomes))
    for group, method in enumerate(dict.fromkeys(outcome.method for outcome in outcomes)):
        xs, errors = zip(*((x(o), 100 * o.within) for o in outcomes if o.method == method), strict=True)
        series += [
            Series("dotted", "", xs, errors, group=group),
            Series("points", procedure_named(method).label, xs, errors, group=group),
        ]
    if within:
        series.append(Series("dashed", Message("rehearsal.wanted", "Wanted"), [0, right], [100 * within] * 2, group=7))
    top = 115 * max(within or 0, *(outcome.within for outcome in outcomes))
    return Chart(
        name=f"error-by-{name}",
        title=title,
        description=Joined(
            "; ",
            [
                Message(
                    "rehearsal.chart_point",
                    "{label}: {error}, cost {cost}",
                    label=o.label,
                    error=plus_minus(o.within),
                    cost=number(o.score.cost, 3),
                )
                for o in outcomes
            ],
        ),
        x=Axis(axis.label, axis.scale, (0, right)),
        y=Axis(Joined(", ", [WITHIN, "± %"]), limits=(0, top)),
        series=series,
    )


def _short(outcome: Outcome) -> str:
    return Joined(" ", [outcome.plan.short_label or outcome.plan.label, str(outcome.plan.planned)])
