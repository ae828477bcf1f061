"""The recommended strength of an S-N series: its sentences, its key figures and its chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from analysis import Observation, Refusal
from analysis.curves import CensoredLine
from analysis.curves.design import DesignStrength, design_strength, finite_life_strength
from analysis.curves.misfit import LineCheck
from analysis.errors import attempt
from analysis.messages import all_of
from analysis.observations import for_life_fits
from analysis.wording import exact, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Chart, Fact, Series

MOST_LIVES = 10
LARGE_TABLE = 1000
MISFITS = {
    "curvature_p": "the curve bends",
    "scatter_p": "the scatter changes with the stress",
    "runouts_p": "the run-outs outlive the line through the failures",
}


def misfits(check: LineCheck | Refusal) -> str:
    """What speaks against one straight line, or ""."""
    found = [
        text
        for name, text in MISFITS.items()
        if (p := getattr(check, name, None)) is not None and p < words.SIGNIFICANCE
    ]
    return all_of(found)


def strength_at(
    tests: Sequence[Observation], options: Options, cycles: float | None, notches: int = 1
) -> DesignStrength | Refusal:
    return attempt(
        design_strength,
        tests,
        cycles=cycles,
        probability=options.probability or words.DEFAULT_PROBABILITY,
        confidence=options.confidence,
        notches=notches,
        runout_cycles=options.runout_cycles,
    )


@dataclass(frozen=True)
class Recommendation:
    observations: Sequence[Observation]
    tests: Sequence[Observation]
    options: Options
    asked: DesignStrength | Refusal
    """At the life that was asked for; if none was, the same as `supported`."""
    supported: DesignStrength | Refusal
    """At the longest life that the tests reach."""
    finite_life: DesignStrength | None
    """Above a fatigue limit, where the tests show one."""

    @classmethod
    def of(cls, observations: Sequence[Observation], options: Options) -> "Recommendation":
        tests = for_life_fits(observations, options.runout_cycles)
        supported = strength_at(tests, options, None)
        asked = strength_at(tests, options, options.at_cycles) if options.at_cycles else supported
        finite_life = None
        if not isinstance(supported, Refusal) and supported.basis == "limit":
            finite_life = attempt(
                finite_life_strength,
                tests,
                probability=supported.probability,
                confidence=options.confidence,
                runout_cycles=options.runout_cycles,
            )
        return cls(
            observations, tests, options, asked, supported, None if isinstance(finite_life, Refusal) else finite_life
        )

    def headline(self) -> str:
        if not isinstance(self.asked, Refusal):
            return self._sentence(self.asked)
        if isinstance(self.supported, Refusal):
            return f"There is no design strength yet. {self.supported.not_estimable}"
        return f"There is no strength at {exact(self.options.at_cycles or 0)} cycles. {self.asked.not_estimable}"

    def detail(self, check: LineCheck | Refusal) -> str:
        answer = self.asked
        if isinstance(answer, Refusal):
            return "" if isinstance(self.supported, Refusal) else self._sentence(self.supported)
        meaning = f"That is the level at which {percent(answer.probability)} break within that life."
        if answer.basis == "line":
            return f"{meaning} It comes from one lognormal line through {words.tally(self.tests)}.{self._bend(answer)}"
        why = f"One straight line does not fit these {words.tally(self.tests)}: {misfits(check)}."
        if answer.basis == "local_line":
            low, high = (stress_text(stress, self.options) for stress in answer.stress_range)
            source = f"a lognormal line through the results from {low} to {high}"
            return f"{meaning} {why} So it comes from {source}.{self._bend(answer)}"
        guesses = (self._text(guess or 0, answer) for guess in (answer.expected_limit, answer.expected_sd))
        return (
            f"{meaning} {why} So it comes from which specimens broke by then and which did not, with a wide prior "
            "around a strength of {} and a deviation of {}.".format(*guesses)
        )

    def facts(self) -> list[Fact]:
        answer = self.asked
        if isinstance(answer, Refusal):
            return []
        at = f"at {exact(answer.cycles)} cycles"
        facts = [
            Fact(f"{percent(answer.probability)} strength", self._text(answer.strength, answer), at),
            Fact(
                "Lower bound",
                self._text(answer.lower_bound, answer),
                words.bound_note(answer.bound_method, answer.confidence),
            ),
        ]
        if answer.probability != 0.5:
            facts.append(Fact(f"{percent(0.5)} strength", self._text(answer.strength_50, answer), at))
        if line := answer.line or (self.finite_life and self.finite_life.line):
            note = words.equation(line.intercept, line.slope) + ("" if answer.line else ", above the run-outs")
            facts.append(Fact("Slope k", words.short(-line.slope), note))
        return facts

    def bar_fact(self, notches: int, answer: DesignStrength | Refusal) -> Fact:
        label = f"Strength of a bar with {notches} notches"
        if isinstance(answer, Refusal):
            return Fact(label, "none", answer.not_estimable)
        note = (
            f"{percent(answer.probability)} broken by {exact(answer.cycles)} cycles; at least "
            f"{self._text(answer.lower_bound, answer)}, {words.bound_note(answer.bound_method, answer.confidence)}"
        )
        return Fact(label, self._text(answer.strength, answer), note)

    def caveats(self) -> list[str]:
        answer = self.asked
        if isinstance(answer, Refusal):
            return []
        caveats = list(answer.warnings)
        if answer.extrapolated:
            low, high = (stress_text(stress, self.options) for stress in answer.stress_range)
            caveats.append(
                f"The answer lies outside the results that it rests on ({low} to {high}). Its bound holds only if the "
                "model goes on unchanged, which these tests cannot show. Test nearer to it."
            )
        failures = answer.line.failures if answer.line else sum(o.failed for o in self.tests)
        return caveats + words.thin_data_caveats(failures, len(self.tests), answer.probability)

    def chart(self, fallback: Sequence[Series]) -> Chart:
        """`fallback` is drawn while there is no answer."""
        answer = self.supported if isinstance(self.asked, Refusal) else self.asked
        points = point_series(self.observations, self.options.runout_cycles)
        if isinstance(answer, Refusal):
            return sn_chart(points, fallback, self.options)
        answers = sorted({a.cycles: a for a in (*self.by_life, answer)}.values(), key=lambda a: a.cycles)
        if answer.basis == "line" and answer.line:
            grid = stress_grid([*answer.stress_range, answer.strength_50, answer.lower_bound], margin=0.03)
            curves = design_series(answer.line, grid, probability=answer.probability, confidence=answer.confidence)
            if any(a.bend_allowance for a in answers):
                curves = [*(curve for curve in curves if curve.mark in ("line", "dashed")), *_joined_bounds(answers)]
        else:
            curves = _joined(answers)
        mark = Series("points", "Lower bound at the stated life", [answer.cycles], [answer.lower_bound], group=1)
        return sn_chart(points, [*curves, mark], self.options, reach=answer.cycles)

    @cached_property
    def by_life(self) -> list[DesignStrength]:
        """The answer at 1 and 3 × 10^k cycles, as far as the tests reach; for a large table at 10^k only."""
        if isinstance(self.supported, Refusal):
            return []
        shortest = min(o.cycles for o in self.tests if o.failed and o.cycles)
        steps = (1, 3) if len(self.tests) < LARGE_TABLE else (1,)
        lives = [step * 10.0**power for power in range(30) for step in steps]
        lives = [life for life in lives if shortest <= life < self.supported.cycles][-MOST_LIVES:]
        found = (strength_at(self.tests, self.options, life) for life in lives)
        return [*(a for a in found if not isinstance(a, Refusal) and not a.extrapolated), self.supported]

    def _sentence(self, answer: DesignStrength) -> str:
        whose = " of a notch" if words.bar_designs(self.tests) else ""
        return (
            f"{'Extrapolated beyond the tests, the' if answer.extrapolated else 'The'} {percent(answer.probability)} "
            f"strength{whose} at {exact(answer.cycles)} cycles is about {self._text(answer.strength, answer)}, and at "
            f"least {self._text(answer.lower_bound, answer)} with {percent(answer.confidence)} confidence."
        )

    def _bend(self, answer: DesignStrength) -> str:
        of_line = self._text(answer.lower_bound + answer.bend_allowance, answer)
        if of_line == self._text(answer.lower_bound, answer):
            return ""
        return (
            f" The line's own bound is {of_line}. The results hint at a curve that sags below it here, so the bound "
            "is lowered to what the nearest levels support."
        )

    def _text(self, stress: float, answer: DesignStrength) -> str:
        return stress_text(stress, self.options, abs(answer.strength - answer.lower_bound))


def _joined(answers: Sequence[DesignStrength]) -> list[Series]:
    """Where no one line holds, the curves run through the answers at each life."""
    x, last = [a.cycles for a in answers], answers[-1]
    curves = [Series("line", f"{percent(0.5)} broken", x, [a.strength_50 for a in answers])]
    if last.probability != 0.5:
        curves.append(Series("dashed", f"{percent(last.probability)} broken", x, [a.strength for a in answers]))
    return [*curves, *_joined_bounds(answers)]


def _joined_bounds(answers: Sequence[DesignStrength]) -> list[Series]:
    x, design, bound = [a.cycles for a in answers], [a.strength for a in answers], [a.lower_bound for a in answers]
    label = f"Design curve: lower bound, {percent(answers[-1].confidence)} confidence"
    return [Series("band", "", x, bound, y2=design), Series("dotted", label, x, bound)]


def design_series(
    line: CensoredLine, stresses: Sequence[float], *, probability: float, confidence: float, group: int = 0
) -> list[Series]:
    """The median, the curve at `probability`, and its lower bound with the gap to it shaded."""
    median = curve_series("50 % broken", line.life, stresses, group=group)
    quantile = curve_series(
        f"{percent(probability)} broken",
        lambda stress: line.life(stress, probability=probability),
        stresses,
        mark="dashed",
        group=group,
    )
    series = [median] if probability == 0.5 else [median, quantile]
    if quantile.y:
        bound = line.design_curve(quantile.y, probability=probability, confidence=confidence).tolist()
        if min(bound) > 0:
            label = f"Design curve: lower bound, {percent(confidence)} confidence"
            series.append(Series("band", "", bound, quantile.y, x2=quantile.x, group=group))
            series.append(Series("dotted", label, bound, quantile.y, group=group))
    return series
