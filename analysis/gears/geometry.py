"""A pair of external spur gears with involute teeth, checked when it is made."""

import math
from dataclasses import dataclass

from analysis.errors import InputError, require_positive
from analysis.wording import number

REFERENCE_MODULES_MM = (3, 5)
REFERENCE_WIDTHS_MM = (10, 50)
JAM_TOLERANCE = 0.01
"""In modules. Shifts on a drawing are rounded, so a pair may seem to be this much too close and still turn."""


def involute(angle: float) -> float:
    return math.tan(angle) - angle


@dataclass(frozen=True, kw_only=True)
class GearPair:
    """The first gear is the tested one.

    `module`, `width`, `centre_distance` and the tip diameters `tips` are in mm; without `tips` they are d + 2m(1 + x).
    `root_radius` and `dedendum` belong to the generating rack and are in modules. `pressure_angle` is in degrees.
    """

    module: float
    teeth: tuple[int, int]
    shifts: tuple[float, float]
    width: float
    centre_distance: float
    tips: tuple[float, float] | None = None
    root_radius: float = 0.38
    dedendum: float = 1.25
    pressure_angle: float = 20

    def __post_init__(self) -> None:
        for name in ("teeth", "shifts", "tips"):
            if (values := getattr(self, name)) is not None:
                if len(values) != 2:
                    raise InputError(f"Give the {name} of both gears: two numbers.", field=name)
                object.__setattr__(self, name, tuple(values))
        self._check_values()
        self._check_teeth()
        self._check_mesh()

    @property
    def alpha(self) -> float:
        """The pressure angle in radians."""
        return math.radians(self.pressure_angle)

    @property
    def reference_diameters(self) -> tuple[float, ...]:
        return tuple(self.module * z for z in self.teeth)

    @property
    def base_diameters(self) -> tuple[float, ...]:
        return tuple(d * math.cos(self.alpha) for d in self.reference_diameters)

    @property
    def tip_diameters(self) -> tuple[float, ...]:
        return self.tips or tuple(self.module * (z + 2 + 2 * x) for z, x in zip(self.teeth, self.shifts, strict=True))

    @property
    def root_diameters(self) -> tuple[float, ...]:
        return tuple(
            self.module * (z - 2 * self.dedendum + 2 * x) for z, x in zip(self.teeth, self.shifts, strict=True)
        )

    @property
    def working_angle(self) -> float:
        """The pressure angle at the actual centre distance, in radians."""
        return math.acos(sum(self.base_diameters) / (2 * self.centre_distance))

    @property
    def contact_ratio(self) -> float:
        """The path of contact over the base pitch."""
        to_tips = sum(math.sqrt(a**2 - b**2) / 2 for a, b in zip(self.tip_diameters, self.base_diameters, strict=True))
        path = to_tips - self.centre_distance * math.sin(self.working_angle)
        return path / (math.pi * self.module * math.cos(self.alpha))

    @property
    def backlash(self) -> float:
        """The radial play, in modules, that the centre distance leaves between teeth of nominal thickness."""
        shift_that_fits = (involute(self.working_angle) - involute(self.alpha)) * sum(self.teeth) / 2
        return shift_that_fits / math.tan(self.alpha) - sum(self.shifts)

    def half_thickness_angle(self, gear: int, diameter: float) -> float:
        """Half the angle that a tooth of gear 0 or 1 spans at this diameter."""
        at_reference = (math.pi / 2 + 2 * self.shifts[gear] * math.tan(self.alpha)) / self.teeth[gear]
        return at_reference + involute(self.alpha) - involute(math.acos(self.base_diameters[gear] / diameter))

    def _check_values(self) -> None:
        require_positive(module=self.module, width=self.width, centre_distance=self.centre_distance)
        require_positive(dedendum=self.dedendum)
        for name in ("module", "width", "centre_distance"):
            if not 1e-3 <= getattr(self, name) <= 1e5:
                raise InputError(f"The {name.replace('_', ' ')} must lie between 0.001 and 100 000 mm.", field=name)
        if not all(5 <= z <= 10_000 and z % 1 == 0 for z in self.teeth):
            raise InputError("Each gear has a whole number of teeth from 5 to 10 000 (external gears).", field="teeth")
        if not all(abs(x) <= 3 for x in self.shifts):
            raise InputError("A profile shift is given in modules, and lies between −3 and 3.", field="shifts")
        if not 10 <= self.pressure_angle <= 35:
            raise InputError("The pressure angle must lie between 10° and 35°.", field="pressure_angle")
        if not 0 <= self.root_radius <= 0.6:
            raise InputError("The rack's root radius is given in modules, from 0 to 0.6.", field="root_radius")
        if self.dedendum * math.tan(self.alpha) >= math.pi / 4:
            raise InputError("The rack's dedendum is given in modules; this one is too deep to cut.", field="dedendum")

    def _check_teeth(self) -> None:
        field = "tips" if self.tips else "shifts"
        for gear, tip in enumerate(self.tip_diameters):
            least = max(self.base_diameters[gear], self.root_diameters[gear])
            if not least < tip < math.inf:
                raise InputError(
                    f"The tip diameter of gear {gear + 1} must exceed its base and root diameters "
                    f"({number(least, 5)} mm), but is {tip:g} mm.",
                    field=field,
                )
            if self.half_thickness_angle(gear, tip) <= 0:
                raise InputError(
                    f"The teeth of gear {gear + 1} come to a point below the tip diameter of {number(tip, 5)} mm.",
                    field=field,
                )

    def _check_mesh(self) -> None:
        distance = f"a centre distance of {number(self.centre_distance, 6)} mm"
        # Teeth are thinned for backlash by up to about a tenth of a module, which nominal shifts do not show.
        if 2 * self.centre_distance <= sum(self.base_diameters) or self.backlash < -0.15:
            raise InputError(f"At {distance} these teeth would jam. Check it and the shifts.", field="centre_distance")
        reach = max(tip + root for tip, root in zip(self.tip_diameters, self.root_diameters[::-1], strict=True)) / 2
        if reach > self.centre_distance + JAM_TOLERANCE * self.module:
            raise InputError(f"At {distance} the tips strike the mating roots. Give shorter tips.", field="tips")
        if self.contact_ratio < 1:
            raise InputError(
                f"At {distance} the contact ratio is {number(max(self.contact_ratio, 0), 3)}; "
                "below 1 the gears do not mesh continuously.",
                field="centre_distance",
            )


def reference_warnings(pair: GearPair) -> tuple[str, ...]:
    """Where the pair departs from the reference test gear, or from what the tooth factors assume."""
    warnings = [
        f"The {name} of {number(value)} mm is outside the reference range of {low} to {high} mm, "
        "so the strength found does not carry over to other gears without a size factor."
        for name, value, (low, high) in (
            ("module", pair.module, REFERENCE_MODULES_MM),
            ("face width", pair.width, REFERENCE_WIDTHS_MM),
        )
        if not low <= value <= high
    ]
    if pair.contact_ratio >= 2:
        warnings.append(
            f"The contact ratio is {number(pair.contact_ratio, 3)}: no tooth ever carries the load alone, "
            "so the calculated tooth factors do not apply."
        )
    if pair.backlash < -JAM_TOLERANCE:
        warnings.append("The centre distance is too small for these shifts, unless the teeth were thinned. Check both.")
    straight_flank = pair.dedendum - pair.root_radius * (1 - math.sin(pair.alpha))
    if pair.shifts[0] < straight_flank - pair.teeth[0] * math.sin(pair.alpha) ** 2 / 2 - JAM_TOLERANCE:
        warnings.append("The tested gear is undercut, so its contact ratio may be lower than calculated.")
    return tuple(warnings)
