"""The standard gear method after Drewniak: the 50 % tooth-root endurance strength from at most 15 tests.

The published rules end with test 5 and leave some cases open. Where a rule is Runout's own, the reason says so.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from analysis.errors import InputError, require_positive, require_probability
from analysis.observations import Observation
from analysis.procedures.advice import Advice
from campaigns.superseded.rules_1.analysis.procedures.base import Procedure, level_of, mpa, require_count
from campaigns.superseded.rules_1.analysis.procedures.failure_line import failure_line
from campaigns.superseded.rules_1.analysis.wording import exact, number

OUR_RULE = " This rule is Runout's completion of the published method."
PUBLISHED_SHORTEST_LIFE = 5e4
USUAL_FIRST_FRACTION = (0.5, 0.6)
USUAL_DROP = (20, 30)
LEAST_USUAL_EXPONENT = 3
"""No sound S-N line of a gear has life falling more slowly than with this power of the stress."""


@dataclass(frozen=True, kw_only=True)
class StandardGear(Procedure):
    """Two tests on the sloping line, a search for the endurance strength, then tests that fill the line's gaps.

    Levels are the maximum of a root stress that pulsates from zero, in MPa.
    """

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
        rule = self._opening(results)
        if rule is None and not self._bracket_closed(results):
            rule = self._search(results)
        if rule is None:
            return self._fill_gap(observations, results)
        return self._advice(*rule, test=len(results) + 1)

    def _advice(self, stress: float, why: str, *warnings: str, test: int) -> Advice:
        return self._test_at(
            stress, f"Step {test} of the method: " + why.format(level=mpa(self._rounded(stress))), *warnings
        )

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
        uncovered = f", and covers no life under {exact(PUBLISHED_SHORTEST_LIFE)}" * (life < PUBLISHED_SHORTEST_LIFE)
        return factor * level_of(lower), (
            f"the lower of the first two steps {_fate(lower)}, {'above' if long else 'not above'} "
            f"{exact(self.long_life)}, so take {factor:g} of that stress, {{level}}. The published method does not say "
            f"which of the two governs{uncovered}; this is Runout's completion."
        )

    def _bracket_closed(self, results: Sequence[Observation]) -> bool:
        runout, failure = _bracket(results)
        if runout is None or failure is None:
            return False
        # A coarse rig may have no level left between the two.
        return failure - runout <= self.bracket_width + 1e-9 or not (
            runout < self._rounded((runout + failure) / 2) < failure
        )

    def _search(self, results: Sequence[Observation]) -> tuple[float, str]:
        runout, failure = _bracket(results)
        if runout and failure:
            return (runout + failure) / 2, (
                f"the highest run-out is at {mpa(runout)} and the lowest failure at {mpa(failure)}, "
                f"so go midway, to {{level}}.{OUR_RULE}"
            )
        if failure:
            return _lower(failure, self.drop), (
                f"nothing has run out yet, so go {mpa(self.drop)} below the lowest failure, at {mpa(failure)}, "
                f"to {{level}}.{OUR_RULE}"
            )
        highest = max(map(level_of, results))
        return self.rise_factor * highest, (
            f"nothing has broken yet, so take {self.rise_factor:g} times the highest run-out, at {mpa(highest)}, "
            f"which is {{level}}.{OUR_RULE}"
        )

    def _fill_gap(self, observations: Sequence[Observation], results: Sequence[Observation]) -> Advice:
        levels = [level_of(result) for result in results]
        test = len(results) + 1
        line = failure_line(observations)
        if line is None or line.slope >= 0:
            return self._advice(
                self.rise_factor * max(levels),
                "the endurance strength is bracketed, but the failures do not yet give a falling S-N line, so take "
                f"{self.rise_factor:g} times the highest level so far, which is {{level}}.{OUR_RULE}",
                test=test,
            )
        ends = math.log10(self.shortest_life), math.log10(self.runout_cycles)
        marks = sorted([*ends, *(life for life in line.lg_lives if ends[0] < life < ends[1])])
        start, end = max(pairwise(marks), key=lambda gap: gap[1] - gap[0])
        middle = (start + end) / 2
        why = (
            f"the endurance strength is bracketed, so fill the S-N line. Its widest gap is from {number(10**start, 3)} "
            f"to {number(10**end, 3)} cycles"
        )
        # A line through a few scattered lives can be almost flat, and then points to absurd stresses.
        lowest, highest = min(levels) / 2, max(self.tensile_strength, *levels)
        lg_stress = line.lg_stress(middle)
        if math.log10(lowest) <= lg_stress <= math.log10(highest):
            why += f", and the line gives its middle, {number(10**middle, 3)} cycles, at {{level}}.{OUR_RULE}"
            return self._advice(10**lg_stress, why, test=test)
        upwards = lg_stress > math.log10(highest)
        beyond = "above the tensile strength" if upwards else "far below every test"
        flat = ["The lives so far depend little on the stress. Check the results and the rig's setting."]
        return self._advice(
            min(self.rise_factor * max(levels), highest) if upwards else min(levels) / self.rise_factor,
            f"{why}, but the line reaches its middle only {beyond}, so test at the end of the range, "
            f"at {{level}}.{OUR_RULE}",
            *(flat if -line.slope < LEAST_USUAL_EXPONENT else []),
            test=test,
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        results = self.counted(observations)
        if self._is_finished(results) and not self._bracket_closed(results):
            return (
                f"The tests ended before a failure and a run-out lay within {mpa(self.bracket_width)} of each other, "
                "so they do not confirm the endurance strength. Consider more specimens.",
            )
        return ()


def _bracket(results: Sequence[Observation]) -> tuple[float | None, float | None]:
    """The highest run-out and the lowest failure."""
    return (
        max((level_of(result) for result in results if not result.failed), default=None),
        min((level_of(result) for result in results if result.failed), default=None),
    )


def _lower(stress: float, drop: float) -> float:
    """`drop` lower, or half where that would reach zero."""
    return stress - drop if stress > drop else stress / 2


def _fate(result: Observation) -> str:
    if not result.failed:
        return f"ran out at {mpa(level_of(result))}"
    life = f"{exact(result.cycles)} cycles" if result.cycles else "an unrecorded number of cycles"
    return f"broke at {mpa(level_of(result))} after {life}"
