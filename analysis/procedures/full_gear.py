"""The full (statistical) gear method after Drewniak: five or more levels on one rig, from the lowest up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import ClassVar, Self

from analysis.curves import CurveGuess
from analysis.errors import InputError, NotEstimable, Refusal, attempt, require_positive
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.gears.recommended import recommend
from analysis.messages import Message, Plural, sentences
from analysis.observations import Observation, Outcome, broke_or_survived
from analysis.procedures.advice import Advice
from analysis.procedures.base import mpa
from analysis.procedures.bracket import bracket_of
from analysis.procedures.failure_line import failure_line
from analysis.procedures.levels import LevelPlan, Tally, allocate, require_level_count
from analysis.simulation.material import AssumedMaterial
from analysis.simulation.rig import SimulatedRig
from analysis.simulation.wishes import Wishes
from analysis.wording import as_given, number, percent

FEWEST_LEVELS = 5
WANTED_SHARES = {"lowest": (0.05, 0.15), "second": (0.4, 0.6)}
"""The share of each of the two lowest levels that should break before the limit."""
TOP_LIFE = 1e4
USUAL_VARIATION = 0.08


@dataclass(frozen=True, kw_only=True)
class FullGear(LevelPlan):
    """Levels are the maximum of a root stress that pulsates from zero, in MPa."""

    method = "gear-full"
    label = Message("full_gear.label", "Full gear method")
    short_label = Message("full_gear.short_label", "Full gear")
    tests_pairs = True
    usual_specimens = 60
    usual_campaigns = 300
    one_notch_only = Message("full_gear.one_notch", "The full gear method is rehearsed with one notch only.")

    runout_cycles: float | None = 3e6

    _FEWEST_LEVELS: ClassVar[int] = FEWEST_LEVELS

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings: list[str] = []
        if min(self.counts) < 3:
            warnings.append(
                Message(
                    "full_gear.level_too_few", "A level with fewer than 3 pairs cannot be drawn on probability paper."
                )
            )
        lowest = self.planned_levels[0][1]
        if 1 / lowest > WANTED_SHARES["lowest"][1]:
            warnings.append(
                Plural(
                    "full_gear.lowest_too_few",
                    "With {n} pair the lowest level cannot show 5 to 15 % broken; it needs 7.",
                    "With {n} pairs the lowest level cannot show 5 to 15 % broken; it needs 7.",
                    lowest,
                )
            )
        return tuple(warnings)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        tallies = self._tallies(observations)
        position, level = next((i, tally) for i, tally in enumerate(tallies, 1) if tally.tested < tally.planned)
        return Advice(
            level.stress,
            Message(
                "full_gear.next",
                "Pair {pair} of {planned} at {level}, level {position} of {levels}. The levels are tested from the "
                "lowest to the highest.",
                pair=level.tested + 1,
                planned=level.planned,
                level=mpa(level.stress),
                position=position,
                levels=len(tallies),
            ),
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        missed = map(_missed_share, WANTED_SHARES, self._tallies(observations))
        return (*filter(None, missed), *super()._warnings(observations))

    @classmethod
    def proposed(cls, wishes: Wishes) -> Self:
        levels = sorted(wishes.levels or _levels_for(wishes.material))
        return cls(levels=levels, counts=allocate(wishes.specimens, len(levels), weighted=True))

    def aimed_probability(self, wished: float | None) -> float:
        return wished or 0.01

    def aimed_cycles(self, wished: float) -> float:
        return ENDURANCE_CYCLES

    def _rehearse(self, rig: SimulatedRig) -> None:
        self._rehearse_in_order(rig, Outcome.RUNOUT)

    def _estimate(
        self, results: list[Observation], cycles: float, probability: float, confidence: float
    ) -> tuple[float, float]:
        curve = attempt(self._fitted_curve, results)
        found = recommend(
            results,
            curve,
            probabilities=[probability],
            confidence=confidence,
            cycles=cycles,
            runout_cycles=self.runout_cycles,
        ).strengths
        if isinstance(found, Refusal):
            raise NotEstimable(found.not_estimable)
        return found[probability].strength, found[probability].lower_bound

    @property
    def guessed_life(self) -> None:
        return None

    def forecast_guess(self, *, any_broke: bool) -> CurveGuess:
        return CurveGuess(limit=self.planned_levels[1][0])  # The method puts it at the 50 % strength.


def _levels_for(material: AssumedMaterial) -> Sequence[float]:
    strength = max(material.expected_limit, material.stress_for(ENDURANCE_CYCLES))
    return propose_gear_levels(
        strength_50=strength,
        top_stress=max(material.stress_for(TOP_LIFE), 1.2 * strength),
        variation=material.expected_sd / material.expected_limit,
        resolution=10 ** min(math.floor(math.log10(material.expected_sd)), 0),
    )


def _missed_share(name: str, level: Tally) -> str:
    """A warning as soon as the level's remaining tests can no longer bring it into its range."""
    least, most = WANTED_SHARES[name]
    total = max(level.planned, level.tested)
    if level.broke / total > most:
        verdict = Message(
            "full_gear.too_high",
            "The method wants {least} to {most} of the {total}, so this level seems too high.",
            least=number(100 * least),
            most=percent(most),
            total=total,
        )
    elif (level.broke + total - level.tested) / total < least:
        verdict = Message(
            "full_gear.too_low",
            "The method wants {least} to {most} of the {total}, so this level seems too low.",
            least=number(100 * least),
            most=percent(most),
            total=total,
        )
    else:
        return ""
    if name == "lowest":
        seen = Message(
            "full_gear.lowest_broke",
            "At the lowest level, {stress}, {broke} of {tested} pairs broke before the limit.",
            stress=mpa(level.stress),
            broke=level.broke,
            tested=level.tested,
        )
    else:
        seen = Message(
            "full_gear.second_broke",
            "At the second level, {stress}, {broke} of {tested} pairs broke before the limit.",
            stress=mpa(level.stress),
            broke=level.broke,
            tested=level.tested,
        )
    return sentences(seen, verdict)


def propose_gear_levels(
    *,
    strength_50: float,
    top_stress: float,
    level_count: int = FEWEST_LEVELS,
    variation: float = USUAL_VARIATION,
    resolution: float = 1,
) -> tuple[float, ...]:
    """Levels from the lowest: the 10 % strength, the 50 % strength, then even steps up to `top_stress`.

    `top_stress` should give about 10,000 cycles. `variation` is the endurance strength's standard deviation over its
    mean; it places the lowest level.
    """
    require_positive(strength_50=strength_50, top_stress=top_stress, variation=variation, resolution=resolution)
    require_level_count(level_count, FEWEST_LEVELS)
    if variation > 0.5:
        raise InputError(
            Message(
                "full_gear.variation_range",
                "The variation is a share of the mean up to 0.5, not {variation}.",
                variation=as_given(variation),
            ),
            field="variation",
        )
    if top_stress <= strength_50:
        raise InputError(
            Message(
                "full_gear.top_too_low",
                "The highest level, {top}, must be above the 50 % strength, {strength}.",
                top=mpa(top_stress),
                strength=mpa(strength_50),
            ),
            field="top_stress",
        )
    lowest = strength_50 * (1 + NormalDist().inv_cdf(0.1) * variation)
    step = (top_stress - strength_50) / (level_count - 2)
    wanted = [lowest, *(strength_50 + i * step for i in range(level_count - 1))]
    levels = tuple(float(f"{math.floor(level / resolution + 0.5) * resolution:.12g}") for level in wanted)
    if len({0, *levels}) <= level_count:
        raise InputError(
            Message(
                "full_gear.levels_alike",
                "A resolution of {resolution} cannot tell these levels apart.",
                resolution=mpa(resolution),
            ),
            field="resolution",
        )
    return levels


def propose_gear_levels_from(
    observations: Sequence[Observation],
    *,
    runout_cycles: float = 3e6,
    level_count: int = FEWEST_LEVELS,
    variation: float = USUAL_VARIATION,
    resolution: float = 1,
) -> tuple[float, ...]:
    """Levels from a finished standard-method campaign: its 50 % strength, and its S-N line at 10,000 cycles.

    The strength is that of all results. Only where no pair ran out is it read off the line, at the run-out limit.
    """
    require_positive(runout_cycles=runout_cycles)
    line = failure_line(observations)
    if line is None:
        raise NotEstimable(
            Message(
                "full_gear.no_line",
                "That campaign has no S-N line to start from. It needs failures at two levels or more.",
            )
        )
    if line.slope > -1:
        raise NotEstimable(
            Message(
                "full_gear.flat_line",
                "In that campaign life hardly falls as stress rises. Test a wider range of levels first.",
            )
        )
    strength_50, top_stress = (10 ** line.lg_stress(math.log10(life)) for life in (runout_cycles, TOP_LIFE))
    results = broke_or_survived(observations, runout_cycles)
    if bracket := bracket_of(results):
        strength_50 = bracket.median(results)
    if top_stress <= strength_50:
        raise NotEstimable(
            Message(
                "full_gear.contradiction",
                "That campaign's S-N line and its run-outs contradict each other. Check its records.",
            )
        )
    return propose_gear_levels(
        strength_50=strength_50,
        top_stress=top_stress,
        level_count=level_count,
        variation=variation,
        resolution=resolution,
    )
