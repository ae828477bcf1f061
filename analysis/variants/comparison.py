"""Each variant's median strength at one life, and its ratio to the reference's."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.curves.whole.curve import points_of
from analysis.curves.whole.points import Points
from analysis.curves.whole.posterior import DRAWS, quantiles
from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.messages import Message
from analysis.observations import Observation, for_life_fits
from analysis.variants.together import MOST_VARIANTS, Together, fit_together

FEWEST_FAILURES = 2


@dataclass(frozen=True)
class Variant:
    """`lower` and `upper` are the two-sided interval of `ratio`, its median strength over the reference's."""

    name: str
    strength_50: float
    ratio: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[str, Variant]):
    """The variants by name, in the order given."""

    cycles: float
    confidence: float
    _variants: Mapping[str, Variant]
    _together: Together = field(repr=False)

    @property
    def same_shape(self) -> float:
        """The probability that the variants differ by a factor on the stress alone."""
        return self._together.same_shape

    def __getitem__(self, name: str) -> Variant:
        return self._variants[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._variants)

    def __len__(self) -> int:
        return len(self._variants)


def compare_variants(
    variants: Mapping[str, Iterable[Observation]],
    *,
    cycles: float,
    runout_cycles: float | None = None,
    confidence: float = 0.9,
    draws: int = DRAWS,
) -> Comparison:
    """The first variant is the reference. A failure without a count, as in a staircase, came before the limit."""
    require_positive(cycles=cycles, runout_cycles=runout_cycles, draws=draws)
    require_probability(confidence=confidence)
    if not 2 <= len(variants) <= MOST_VARIANTS:
        words = Message(
            "variants.count", "Compare from 2 to {most} variants, not {given}.", most=MOST_VARIANTS, given=len(variants)
        )
        raise InputError(words, field="variants")
    series = [_points(name, for_life_fits(tests, runout_cycles), runout_cycles) for name, tests in variants.items()]
    together = fit_together(series, runout_cycles or 10 ** max(points.y.max() for points in series), draws)
    strengths, shares = together.lg_strengths(cycles), (0.5, (1 - confidence) / 2, (1 + confidence) / 2)
    medians = [10 ** together.curves[0].median(own) for own in strengths]
    found = {}
    for name, own, median in zip(variants, strengths, medians, strict=True):
        ratio, lower, upper = (10 ** quantiles(own - strengths[0], together.weights, shares)).tolist()
        found[name] = Variant(name, median, ratio, lower, upper)
    return Comparison(cycles, confidence, found, together)


def _points(name: str, results: Sequence[Observation], runout_cycles: float | None) -> Points:
    if sum(result.failed for result in results) < FEWEST_FAILURES:
        raise NotEstimable(
            Message(
                "variants.few_failures", "“{name}” has fewer than two failures. Test it at a higher level.", name=name
            )
        )
    if runout_cycles:
        results = [
            replace(o, cycles=runout_cycles, intact_cycles=1) if o.failed and not o.cycles else o for o in results
        ]
    return points_of(results, runout_cycles)[1]
