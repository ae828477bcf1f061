"""The family of S-N lines of the full (statistical) gear test, after Drewniak: analytical and graphical.

Each level gives the lg life Y_iP by which a share P has broken. A line of lg N on lg S goes through the Y_iP,
unweighted, and is cut at 3e6 cycles. Every failure counts, also one that came later than that.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.curves.support import LEAST_SPAN, TOO_FAR
from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.kernel.families import Distribution, Floats, standard_quantile, standard_spread
from analysis.kernel.interval import antilog
from analysis.life.notch_moments import shortest_of
from analysis.life.paper import rank_positions
from analysis.messages import Message, Plural
from analysis.observations import Observation, Outcome, for_life_fits
from analysis.wording import percent

ENDURANCE_CYCLES = 3e6


@dataclass(frozen=True)
class Level:
    """A row of the working table, for one notch or tooth. The lg life at P is `location` + `scale` × its deviate."""

    stress: float
    lg_stress: float
    specimens: int
    failures: int
    mean_lg: float
    sd_lg: float
    """The level's own: from its lives (analytical), or from its line on probability paper (graphical)."""
    line_lg: float
    """Where the straight line through all the levels' means passes."""
    residual: float
    location: float
    scale: float
    _lg_cycles: tuple[float, ...] = field(repr=False, default=())
    _positions: tuple[float, ...] = field(repr=False, default=())

    @property
    def paper_points(self) -> tuple[list[float], list[float]]:
        """The failures' lives, and their places on probability paper."""
        return [10**y for y in self._lg_cycles], list(self._positions)


@dataclass(frozen=True)
class LeftOut:
    stress: float
    reason: str


@dataclass(frozen=True)
class GearFamily:
    distribution: Distribution
    levels: tuple[Level, ...]
    left_out: tuple[LeftOut, ...]

    def lg_lives(self, probability: float) -> Floats:
        """Y_iP for each level."""
        require_probability(probability=probability)
        z = float(standard_quantile(self.distribution, probability, 1))
        return np.array([level.location + z * level.scale for level in self.levels])

    def line(self, probability: float = 0.5) -> tuple[float, float]:
        """Intercept and slope of lg N on lg S."""
        return _straight([level.lg_stress for level in self.levels], self.lg_lives(probability))

    def life(self, stress: float, *, probability: float = 0.5) -> float:
        require_positive(stress=stress)
        intercept, slope = self.line(probability)
        return antilog(intercept + slope * math.log10(stress), TOO_FAR)

    def strength(self, cycles: float = ENDURANCE_CYCLES, *, probability: float = 0.5) -> float:
        require_positive(cycles=cycles)
        intercept, slope = self.line(probability)
        if slope >= 0:
            raise NotEstimable(
                Message(
                    "gear_family.not_falling",
                    "On the {probability} line life does not fall as the stress rises, which is implausible. Check "
                    "the table, and test more specimens at the end levels.",
                    probability=percent(probability),
                )
            )
        lg_strength = (math.log10(cycles) - intercept) / slope
        if not self.levels[0].lg_stress - 1 < lg_strength < self.levels[-1].lg_stress + 1:
            raise NotEstimable(TOO_FAR)
        return float(10**lg_strength)


def analytical_family(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> GearFamily:
    """From the levels where all specimens, at least two, broke: Y_iP = Y_i + z_P s_i, with Y_i on the line of means."""
    levels, left_out = [], []
    for stress, tests in _by_level(observations, runout_cycles):
        intact = sum(not test.failed for test in tests)
        reason = (
            _unusable(tests, 2)
            if not intact
            else Message("gear_family.intact", "{intact} of {tests} did not break", intact=intact, tests=len(tests))
        )
        if reason:
            left_out.append(LeftOut(stress, reason))
            continue
        level = _level(stress, tests)
        shift, spread = shortest_of(tests[0].notches)
        sd = float(np.std(level._lg_cycles, ddof=1)) / spread
        levels.append(replace(level, mean_lg=float(np.mean(level._lg_cycles)) - shift * sd, sd_lg=sd, scale=sd))
    levels = _on_line(levels, Message("gear_family.broken_levels", "levels where all specimens, at least 2, broke"))
    return GearFamily("lognormal", tuple(replace(row, location=row.line_lg) for row in levels), tuple(left_out))


def graphical_family(
    observations: Iterable[Observation], *, distribution: Distribution = "lognormal", runout_cycles: float | None = None
) -> GearFamily:
    """From the levels with at least three failures: Y_iP is read off each level's line on probability paper."""
    if distribution not in ("lognormal", "weibull"):
        raise InputError(
            Message(
                "gear_family.unknown_paper",
                "The paper is lognormal or weibull, not {distribution}.",
                distribution=repr(distribution),
            ),
            field="distribution",
        )
    levels, left_out = [], []
    for stress, tests in _by_level(observations, runout_cycles):
        if reason := _unusable(tests, 3):
            left_out.append(LeftOut(stress, reason))
            continue
        level = _level(stress, tests)
        location, scale = _straight(standard_quantile(distribution, np.array(level._positions), 1), level._lg_cycles)
        mean = location - (np.euler_gamma * scale if distribution == "weibull" else 0)
        sd = scale * standard_spread(distribution)
        levels.append(replace(level, mean_lg=mean, sd_lg=sd, location=location, scale=scale))
    return GearFamily(
        distribution,
        tuple(_on_line(levels, Message("gear_family.levels_with_failures", "levels with at least 3 failures"))),
        tuple(left_out),
    )


def _by_level(
    observations: Iterable[Observation], runout_cycles: float | None
) -> list[tuple[float, list[Observation]]]:
    levels = defaultdict(list)
    for test in for_life_fits(observations, runout_cycles):
        stress = test.stress or test.measured_stress
        if stress is None:
            raise InputError(
                Message("gear_family.no_stress", "The curve family needs the stress of every test, and one has none."),
                field="stress",
            )
        if test.cycles or test.outcome is not Outcome.SUSPENDED:
            levels[stress].append(test)
    return sorted(levels.items())


def _unusable(tests: Sequence[Observation], least_failures: int) -> str:
    failures = [test for test in tests if test.failed]
    if len(failures) < least_failures:
        return (
            Plural("gear_family.few_failures", "only {n} failure", "only {n} failures", len(failures))
            if failures
            else Message("gear_family.no_failure", "no failure")
        )
    if any(test.cycles is None for test in failures):
        return Message("gear_family.no_cycles", "a failure has no cycle count")
    return (
        Message("gear_family.mixed_notches", "the bars differ in their notches")
        if len({test.notches for test in tests}) > 1
        else ""
    )


def _level(stress: float, tests: Sequence[Observation]) -> Level:
    """A level's lives and their Hazen positions; its estimates are still to be filled in."""
    # Run-outs rank after every failure, as the method has it. A suspension gives up its rank where it stopped.
    ranked = sorted(tests, key=lambda o: (o.outcome is Outcome.RUNOUT, o.cycles or 0, not o.failed))
    per_bar = rank_positions(np.array([test.failed for test in ranked]), np.ones(len(ranked)), "hazen")
    positions = -np.expm1(np.log1p(-per_bar) / tests[0].notches)
    lg_cycles = tuple(math.log10(test.cycles or 1) for test in ranked if test.failed)
    lg_stress = math.fsum(math.log10(test.applied_stress or stress) for test in tests) / len(tests)
    return Level(stress, lg_stress, len(tests), len(lg_cycles), 0, 0, 0, 0, 0, 0, lg_cycles, tuple(positions.tolist()))


def _on_line(levels: Sequence[Level], wanted: str) -> list[Level]:
    x = [level.lg_stress for level in levels]
    if len(levels) < 2 or np.ptp(x) < math.log10(LEAST_SPAN):
        raise NotEstimable(
            Message(
                "gear_family.one_level",
                "This method needs two or more distinct {levels}; so far there is one. Repeat tests at the "
                "higher levels.",
                levels=wanted,
            )
            if levels
            else Message(
                "gear_family.no_level",
                "This method needs two or more distinct {levels}; so far there is none. Repeat tests at the "
                "higher levels.",
                levels=wanted,
            )
        )
    intercept, slope = _straight(x, [level.mean_lg for level in levels])
    line = [intercept + slope * level.lg_stress for level in levels]
    return [replace(level, line_lg=y, residual=level.mean_lg - y) for level, y in zip(levels, line, strict=True)]


def _straight(x: Sequence[float] | Floats, y: Sequence[float] | Floats) -> tuple[float, float]:
    """Intercept and slope of the least-squares line of y on x."""
    dx, dy = np.asarray(x) - np.mean(x), np.asarray(y) - np.mean(y)
    slope = float(dx @ dy / (dx @ dx))
    return float(np.mean(y) - slope * np.mean(x)), slope
