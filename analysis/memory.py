"""What a lab's earlier campaigns lead it to expect of a new batch.

Each campaign is read through the one curve. Batches differ, so the campaigns are pooled as random effects, and the
expectation for a new batch is never surer than batches are alike. The fits take it as a prior with long tails.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from analysis.curves import Curve, CurveGuess, fit_curve
from analysis.curves.whole.posterior import quantiles
from analysis.errors import InputError, NotEstimable, Refusal, attempt, require_positive
from analysis.limit import Guess, estimate_strength
from analysis.messages import Message
from analysis.observations import Observation
from analysis.precision import require_converged

ONE_SIGMA, QUARTILES_APART = 0.6827, 1.349
"""Of a normal distribution: the share within one deviation, and the deviations between its quartiles."""
UNLIKE = 2
"""A material that is only like the new one is taken to differ this many times as much as a batch."""
CONTRADICTED = 2.0
"""In deviations of the difference between what was borrowed and what the results alone give."""


class Trait(NamedTuple):
    """Both numbers are deviations of its natural logarithm."""

    name: str
    between_batches: float
    widest: float
    """A campaign that leaves it more open than this has only echoed the general prior, and lends nothing."""


TRAITS = {
    "limit": Trait(Message("trait.fatigue_limit", "fatigue limit"), 0.045, 0.15),
    "variation": Trait(Message("trait.scatter", "scatter"), 0.15, 0.6),
    "slope": Trait(Message("trait.slope", "slope"), 0.15, 0.4),
    "knee_cycles": Trait(Message("trait.knee", "knee"), 0.4, 1.0),
}


@dataclass(frozen=True)
class Expected:
    """`spread` is the deviation of the value's natural logarithm."""

    value: float
    spread: float

    def __post_init__(self) -> None:
        require_positive(value=self.value, spread=self.spread)


@dataclass(frozen=True)
class Lesson:
    """What one campaign found, by the keys of `TRAITS`. `same` is false for a material or shape that is only alike."""

    source: str
    found: Mapping[str, Expected]
    same: bool = True


@dataclass(frozen=True, kw_only=True)
class Memory:
    """`limit` is the median strength of one notch at the run-out limit, and `variation` its deviation over it."""

    sources: Sequence[str]
    limit: Expected | None = None
    variation: Expected | None = None
    slope: Expected | None = None
    knee_cycles: Expected | None = None

    @classmethod
    def load(cls, stored: "Mapping[str, Any] | Memory") -> "Memory":
        """From what `analysis.plain.plain` made of it."""
        if isinstance(stored, Memory):
            return stored
        try:
            traits = {name: Expected(**stored[name]) for name in TRAITS if stored.get(name)}
            return cls(sources=tuple(stored["sources"]), **traits)
        except (TypeError, KeyError, AttributeError):
            raise InputError(
                Message("memory.malformed", "This is no memory of earlier campaigns."), field="memory"
            ) from None

    @classmethod
    def of(cls, lessons: Sequence[Lesson]) -> "Memory":
        return cls(sources=tuple(lesson.source for lesson in lessons), **{n: _pooled(n, lessons) for n in TRAITS})

    @property
    def traits(self) -> dict[str, Expected]:
        return {name: expected for name in TRAITS if (expected := getattr(self, name))}

    def limit_guess(self, own: Guess) -> Guess:
        """The planner's guess, with what is remembered in its place."""
        if self.limit:
            own = replace(own, limit=self.limit.value, limit_width=self.limit.value * self.limit.spread)
        if self.variation:
            own = replace(own, sd=self.variation.value * own.limit, sd_width=self.variation.spread)
        return own

    def curve_guess(self, own: CurveGuess) -> CurveGuess:
        if self.limit:
            own = replace(own, limit=self.limit.value, limit_spread=self.limit.spread)
        if self.variation and own.limit:
            own = replace(own, sd=self.variation.value * own.limit, sd_spread=self.variation.spread)
        if self.slope:
            own = replace(own, slope=self.slope.value, slope_spread=self.slope.spread)
        if self.knee_cycles:
            own = replace(own, knee_cycles=self.knee_cycles.value, knee_spread=self.knee_cycles.spread)
        return own

    def result_guess(self) -> CurveGuess:
        """For a curve that is designed to, whose bound must hold on an odd batch too.

        It borrows the shape. The limit counts no more than any guess, and the scatter as that of a like material.
        """
        guess = self.curve_guess(CurveGuess())
        limit_spread = max(guess.limit_spread, CurveGuess.limit_spread)
        return replace(guess, limit_spread=limit_spread, sd_spread=UNLIKE * guess.sd_spread)

    def contradicted(self, found: Mapping[str, Expected]) -> list[str]:
        """The traits on which a new campaign's own results disagree."""
        return [
            name
            for name, borrowed in self.traits.items()
            if (own := found.get(name))
            and abs(math.log(own.value / borrowed.value)) > CONTRADICTED * math.hypot(own.spread, borrowed.spread)
        ]


def traits_of(
    observations: Iterable[Observation], *, runout_cycles: float | None, at_cycles: float, scale: float = 1
) -> dict[str, Expected]:
    """What these results alone say. The limit is the strength at `at_cycles`, times `scale`."""
    results = list(observations)
    curve = attempt(fit_curve, results, runout_cycles=runout_cycles)
    if not isinstance(curve, Refusal):
        require_converged(curve.numerical_error(min(at_cycles, curve.reach.lives[1]), 0.5))
        found = _from_curve(curve, at_cycles)
    elif runout_cycles == at_cycles:  # A staircase may note only which specimens broke.
        median = estimate_strength(results, probability=0.5, confidence=0.5 + ONE_SIGMA / 2, runout_cycles=at_cycles)
        require_converged(median.numerical_error or 0)
        found = {"limit": _between(median.lower_bound, median.stress, median.upper_bound)} if median.lower_bound else {}
    else:
        raise NotEstimable(curve.not_estimable)
    if "limit" in found:
        found["limit"] = replace(found["limit"], value=scale * found["limit"].value)
    found = {name: expected for name, expected in found.items() if expected.spread <= TRAITS[name].widest}
    if not found:
        raise NotEstimable(
            Message("memory.too_few", "Its results are too few to say more than is known of materials in general.")
        )
    return found


def _from_curve(curve: Curve, at_cycles: float) -> dict[str, Expected]:
    quartiles = curve.lg_strengths(at_cycles, 0.75) - curve.lg_strengths(at_cycles, 0.25)
    found = {"variation": _summary(math.log(10) * quartiles / QUARTILES_APART, curve)}
    if not curve.extrapolates(at_cycles):
        found["limit"] = _summary(10 ** curve.lg_strengths(at_cycles), curve)
    for name, estimate in (("slope", curve.slope(ONE_SIGMA)), ("knee_cycles", attempt(curve.knee, ONE_SIGMA))):
        if not isinstance(estimate, Refusal):
            found[name] = _between(estimate.interval.lower, estimate.value, estimate.interval.upper)
    return found


def _summary(values: np.ndarray, curve: Curve) -> Expected:
    return _between(*quantiles(values, curve.weights, (0.5 - ONE_SIGMA / 2, 0.5, 0.5 + ONE_SIGMA / 2)).tolist())


def _between(lower: float, middle: float, upper: float) -> Expected:
    return Expected(middle, max(math.log(upper / lower) / 2, 1e-3))


def _pooled(name: str, lessons: Sequence[Lesson]) -> Expected | None:
    rows = [(lesson.found[name], lesson.same) for lesson in lessons if name in lesson.found]
    if not rows:
        return None
    values, own = np.array([(math.log(found.value), found.spread**2) for found, _ in rows]).T
    usual = np.array([1 if same else UNLIKE for _, same in rows]) ** 2 * TRAITS[name].between_batches ** 2
    # Campaigns that disagree by more than the usual show that this material's batches differ by more.
    excess = max(float(values.var(ddof=1) - (own + usual).mean()), 0) if len(rows) > 1 else 0
    weights = 1 / (own + usual + excess)
    spread = math.sqrt(1 / weights.sum() + usual.min() + excess)
    return Expected(float(f"{math.exp(values @ weights / weights.sum()):.3g}"), float(f"{spread:.2g}"))
