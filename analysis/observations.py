"""One test's result, and the rules for what it counts as in each kind of fit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

from analysis.errors import InputError, require_positive
from analysis.messages import Message
from analysis.plain import LEFT_OUT_IF_EMPTY, make_native, native

RUNOUT_SHARE = 0.99
"""A run-out must have reached this share of the limit; below it the test was only suspended."""
WIDEST_RANGE = 10
"""Counts further apart than this ratio have no middle that could stand for the life, as at a first inspection."""


class Outcome(StrEnum):
    FAILURE = "failure"
    RUNOUT = "runout"
    SUSPENDED = "suspended"
    INVALID = "invalid"


@dataclass(frozen=True, slots=True)
class Observation:
    """One tested specimen.

    `stress` is the nominal level, by which results are grouped; it may be None for lives at one level.
    `cycles` may be None where only broke or survived is known. `broken_notch` counts from 1.

    A crack first seen at an inspection has a life between `intact_cycles` and `cycles`. A `retested` specimen had run
    out before: this test is shown, but enters no fit. A step test is one observation: the specimen ran out at
    `survived_stress`, and broke at `stress`.

    `stress_ratio` is for a series with several, and `strain_amplitude` (total, in m/m) for a strain-controlled test.
    `origin` and `mode` say in the lab's own words where a failure's crack began, and how it failed.
    """

    stress: float | None
    cycles: float | None
    outcome: Outcome
    notches: int = 1
    measured_stress: float | None = None
    broken_notch: int | None = None
    specimen: str = ""
    intact_cycles: float | None = None
    retested: bool = False
    survived_stress: float | None = None
    stress_ratio: float | None = None
    strain_amplitude: float | None = None
    origin: str = field(default="", metadata=LEFT_OUT_IF_EMPTY)
    mode: str = field(default="", metadata=LEFT_OUT_IF_EMPTY)

    def __post_init__(self) -> None:
        make_native(self)
        if not isinstance(self.outcome, Outcome):
            try:
                object.__setattr__(self, "outcome", Outcome(self.outcome))
            except ValueError:
                raise InputError(
                    Message(
                        "observation.unknown_outcome",
                        "The outcome must be one of {outcomes}, not {outcome}.",
                        outcomes=", ".join(Outcome),
                        outcome=repr(self.outcome),
                    ),
                    field="outcome",
                ) from None
        # A test that is left out of every fit may have stopped before its first cycle.
        never_ran = self.outcome is Outcome.INVALID and self.cycles == 0
        require_positive(
            stress=self.stress, cycles=None if never_ran else self.cycles, measured_stress=self.measured_stress
        )
        require_positive(strain_amplitude=self.strain_amplitude)
        if not (self.notches >= 1 and self.notches % 1 == 0):
            raise InputError(
                Message(
                    "observation.notches",
                    "A bar has a whole number of notches from 1, not {notches}.",
                    notches=self.notches,
                ),
                field="notches",
            )
        if self.broken_notch is not None and not 1 <= self.broken_notch <= self.notches:
            raise InputError(
                Message(
                    "observation.broken_notch",
                    "The broken notch must be from 1 to {notches}, not {broken_notch}.",
                    notches=self.notches,
                    broken_notch=self.broken_notch,
                ),
                field="broken_notch",
            )
        for name, end in (("intact_cycles", self.cycles), ("survived_stress", self.stress)):
            if (start := getattr(self, name)) is not None and not (self.failed and end and 0 < start < end):
                raise InputError(
                    Message(
                        "observation.only_failures",
                        "Only a failure has {name}, which must be less than where it broke.",
                        name=name,
                    ),
                    field=name,
                )

    @property
    def failed(self) -> bool:
        return self.outcome is Outcome.FAILURE

    @property
    def applied_stress(self) -> float | None:
        """The stress to regress on: the measured one where there is one."""
        return self.stress if self.measured_stress is None else self.measured_stress

    @property
    def vague(self) -> bool:
        """The life lies between two counts that are far apart."""
        return bool(self.intact_cycles and self.cycles and self.cycles > WIDEST_RANGE * self.intact_cycles)

    @property
    def central_cycles(self) -> float | None:
        """The count; for a life between two counts, their geometric mean."""
        return math.sqrt(self.intact_cycles * self.cycles) if self.intact_cycles and self.cycles else self.cycles


def for_life_fits(observations: Iterable[Observation], runout_cycles: float | None = None) -> list[Observation]:
    """The valid results, in order. With a stated limit, a "run-out" that stopped short becomes a suspension."""
    require_positive(runout_cycles=runout_cycles)
    least = RUNOUT_SHARE * runout_cycles if runout_cycles else 0
    return [
        replace(o, outcome=Outcome.SUSPENDED) if o.outcome is Outcome.RUNOUT and o.cycles and o.cycles < least else o
        for o in observations
        if o.outcome is not Outcome.INVALID and not o.retested
    ]


def broke_or_survived(observations: Iterable[Observation], runout_cycles: float | None = None) -> list[Observation]:
    """The results that decide something about the limit, in order, each a failure or a run-out.

    With a stated limit, a failure that came after it counts as having survived. A crack that may have come before the
    limit or after it counts as a failure, which is the safe side.
    """
    limit = native(runout_cycles)
    return [
        replace(o, outcome=Outcome.RUNOUT, cycles=limit, broken_notch=None, intact_cycles=None, survived_stress=None)
        if limit and _broke_after(o, limit)
        else o
        for o in for_life_fits(observations, limit)
        if o.outcome is not Outcome.SUSPENDED
    ]


def stopped_intact(failure: Observation, runout_cycles: float | None) -> Observation:
    """As another way of failing sees it: not failed for as long as it is known to have been whole."""
    cycles = failure.intact_cycles or failure.cycles
    outcome = Outcome.RUNOUT if runout_cycles and (cycles or 0) >= runout_cycles else Outcome.SUSPENDED
    return replace(failure, outcome=outcome, cycles=cycles, broken_notch=None, intact_cycles=None, survived_stress=None)


def _broke_after(test: Observation, limit: float) -> bool:
    late = test.failed and (test.cycles or 0) > limit
    return late and (test.intact_cycles or limit) >= RUNOUT_SHARE * limit
