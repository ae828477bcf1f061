"""Whether a whole series can be fatigue data at all, whichever method evaluates it.

Each check is a test at 1 % against a limit that no real series reaches, so a sound one is flagged far more seldom.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import chdtr, chdtrc, stdtr

from analysis.curves.support import LEAST_SPAN
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.observations import Observation, broke_or_survived
from analysis.plausibility import fresh_failures, pooled_variance

SIGNIFICANCE = 0.01
STEEPEST_USUAL, STEEPEST = 3, 1
"""The exponent k of welds, and one below that of any material."""
LIFE_SCATTERS, STRENGTH_SCATTERS = (0.01, 1.5), (0.0004, 0.3)
"""The least and the greatest deviation of lg N, and of the lg of a static strength."""
FEWEST_FOR_SCATTER = 3

LIFE_RISES = Message(
    "plausible.life_rises",
    "Life rises with the load, or does not fall, which is implausible. Check for swapped columns, a wrong unit or "
    "mixed materials.",
)
LIFE_HARDLY_FALLS = Message(
    "plausible.life_hardly_falls",
    "Life falls less than in proportion to the load, which is implausible in fatigue. Check for swapped columns, or "
    "for lives that were given as logarithms.",
)
WEAKER_AT_LOW_LEVELS = Message(
    "plausible.inverted",
    "Specimens broke at the lower levels and survived the higher ones, which is implausible. Check whether failures "
    "and run-outs are swapped.",
)
LIVES_ALIKE = Message(
    "plausible.lives_alike",
    "The lives have too little scatter to be fatigue. Check whether they are a counter's limit, or were calculated or "
    "copied.",
)
LIVES_APART = Message(
    "plausible.lives_apart",
    "The lives scatter too widely to be one series. Check their units and digits, and look for mixed materials.",
)
STRENGTHS_ALIKE = Message(
    "plausible.strengths_alike",
    "The strengths have too little scatter to be measured ones. Check whether they are the machine's limit, or were "
    "copied.",
)
STRENGTHS_APART = Message(
    "plausible.strengths_apart",
    "The strengths scatter too widely to be one series. Check their units and digits, and look for mixed materials.",
)


def fault_of_lives(observations: Sequence[Observation], runout_cycles: float | None = None) -> str:
    """What rules these results out for a fit of their lives, or ""."""
    failures = _timed_failures(observations)
    x, y = _logarithms(failures)
    slope, error, freedom = _slope(x, y)
    if slope >= 0 and _above(slope + STEEPEST_USUAL, error, freedom):
        return LIFE_RISES
    if _above(slope + STEEPEST, error, freedom):
        return LIFE_HARDLY_FALLS
    counted = np.array([not o.intact_cycles for o in failures], dtype=bool)  # Cracks can share an inspection's count.
    return _fault_of_levels(observations, runout_cycles) or _fault_of_scatter(x[counted], y[counted])


def fault_of_outcomes(observations: Sequence[Observation], runout_cycles: float | None = None) -> str:
    """The same for a fit of which specimens broke. Its levels lie close, and its lives may be mere placeholders."""
    if _above(*_slope(*_logarithms(_timed_failures(observations)))):
        return LIFE_RISES
    return _fault_of_levels(observations, runout_cycles)


def fault_of_strengths(observations: Sequence[Observation], runout_cycles: float | None = None) -> str:
    """The same for static strengths."""
    values = np.log10([o.applied_stress for o in observations if o.failed and o.applied_stress and not o.retested])
    if len(values) < 2:
        return ""
    squares, freedom = float(values.var()) * len(values), len(values) - 1
    if _too_little(squares, freedom, STRENGTH_SCATTERS[0]):
        return STRENGTHS_ALIKE
    return STRENGTHS_APART if _too_much(squares, freedom, STRENGTH_SCATTERS[1]) else ""


def shows_scatter_by_level(observations: Iterable[Observation]) -> bool:
    """Whether enough specimens broke, on two levels or more, to say how the scatter changes between them."""
    broken = Counter(o.stress for o in fresh_failures(observations))
    return sum(count >= FEWEST_FOR_SCATTER for count in broken.values()) >= 2


def _timed_failures(observations: Iterable[Observation]) -> list[Observation]:
    return [o for o in observations if o.failed and o.cycles and not (o.retested or o.survived_stress or o.vague)]


def _logarithms(failures: Sequence[Observation]) -> tuple[Floats, Floats]:
    """Of the levels, which count as one where any is unknown, and of the lives."""
    levels = [o.strain_amplitude or o.applied_stress or math.nan for o in failures]
    x = np.log10(levels)
    return np.zeros(len(x)) if np.isnan(x).any() else x, np.log10([o.central_cycles or 1 for o in failures])


def _line(x: Floats, y: Floats) -> tuple[float | None, float, int]:
    """Its slope, or None on one level; its residual sum of squares, and their degrees of freedom."""
    if not len(x):
        return None, 0, 0
    dx, dy = x - x.mean(), y - y.mean()
    if np.ptp(x) < math.log10(LEAST_SPAN):
        return None, float(dy @ dy), len(x) - 1
    slope = float(dx @ dy / (dx @ dx))
    return slope, float(((dy - slope * dx) ** 2).sum()), len(x) - 2


def _slope(x: Floats, y: Floats) -> tuple[float, float, int]:
    """With its standard error and degrees of freedom. A scatter below the usual is not believed of a few lives."""
    slope, squares, freedom = _line(x, y)
    if slope is None or not freedom:
        return 0, math.inf, 1
    variance, pooled_freedom = pooled_variance(squares, freedom)
    return slope, math.sqrt(max(variance, squares / freedom) / (x.var() * len(x))), pooled_freedom


def _above(excess: float, error: float, freedom: int) -> bool:
    return bool(stdtr(freedom, -excess / error) < SIGNIFICANCE)


def _fault_of_levels(observations: Sequence[Observation], runout_cycles: float | None) -> str:
    """By the correlation of surviving with the level, whose variance over all shuffles of the outcomes is 1/(n − 1)."""
    tests = [o for o in broke_or_survived(observations, runout_cycles) if o.applied_stress and not o.survived_stress]
    if not runout_cycles:  # A specimen that was stopped sooner than others broke has outlived nothing.
        longest = max((o.cycles or 0 for o in tests if o.failed), default=0)
        tests = [o for o in tests if o.failed or (o.cycles or longest) >= longest]
    levels, survived = np.log([o.applied_stress or 1 for o in tests]), np.array([not o.failed for o in tests])
    if survived.all() or not survived.any() or np.ptp(levels) < math.log(LEAST_SPAN):
        return ""
    correlation = np.corrcoef(levels, survived)[0, 1]
    inverted = correlation > 0 and chdtrc(1, correlation**2 * (len(tests) - 1)) / 2 < SIGNIFICANCE
    return WEAKER_AT_LOW_LEVELS if inverted else ""


def _fault_of_scatter(x: Floats, y: Floats) -> str:
    _, squares, freedom = _line(x, y)
    if not freedom:
        return ""
    levels, level = np.unique(x, return_inverse=True)
    within = y - (np.bincount(level, y) / np.bincount(level))[level]
    repeats = len(y) - len(levels)  # One or two can agree by rounding.
    if _too_little(squares, freedom, LIFE_SCATTERS[0]) or (
        repeats >= FEWEST_FOR_SCATTER and _too_little(float(within @ within), repeats, LIFE_SCATTERS[0])
    ):
        return LIVES_ALIKE
    return LIVES_APART if _too_much(squares, freedom, LIFE_SCATTERS[1]) else ""


def _too_little(squares: float, freedom: int, least_sd: float) -> bool:
    return bool(chdtr(freedom, squares / least_sd**2) < SIGNIFICANCE)


def _too_much(squares: float, freedom: int, greatest_sd: float) -> bool:
    return bool(chdtrc(freedom, squares / greatest_sd**2) < SIGNIFICANCE)
