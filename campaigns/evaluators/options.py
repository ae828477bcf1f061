"""What can be asked of an evaluation, beyond the results themselves."""

from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError, require_positive, require_probability, require_safe_confidence
from analysis.plain import make_native

_ORDERED_NUMBERS = (
    *("required_stress", "required_cycles", "required_slope", "required_from_cycles", "assumed_sd_lg", "modulus"),
    *("tensile_strength", "load_uncertainty_percent", "section_uncertainty_percent", "diameter"),
    "diameter_uncertainty",
)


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
    """Names the convention on axes and in sentences: "Stress amplitude", "Maximum root stress"."""
    expected_limit: float | None = None
    expected_sd: float | None = None
    limit_width: float | None = None
    sd_width: float | None = None
    """How far the two guesses may be off, as in `analysis.limit.Guess`."""
    memory: dict[str, Any] | None = None
    """What earlier campaigns lend: a plain `analysis.memory.Memory`."""
    slope: float | None = None
    """The assumed S-N exponent, where an adaptive plan uses the lives too."""
    knee_cycles: float | None = None
    step: float | None = None
    ratio: float | None = None
    drop_run_in: bool = False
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
            raise InputError(f"The step ratio must lie between 1 and 10, not {self.ratio:g}.", field="ratio")
        if self.stress_ratio is not None and not abs(self.stress_ratio) <= 1e6:
            raise InputError("The stress ratio is minimum over maximum, such as −1 or 0.1.", field="stress_ratio")
        if self.seed < 0:
            raise InputError("The seed must be zero or more.", field="seed")
