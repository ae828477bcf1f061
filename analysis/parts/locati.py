"""Locati's accelerated estimate of the fatigue limit, from one specimen loaded in rising steps until it breaks.

With a known exponent m and knee N_D, a trial limit S_D gives each step above it the life N_D (S/S_D)^−m. The estimate
is the S_D at which Miner's sum over those steps is 1. One specimen says nothing about scatter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.errors import InputError, require_positive
from analysis.messages import Message

MOST_STEPS = 200


@dataclass(frozen=True)
class Step:
    """`cycles` are those run at this stress alone; in the last step, until the specimen broke."""

    stress: float
    cycles: float


@dataclass(frozen=True)
class LocatiEstimate:
    """`on_step`: Miner's sum jumps past 1 where a step starts to count, so the limit is that step's stress."""

    fatigue_limit: float
    on_step: bool
    damages: tuple[float, ...]


def locati_limit(steps: Sequence[Step], *, exponent: float, knee_cycles: float) -> LocatiEstimate:
    _check(steps, exponent, knee_cycles)
    top, weighted = steps[-1].stress, 0.0
    # Take in one step after another from the top, until the limit that they give is above the next one.
    for index in reversed(range(len(steps))):
        stress = steps[index].stress
        weighted += steps[index].cycles / knee_cycles * (stress / top) ** exponent
        limit = min(top * weighted ** (1 / exponent), stress)
        if index == 0 or limit >= steps[index - 1].stress:
            break
    damages = step_damages(steps, limit, exponent=exponent, knee_cycles=knee_cycles)
    return LocatiEstimate(limit, limit == stress, damages)


def step_damages(steps: Sequence[Step], limit: float, *, exponent: float, knee_cycles: float) -> tuple[float, ...]:
    """Each step's n/N for a trial limit. A step at or below it does no damage."""
    return tuple(
        math.exp(min(math.log(s.cycles / knee_cycles) + exponent * math.log(s.stress / limit), 700))
        if s.stress > limit
        else 0.0
        for s in steps
    )


def _check(steps: Sequence[Step], exponent: float, knee_cycles: float) -> None:
    require_positive(exponent=exponent, knee_cycles=knee_cycles)
    if not 1 <= exponent <= 1000:
        raise InputError(
            Message("input.exponent_range", "The exponent m of N ∝ S^−m must lie between 1 and 1000."), field="exponent"
        )
    if not 100 <= knee_cycles <= 1e12:
        raise InputError(
            Message("locati.knee_range", "The knee must lie between 100 and 10¹² cycles."), field="knee_cycles"
        )
    if not 1 <= len(steps) <= MOST_STEPS:
        raise InputError(
            Message(
                "locati.step_count",
                "Give from 1 to {most_steps} steps, each with its stress and cycles.",
                most_steps=MOST_STEPS,
            ),
            field="steps",
        )
    for index, step in enumerate(steps):
        if not (1e-12 < step.stress < 1e12 and 1 <= step.cycles < 1e13):
            raise InputError(
                Message(
                    "locati.empty_step", "Step {step} needs a stress above zero and at least one cycle.", step=index + 1
                ),
                field="steps",
            )
        if index and step.stress <= steps[index - 1].stress:
            raise InputError(
                Message(
                    "locati.not_rising",
                    "The stress must rise from step to step, but step {step} does not.",
                    step=index + 1,
                ),
                field="steps",
            )
