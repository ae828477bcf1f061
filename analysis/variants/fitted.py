"""Named variants, fitted together, and read at one life or at one level."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.curves.support import TOO_FAR
from analysis.curves.whole.curve import FURTHEST, Curve, points_of
from analysis.curves.whole.posterior import DRAWS, Posterior
from analysis.curves.whole.priors import CurveGuess
from analysis.curves.whole.reach import MARGIN, Reach
from analysis.errors import InputError, NotEstimable, require_positive
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.observations import Observation
from analysis.variants.contrasts import Contrasts
from analysis.variants.series import guess_of, on_one_level, reach_of, require_enough, timed_failures, with_counts
from analysis.variants.together import MOST_VARIANTS, Together, fit_together

CURVES_DRAWN = 1500
"""Enough for the lines of a chart."""


@dataclass(frozen=True)
class Reading:
    """The variants' median strengths at one life, or their median lives at one level."""

    contrasts: Contrasts
    extrapolated: Sequence[str]
    """The variants whose tests do not reach that far."""
    numerical_error: float


@dataclass(frozen=True, eq=False)
class Fitted:
    tests: Mapping[str, Sequence[Observation]]
    reaches: Mapping[str, Reach]
    together: Together
    runout_cycles: float

    @property
    def reference(self) -> str:
        return next(iter(self.tests))

    @property
    def common_lives(self) -> tuple[float, float]:
        """Those that every variant's tests reach. If there are none, the second is the shorter."""
        shortest, longest = np.array([reach.lives for reach in self.reaches.values()]).T
        return float(shortest.max()), float(longest.min())

    @property
    def usual_life(self) -> float:
        """The longest round life that all variants' tests cover, or else that they all reach."""
        longest = min(reach.round_life for reach in self.reaches.values())
        rounder = (step * 10.0**power for power in range(12, 0, -1) for step in (5, 2, 1))
        for life in (longest, *(life for life in rounder if self.common_lives[0] / 2 <= life < longest)):
            if not any(self._beyond(name, self.medians(name, [life])[0], life) for name in self.tests):
                return life
        return longest

    @property
    def usual_level(self) -> float | None:
        """The middle of the levels at which the reference, and as many others as can be, have counted lives."""
        first, *others = ([o.applied_stress or 0 for o in timed_failures(tests)] for tests in self.tests.values())
        spans = [(min(levels), max(levels)) for levels in (first, *others) if levels]
        crowds = [[span for span in spans if span[0] <= low <= span[1] * MARGIN] for low, _ in spans]
        crowd = max((crowd for crowd in crowds if first and spans[0] in crowd), key=len, default=[])
        if len(crowd) < 2:
            return None
        return float(f"{math.sqrt(max(low for low, _ in crowd) * min(high for _, high in crowd)):.3g}")

    def at_life(self, cycles: float, confidence: float) -> Reading:
        if not all(r.lives[0] / FURTHEST <= cycles <= r.lives[1] * FURTHEST for r in self.reaches.values()):
            raise NotEstimable(TOO_FAR)
        return self._read(
            lambda one: one.shapes.lg_strength(math.log10(cycles), one.z_of(0.5)),
            lambda name, strength: self._beyond(name, strength, cycles),
            confidence,
        )

    def at_level(self, stress: float, confidence: float) -> Reading:
        require_positive(stress=stress)
        return self._read(
            lambda one: one.shapes.lg_life(math.log10(stress), one.z_of(0.5)),
            lambda name, life: self._beyond(name, stress, life),
            confidence,
        )

    def roughly_at(self, cycles: float, confidence: float) -> Contrasts:
        """From fewer curves, for a chart."""
        return Contrasts(
            dict(zip(self.tests, self._few.lg_strengths(cycles), strict=True)), self._few.weights, confidence
        )

    def medians(self, name: str, lives: Sequence[float]) -> list[float]:
        """The variant's strengths, for a chart."""
        own = self._few.curves[list(self.tests).index(name)]
        return [10 ** own.median(row) for row in own.shapes.lg_strength(np.log10(lives)[:, None], own.z_of(0.5))]

    def by_itself(self, name: str) -> Curve:
        own, points = (
            self.together.apart[list(self.tests).index(name)],
            points_of(self.tests[name], self.runout_cycles)[1],
        )
        return Curve(self.reaches[name], points, own, CurveGuess(), self.runout_cycles, DRAWS)

    @cached_property
    def _few(self) -> Together:
        return self.together.thinned(CURVES_DRAWN)

    def _read(
        self, of: Callable[[Posterior], Floats], beyond: Callable[[str, float], bool], confidence: float
    ) -> Reading:
        together = self.together
        contrasts = Contrasts(
            dict(zip(self.tests, map(of, together.curves), strict=True)), together.weights, confidence
        )
        one_sided = (1 + confidence) / 2
        errors = [
            own.numerical_error(sign * contrasts.over_reference(name), one_sided)
            for name, own in list(zip(self.tests, together.curves, strict=True))[1:]
            for sign in (1, -1)
        ]
        # Pairing repeats the heavy curves of a separate fit, which would hide that there are too few.
        errors += [(1 - together.same_shape) * own.numerical_error(of(own), one_sided) for own in together.apart]
        return Reading(contrasts, [name for name in self.tests if beyond(name, contrasts.median(name))], max(errors))

    def _beyond(self, name: str, stress: float, cycles: float) -> bool:
        """Whether this point of the variant's curve lies outside its tests."""
        reach = self.reaches[name]
        if not timed_failures(self.tests[name]) and cycles * MARGIN < reach.lives[0]:
            return True
        return reach.lacks(cycles, lambda: stress)


def require_count(variants: int) -> None:
    if not 2 <= variants <= MOST_VARIANTS:
        words = Message(
            "variants.count", "Compare from 2 to {most} variants, not {given}.", most=MOST_VARIANTS, given=variants
        )
        raise InputError(words, field="variants")


def fit_variants(
    variants: Mapping[str, Iterable[Observation]], runout_cycles: float | None, draws: int = DRAWS
) -> Fitted:
    require_positive(runout_cycles=runout_cycles, draws=draws)
    require_count(len(variants))
    tests = {name: with_counts(results, runout_cycles) for name, results in variants.items()}
    for name, own in tests.items():
        require_enough(name, own)
    series = [points_of(own, runout_cycles)[1] for own in tests.values()]
    limit = runout_cycles or 10 ** max(points.y.max() for points in series)
    reaches = {name: reach_of(own, runout_cycles) for name, own in tests.items()}
    one_level = on_one_level([test for own in tests.values() for test in own])
    together = fit_together(series, limit, draws, guess_of(list(tests.values())), one_level=one_level)
    return Fitted(tests, reaches, together, limit)
