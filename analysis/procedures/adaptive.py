"""The adaptive procedure: each test goes where its outcome is expected to teach most about the wanted strength.

The array methods take a row for each campaign and a column for each test (a NaN stress is no test). Live advice is
their batch of one, so a rehearsal follows the same rule as the rig.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.errors import InputError, require_positive, require_probability, require_safe_confidence
from analysis.limit.batch import (
    LevelBatch,
    StrengthBatch,
    best_levels,
    estimate_strengths,
    implied_strengths,
    turning_levels,
)
from analysis.limit.posterior import Guess, as_campaigns
from analysis.limit.trials import Floats, Trials
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure, mpa, require_count
from analysis.wording import GROUP, count, exact, number, percent

FEWEST_TO_STOP = 10
"""Before this many results a narrow interval would only echo the guess."""


@dataclass(frozen=True, kw_only=True)
class Adaptive(Procedure):
    """Finds the strength of one notch at `probability` with at most `specimens` bars, each with `notches` notches.

    It ends early once the lower bound at `confidence` is within `precision` (MPa) of the estimate. With `use_lives`,
    lives count too, through an assumed S-N line of exponent `slope` that meets the limit at `knee_cycles` (by default
    the run-out limit).
    """

    method = "adaptive"

    expected_limit: float
    expected_sd: float
    probability: float = 0.1
    specimens: int = 15
    confidence: float = 0.9
    precision: float | None = None
    notches: int = 1
    use_lives: bool = False
    slope: float | None = None
    knee_cycles: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(expected_limit=self.expected_limit, expected_sd=self.expected_sd, precision=self.precision)
        require_positive(slope=self.slope, knee_cycles=self.knee_cycles)
        require_probability(probability=self.probability, confidence=self.confidence)
        require_count(2, specimens=self.specimens)
        require_count(notches=self.notches)
        require_safe_confidence(self.confidence)
        if not 1e-6 * self.expected_limit <= self.expected_sd < self.expected_limit:
            raise InputError(
                "The expected deviation must be a fraction of the expected limit; 3 to 8 % is usual for metals.",
                field="expected_sd",
            )
        if self.use_lives and not (self.slope and self.slope >= 1):
            raise InputError("To use the lives, give the exponent of the S-N line, 1 or more.", field="slope")
        if self.use_lives and not (self.knee_cycles or self.runout_cycles):
            raise InputError("To use the lives, give the cycles at the knee or the run-out limit.", field="knee_cycles")
        self._require_in_bounds(self.expected_limit, "The expected limit", "expected_limit")

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def guess(self) -> Guess:
        own = Guess(limit=self.expected_limit, sd=self.expected_sd)
        return self.memory.limit_guess(own) if self.memory else own

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = []
        if self.specimens < FEWEST_TO_STOP:
            warnings.append(f"With fewer than {FEWEST_TO_STOP} specimens the scatter stays mostly the guess.")
        if self.resolution and self.resolution > self.expected_sd:
            warnings.append("The rig's resolution is coarser than the expected deviation, which hides the scatter.")
        if self.use_lives and not self.knee_cycles:
            warnings.append(
                "The S-N line is taken to fall all the way to the run-out limit. If the material has an earlier knee, "
                "state its cycles: otherwise the lives make the estimate worse."
            )
        if not 0.01 <= self.probability <= 0.99:
            warnings.append("So far into the tail, the result rests on the normal shape, which the tests cannot check.")
        return tuple(warnings)

    def evaluation_options(self, observations: Sequence[Observation]) -> dict[str, Any]:
        line = {"slope": self.slope, "knee_cycles": self.knee_cycles} if self.use_lives else {}
        return super().evaluation_options(observations) | line

    def next_levels(self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None = None) -> Floats:
        """Each campaign's next level."""
        return self._best(stress, broke, cycles, self.notches).stress

    def estimates(self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None = None) -> StrengthBatch:
        """Each campaign's strength and bounds, as `estimate_strength` gives them with this plan's settings."""
        return self._estimates(stress, broke, cycles, self.notches)

    def precise_enough(self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None = None) -> NDArray[np.bool_]:
        """Whether each campaign may end early: enough results, scatter seen, and the bound within `precision`."""
        return self._precise(stress, broke, cycles, self.notches)

    def _model(self, stress: ArrayLike, cycles: ArrayLike | None, notches: ArrayLike) -> dict[str, Any]:
        knee, implied = self.knee_cycles or self.runout_cycles, None
        if self.use_lives and self.slope and knee and cycles is not None:
            implied = implied_strengths(stress, cycles, slope=self.slope, knee_cycles=knee)
        return {"guess": self.guess, "probability": self.probability, "notches": notches, "implied": implied}

    def _best(self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None, notches: ArrayLike) -> LevelBatch:
        model = self._model(stress, cycles, notches)
        best = best_levels(stress, broke, settable=self._settable_levels, next_notches=self.notches, **model)
        lost = np.isnan(best.stress)
        if model["implied"] is None or not lost.any():
            return best
        # Lives far off the assumed line can leave no posterior; those campaigns go by their outcomes alone.
        plain = self._best(stress, broke, None, notches)
        return LevelBatch(*np.where(lost, list(vars(plain).values()), list(vars(best).values())))

    def _estimates(
        self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None, notches: ArrayLike
    ) -> StrengthBatch:
        model = self._model(stress, cycles, notches)
        return estimate_strengths(stress, broke, confidence=self.confidence, cycles=cycles, **model)

    def _precise(
        self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None, notches: ArrayLike
    ) -> NDArray[np.bool_]:
        stress, broke = as_campaigns(stress, broke)
        lowest_failure, highest_runout = turning_levels(stress, broke)
        allowed = ((~np.isnan(stress)).sum(axis=1) >= FEWEST_TO_STOP) & (lowest_failure < highest_runout)
        if self.precision is None or not allowed.any():
            return np.zeros(len(stress), dtype=bool)
        found = self._estimates(stress, broke, cycles, notches)
        return allowed & (found.stress - found.lower_bound <= self.precision)

    def _settable_levels(self, stress: Floats) -> Floats:
        # Without a stated resolution, levels are round numbers that are fine against the scatter.
        grain = self.resolution or 10 ** math.floor(math.log10(self.expected_sd / 10))
        lowest = grain * math.ceil(self.expected_limit / 100 / grain)
        return np.array([self.settable(level) for level in np.maximum(np.round(stress / grain) * grain, lowest)])

    def _as_batch(self, results: Sequence[Observation]) -> tuple[Floats, NDArray[np.bool_], Floats, Floats]:
        trials = Trials.of(results, measured=True)
        return trials.stress[None], trials.broke[None], trials.cycles[None], trials.notches

    def _is_finished(self, results: Sequence[Observation]) -> bool:
        return len(results) >= self.specimens or bool(self._precise(*self._as_batch(results))[0])

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        best = self._best(*self._as_batch(results))
        level, chance = float(best.stress[0]), float(best.failure_probability[0])
        if math.isnan(level):
            level = self.settable(results[-1].applied_stress or self.expected_limit)
            warning = "The results are too far from the plan's guesses to weigh. Check the records and the guesses."
            return Advice(level, f"Repeat the last level, {mpa(level)}.", warnings=(warning,))
        narrowing = 1 - math.sqrt(max(1 - float(best.variance_reduction[0]), 0))
        reason = (
            f"{self._state(results)} A test at {mpa(level)} is expected to teach most about the "
            f"{percent(self.probability)} strength: the chance that it breaks is {_share(chance)}, and on average it "
            f"cuts the uncertainty by {_share(narrowing)}."
        )
        return Advice(level, reason, warnings=self._at_bound(level, chance))

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        found = self._estimates(*self._as_batch(self.counted(observations)))
        used = found.guessed_limit[0], found.guessed_sd[0]
        if np.isnan(used[0]) or used == (self.guess.limit, self.guess.sd):
            return ()
        return (
            "The results refute the plan's guesses, and levels chosen from poor guesses teach less. They point to a "
            f"limit near {number(found.median[0], 3)}{GROUP}MPa: amend the expected limit and deviation.",
        )

    def _at_bound(self, level: float, chance: float) -> tuple[str, ...]:
        lowest, highest = self.stress_range
        if level >= highest and chance < 0.5:
            return (f"{mpa(level)} is the highest level that the plan allows; a higher one might teach more.",)
        if level <= lowest and chance > self.probability / 2:
            return (f"{mpa(level)} is the lowest level that the plan allows; a lower one might teach more.",)
        return ()

    def _state(self, results: Sequence[Observation]) -> str:
        if not results:
            who, sd = (
                ("Earlier campaigns suggest", number(self.guess.sd, 2))
                if self.memory
                else ("The plan expects", exact(self.expected_sd))
            )
            return f"{who} a limit of {mpa(self.guess.limit)} and a deviation of {sd}{GROUP}MPa."
        if all(result.failed == results[0].failed for result in results):
            return f"No specimen has {'run out' if results[0].failed else 'broken'} yet, so there is no estimate."
        found = self._estimates(*self._as_batch(results))
        if not found.lower_bound[0] > 0:
            return "The results do not bound the strength yet."
        return (
            f"After {count(len(results), 'result')} the {percent(self.probability)} strength is about "
            f"{number(found.stress[0], 3)}{GROUP}MPa, and at least {number(found.lower_bound[0], 3)}{GROUP}MPa with "
            f"{percent(self.confidence)} confidence."
        )

    def _conclusion(self, results: Sequence[Observation]) -> str:
        if self.precision is None:
            ending = super()._conclusion(results)
        elif self._precise(*self._as_batch(results))[0]:
            ending = f"The wanted precision of {mpa(self.precision)} is reached."
        else:
            ending = (
                f"All planned specimens are tested, but the wanted precision of {mpa(self.precision)} is not assured."
            )
        return f"{ending} {self._state(results)}"


def _share(share: float) -> str:
    if share < 0.01:
        return f"under {percent(0.01)}"
    return f"over {percent(0.99)}" if share > 0.99 else percent(round(share, 2))
