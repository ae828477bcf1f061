"""The life under a spectrum, by the three forms of Miner's rule, and the peak that a required life allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis import InputError, NotEstimable, Refusal
from analysis.curves import Curve
from analysis.errors import attempt, require_positive, require_probability, require_safe_confidence
from analysis.messages import Message, sentences
from analysis.parts.haigh import require_sensitivity
from analysis.plain import plain
from analysis.precision import require_converged
from analysis.spectra.damage import FORMS, Damage, Lines, highest_peak
from analysis.spectra.spectrum import Spectrum
from campaigns.evaluators.spectra.curve_tests import CurveTests, unit_factor
from campaigns.evaluators.spectra.showing import STRAIGHT

TYPED_CURVE = ("fatigue_limit", "exponent", "knee_cycles")
USUAL_PROBABILITY = 0.1
LONGEST = 15
"""In decades. A longer life is called no damage."""
NO_DAMAGE = Message("spectrum_life.no_damage", "By this form the spectrum does no damage at this peak.")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Loads are amplitudes in `unit`. `measured` has, for each form, a measured damage sum and its lower bound."""

    peak: float | None = None
    shape_only: bool = False
    """The spectrum is scaled to the peak, whatever it was measured in."""
    unit: str = "MPa"
    fatigue_limit: float | None = None
    exponent: float | None = None
    knee_cycles: float | None = None
    miner: str | None = None
    damage_sum: float | None = None
    measured: Mapping[str, list[float]] = field(default_factory=dict)
    sensitivity: float | None = None
    required_cycles: float | None = None
    probability: float | None = None
    confidence: float = 0.9

    def __post_init__(self) -> None:
        require_positive(peak=self.peak, damage_sum=self.damage_sum, required_cycles=self.required_cycles)
        require_probability(probability=self.probability, confidence=self.confidence)
        require_safe_confidence(self.confidence)
        require_sensitivity(self.sensitivity)


@dataclass(frozen=True)
class Life:
    """`cycles` is the median, or on a typed curve what that curve stands for. The rest needs the curve's tests.

    The design life is at the failure probability, and `lower_bound` is its one-sided bound. `allowed_peak` is where
    that bound, or without one `cycles`, is the required life.
    """

    cycles: float
    passes: float
    damage_sum: float
    damage_shares: list[float]
    design_cycles: float | None = None
    lower_bound: float | None = None
    allowed_peak: float | None = None


class SpectrumLife:
    def __init__(self, spectrum: Spectrum, settings: Settings, tests: CurveTests | None = None) -> None:
        self.spectrum, self.settings, self.peak = spectrum, settings, _peak(spectrum, settings)
        self.curve: Curve | None = None
        self.probability: float | None = None
        typed = {name: value for name in TYPED_CURVE if (value := getattr(settings, name)) is not None}
        if tests:
            if typed:
                raise InputError(
                    Message("spectrum_life.curve_twice", "Give the curve's tests or its numbers, not both."),
                    field=next(iter(typed)),
                )
            self.curve, self.probability = tests.curve(), settings.probability or USUAL_PROBABILITY
            require_converged(self.curve.numerical_error(self.curve.reach.round_life, self.probability))
            lines, design = Lines.of(self.curve), Lines.of(self.curve, self.probability)
        else:
            lines = design = _typed_lines(typed, settings)
        self.median, self.design = (Damage(spectrum, one, settings.sensitivity) for one in (lines, design))
        if lines.median(lines.intercept - lines.exponent * math.log10(self.peak * self.median.top)) < 0:
            raise InputError(
                Message(
                    "spectrum_life.breaks_at_once", "On this curve the peak breaks the part at once. Check its unit."
                ),
                field="peak",
            )
        self.lives = {form: attempt(self._life, form) for form in FORMS}
        usual = lines.usual_form if not settings.measured or lines.usual_form in settings.measured else FORMS[0]
        self.form = settings.miner or usual

    def numbers(self) -> dict[str, Any]:
        line, settings = self.median.lines.middle(), self.settings
        blocks = {
            form: plain(life) | ({"cycles": None} if isinstance(life, Refusal) else {})
            for form, life in self.lives.items()
        }
        return {
            **blocks,
            "miner": self.form,
            "peak": self.peak,
            "unit": settings.unit,
            "probability": self.probability,
            "confidence": settings.confidence if self.curve else None,
            "required_cycles": settings.required_cycles,
            "exponent": float(line.exponent[0]),
            "fatigue_limit": None if line.lg_limit is None else float(f"{10 ** line.lg_limit[0]:.12g}"),
        }

    def _life(self, form: str) -> Life:
        settings, lines = self.settings, self.median.lines
        if form not in lines.forms:
            raise NotEstimable(STRAIGHT)
        if settings.measured and form not in settings.measured:
            raise NotEstimable(Message("spectrum_life.not_measured", "No damage sum was measured for this form."))
        total, least = settings.measured.get(form) or [settings.damage_sum or 1] * 2
        lg_life = lines.median(self.median.lg_lives(self.peak, form))

        def design(peak: float) -> tuple[float, float]:
            """lg N at the failure probability, and its bound: the curve's and the sum's margins add in squares."""
            lives = self.design.lg_lives(peak, form) + math.log10(total)
            estimate, lower = self.design.lines.median(lives), self.design.lines.lower(lives, settings.confidence)
            return estimate, estimate - math.hypot(estimate - lower, math.log10(total / least))

        estimate, bound = design(self.peak)
        if max(lg_life, estimate) > LONGEST:
            near = Message("spectrum_life.near_limit", "But weaker parts may be damaged: the peak is near the limit.")
            raise NotEstimable(sentences(NO_DAMAGE, near if bound < LONGEST else ""))
        cycles, required = total * 10**lg_life, settings.required_cycles
        return Life(
            cycles,
            cycles / self.spectrum.length,
            total,
            self.median.shares(self.peak, form).tolist(),
            10**estimate if self.curve else None,
            10**bound if self.curve else None,
            highest_peak(lambda peak: design(peak)[1], required) if required else None,
        )


def _peak(spectrum: Spectrum, settings: Settings) -> float:
    if settings.shape_only or not spectrum.unit:
        factor = 1.0
    else:
        try:
            factor = unit_factor(spectrum.unit, settings.unit, "shape_only")
        except InputError as error:
            remedy = Message("spectrum_life.use_shape", "Use only the spectrum's shape, and give its peak.")
            raise InputError(sentences(str(error), remedy), field=error.field) from None
    if settings.peak:
        return settings.peak
    if settings.shape_only or not (spectrum.peak and spectrum.unit):
        raise InputError(
            Message(
                "spectrum_life.needs_peak", "Give the peak: the spectrum's largest amplitude, in the curve's unit."
            ),
            field="peak",
        )
    return spectrum.peak * factor


def _typed_lines(typed: Mapping[str, float], settings: Settings) -> Lines:
    if lacking := [name for name in TYPED_CURVE if name not in typed]:
        raise InputError(
            Message("spectrum_life.needs_curve", "The S-N curve needs its tests, or its limit, exponent and knee."),
            field=lacking[0],
        )
    if settings.probability is not None:
        raise InputError(
            Message(
                "spectrum_life.no_scatter",
                "A typed curve has no scatter. For a failure probability, type the curve of that probability.",
            ),
            field="probability",
        )
    return Lines.typed(**typed)
