"""What all procedures share: the run-out limit, the levels that a rig can set, and when to wait or end."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from analysis.errors import InputError, require_positive
from analysis.memory import Memory
from analysis.messages import Message
from analysis.observations import Observation, Outcome, broke_or_survived
from analysis.plain import make_native
from analysis.procedures.advice import Advice
from analysis.wording import count, exact, number, with_unit

MOST_SPECIMENS = 10_000
CERTAIN_AFTER = 4
"""After this many like outcomes, and none of the other kind, one more is taken to be all but certain."""
_HIGHEST_STRESS = 1e15
_NOISE = 1e-9


def mpa(stress: float) -> str:
    """With all the digits of a level that was typed or set, and four of one that was worked out."""
    return with_unit(exact(stress) if _is_round(stress) else number(stress), "MPa")


def require_count(least: int = 1, **values: int | None) -> None:
    """Each named value is a whole number of specimens, or None."""
    for name, value in values.items():
        if value is not None and not (least <= value <= MOST_SPECIMENS and value % 1 == 0):
            raise InputError(
                f"The number of {name.replace('_', ' ')} must be a whole number from {least} to "
                f"{exact(MOST_SPECIMENS)}, not {value:g}.",
                field=name,
            )


def level_of(result: Observation) -> float:
    if result.stress is None:
        name = f"Specimen {result.specimen}" if result.specimen else "A result"
        raise InputError(f"{name} has no stress, and the next level depends on it.", field="stress")
    _require_plausible(stress=result.stress)
    return result.stress


def guesses_in(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Of a procedure's settings or an evaluation's options. A staircase's first level and step stand in for its own."""
    limit = settings.get("expected_limit") or settings.get("first")
    by_ratio = limit * math.log(settings["ratio"]) if limit and settings.get("ratio") else None
    return {"expected_limit": limit, "expected_sd": settings.get("expected_sd") or settings.get("step") or by_ratio}


def _require_plausible(**stresses: float | None) -> None:
    for name, stress in stresses.items():
        if stress is not None and not _NOISE <= stress <= _HIGHEST_STRESS:
            raise InputError(f"No rig can set {stress:g} MPa; check the number and its unit.", field=name)


@dataclass(frozen=True, kw_only=True)
class Procedure(ABC):
    """A plan that chooses each next level. Its advice depends on nothing but its fields and the results.

    Levels are multiples of `resolution` and lie between `min_stress` and `max_stress`, all in MPa. A rig's
    resolution in MPa is seldom a round number; its multiples then keep only the digits that tell them apart.

    A new procedure gives `planned` and `_choose`. It may also override `_is_finished`, `_conclusion` and `_warnings`.
    """

    version: ClassVar[int] = 1
    """Raise it when a decision changes for any input, and only then. Other words are no new version."""

    method: ClassVar[str]
    """Its name in commands and the API, and that of its kind of campaign."""
    raises_specimens: ClassVar[bool] = False
    """Whether a run-out goes on at a higher level, so that only a specimen's last test counts. See `to_raise`."""
    needs_runout_limit: ClassVar[bool] = True
    guesses_follow_levels: ClassVar[bool] = False
    """Whether its first level and step stand in for `expected_limit` and `expected_sd`."""

    runout_cycles: float | None = None
    resolution: float | None = None
    min_stress: float | None = None
    max_stress: float | None = None
    memory: Memory | None = None
    """What earlier campaigns lend. It takes the place of the plan's guesses, where the plan or its result has any."""

    def __post_init__(self) -> None:
        make_native(self)
        object.__setattr__(self, "memory", Memory.load(self.memory) if self.memory else None)
        require_positive(runout_cycles=self.runout_cycles, resolution=self.resolution)
        require_positive(min_stress=self.min_stress, max_stress=self.max_stress)
        if self.min_stress and self.max_stress and self.min_stress > self.max_stress:
            raise InputError(
                f"The lowest allowed stress, {mpa(self.min_stress)}, is above the highest, {mpa(self.max_stress)}.",
                field="min_stress",
            )
        _require_plausible(resolution=self.resolution, min_stress=self.min_stress, max_stress=self.max_stress)
        lowest, highest = self.stress_range
        if self.resolution and lowest > highest:
            raise InputError(
                f"No multiple of the resolution, {mpa(self.resolution)}, lies within the allowed stresses.",
                field="resolution",
            )

    @property
    @abstractmethod
    def planned(self) -> int | None:
        """How many valid results the plan wants; None if it has no end."""

    @property
    def planned_levels(self) -> tuple[tuple[float, int], ...]:
        """Each level that is known ahead with its count, from the lowest."""
        return ()

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        """What is unwise, though possible, about the plan itself."""
        return ()

    @property
    def stress_range(self) -> tuple[float, float]:
        """The lowest and the highest level that can be advised."""
        lowest, highest = self.min_stress or _NOISE, self.max_stress or _HIGHEST_STRESS
        if not self.resolution:
            return lowest, highest
        first = max(math.ceil(lowest / self.resolution - _NOISE), 1)
        last = math.floor(highest / self.resolution + _NOISE)
        return self._rounded(first * self.resolution), self._rounded(last * self.resolution)

    @property
    def given_levels(self) -> Sequence[float]:
        """The planned levels before they are rounded."""
        return [level for level, _ in self.planned_levels]

    @property
    def needed_level(self) -> float | None:
        """A level that the rigs must bear, besides the planned ones."""
        return self.advise([]).stress

    def series_length(self, observations: Sequence[Observation]) -> int | None:
        """How many rows, from the first, belong to the planned levels; None unless other tests follow those."""
        return None

    def to_raise(self, observations: Sequence[Observation]) -> Observation | None:
        """The run-out whose specimen goes on at a higher level; None where a new specimen is due."""
        return None

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        """The guesses and settings that it gives the evaluation of these results."""
        return guesses_in(vars(self))

    def require_stations(self, stations: int) -> None:  # noqa: B027
        """Refuse rigs that cannot run as many tests at once as the plan needs."""

    def why_level_stays(self, level: float) -> InputError:
        """The refusal of an amendment that drops a level with results."""
        return InputError(
            Message(
                "procedure.level_stays",
                "Specimens were tested at {level} MPa, so that level stays. To test no more there, lower its count to "
                "those that are done, and add the new level beside it.",
                level=number(level, 6),
            ),
            field="levels",
        )

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        """Whether, after these results, a run must end before the next can start."""
        return True

    def counted(self, observations: Sequence[Observation]) -> list[Observation]:
        """The results that count towards the plan and steer it, each a failure or a run-out."""
        return broke_or_survived(observations, self.runout_cycles)

    def settable(self, stress: float) -> float:
        """The nearest level that the rig can set and the plan allows."""
        lowest, highest = self.stress_range
        return min(max(self._rounded(min(max(stress, lowest), highest)), lowest), highest)

    def advise(self, observations: Sequence[Observation], running: Sequence[float] = ()) -> Advice:
        """The next step after these results, given in test order. `running` holds the levels of the open runs."""
        advice = self._next_step(observations, [float(level) for level in running])
        return replace(advice, warnings=(*advice.warnings, *self._warnings(observations)))

    def _next_step(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        finished = self._is_finished(results)
        if finished and not running:
            return Advice(None, self._conclusion(results), "complete")
        if finished or (running and self.planned is not None and len(results) + len(running) >= self.planned):
            return Advice(None, f"No further test is planned. Wait for {_open_runs(running)} to end.", "wait")
        if running and self.one_at_a_time(observations):
            return Advice(None, f"This plan runs one test at a time. Wait for {_open_runs(running)} to end.", "wait")
        advice = self._choose(observations, running)
        if dead_end := self._dead_end(results, advice.stress):
            if running:
                return Advice(None, f"{dead_end} Wait for {_open_runs(running)} to end.", "wait")
            remedy = "The plan cannot reach its aim. To go on, a manager amends its levels or their bounds."
            reason = f"{dead_end} The tests end here, which saves the other specimens."
            return Advice(None, reason, "complete", (*advice.warnings, remedy))
        return replace(advice, reason=self._note_on_last(observations) + advice.reason)

    @abstractmethod
    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        """The next test. Only called when the plan is unfinished and a run may start."""

    def _dead_end(self, results: Sequence[Observation], level: float | None) -> str:
        """Why another test at `level` would teach nothing, where the plan has no better level left."""
        there = [result for result in results if result.stress == level]
        if level is None or len(there) < CERTAIN_AFTER or len({result.failed for result in results}) > 1:
            return ""
        broke = there[0].failed
        if not self._is_last_resort(level, broke=broke):
            return ""
        fate, end, other = ("broke", "lowest", "run out") if broke else ("ran out", "highest", "broken")
        return f"{len(there)} specimens {fate} at {mpa(level)}, the plan's {end} level, and none has {other}."

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        """Whether the plan needs the other outcome, and can go no further than this level to find it."""
        lowest, highest = self.stress_range
        return level <= lowest if broke else level >= highest

    def _is_finished(self, results: Sequence[Observation]) -> bool:
        return self.planned is not None and len(results) >= self.planned

    def _conclusion(self, results: Sequence[Observation]) -> str:
        return f"The plan is complete, with {count(len(results), 'valid result')}."

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        """Where the results so far contradict the plan."""
        return ()

    def _test_at(self, stress: float, reason: str, *warnings: str) -> Advice:
        """Advice to test at the level nearest to `stress`, with a warning if the plan's bounds moved it."""
        level = self.settable(stress)
        wanted = self._rounded(stress)
        if level != wanted:
            side = "lowest" if level > wanted else "highest"
            reason += f" The {side} level that the plan allows is {mpa(level)}, so test there."
            warnings += (f"The rule asks for {mpa(wanted)}, outside the plan's bounds. Consider amending them.",)
        return Advice(level, reason, "test", warnings)

    def _rounded(self, stress: float) -> float:
        stress = min(stress, 2 * _HIGHEST_STRESS)
        if self.resolution:
            stress = math.floor(stress / self.resolution + 0.5 + _NOISE) * self.resolution
            if not _is_round(self.resolution):
                stress = round(stress, max(1 - math.floor(math.log10(self.resolution)), 1))
        return _tidy(stress)

    def _require_in_bounds(self, stress: float, name: str, field: str) -> None:
        _require_plausible(**{field: stress})
        if self.min_stress and stress < self.min_stress:
            bound = f"below the lowest allowed stress, {mpa(self.min_stress)}"
        elif self.max_stress and stress > self.max_stress:
            bound = f"above the highest allowed stress, {mpa(self.max_stress)}"
        elif self.resolution and stress < self.resolution / 2:
            bound = f"below the resolution, {mpa(self.resolution)}"
        else:
            return
        raise InputError(f"{name}, {mpa(stress)}, is {bound}.", field=field)

    def _note_on_last(self, observations: Sequence[Observation]) -> str:
        """Explains why the last result was not taken as it was written."""
        last = next((o for o in reversed(observations) if not o.retested), None)
        if last is None:
            return ""
        counted = self.counted([last])
        if counted:
            late = last.failed and not counted[0].failed
            return "The last specimen broke only after the run-out limit, so it counts as a run-out. " if late else ""
        what = {Outcome.INVALID: "was invalid", Outcome.SUSPENDED: "was suspended"}.get(
            last.outcome, "stopped short of the run-out limit" if self.runout_cycles else "did not break the specimen"
        )
        return f"The last test {what}, so it does not count and is repeated with a new specimen. "


def _open_runs(running: Sequence[float]) -> str:
    return "the open run" if len(running) == 1 else f"the {len(running)} open runs"


def _is_round(stress: float) -> bool:
    return _tidy(stress) == float(f"{stress:.7g}")


def _tidy(stress: float) -> float:
    """Without binary noise, so that 0.1 + 0.2 is the same level as 0.3."""
    return float(f"{stress:.12g}")
