"""The full (statistical) gear method after Drewniak: five or more levels on one rig, from the lowest up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import ClassVar

from analysis.errors import InputError, NotEstimable, require_positive
from analysis.observations import Observation, broke_or_survived
from analysis.plain import native
from analysis.procedures.advice import Advice
from analysis.procedures.base import mpa, require_count
from analysis.procedures.bracket import bracket_of
from analysis.procedures.failure_line import failure_line
from analysis.procedures.levels import MOST_LEVELS, LevelPlan, Tally
from analysis.wording import count, number, percent

FEWEST_LEVELS = 5
WANTED_SHARES = {"lowest": (0.05, 0.15), "second": (0.4, 0.6)}
"""The share of each of the two lowest levels that should break before the limit."""
TOP_LIFE = 1e4
USUAL_VARIATION = 0.08


@dataclass(frozen=True, kw_only=True)
class FullGear(LevelPlan):
    """Levels are the maximum of a root stress that pulsates from zero, in MPa."""

    method = "gear-full"

    runout_cycles: float | None = 3e6

    _FEWEST_LEVELS: ClassVar[int] = FEWEST_LEVELS

    @property
    def plan_warnings(self) -> tuple[str, ...]:
        warnings = []
        if min(self.counts) < 3:
            warnings.append("A level with fewer than 3 pairs cannot be drawn on probability paper.")
        lowest = self.planned_levels[0][1]
        if 1 / lowest > WANTED_SHARES["lowest"][1]:
            warnings.append(f"With {count(lowest, 'pair')} the lowest level cannot show 5 to 15 % broken; it needs 7.")
        return tuple(warnings)

    def _choose(self, observations: Sequence[Observation], running: Sequence[float]) -> Advice:
        tallies = self._tallies(observations)
        position, level = next((i, tally) for i, tally in enumerate(tallies, 1) if tally.tested < tally.planned)
        return Advice(
            level.stress,
            f"Pair {level.tested + 1} of {level.planned} at {mpa(level.stress)}, level {position} of {len(tallies)}. "
            "The levels are tested from the lowest to the highest.",
        )

    def _warnings(self, observations: Sequence[Observation]) -> tuple[str, ...]:
        missed = map(_missed_share, WANTED_SHARES, self._tallies(observations))
        return (*filter(None, missed), *super()._warnings(observations))


def _missed_share(name: str, level: Tally) -> str:
    """A warning as soon as the level's remaining tests can no longer bring it into its range."""
    least, most = WANTED_SHARES[name]
    total = max(level.planned, level.tested)
    if level.broke / total > most:
        verdict = "too high"
    elif (level.broke + total - level.tested) / total < least:
        verdict = "too low"
    else:
        return ""
    return (
        f"At the {name} level, {mpa(level.stress)}, {level.broke} of {level.tested} pairs broke before the limit. "
        f"The method wants {number(100 * least)} to {percent(most)} of the {total}, so this level seems {verdict}."
    )


def allocate(specimens: int, level_count: int, *, weighted: bool) -> tuple[int, ...]:
    """Share specimens among levels, from the lowest: equally, or weighted towards the ends, which fix the slope.

    Five weighted levels get 0.25, 0.2, 0.1, 0.2 and 0.25; other numbers of levels follow the same outline.
    """
    require_count(specimens=specimens)
    _require_level_count(level_count, 1)
    if specimens < level_count:
        raise InputError(
            f"{count(specimens, 'specimen')} cannot cover {level_count} levels; each level needs at least one.",
            field="specimens",
        )
    off_centre = [abs(2 * i / max(level_count - 1, 1) - 1) for i in range(level_count)]
    weights = [min(0.1 + 0.2 * x, 0.15 + 0.1 * x) if weighted else 1 for x in off_centre]
    shares = [specimens * weight / sum(weights) for weight in weights]
    counts = [1] * level_count
    for _ in range(int(specimens) - level_count):
        counts[max(range(level_count), key=lambda i: round(shares[i] - counts[i], 9))] += 1
    return tuple(counts)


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
    _require_level_count(level_count, FEWEST_LEVELS)
    if variation > 0.5:
        raise InputError(f"The variation is a share of the mean up to 0.5, not {variation:g}.", field="variation")
    if top_stress <= strength_50:
        raise InputError(
            f"The highest level, {mpa(top_stress)}, must be above the 50 % strength, {mpa(strength_50)}.",
            field="top_stress",
        )
    lowest = strength_50 * (1 + NormalDist().inv_cdf(0.1) * variation)
    step = (top_stress - strength_50) / (level_count - 2)
    wanted = [lowest, *(strength_50 + i * step for i in range(level_count - 1))]
    levels = tuple(float(f"{math.floor(level / resolution + 0.5) * resolution:.12g}") for level in wanted)
    if len({0, *levels}) <= level_count:
        raise InputError(f"A resolution of {mpa(resolution)} cannot tell these levels apart.", field="resolution")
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
        raise NotEstimable("That campaign has no S-N line to start from. It needs failures at two levels or more.")
    if line.slope > -1:
        raise NotEstimable("In that campaign life hardly falls as stress rises. Test a wider range of levels first.")
    strength_50, top_stress = (10 ** line.lg_stress(math.log10(life)) for life in (runout_cycles, TOP_LIFE))
    results = broke_or_survived(observations, runout_cycles)
    if bracket := bracket_of(results):
        strength_50 = bracket.median(results)
    if top_stress <= strength_50:
        raise NotEstimable("That campaign's S-N line and its run-outs contradict each other. Check its records.")
    return propose_gear_levels(
        strength_50=strength_50,
        top_stress=top_stress,
        level_count=level_count,
        variation=variation,
        resolution=resolution,
    )


def _require_level_count(level_count: int, least: int) -> None:
    if not (isinstance(native(level_count), int) and least <= level_count <= MOST_LEVELS):
        raise InputError(
            f"The number of levels must be from {least} to {MOST_LEVELS}, not {level_count}.", field="level_count"
        )
