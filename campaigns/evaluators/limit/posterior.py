"""The recommended fatigue limit, as the staircase, adaptive and combined evaluations tell it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.limit import StrengthEstimate, estimate_strength
from analysis.limit.trials import Trials, notch_probability
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.wording import GROUP, count, exact, number, percent
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section, Table

DEFAULT_PROBABILITY = 0.1
TABLE_PROBABILITIES = (0.5, 0.1, 0.01)
DOUBTFUL = "Check the records: specimens broke more often at the lower levels. If that is chance, the"


def stress_text(value: float, options: Options, uncertainty: float | None = None) -> str:
    """With its unit, and to the digit that a third of the uncertainty still affects."""
    digits = 4
    if uncertainty and value > 0:
        least = 4 if 1000 <= value < 10_000 else 3  # 1005 as "1000" would pass for four digits.
        digits = min(max(math.floor(math.log10(value)) - math.floor(math.log10(uncertainty / 3)) + 1, least), 6)
    return f"{number(value, digits)}{GROUP}{options.unit}".strip()


def axis_label(options: Options) -> str:
    return f"{options.quantity} ({options.unit})" if options.unit else options.quantity


@dataclass(frozen=True)
class Limit:
    """The posterior estimate of some results under some options, or the reason why there is none."""

    observations: Sequence[Observation]
    options: Options
    log_scale: bool
    result: StrengthEstimate | Refusal
    _others: dict[float, StrengthEstimate | Refusal] = field(default_factory=dict)

    @classmethod
    def of(cls, observations: Sequence[Observation], options: Options, *, log_scale: bool = False) -> "Limit":
        probability = options.probability or DEFAULT_PROBABILITY
        return cls(observations, options, log_scale, _estimate(observations, options, probability, log_scale))

    def at(self, probability: float) -> StrengthEstimate | Refusal:
        if isinstance(self.result, StrengthEstimate) and probability == self.result.probability:
            return self.result
        if probability not in self._others:
            self._others[probability] = _estimate(self.observations, self.options, probability, self.log_scale)
        return self._others[probability]

    @cached_property
    def notch_counts(self) -> list[int]:
        """The bar designs with several notches among the results."""
        return sorted({o.notches for o in broke_or_survived(self.observations)} - {1})

    def numbers(self) -> dict[str, Any]:
        """The blocks `recommended`, `posterior` and, for bars with several notches, `per_bar`."""
        result = self.result
        if isinstance(result, Refusal):
            return {"recommended": plain(result), "posterior": plain(result)}
        blocks = {"recommended": _figures(result, result, self.at(0.5)), "posterior": plain(result)}
        if self.notch_counts:
            blocks["per_bar"] = [
                {
                    "notches": n,
                    **_figures(result, *(self.at(notch_probability(p, n)) for p in (result.probability, 0.5))),
                }
                for n in self.notch_counts
            ]
        return blocks

    def headline(self) -> str:
        result = self.result
        if isinstance(result, Refusal):
            return f"There is no estimate of the fatigue limit yet. {result.not_estimable}"
        limit = self.options.runout_cycles
        the = DOUBTFUL if Trials.of(self.observations, limit, measured=True).inverted else "The"
        what = f"{the} {percent(result.probability)} fatigue strength" + (" of a notch" if self.notch_counts else "")
        what += f" at {exact(limit)} cycles" if limit else ""
        if not result.lower_bound:
            return f"{what} is roughly {self._text(result.stress)}, but the results give no lower bound yet."
        told = (
            f"{what} is about {self._text(result.stress)}, and at least {self._text(result.lower_bound)} with "
            f"{percent(result.confidence)} confidence"
        )
        return told + ("." if result.scatter_observed else ", if the guessed scatter is right.")

    def detail(self) -> str:
        result = self.result
        if isinstance(result, Refusal):
            return ""
        lives = f" How widely {result.lives} lives scatter counts as evidence of the deviation." if result.lives else ""
        lives += " The estimate, but not the bound, also uses the assumed S-N line." if self.options.slope else ""
        return (
            f"That is the level at which {percent(result.probability)} break before the run-out limit. It comes from "
            f"{count(result.failures, 'failure')} and {count(result.tests - result.failures, 'run-out')}, for a "
            f"{'lognormal' if self.log_scale else 'normal'} strength, starting from a guessed limit of "
            f"{stress_text(result.expected_limit, self.options)} and a guessed deviation of "
            f"{stress_text(result.expected_sd, self.options)}. The bound comes from the likelihood and these "
            f"guesses.{lives}"
        )

    def facts(self) -> list[Fact]:
        result = self.result
        if isinstance(result, Refusal):
            return []
        facts = [Fact(f"{percent(result.probability)} strength", self._text(result.stress), "best estimate")]
        if result.lower_bound:
            note = f"one-sided, {percent(result.confidence)} confidence"
            facts.append(Fact("Lower bound", self._text(result.lower_bound), note))
        if result.probability != 0.5:
            facts.append(Fact(f"{percent(0.5)} strength", self._text(result.strength_50), "the median fatigue limit"))
        sd = f"{number(result.sd, 2)}{GROUP}{self.options.unit}"
        return [
            *facts,
            Fact("Standard deviation", sd, "of strength" if result.scatter_observed else "mostly the guess"),
        ]

    def section(self) -> Section:
        title = "Strength by failure probability"
        if isinstance(self.result, Refusal):
            return Section(title, refusal=self.result.not_estimable)
        probabilities = sorted({*TABLE_PROBABILITIES, self.result.probability}, reverse=True)
        tables = [self._table("One notch" if self.notch_counts else "", probabilities, 1)]
        tables += [self._table(f"A bar with {n} notches", probabilities, n) for n in self.notch_counts]
        text = (
            f"Each bound is one-sided at {percent(self.options.confidence)} confidence. Strengths far from "
            f"{percent(0.5)} rest on the assumed shape of the distribution, which so few tests cannot check."
        )
        return Section(title, [text], tables=tables)

    def caveats(self) -> list[str]:
        return [] if isinstance(self.result, Refusal) else list(self.result.warnings)

    def _table(self, caption: str, probabilities: Sequence[float], notches: int) -> Table:
        rows = []
        for probability in probabilities:
            found = self.at(notch_probability(probability, notches) if notches > 1 else probability)
            values = [0.0] * 3 if isinstance(found, Refusal) else [found.stress, found.lower_bound, found.upper_bound]
            rows.append([percent(probability), *(self._text(value) if value else "none" for value in values)])
        return Table(caption, ["Share broken", "Estimate", "Lower bound", "Upper bound"], rows)

    def _text(self, stress: float) -> str:
        assert isinstance(self.result, StrengthEstimate)
        return stress_text(stress, self.options, self.result.stress - self.result.lower_bound)


def _estimate(
    observations: Sequence[Observation], options: Options, probability: float, log_scale: bool
) -> StrengthEstimate | Refusal:
    return attempt(
        estimate_strength,
        observations,
        probability=probability,
        confidence=options.confidence,
        expected_limit=options.expected_limit,
        expected_sd=options.expected_sd,
        log_scale=log_scale,
        runout_cycles=options.runout_cycles,
        slope=options.slope,
        knee_cycles=options.knee_cycles,
        limit_width=options.limit_width,
        sd_width=options.sd_width,
    )


def _figures(
    asked: StrengthEstimate, found: StrengthEstimate | Refusal, median: StrengthEstimate | Refusal
) -> dict[str, Any]:
    if isinstance(found, Refusal) or isinstance(median, Refusal):
        return dict(plain(found if isinstance(found, Refusal) else median))
    return {
        "method": "posterior",
        "probability": asked.probability,
        "confidence": asked.confidence,
        "strength": found.stress,
        "lower_bound": found.lower_bound,
        "strength_50": median.stress,
    }
