"""Each variant's median strength at one life, and its ratio to the reference's."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from analysis.curves.whole.posterior import DRAWS
from analysis.errors import require_positive, require_probability
from analysis.observations import Observation
from analysis.variants.fitted import fit_variants


@dataclass(frozen=True)
class Variant:
    """`lower` and `upper` are the two-sided interval of `ratio`, its median strength over the reference's."""

    name: str
    strength_50: float
    ratio: float
    lower: float
    upper: float
    extrapolated: bool
    """Its tests, or the reference's, do not reach that life."""


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[str, Variant]):
    """The variants by name, in the order given."""

    cycles: float
    confidence: float
    same_shape: float
    """The probability that the variants differ by a factor on the stress alone."""
    numerical_error: float
    """What sampling leaves open in the ratios and their intervals, as a share of the gap between the two."""
    _variants: Mapping[str, Variant] = field(repr=False)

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
    require_positive(cycles=cycles)
    require_probability(confidence=confidence)
    fitted = fit_variants(variants, runout_cycles, draws)
    reading = fitted.at_life(cycles, confidence)
    found = {
        name: Variant(
            name,
            reading.contrasts.median(name),
            **vars(reading.contrasts.ratio(name)),
            extrapolated=bool({name, fitted.reference} & set(reading.extrapolated)),
        )
        for name in variants
    }
    return Comparison(cycles, confidence, fitted.together.same_shape, reading.numerical_error, found)
