"""Broke-or-survived results as arrays, and what every fatigue-limit method needs to know about them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from analysis.errors import InputError, NotEstimable
from analysis.messages import Message, Plural
from analysis.observations import Observation, broke_or_survived
from analysis.wording import number

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Trials:
    """The deciding tests, in test order. `cycles` is NaN where it is not known.

    `survived` is the level at which the specimen of a step test ran out before it broke, and otherwise NaN.
    """

    stress: Floats
    broke: NDArray[np.bool_]
    notches: Floats
    cycles: Floats
    survived: Floats = field(default_factory=lambda: np.full(1, math.nan))

    def __post_init__(self) -> None:
        object.__setattr__(self, "survived", np.broadcast_to(self.survived, self.stress.shape))

    @classmethod
    def of(
        cls, observations: Iterable[Observation], runout_cycles: float | None = None, *, measured: bool = False
    ) -> "Trials":
        """At the nominal levels, or with `measured` at the measured stress where there is one."""
        tests = broke_or_survived(observations, runout_cycles)
        stress = [o.applied_stress if measured else o.stress or o.measured_stress for o in tests]
        if None in stress:
            raise InputError(
                Message("trials.no_stress", "A fatigue limit needs the level of every test, and one has none."),
                field="stress",
            )
        levels = np.array(stress, dtype=float)
        return cls(
            levels,
            np.array([o.failed for o in tests], dtype=bool),
            np.array([o.notches for o in tests], dtype=float),
            np.array([math.nan if o.vague else o.central_cycles or math.nan for o in tests], dtype=float),
            np.array([(o.survived_stress or math.nan) / (o.stress or 1) for o in tests], dtype=float) * levels,
        )

    def __len__(self) -> int:
        return len(self.stress)

    def __getitem__(self, rows: slice | np.ndarray) -> "Trials":
        return Trials(*(column[rows] for column in vars(self).values()))

    @property
    def stepped(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.survived)

    @property
    def runout_levels(self) -> Floats:
        return np.concatenate([self.stress[~self.broke], self.survived[self.stepped]])

    @property
    def lowest_failure(self) -> float:
        return float(self.stress[self.broke].min(initial=math.inf))

    @property
    def highest_runout(self) -> float:
        return float(self.runout_levels.max(initial=-math.inf))

    @property
    def overlap(self) -> bool:
        """A specimen broke below a level that another survived, which is the only direct evidence of scatter."""
        return self.lowest_failure < self.highest_runout * (1 - 1e-12)

    @property
    def inverted(self) -> bool:
        """Specimens broke at lower levels, on average, than they survived: no strength explains that but by chance."""
        return self.overlap and bool(self.stress[self.broke].mean() < self.runout_levels.mean())

    def require_both_outcomes(self) -> None:
        if not len(self):
            raise NotEstimable(
                Message(
                    "trials.no_results",
                    "No specimen has broken or run out yet. Test one at the expected fatigue limit.",
                )
            )
        if not self.broke.any():
            raise NotEstimable(
                Plural(
                    "trials.no_failure",
                    "No specimen broke ({n} run-out). Test above {level} until one does.",
                    "No specimen broke ({n} run-outs). Test above {level} until one does.",
                    len(self),
                    level=number(self.highest_runout, 6),
                )
            )
        if not len(self.runout_levels):
            raise NotEstimable(
                Plural(
                    "trials.no_runout",
                    "No specimen ran out ({n} failure). Test below {level} until one does.",
                    "No specimen ran out ({n} failures). Test below {level} until one does.",
                    len(self),
                    level=number(self.lowest_failure, 6),
                )
            )


def log_survival(z: Floats, notches: Floats | float) -> Floats:
    """ln P(a bar survives) at z deviations above the mean strength of a notch."""
    return notches * log_ndtr(-z)


def log_failure(z: Floats, notches: Floats | float) -> Floats:
    """ln P(at least one notch of a bar breaks)."""
    if np.all(notches == 1):
        return log_ndtr(z)
    # Far below the mean, 1 − (1 − p)^n is n p, and the general form would round to the logarithm of zero.
    return np.where(z < -8, np.log(notches) + log_ndtr(z), np.log(-np.expm1(log_survival(np.maximum(z, -8), notches))))


def log_between(low: Floats, high: Floats, notches: Floats) -> Floats:
    """ln P(a bar's strength lies between two deviates), from the tail that keeps its digits."""
    below = high < 0
    larger = np.where(below, log_failure(high, notches), log_survival(low, notches))
    smaller = np.where(below, log_failure(low, notches), log_survival(high, notches))
    return np.asarray(larger + np.log(-np.expm1(np.minimum(smaller - larger, -1e-300))))


def notch_probability(bar_probability: float, notches: int) -> float:
    """The probability for one notch at which a bar with this many fails with `bar_probability`."""
    return -math.expm1(math.log1p(-bar_probability) / notches)
