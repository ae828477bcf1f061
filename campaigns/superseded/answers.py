"""What is asked of a batch of S-N series, and what each of them answers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from analysis.curves.series import SeriesBatch
from analysis.kernel.families import Floats
from analysis.kernel.newton import Flags, Index

Basis = Literal["line", "local_line", "limit"]


@dataclass(frozen=True)
class Question:
    """The stress at which `probability` of the bars with `notches` have broken by `cycles`, and its lower bound."""

    cycles: float
    probability: float
    confidence: float
    notches: int = 1


@dataclass
class Answers:
    """The fields of `DesignStrength`, with an entry for each series. They mean something only where it is `given`."""

    given: Flags
    refusal: NDArray[np.object_]
    basis: NDArray[np.object_]
    rows: Flags
    """The tests that each answer rests on."""
    strength_50: Floats
    strength: Floats
    lower_bound: Floats
    expected_limit: Floats
    expected_sd: Floats
    bend_allowance: Floats
    extrapolated: Flags
    misfit: Flags
    """The tests in `rows` contradict the line through them."""
    scatter_guessed: Flags

    @classmethod
    def blank(cls, series: SeriesBatch, basis: Basis) -> "Answers":
        sets = len(series)
        words = np.full(sets, "", dtype=object), np.full(sets, basis, dtype=object)
        numbers, flags = np.zeros((6, sets)), np.zeros((3, sets), dtype=bool)
        return cls(np.ones(sets, dtype=bool), *words, series.used.copy(), *numbers, *flags)

    def refuse(self, where: Flags | Index | int, reason: str) -> None:
        """A series that is already refused keeps its first reason."""
        self.refusal[where] = np.where(self.given[where], reason, self.refusal[where]).tolist()
        self.given[where] = False

    def put(self, sets: Index, answers: "Answers", chosen: Flags | slice = slice(None)) -> None:
        """Take over the chosen ones of `answers`, which has an entry for each of `sets`."""
        for name, column in vars(answers).items():
            getattr(self, name)[sets[chosen]] = column[chosen]
