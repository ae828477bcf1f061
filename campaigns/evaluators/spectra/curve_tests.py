"""The constant-amplitude tests that a spectrum is held against, as they are stored with a calculation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis import InputError, NotEstimable, Observation
from analysis.curves import Curve, fit_curve
from analysis.memory import Memory
from analysis.messages import Message, sentences
from analysis.plausible_series import fault_of_lives
from campaigns.evaluators.options import unit_name
from campaigns.evaluators.orders.levels import scaled
from campaigns.evaluators.orders.pylife import amplitude_factor

OTHER_RATIO = Message(
    "spectrum.other_ratio", "The S-N curve was tested at another stress ratio or mean, so it gives no damage sum."
)
_IN_NEWTONS = {"N": 1, "daN": 10, "kN": 1000, "kgf": 9.80665, "lbf": 4.4482216152605, "kip": 4448.2216152605}
_IN_NEWTON_METRES = {"N·mm": 0.001, "N·m": 1, "kN·m": 1000}


@dataclass(frozen=True)
class CurveTests:
    name: str
    tests: Sequence[Observation]
    runout_cycles: float | None = None
    memory: dict[str, Any] | None = None

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "CurveTests":
        return cls(**{**stored, "tests": [Observation(**test) for test in stored["tests"]]})

    def times(self, factor: float) -> "CurveTests":
        """On another scale, where what earlier campaigns lent does not hold."""
        if factor == 1:
            return self
        return CurveTests(self.name, [scaled(test, factor) for test in self.tests], self.runout_cycles)

    def curve(self) -> Curve:
        try:
            if fault := fault_of_lives(self.tests, self.runout_cycles):
                raise NotEstimable(fault)
            guess = Memory.load(self.memory).result_guess() if self.memory else None
            return fit_curve(self.tests, runout_cycles=self.runout_cycles, guess=guess)
        except NotEstimable as refusal:
            lacking = Message("part_study.no_curve", "{campaign} has no S-N curve.", campaign=self.name)
            raise NotEstimable(sentences(lacking, str(refusal))) from None


def unit_factor(unit: str, of_curve: str, field: str) -> float:
    """What turns a spectrum's loads into the unit of a curve."""
    if unit == of_curve:
        return 1
    for units in (_IN_NEWTONS, _IN_NEWTON_METRES):
        if unit in units and of_curve in units:
            return units[unit] / units[of_curve]
    raise InputError(
        Message(
            "spectrum.other_unit",
            "The units do not match: the spectrum is in {unit}, but the S-N curve is in {of_curve}.",
            unit=unit_name(unit),
            of_curve=unit_name(of_curve),
        ),
        field=field,
    )


def convention_factor(convention: str, stress_ratio: float | None, field: str) -> float:
    """What turns such levels into amplitudes."""
    if (factor := amplitude_factor(convention, stress_ratio)) is None:
        raise InputError(
            Message("spectrum.maxima", "Maxima without a stress ratio do not tell their amplitudes."), field=field
        )
    return factor
