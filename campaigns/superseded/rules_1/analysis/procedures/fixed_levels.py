"""An S-N test on levels that are chosen ahead, on as many rigs as are free."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.observations import Observation
from analysis.procedures.advice import Advice
from campaigns.superseded.rules_1.analysis.procedures.base import mpa
from campaigns.superseded.rules_1.analysis.procedures.levels import LevelPlan

USUAL_FEWEST_LEVELS = 4


@dataclass(frozen=True, kw_only=True)
class FixedLevels(LevelPlan):
    """Goes round the levels from the highest, so that the curve shows early and a drifting rig biases no one level."""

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
        level = min(reversed(self._tallies(observations, running)), key=lambda tally: tally.started / tally.planned)
        return Advice(
            level.stress,
            f"Specimen {level.started + 1} of {level.planned} at {mpa(level.stress)}. The levels take turns, "
            "from the highest, so that the whole curve shows early.",
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        lowest = self._tallies(observations)[0]
        warnings = super()._warnings(observations)
        if lowest.broke > max(lowest.planned, lowest.tested) / 2:
            warnings += (
                f"At the lowest level, {mpa(lowest.stress)}, {lowest.broke} of {max(lowest.planned, lowest.tested)} "
                "specimens broke, and no more than half should. Add a lower level to reach the fatigue limit.",
            )
        return warnings
