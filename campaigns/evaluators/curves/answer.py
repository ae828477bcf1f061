"""The one curve as the lead of an evaluation: its sentences, its key figures and its chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from analysis import Observation, Refusal
from analysis.curves import Curve, CurveGuess, DesignStrength, fit_curve
from analysis.curves.design import read_strength
from analysis.curves.whole.priors import LAW_ODDS
from analysis.errors import attempt
from analysis.memory import Memory
from analysis.messages import Message, Plural, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.doubts import Doubts
from campaigns.evaluators.curves.shape import Shape
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Chart, Fact, Section, Series, Summary, Table

MOST_LIVES = 10
DRAWN_LIVES = 28
WIDE = 0.08
"""The scatter of the strength from which a bent curve's bound can fall short; see docs/validation/curves.md."""
STATED_BOUND = Message("chart.stated_bound", "Lower bound at the stated life")


def guess_of(options: Options) -> CurveGuess | None:
    """A plan's own guesses steer its levels only, so that a table gives the same answer with or without its plan."""
    return Memory.load(options.memory).result_guess() if options.memory else None


def strength_sentence(
    what: str, cycles: float, strength: str, bound: str, confidence: float, *, extrapolated: bool
) -> str:
    """`what` names the strength, as in "10 % strength of a notch"."""
    figures = {
        "what": what,
        "cycles": exact(cycles),
        "strength": strength,
        "bound": bound,
        "confidence": percent(confidence),
    }
    if extrapolated:
        return Message(
            "curve.headline.extrapolated",
            "Extrapolated beyond the tests, the {what} at {cycles} cycles is about {strength}, and at least "
            "{bound} with {confidence} confidence.",
            **figures,
        )
    return Message(
        "curve.headline",
        "The {what} at {cycles} cycles is about {strength}, and at least {bound} with {confidence} confidence.",
        **figures,
    )


@dataclass(frozen=True)
class CurveAnswer:
    observations: Sequence[Observation]
    tests: Sequence[Observation]
    options: Options
    probability: float
    curve: Curve | Refusal

    @classmethod
    def of(cls, observations: Sequence[Observation], options: Options) -> "CurveAnswer":
        tests = for_life_fits(observations, options.runout_cycles)
        curve = attempt(fit_curve, tests, runout_cycles=options.runout_cycles, guess=guess_of(options))
        return cls(observations, tests, options, options.probability or words.DEFAULT_PROBABILITY, curve)

    def at(self, cycles: float | None, notches: int = 1) -> DesignStrength | Refusal:
        """Without `cycles`, at the longest round life that the tests reach."""
        if isinstance(self.curve, Refusal):
            return self.curve
        return attempt(read_strength, self.curve, cycles, self.probability, self.options.confidence, notches)

    @cached_property
    def asked(self) -> DesignStrength | Refusal:
        return self.at(self.options.at_cycles)

    @cached_property
    def shape(self) -> Shape | None:
        return None if isinstance(self.curve, Refusal) else Shape.of(self.curve, self.options)

    @cached_property
    def doubts(self) -> Doubts:
        return Doubts.of(self.curve, self.asked, self.tests, self.options)

    @cached_property
    def by_life(self) -> list[DesignStrength]:
        """The answer at 1 and 3 × 10^k cycles, as far as the tests reach."""
        if isinstance(self.curve, Refusal):
            return []
        shortest, longest = self.curve.reach.lives[0], self.curve.reach.round_life
        lives = [life for power in range(30) for step in (1, 3) if shortest <= (life := step * 10.0**power) < longest]
        return [a for life in (*lives[-MOST_LIVES:], longest) if not isinstance(a := self.at(life), Refusal)]

    def numbers(self) -> dict[str, Any]:
        curve = self.shape.numbers() | self.doubts.numbers() if self.shape else plain(self.curve)
        return {"curve": curve, "strengths": plain(self.by_life), "outliers": plain(self.doubts.outliers)}

    def lead(self) -> Summary:
        """The headline, what it means, and its key figures."""
        answer = self.asked
        if isinstance(self.curve, Refusal):
            return Summary(
                sentences(Message("curve.no_strength", "There is no design strength yet."), self.curve.not_estimable)
            )
        if isinstance(answer, Refusal):
            headline = sentences(
                Message(
                    "curve.no_strength_at",
                    "There is no strength at {cycles} cycles.",
                    cycles=exact(self.options.at_cycles or 0),
                ),
                answer.not_estimable,
            )
            return Summary(headline, self._sentence(self.by_life[-1]))
        return Summary(self._sentence(answer), self.detail(), self._facts(answer))

    def detail(self) -> str:
        return sentences(
            Message(
                "curve.detail",
                "That is the level at which {share} break within that life. It is read from one curve through "
                "{tally}, and its bound from the likelihood of all curves that fit.",
                share=percent(self.probability),
                tally=words.tally(self.tests),
            ),
            self.shape.sentence() if self.shape else "",
        )

    def _facts(self, answer: DesignStrength) -> list[Fact]:
        at = Message("curve.at_cycles", "at {cycles} cycles", cycles=exact(answer.cycles))
        facts = [
            Fact(labels.strength(answer.probability), self._text(answer.strength, answer), at),
            Fact(labels.LOWER_BOUND, self._text(answer.lower_bound, answer), self._bound_note()),
        ]
        if answer.probability != 0.5:
            facts.append(Fact(labels.strength(0.5), self._text(answer.strength_50, answer), at))
        return [*facts, *([self.shape.slope_fact()] if self.shape else [])]

    def bar_fact(self, notches: int, answer: DesignStrength | Refusal) -> Fact:
        label = Plural(
            "curve.bar_strength", "Strength of a bar with {n} notch", "Strength of a bar with {n} notches", notches
        )
        if isinstance(answer, Refusal):
            return Fact(label, labels.NONE, answer.not_estimable)
        note = Message(
            "curve.bar_note",
            "{share} broken by {cycles} cycles; at least {bound}, {note}",
            share=percent(answer.probability),
            cycles=exact(answer.cycles),
            bound=self._text(answer.lower_bound, answer),
            note=self._bound_note(),
        )
        return Fact(label, self._text(answer.strength, answer), note)

    def sections(self) -> list[Section]:
        if not self.shape:
            return []
        rows = [
            [exact(a.cycles), *(self._text(stress, a) for stress in (a.strength_50, a.strength, a.lower_bound))]
            for a in self.by_life
        ]
        caption = Message(
            "curve.bounds_note",
            "Each bound is one-sided at {confidence} confidence, and holds by itself",
            confidence=percent(self.options.confidence),
        )
        table = Table(
            caption, [labels.CYCLES, labels.MEDIAN, labels.strength(self.probability), labels.LOWER_BOUND], rows
        )
        return [
            Section(Message("section.strength_by_life", "Strength by life"), tables=[table]),
            self.shape.section(self.doubts.facts()),
        ]

    def caveats(self) -> list[str]:
        caveats = self.doubts.caveats()
        if isinstance(self.curve, Refusal) or isinstance(self.asked, Refusal):
            return caveats
        reach = self.curve.reach
        if self.asked.extrapolated:
            low, high = (stress_text(stress, self.options) for stress in reach.stresses)
            caveats.insert(
                0,
                Message(
                    "caveat.outside_results",
                    "The answer lies outside the results that it rests on ({low} to {high}, {shortest} to {longest} "
                    "cycles). Its bound holds only if the curve goes on as it began, which these tests cannot show. "
                    "Test nearer to it.",
                    low=low,
                    high=high,
                    shortest=number(reach.lives[0], 2),
                    longest=number(reach.lives[1], 2),
                ),
            )
        variation, bent = self.curve.variation(self.asked.cycles), self.asked.basis != "line"
        may_be_weibull = self.curve.weibull_probability > 1 / LAW_ODDS
        if bent and variation > WIDE and may_be_weibull and self.options.confidence < 0.95:
            caveats.append(
                Message(
                    "caveat.wide_scatter",
                    "The strength scatters by about {variation}. If that comes from pores or inclusions, as in cast or "
                    "printed metal, the bound holds less often than stated where the curve bends. Then ask for "
                    "{confidence} confidence.",
                    variation=percent(round(variation, 2)),
                    confidence=percent(0.95),
                )
            )
        return caveats + words.thin_data_caveats(reach.failures, len(self.tests), self.probability)

    def chart(self, fallback: Sequence[Series] = (), title: str = labels.SN_CURVE) -> Chart:
        """`fallback` is drawn while there is no curve."""
        points, curve = point_series(self.observations, self.options.runout_cycles), self.curve
        if isinstance(curve, Refusal):
            return sn_chart(points, fallback, self.options, title=title)
        answer = self.by_life[-1] if isinstance(self.asked, Refusal) else self.asked
        ends = [*curve.reach.lives, answer.cycles]
        x = np.geomspace(min(ends), max(ends), DRAWN_LIVES).tolist()
        design = [curve.strength(life, self.probability) for life in x]
        bound = [curve.strength_bound(life, self.probability, answer.confidence) for life in x]
        curves = [
            Series("line", labels.broken(0.5), x, [curve.strength(life) for life in x]),
            *([Series("dashed", labels.broken(self.probability), x, design)] if self.probability != 0.5 else []),
            Series("band", "", x, bound, y2=design),
            Series("dotted", labels.design_curve(answer.confidence), x, bound),
            Series("points", STATED_BOUND, [answer.cycles], [answer.lower_bound], group=1),
        ]
        return sn_chart(points, curves, self.options, title=title, reach=answer.cycles)

    def _sentence(self, answer: DesignStrength) -> str:
        what = (labels.notch_strength if words.bar_designs(self.tests) else labels.strength)(answer.probability)
        strength, bound = self._text(answer.strength, answer), self._text(answer.lower_bound, answer)
        return strength_sentence(
            what, answer.cycles, strength, bound, answer.confidence, extrapolated=answer.extrapolated
        )

    def _bound_note(self) -> str:
        return labels.one_sided(self.options.confidence)

    def _text(self, stress: float, answer: DesignStrength) -> str:
        return stress_text(stress, self.options, abs(answer.strength - answer.lower_bound))
