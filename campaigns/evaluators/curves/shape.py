"""The figures that describe the one curve: its slope, its knee and its limit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from analysis import Refusal
from analysis.curves import Curve
from analysis.curves.whole.curve import KNEE_LIKELY, Estimate
from analysis.errors import attempt
from analysis.messages import Message
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section

ASSUMPTIONS = Message(
    "curve.assumptions",
    "The curve is an average over all curves that fit the results: straight, with a knee or gradually "
    "bent, and with a normal or a Weibull scatter. Before the results, k was expected between about 2 "
    "and 30, a knee between 100 000 and 20 000 000 cycles, and a scatter of the strength between 2 and "
    "40 %; results can overrule each.",
)


@dataclass(frozen=True)
class Shape:
    curve: Curve
    options: Options
    slope: Estimate
    knee: Estimate | Refusal
    limit: Estimate | Refusal

    @classmethod
    def of(cls, curve: Curve, options: Options) -> "Shape":
        level = options.confidence
        return cls(curve, options, curve.slope(level), attempt(curve.knee, level), attempt(curve.limit, level))

    def numbers(self) -> dict[str, Any]:
        return {
            "k": plain(self.slope),
            "knee_cycles": plain(self.knee),
            "limit": plain(self.limit),
            "limit_cycles": self.curve.reach.runout_cycles,
            "knee_probability": self.curve.knee_probability,
            "weibull_probability": self.curve.weibull_probability,
        }

    def sentence(self) -> str:
        if isinstance(self.knee, Refusal):
            return Message("curve.no_knee", "The results show no knee.")
        cycles = number(self.knee.value, 2)
        if self.curve.knee_probability >= KNEE_LIKELY:
            return Message("curve.flattens", "The curve flattens near {cycles} cycles.", cycles=cycles)
        return Message("curve.probably_flattens", "The curve probably flattens near {cycles} cycles.", cycles=cycles)

    def slope_fact(self) -> Fact:
        return self._fact(labels.SLOPE_K, self.slope, lambda k: number(k, 3 if k >= 10 else 2))

    def knee_fact(self) -> Fact:
        return self._fact(Message("curve.knee", "Knee"), self.knee, lambda cycles: number(cycles, 2), labels.cycles)

    def section(self, more: Sequence[Fact]) -> Section:
        count = self.curve.reach.runout_cycles
        limit = (
            Message("curve.median_at", "Median strength at {cycles} cycles", cycles=exact(count))
            if count
            else Message("curve.limit", "Fatigue limit")
        )
        facts = [
            self.slope_fact(),
            self.knee_fact(),
            self._fact(limit, self.limit, lambda stress: stress_text(stress, self.options, stress / 30)),
        ]
        text = [
            ASSUMPTIONS,
            Message("curve.k_explained", "k is the slope of the median curve across the shorter half of the lives."),
        ]
        return Section(Message("section.curve_shape", "The curve's shape, and what it assumes"), text, [*facts, *more])

    def _fact(
        self, label: str, found: Estimate | Refusal, text: Callable[[float], str], in_unit: Callable[[str], str] = str
    ) -> Fact:
        if isinstance(found, Refusal):
            return Fact(label, labels.NONE, found.not_estimable)
        low, high = found.interval.lower, found.interval.upper
        shown = [(text(low), text(high)), *((number(low, digits), number(high, digits)) for digits in (3, 4, 5))]
        ends = labels.span(*next((pair for pair in shown if pair[0] != pair[1]), shown[0]))
        return Fact(
            label,
            in_unit(text(found.value)),
            Message(
                "curve.interval",
                "{ends}, with {confidence} confidence",
                ends=ends,
                confidence=percent(found.interval.confidence),
            ),
        )
