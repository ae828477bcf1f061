"""What the procedures with levels known ahead share: their checks, and the tally of results by level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from analysis.errors import InputError, require_positive
from analysis.messages import Message, Plural
from analysis.observations import Observation
from analysis.plain import native
from analysis.procedures.base import MOST_SPECIMENS, Procedure, level_of, require_count
from analysis.wording import exact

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
                Message(
                    "levels.too_few_or_many",
                    "This method needs {least} to {most} levels, not {given}.",
                    least=self._FEWEST_LEVELS,
                    most=MOST_LEVELS,
                    given=len(self.levels),
                ),
                field="levels",
            )
        if len(self.counts) != len(self.levels):
            raise InputError(
                Plural(
                    "levels.counts_differ",
                    "Give one count for each level: there are {levels} levels and {n} count.",
                    "Give one count for each level: there are {levels} levels and {n} counts.",
                    len(self.counts),
                    levels=len(self.levels),
                ),
                field="counts",
            )
        if not all(n >= 1 and n % 1 == 0 for n in self.counts):
            raise InputError(
                Message("levels.bad_count", "Each level needs a whole number of specimens, at least one."),
                field="counts",
            )
        if sum(self.counts) > MOST_SPECIMENS:
            raise InputError(
                Message(
                    "levels.too_many_specimens", "A plan holds at most {most} specimens.", most=exact(MOST_SPECIMENS)
                ),
                field="counts",
            )
        for level in self.levels:
            require_positive(levels=level)
            self._require_in_bounds(level, Message("levels.one", "A level"), "levels")
        if len({self.settable(level) for level in self.levels}) < len(self.levels):
            if self.resolution:
                raise InputError(
                    Message(
                        "levels.same_when_rounded",
                        "Two of the levels are the same at the resolution of {resolution}.",
                        resolution=self.in_unit(self.resolution),
                    ),
                    field="levels",
                )
            raise InputError(Message("levels.same", "Two of the levels are the same."), field="levels")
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
            Message(
                "levels.left_short",
                "Tests at other levels left {stress} with {tested} of its {planned} results.",
                stress=self.in_unit(tally.stress),
                tested=tally.tested,
                planned=tally.planned,
            )
            for tally in tallies
            if tally.tested < tally.planned
        )


def allocate(specimens: int, level_count: int, *, weighted: bool) -> tuple[int, ...]:
    """Share specimens among levels, from the lowest: equally, or weighted towards the ends, which fix the slope.

    Five weighted levels get 0.25, 0.2, 0.1, 0.2 and 0.25; other numbers of levels follow the same outline.
    """
    require_count(specimens=specimens)
    require_level_count(level_count, 1)
    if specimens < level_count:
        raise InputError(
            Plural(
                "levels.too_few_specimens",
                "{n} specimen cannot cover {levels} levels; each level needs at least one.",
                "{n} specimens cannot cover {levels} levels; each level needs at least one.",
                int(specimens),
                levels=level_count,
            ),
            field="specimens",
        )
    off_centre = [abs(2 * i / max(level_count - 1, 1) - 1) for i in range(level_count)]
    weights = [min(0.1 + 0.2 * x, 0.15 + 0.1 * x) if weighted else 1 for x in off_centre]
    shares = [specimens * weight / sum(weights) for weight in weights]
    counts = [1] * level_count
    for _ in range(int(specimens) - level_count):
        counts[max(range(level_count), key=lambda i: round(shares[i] - counts[i], 9))] += 1
    return tuple(counts)


def require_level_count(level_count: int, least: int) -> None:
    if not (isinstance(native(level_count), int) and least <= level_count <= MOST_LEVELS):
        raise InputError(
            Message(
                "levels.count_range",
                "The number of levels must be from {least} to {most}, not {given}.",
                least=least,
                most=MOST_LEVELS,
                given=level_count,
            ),
            field="level_count",
        )
