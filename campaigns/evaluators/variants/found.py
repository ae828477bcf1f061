"""A comparison's figures, before they are put into words."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis import NotEstimable, Outcome
from analysis.messages import Message
from analysis.plain import plain
from analysis.variants.contrasts import Contrasts, Effect, Ranking
from analysis.variants.fitted import Fitted, Reading, fit_variants
from analysis.variants.series import on_one_level, timed_failures
from campaigns.evaluators.options import Options
from campaigns.evaluators.variants.given import Given

LIVES_DRAWN = 9
UNSTATED_LIMIT, UNSTATED_LEVEL = 1e7, 100.0
"""They stand in where no test has a count, or none a level. Nothing that is reported depends on them."""


@dataclass(frozen=True, eq=False)
class Found:
    """`by_strength` leads. Tests at one level have only `by_life`. `cycles` and `stress` say where each is read."""

    variants: Sequence[Given]
    options: Options
    fitted: Fitted
    cycles: float | None
    by_strength: Reading | None
    stress: float | None
    by_life: Reading | None
    leading: Reading

    @classmethod
    def of(cls, variants: Sequence[Given], options: Options, at_stress: float | None, draws: int) -> "Found":
        if on_one_level([o for variant in variants for o in variant.observations]):
            return cls._at_one_level(variants, options, draws)
        if all(on_one_level(variant.observations) for variant in variants):
            raise NotEstimable(
                Message(
                    "variants.other_levels",
                    "Each variant was tested at one level, but not all at the same. Test them at the same level, or "
                    "one of them at a second.",
                )
            )
        counted = options.runout_cycles or any(o.cycles for variant in variants for o in variant.observations)
        if options.at_cycles and not counted:
            raise NotEstimable(
                Message("variants.no_limit", "No test has a count, so the life is unknown. State the run-out limit.")
            )
        limit = options.runout_cycles or (_usual_runout(variants) if counted else UNSTATED_LIMIT)
        fitted = fit_variants({variant.name: variant.observations for variant in variants}, limit, draws)
        cycles, stress = options.at_cycles or fitted.usual_life, at_stress or fitted.usual_level
        by_strength = fitted.at_life(cycles, options.confidence)
        by_life = fitted.at_level(stress, options.confidence) if stress and counted else None
        return cls(variants, options, fitted, cycles if counted else None, by_strength, stress, by_life, by_strength)

    @classmethod
    def _at_one_level(cls, variants: Sequence[Given], options: Options, draws: int) -> "Found":
        levels = [o.applied_stress for variant in variants for o in variant.observations if o.applied_stress]
        stress = statistics.median(levels) if levels else None
        if not all(timed_failures(variant.observations) for variant in variants):
            raise NotEstimable(
                Message("variants.no_lives", "Tests at one level are compared by their lives. Enter the cycle counts.")
            )
        tests = {v.name: [o if levels else replace(o, stress=UNSTATED_LEVEL) for o in v.observations] for v in variants}
        fitted = fit_variants(tests, options.runout_cycles, draws)
        by_life = fitted.at_level(stress or UNSTATED_LEVEL, options.confidence)
        return cls(variants, options, fitted, None, None, stress, by_life, by_life)

    @property
    def reference(self) -> str:
        return self.fitted.reference

    @cached_property
    def ranking(self) -> Ranking:
        return self.leading.contrasts.ranking()

    @cached_property
    def effects(self) -> list[Effect]:
        factors = {variant.name: variant.factors for variant in self.variants}
        return self.leading.contrasts.effects(factors) if len(factors[self.reference]) > 1 else []

    @property
    def neediest(self) -> str:
        """Of the variants that are still being tested; or of all, if none is."""
        sizes = {name: len(tests) for name, tests in self.fitted.tests.items()}
        needs = self.leading.contrasts.needs(self.ranking.order, sizes)
        among = [variant.name for variant in self.variants if variant.testing] or list(needs)
        return next((name for name in self.leading.extrapolated if name in among), max(among, key=needs.__getitem__))

    @cached_property
    def along_life(self) -> dict[float, Contrasts]:
        """Across the lives that all variants' tests reach."""
        shortest, longest = self.fitted.common_lives
        if not self.by_strength or longest < 2 * shortest:
            return {}
        lives = np.geomspace(shortest, longest, LIVES_DRAWN).tolist()
        return {life: self.fitted.roughly_at(life, self.options.confidence) for life in lives}

    def numbers(self) -> dict[str, Any]:
        factors = {variant.name: variant.factors for variant in self.variants}
        return {
            "kind": "strength" if self.by_strength else "life",
            "reference": self.reference,
            "cycles": self.cycles,
            "stress": self.stress,
            "confidence": self.options.confidence,
            "variants": [
                {
                    "name": name,
                    "factors": dict(factors[name]),
                    "tests": len(self.fitted.tests[name]),
                    **self._figures(self.by_strength, name, ("strength_50", "ratio", "lower", "upper")),
                    **self._figures(self.by_life, name, ("life_50", "life_ratio", "life_lower", "life_upper")),
                    "not_apart": list(self.ranking.not_apart[name]),
                    "extrapolated": name in self.leading.extrapolated,
                }
                for name in self.ranking.order
            ],
            "effects": [
                plain(effect) | {"given": [{"factors": dict(others), **plain(r)} for others, r in effect.given]}
                for effect in self.effects
            ],
            "same_shape": self.fitted.together.same_shape,
            "numerical_error": self.leading.numerical_error,
        }

    def is_readable(self, reading: Reading, name: str) -> bool:
        """What does not lead is left out where it is extrapolated, since no warning would stand beside it."""
        return reading is self.leading or not {name, self.reference} & set(reading.extrapolated)

    def _figures(self, reading: Reading | None, name: str, keys: Sequence[str]) -> dict[str, float | None]:
        if not reading or not self.is_readable(reading, name):
            return dict.fromkeys(keys)
        values = reading.contrasts.median(name), *vars(reading.contrasts.ratio(name)).values()
        return dict(zip(keys, values, strict=True))


def _usual_runout(variants: Sequence[Given]) -> float | None:
    """The limit that a failure without a count came before, where only the run-outs have one, and all the same."""
    tests = [o for variant in variants for o in variant.observations]
    counts = {o.cycles for o in tests if o.cycles and o.outcome is Outcome.RUNOUT}
    return counts.pop() if len(counts) == 1 else None
