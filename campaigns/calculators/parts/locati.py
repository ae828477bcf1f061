"""Locati's accelerated estimate of the fatigue limit, told for an engineer."""

from collections.abc import Sequence

import numpy as np

from analysis.messages import Message, Number, Plural
from analysis.parts.locati import LocatiEstimate, Step, locati_limit, step_damages
from analysis.plain import plain
from analysis.wording import exact, number
from campaigns.calculators.parts.words import CYCLES, NONE, cycles_text
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

__all__ = ["locati"]


def locati(steps: Sequence[Step], *, exponent: float, knee_cycles: float) -> Answer:
    """`steps` are in the order run, in MPa; the specimen broke in the last."""
    estimate = locati_limit(steps, exponent=exponent, knee_cycles=knee_cycles)
    limit = estimate.fatigue_limit
    variants = [
        (m, knee, locati_limit(steps, exponent=m, knee_cycles=knee).fatigue_limit)
        for m in (max(exponent * 0.8, 1), min(exponent * 1.2, 1000))
        for knee in (max(knee_cycles / 2, 100), min(knee_cycles * 2, 1e12))
    ]
    low, high = (pick(limit, *(variant[2] for variant in variants)) for pick in (min, max))
    rows = [
        [str(index), exact(step.stress), exact(step.cycles), number(damage, 3) if damage else NONE]
        for index, (step, damage) in enumerate(zip(steps, estimate.damages, strict=True), 1)
    ]
    caveats = _caveats(steps, estimate)
    summary = Summary(
        headline=Message(
            "locati.headline", "This specimen's fatigue limit is about {limit} MPa.", limit=number(limit, 3)
        ),
        detail=Message(
            "locati.detail",
            "Locati's method: the limit at which Miner's sum of the steps above it is 1, on a curve with m = "
            "{exponent} and its knee at {knee_cycles} cycles.",
            exponent=number(exponent),
            knee_cycles=number(knee_cycles, 3),
        ),
        facts=[
            Fact(
                Message("locati.limit", "Fatigue limit"),
                Number(f"{number(limit, 3)} MPa"),
                Message("locati.one_specimen", "one specimen, no scatter"),
            ),
            Fact(
                Message("locati.other_curve", "With another curve"),
                Message("locati.limit_range", "{low} to {high} MPa", low=number(low, 3), high=number(high, 3)),
                Message("locati.variants", "m ± 20 %, knee halved or doubled"),
            ),
            Fact(
                Message("locati.test_length", "Test length"),
                cycles_text(exact(sum(step.cycles for step in steps))),
                Plural("locati.steps", "{n} step", "{n} steps", len(steps)),
            ),
        ],
        charts=[_chart(steps, limit, exponent, knee_cycles)],
        sections=[
            Section(
                Message("section.locati_steps", "Steps"),
                tables=[
                    Table(
                        "",
                        [
                            Message("locati.step", "Step"),
                            Message("locati.stress", "Stress (MPa)"),
                            CYCLES,
                            Message("locati.damage", "Damage n/N"),
                        ],
                        rows,
                    )
                ],
            )
        ],
        caveats=caveats,
    )
    return Answer({**plain(estimate), "sensitivity": {"low": low, "high": high}, "caveats": caveats}, summary)


def _chart(steps: Sequence[Step], limit: float, exponent: float, knee_cycles: float) -> Chart:
    """Miner's sum over the trial limit, with both sides of the jump at each step."""
    spread = 4 ** (1 / exponent)
    low, high = limit / spread, min(limit * spread, steps[-1].stress)
    jumps = [step.stress * side for step in steps if low < step.stress <= high for side in (1 - 1e-9, 1)]
    trials = sorted([*np.linspace(low, high, 40).tolist(), *jumps])
    sums = [sum(step_damages(steps, trial, exponent=exponent, knee_cycles=knee_cycles)) for trial in trials]
    return Chart(
        "locati",
        Message("locati.chart", "Miner's sum for each trial limit"),
        Message(
            "locati.chart_description",
            "The sum falls as the trial limit rises, and passes 1 at {limit} MPa.",
            limit=number(limit, 3),
        ),
        Axis(Message("locati.trial_limit", "Trial fatigue limit (MPa)")),
        Axis(Message("locati.miner_sum", "Miner's sum")),
        [
            Series("line", Message("locati.sum_above", "Sum over the steps above the trial limit"), trials, sums),
            Series("dashed", "", [low, high], [1, 1], group=7),
            Series(
                "points",
                Message("locati.estimate", "Estimate, {limit} MPa", limit=number(limit, 3)),
                [limit],
                [1],
                group=1,
            ),
        ],
    )


def _caveats(steps: Sequence[Step], estimate: LocatiEstimate) -> list[str]:
    caveats: list[str] = [
        Message(
            "locati.no_scatter",
            "One specimen gives an estimate without scatter: it has no failure probability and no confidence "
            "bound. Use it to screen or to start a staircase, not to design.",
        )
    ]
    if estimate.fatigue_limit == steps[-1].stress:
        caveats.append(
            Message(
                "locati.past_knee",
                "The last step alone lasted past the knee, so the limit may be higher, or the knee is wrong.",
            )
        )
    elif estimate.on_step:
        caveats.append(
            Message(
                "locati.on_step",
                "Miner's sum jumps past 1 where one step begins to count, so the estimate is that step's stress.",
            )
        )
    if estimate.fatigue_limit < steps[0].stress:
        caveats.append(
            Message(
                "locati.began_high",
                "The test began above the estimate, which therefore leans on the assumed curve. Start lower.",
            )
        )
    caveats.append(
        Message(
            "locati.coaxing",
            "Miner's rule ignores the order of the steps; low steps can strengthen some steels (coaxing).",
        )
    )
    return caveats
