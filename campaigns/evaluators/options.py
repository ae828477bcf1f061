"""What can be asked of an evaluation, beyond the results themselves."""

from dataclasses import dataclass, field
from typing import Any

from analysis.errors import InputError, require_positive, require_probability, require_safe_confidence
from analysis.messages import Message
from analysis.plain import LEFT_OUT_IF_EMPTY, make_native
from analysis.wording import as_given
from campaigns.evaluators.labels import with_aside

_ORDERED_NUMBERS = (
    *("required_stress", "required_cycles", "required_slope", "required_from_cycles", "assumed_sd_lg", "modulus"),
    *("tensile_strength", "load_uncertainty_percent", "section_uncertainty_percent", "diameter"),
    "diameter_uncertainty",
)

CONTACT_STRESS = "Contact stress"
QUANTITIES = {
    "Stress": (Message("quantity.stress", "Stress"), Message("quantity.stress.noun", "stress")),
    "Stress amplitude": (
        Message("quantity.stress_amplitude", "Stress amplitude"),
        Message("quantity.stress_amplitude.noun", "stress amplitude"),
    ),
    "Stress range": (
        Message("quantity.stress_range", "Stress range"),
        Message("quantity.stress_range.noun", "stress range"),
    ),
    "Force": (Message("quantity.force", "Force"), Message("quantity.force.noun", "force")),
    "Force amplitude": (
        Message("quantity.force_amplitude", "Force amplitude"),
        Message("quantity.force_amplitude.noun", "force amplitude"),
    ),
    "Force range": (
        Message("quantity.force_range", "Force range"),
        Message("quantity.force_range.noun", "force range"),
    ),
    "Torque": (Message("quantity.torque", "Torque"), Message("quantity.torque.noun", "torque")),
    "Torque amplitude": (
        Message("quantity.torque_amplitude", "Torque amplitude"),
        Message("quantity.torque_amplitude.noun", "torque amplitude"),
    ),
    "Torque range": (
        Message("quantity.torque_range", "Torque range"),
        Message("quantity.torque_range.noun", "torque range"),
    ),
    "Moment amplitude": (
        Message("quantity.moment_amplitude", "Moment amplitude"),
        Message("quantity.moment_amplitude.noun", "moment amplitude"),
    ),
    "Moment range": (
        Message("quantity.moment_range", "Moment range"),
        Message("quantity.moment_range.noun", "moment range"),
    ),
    "Maximum moment": (
        Message("quantity.maximum_moment", "Maximum moment"),
        Message("quantity.maximum_moment.noun", "maximum moment"),
    ),
    "Shear stress amplitude": (
        Message("quantity.shear_stress_amplitude", "Shear stress amplitude"),
        Message("quantity.shear_stress_amplitude.noun", "shear stress amplitude"),
    ),
    "Shear stress range": (
        Message("quantity.shear_stress_range", "Shear stress range"),
        Message("quantity.shear_stress_range.noun", "shear stress range"),
    ),
    "Maximum shear stress": (
        Message("quantity.maximum_shear_stress", "Maximum shear stress"),
        Message("quantity.maximum_shear_stress.noun", "maximum shear stress"),
    ),
    "Load": (Message("quantity.load", "Load"), Message("quantity.load.noun", "load")),
    "Load amplitude": (
        Message("quantity.load_amplitude", "Load amplitude"),
        Message("quantity.load_amplitude.noun", "load amplitude"),
    ),
    "Load range": (Message("quantity.load_range", "Load range"), Message("quantity.load_range.noun", "load range")),
    "Maximum stress": (
        Message("quantity.maximum_stress", "Maximum stress"),
        Message("quantity.maximum_stress.noun", "maximum stress"),
    ),
    "Maximum force": (
        Message("quantity.maximum_force", "Maximum force"),
        Message("quantity.maximum_force.noun", "maximum force"),
    ),
    "Maximum torque": (
        Message("quantity.maximum_torque", "Maximum torque"),
        Message("quantity.maximum_torque.noun", "maximum torque"),
    ),
    "Maximum load": (
        Message("quantity.maximum_load", "Maximum load"),
        Message("quantity.maximum_load.noun", "maximum load"),
    ),
    "Stress maximum": (
        Message("quantity.stress_maximum", "Stress maximum"),
        Message("quantity.stress_maximum.noun", "stress maximum"),
    ),
    "Load maximum": (
        Message("quantity.load_maximum", "Load maximum"),
        Message("quantity.load_maximum.noun", "load maximum"),
    ),
    "Strain amplitude": (
        Message("quantity.strain_amplitude", "Strain amplitude"),
        Message("quantity.strain_amplitude.noun", "strain amplitude"),
    ),
    "Strength": (Message("quantity.strength", "Strength"), Message("quantity.strength.noun", "strength")),
    "Maximum root stress": (
        Message("quantity.root_stress", "Maximum root stress"),
        Message("quantity.root_stress.noun", "maximum root stress"),
    ),
    CONTACT_STRESS: (
        Message("quantity.contact_stress", "Contact stress"),
        Message("quantity.contact_stress.noun", "contact stress"),
    ),
}
"""The names that Runout gives to levels, as they are stored: each as a label, and as a noun within a sentence."""
_OVER_CORRECTION = " over Y_ST"


def quantity_label(stored: str) -> str:
    """A stored name as a message. Any other text stays as it is."""
    if (name := stored.removesuffix(_OVER_CORRECTION)) not in QUANTITIES:
        return stored
    return QUANTITIES[name][0] if name == stored else _over(QUANTITIES[name][0], "Y_ST")


def quantity_noun(stored: str, *, keep_symbols: bool = False) -> str:
    """The name within a sentence, all in lower case unless `keep_symbols`."""
    if (name := stored.removesuffix(_OVER_CORRECTION)) not in QUANTITIES:
        return stored[:1].lower() + stored[1:] if keep_symbols else stored.lower()
    return QUANTITIES[name][1] if name == stored else _over(QUANTITIES[name][1], "Y_ST" if keep_symbols else "y_st")


def _over(quantity: str, factor: str) -> str:
    return Message("quantity.over", "{quantity} over {factor}", quantity=quantity, factor=factor)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each evaluator reads the options that concern it. None means the evaluator's own default."""

    probability: float | None = None
    """The failure probability of the design value."""
    confidence: float = 0.9
    runout_cycles: float | None = None
    """The stated run-out limit; without one, outcomes are taken as written."""
    at_cycles: float | None = None
    """The life at which an S-N curve's strength is read off."""
    seed: int = 0
    unit: str = "MPa"
    quantity: str = "Stress"
    """Names the convention on axes and in sentences: "Stress amplitude", "Maximum root stress". See `QUANTITIES`."""
    expected_limit: float | None = None
    expected_sd: float | None = None
    limit_width: float | None = None
    sd_width: float | None = None
    """How far the two guesses may be off, as in `analysis.limit.Guess`."""
    memory: dict[str, Any] | None = None
    """What earlier campaigns lend: a plain `analysis.memory.Memory`."""
    reference: dict[str, Any] | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    """The results are a batch, to be checked against this plain `batches.reference.Reference`."""
    under_spectrum: bool = field(default=False, metadata=LEFT_OUT_IF_EMPTY)
    spectrum: dict[str, Any] | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    """The levels are the peak of this plain `analysis.spectra.spectrum.Spectrum`."""
    curve_tests: dict[str, Any] | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    """What its damage is measured against: plain `spectra.curve_tests.CurveTests`, on the scale of the levels."""
    slope: float | None = None
    """The assumed S-N exponent, where an adaptive plan uses the lives too."""
    knee_cycles: float | None = None
    step: float | None = None
    ratio: float | None = None
    drop_run_in: bool = False
    several_stations: bool = False
    """The staircase ran several tests at once, so its rows are no single up-and-down sequence."""
    series_tests: int | None = None
    """In a finite-life series followed by a staircase: how many of the rows, from the first, are the series."""
    stress_correction: float = 2.0
    """Y_ST of the gear methods."""
    basis_over_correction: bool = False
    """The gear levels are root stress over Y_ST, not local root stress."""
    failure_mode: str = ""
    """Such as "origin: Surface", where the caller has censored all other failures. The answer then says so."""
    running_gear_factor: float | None = None
    """For teeth on a pulsator: the strength of running gears over theirs."""
    tooth_pitting_percent: float | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    pitting_percent: float | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    """The shares of one tooth's flank and of all, at which a pitting test counted a pair as failed."""
    stress_ratio: float | None = None
    """R of the whole series, where it is known."""

    rule: str | None = None
    """The customary rule that leads the answer: a key of `orders.names.RULES`."""
    required_stress: float | None = None
    required_cycles: float | None = None
    required_slope: float | None = None
    required_from_cycles: float | None = None
    assumed_sd_lg: float | None = None
    """With `probability` and `confidence`, these five are an `analysis.requirements.Requirement`."""
    by_count: bool = False
    """The verdict counts survivors, as in a proof test, and uses no fit."""
    stop_early: bool = False
    progress: float = 1
    """The share of the planned tests that is done."""
    modulus: float | None = None
    tensile_strength: float | None = None
    extrapolate: bool = False
    load_uncertainty_percent: float | None = None
    section_uncertainty_percent: float | None = None
    diameter: float | None = None
    diameter_uncertainty: float | None = None
    """In mm. Each uncertainty is expanded, with the coverage factor 2."""
    bending: bool = False

    def __post_init__(self) -> None:
        make_native(self)
        require_positive(**{name: getattr(self, name) for name in _ORDERED_NUMBERS})
        require_probability(probability=self.probability, confidence=self.confidence)
        require_positive(
            runout_cycles=self.runout_cycles,
            at_cycles=self.at_cycles,
            expected_limit=self.expected_limit,
            expected_sd=self.expected_sd,
            slope=self.slope,
            knee_cycles=self.knee_cycles,
            step=self.step,
            stress_correction=self.stress_correction,
        )
        require_safe_confidence(self.confidence)
        if self.ratio is not None and not 1 < self.ratio < 10:
            raise InputError(
                Message(
                    "options.step_ratio",
                    "The step ratio must lie between 1 and 10, not {ratio}.",
                    ratio=as_given(self.ratio),
                ),
                field="ratio",
            )
        if self.stress_ratio is not None and not abs(self.stress_ratio) <= 1e6:
            raise InputError(
                Message("options.stress_ratio", "The stress ratio is minimum over maximum, such as −1 or 0.1."),
                field="stress_ratio",
            )
        if self.seed < 0:
            raise InputError(Message("options.seed", "The seed must be zero or more."), field="seed")


def is_shear(options: Options) -> bool:
    return "shear" in options.quantity.lower()


def shear_and_normal(first: object, second: object) -> str:
    return Message(
        "quantity.shear_and_normal",
        "Only one of {first} and {second} gives shear stresses, so their levels do not mean the same.",
        first=first,
        second=second,
    )


def unit_name(unit: str) -> str:
    """For a sentence such as "The levels are in MPa", where relative levels have no unit."""
    return unit or Message("quantity.relative_units", "relative units")


def axis_label(options: Options) -> str:
    quantity = quantity_label(options.quantity)
    return with_aside(quantity, options.unit) if options.unit else quantity
