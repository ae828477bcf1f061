"""The S-N model that an answer leads with, to be read at other lives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.curves import Curve
from analysis.curves.whole.curve import KNEE_POSSIBLE
from analysis.gears.likelihood import GearStrength, gear_strength
from analysis.gears.recommended import between
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.options import Options


@dataclass(frozen=True)
class Fitted:
    """The one curve. Each bound is one-sided."""

    curve: Curve

    @property
    def has_limit(self) -> bool:
        return bool(self.curve.reach.runout_cycles) and self.curve.knee_probability >= KNEE_POSSIBLE

    def strength(self, cycles: float, probability: float = 0.5) -> float:
        return self.curve.strength(cycles, probability)

    def lower(self, cycles: float, probability: float, confidence: float) -> float:
        return self.curve.strength_bound(cycles, probability, confidence)

    def upper(self, cycles: float, probability: float, confidence: float) -> float:
        return float(10 ** -self.curve.lower(-self.curve.lg_strengths(cycles, probability), confidence))


@dataclass(frozen=True)
class _GearLines(Fitted):
    """The full gear method's straight lines, moved towards the curve as far as its answer is."""

    observations: Sequence[Observation]
    options: Options
    curve_share: float
    _lines: dict[float, GearStrength] = field(default_factory=dict)

    @property
    def has_limit(self) -> bool:
        return self.curve_share > 0 and super().has_limit

    def strength(self, cycles: float, probability: float = 0.5) -> float:
        if probability not in self._lines:
            self._lines[probability] = self._at(self.curve.reach.round_life, probability, self.options.confidence)
        line = self._lines[probability]
        on_line = line.strength * (line.cycles / cycles) ** (1 / line.exponent)
        return self._moved(on_line, super().strength, cycles, probability)

    def lower(self, cycles: float, probability: float, confidence: float) -> float:
        on_line = self._at(cycles, probability, confidence).lower_bound
        return self._moved(on_line, super().lower, cycles, probability, confidence)

    def upper(self, cycles: float, probability: float, confidence: float) -> float:
        on_line = self._at(cycles, probability, 1 - confidence).lower_bound
        return self._moved(on_line, super().upper, cycles, probability, confidence)

    def _moved(self, on_line: float, on_curve: Callable[..., float], *asked: float) -> float:
        return between(on_line, on_curve(*asked), self.curve_share) if self.curve_share else on_line

    def _at(self, cycles: float, probability: float, confidence: float) -> GearStrength:
        asked: dict[str, Any] = {"probability": probability, "confidence": confidence, "cycles": cycles}
        return gear_strength(self.observations, runout_cycles=self.options.runout_cycles, **asked)


def fitted_of(
    observations: Sequence[Observation], options: Options, numbers: Mapping[str, Any] | None = None
) -> Fitted:
    """An answer's `numbers` say which model leads it."""
    curve = CurveAnswer.of(observations, options).curve
    if isinstance(curve, Refusal):
        raise NotEstimable(curve.not_estimable)
    share = 0 if leading_method(numbers) == "likelihood" else _recommended(numbers).get("curve_share", 1)
    return Fitted(curve) if share == 1 else _GearLines(curve, observations, options, share)


def leading_method(numbers: Mapping[str, Any] | None) -> str | None:
    return _recommended(numbers).get("method")


def _recommended(numbers: Mapping[str, Any] | None) -> Mapping[str, Any]:
    return dict((numbers or {}).get("recommended", {}))
