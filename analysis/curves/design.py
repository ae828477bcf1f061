"""The strength at a life that an S-N series supports, from the simplest model that the data do not contradict.

One censored line through everything uses the data best. But run-outs at a real fatigue limit tilt it and inflate its
scatter, and so does a bend. Then the answer comes from the part of the data that bears on it: a line through the
levels nearest to it, or, at the limit, from which specimens broke and which survived.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from analysis.curves.censored import UNCERTAIN_SLOPE, CensoredLine, censored_line
from analysis.curves.misfit import LineCheck, line_check
from analysis.errors import NotEstimable, Refusal, attempt, require_positive, require_probability
from analysis.kernel.lives import Lives, lives_of
from analysis.limit import StrengthEstimate, estimate_strength
from analysis.limit.trials import notch_probability
from analysis.observations import RUNOUT_SHARE, Observation, Outcome, for_life_fits
from analysis.wording import number

Basis = Literal["line", "local_line", "limit"]

SIGNIFICANCE = 0.05
MOST_NARROWINGS = 6
MARGIN = 1.02
"""A median strength within this ratio of the tested stresses counts as inside them."""
FARTHEST_LIFE = 100
"""No strength is given at a life more than this factor outside the tested ones."""
USUAL_VARIATION = 0.07
"""The least deviation of a fatigue limit that is guessed, as a share of it."""
SCATTER_GUESSED = (
    "No specimen broke below a level that another survived, so the scatter of the strength, and with it the bound, "
    "is mostly a guess. Test at levels closer together near the limit."
)


@dataclass(frozen=True)
class DesignStrength:
    """`lower_bound` is a one-sided bound on `strength`, the stress at which `probability` have broken by `cycles`."""

    basis: Basis
    cycles: float
    probability: float
    confidence: float
    strength_50: float
    strength: float
    lower_bound: float
    bound_method: str
    extrapolated: bool
    """The median strength lies outside the stresses that the answer rests on."""
    stress_range: tuple[float, float]
    """Of the results that the answer rests on."""
    expected_limit: float | None = None
    expected_sd: float | None = None
    """For the limit: the guesses behind its wide prior."""
    warnings: tuple[str, ...] = ()
    _line: CensoredLine | None = field(default=None, repr=False, compare=False)

    @property
    def line(self) -> CensoredLine | None:
        """The line that gave the answer; None at the limit."""
        return self._line


@dataclass(frozen=True)
class _Question:
    probability: float
    confidence: float
    notches: int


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
    tests = for_life_fits(observations, runout_cycles)
    lives, question = lives_of(tests, runout_cycles, with_stress=True), _Question(probability, confidence, notches)
    limit_cycles = _runout_count(tests, lives, runout_cycles)
    check = attempt(line_check, lives)
    if limit_cycles and _shows_limit(lives, check):
        return _with_limit(tests, lives, cycles or limit_cycles, limit_cycles, question)
    return _on_line(lives, cycles or _longest_round_life(lives, limit_cycles), question, "line")


def finite_life_strength(
    observations: Iterable[Observation],
    *,
    probability: float = 0.1,
    confidence: float = 0.9,
    runout_cycles: float | None = None,
) -> DesignStrength:
    """From the one line through all levels above the highest run-out, at the longest round life that it reaches."""
    tests = for_life_fits(observations, runout_cycles)
    lives = _above_runouts(tests, lives_of(tests, runout_cycles, with_stress=True))
    return _read_off(lives, _longest_round_life(lives, None), _Question(probability, confidence, 1), "local_line")


def _runout_count(tests: Sequence[Observation], lives: Lives, stated: float | None) -> float | None:
    """The life that the run-outs reached, unless they stopped among the failures and so mark no limit."""
    counts = np.array([o.cycles or stated for o in tests if o.outcome is Outcome.RUNOUT], dtype=float)
    if not len(counts) or not lives.failures:
        return None
    reached = stated or _round_down(counts[counts >= 0.9 * np.median(counts)].min() / math.sqrt(RUNOUT_SHARE))
    return reached if reached >= np.quantile(lives.cycles[lives.failed], 0.8) else None


def _shows_limit(lives: Lives, check: LineCheck | Refusal) -> bool:
    if isinstance(check, Refusal):
        return False
    if check.runouts_p is not None and check.runouts_p < SIGNIFICANCE:
        return True
    lowest = lives.failed[lives.level <= max(lives.level[0] * MARGIN, np.quantile(lives.level, 0.1))]
    return bool(lowest.mean() <= 0.5 and check.fails(SIGNIFICANCE))


def _with_limit(
    tests: Sequence[Observation], lives: Lives, cycles: float, limit_cycles: float, question: _Question
) -> DesignStrength:
    if cycles > limit_cycles / RUNOUT_SHARE:
        raise NotEstimable(
            f"The curve flattens, and the tests stopped at {number(limit_cycles)} cycles, so they cannot tell whether "
            f"the strength falls further by {number(cycles)}. Run some specimens that long."
        )
    if cycles >= limit_cycles * RUNOUT_SHARE:
        return _broke_or_survived(tests, lives, cycles, question)
    on_line = attempt(_on_line, _above_runouts(tests, lives), cycles, question, "local_line")
    if not isinstance(on_line, Refusal) and on_line.strength_50 >= on_line.stress_range[0] / MARGIN:
        return on_line
    # Below the line's lowest level the curve may already be bending, which broke or survived does not mind.
    return _broke_or_survived(tests, lives, cycles, question)


def _broke_or_survived(
    tests: Sequence[Observation], lives: Lives, cycles: float, question: _Question
) -> DesignStrength:
    broke, survived = lives.failed & (lives.cycles <= cycles), lives.cycles >= cycles * RUNOUT_SHARE
    survived &= ~broke
    if not broke.any() or not survived.any():
        raise NotEstimable(f"No level has been tested near a life of {number(cycles)} cycles. Test nearer to it.")
    guess = _best_divide(lives.stress, broke, survived)
    # The gap between levels limits what can be known, and an overlap shows the scatter directly.
    width = abs(lives.stress[broke].min() - lives.stress[survived].max())
    decided = [replace(o, outcome=Outcome.RUNOUT) if o.outcome is Outcome.SUSPENDED else o for o in tests if o.cycles]
    decided += [o for o in tests if not o.cycles and o.outcome is Outcome.RUNOUT]

    def estimate(probability: float, sd: float) -> StrengthEstimate:
        return estimate_strength(
            decided,
            probability=notch_probability(probability, question.notches),
            confidence=question.confidence,
            expected_limit=guess,
            expected_sd=sd,
            log_scale=True,
            runout_cycles=cycles,
        )

    median = estimate(0.5, max(USUAL_VARIATION * guess, width / 3))
    # A guess that is too small is what makes this bound fail, so the results may raise it.
    design = estimate(question.probability, max(median.expected_sd, median.sd))
    if design.expected_sd > median.expected_sd:
        median = estimate(0.5, design.expected_sd)
    if design.lower_bound <= 0:
        raise NotEstimable("Too few specimens were tested near the limit for a bound. Test more there.")
    return DesignStrength(
        basis="limit",
        cycles=cycles,
        probability=question.probability,
        confidence=question.confidence,
        strength_50=median.stress,
        strength=design.stress,
        lower_bound=design.lower_bound,
        bound_method="posterior of broke or survived",
        extrapolated=_outside(median.stress, lives),
        stress_range=(float(lives.stress.min()), float(lives.stress.max())),
        expected_limit=design.expected_limit,
        expected_sd=design.expected_sd,
        warnings=() if design.scatter_observed else (SCATTER_GUESSED,),
    )


def _best_divide(stress: np.ndarray, broke: np.ndarray, survived: np.ndarray) -> float:
    """The stress that has as many tests below it as there are survivors: the limit, if the scatter is even."""
    ordered, below = np.sort(stress[broke | survived]), np.count_nonzero(survived)
    return math.sqrt(ordered[below - 1] * ordered[below])


def _on_line(lives: Lives, cycles: float, question: _Question, basis: Basis) -> DesignStrength:
    """Levels far from the answer are set aside, an end at a time, for as long as the rest contradict one line."""
    answer = _read_off(lives, cycles, question, basis)
    check = line_check(lives)
    for _ in range(MOST_NARROWINGS):
        if not check.fails(SIGNIFICANCE):
            break
        lives = _without_far_end(lives, answer.strength)
        nearer = attempt(_read_off, lives, cycles, question, "local_line")
        if isinstance(nearer, Refusal) or nearer.extrapolated > answer.extrapolated:
            break
        # Choosing levels by their fit favours those with a luckily small scatter, so narrowing never raises the bound.
        answer = replace(nearer, lower_bound=min(nearer.lower_bound, answer.lower_bound))
        check = line_check(lives)
    if not check.fails(SIGNIFICANCE):
        return answer
    warning = "Even the levels nearest to this life do not follow one line with one scatter, so the bound is less sure."
    return replace(answer, warnings=(warning,))


def _without_far_end(lives: Lives, stress: float) -> Lives:
    """Less the levels in the fifth of the range of lg S that is farthest from `stress`."""
    low, high = lives.level[0], lives.level[-1]
    fifth = (high / low) ** 0.2001
    return lives.where(lives.level < high / fifth if stress**2 < low * high else lives.level > low * fifth)


def _read_off(lives: Lives, cycles: float, question: _Question, basis: Basis) -> DesignStrength:
    line = censored_line(lives)
    probability, confidence, notches = question.probability, question.confidence, question.notches
    median = line.strength(cycles, notches=notches)
    if not lives.cycles.min() / FARTHEST_LIFE <= cycles <= lives.cycles.max() * FARTHEST_LIFE:
        raise NotEstimable(
            f"A life of {number(cycles)} cycles is more than {FARTHEST_LIFE} times outside the tested ones. "
            "Test nearer to it."
        )
    bound = line.strength_bound(cycles, probability=probability, confidence=confidence, notches=notches)
    if bound < median / 10:
        raise NotEstimable(UNCERTAIN_SLOPE)
    return DesignStrength(
        basis=basis,
        cycles=cycles,
        probability=probability,
        confidence=confidence,
        strength_50=median,
        strength=line.strength(cycles, probability=probability, notches=notches),
        lower_bound=bound,
        bound_method=line.bound_method,
        extrapolated=_outside(median, lives) or bool(cycles * RUNOUT_SHARE > lives.cycles.max()),
        stress_range=(float(lives.stress.min()), float(lives.stress.max())),
        _line=line,
    )


def _above_runouts(tests: Sequence[Observation], lives: Lives) -> Lives:
    highest = max((o.stress or o.applied_stress or 0 for o in tests if o.outcome is Outcome.RUNOUT), default=0)
    return lives.where(lives.level > highest)


def _longest_round_life(lives: Lives, limit_cycles: float | None) -> float:
    """The run-outs' count if the line reaches it among the tested stresses; else the last 1, 2 or 5 × 10^k it does."""
    line = censored_line(lives)
    if limit_cycles and line.life(lives.stress.min() / MARGIN) >= limit_cycles:
        return limit_cycles
    longest = min(line.life(lives.stress.min()), lives.cycles.max()) * (1 + 1e-9)
    decade = 10.0 ** math.floor(math.log10(longest))
    rounded = max(step * decade for step in (1, 2, 5) if step * decade <= longest * (1 + 1e-12))
    return rounded if rounded >= line.life(lives.stress.max()) else _round_down(longest)


def _round_down(cycles: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(cycles)) - 1)
    return math.floor(cycles / unit) * unit


def _outside(stress: float, lives: Lives) -> bool:
    return not lives.stress.min() / MARGIN <= stress <= lives.stress.max() * MARGIN
