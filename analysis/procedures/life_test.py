"""A life test: every specimen at one level, until all are tested, to a cycle count, or to the r-th failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np

from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.messages import Message, Plural, sentences
from analysis.observations import Observation, Outcome, for_life_fits
from analysis.procedures.advice import Advice
from analysis.procedures.base import CERTAIN_AFTER, Procedure, require_count
from analysis.simulation import estimators
from analysis.simulation.futures import Specimens
from analysis.simulation.material import AssumedMaterial, Truth
from analysis.simulation.rig import Campaigns, SimulatedRig
from analysis.simulation.wishes import Wishes, round_level
from analysis.wording import exact, number, percent

Stop = Literal["all", "cycles", "failures"]


@dataclass(frozen=True, kw_only=True)
class LifeTest(Procedure):
    """With `stop="cycles"`, `stop_cycles` becomes the run-out limit.

    With `stop="failures"` all specimens are loaded at the same time, and failure number `stop_failures` ends the test.
    """

    method = "life"
    label = Message("life_test.label", "Life test")
    pace = "in arrays"
    usual_specimens = 12
    finds_life = True
    needs_runout_limit = False

    stress: float
    specimens: int
    stop: Stop = "all"
    stop_cycles: float | None = None
    stop_failures: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(stress=self.stress, stop_cycles=self.stop_cycles)
        require_count(2, specimens=self.specimens)
        self._require_in_bounds(self.stress, Message("life_test.level", "The level"), "stress")
        if self.stop not in get_args(Stop):
            raise InputError(
                Message(
                    "life_test.bad_stop",
                    "The stopping rule is one of {rules}, not {given}.",
                    rules=", ".join(get_args(Stop)),
                    given=repr(self.stop),
                ),
                field="stop",
            )
        if self.stop == "cycles":
            if self.stop_cycles is None:
                raise InputError(
                    Message("life_test.needs_cycles", "Give the cycle count at which each test stops."),
                    field="stop_cycles",
                )
            object.__setattr__(self, "runout_cycles", self.stop_cycles)
        if self.stop == "failures" and self.stop_failures not in range(2, int(self.specimens) + 1):
            raise InputError(
                Message(
                    "life_test.needs_failure",
                    "Give the failure at which the test stops, from 2 to the {specimens} specimens.",
                    specimens=self.specimens,
                ),
                field="stop_failures",
            )

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def planned_levels(self) -> tuple[tuple[float, int], ...]:
        return ((self.settable(self.stress), self.specimens),)

    @property
    def given_levels(self) -> Sequence[float]:
        return [self.stress]

    def require_stations(self, stations: int) -> None:
        if self.stop == "failures" and stations < self.specimens:
            raise InputError(
                Plural(
                    "life_test.too_few_stations",
                    "To stop at a set failure, all {specimens} specimens must run at the same time, but these rigs "
                    "have {n} station.",
                    "To stop at a set failure, all {specimens} specimens must run at the same time, but these rigs "
                    "have {n} stations.",
                    stations,
                    specimens=self.specimens,
                ),
                field="rigs",
            )

    def why_level_stays(self, level: float) -> InputError:
        return InputError(
            Message(
                "life_test.level_stays",
                "Specimens were tested at {level} {unit}, and a life test has one level. Plan a new campaign for "
                "another, or first correct those results to invalid.",
                level=number(level, 6),
                unit=self.unit,
            ),
            field="stress",
        )

    def one_at_a_time(self, observations: Sequence[Observation]) -> bool:
        return False

    def _next_step(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        lives = sorted(result.cycles or 0 for result in self.counted(observations) if result.failed)
        last = int(self.stop_failures or 0)
        if self.stop != "failures" or len(lives) < last:
            return super()._next_step(observations, running)
        cycles = exact(lives[last - 1]) if lives[last - 1] else ""
        event = (
            Message(
                "life_test.ends_at_cycles", "Failure {last} at {cycles} cycles ends the test.", last=last, cycles=cycles
            )
            if cycles
            else Message("life_test.ends", "Failure {last} ends the test.", last=last)
        )
        if running:
            return Advice(None, sentences(event, _stop_others(len(running), cycles)), "wait")
        logged = len(for_life_fits(observations))
        missing = Message(
            "life_test.results_missing",
            "Only {logged} of the {specimens} specimens have a valid result.",
            logged=logged,
            specimens=self.specimens,
        )
        complete = Plural(
            "life_test.complete",
            "It is complete, with {n} valid result.",
            "It is complete, with {n} valid results.",
            logged,
        )
        warnings = (sentences(missing, _log_others(cycles)),) if logged < self.specimens else ()
        return Advice(None, sentences(event, complete), "complete", warnings)

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return False  # Where the test is to prove a life, run-outs are what it is for.

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        if self.stop == "cycles" or len(results) < CERTAIN_AFTER or any(result.failed for result in results):
            return ()
        return (
            Plural(
                "life_test.all_ran_out",
                "The {n} specimen has run out. That shows that it lasts, but the distribution of life needs "
                "failures: a higher level or a longer run-out limit.",
                "All {n} specimens have run out. That shows that they last, but the distribution of life needs "
                "failures: a higher level or a longer run-out limit.",
                len(results),
            ),
        )

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        level = self.settable(self.stress)
        if self.stop == "failures":
            rule = Message(
                "life_test.load_all",
                "Load all specimens at the same time; the test ends with failure {failure}.",
                failure=self.stop_failures,
            )
        elif self.runout_cycles:
            rule = Message(
                "life_test.run_to_limit",
                "Run it until it breaks or reaches {limit} cycles.",
                limit=exact(self.runout_cycles),
            )
        else:
            rule = Message("life_test.run_to_failure", "Run it until it breaks.")
        position = len(self.counted(observations)) + len(running) + 1
        return Advice(
            level,
            sentences(
                Message(
                    "life_test.next",
                    "Specimen {position} of {specimens}, all at {level}.",
                    position=position,
                    specimens=self.specimens,
                    level=self.in_unit(level),
                ),
                rule,
            ),
        )

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        material = wishes.material
        usual = max(material.stress_for(material.knee_cycles / 10), material.expected_limit + 4 * material.expected_sd)
        stress = round_level(usual) if wishes.stress is None else wishes.stress
        return cls(stress=stress, specimens=wishes.specimens, runout_cycles=wishes.runout_cycles)

    def target_in_words(self, probability: float, lives: Sequence[float]) -> str:
        return Message(
            "life_test.target", "{share} life at {level}", share=percent(probability), level=self.in_unit(self.stress)
        )

    def require_reachable(self, material: AssumedMaterial, probability: float) -> None:
        if self.stress <= material.limit_at(probability):
            raise InputError(
                Message(
                    "life_test.no_such_life",
                    "At {level} fewer than {share} of the specimens would ever break, so there is no such life. "
                    "Choose a higher level.",
                    level=self.in_unit(self.stress),
                    share=percent(probability),
                ),
                field="stress",
            )

    def true_values(self, truth: Truth, probability: float, lives: Sequence[float]) -> Floats:
        """Infinite for a life that the wanted share of the specimens never reaches."""
        return np.log10(truth.life(probability, self.settable(self.stress)))

    def reported(
        self, log: Campaigns, probability: float, confidence: float, lives: Sequence[float]
    ) -> tuple[Floats, Floats]:
        return estimators.design_life(log, probability, confidence)

    def _rehearse(self, rig: SimulatedRig) -> None:
        self._rehearse_in_order(rig, Outcome.RUNOUT)
        if self.stop == "failures" and self.stop_failures:
            log = rig.log
            end = np.sort(log.cycles, axis=1)[:, [self.stop_failures - 1]]
            log.broke[log.cycles > end] = False
            np.minimum(log.cycles, end, out=log.cycles)

    @property
    def guessed_life(self) -> float:
        """Its level lies amid the finite lives, unless a count stops it, which many specimens are meant to reach."""
        return self.stop_cycles if self.stop == "cycles" and self.stop_cycles else 3e5

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        super().forecast(results, bars, tests)
        wanted = (self.stop_failures or 0) - sum(result.failed for result in self.counted(results))
        if self.stop == "failures" and 0 < wanted <= len(bars.cycles):
            bars.cycles = list(np.minimum(bars.cycles, np.sort(bars.cycles, axis=0)[wanted - 1]))


def _stop_others(others: int, cycles: str) -> str:
    """`cycles` is empty where the last failure has no count."""
    if others == 1 and cycles:
        return Message(
            "life_test.stop_other_at",
            "Stop the other specimen and log it as suspended at {cycles} cycles.",
            cycles=cycles,
        )
    if others == 1:
        return Message("life_test.stop_other", "Stop the other specimen and log it as suspended.")
    if cycles:
        return Message(
            "life_test.stop_others_at",
            "Stop the other {others} and log them as suspended at {cycles} cycles.",
            others=others,
            cycles=cycles,
        )
    return Message("life_test.stop_others", "Stop the other {others} and log them as suspended.", others=others)


def _log_others(cycles: str) -> str:
    if cycles:
        return Message(
            "life_test.log_others_at",
            "If others were loaded, log them as suspended at {cycles} cycles; without them the lives come out too "
            "short.",
            cycles=cycles,
        )
    return Message(
        "life_test.log_others",
        "If others were loaded, log them as suspended; without them the lives come out too short.",
    )
