"""A life test: every specimen at one level, until all are tested, to a cycle count, or to the r-th failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from analysis.errors import InputError, require_positive
from analysis.messages import Message, Plural
from analysis.observations import Observation, for_life_fits
from analysis.procedures.advice import Advice
from analysis.procedures.base import CERTAIN_AFTER, Procedure, mpa, require_count
from analysis.wording import count, exact, number

Stop = Literal["all", "cycles", "failures"]


@dataclass(frozen=True, kw_only=True)
class LifeTest(Procedure):
    """With `stop="cycles"`, `stop_cycles` becomes the run-out limit.

    With `stop="failures"` all specimens are loaded at the same time, and failure number `stop_failures` ends the test.
    """

    method = "life"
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
        self._require_in_bounds(self.stress, "The level", "stress")
        if self.stop not in get_args(Stop):
            raise InputError(
                f"The stopping rule is one of {', '.join(get_args(Stop))}, not {self.stop!r}.", field="stop"
            )
        if self.stop == "cycles":
            if self.stop_cycles is None:
                raise InputError("Give the cycle count at which each test stops.", field="stop_cycles")
            object.__setattr__(self, "runout_cycles", self.stop_cycles)
        if self.stop == "failures" and self.stop_failures not in range(2, int(self.specimens) + 1):
            raise InputError(
                f"Give the failure at which the test stops, from 2 to the {self.specimens} specimens.",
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
                "Specimens were tested at {level} MPa, and a life test has one level. Plan a new campaign for "
                "another, or first correct those results to invalid.",
                level=number(level, 6),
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
        at = f" at {exact(lives[last - 1])} cycles" if lives[last - 1] else ""
        event = f"Failure {last}{at} ends the test."
        if running:
            others = "the other specimen and log it" if len(running) == 1 else f"the other {len(running)} and log them"
            return Advice(None, f"{event} Stop {others} as suspended{at}.", "wait")
        logged = len(for_life_fits(observations))
        warning = (
            f"Only {logged} of the {self.specimens} specimens have a valid result. If others were loaded, log them as "
            f"suspended{at}; without them the lives come out too short."
        )
        return Advice(
            None,
            f"{event} It is complete, with {count(logged, 'valid result')}.",
            "complete",
            (warning,) if logged < self.specimens else (),
        )

    def _is_last_resort(self, level: float, *, broke: bool) -> bool:
        return False  # Where the test is to prove a life, run-outs are what it is for.

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        if self.stop == "cycles" or len(results) < CERTAIN_AFTER or any(result.failed for result in results):
            return ()
        return (
            f"All {len(results)} specimens have run out. That shows that they last, but the distribution of life "
            "needs failures: a higher level or a longer run-out limit.",
        )

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        level = self.settable(self.stress)
        if self.stop == "failures":
            rule = f"Load all specimens at the same time; the test ends with failure {self.stop_failures}."
        elif self.runout_cycles:
            rule = f"Run it until it breaks or reaches {exact(self.runout_cycles)} cycles."
        else:
            rule = "Run it until it breaks."
        position = len(self.counted(observations)) + len(running) + 1
        return Advice(level, f"Specimen {position} of {self.specimens}, all at {mpa(level)}. {rule}")
