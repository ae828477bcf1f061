"""The adaptive procedure: each test goes where its outcome is expected to teach most about the wanted strength.

The array methods take a row for each campaign and a column for each test (a NaN stress is no test). Live advice is
their batch of one, so a rehearsal follows the same rule as the rig.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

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
from analysis.limit.refinement import refined
from analysis.limit.trials import Floats, Trials
from analysis.messages import Message, Plural, sentences
from analysis.observations import Observation
from analysis.precision import LARGEST_ERROR
from analysis.procedures.advice import Advice
from analysis.procedures.base import EXPECTED_LIMIT, require_count
from analysis.procedures.stations import SearchOnStations
from analysis.simulation import estimators
from analysis.simulation.futures import Specimens
from analysis.simulation.rig import Campaigns, SimulatedRig
from analysis.simulation.wishes import Wishes
from analysis.wording import exact, number, percent, with_unit

FEWEST_TO_STOP = 10
"""Before this many results a narrow interval would only echo the guess."""


@dataclass(frozen=True, kw_only=True)
class Adaptive(SearchOnStations):
    """Finds the strength of one notch at `probability` with at most `specimens` bars, each with `notches` notches.

    It ends early once the lower bound at `confidence` is within `precision` of the estimate. With `use_lives`,
    lives count too, through an assumed S-N line of exponent `slope` that meets the limit at `knee_cycles` (by default
    the run-out limit). On several `stations`, open runs count for what they are expected to tell.
    """

    method = "adaptive"
    version = 2
    label = Message("adaptive.label", "Adaptive")
    pace = "in arrays"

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
                Message(
                    "adaptive.sd_range",
                    "The expected deviation must be a fraction of the expected limit; 3 to 8 % is usual for metals.",
                ),
                field="expected_sd",
            )
        if self.use_lives and not (self.slope and self.slope >= 1):
            raise InputError(
                Message("adaptive.needs_slope", "To use the lives, give the exponent of the S-N line, 1 or more."),
                field="slope",
            )
        if self.use_lives and not (self.knee_cycles or self.runout_cycles):
            raise InputError(
                Message("adaptive.needs_knee", "To use the lives, give the cycles at the knee or the run-out limit."),
                field="knee_cycles",
            )
        self._require_in_bounds(self.expected_limit, EXPECTED_LIMIT, "expected_limit")

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def guess(self) -> Guess:
        own = Guess(limit=self.expected_limit, sd=self.expected_sd)
        return self.memory.limit_guess(own) if self.memory else own

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = list(super().plan_warnings)
        if self.specimens < FEWEST_TO_STOP:
            warnings.append(
                Message(
                    "adaptive.few_specimens",
                    "With fewer than {fewest} specimens the scatter stays mostly the guess.",
                    fewest=FEWEST_TO_STOP,
                )
            )
        if self.resolution and self.resolution > self.expected_sd:
            warnings.append(
                Message(
                    "adaptive.coarse_rig",
                    "The rig's resolution is coarser than the expected deviation, which hides the scatter.",
                )
            )
        if self.use_lives and not self.knee_cycles:
            warnings.append(
                Message(
                    "adaptive.no_knee",
                    "The S-N line is taken to fall all the way to the run-out limit. If the material has an earlier "
                    "knee, state its cycles: otherwise the lives make the estimate worse.",
                )
            )
        if not 0.01 <= self.probability <= 0.99:
            warnings.append(
                Message(
                    "adaptive.far_tail",
                    "So far into the tail, the result rests on the normal shape, which the tests cannot check.",
                )
            )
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

    def _best(
        self,
        stress: ArrayLike,
        broke: ArrayLike,
        cycles: ArrayLike | None,
        notches: ArrayLike,
        running: Floats | None = None,
    ) -> LevelBatch:
        model = self._model(stress, cycles, notches)
        best = best_levels(
            stress, broke, settable=self._settable_levels, next_notches=self.notches, running=running, **model
        )
        lost = np.isnan(best.stress)
        if model["implied"] is None or not lost.any():
            return best
        # Lives far off the assumed line can leave no posterior; those campaigns go by their outcomes alone.
        plain = self._best(stress, broke, None, notches, running)
        return LevelBatch(*np.where(lost, list(vars(plain).values()), list(vars(best).values())))

    def _estimates(
        self, stress: ArrayLike, broke: ArrayLike, cycles: ArrayLike | None, notches: ArrayLike, fineness: int = 0
    ) -> StrengthBatch:
        model = self._model(stress, cycles, notches)
        return estimate_strengths(stress, broke, confidence=self.confidence, cycles=cycles, fineness=fineness, **model)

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

    def _refined(self, results: Sequence[Observation]) -> tuple[StrengthBatch, float]:
        """As the result gives it, with its numerical error."""
        return refined(partial(self._estimates, *self._as_batch(results)), len(results), log_scale=False)

    def _surely_precise(self, results: Sequence[Observation]) -> bool:
        if not self._precise(*self._as_batch(results))[0]:
            return False
        found, error = self._refined(results)
        return error <= LARGEST_ERROR and bool(found.stress[0] - found.lower_bound[0] <= (self.precision or 0))

    def _is_finished(self, results: Sequence[Observation]) -> bool:
        return len(results) >= self.specimens or self._surely_precise(results)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        best = self._best(*self._as_batch(results), np.array([running]) if running else None)
        level, chance = float(best.stress[0]), float(best.failure_probability[0])
        if math.isnan(level):
            level = self.settable(results[-1].applied_stress or self.expected_limit)
            warning = Message(
                "adaptive.results_far_off",
                "The results are too far from the plan's guesses to weigh. Check the records and the guesses.",
            )
            return Advice(
                level,
                Message("adaptive.repeat", "Repeat the last level, {level}.", level=self.in_unit(level)),
                warnings=(warning,),
            )
        narrowing = 1 - math.sqrt(max(1 - float(best.variance_reduction[0]), 0))
        reason = Message(
            "adaptive.next",
            "A test at {level} is expected to teach most about the {probability} strength: the chance that it breaks "
            "is {chance}, and on average it cuts the uncertainty by {narrowing}.",
            level=self.in_unit(level),
            probability=percent(self.probability),
            chance=_share(chance),
            narrowing=_share(narrowing),
        )
        return Advice(level, sentences(self._state(results), reason), warnings=self._at_bound(level, chance))

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        found = self._estimates(*self._as_batch(self.counted(observations)))
        used = found.guessed_limit[0], found.guessed_sd[0]
        if np.isnan(used[0]) or used == (self.guess.limit, self.guess.sd):
            return ()
        return (
            Message(
                "adaptive.guesses_refuted",
                "The results refute the plan's guesses, and levels chosen from poor guesses teach less. They point to "
                "a limit near {limit}: amend the expected limit and deviation.",
                limit=with_unit(number(found.median[0], 3), self.unit),
            ),
        )

    def _at_bound(self, level: float, chance: float) -> tuple[str, ...]:
        lowest, highest = self.stress_range
        if level >= highest and chance < 0.5:
            return (
                Message(
                    "adaptive.at_highest",
                    "{level} is the highest level that the plan allows; a higher one might teach more.",
                    level=self.in_unit(level),
                ),
            )
        if level <= lowest and chance > self.probability / 2:
            return (
                Message(
                    "adaptive.at_lowest",
                    "{level} is the lowest level that the plan allows; a lower one might teach more.",
                    level=self.in_unit(level),
                ),
            )
        return ()

    def _state(self, results: Sequence[Observation]) -> str:
        if not results:
            limit = self.in_unit(self.guess.limit)
            if self.memory:
                return Message(
                    "adaptive.borrowed_guess",
                    "Earlier campaigns suggest a limit of {limit} and a deviation of {sd}.",
                    limit=limit,
                    sd=with_unit(number(self.guess.sd, 2), self.unit),
                )
            return Message(
                "adaptive.own_guess",
                "The plan expects a limit of {limit} and a deviation of {sd}.",
                limit=limit,
                sd=with_unit(exact(self.expected_sd), self.unit),
            )
        if all(result.failed for result in results):
            return Message("adaptive.no_runout", "No specimen has run out yet, so there is no estimate.")
        if not any(result.failed for result in results):
            return Message("adaptive.no_failure", "No specimen has broken yet, so there is no estimate.")
        found, error = self._refined(results)
        if error > LARGEST_ERROR or not found.lower_bound[0] > 0:
            return Message("adaptive.unbounded", "The results do not bound the strength yet.")
        return Plural(
            "adaptive.state",
            "After {n} result the {share} strength is about {strength}, and at least {bound} with {confidence} "
            "confidence.",
            "After {n} results the {share} strength is about {strength}, and at least {bound} with {confidence} "
            "confidence.",
            len(results),
            share=percent(self.probability),
            strength=with_unit(number(found.stress[0], 3), self.unit),
            bound=with_unit(number(found.lower_bound[0], 3), self.unit),
            confidence=percent(self.confidence),
        )

    def _conclusion(self, results: Sequence[Observation]) -> str:
        if self.precision is None:
            ending = super()._conclusion(results)
        elif self._surely_precise(results):
            ending = Message(
                "adaptive.precise",
                "The wanted precision of {precision} is reached.",
                precision=self.in_unit(self.precision),
            )
        else:
            ending = Message(
                "adaptive.not_precise",
                "All planned specimens are tested, but the wanted precision of {precision} is not assured.",
                precision=self.in_unit(self.precision),
            )
        return sentences(ending, self._state(results))

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        """The material's line is the rehearsal's secret, so the plan does not get it."""
        return replace(super().proposed(wishes), slope=None, knee_cycles=None)

    def _levels_beside(self, ended: Campaigns, running: Floats) -> Floats:
        tests = ended.stress, ended.broke, ended.cycles
        levels = self._best(*tests, self.notches, running).stress
        for lost in np.flatnonzero(np.isnan(levels)):
            levels[lost] = self._choose(ended.observations(int(lost)), ()).stress
        return np.where(self.precise_enough(*tests), math.nan, levels)

    def _rehearse_in_turn(self, rig: SimulatedRig) -> None:
        going = np.arange(len(rig.limits))
        for test in range(rig.limits.shape[1]):
            so_far = [column[going, :test] for column in (rig.log.stress, rig.log.broke, rig.log.cycles)]
            go_on = ~self.precise_enough(*so_far)
            if not go_on.any():
                break
            going = going[go_on]
            levels = self.next_levels(*(column[go_on] for column in so_far))
            for lost in np.flatnonzero(np.isnan(levels)):
                levels[lost] = self.advise(rig.log.observations(going[lost])).stress
            rig.run(levels, test=test, campaigns=going)
        self._rehearse_by_advice(rig, rig.log.at_dead_end())

    def reported(
        self, log: Campaigns, probability: float, confidence: float, lives: Sequence[float]
    ) -> tuple[Floats, Floats]:
        aimed = replace(self, probability=probability, confidence=confidence)
        return estimators.bounded(aimed.estimates(log.stress, log.broke, log.cycles))

    def _forecast_in_turn(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        known = Trials.of(self.counted(results), measured=True)

        def so_far(past: np.ndarray, simulated: Sequence[np.ndarray]) -> np.ndarray:
            return np.column_stack([np.tile(past, (bars.futures, 1)), *simulated])

        going = np.ones(bars.futures, dtype=bool)
        for _ in range(tests):
            stress, cycles = so_far(known.stress, bars.stress), so_far(known.cycles, bars.cycles)
            broke = so_far(known.broke, [own < bars.limit for own in bars.cycles])
            going[going] = ~self.precise_enough(stress[going], broke[going], cycles[going])
            if not going.any():
                return
            levels = np.full(bars.futures, math.nan)
            levels[going] = self.next_levels(stress[going], broke[going], cycles[going])
            last = (
                stress[:, -1] if stress.size else self.expected_limit
            )  # It is repeated where the rule finds no level.
            bars.test(np.where(going & np.isnan(levels), last, levels))


def _share(share: float) -> str:
    if share < 0.01:
        return Message("rehearsal.share_under", "under {share}", share=percent(0.01))
    return (
        Message("rehearsal.share_over", "over {share}", share=percent(0.99))
        if share > 0.99
        else percent(round(share, 2))
    )
