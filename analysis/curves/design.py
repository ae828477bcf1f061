"""The strength to design to at one life, read from the one curve."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from analysis.curves.censored import CensoredLine, censored_line
from analysis.curves.whole.curve import BOUND_METHOD, Curve, fit_curve
from analysis.curves.whole.reach import Reach, informative
from analysis.errors import Refusal, attempt, require_positive, require_probability
from analysis.kernel.lives import Lives, lives_of
from analysis.observations import Observation

Basis = Literal["line", "local_line", "limit"]


@dataclass(frozen=True)
class DesignStrength:
    """`lower_bound` is a one-sided bound on `strength`, the stress at which `probability` have broken by `cycles`."""

    basis: Basis
    """Where the life lies: on a curve without a knee, before its knee, or beyond it."""
    cycles: float
    probability: float
    confidence: float
    strength_50: float
    strength: float
    lower_bound: float
    bound_method: str
    extrapolated: bool
    """The life, or its median strength, lies outside the tests."""
    stress_range: tuple[float, float]
    """Of the results that the answer rests on."""
    expected_limit: float | None = None
    expected_sd: float | None = None
    """The guesses that entered the fit, if any."""
    bend_allowance: float = 0.0
    """Always 0: the curve bends by itself."""
    warnings: tuple[str, ...] = ()
    numerical_error: float | None = field(default=None, kw_only=True)
    """As a share of the gap between `strength` and its bound; None where nothing was sampled."""
    _line: CensoredLine | None = field(default=None, repr=False, compare=False)

    @property
    def line(self) -> CensoredLine | None:
        """The customary lognormal line through the results, or before a knee through those above the run-outs."""
        return self._line


def design_strength(
    observations: Iterable[Observation],
    *,
    cycles: float | None = None,
    probability: float = 0.1,
    confidence: float = 0.9,
    notches: int = 1,
    runout_cycles: float | None = None,
) -> DesignStrength:
    """For one notch, or a bar with `notches`. Without `cycles`, at the longest round life that the tests reach."""
    require_probability(probability=probability, confidence=confidence)
    require_positive(cycles=cycles, notches=notches)
    results = tuple(observations)
    curve = fit_curve(results, runout_cycles=runout_cycles)
    found = read_strength(curve, cycles, probability, confidence, notches)
    if found.basis == "limit":
        return found
    lives = lives_of(results, runout_cycles, with_stress=True)
    line = attempt(censored_line, lives if found.basis == "line" else _above_runouts(lives))
    return found if isinstance(line, Refusal) else replace(found, _line=line)


def read_strength(
    curve: Curve, cycles: float | None, probability: float, confidence: float, notches: int = 1
) -> DesignStrength:
    cycles, knee = cycles or curve.reach.round_life, attempt(curve.knee)
    return DesignStrength(
        basis="line" if isinstance(knee, Refusal) else "limit" if cycles >= knee.value else "local_line",
        cycles=cycles,
        probability=probability,
        confidence=confidence,
        strength_50=curve.strength(cycles, 0.5, notches),
        strength=curve.strength(cycles, probability, notches),
        lower_bound=curve.strength_bound(cycles, probability, confidence, notches),
        bound_method=BOUND_METHOD,
        extrapolated=curve.extrapolates(cycles),
        stress_range=curve.reach.stresses,
        expected_limit=curve.guess.limit,
        expected_sd=curve.guess.sd,
        numerical_error=curve.numerical_error(cycles, probability, confidence, notches),
    )


def finite_life_strength(
    observations: Iterable[Observation],
    *,
    probability: float = 0.1,
    confidence: float = 0.9,
    runout_cycles: float | None = None,
) -> DesignStrength:
    """From the one line through all levels above the highest run-out, at the longest round life that it reaches."""
    require_probability(probability=probability, confidence=confidence)
    lives = _above_runouts(lives_of(observations, runout_cycles, with_stress=True))
    reach, line = Reach.of(lives, None), censored_line(informative(lives))
    cycles = reach.round_life_within(line.life(reach.stresses[0]))
    return DesignStrength(
        basis="local_line",
        cycles=cycles,
        probability=probability,
        confidence=confidence,
        strength_50=line.strength(cycles),
        strength=line.strength(cycles, probability=probability),
        lower_bound=line.strength_bound(cycles, probability=probability, confidence=confidence),
        bound_method=line.bound_method,
        extrapolated=False,
        stress_range=reach.stresses,
        _line=line,
    )


def _above_runouts(lives: Lives) -> Lives:
    return lives.where(lives.level > lives.level.max(where=lives.ran_out > 0, initial=0))
