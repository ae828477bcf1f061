"""What a weakest-link calculation is asked, as flat values that a command line, a form or a request can fill."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.errors import require_positive, require_probability
from analysis.messages import Message
from analysis.parts import STEELS, CyclicCurve, ReferenceCurve, Steel, StrainLife, StressLife
from analysis.parts.notch import require_confidence
from campaigns.calculators.parts.weakest_link.header import Measure
from campaigns.calculators.parts.weakest_link.mean import check_mean

STRESS_LIFE = ("fatigue_limit", "exponent", "knee_cycles")
STRAIN_LIFE = ("strength_coefficient", "strength_exponent", "ductility_coefficient", "ductility_exponent")
CYCLIC = ("modulus", "hardening_coefficient", "hardening_exponent")


@dataclass(frozen=True, kw_only=True)
class LifeSettings:
    """A `steel` supplies the curve, the reference area and p; any value that is given as well takes precedence."""

    steel: str | None = None
    fatigue_limit: float | None = None
    exponent: float | None = None
    knee_cycles: float | None = None
    strength_coefficient: float | None = None
    strength_exponent: float | None = None
    ductility_coefficient: float | None = None
    ductility_exponent: float | None = None
    runout_cycles: float | None = None
    modulus: float | None = None
    hardening_coefficient: float | None = None
    hardening_exponent: float | None = None
    reference_area: float | None = None
    reference_volume: float | None = None
    p: float | None = None
    """Without it, p is fitted to the tests if there are any, and is otherwise the steel's."""
    probability: float = 0.05
    at_cycles: float | None = None
    """A life for which the failure probability is wanted as well."""
    symmetry: float = 1
    load_factor: float = 1
    nominal_stress: float | None = None
    """The nominal stress at which the table was calculated, in the terms of the part's tests."""
    tests_of: Literal["part", "specimens"] = "part"
    sensitivity: float | None = None
    """M of the Haigh diagram, to allow for the table's mean stresses or for those of `stress_ratio`."""
    stress_ratio: float | None = None
    confidence: float = 0.9

    def __post_init__(self) -> None:
        if self.steel is not None and self.steel not in STEELS:
            raise InputError(
                Message(
                    "part_settings.unknown_steel",
                    "There is no steel {steel}; choose from {steels}.",
                    steel=repr(self.steel),
                    steels=", ".join(STEELS),
                ),
                field="steel",
            )
        require_probability(probability=self.probability)
        require_confidence(self.confidence)
        check_mean(self.sensitivity, self.stress_ratio)
        require_positive(p=self.p, at_cycles=self.at_cycles)
        require_moderate(symmetry=self.symmetry, load_factor=self.load_factor, nominal_stress=self.nominal_stress)
        self.curve()
        self.reference()

    @property
    def chosen_steel(self) -> Steel | None:
        return STEELS[self.steel] if self.steel else None

    def reference(self) -> tuple[Measure, float]:
        """Whether the reference specimen's size is an area or a volume, and that size."""
        if self.chosen_steel and self.reference_area is None and self.reference_volume is None:
            return "area", self.chosen_steel.reference_area
        return reference_size(self.reference_area, self.reference_volume)

    def curve(self) -> ReferenceCurve:
        values: dict[str, Any] = {}
        if self.chosen_steel:
            values = asdict(self.chosen_steel.curve)
            values |= values.pop("cyclic")
        values |= {name: value for name, value in asdict(self).items() if value is not None}
        by_strain = [name for name in STRAIN_LIFE if name in values]
        if by_strain and any(name in values for name in STRESS_LIFE):
            raise InputError(
                Message("part_settings.two_curves", "Give a stress-life curve or a strain-life curve, not both."),
                field=by_strain[0],
            )
        constants = (*(STRAIN_LIFE if by_strain else STRESS_LIFE), "runout_cycles")
        has_cyclic = by_strain or any(name in values for name in CYCLIC)
        for name in (*constants, *(["modulus"] if has_cyclic else [])):
            if name not in values:
                raise InputError(
                    Message("part_settings.lacks", "The reference curve lacks its {name}.", name=argument_name(name)),
                    field=name,
                )
        curve: dict[str, Any] = {name: values[name] for name in constants}
        curve["cyclic"] = (
            CyclicCurve(**{name: values[name] for name in CYCLIC if name in values}) if has_cyclic else None
        )
        return StrainLife(**curve) if by_strain else StressLife(**curve)


def reference_size(area: float | None, volume: float | None) -> tuple[Measure, float]:
    require_moderate(reference_area=area, reference_volume=volume)
    if area and not volume:
        return "area", area
    if volume and not area:
        return "volume", volume
    raise InputError(
        Message("part_settings.area_or_volume", "Give the reference specimen's area or its volume, one of the two."),
        field="reference_area",
    )


def require_moderate(**values: float | None) -> None:
    """Each named value is None, or positive and of a size that products of it stay finite."""
    require_positive(**values)
    for name, value in values.items():
        if value is not None and not 1e-12 <= value <= 1e12:
            raise InputError(
                Message(
                    "part_settings.extreme", "The {name} must lie between 10⁻¹² and 10¹².", name=argument_name(name)
                ),
                field=name,
            )
