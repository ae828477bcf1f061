from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from campaigns.models.base import Recorded, finite, optional_quantity, positive
from campaigns.models.rigs import Unit


def _within(low: float, high: float) -> list:
    return [finite, MinValueValidator(low), MaxValueValidator(high)]


class Material(Recorded):
    class Quality(models.TextChoices):
        ML = "ML", "ML (modest)"
        MQ = "MQ", "MQ (usual)"
        ME = "ME", "ME (high)"

    grade = models.CharField(max_length=100, help_text="For example 42CrMo4.")
    heat = models.CharField("heat or batch", max_length=100, blank=True)
    treatment = models.CharField(max_length=200, blank=True, help_text="Heat and surface treatment.")
    tensile_strength = optional_quantity("tensile strength Rm, MPa", "Plans take their first guesses from it.")
    yield_strength = optional_quantity("yield strength Re, MPa")
    quality = models.CharField("quality grade", max_length=2, choices=Quality, blank=True, help_text="For gear steels.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["grade", "heat", "treatment"],
                name="one_material_per_grade_heat_treatment",
            )
        ]

    def __str__(self) -> str:
        return ", ".join(part for part in (self.grade, self.treatment, self.heat and f"heat {self.heat}") if part)

    def get_absolute_url(self) -> str:
        return reverse("material", args=[self.pk])


class Design(Recorded):
    """A specimen's shape, and with it the way from a stress to a rig setting."""

    class Kind(models.TextChoices):
        SMOOTH = "smooth", "Smooth bar"
        ONE_V = "1v", "Bar with one V-notch (1V)"
        TWO_V = "2v", "Bar with two V-notches (2V)"
        NOTCHED = "notched", "Bar with more notches"
        GEAR_PAIR = "gear_pair", "Gear pair"
        GEAR_TOOTH = "gear_tooth", "Gear tooth on a pulsator"
        OTHER = "other", "Other"

    class Loading(models.TextChoices):
        AXIAL = "axial", "Axial force, from the net section"
        BENDING = "bending", "Bending moment, from the section modulus"
        TORQUE = "torque", "Clutch torque, from the gear geometry"
        FACTOR = "factor", "A calibration factor"

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    notches = models.PositiveSmallIntegerField(
        default=1, validators=_within(1, 20), help_text="Equal notches on one bar; it fails with the first."
    )
    loading = models.CharField("rig setting", max_length=16, choices=Loading, default=Loading.AXIAL)
    diameter = optional_quantity("net diameter, mm", "Of a round bar, at the root of the notch if it has one.")
    area = optional_quantity("net section, mm²", "Instead of the diameter, for other shapes.")
    section_modulus = optional_quantity("section modulus, mm³", "Instead of the diameter, for other shapes.")
    tolerance = optional_quantity(
        "tolerance, mm", "A measured diameter, width or thickness further off is questioned. Leave empty for 1 %."
    )
    thickness = optional_quantity("thickness, mm", "Of a flat bar; its width then follows from the section.")
    factor = optional_quantity("setting per MPa", "From a strain-gauge calibration or a finite-element model.")
    factor_unit = models.CharField("unit of that setting", max_length=8, choices=Unit, blank=True)

    alpha = optional_quantity("stress concentration α", "Peak over nominal stress.", validators=_within(1, 50))
    gradient = optional_quantity("relative stress gradient χ, 1/mm", validators=[positive, MaxValueValidator(500)])
    slip_layer = optional_quantity(
        "slip layer S_G, mm", "With α and χ it gives β.", validators=[positive, MaxValueValidator(10)]
    )

    module = optional_quantity("module, mm", validators=[positive, MaxValueValidator(100)])
    pinion_teeth = models.PositiveSmallIntegerField(null=True, blank=True, validators=_within(1, 1000))
    wheel_teeth = models.PositiveSmallIntegerField(null=True, blank=True, validators=_within(1, 1000))
    pinion_shift = optional_quantity("pinion profile shift", validators=_within(-5, 5))
    wheel_shift = optional_quantity("wheel profile shift", validators=_within(-5, 5))
    width = optional_quantity("face width, mm")
    centre_distance = optional_quantity("centre distance, mm")
    pinion_tip = optional_quantity("pinion tip diameter, mm", "Leave empty for d + 2m(1 + x).")
    wheel_tip = optional_quantity("wheel tip diameter, mm", "Leave empty for d + 2m(1 + x).")
    root_radius = optional_quantity("rack root radius, modules", "Leave empty for 0.38.", validators=_within(0, 1))
    y_f = optional_quantity("form factor Y_F", "Leave empty for ISO 6336-3 method B.", validators=_within(0.1, 20))
    y_s = optional_quantity("stress correction Y_S", "Leave empty likewise.", validators=_within(0.1, 20))

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("design", args=[self.pk])

    @property
    def is_gear(self) -> bool:
        return self.kind == self.Kind.GEAR_PAIR

    @property
    def is_tooth(self) -> bool:
        return self.kind == self.Kind.GEAR_TOOTH


class Specimen(Recorded):
    UNRECORDED = ("state",)

    class State(models.TextChoices):
        AVAILABLE = "available"
        RUNNING = "running"
        TESTED = "tested"
        SCRAPPED = "scrapped"

    code = models.CharField(max_length=60, unique=True)
    design = models.ForeignKey(Design, models.PROTECT, related_name="specimens")
    material = models.ForeignKey(Material, models.PROTECT, related_name="specimens")
    batch = models.CharField(max_length=100, blank=True)
    pinion = models.CharField(max_length=70, blank=True)
    wheel = models.CharField(max_length=70, blank=True)
    diameter = optional_quantity("measured diameter, mm", "Net, at the root of the notch if it has one.")
    width = optional_quantity("measured width, mm")
    thickness = optional_quantity("measured thickness, mm")
    note = models.CharField(max_length=500, blank=True)
    scrap_reason = models.CharField(max_length=1000, blank=True)
    state = models.CharField(max_length=16, choices=State, default=State.AVAILABLE)

    class Meta:
        indexes = [models.Index(fields=["material", "design", "state", "id"], name="specimen_stock")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("specimen", args=[self.pk])

    @property
    def dimensions(self) -> dict[str, float]:
        """Those that were measured."""
        return {name: value for name in DIMENSIONS if (value := getattr(self, name))}


DIMENSIONS = ("diameter", "width", "thickness")
MATERIAL_FIELDS = ("grade", "heat", "treatment", "tensile_strength", "yield_strength", "quality")
NOTCH_FIELDS = ("alpha", "gradient", "slip_layer")
GEAR_FIELDS = (
    *("module", "pinion_teeth", "wheel_teeth", "pinion_shift", "wheel_shift", "width", "centre_distance"),
    *("pinion_tip", "wheel_tip", "root_radius", "y_f", "y_s"),
)
LOADING_FIELDS: dict[str, tuple[str, ...]] = {
    Design.Loading.AXIAL: ("diameter", "area", "thickness", "tolerance"),
    Design.Loading.BENDING: ("diameter", "section_modulus", "thickness", "tolerance"),
    Design.Loading.TORQUE: GEAR_FIELDS,
    Design.Loading.FACTOR: ("factor", "factor_unit"),
}

USUAL_TEST_PAIR = {
    "module": 3,
    "pinion_teeth": 29,
    "wheel_teeth": 37,
    "pinion_shift": 0,
    "wheel_shift": 0.349,
    "width": 18,
    "centre_distance": 100,
}
