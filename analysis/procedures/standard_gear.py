"""The standard gear method after Drewniak: the 50 % tooth-root endurance strength from at most 15 tests.

The published rules end with test 5 and leave some cases open. The first step past them says so.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Self

from analysis.curves import CurveGuess, fit_least_squares
from analysis.errors import InputError, NotEstimable, Refusal, attempt, require_positive, require_probability
from analysis.messages import Message, sentences
from analysis.observations import Observation
from analysis.procedures import gear_reasons as reasons
from analysis.procedures.advice import Advice
from analysis.procedures.base import FIRST_LEVEL, Procedure, level_of, mpa, require_count
from analysis.procedures.bracket import Bracket, bracket_of
from analysis.procedures.failure_line import FailureLine, failure_line
from analysis.simulation.futures import Specimens
from analysis.simulation.wishes import Wishes
from analysis.wording import as_given, exact, percent

USUAL_FIRST_FRACTION = (0.5, 0.6)
USUAL_DROP = (20, 30)
LEAST_USUAL_EXPONENT = 3
"""No sound S-N line of a gear has life falling more slowly than with this power of the stress."""
USUAL_EXPONENT, MOST_USUAL_EXPONENT = 8, 15
TELLING_SPAN = 1.1
"""Failures whose levels lie closer together than this factor show their scatter, not the line's slope."""
NARROWEST_GAP = 0.4
"""In lg N. Lives scatter by about as much, so a narrower gap is not worth a pair."""
SAME_LEVEL = 0.01
IMPLAUSIBLE_CROSSING = 1.25
_SIGNIFICANCE = 0.05
"""A rehearsed campaign gives a strength only if its line falls significantly, at this one-sided level."""

_Rule = tuple[float, Callable[[str], str]]
"""The stress that a rule asks for, and its reason, given the level as the rig can set it."""


@dataclass(frozen=True, kw_only=True)
class StandardGear(Procedure):
    """Two tests on the sloping line, a search for the endurance strength, then tests that fill the line's gaps.

    Levels are the maximum of a root stress that pulsates from zero, in MPa.
    """

    method = "gear-standard"
    needs_lives = True
    label = Message("standard_gear.label", "Standard gear method")
    short_label = Message("standard_gear.short_label", "Standard gear")
    tests_pairs = True
    most_proposed = 15
    median_only = Message(
        "standard_gear.median_only", "The standard gear method gives the {share} strength only.", share=percent(0.5)
    )
    one_notch_only = Message("standard_gear.one_notch", "The standard gear method is rehearsed with one notch only.")
    version = 2

    tensile_strength: float
    specimens: int = 15
    first_fraction: float = 0.55
    """Test 1 runs at this share of the tensile strength."""
    second_step: float = 20
    """Test 2 is this much lower after a life under `short_life`, and this much higher otherwise."""
    short_life: float = 1e5
    long_life: float = 2e5
    long_life_factor: float = 0.9
    """Test 3 is this share of the lower of the first two levels if its life was above `long_life`."""
    short_life_factor: float = 0.8
    """The share for test 3 otherwise."""
    drop: float = 25
    """The step down while nothing has run out."""
    rise_factor: float = 1.1
    """The step up while nothing has broken."""
    bracket_width: float = 10
    """The search ends when the lowest failure is at most this far above the highest run-out."""
    shortest_life: float = 1e4
    """The line is filled from this life to the run-out limit."""
    runout_cycles: float = 3e6
    resolution: float | None = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(tensile_strength=self.tensile_strength, second_step=self.second_step, drop=self.drop)
        require_positive(short_life=self.short_life, long_life=self.long_life, shortest_life=self.shortest_life)
        require_positive(bracket_width=self.bracket_width)
        require_probability(
            first_fraction=self.first_fraction,
            long_life_factor=self.long_life_factor,
            short_life_factor=self.short_life_factor,
        )
        require_count(3, specimens=self.specimens)
        if not 1 < self.rise_factor <= 2:
            raise InputError(
                Message(
                    "standard_gear.rise_range",
                    "The rise factor must be above 1 and at most 2, not {rise_factor}.",
                    rise_factor=as_given(self.rise_factor),
                ),
                field="rise_factor",
            )
        if self.runout_cycles is None or self.runout_cycles <= self.shortest_life:
            raise InputError(
                Message(
                    "standard_gear.limit_too_low",
                    "The method needs a run-out limit above its shortest life, {shortest_life} cycles.",
                    shortest_life=exact(self.shortest_life),
                ),
                field="runout_cycles",
            )
        self._require_in_bounds(self.first_fraction * self.tensile_strength, FIRST_LEVEL, "tensile_strength")

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings: list[str] = []
        if not USUAL_FIRST_FRACTION[0] <= self.first_fraction <= USUAL_FIRST_FRACTION[1]:
            warnings.append(
                Message(
                    "standard_gear.unusual_start",
                    "The method starts at 0.5 to 0.6 of the tensile strength, not {first_fraction}.",
                    first_fraction=as_given(self.first_fraction),
                )
            )
        if not USUAL_DROP[0] <= self.drop <= USUAL_DROP[1]:
            warnings.append(
                Message(
                    "standard_gear.unusual_drop",
                    "The method steps down by 20 to 30 MPa, not {drop}.",
                    drop=mpa(self.drop),
                )
            )
        if self.resolution and self.resolution > min(self.second_step, self.drop):
            warnings.append(
                Message(
                    "standard_gear.coarse_rig",
                    "The resolution, {resolution}, is coarser than the method's steps.",
                    resolution=mpa(self.resolution),
                )
            )
        return tuple(warnings)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        test = len(results) + 1
        if published := self._opening(results):
            return self._advice(*published, test=test)
        bracket, line = bracket_of(results), failure_line(observations)
        if bracket and self._is_closed(bracket):
            stress, why = self._widen_line(results, bracket, line) or self._narrow(results, bracket)
            why = partial(reasons.after_search, bracket, why)
        else:
            stress, why = self._search(results, bracket, line)
        advice = self._advice(stress, why, test=test)
        first_of_ours = all(self._opening(results[:done]) for done in range(len(results)))
        return replace(advice, reason=sentences(advice.reason, reasons.OUR_RULES)) if first_of_ours else advice

    def _advice(self, stress: float, why: Callable[[str], str], *, test: int) -> Advice:
        return self._test_at(stress, reasons.step(test, why(mpa(self._rounded(stress)))))

    def _opening(self, results: Sequence[Observation]) -> _Rule | None:
        """The published rules for tests 1 to 5, where one applies."""
        done = len(results)
        if done == 0:
            return self.first_fraction * self.tensile_strength, partial(
                reasons.start, self.first_fraction, self.tensile_strength
            )
        if done == 1:
            return self._second(results[0])
        if done > 4 or not (results[0].failed and results[1].failed):
            return None
        if done == 2:
            return self._third(min(results, key=lambda result: (level_of(result), result.cycles or 0)))
        third = level_of(results[2])
        if done == 3 and results[2].failed:
            return _lower(third, self.drop), partial(reasons.fourth_down, third, self.drop)
        if done == 3:
            higher = max(level_of(results[0]), level_of(results[1]))
            return (third + higher) / 2, partial(reasons.fourth_midway, third, higher)
        if results[2].failed == results[3].failed:
            return None
        fourth = level_of(results[3])
        return (third + fourth) / 2, partial(reasons.fifth, third, fourth)

    def _second(self, first: Observation) -> _Rule:
        stress, step = level_of(first), self.second_step
        if first.failed and (first.cycles or 0) < self.short_life:
            return _lower(stress, step), partial(reasons.second_down, first, self.short_life, step)
        return stress + step, partial(reasons.second_up, first, self.short_life, step)

    def _third(self, lower: Observation) -> _Rule:
        life = lower.cycles or 0
        long = life > self.long_life
        factor = self.long_life_factor if long else self.short_life_factor
        reason = reasons.third_after_long if long else reasons.third_after_short
        return factor * level_of(lower), partial(reason, lower, self.long_life, factor)

    def _is_closed(self, bracket: Bracket) -> bool:
        # A coarse rig may have no level left between the two.
        return bracket.failure - bracket.runout <= self.bracket_width + 1e-9 or not (
            bracket.runout < self._rounded(bracket.middle) < bracket.failure
        )

    def _search(self, results: Sequence[Observation], bracket: Bracket | None, line: FailureLine | None) -> _Rule:
        if bracket:
            return bracket.middle, partial(reasons.halve, bracket)
        if not results[0].failed:
            highest = max(map(level_of, results))
            return self.rise_factor * highest, partial(reasons.rise, self.rise_factor, highest)
        lowest = min(map(level_of, results))
        longest = max(result.cycles or self.runout_cycles for result in results)
        # A third of the limit, since the curve may flatten well before it; and never less than half the level.
        aim, by_drop = self.runout_cycles / 3, _lower(lowest, self.drop)
        along_line = lowest * max((longest / aim) ** (1 / _exponent(results, line)), 0.5)
        if longest < self.runout_cycles / 10 and along_line < by_drop:
            return along_line, partial(reasons.follow_line, longest, aim)
        return by_drop, partial(reasons.drop, self.drop, lowest)

    def _widen_line(self, results: Sequence[Observation], bracket: Bracket, line: FailureLine | None) -> _Rule | None:
        """A new level above the bracket that the S-N line needs, if there is one."""
        levels = [level_of(result) for result in results]
        ceiling = max(self.tensile_strength, *levels)
        higher = min(self.rise_factor * max(levels), ceiling)

        def is_new(stress: float) -> bool:
            level = self.settable(stress)
            return level > bracket.top and all(abs(level / tested - 1) > SAME_LEVEL for tested in levels)

        if line is None or -line.slope < LEAST_USUAL_EXPONENT:
            return (higher, reasons.no_line) if is_new(higher) and _span(results) < TELLING_SPAN**2 else None
        for start, end in self._gaps(line):
            middle = (start + end) / 2
            stress = 10 ** line.lg_stress(middle)
            if stress > ceiling and is_new(higher):
                return higher, partial(reasons.towards_gap, 10**start, 10**end)
            if stress <= min(ceiling, self.stress_range[1]) and is_new(stress):
                return stress, partial(reasons.fill_gap, 10**start, 10**end, 10**middle)
        return None

    def _gaps(self, line: FailureLine) -> list[tuple[float, float]]:
        """The ranges of lg N without a life, from the widest."""
        ends = math.log10(self.shortest_life), math.log10(self.runout_cycles)
        marks = sorted([*ends, *(life for life in line.lg_lives if ends[0] < life < ends[1])])
        gaps = [(start, end) for start, end in pairwise(marks) if end - start >= NARROWEST_GAP]
        return sorted(gaps, key=lambda gap: gap[0] - gap[1])

    def _narrow(self, results: Sequence[Observation], bracket: Bracket) -> _Rule:
        median = attempt(bracket.median, results)
        return bracket.middle if isinstance(median, Refusal) else median, reasons.narrow

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        bracket, line = bracket_of(results), failure_line(observations)
        warnings: list[str] = []
        if bracket and bracket.runout > IMPLAUSIBLE_CROSSING * bracket.failure:
            warnings.append(
                Message(
                    "standard_gear.implausible_crossing",
                    "A pair broke at {failure}, far below the run-out at {runout}. That is more than scatter usually "
                    "explains: check both records, and the broken tooth.",
                    failure=mpa(bracket.failure),
                    runout=mpa(bracket.runout),
                )
            )
        if line and -line.slope < LEAST_USUAL_EXPONENT and _span(results) >= TELLING_SPAN**2:
            warnings.append(
                Message(
                    "standard_gear.flat_line",
                    "The lives so far depend little on the stress. Check the results and the rig's setting.",
                )
            )
        if self._is_finished(results) and not (bracket and self._is_closed(bracket)):
            warnings.append(
                Message(
                    "standard_gear.not_bracketed",
                    "The tests ended before a failure and a run-out lay within {bracket_width} of each other, so they "
                    "do not confirm the endurance strength. Consider more specimens.",
                    bracket_width=mpa(self.bracket_width),
                )
            )
        return tuple(warnings)

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        if wishes.tensile_strength is None:
            raise InputError(
                Message(
                    "standard_gear.needs_tensile_strength", "The standard gear method starts from the tensile strength."
                ),
                field="tensile_strength",
            )
        return cls(tensile_strength=wishes.tensile_strength, specimens=wishes.specimens)

    def levels_in_words(self) -> str:
        return Message("standard_gear.levels", "From {first}", first=mpa(self.advise([]).stress or 0))

    def _estimate(
        self, results: list[Observation], cycles: float, probability: float, confidence: float
    ) -> tuple[float, float]:
        if bracket := bracket_of(results):
            median = bracket.median_with_bounds(results, confidence)
            return median.stress, median.lower_bound
        line = fit_least_squares(results, runout_cycles=self.runout_cycles)
        if line.slope_p is not None and line.slope_p / 2 > _SIGNIFICANCE:
            raise NotEstimable(
                Message("standard_gear.not_falling", "The failures do not show that life falls as the stress rises.")
            )
        return line.strength(cycles), line.strength_bound(cycles, probability=probability, confidence=confidence)

    @property
    def guessed_life(self) -> None:
        return None

    def forecast_guess(self, *, any_broke: bool) -> CurveGuess:
        """Its first level is meant to give a life of 100 000 to 200 000 cycles, about a third above the limit."""
        return CurveGuess(limit=0.75 * self.first_fraction * self.tensile_strength)

    def forecast(self, results: Sequence[Observation], bars: Specimens, tests: int) -> None:
        _QuickGear(**vars(self))._forecast_by_advice(results, bars)


class _QuickGear(StandardGear):
    """The bracket's middle stands in for the estimated strength, which takes thirty times as long as all the rest."""

    def _narrow(self, results: Sequence[Observation], bracket: Bracket) -> _Rule:
        return bracket.middle, reasons.narrow

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        return ()


def _span(results: Sequence[Observation]) -> float:
    """The highest level of a failure over the lowest."""
    levels = [level_of(result) for result in results if result.failed]
    return max(levels, default=1) / min(levels, default=1)


def _exponent(results: Sequence[Observation], line: FailureLine | None) -> float:
    if line is None or _span(results) < TELLING_SPAN:
        return USUAL_EXPONENT
    return min(max(-line.slope, LEAST_USUAL_EXPONENT), MOST_USUAL_EXPONENT)


def _lower(stress: float, drop: float) -> float:
    """`drop` lower, or half where that would reach zero."""
    return stress - drop if stress > drop else stress / 2
