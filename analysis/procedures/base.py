"""What all procedures share: the run-out limit, the levels that a rig can set, and when to wait or end."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from analysis.errors import InputError, require_positive
from analysis.memory import Memory
from analysis.messages import Joined, Message, Plural, all_of, sentences
from analysis.observations import Observation, Outcome, broke_or_survived
from analysis.plain import make_native
from analysis.procedures.advice import Advice
from analysis.procedures.simulated import Simulated
from analysis.wording import as_given, exact, number, percent, with_unit

MOST_SPECIMENS = 10_000
CERTAIN_AFTER = 4
"""After this many like outcomes, and none of the other kind, one more is taken to be all but certain."""
_HIGHEST_STRESS = 1e15
_NOISE = 1e-9
_COUNTED = {
    "specimens": Message("procedure.counted.specimens", "specimens"),
    "staircase_specimens": Message("procedure.counted.staircase_specimens", "staircase specimens"),
    "notches": Message("procedure.counted.notches", "notches"),
    "bars": Message("procedure.counted.bars", "bars"),
    "stations": Message("procedure.counted.stations", "stations"),
    "draws": Message("procedure.counted.draws", "draws"),
}
FIRST_LEVEL = Message("procedure.first_level", "The first level")
EXPECTED_LIMIT = Message("procedure.expected_limit", "The expected limit")


def in_unit(level: float, unit: str) -> str:
    """With all the digits of a level that was typed or set, and four of one that was worked out."""
    return with_unit(exact(level) if _is_round(level) else number(level), unit)


def mpa(stress: float) -> str:
    """For what is a stress in any campaign, such as a gear's root stress. A level takes `Procedure.in_unit`."""
    return in_unit(stress, "MPa")


def require_count(least: int = 1, **values: int | None) -> None:
    """Each named value is a whole number of specimens, or None."""
    for name, value in values.items():
        if value is not None and not (least <= value <= MOST_SPECIMENS and value % 1 == 0):
            counted = _COUNTED.get(name) or name.replace("_", " ")
            raise InputError(
                Message(
                    "procedure.bad_count",
                    "The number of {counted} must be a whole number from {least} to {most}, not {given}.",
                    counted=counted,
                    least=least,
                    most=exact(MOST_SPECIMENS),
                    given=as_given(value),
                ),
                field=name,
            )


def level_of(result: Observation) -> float:
    if result.stress is None:
        if result.specimen:
            raise InputError(
                Message(
                    "advice.specimen_without_stress",
                    "Specimen {specimen} has no level, and the next level depends on it.",
                    specimen=result.specimen,
                ),
                field="stress",
            )
        raise InputError(
            Message("advice.result_without_stress", "A result has no level, and the next level depends on it."),
            field="stress",
        )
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
            raise InputError(
                Message(
                    "procedure.implausible_stress",
                    "No rig can set {stress}; check the number and its unit.",
                    stress=as_given(stress),
                ),
                field=name,
            )


@dataclass(frozen=True, kw_only=True)
class Procedure(Simulated):
    """A plan that chooses each next level. Its advice depends on nothing but its fields and the results.

    Levels are multiples of `resolution` and lie between `min_stress` and `max_stress`, all in `unit`. A rig's
    resolution as a stress is seldom a round number; its multiples then keep only the digits that tell them apart.

    A new procedure gives `method`, `label`, `planned` and `_choose`. All else has a default, here or in `Simulated`.
    Other code asks a procedure what it does, never which class it is.
    """

    version: ClassVar[int] = 1
    """Raise it when a decision changes for any input, and only then. Other words are no new version."""

    method: ClassVar[str]
    """Its name in commands and the API, and that of its kind of campaign."""
    label: ClassVar[str]
    short_label: ClassVar[str] = ""
    """For a column's heading, where the label is too long."""
    cyclic: ClassVar[bool] = True
    tests_pairs: ClassVar[bool] = False
    """Whether its specimens are gear pairs."""
    raises_specimens: ClassVar[bool] = False
    """Whether a run-out goes on at a higher level, so that only a specimen's last test counts. See `to_raise`."""
    needs_runout_limit: ClassVar[bool] = True
    needs_lives: ClassVar[bool] = False
    """Whether its next level depends on the cycles, and not on the outcomes alone."""
    guesses_follow_levels: ClassVar[bool] = False
    """Whether its first level and step stand in for `expected_limit` and `expected_sd`."""

    runout_cycles: float | None = None
    resolution: float | None = None
    min_stress: float | None = None
    max_stress: float | None = None
    memory: Memory | None = None
    """What earlier campaigns lend. It takes the place of the plan's guesses, where the plan or its result has any."""
    unit: str = "MPa"
    """Of the levels, which may be forces or moments too. Only the words depend on it."""

    def __post_init__(self) -> None:
        make_native(self)
        object.__setattr__(self, "memory", Memory.load(self.memory) if self.memory else None)
        require_positive(runout_cycles=self.runout_cycles, resolution=self.resolution)
        require_positive(min_stress=self.min_stress, max_stress=self.max_stress)
        if self.min_stress and self.max_stress and self.min_stress > self.max_stress:
            raise InputError(
                Message(
                    "procedure.bounds_crossed",
                    "The lowest allowed level, {lowest}, is above the highest, {highest}.",
                    lowest=self.in_unit(self.min_stress),
                    highest=self.in_unit(self.max_stress),
                ),
                field="min_stress",
            )
        _require_plausible(resolution=self.resolution, min_stress=self.min_stress, max_stress=self.max_stress)
        lowest, highest = self.stress_range
        if self.resolution and lowest > highest:
            raise InputError(
                Message(
                    "procedure.no_settable_level",
                    "No multiple of the resolution, {resolution}, lies within the allowed levels.",
                    resolution=self.in_unit(self.resolution),
                ),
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

    def in_unit(self, level: float) -> str:
        return in_unit(level, self.unit)

    def series_length(self, observations: Sequence[Observation]) -> int | None:
        """How many rows, from the first, belong to the planned levels; None unless other tests follow those."""
        return None

    def to_raise(self, observations: Sequence[Observation]) -> Observation | None:
        """The run-out whose specimen goes on at a higher level; None where a new specimen is due."""
        return None

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        """The guesses and settings that it gives the evaluation of these results."""
        return guesses_in(vars(self))

    def require_stations(self, stations: int) -> None:
        """Refuse rigs that cannot run as many tests at once as the plan needs."""

    def continuing(self, before: Self) -> Self:
        """This plan as the amendment of one under which tests were run."""
        return self

    def why_level_stays(self, level: float) -> InputError:
        """The refusal of an amendment that drops a level with results."""
        return InputError(
            Message(
                "procedure.level_stays",
                "Specimens were tested at {level} {unit}, so that level stays. To test no more there, lower its count "
                "to those that are done, and add the new level beside it.",
                level=number(level, 6),
                unit=self.unit,
            ),
            field="levels",
        )

    def target_in_words(self, probability: float, lives: Sequence[float]) -> str:
        """What a rehearsal scores it by."""
        return Message(
            "procedure.target",
            "{share} strength at {lives} cycles",
            share=percent(probability),
            lives=all_of(map(exact, lives)),
        )

    def levels_in_words(self) -> str:
        if not self.planned_levels:
            return Message("procedure.levels_from_results", "Each level from the results so far")
        return Joined(
            ", ",
            [
                Message("procedure.count_at_level", "{count} at {level}", count=n, level=self.in_unit(level))
                for level, n in self.planned_levels
            ],
        )

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        """Whether, after these results, a run must end before the next can start."""
        return True

    @property
    def most_open(self) -> int | None:
        """How many of its tests may run at once, where that is a setting of the plan."""
        return None

    @staticmethod
    def as_seen(observations: Sequence[Observation]) -> list[Observation]:
        """Where it tests for one way of failing, any other failure is a suspension to it."""
        return list(observations)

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
            return Advice(
                None,
                sentences(Message("advice.none_planned", "No further test is planned."), _wait_for(running)),
                "wait",
            )
        if running and self.one_at_a_time(observations):
            return Advice(
                None,
                sentences(Message("advice.one_at_a_time", "This plan runs one test at a time."), _wait_for(running)),
                "wait",
            )
        if self.most_open and len(running) >= self.most_open:
            full = Plural(
                "advice.stations_taken",
                "This plan runs {n} test at a time. Wait for it to end.",
                "This plan runs {n} tests at a time. Wait for one to end.",
                self.most_open,
            )
            return Advice(None, full, "wait")
        advice = self._choose(observations, running)
        if dead_end := self._dead_end(results, advice.stress):
            if running:
                return Advice(None, sentences(dead_end, _wait_for(running)), "wait")
            remedy = Message(
                "advice.aim_unreachable",
                "The plan cannot reach its aim. To go on, a manager amends its levels or their bounds.",
            )
            reason = sentences(
                dead_end, Message("advice.ends_early", "The tests end here, which saves the other specimens.")
            )
            return Advice(None, reason, "complete", (*advice.warnings, remedy))
        note = self._note_on_last(observations)
        return replace(advice, reason=sentences(note, advice.reason)) if note else advice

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
        if broke:
            return Plural(
                "advice.all_broke_at_lowest",
                "{n} specimen broke at {level}, the plan's lowest level, and none has run out.",
                "{n} specimens broke at {level}, the plan's lowest level, and none has run out.",
                len(there),
                level=self.in_unit(level),
            )
        return Plural(
            "advice.all_ran_out_at_highest",
            "{n} specimen ran out at {level}, the plan's highest level, and none has broken.",
            "{n} specimens ran out at {level}, the plan's highest level, and none has broken.",
            len(there),
            level=self.in_unit(level),
        )

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        """Whether the plan needs the other outcome, and can go no further than this level to find it."""
        lowest, highest = self.stress_range
        return level <= lowest if broke else level >= highest

    def _is_finished(self, results: Sequence[Observation]) -> bool:
        return self.planned is not None and len(results) >= self.planned

    def _conclusion(self, results: Sequence[Observation]) -> str:
        return Plural(
            "advice.complete",
            "The plan is complete, with {n} valid result.",
            "The plan is complete, with {n} valid results.",
            len(results),
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        """Where the results so far contradict the plan."""
        return ()

    def _test_at(self, stress: float, reason: str, *warnings: str) -> Advice:
        """Advice to test at the level nearest to `stress`, with a warning if the plan's bounds moved it."""
        level = self.settable(stress)
        wanted = self._rounded(stress)
        if level != wanted:
            if level > wanted:
                bound = Message(
                    "advice.at_lowest",
                    "The lowest level that the plan allows is {level}, so test there.",
                    level=self.in_unit(level),
                )
            else:
                bound = Message(
                    "advice.at_highest",
                    "The highest level that the plan allows is {level}, so test there.",
                    level=self.in_unit(level),
                )
            reason = sentences(reason, bound)
            warnings += (
                Message(
                    "advice.outside_bounds",
                    "The rule asks for {wanted}, outside the plan's bounds. Consider amending them.",
                    wanted=self.in_unit(wanted),
                ),
            )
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
            refusal = Message(
                "procedure.below_lowest",
                "{name}, {stress}, is below the lowest allowed level, {lowest}.",
                name=name,
                stress=self.in_unit(stress),
                lowest=self.in_unit(self.min_stress),
            )
        elif self.max_stress and stress > self.max_stress:
            refusal = Message(
                "procedure.above_highest",
                "{name}, {stress}, is above the highest allowed level, {highest}.",
                name=name,
                stress=self.in_unit(stress),
                highest=self.in_unit(self.max_stress),
            )
        elif self.resolution and stress < self.resolution / 2:
            refusal = Message(
                "procedure.below_resolution",
                "{name}, {stress}, is below the resolution, {resolution}.",
                name=name,
                stress=self.in_unit(stress),
                resolution=self.in_unit(self.resolution),
            )
        else:
            return
        raise InputError(refusal, field=field)

    def _note_on_last(self, observations: Sequence[Observation]) -> str:
        """Explains why the last result was not taken as it was written."""
        last = next((o for o in reversed(observations) if not o.retested), None)
        if last is None:
            return ""
        counted = self.counted([last])
        if counted:
            late = last.failed and not counted[0].failed
            return (
                Message(
                    "advice.last_broke_late",
                    "The last specimen broke only after the run-out limit, so it counts as a run-out.",
                )
                if late
                else ""
            )
        if last.outcome is Outcome.INVALID:
            return Message(
                "advice.last_invalid",
                "The last test was invalid, so it does not count and is repeated with a new specimen.",
            )
        if last.outcome is Outcome.SUSPENDED:
            return Message(
                "advice.last_suspended",
                "The last test was suspended, so it does not count and is repeated with a new specimen.",
            )
        if self.runout_cycles:
            return Message(
                "advice.last_short",
                "The last test stopped short of the run-out limit, so it does not count and is repeated with a new "
                "specimen.",
            )
        return Message(
            "advice.last_unbroken",
            "The last test did not break the specimen, so it does not count and is repeated with a new specimen.",
        )


def _wait_for(running: Sequence[float]) -> str:
    if len(running) == 1:
        return Message("advice.wait_for_run", "Wait for the open run to end.")
    return Plural(
        "advice.wait_for_runs", "Wait for the {n} open run to end.", "Wait for the {n} open runs to end.", len(running)
    )


def _is_round(stress: float) -> bool:
    return _tidy(stress) == float(f"{stress:.7g}")


def _tidy(stress: float) -> float:
    """Without binary noise, so that 0.1 + 0.2 is the same level as 0.3."""
    return float(f"{stress:.12g}")
