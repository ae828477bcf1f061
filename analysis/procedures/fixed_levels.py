"""An S-N test on levels that are chosen ahead, on as many rigs as are free."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import takewhile
from typing import Self

import numpy as np

from analysis.messages import Message, one_of, sentences
from analysis.observations import Observation, Outcome
from analysis.procedures.advice import Advice
from analysis.procedures.base import CERTAIN_AFTER
from analysis.procedures.levels import LevelPlan, Tally, allocate
from analysis.simulation.rig import SimulatedRig
from analysis.simulation.wishes import Wishes

USUAL_FEWEST_LEVELS = 4


@dataclass(frozen=True, kw_only=True)
class FixedLevels(LevelPlan):
    """Goes round the levels from the highest, so that the curve shows early and a drifting rig biases no one level."""

    method = "sn"
    label = Message("fixed_levels.label", "S-N test")
    usual_specimens = 24
    usual_campaigns = 300
    finite_life = True

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings: list[str] = []
        if len(self.levels) < USUAL_FEWEST_LEVELS:
            warnings.append(
                Message(
                    "fixed_levels.few_levels",
                    "An S-N test usually has 4 or 5 levels; {count} say little about its shape.",
                    count=len(self.levels),
                )
            )
        if max(self.counts) == 1:
            warnings.append(
                Message(
                    "fixed_levels.one_a_level",
                    "With one specimen a level, the straightness of the line cannot be tested.",
                )
            )
        return tuple(warnings)

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return False

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        tallies = self._tallies(observations, running)
        idle = _idle(tallies)
        useful = [tally for tally in reversed(tallies) if tally not in idle]
        level = min(useful, key=lambda tally: tally.started / tally.planned)
        if level.started < level.planned:
            reason = Message(
                "fixed_levels.next",
                "Specimen {position} of {planned} at {level}. The levels take turns, from the highest, so that the "
                "whole curve shows early.",
                position=level.started + 1,
                planned=level.planned,
                level=self.in_unit(level.stress),
            )
        else:
            reason = Message("fixed_levels.further", "A further specimen at {level}.", level=self.in_unit(level.stress))
        if spared := [self.in_unit(tally.stress) for tally in idle if tally.started < tally.planned]:
            why = Message(
                "fixed_levels.spared",
                "Another run-out at {levels} is all but certain, after {count} or more at higher levels, so those "
                "specimens go to the other levels.",
                levels=reduce(_either, spared),
                count=CERTAIN_AFTER,
            )
            return Advice(level.stress, sentences(reason, why))
        return Advice(level.stress, reason)

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return not broke and level == self.planned_levels[-1][0]

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        lowest = self._tallies(observations)[0]
        warnings = super()._warnings(observations)
        if lowest.broke > max(lowest.planned, lowest.tested) / 2:
            warnings += (
                Message(
                    "fixed_levels.lowest_too_high",
                    "At the lowest level, {level}, {broke} of {total} specimens broke, and no more than half should. "
                    "Add a lower level to reach the fatigue limit.",
                    level=self.in_unit(lowest.stress),
                    broke=lowest.broke,
                    total=max(lowest.planned, lowest.tested),
                ),
            )
        return warnings

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        levels = sorted(wishes.levels or wishes.finite_life_levels)
        counts = allocate(wishes.specimens, len(levels), weighted=False)
        return cls(levels=levels, counts=counts, runout_cycles=wishes.runout_cycles)

    def _rehearse(self, rig: SimulatedRig) -> None:
        self._rehearse_in_order(rig, Outcome.FAILURE)
        # But so many run-outs can make it leave a level.
        self._rehearse_by_advice(rig, np.flatnonzero((~rig.log.broke).sum(axis=1) >= CERTAIN_AFTER))


def _either(first: str, second: str) -> str:
    return one_of([first, second])


def _idle(tallies: Sequence[Tally]) -> list[Tally]:
    """The levels that were tried, and lie below so many run-outs, and below every failure, that nothing will break."""
    intact = list(takewhile(lambda tally: not tally.broke, tallies))
    return [
        tally
        for place, tally in enumerate(intact, 1)
        if tally.started and sum(higher.tested for higher in intact[place:]) >= CERTAIN_AFTER
    ]
