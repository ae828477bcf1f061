"""A pair of external spur gears with involute teeth, checked when it is made."""

import math
from dataclasses import dataclass

from analysis.argument_names import argument_name
from analysis.errors import InputError, require_positive
from analysis.messages import Message
from analysis.wording import as_given, number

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
                    raise InputError(
                        Message(
                            "gear_pair.two_numbers",
                            "Give the {name} of both gears: two numbers.",
                            name=argument_name(name),
                        ),
                        field=name,
                    )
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
                raise InputError(
                    Message(
                        "gear_pair.length_range",
                        "The {name} must lie between 0.001 and 100 000 mm.",
                        name=argument_name(name),
                    ),
                    field=name,
                )
        if not all(5 <= z <= 10_000 and z % 1 == 0 for z in self.teeth):
            raise InputError(
                Message("gear_pair.teeth", "Each gear has a whole number of teeth from 5 to 10 000 (external gears)."),
                field="teeth",
            )
        if not all(abs(x) <= 3 for x in self.shifts):
            raise InputError(
                Message("gear_pair.shifts", "A profile shift is given in modules, and lies between −3 and 3."),
                field="shifts",
            )
        if not 10 <= self.pressure_angle <= 35:
            raise InputError(
                Message("gear_pair.pressure_angle", "The pressure angle must lie between 10° and 35°."),
                field="pressure_angle",
            )
        if not 0 <= self.root_radius <= 0.6:
            raise InputError(
                Message("gear_pair.root_radius", "The rack's root radius is given in modules, from 0 to 0.6."),
                field="root_radius",
            )
        if self.dedendum * math.tan(self.alpha) >= math.pi / 4:
            raise InputError(
                Message("gear_pair.dedendum", "The rack's dedendum is given in modules; this one is too deep to cut."),
                field="dedendum",
            )

    def _check_teeth(self) -> None:
        field = "tips" if self.tips else "shifts"
        for gear, tip in enumerate(self.tip_diameters):
            least = max(self.base_diameters[gear], self.root_diameters[gear])
            if not least < tip < math.inf:
                raise InputError(
                    Message(
                        "gear_pair.tip_too_small",
                        "The tip diameter of gear {gear} must exceed its base and root diameters ({least} mm), but is "
                        "{tip} mm.",
                        gear=gear + 1,
                        least=number(least, 5),
                        tip=as_given(tip),
                    ),
                    field=field,
                )
            if self.half_thickness_angle(gear, tip) <= 0:
                raise InputError(
                    Message(
                        "gear_pair.pointed_teeth",
                        "The teeth of gear {gear} come to a point below the tip diameter of {tip} mm.",
                        gear=gear + 1,
                        tip=number(tip, 5),
                    ),
                    field=field,
                )

    def _check_mesh(self) -> None:
        distance = number(self.centre_distance, 6)
        # Teeth are thinned for backlash by up to about a tenth of a module, which nominal shifts do not show.
        if 2 * self.centre_distance <= sum(self.base_diameters) or self.backlash < -0.15:
            raise InputError(
                Message(
                    "gear_pair.jam",
                    "At a centre distance of {distance} mm these teeth would jam. Check it and the shifts.",
                    distance=distance,
                ),
                field="centre_distance",
            )
        reach = max(tip + root for tip, root in zip(self.tip_diameters, self.root_diameters[::-1], strict=True)) / 2
        if reach > self.centre_distance + JAM_TOLERANCE * self.module:
            raise InputError(
                Message(
                    "gear_pair.tips_strike",
                    "At a centre distance of {distance} mm the tips strike the mating roots. Give shorter tips.",
                    distance=distance,
                ),
                field="tips",
            )
        if self.contact_ratio < 1:
            raise InputError(
                Message(
                    "gear_pair.contact_too_low",
                    "At a centre distance of {distance} mm the contact ratio is {contact_ratio}; below 1 the gears "
                    "do not mesh continuously.",
                    distance=distance,
                    contact_ratio=number(max(self.contact_ratio, 0), 3),
                ),
                field="centre_distance",
            )


def reference_warnings(pair: GearPair) -> tuple[str, ...]:
    """Where the pair departs from the reference test gear, or from what the tooth factors assume."""
    warnings = [
        Message(
            "gear_pair.outside_reference",
            "The {name} of {value} mm is outside the reference range of {low} to {high} mm, so the strength "
            "found does not carry over to other gears without a size factor.",
            name=name,
            value=number(value),
            low=low,
            high=high,
        )
        for name, value, (low, high) in (
            (argument_name("module"), pair.module, REFERENCE_MODULES_MM),
            (Message("gear_pair.face_width", "face width"), pair.width, REFERENCE_WIDTHS_MM),
        )
        if not low <= value <= high
    ]
    if pair.contact_ratio >= 2:
        warnings.append(
            Message(
                "gear_pair.no_single_contact",
                "The contact ratio is {contact_ratio}: no tooth ever carries the load alone, so the calculated "
                "tooth factors do not apply.",
                contact_ratio=number(pair.contact_ratio, 3),
            )
        )
    if pair.backlash < -JAM_TOLERANCE:
        warnings.append(
            Message(
                "gear_pair.tight_mesh",
                "The centre distance is too small for these shifts, unless the teeth were thinned. Check both.",
            )
        )
    straight_flank = pair.dedendum - pair.root_radius * (1 - math.sin(pair.alpha))
    if pair.shifts[0] < straight_flank - pair.teeth[0] * math.sin(pair.alpha) ** 2 / 2 - JAM_TOLERANCE:
        warnings.append(
            Message(
                "gear_pair.undercut", "The tested gear is undercut, so its contact ratio may be lower than calculated."
            )
        )
    return tuple(warnings)
