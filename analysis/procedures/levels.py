"""What the procedures with levels known ahead share: their checks, and the tally of results by level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from analysis.errors import InputError, require_positive
from analysis.observations import Observation
from analysis.procedures.base import MOST_SPECIMENS, Procedure, level_of, mpa
from analysis.wording import count, exact

MOST_LEVELS = 50


@dataclass(frozen=True)
class Tally:
    stress: float
    planned: int
    tested: int
    broke: int
    running: int

    @property
    def started(self) -> int:
        return self.tested + self.running


@dataclass(frozen=True, kw_only=True)
class LevelPlan(Procedure):
    """`counts[i]` specimens at `levels[i]`. A test that departed from the plan counts for the nearest level."""

    levels: Sequence[float]
    counts: Sequence[int]

    _FEWEST_LEVELS: ClassVar[int] = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self._FEWEST_LEVELS <= len(self.levels) <= MOST_LEVELS:
            raise InputError(
                f"This method needs {self._FEWEST_LEVELS} to {MOST_LEVELS} levels, not {len(self.levels)}.",
                field="levels",
            )
        if len(self.counts) != len(self.levels):
            raise InputError(
                f"Give one count for each level: there are {len(self.levels)} levels and "
                f"{count(len(self.counts), 'count')}.",
                field="counts",
            )
        if not all(n >= 1 and n % 1 == 0 for n in self.counts):
            raise InputError("Each level needs a whole number of specimens, at least one.", field="counts")
        if sum(self.counts) > MOST_SPECIMENS:
            raise InputError(f"A plan holds at most {exact(MOST_SPECIMENS)} specimens.", field="counts")
        for level in self.levels:
            require_positive(levels=level)
            self._require_in_bounds(level, "A level", "levels")
        if len({self.settable(level) for level in self.levels}) < len(self.levels):
            rounded = f" at the resolution of {mpa(self.resolution)}" if self.resolution else ""
            raise InputError(f"Two of the levels are the same{rounded}.", field="levels")
        object.__setattr__(self, "levels", tuple(self.levels))
        object.__setattr__(self, "counts", tuple(map(int, self.counts)))

    @property
    def planned(self) -> int:
        return sum(self.counts)

    @property
    def planned_levels(self) -> tuple[tuple[float, int], ...]:
        return tuple(sorted(zip(map(self.settable, self.levels), self.counts, strict=True)))

    @property
    def given_levels(self) -> Sequence[float]:
        return self.levels

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return False

    def _tallies(self, observations: Sequence[Observation], running: Sequence[float] = ()) -> list[Tally]:
        """One for each level, from the lowest."""
        plan = dict(self.planned_levels)

        def nearest(stress: float) -> float:
            return stress if stress in plan else min(plan, key=lambda level: abs(level - stress))

        results = [(nearest(level_of(result)), result.failed) for result in self.counted(observations)]
        open_levels = [nearest(stress) for stress in running]
        tallies = []
        for level, planned in plan.items():
            broke = results.count((level, True))
            tallies.append(
                Tally(level, planned, broke + results.count((level, False)), broke, open_levels.count(level))
            )
        return tallies

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        tallies = self._tallies(observations)
        if sum(tally.tested for tally in tallies) < self.planned:
            return ()
        return tuple(
            f"Tests at other levels left {mpa(tally.stress)} with {tally.tested} of its {tally.planned} results."
            for tally in tallies
            if tally.tested < tally.planned
        )
