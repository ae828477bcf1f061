from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from analysis.messages import Joined, Message
from campaigns.models.base import Recorded, finite, optional_quantity, positive
from campaigns.models.rigs import Unit


def _within(low: float, high: float) -> list:
    return [finite, MinValueValidator(low), MaxValueValidator(high)]


class Material(Recorded):
    class Quality(models.TextChoices):
        ML = "ML", Message("choice.material.quality.ml", "ML (modest)")
        MQ = "MQ", Message("choice.material.quality.mq", "MQ (usual)")
        ME = "ME", Message("choice.material.quality.me", "ME (high)")

    grade = models.CharField(max_length=100, help_text=Message("field.material.grade.help", "For example 42CrMo4."))
    heat = models.CharField(Message("field.material.heat", "heat or batch"), max_length=100, blank=True)
    treatment = models.CharField(
        max_length=200, blank=True, help_text=Message("field.material.treatment.help", "Heat and surface treatment.")
    )
    tensile_strength = optional_quantity(
        Message("field.material.tensile_strength", "tensile strength Rm, MPa"),
        Message("field.material.tensile_strength.help", "Plans take their first guesses from it."),
    )
    yield_strength = optional_quantity(Message("field.material.yield_strength", "yield strength Re, MPa"))
    quality = models.CharField(
        Message("field.material.quality", "quality grade"),
        max_length=2,
        choices=Quality,
        blank=True,
        help_text=Message("field.material.quality.help", "For gear steels."),
    )
    properties = models.JSONField(Message("field.material.properties", "further properties"), default=dict, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["grade", "heat", "treatment"],
                name="one_material_per_grade_heat_treatment",
            )
        ]

    def __str__(self) -> str:
        return Joined(
            ", ", [self.grade, self.treatment, self.heat and Message("name.heat", "heat {heat}", heat=self.heat)]
        )

    def get_absolute_url(self) -> str:
        return reverse("material", args=[self.pk])


class Design(Recorded):
    """A specimen's shape, and with it the way from a level to a rig setting."""

    class Kind(models.TextChoices):
        SMOOTH = "smooth", Message("choice.design.kind.smooth", "Smooth bar")
        ONE_V = "1v", Message("choice.design.kind.one_v", "Bar with one V-notch (1V)")
        TWO_V = "2v", Message("choice.design.kind.two_v", "Bar with two V-notches (2V)")
        NOTCHED = "notched", Message("choice.design.kind.notched", "Bar with more notches")
        GEAR_PAIR = "gear_pair", Message("choice.design.kind.gear_pair", "Gear pair")
        GEAR_TOOTH = "gear_tooth", Message("choice.design.kind.gear_tooth", "Gear tooth on a pulsator")
        COMPONENT = "component", Message("choice.design.kind.component", "Component or bolt")
        OTHER = "other", Message("choice.design.kind.other", "Other")

    class Loading(models.TextChoices):
        AXIAL = "axial", Message("choice.design.loading.axial", "Axial force, from the net section")
        BENDING = "bending", Message("choice.design.loading.bending", "Bending moment, from the section modulus")
        TORSION = "torsion", Message("choice.design.loading.torsion", "Torque, from a round bar's diameter")
        TORQUE = "torque", Message("choice.design.loading.torque", "Clutch torque, from the gear geometry")
        FACTOR = "factor", Message("choice.design.loading.factor", "A calibration factor")
        DIRECT = "direct", Message("choice.design.loading.direct", "The level itself, as a force or moment")

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=16, choices=Kind)
    notches = models.PositiveSmallIntegerField(
        default=1,
        validators=_within(1, 20),
        help_text=Message("field.design.notches.help", "Equal notches on one bar; it fails with the first."),
    )
    loading = models.CharField(
        Message("field.design.loading", "rig setting"), max_length=16, choices=Loading, default=Loading.AXIAL
    )
    diameter = optional_quantity(
        Message("field.design.diameter", "net diameter, mm"),
        Message("field.design.diameter.help", "Of a round bar, at the root of the notch if it has one."),
    )
    area = optional_quantity(
        Message("field.design.area", "net section, mm²"),
        Message("field.design.area.help", "Instead of the diameter, for other shapes."),
    )
    section_modulus = optional_quantity(
        Message("field.design.section_modulus", "section modulus, mm³"),
        Message("field.design.section_modulus.help", "Instead of the diameter, for other shapes."),
    )
    tolerance = optional_quantity(
        Message("field.design.tolerance", "tolerance, mm"),
        Message(
            "field.design.tolerance.help",
            "A measured diameter, width or thickness further off is questioned. Leave empty for 1 %.",
        ),
    )
    thickness = optional_quantity(
        Message("field.design.thickness", "thickness, mm"),
        Message("field.design.thickness.help", "Of a flat bar; its width then follows from the section."),
    )
    factor = optional_quantity(
        Message("field.design.factor", "setting per MPa"),
        Message("field.design.factor.help", "From a strain-gauge calibration or a finite-element model."),
    )
    factor_unit = models.CharField(
        Message("field.design.factor_unit", "unit of that setting"), max_length=8, choices=Unit, blank=True
    )

    alpha = optional_quantity(
        Message("field.design.alpha", "stress concentration α"),
        Message("field.design.alpha.help", "Peak over nominal stress."),
        validators=_within(1, 50),
    )
    gradient = optional_quantity(
        Message("field.design.gradient", "relative stress gradient χ, 1/mm"),
        validators=[positive, MaxValueValidator(500)],
    )
    slip_layer = optional_quantity(
        Message("field.design.slip_layer", "slip layer S_G, mm"),
        Message("field.design.slip_layer.help", "With α and χ it gives β."),
        validators=[positive, MaxValueValidator(10)],
    )

    module = optional_quantity(
        Message("field.design.module", "module, mm"), validators=[positive, MaxValueValidator(100)]
    )
    pinion_teeth = models.PositiveSmallIntegerField(null=True, blank=True, validators=_within(1, 1000))
    wheel_teeth = models.PositiveSmallIntegerField(null=True, blank=True, validators=_within(1, 1000))
    pinion_shift = optional_quantity(
        Message("field.design.pinion_shift", "pinion profile shift"), validators=_within(-5, 5)
    )
    wheel_shift = optional_quantity(
        Message("field.design.wheel_shift", "wheel profile shift"), validators=_within(-5, 5)
    )
    width = optional_quantity(Message("field.design.width", "face width, mm"))
    centre_distance = optional_quantity(Message("field.design.centre_distance", "centre distance, mm"))
    pinion_tip = optional_quantity(
        Message("field.design.pinion_tip", "pinion tip diameter, mm"),
        Message("field.design.pinion_tip.help", "Leave empty for d + 2m(1 + x)."),
    )
    wheel_tip = optional_quantity(
        Message("field.design.wheel_tip", "wheel tip diameter, mm"),
        Message("field.design.wheel_tip.help", "Leave empty for d + 2m(1 + x)."),
    )
    root_radius = optional_quantity(
        Message("field.design.root_radius", "rack root radius, {unit}", unit=Message("word.unit.modules", "modules")),
        Message("field.design.root_radius.help", "Leave empty for 0.38."),
        validators=_within(0, 1),
    )
    y_f = optional_quantity(
        Message("field.design.y_f", "form factor Y_F"),
        Message("field.design.y_f.help", "Leave empty for ISO 6336-3 method B."),
        validators=_within(0.1, 20),
    )
    y_s = optional_quantity(
        Message("field.design.y_s", "stress correction Y_S"),
        Message("field.design.y_s.help", "Leave empty likewise."),
        validators=_within(0.1, 20),
    )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("design", args=[self.pk])

    @property
    def is_gear(self) -> bool:
        return self.kind == self.Kind.GEAR_PAIR

    @property
    def is_component(self) -> bool:
        """It has no section, so its levels are the loads themselves."""
        return self.kind == self.Kind.COMPONENT

    @property
    def is_tooth(self) -> bool:
        return self.kind == self.Kind.GEAR_TOOTH


class Specimen(Recorded):
    UNRECORDED = ("state",)

    class State(models.TextChoices):
        AVAILABLE = "available", Message("choice.specimen.state.available", "Available")
        RUNNING = "running", Message("choice.specimen.state.running", "Running")
        TESTED = "tested", Message("choice.specimen.state.tested", "Tested")
        SCRAPPED = "scrapped", Message("choice.specimen.state.scrapped", "Scrapped")

    code = models.CharField(max_length=60, unique=True)
    design = models.ForeignKey(Design, models.PROTECT, related_name="specimens")
    material = models.ForeignKey(Material, models.PROTECT, related_name="specimens")
    batch = models.CharField(max_length=100, blank=True)
    pinion = models.CharField(max_length=70, blank=True)
    wheel = models.CharField(max_length=70, blank=True)
    diameter = optional_quantity(
        Message("field.specimen.diameter", "measured diameter, mm"),
        Message("field.specimen.diameter.help", "Net, at the root of the notch if it has one."),
    )
    width = optional_quantity(Message("field.specimen.width", "measured width, mm"))
    thickness = optional_quantity(Message("field.specimen.thickness", "measured thickness, mm"))
    note = models.CharField(max_length=500, blank=True)
    scrap_reason = models.CharField(max_length=1000, blank=True)
    state = models.CharField(max_length=16, choices=State, default=State.AVAILABLE)

    class Meta:
        indexes = [
            models.Index(fields=["material", "design", "state", "id"], name="specimen_stock"),
            models.Index(fields=["material", "state"], name="specimen_by_material"),
            models.Index(fields=["design", "state"], name="specimen_by_design"),
            models.Index(fields=["id"], condition=models.Q(state="available"), name="specimen_available"),
            models.Index(fields=["material", "batch"], condition=models.Q(batch__gt=""), name="specimen_by_batch"),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("specimen", args=[self.pk])

    @property
    def state_word(self) -> str:
        """Its state, as it stands within a sentence."""
        return _STATE_WORDS[self.state]

    @property
    def dimensions(self) -> dict[str, float]:
        """Those that were measured."""
        return {name: value for name in DIMENSIONS if (value := getattr(self, name))}


_STATE_WORDS = {
    "available": Message("word.specimen.available", "available"),
    "running": Message("word.specimen.running", "running"),
    "tested": Message("word.specimen.tested", "tested"),
    "scrapped": Message("word.specimen.scrapped", "scrapped"),
}
DIMENSION_WORDS = {
    "diameter": Message("word.dimension.diameter", "diameter"),
    "width": Message("word.dimension.width", "width"),
    "thickness": Message("word.dimension.thickness", "thickness"),
}
DIMENSIONS = tuple(DIMENSION_WORDS)
MATERIAL_FIELDS = ("grade", "heat", "treatment", "tensile_strength", "yield_strength", "quality", "properties")
NOTCH_FIELDS = ("alpha", "gradient", "slip_layer")
GEAR_FIELDS = (
    *("module", "pinion_teeth", "wheel_teeth", "pinion_shift", "wheel_shift", "width", "centre_distance"),
    *("pinion_tip", "wheel_tip", "root_radius", "y_f", "y_s"),
)
LOADING_FIELDS: dict[str, tuple[str, ...]] = {
    Design.Loading.AXIAL: ("diameter", "area", "thickness", "tolerance"),
    Design.Loading.BENDING: ("diameter", "section_modulus", "thickness", "tolerance"),
    Design.Loading.TORSION: ("diameter", "tolerance"),
    Design.Loading.TORQUE: GEAR_FIELDS,
    Design.Loading.FACTOR: ("factor", "factor_unit"),
    Design.Loading.DIRECT: (),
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
