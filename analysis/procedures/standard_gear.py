"""The standard gear method after Drewniak: the 50 % tooth-root endurance strength from at most 15 tests.

The published rules end with test 5 and leave some cases open. The first step past them says so.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from analysis.errors import InputError, Refusal, attempt, require_positive, require_probability
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from analysis.procedures.base import Procedure, level_of, mpa, require_count
from analysis.procedures.bracket import Bracket, bracket_of
from analysis.procedures.failure_line import FailureLine, failure_line
from analysis.wording import exact, number

OUR_RULES = " The published rules end here; this step and the later ones are Runout's completion of the method."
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


@dataclass(frozen=True, kw_only=True)
class StandardGear(Procedure):
    """Two tests on the sloping line, a search for the endurance strength, then tests that fill the line's gaps.

    Levels are the maximum of a root stress that pulsates from zero, in MPa.
    """

    method = "gear-standard"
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
                f"The rise factor must be above 1 and at most 2, not {self.rise_factor:g}.", field="rise_factor"
            )
        if self.runout_cycles is None or self.runout_cycles <= self.shortest_life:
            raise InputError(
                f"The method needs a run-out limit above its shortest life, {exact(self.shortest_life)} cycles.",
                field="runout_cycles",
            )
        self._require_in_bounds(self.first_fraction * self.tensile_strength, "The first level", "tensile_strength")

    @property
    def planned(self) -> int:
        return self.specimens

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = []
        if not USUAL_FIRST_FRACTION[0] <= self.first_fraction <= USUAL_FIRST_FRACTION[1]:
            warnings.append(f"The method starts at 0.5 to 0.6 of the tensile strength, not {self.first_fraction:g}.")
        if not USUAL_DROP[0] <= self.drop <= USUAL_DROP[1]:
            warnings.append(f"The method steps down by 20 to 30 MPa, not {mpa(self.drop)}.")
        if self.resolution and self.resolution > min(self.second_step, self.drop):
            warnings.append(f"The resolution, {mpa(self.resolution)}, is coarser than the method's steps.")
        return tuple(warnings)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        results = self.counted(observations)
        test = len(results) + 1
        if published := self._opening(results):
            return self._advice(*published, test=test)
        bracket, line = bracket_of(results), failure_line(observations)
        if bracket and self._is_closed(bracket):
            stress, why = self._widen_line(results, bracket, line) or self._narrow(results, bracket)
            why = _where(bracket) + why
        else:
            stress, why = self._search(results, bracket, line)
        advice = self._advice(stress, why, test=test)
        first_of_ours = all(self._opening(results[:done]) for done in range(len(results)))
        return replace(advice, reason=advice.reason + OUR_RULES) if first_of_ours else advice

    def _advice(self, stress: float, why: str, *, test: int) -> Advice:
        return self._test_at(stress, f"Step {test} of the method: " + why.format(level=mpa(self._rounded(stress))))

    def _opening(self, results: Sequence[Observation]) -> tuple[float, str] | None:
        """The published rules for tests 1 to 5, where one applies."""
        done = len(results)
        if done == 0:
            return self.first_fraction * self.tensile_strength, (
                f"start at {self.first_fraction:g} of the tensile strength of {mpa(self.tensile_strength)}, "
                "which is {level}."
            )
        if done == 1:
            return self._second(results[0])
        if done > 4 or not (results[0].failed and results[1].failed):
            return None
        if done == 2:
            return self._third(min(results, key=lambda result: (level_of(result), result.cycles or 0)))
        third = level_of(results[2])
        if done == 3 and results[2].failed:
            return _lower(third, self.drop), f"step 3 broke at {mpa(third)}, so go {mpa(self.drop)} down, to {{level}}."
        if done == 3:
            higher = max(level_of(results[0]), level_of(results[1]))
            return (third + higher) / 2, (
                f"step 3 ran out at {mpa(third)}, so go midway between that and {mpa(higher)}, "
                "the higher of the first two levels, to {level}."
            )
        if results[2].failed == results[3].failed:
            return None
        fourth = level_of(results[3])
        return (third + fourth) / 2, (
            f"of steps 3 and 4, at {mpa(third)} and {mpa(fourth)}, exactly one broke, so go midway, to {{level}}."
        )

    def _second(self, first: Observation) -> tuple[float, str]:
        stress, step = level_of(first), mpa(self.second_step)
        if first.failed and (first.cycles or 0) < self.short_life:
            return _lower(stress, self.second_step), (
                f"step 1 {_fate(first)}, short of {exact(self.short_life)}, so go {step} down, to {{level}}."
            )
        long_enough = f", not short of {exact(self.short_life)}" if first.failed else ""
        return stress + self.second_step, f"step 1 {_fate(first)}{long_enough}, so go {step} up, to {{level}}."

    def _third(self, lower: Observation) -> tuple[float, str]:
        life = lower.cycles or 0
        long = life > self.long_life
        factor = self.long_life_factor if long else self.short_life_factor
        return factor * level_of(lower), (
            f"the lower of the first two steps {_fate(lower)}, {'above' if long else 'not above'} "
            f"{exact(self.long_life)}, so take {factor:g} of that stress, {{level}}."
        )

    def _is_closed(self, bracket: Bracket) -> bool:
        # A coarse rig may have no level left between the two.
        return bracket.failure - bracket.runout <= self.bracket_width + 1e-9 or not (
            bracket.runout < self._rounded(bracket.middle) < bracket.failure
        )

    def _search(
        self, results: Sequence[Observation], bracket: Bracket | None, line: FailureLine | None
    ) -> tuple[float, str]:
        if bracket:
            return bracket.middle, (
                f"the highest run-out is at {mpa(bracket.runout)} and the lowest failure at {mpa(bracket.failure)}, "
                "so go midway, to {level}."
            )
        if not results[0].failed:
            highest = max(map(level_of, results))
            return self.rise_factor * highest, (
                f"nothing has broken yet, so take {self.rise_factor:g} times the highest run-out, at {mpa(highest)}, "
                "which is {level}."
            )
        lowest = min(map(level_of, results))
        longest = max(result.cycles or self.runout_cycles for result in results)
        # A third of the limit, since the curve may flatten well before it; and never less than half the level.
        aim, by_drop = self.runout_cycles / 3, _lower(lowest, self.drop)
        along_line = lowest * max((longest / aim) ** (1 / _exponent(results, line)), 0.5)
        if longest < self.runout_cycles / 10 and along_line < by_drop:
            return along_line, (
                f"nothing has run out, and the longest life is only {exact(longest)} cycles, so follow the S-N line "
                f"towards {number(aim, 2)} cycles, to {{level}}."
            )
        return by_drop, (
            f"nothing has run out yet, so go {mpa(self.drop)} below the lowest failure, at {mpa(lowest)}, to {{level}}."
        )

    def _widen_line(
        self, results: Sequence[Observation], bracket: Bracket, line: FailureLine | None
    ) -> tuple[float, str] | None:
        """A new level above the bracket that the S-N line needs, if there is one."""
        levels = [level_of(result) for result in results]
        ceiling = max(self.tensile_strength, *levels)
        higher = min(self.rise_factor * max(levels), ceiling)

        def is_new(stress: float) -> bool:
            level = self.settable(stress)
            return level > bracket.top and all(abs(level / tested - 1) > SAME_LEVEL for tested in levels)

        if line is None or -line.slope < LEAST_USUAL_EXPONENT:
            why = "The failures do not yet give a falling S-N line, so go higher, to {level}."
            return (higher, why) if is_new(higher) and _span(results) < TELLING_SPAN**2 else None
        for start, end in self._gaps(line):
            middle = (start + end) / 2
            gap = f"The S-N line has a gap from {number(10**start, 3)} to {number(10**end, 3)} cycles"
            stress = 10 ** line.lg_stress(middle)
            if stress > ceiling and is_new(higher):
                return higher, f"{gap}. Its middle lies above the tensile strength, so go towards it, to {{level}}."
            if stress <= min(ceiling, self.stress_range[1]) and is_new(stress):
                return stress, f"{gap}, and gives its middle, {number(10**middle, 3)} cycles, at {{level}}."
        return None

    def _gaps(self, line: FailureLine) -> list[tuple[float, float]]:
        """The ranges of lg N without a life, from the widest."""
        ends = math.log10(self.shortest_life), math.log10(self.runout_cycles)
        marks = sorted([*ends, *(life for life in line.lg_lives if ends[0] < life < ends[1])])
        gaps = [(start, end) for start, end in pairwise(marks) if end - start >= NARROWEST_GAP]
        return sorted(gaps, key=lambda gap: gap[0] - gap[1])

    def _narrow(self, results: Sequence[Observation], bracket: Bracket) -> tuple[float, str]:
        median = attempt(bracket.median, results)
        return bracket.middle if isinstance(median, Refusal) else median, (
            "To narrow the strength, test where the results so far give even chances of a failure, at {level}."
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        bracket, line, warnings = bracket_of(results), failure_line(observations), []
        if bracket and bracket.runout > IMPLAUSIBLE_CROSSING * bracket.failure:
            warnings.append(
                f"A pair broke at {mpa(bracket.failure)}, far below the run-out at {mpa(bracket.runout)}. "
                "That is more than scatter usually explains: check both records, and the broken tooth."
            )
        if line and -line.slope < LEAST_USUAL_EXPONENT and _span(results) >= TELLING_SPAN**2:
            warnings.append("The lives so far depend little on the stress. Check the results and the rig's setting.")
        if self._is_finished(results) and not (bracket and self._is_closed(bracket)):
            warnings.append(
                f"The tests ended before a failure and a run-out lay within {mpa(self.bracket_width)} of each other, "
                "so they do not confirm the endurance strength. Consider more specimens."
            )
        return tuple(warnings)


def _where(bracket: Bracket) -> str:
    if bracket.crossed:
        return (
            f"a pair broke at {mpa(bracket.failure)} although one ran out at {mpa(bracket.runout)}, "
            "so the teeth's strengths scatter around there. "
        )
    return f"the endurance strength is bracketed between {mpa(bracket.runout)} and {mpa(bracket.failure)}. "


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


def _fate(result: Observation) -> str:
    if not result.failed:
        return f"ran out at {mpa(level_of(result))}"
    life = f"{exact(result.cycles)} cycles" if result.cycles else "an unrecorded number of cycles"
    return f"broke at {mpa(level_of(result))} after {life}"
