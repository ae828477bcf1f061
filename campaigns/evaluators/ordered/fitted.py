"""The S-N model that an answer leads with, to be read at other lives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.curves import Curve
from analysis.gears.likelihood import GearStrength, gear_strength
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.options import Options


@dataclass(frozen=True)
class Fitted:
    """The one curve. Each bound is one-sided."""

    curve: Curve

    @property
    def has_limit(self) -> bool:
        return bool(self.curve.reach.runout_cycles) and self.curve.knee_probability >= 0.5

    def strength(self, cycles: float, probability: float = 0.5) -> float:
        return self.curve.strength(cycles, probability)

    def lower(self, cycles: float, probability: float, confidence: float) -> float:
        return self.curve.strength_bound(cycles, probability, confidence)

    def upper(self, cycles: float, probability: float, confidence: float) -> float:
        return float(10 ** -self.curve.lower(-self.curve.lg_strengths(cycles, probability), confidence))


@dataclass(frozen=True)
class _GearLines(Fitted):
    """The full gear method's straight lines. The curve tells only how far the tests reach."""

    observations: Sequence[Observation]
    options: Options
    _lines: dict[float, GearStrength] = field(default_factory=dict)

    @property
    def has_limit(self) -> bool:
        return False

    def strength(self, cycles: float, probability: float = 0.5) -> float:
        if probability not in self._lines:
            self._lines[probability] = self._at(self.curve.reach.round_life, probability, self.options.confidence)
        line = self._lines[probability]
        return float(line.strength * (line.cycles / cycles) ** (1 / line.exponent))

    def lower(self, cycles: float, probability: float, confidence: float) -> float:
        return self._at(cycles, probability, confidence).lower_bound

    def upper(self, cycles: float, probability: float, confidence: float) -> float:
        return self.lower(cycles, probability, 1 - confidence)

    def _at(self, cycles: float, probability: float, confidence: float) -> GearStrength:
        asked = {"probability": probability, "confidence": confidence, "cycles": cycles}
        return gear_strength(self.observations, runout_cycles=self.options.runout_cycles, **asked)


def fitted_of(
    observations: Sequence[Observation], options: Options, numbers: Mapping[str, Any] | None = None
) -> Fitted:
    """An answer's `numbers` say which model leads it."""
    curve = CurveAnswer.of(observations, options).curve
    if isinstance(curve, Refusal):
        raise NotEstimable(curve.not_estimable)
    return _GearLines(curve, observations, options) if leading_method(numbers) == "likelihood" else Fitted(curve)


def leading_method(numbers: Mapping[str, Any] | None) -> str | None:
    method: str | None = (numbers or {}).get("recommended", {}).get("method")
    return method
