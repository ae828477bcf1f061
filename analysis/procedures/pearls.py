"""The string of pearls: a finite-life series with each specimen on a level of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

from analysis.curves import CurveGuess
from analysis.errors import InputError, require_positive
from analysis.messages import Message, sentences
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure, level_of, require_count
from analysis.simulation.wishes import Wishes

USUAL_SPAN = 1.2


@dataclass(frozen=True, kw_only=True)
class Pearls(Procedure):
    """Even steps in lg S, from the highest down. Only failures count for the line, so a run-out ends the descent."""

    method = "pearls"
    label = Message("pearls.label", "String of pearls")
    usual_specimens = 12
    usual_campaigns = 300
    finite_life = True
    guesses_material = False

    highest: float
    lowest: float
    specimens: int = 12

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(highest=self.highest, lowest=self.lowest)
        require_count(3, specimens=self.specimens)
        self._require_in_bounds(self.highest, Message("pearls.highest", "The highest level"), "highest")
        self._require_in_bounds(self.lowest, Message("pearls.lowest", "The lowest level"), "lowest")
        if self.settable(self.lowest) >= self.settable(self.highest):
            raise InputError(
                Message("pearls.ends_crossed", "The lowest level must lie below the highest."), field="lowest"
            )

    @property
    def planned(self) -> int:
        return self.specimens

    @cached_property
    def levels(self) -> list[float]:
        """From the highest. Where the rig's steps allow, they keep the three digits that a person would write."""
        steps = int(self.specimens) - 1
        wanted = [self.highest * (self.lowest / self.highest) ** (i / steps) for i in range(1, steps)]
        digits = 3 if (self.highest / self.lowest) ** (1 / steps) > 1.01 else 6
        inner = (min(max(float(f"{level:.{digits}g}"), self.lowest), self.highest) for level in wanted)
        return sorted({self.settable(level) for level in (self.highest, *inner, self.lowest)}, reverse=True)

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings: list[str] = []
        if self.highest < USUAL_SPAN * self.lowest:
            warnings.append(
                Message("pearls.narrow", "The levels lie so close that they will say little about the slope.")
            )
        if len(self.levels) < self.specimens:
            warnings.append(
                Message(
                    "pearls.repeats",
                    "The rig can set only {count} of these levels, so some will be repeated.",
                    count=len(self.levels),
                )
            )
        return tuple(warnings)

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return False

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        tried = [*map(level_of, results), *running]
        floor = max((level_of(result) for result in results if not result.failed), default=0)
        taken = {min(self.levels, key=lambda level: abs(level - stress)) for stress in tried}
        position = len(tried) + 1
        if free := [level for level in self.levels if level not in taken and level > floor]:
            return Advice(
                free[0],
                Message(
                    "pearls.next",
                    "Specimen {position} of {specimens}, on a level of its own: {level}. The levels fall from the "
                    "highest.",
                    position=position,
                    specimens=self.specimens,
                    level=self.in_unit(free[0]),
                ),
            )
        why = (
            Message(
                "pearls.ran_out",
                "A specimen ran out at {level}, and only failures above that count.",
                level=self.in_unit(floor),
            )
            if floor
            else ""
        )
        ends = sorted({stress for stress in (*tried, *self.levels) if stress >= floor})
        if len(ends) < 2:
            return self._test_at(
                USUAL_SPAN * ends[0],
                sentences(
                    why,
                    Message(
                        "pearls.go_higher",
                        "Specimen {position} of {specimens} goes a fifth higher.",
                        position=position,
                        specimens=self.specimens,
                    ),
                ),
            )
        # A repeated level narrows its gaps, so that a coarse rig's repeats spread out too.
        middles = [(self.settable(float(f"{math.sqrt(a * b):.4g}")), b, b / a) for a, b in pairwise(ends)]
        gaps = [(middle if middle > floor else self.settable(top), width) for middle, top, width in middles]
        level, _ = min(gaps, key=lambda gap: (tried.count(gap[0]), -gap[1]))
        return Advice(
            level,
            sentences(
                why,
                Message(
                    "pearls.fill_gap",
                    "Specimen {position} of {specimens} fills the widest gap between the levels, at {level}.",
                    position=position,
                    specimens=self.specimens,
                    level=self.in_unit(level),
                ),
            ),
        )

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return not broke and level >= self.stress_range[1]

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        ends = wishes.levels or wishes.finite_life_levels
        return cls(highest=max(ends), lowest=min(ends), specimens=wishes.specimens, runout_cycles=wishes.runout_cycles)

    def levels_in_words(self) -> str:
        return Message(
            "pearls.levels",
            "A level for each, from {highest} down to {lowest}",
            highest=self.in_unit(self.highest),
            lowest=self.in_unit(self.lowest),
        )

    @property
    def guessed_life(self) -> float:
        """The string goes on down to about the knee."""
        return 2e6

    def forecast_guess(self, *, any_broke: bool) -> CurveGuess:
        return CurveGuess(limit=None if any_broke else self.lowest)
