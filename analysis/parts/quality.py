"""The quality parameter p of the weakest-link model, fitted to tests by censored maximum likelihood.

The reference curve is taken as known, so p answers both for the scatter of the tests and for their distance from it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtri

from analysis.errors import InputError, NotEstimable, Refusal, attempt, require_positive, require_probability
from analysis.messages import Message, Plural
from analysis.observations import Observation, for_life_fits
from analysis.parts.patches import Patches
from analysis.parts.reference import ReferenceCurve
from analysis.parts.weakest_link import PartLife, amplitude_for, part_life
from analysis.wording import exact

LN_P_GRID = np.log(np.geomspace(1, 1e6, 25))
MOST_TESTS = 1000
LEAST_FAILURES = 3


@dataclass(frozen=True)
class Comparison:
    """One test beside the median life that the model gives for it, which is None where the model gives none."""

    specimen: str
    stress: float
    tested: float
    failed: bool
    calculated: float | None

    @property
    def within_factor_2(self) -> bool:
        return self.calculated is not None and 0.5 <= self.calculated / self.tested <= 2


@dataclass(frozen=True)
class QualityFit:
    """`lower` and `upper` are the two-sided likelihood-ratio interval; None where the tests set no bound.

    `unexplained` counts the failures at loads where the model has no patch at risk. No p can account for them.
    """

    p: float
    lower: float | None
    upper: float | None
    confidence: float
    failures: int
    survivors: int
    unexplained: int


@dataclass(frozen=True)
class _Level:
    stress: float
    life: PartLife
    tests: list[Observation]


def fit_quality(
    patches: Patches,
    curve: ReferenceCurve,
    tests: Sequence[Observation],
    *,
    nominal_stress: float,
    reference_size: float,
    symmetry: float = 1,
    confidence: float = 0.9,
) -> QualityFit:
    """Fit p to tests of the part. `patches` holds its field at `nominal_stress`, and is scaled to each test's stress.

    For smooth reference specimens, pass one patch of the reference size whose amplitude is the nominal stress.
    """
    require_probability(confidence=confidence)
    levels = _levels(patches, curve, tests, nominal_stress, reference_size, symmetry, p=1)
    counted = [level for level in levels if level.life.at_risk.size]
    failures = sum(test.failed for level in counted for test in level.tests)
    if failures < LEAST_FAILURES:
        raise NotEstimable(
            Message(
                "quality.too_few",
                "Fitting p takes at least {least_failures} failures at loads that put a patch at risk, and the "
                "tests have {failures}. Test more, or check the nominal stress.",
                least_failures=LEAST_FAILURES,
                failures=failures,
            )
        )

    def log_likelihood(ln_p: float) -> float:
        return sum(_log_likelihood(replace(level.life, p=math.exp(ln_p)), level.tests) for level in counted)

    ln_p, lower, upper = _maximum_and_bounds(log_likelihood, drop=float(ndtri((1 + confidence) / 2)) ** 2 / 2)
    survivors = sum(len(level.tests) for level in counted) - failures
    unexplained = sum(test.failed for level in levels for test in level.tests) - failures
    return QualityFit(math.exp(ln_p), lower, upper, confidence, failures, survivors, unexplained)


def compare_with_tests(
    patches: Patches,
    curve: ReferenceCurve,
    tests: Sequence[Observation],
    *,
    nominal_stress: float,
    reference_size: float,
    p: float,
    symmetry: float = 1,
) -> list[Comparison]:
    """Calculated against tested life, from the highest stress down."""
    comparisons = []
    for level in _levels(patches, curve, tests, nominal_stress, reference_size, symmetry, p=p):
        median = attempt(level.life.cycles, 0.5)
        calculated = None if isinstance(median, Refusal) else median
        comparisons += [Comparison(t.specimen, level.stress, t.cycles or 0, t.failed, calculated) for t in level.tests]
    return comparisons


def _levels(
    patches: Patches,
    curve: ReferenceCurve,
    tests: Sequence[Observation],
    nominal_stress: float,
    reference_size: float,
    symmetry: float,
    *,
    p: float,
) -> list[_Level]:
    require_positive(nominal_stress=nominal_stress)
    valid = for_life_fits(tests)
    if len(valid) > MOST_TESTS:
        raise InputError(
            Plural(
                "quality.too_many",
                "The limit is {n} test, and there are {found}.",
                "The limit is {n} tests, and there are {found}.",
                MOST_TESTS,
                found=len(valid),
            ),
            field="tests",
        )
    grouped: dict[tuple[float, int], list[Observation]] = defaultdict(list)
    for number, test in enumerate(valid, 1):
        if test.applied_stress is None or test.cycles is None or test.cycles <= 1:
            raise InputError(
                Message(
                    "quality.incomplete_test",
                    "Test {test} needs a stress and more than one cycle.",
                    test=test.specimen or number,
                ),
                field="tests",
            )
        grouped[test.applied_stress, test.notches].append(test)
    merged, levels = patches.merged(), []
    for (stress, notches), alike in sorted(grouped.items(), reverse=True):
        factor = stress / nominal_stress
        if factor * patches.peak >= amplitude_for(curve, patches, 1.001):
            raise InputError(
                Message(
                    "quality.beyond_curve",
                    "The test at {stress} takes the part beyond the range of the reference curve. Check the nominal "
                    "stress at which the table was calculated.",
                    stress=exact(stress),
                ),
                field="nominal_stress",
            )
        life = part_life(
            merged, curve, reference_size=reference_size, p=p, symmetry=symmetry * notches, load_factor=factor
        )
        levels.append(_Level(stress, life, alike))
    return levels


def _log_likelihood(life: PartLife, tests: Sequence[Observation]) -> float:
    """Of ln lg N, whose Jacobian does not depend on p."""
    total = 0.0
    for test in tests:
        ln_hazard, slope = life.ln_hazard(math.log(math.log10(test.cycles or 0)))
        total += (ln_hazard + math.log(slope) if test.failed else 0) - math.exp(min(ln_hazard, 600))
    return total


def _maximum_and_bounds(function: Callable[[float], float], *, drop: float) -> tuple[float, float | None, float | None]:
    """The best ln p, and the values of p on either side at which the function is `drop` lower."""
    heights = np.array([function(ln_p) for ln_p in LN_P_GRID])
    best = int(heights.argmax())
    if best == 0:
        raise NotEstimable(
            Message(
                "quality.far_from_curve",
                "The tests lie too far from the reference curve for any p. Check the curve and the units.",
            )
        )
    if best == len(heights) - 1:
        raise NotEstimable(
            Message(
                "quality.no_scatter",
                "The tests lie on the reference curve without scatter, so p has no upper end. Test more.",
            )
        )
    around = (LN_P_GRID[best - 1], LN_P_GRID[best + 1])
    # asinh keeps the cliff at high p, where H explodes, from overflowing the search's parabolas.
    search = minimize_scalar(
        lambda ln_p: math.asinh(heights[best] - function(ln_p)),
        bounds=around,
        method="bounded",
        options={"xatol": 1e-7},
    )
    ln_p = float(search.x)
    floor = function(ln_p) - drop

    def crossing(outside: np.ndarray) -> float | None:
        if not outside.size:
            return None
        return math.exp(brentq(lambda at: math.asinh(function(at) - floor), ln_p, outside[0], xtol=1e-6))

    low = LN_P_GRID[heights < floor]
    return ln_p, crossing(low[low < ln_p][::-1]), crossing(low[low > ln_p])
