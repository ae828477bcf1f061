"""An S-N test on levels that are chosen ahead, on as many rigs as are free."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import CERTAIN_AFTER, mpa
from analysis.procedures.levels import LevelPlan, Tally

USUAL_FEWEST_LEVELS = 4


@dataclass(frozen=True, kw_only=True)
class FixedLevels(LevelPlan):
    """Goes round the levels from the highest, so that the curve shows early and a drifting rig biases no one level."""

    method = "sn"

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = []
        if len(self.levels) < USUAL_FEWEST_LEVELS:
            warnings.append(f"An S-N test usually has 4 or 5 levels; {len(self.levels)} say little about its shape.")
        if max(self.counts) == 1:
            warnings.append("With one specimen a level, the straightness of the line cannot be tested.")
        return tuple(warnings)

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return False

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        tallies = self._tallies(observations, running)
        idle = _idle(tallies)
        useful = [tally for tally in reversed(tallies) if tally not in idle]
        level = min(useful, key=lambda tally: tally.started / tally.planned)
        if level.started < level.planned:
            reason = (
                f"Specimen {level.started + 1} of {level.planned} at {mpa(level.stress)}. The levels take turns, "
                "from the highest, so that the whole curve shows early."
            )
        else:
            reason = f"A further specimen at {mpa(level.stress)}."
        if spared := [mpa(tally.stress) for tally in idle if tally.started < tally.planned]:
            reason += (
                f" Another run-out at {' or '.join(spared)} is all but certain, after {CERTAIN_AFTER} or more at "
                "higher levels, so those specimens go to the other levels."
            )
        return Advice(level.stress, reason)

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return not broke and level == self.planned_levels[-1][0]

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        lowest = self._tallies(observations)[0]
        warnings = super()._warnings(observations)
        if lowest.broke > max(lowest.planned, lowest.tested) / 2:
            warnings += (
                f"At the lowest level, {mpa(lowest.stress)}, {lowest.broke} of {max(lowest.planned, lowest.tested)} "
                "specimens broke, and no more than half should. Add a lower level to reach the fatigue limit.",
            )
        return warnings


def _idle(tallies: Sequence[Tally]) -> list[Tally]:
    """The levels that were tried, and lie below so many run-outs, and below every failure, that nothing will break."""
    intact = list(takewhile(lambda tally: not tally.broke, tallies))
    return [
        tally
        for place, tally in enumerate(intact, 1)
        if tally.started and sum(higher.tested for higher in intact[place:]) >= CERTAIN_AFTER
    ]
