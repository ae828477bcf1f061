"""Observations as the arrays that the life fits work on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from analysis.errors import NotEstimable
from analysis.kernel.families import LN10, Floats
from analysis.kernel.newton import Flags
from analysis.messages import Message
from analysis.observations import Observation, Outcome, for_life_fits


@dataclass(frozen=True)
class Lives:
    """One row a bar, sorted, so that no result depends on the order of the tests."""

    level: Floats
    stress: Floats
    cycles: Floats
    """For a life between two counts, their geometric mean."""
    broken: Floats
    """1 for a failure, else 0."""
    notches: Floats
    ran_out: Floats
    """1 for a run-out; 0 for a failure or a suspension."""
    width: Floats = field(default_factory=lambda: np.zeros(1))
    """For a life between two counts, lg of their ratio; else 0."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", np.broadcast_to(self.width, self.cycles.shape))

    def __len__(self) -> int:
        return len(self.cycles)

    @property
    def failed(self) -> Flags:
        return self.broken > 0

    @property
    def survived(self) -> Floats:
        """The notches of each bar that outlived its count."""
        return self.notches - self.broken

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self.broken))

    def log_likelihood_of_ln(self, of_lg: float) -> float:
        """From the scale of lg N to that of ln N, on which all models are compared."""
        return of_lg - self.failures * math.log(LN10)

    def where(self, keep: Flags) -> "Lives":
        return Lives(*(column[keep] for column in vars(self).values()))


def lives_of(observations: Iterable[Observation], runout_cycles: float | None, *, with_stress: bool) -> Lives:
    """The valid results. A run-out without a count reached the stated limit.

    Any other gap refuses the fit, because leaving out only the results that lack a count would bias it. A suspension
    without a count says nothing, and is left out. So is a step test, which gives a strength and no life.
    """
    rows = []
    for o in for_life_fits(observations, runout_cycles):
        cycles = o.central_cycles or (runout_cycles if o.outcome is Outcome.RUNOUT else None)
        stress = o.applied_stress
        if o.survived_stress or (cycles is None and o.outcome is Outcome.SUSPENDED):
            continue
        if cycles is None or (with_stress and stress is None):
            which = (
                Message("lives.specimen", "Specimen {name}", name=o.specimen)
                if o.specimen
                else Message("lives.a_result", "A result")
            )
            if cycles is not None:
                raise missing_stress(which)
            raise missing_cycles(which, failed=o.failed)
        width = math.log10(o.cycles / o.intact_cycles) if o.cycles and o.intact_cycles else 0
        ran_out = o.outcome is Outcome.RUNOUT
        rows.append((o.stress or stress or 0, stress or 0, cycles, o.failed, o.notches, ran_out, width))
    rows.sort()
    return Lives(*np.array(rows, dtype=float).reshape(-1, 7).T)


def missing_stress(test: str) -> NotEstimable:
    return NotEstimable(
        Message("lives.no_stress", "{test} has no level. Enter it, or mark the result as invalid.", test=test)
    )


def missing_cycles(test: str, *, failed: bool = True) -> NotEstimable:
    return NotEstimable(
        Message("lives.no_cycles", "{test} has no cycle count. Enter it, or mark the result as invalid.", test=test)
        if failed
        else Message(
            "lives.no_cycles_or_limit",
            "{test} has no cycle count. Enter it or state the run-out limit, or mark the result as invalid.",
            test=test,
        )
    )
