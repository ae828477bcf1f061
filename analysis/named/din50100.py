"""The finite-life line after DIN 50100: by the string of pearls, or by two horizons.

Both use only the failures of the finite-life range, and enlarge the deviation of a small sample. They describe the
bars as they were tested.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from analysis.curves.knee import LG_T_PER_SD
from analysis.curves.least_squares import ROUNDING, fit_least_squares
from analysis.curves.support import LEAST_SPAN, NO_SCATTER, NOT_FALLING, TOO_FAR
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel.interval import antilog
from analysis.messages import Message, Plural
from analysis.observations import Observation, broke_or_survived
from analysis.wording import number

FEWEST_ON_HORIZON = 3


@dataclass(frozen=True)
class StringOfPearls:
    """lg N = intercept − k lg S."""

    k: float
    intercept: float
    sd_lg: float
    """Corrected by (n − 1.74)/(n − 2)."""
    TN: float
    failures: int
    stress_range: tuple[float, float]

    def strength(self, cycles: float, *, probability: float = 0.5) -> float:
        require_positive(cycles=cycles)
        require_probability(probability=probability)
        return antilog((self.intercept + ndtri(probability) * self.sd_lg - math.log10(cycles)) / self.k, TOO_FAR)


@dataclass(frozen=True)
class HorizonLevel:
    stress: float
    failures: int
    life_50: float
    sd_lg: float
    """Corrected by (n − 0.74)/(n − 1)."""
    TN: float


@dataclass(frozen=True)
class Horizon:
    k: float
    levels: tuple[HorizonLevel, HorizonLevel]
    """The lower stress first."""
    failures: int
    left_out: int
    """Failures of the finite-life range that lie on neither horizon."""
    stress_range: tuple[float, float]

    def strength(self, cycles: float, *, probability: float = 0.5) -> float:
        """On the line through the two horizons' lives at this probability."""
        require_positive(cycles=cycles)
        require_probability(probability=probability)
        long, short = (math.log10(level.life_50) + ndtri(probability) * level.sd_lg for level in self.levels)
        if long <= short:
            raise NotEstimable(
                Message(
                    "din50100.horizons_cross",
                    "At this probability the lower horizon has the shorter life. Test more on both.",
                )
            )
        low, high = np.log10(self.stress_range)
        return antilog(low + (high - low) * (long - math.log10(cycles)) / (long - short), TOO_FAR)


def finite_life_failures(observations: Iterable[Observation], runout_cycles: float | None = None) -> list[Observation]:
    """The failures with a known life above the highest level at which a specimen ran out."""
    tests = broke_or_survived(observations, runout_cycles)
    highest = max((_level(o) for o in tests if not o.failed), default=0)
    timed = [o for o in tests if o.failed and o.cycles and not o.survived_stress and o.intact_cycles != 1]
    return [o for o in timed if _level(o) > highest]


def string_of_pearls(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> StringOfPearls:
    failures = finite_life_failures(observations, runout_cycles)
    if len(failures) < 3:
        raise NotEstimable(
            Message(
                "din50100.pearls_too_few",
                "The string of pearls needs 3 failures above the highest run-out, and has {failures}. Break more "
                "specimens at higher levels.",
                failures=len(failures),
            )
        )
    line = fit_least_squares(failures)
    if line.slope >= 0:
        raise NotEstimable(NOT_FALLING)
    if not line.sd_lg:
        raise NotEstimable(NO_SCATTER)
    n, stresses = line.failures, [o.applied_stress or 0 for o in failures]
    sd = line.sd_lg * (n - 1.74) / (n - 2)
    return StringOfPearls(-line.slope, line.intercept, sd, _range_of(sd), n, (min(stresses), max(stresses)))


def horizon(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> Horizon:
    """Of more than two levels that qualify, the highest and the lowest are the horizons."""
    failures = finite_life_failures(observations, runout_cycles)
    by_level = defaultdict(list)
    for failure in failures:
        by_level[_level(failure)].append(failure)
    full = sorted(level for level, tests in by_level.items() if len(tests) >= FEWEST_ON_HORIZON)
    if len(full) < 2 or full[-1] < LEAST_SPAN * full[0]:
        raise NotEstimable(
            Plural(
                "din50100.horizons_too_few",
                "The horizon method needs two levels above the highest run-out with {fewest_on_horizon} failures "
                "each, and has {n} such level. Repeat a high level and a low one.",
                "The horizon method needs two levels above the highest run-out with {fewest_on_horizon} failures "
                "each, and has {n} such levels. Repeat a high level and a low one.",
                min(len(full), 1),
                fewest_on_horizon=FEWEST_ON_HORIZON,
            )
        )
    if len({o.notches for o in failures}) > 1:
        raise NotEstimable(
            Message("din50100.mixed_notches", "The horizon method cannot mix bars with different numbers of notches.")
        )
    low, high = (_horizon_level(by_level[level]) for level in (full[0], full[-1]))
    if low.life_50 <= high.life_50 or low.stress >= high.stress:
        raise NotEstimable(NOT_FALLING)
    k, used = math.log(low.life_50 / high.life_50) / math.log(high.stress / low.stress), low.failures + high.failures
    return Horizon(k, (low, high), used, len(failures) - used, (low.stress, high.stress))


def _horizon_level(failures: list[Observation]) -> HorizonLevel:
    stresses, lives = np.log10(sorted((o.applied_stress or 0, o.central_cycles or 0) for o in failures)).T
    n, stress = len(lives), float(f"{10 ** stresses.mean():.12g}")
    sd = float(lives.std(ddof=1)) * (n - 0.74) / (n - 1)
    if sd < ROUNDING:
        raise NotEstimable(
            Message(
                "din50100.all_equal",
                "All lives at {stress} are the same, so their scatter is unknown. Check the counts.",
                stress=number(stress),
            )
        )
    return HorizonLevel(stress, n, antilog(lives.mean()), sd, _range_of(sd))


def _range_of(sd_lg: float) -> float:
    return antilog(LG_T_PER_SD * sd_lg)


def _level(test: Observation) -> float:
    return test.stress or test.measured_stress or 0
