"""The pictures of a fatigue-limit test: the levels in test order, and the share that breaks against the level."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from analysis import Observation, Refusal
from analysis.curves import CensoredLine
from analysis.limit import Probit, StrengthEstimate
from analysis.limit.trials import Trials
from analysis.messages import Message, Plural
from analysis.observations import broke_or_survived
from analysis.wording import percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import DEFAULT_PROBABILITY, Limit
from campaigns.evaluators.options import Options, axis_label, quantity_label
from campaigns.evaluators.placing import Placed, as_shown, placed_series, thinned
from campaigns.evaluators.sn_chart import curve_series, stress_grid
from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark

MOST_TESTS = 300
MOST_ESTIMATES = 40
MOST_SHARES = 25
GREY = 7


def sequence_chart(
    observations: Sequence[Observation],
    options: Options,
    overlay: Sequence[Series],
    *,
    name: str,
    title: str,
    start: int = 0,
) -> Chart:
    """Every row from `start` at its place in the test order, with the deciding ones joined."""
    first = max(len(observations) - MOST_TESTS, start)
    placed = [
        Placed(_as_counted(test, options.runout_cycles), place, stress, whole_y=test.survived_stress)
        for place, test in enumerate(observations[first:], first + 1)
        if (stress := test.stress or test.measured_stress)
    ]
    marks = placed_series(placed)
    path = [p for p in placed if broke_or_survived([p.test])]
    joined = [Series("line", "", [p.x for p in path], [p.y for p in path], group=GREY)] if len(path) > 1 else []
    drawn = [
        Plural("chart.tests", "{label}: {n} test", "{label}: {n} tests", len(s.x), label=s.label)
        for s in marks
        if s.label
    ] + [s.label for s in overlay if s.label]
    return Chart(
        name=name,
        title=Plural(
            "chart.last_tests", "{title} (the last {n} test)", "{title} (the last {n} tests)", MOST_TESTS, title=title
        )
        if first > start
        else title,
        description=Message(
            "chart.sequence_description",
            "{quantity} of each test, in test order. {drawn}.",
            quantity=quantity_label(options.quantity),
            drawn=labels.drawn(drawn),
        ),
        x=Axis(Message("chart.test", "Test"), "integer", (first + 0.5, max(len(observations), first + 2) + 0.5)),
        y=Axis(axis_label(options)),
        series=[*overlay, *joined, *marks],
    )


def _as_counted(test: Observation, runout_cycles: float | None) -> Observation:
    """A failure after the limit has survived it."""
    return (broke_or_survived([test], runout_cycles) or as_shown([test], runout_cycles))[0]


def result_lines(limit: Limit) -> list[Series]:
    """The median, the design strength and its bound, level across all tests."""
    result, across = limit.result, (0.5, len(limit.observations) + 0.5)
    if isinstance(result, Refusal):
        return []
    median = labels.notch_strength(0.5) if limit.notch_counts else labels.strength(0.5)
    lines = [Series("line", median, across, [result.strength_50] * 2, group=2)]
    if result.probability != 0.5:
        lines.append(Series("dashed", labels.strength(result.probability), across, [result.stress] * 2, group=1))
    if result.lower_bound:
        label = Message(
            "chart.its_bound", "Its lower bound, {confidence} confidence", confidence=percent(result.confidence)
        )
        lines.append(Series("dotted", label, across, [result.lower_bound] * 2, group=1))
    return lines


def estimates_by_test(limit: Limit) -> list[tuple[int, StrengthEstimate]]:
    """The estimate as it stood after each row, or after evenly spaced rows of a long table."""
    final, rows = limit.result, len(limit.observations)
    if isinstance(final, Refusal):
        return []
    options = replace(
        limit.options,
        expected_limit=limit.options.expected_limit or final.expected_limit,
        expected_sd=limit.options.expected_sd or final.expected_sd,
    )
    ends = thinned(range(max(rows - MOST_TESTS, 0) + 1, rows + 1), MOST_ESTIMATES if rows <= 100 else 6)
    found = [(end, Limit.of(limit.observations[:end], options, log_scale=limit.log_scale).result) for end in ends[:-1]]
    return [(end, result) for end, result in [*found, (rows, final)] if isinstance(result, StrengthEstimate)]


def narrowing_band(history: Sequence[tuple[int, StrengthEstimate]]) -> list[Series]:
    bounded = [(end, result) for end, result in history if result.lower_bound]
    if not bounded:
        return []
    x, last = [end for end, _ in bounded], bounded[-1][1]
    lower, upper = [r.lower_bound for _, r in bounded], [r.upper_bound for _, r in bounded]
    label = Message(
        "chart.between_bounds",
        "From lower to upper bound, each one-sided at {confidence}",
        confidence=percent(last.confidence),
    )
    estimate = Message(
        "chart.after_each_test", "{probability} strength after each test", probability=percent(last.probability)
    )
    return [
        Series("band", label, x, lower, y2=upper, group=1),
        Series("dashed" if len(x) > 1 else "points", estimate, x, [r.stress for _, r in bounded], group=1),
    ]


def response_chart(limit: Limit, probit: Probit | Refusal) -> list[Chart]:
    """The share of bars that broke at each level, with the fitted curves; none for mixed bars or step tests."""
    result, trials = limit.result, Trials.of(limit.observations, limit.options.runout_cycles)
    if isinstance(result, Refusal) or np.ptp(trials.notches) or trials.stepped.any():
        return []
    levels, group = np.unique(trials.stress, return_inverse=True)
    if len(levels) > MOST_SHARES:
        group = group * MOST_SHARES // len(levels)
    tested = np.bincount(group)
    low, high = min(levels[0], result.stress), max(levels[-1], result.strength_50 + result.sd)
    stress = np.linspace(max(low - result.sd, low / 2), high + result.sd, 60)

    def share(median: float, sd: float) -> list[float]:
        z = np.log(stress / median) * median / sd if limit.log_scale else (stress - median) / sd
        return list((100 * (1 - ndtr(-z) ** trials.notches[0])).tolist())

    series = [
        Series(
            "line",
            Message("chart.recommended", "Recommended"),
            stress.tolist(),
            share(result.strength_50, result.sd),
            group=1,
        )
    ]
    if isinstance(probit, Probit):
        series.append(
            Series("dashed", Message("chart.probit", "Probit"), stress.tolist(), share(probit.mean, probit.sd), group=2)
        )
    observed = np.bincount(group, trials.stress) / tested, 100 * np.bincount(group, trials.broke) / tested
    series.append(
        Series(
            "points",
            Message("chart.observed_share", "Share that broke at each level"),
            observed[0].tolist(),
            observed[1].tolist(),
        )
    )
    description = Plural(
        "chart.response_description",
        "The share of specimens that broke, at {n} level, with the fitted curves.",
        "The share of specimens that broke, at {n} levels, with the fitted curves.",
        len(tested),
    )
    y = Axis(labels.BROKEN_BEFORE_LIMIT, limits=(-4, 104))
    return [Chart("response", labels.RESPONSE, description, Axis(axis_label(limit.options)), y, series)]


def kinked_curves(points: Sequence[Series], line: CensoredLine | Refusal, limit: Limit) -> list[Series]:
    """S-N curves that fall along the line to their limit, and run level from there. Either part may be missing."""
    if not points:
        return []
    found, confidence = limit.result, limit.options.confidence
    probability = limit.options.probability or DEFAULT_PROBABILITY
    floors = [0.0] * 3 if isinstance(found, Refusal) else [found.strength_50, found.stress, found.lower_bound]
    lives: list[Callable[[float], float] | None] = [None] * 3
    if isinstance(line, CensoredLine):
        bound = partial(line.life_bound, probability=probability, confidence=confidence)
        lives = [line.life, partial(line.life, probability=probability), bound]
    styles: list[tuple[Mark, str]] = [
        ("line", labels.broken(0.5)),
        ("dashed", labels.broken(probability)),
        ("dotted", labels.design_curve(confidence)),
    ]
    curves = [_kinked(*style, life, floor, points) for style, life, floor in zip(styles, lives, floors, strict=True)]
    return curves[::2] if probability == 0.5 else curves


def _kinked(
    mark: Mark, label: str, life: Callable[[float], float] | None, floor: float, points: Sequence[Series]
) -> Series:
    lowest, top = min(min(s.y) for s in points), max(max(s.y) for s in points) * 1.02
    end, corners = max(max(s.x) for s in points), []
    if life:
        falling = curve_series(label, life, stress_grid([floor or lowest, max(top, floor)], margin=0)[::-1])
        corners = [(x, y) for x, y in zip(falling.x, falling.y, strict=True) if x < end or not floor]
    if floor:
        corners = [*(corners or [(end / 10, floor)]), (end, floor)]
    return Series(mark, label, [x for x, _ in corners], [y for _, y in corners])
