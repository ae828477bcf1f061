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
from analysis.messages import Message, Number, Plural, sentences
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section, Table

DEFAULT_PROBABILITY = 0.1
TABLE_PROBABILITIES = (0.5, 0.1, 0.01)


def stress_text(value: float, options: Options, uncertainty: float | None = None) -> str:
    """With its unit, and to the digit that a third of the uncertainty still affects."""
    digits = 4
    if uncertainty and value > 0:
        least = 4 if 1000 <= value < 10_000 else 3  # 1005 as "1000" would pass for four digits.
        digits = min(max(math.floor(math.log10(value)) - math.floor(math.log10(uncertainty / 3)) + 1, least), 6)
    return Number(with_unit(number(value, digits), options.unit).strip())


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
            return sentences(
                Message("limit.no_estimate", "There is no estimate of the fatigue limit yet."), result.not_estimable
            )
        limit, share = self.options.runout_cycles, percent(result.probability)
        what = (
            Message("limit.notch_strength", "{share} fatigue strength of a notch", share=share)
            if self.notch_counts
            else Message("limit.fatigue_strength", "{share} fatigue strength", share=share)
        )
        if limit:
            what = Message("limit.at_cycles", "{what} at {cycles} cycles", what=what, cycles=exact(limit))
        figures = {"what": what, "strength": self._text(result.stress)}
        if result.lower_bound:
            figures |= {"bound": self._text(result.lower_bound), "confidence": percent(result.confidence)}
        doubtful = Trials.of(self.observations, limit, measured=True).inverted
        return _doubtful_headline(result, figures) if doubtful else _headline(result, figures)

    def detail(self) -> str:
        result = self.result
        if isinstance(result, Refusal):
            return ""
        failures, runouts = labels.failures(result.failures), labels.runouts(result.tests - result.failures)
        law = (
            Message("limit.lognormal", "a lognormal strength")
            if self.log_scale
            else Message("limit.normal", "a normal strength")
        )
        told = [
            Message(
                "limit.detail",
                "That is the level at which {probability} break before the run-out limit. It comes from {failures} "
                "and {runouts}, for {law}, starting from a guessed limit of {expected_limit} and a guessed deviation "
                "of {expected_sd}. The bound comes from the likelihood and these guesses.",
                probability=percent(result.probability),
                failures=failures,
                runouts=runouts,
                law=law,
                expected_limit=stress_text(result.expected_limit, self.options),
                expected_sd=stress_text(result.expected_sd, self.options),
            )
        ]
        if result.lives:
            told.append(
                Plural(
                    "limit.lives_count",
                    "How widely {lives} lives scatter counts as evidence of the deviation.",
                    "How widely {lives} lives scatter counts as evidence of the deviation.",
                    result.lives,
                    lives=result.lives,
                )
            )
        if self.options.slope:
            told.append(Message("limit.uses_line", "The estimate, but not the bound, also uses the assumed S-N line."))
        return sentences(*told)

    def facts(self) -> list[Fact]:
        result = self.result
        if isinstance(result, Refusal):
            return []
        facts = [
            Fact(
                labels.strength(result.probability),
                self._text(result.stress),
                Message("limit.best_estimate", "best estimate"),
            )
        ]
        if result.lower_bound:
            note = labels.one_sided(result.confidence)
            facts.append(Fact(labels.LOWER_BOUND, self._text(result.lower_bound), note))
        if result.probability != 0.5:
            facts.append(
                Fact(
                    labels.strength(0.5),
                    self._text(result.strength_50),
                    Message("limit.median_note", "the median fatigue limit"),
                )
            )
        sd = with_unit(number(result.sd, 2), self.options.unit)
        return [
            *facts,
            Fact(
                labels.STANDARD_DEVIATION,
                sd,
                Message("limit.sd_observed", "of strength")
                if result.scatter_observed
                else Message("limit.sd_guessed", "mostly the guess"),
            ),
        ]

    def section(self) -> Section:
        title = labels.STRENGTH_BY_PROBABILITY
        if isinstance(self.result, Refusal):
            return Section(title, refusal=self.result.not_estimable)
        probabilities = sorted({*TABLE_PROBABILITIES, self.result.probability}, reverse=True)
        tables = [self._table(labels.ONE_NOTCH if self.notch_counts else "", probabilities, 1)]
        tables += [
            self._table(Plural("limit.bar", "A bar with {n} notch", "A bar with {n} notches", n), probabilities, n)
            for n in self.notch_counts
        ]
        text = Message(
            "limit.bounds_note",
            "Each bound is one-sided at {confidence} confidence. Strengths far from {share} rest on the assumed "
            "shape of the distribution, which so few tests cannot check.",
            confidence=percent(self.options.confidence),
            share=percent(0.5),
        )
        return Section(title, [text], tables=tables)

    def caveats(self) -> list[str]:
        return [] if isinstance(self.result, Refusal) else list(self.result.warnings)

    def _table(self, caption: str, probabilities: Sequence[float], notches: int) -> Table:
        rows = []
        for probability in probabilities:
            found = self.at(notch_probability(probability, notches) if notches > 1 else probability)
            values = [0.0] * 3 if isinstance(found, Refusal) else [found.stress, found.lower_bound, found.upper_bound]
            rows.append([percent(probability), *(self._text(value) if value else labels.NONE for value in values)])
        return Table(
            caption,
            [
                labels.SHARE_BROKEN,
                Message("figure.estimate", "Estimate"),
                labels.LOWER_BOUND,
                Message("figure.upper_bound", "Upper bound"),
            ],
            rows,
        )

    def _text(self, stress: float) -> str:
        assert isinstance(self.result, StrengthEstimate)
        return stress_text(stress, self.options, self.result.stress - self.result.lower_bound)


def _headline(result: StrengthEstimate, figures: dict[str, str]) -> str:
    if not result.lower_bound:
        return Message(
            "limit.headline.unbounded",
            "The {what} is roughly {strength}, but the results give no lower bound yet.",
            **figures,
        )
    if result.scatter_observed:
        return Message(
            "limit.headline",
            "The {what} is about {strength}, and at least {bound} with {confidence} confidence.",
            **figures,
        )
    return Message(
        "limit.headline.guessed",
        "The {what} is about {strength}, and at least {bound} with {confidence} confidence, if the guessed scatter "
        "is right.",
        **figures,
    )


def _doubtful_headline(result: StrengthEstimate, figures: dict[str, str]) -> str:
    if not result.lower_bound:
        told = Message(
            "limit.if_chance.unbounded",
            "If that is chance, the {what} is roughly {strength}, but the results give no lower bound yet.",
            **figures,
        )
    elif result.scatter_observed:
        told = Message(
            "limit.if_chance",
            "If that is chance, the {what} is about {strength}, and at least {bound} with {confidence} confidence.",
            **figures,
        )
    else:
        told = Message(
            "limit.if_chance.guessed",
            "If that is chance, the {what} is about {strength}, and at least {bound} with {confidence} confidence, "
            "if the guessed scatter is right.",
            **figures,
        )
    return sentences(
        Message("limit.inverted", "Check the records: specimens broke more often at the lower levels."), told
    )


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
        "numerical_error": found.numerical_error,
    }
