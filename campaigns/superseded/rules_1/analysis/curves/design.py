"""The strength at a life that one S-N series supports: `design_rule` for a batch of one, with its messages."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.observations import Observation
from campaigns.superseded.rules_1.analysis.curves.answers import Answers, Basis, Question
from campaigns.superseded.rules_1.analysis.curves.at_limit import round_down, runout_counts, shows_limit
from campaigns.superseded.rules_1.analysis.curves.censored import CensoredLine, censored_line
from campaigns.superseded.rules_1.analysis.curves.design_rule import design_strengths
from campaigns.superseded.rules_1.analysis.curves.misfit import line_checks
from campaigns.superseded.rules_1.analysis.curves.on_line import read_off
from campaigns.superseded.rules_1.analysis.curves.series import MARGIN, SeriesBatch
from campaigns.superseded.rules_1.analysis.curves.support import require_line
from campaigns.superseded.rules_1.analysis.kernel.lives import Lives, lives_of

SCATTER_GUESSED = (
    "No specimen broke below a level that another survived, so the scatter of the strength, and with it the bound, "
    "is mostly a guess. Test at levels closer together near the limit."
)
STILL_MISFIT = (
    "Even the levels nearest to this life do not follow one line with one scatter, so the bound is less sure."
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
    bend_allowance: float = 0.0
    """The stress by which `lower_bound` was lowered because the curve may sag below its line."""
    warnings: tuple[str, ...] = ()
    _line: CensoredLine | None = field(default=None, repr=False, compare=False)

    @property
    def line(self) -> CensoredLine | None:
        """The line that gave the answer; None at the limit."""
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
    lives = lives_of(observations, runout_cycles, with_stress=True)
    require_line(lives)
    series = SeriesBatch.of(lives)
    question = Question(cycles or _longest_life(series, runout_cycles), probability, confidence, notches)
    return _only_answer(design_strengths(series, question, runout_cycles=runout_cycles), lives, question)


def finite_life_strength(
    observations: Iterable[Observation],
    *,
    probability: float = 0.1,
    confidence: float = 0.9,
    runout_cycles: float | None = None,
) -> DesignStrength:
    """From the one line through all levels above the highest run-out, at the longest round life that it reaches."""
    require_probability(probability=probability, confidence=confidence)
    lives = lives_of(observations, runout_cycles, with_stress=True)
    series = SeriesBatch.of(lives).above_runouts()
    question = Question(_longest_round_life(series.lives(0), None), probability, confidence)
    return _only_answer(read_off(series, question, "local_line"), lives, question)


def _only_answer(answers: Answers, lives: Lives, question: Question) -> DesignStrength:
    if not answers.given[0]:
        raise NotEstimable(answers.refusal[0])
    used = lives.where(answers.rows[0])
    line = None if answers.basis[0] == "limit" else censored_line(used)
    warnings = {STILL_MISFIT: answers.misfit[0], SCATTER_GUESSED: answers.scatter_guessed[0]}
    return DesignStrength(
        basis=answers.basis[0],
        cycles=question.cycles,
        probability=question.probability,
        confidence=question.confidence,
        strength_50=float(answers.strength_50[0]),
        strength=float(answers.strength[0]),
        lower_bound=float(answers.lower_bound[0]),
        bound_method=_bound_method(line, answers.bend_allowance[0] > 0),
        extrapolated=bool(answers.extrapolated[0]),
        stress_range=(float(used.stress.min()), float(used.stress.max())),
        expected_limit=None if line else float(answers.expected_limit[0]),
        expected_sd=None if line else float(answers.expected_sd[0]),
        bend_allowance=float(answers.bend_allowance[0]),
        warnings=tuple(warning for warning, applies in warnings.items() if applies),
        _line=line,
    )


def _bound_method(line: CensoredLine | None, allows_for_bend: bool) -> str:
    if line is None:
        return "posterior of broke or survived"
    return "nearest levels, allowing for a bend" if allows_for_bend else line.bound_method


def _longest_life(series: SeriesBatch, runout_cycles: float | None) -> float:
    count = float(runout_counts(series, runout_cycles)[0])
    if math.isnan(count):
        return _longest_round_life(series.lives(0), None)
    return count if shows_limit(series, line_checks(series))[0] else _longest_round_life(series.lives(0), count)


def _longest_round_life(lives: Lives, limit_cycles: float | None) -> float:
    """The run-outs' count if the line reaches it among the tested stresses; else the last 1, 2 or 5 × 10^k it does."""
    line = censored_line(lives)
    if limit_cycles and line.life(lives.stress.min() / MARGIN) >= limit_cycles:
        return limit_cycles
    longest = min(line.life(lives.stress.min()), lives.cycles.max()) * (1 + 1e-9)
    decade = 10.0 ** math.floor(math.log10(longest))
    rounded = max(step * decade for step in (1, 2, 5) if step * decade <= longest * (1 + 1e-12))
    return rounded if rounded >= line.life(lives.stress.max()) else float(round_down(longest))
