"""Locati's accelerated estimate of the fatigue limit, told for an engineer."""

from collections.abc import Sequence

import numpy as np

from analysis.parts.locati import LocatiEstimate, Step, locati_limit, step_damages
from analysis.plain import plain
from analysis.wording import count, exact, number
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
        [str(index), exact(step.stress), exact(step.cycles), number(damage, 3) if damage else "none"]
        for index, (step, damage) in enumerate(zip(steps, estimate.damages, strict=True), 1)
    ]
    caveats = _caveats(steps, estimate)
    summary = Summary(
        headline=f"This specimen's fatigue limit is about {number(limit, 3)} MPa.",
        detail=f"Locati's method: the limit at which Miner's sum of the steps above it is 1, on a curve with "
        f"m = {number(exponent)} and its knee at {number(knee_cycles, 3)} cycles.",
        facts=[
            Fact("Fatigue limit", f"{number(limit, 3)} MPa", "one specimen, no scatter"),
            Fact(
                "With another curve", f"{number(low, 3)} to {number(high, 3)} MPa", "m ± 20 %, knee halved or doubled"
            ),
            Fact("Test length", f"{exact(sum(step.cycles for step in steps))} cycles", count(len(steps), "step")),
        ],
        charts=[_chart(steps, limit, exponent, knee_cycles)],
        sections=[Section("Steps", tables=[Table("", ["Step", "Stress (MPa)", "Cycles", "Damage n/N"], rows)])],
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
        "Miner's sum for each trial limit",
        f"The sum falls as the trial limit rises, and passes 1 at {number(limit, 3)} MPa.",
        Axis("Trial fatigue limit (MPa)"),
        Axis("Miner's sum"),
        [
            Series("line", "Sum over the steps above the trial limit", trials, sums),
            Series("dashed", "", [low, high], [1, 1], group=7),
            Series("points", f"Estimate, {number(limit, 3)} MPa", [limit], [1], group=1),
        ],
    )


def _caveats(steps: Sequence[Step], estimate: LocatiEstimate) -> list[str]:
    caveats = [
        "One specimen gives an estimate without scatter: it has no failure probability and no confidence bound. "
        "Use it to screen or to start a staircase, not to design."
    ]
    if estimate.fatigue_limit == steps[-1].stress:
        caveats.append("The last step alone lasted past the knee, so the limit may be higher, or the knee is wrong.")
    elif estimate.on_step:
        caveats.append(
            "Miner's sum jumps past 1 where one step begins to count, so the estimate is that step's stress."
        )
    if estimate.fatigue_limit < steps[0].stress:
        caveats.append("The test began above the estimate, which therefore leans on the assumed curve. Start lower.")
    caveats.append("Miner's rule ignores the order of the steps; low steps can strengthen some steels (coaxing).")
    return caveats
