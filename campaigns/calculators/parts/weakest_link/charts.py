"""The charts of a part's life: its distribution, its P-S-N curves, and calculated against tested life."""

from collections.abc import Callable, Sequence

import numpy as np

from analysis import Refusal
from analysis.errors import attempt
from analysis.messages import Joined, Message
from analysis.parts import Comparison, PartLife
from analysis.parts.reference import CHARACTERISTIC
from analysis.wording import number, percent
from campaigns.calculators.parts.words import CYCLES, FAILURE_PROBABILITY
from campaigns.presentation import Axis, Chart, Series
from campaigns.presentation.chart import Mark

CURVES: dict[float, Mark] = {0.05: "dashed", CHARACTERISTIC: "line", 0.95: "dotted"}


def distribution_chart(life: PartLife, probability: float, cycles: float) -> Chart:
    hazards = np.geomspace(np.clip(probability / 2, 1e-300, 1e-3), 7, 25)
    reached = {p: attempt(life.cycles, p) for p in (-np.expm1(-hazards)).tolist() if p > 0}
    curve = {p: n for p, n in reached.items() if not isinstance(n, Refusal)}
    point = Message(
        "part_chart.point",
        "{probability} by {cycles} cycles",
        probability=percent(probability),
        cycles=number(cycles, 3),
    )
    return Chart(
        "distribution",
        Message("part_chart.distribution", "Life distribution of the part"),
        Message(
            "part_chart.distribution_description",
            "Failure probability over cycles, on Weibull paper: {point}.",
            point=point,
        ),
        Axis(CYCLES, "log", cycles=True),
        Axis(FAILURE_PROBABILITY, "weibull"),
        [
            Series("line", Message("part_chart.model", "Weakest-link model"), list(curve.values()), list(curve)),
            Series("points", point, [cycles], [probability], group=1),
        ],
    )


def life_curves(
    life_at: Callable[[float], PartLife], factors: Sequence[float], probability: float
) -> dict[float, list]:
    """For the usual probabilities and the asked one: the life at each load factor, or None where it has none."""
    asked = [] if any(abs(probability - usual) < 1e-3 for usual in CURVES) else [probability]
    lives = [life_at(factor) for factor in factors]
    return {
        p: [None if isinstance(n := attempt(life.cycles, p), Refusal) else n for life in lives]
        for p in sorted([*CURVES, *asked])
    }


def psn_chart(
    curves: dict[float, list],
    factors: Sequence[float],
    *,
    load_factor: float,
    nominal_stress: float | None,
    runout_cycles: float,
    tests: Sequence[Comparison],
    lower_bound: float | None = None,
) -> Chart:
    """The first of `factors` is the one at which the highest amplitude reaches the cut-off."""
    scale = nominal_stress or 1
    series = []
    for p, lives in curves.items():
        shown = [(n, f * scale) for n, f in zip(lives, factors, strict=True) if n and n <= 10 * runout_cycles]
        x, y = [n for n, _ in shown], [s for _, s in shown]
        series.append(
            Series(
                CURVES.get(p, "line"),
                Message("part_chart.failed", "{share} failed", share=percent(p)),
                x,
                y,
                group=0 if p in CURVES else 2,
            )
        )
    every = [n for line in series for n in line.x] + [test.tested for test in tests] + [lower_bound or runout_cycles]
    ends = [min(every, default=1e3), max([*every, runout_cycles])]
    series += [
        Series("line", Message("part_chart.given_load", "The given load"), ends, [load_factor * scale] * 2, group=1),
        Series(
            "dashed", Message("part_chart.no_risk", "No patch at risk below"), ends, [factors[0] * scale] * 2, group=7
        ),
        *_test_marks(tests, lambda test: test.stress),
    ]
    if lower_bound:
        series.append(
            Series(
                "points",
                Message("part_chart.lower_bound", "Lower bound of the life"),
                [lower_bound],
                [load_factor * scale],
                group=1,
            )
        )
    return Chart(
        "psn",
        Message("part_chart.psn", "P-S-N curves of the part"),
        Message(
            "part_chart.psn_description",
            "Load over life at {shares} failure probability. No patch is at risk below {factor} times the "
            "table's load.",
            shares=Joined(", ", map(percent, curves)),
            factor=number(factors[0], 3),
        ),
        Axis(CYCLES, "log", cycles=True),
        Axis(
            Message("part_chart.nominal_stress", "Nominal stress amplitude (MPa)")
            if nominal_stress
            else Message("part_chart.load_factor", "Load factor on the table"),
            "log",
        ),
        series,
    )


def comparison_chart(comparisons: Sequence[Comparison]) -> Chart:
    known = [c for c in comparisons if c.calculated]
    lives = [n for c in known for n in (c.tested, c.calculated or 0)]
    ends = (min(lives) / 2.5, max(lives) * 2.5)
    failures = [c for c in comparisons if c.failed]
    return Chart(
        "calculated-tested",
        Message("part_chart.comparison", "Calculated against tested life"),
        Message(
            "part_chart.within_factor",
            "{within} of {failures} failures lie within a factor of 2.",
            within=sum(c.within_factor_2 for c in failures),
            failures=len(failures),
        ),
        Axis(Message("part_chart.tested_life", "Tested life (cycles)"), "log", ends, cycles=True),
        Axis(Message("part_chart.calculated_life", "Calculated median life (cycles)"), "log", ends, cycles=True),
        [
            Series(
                "band",
                Message("part_chart.factor_of_2", "Factor of 2"),
                ends,
                [n / 2 for n in ends],
                y2=[n * 2 for n in ends],
            ),
            Series("line", Message("part_chart.equal", "Calculated = tested"), ends, ends),
            *_test_marks(known, lambda test: test.calculated or 0),
        ],
    )


def _test_marks(tests: Sequence[Comparison], height: Callable[[Comparison], float]) -> list[Series]:
    kinds: tuple[tuple[Mark, str, bool], ...] = (
        ("failures", Message("part_chart.failures", "Failures"), True),
        ("runouts", Message("part_chart.unbroken", "Unbroken"), False),
    )
    return [
        Series(mark, label, [t.tested for t in alike], [height(t) for t in alike], names=[t.specimen for t in alike])
        for mark, label, failed in kinds
        if (alike := [t for t in tests if t.failed == failed])
    ]
