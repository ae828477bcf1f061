from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from analysis.messages import Day, Message
from campaigns.models.base import AppendOnly, Recorded, finite, optional_quantity, positive
from campaigns.models.people import User


class Unit(models.TextChoices):
    KILONEWTON = "kN", "kN"
    NEWTON = "N", "N"
    NEWTON_METRE = "Nm", "N·m"


class Rig(Recorded):
    class Kind(models.TextChoices):
        AXIAL = "axial", Message("choice.rig.kind.axial", "Axial (servo-hydraulic or resonance)")
        ROTATING_BENDING = "rotating_bending", Message("choice.rig.kind.rotating_bending", "Rotating bending")
        PLANE_BENDING = "plane_bending", Message("choice.rig.kind.plane_bending", "Plane bending")
        TORSION = "torsion", Message("choice.rig.kind.torsion", "Torsion")
        GEAR = "gear", Message("choice.rig.kind.gear", "Back-to-back gear rig")
        PULSATOR = "pulsator", Message("choice.rig.kind.pulsator", "Pulsator")
        TENSILE = "tensile", Message("choice.rig.kind.tensile", "Static testing machine")
        OTHER = "other", Message("choice.rig.kind.other", "Other")

    class Status(models.TextChoices):
        IN_SERVICE = "in_service", Message("choice.rig.status.in_service", "In service")
        OUT_OF_SERVICE = "out_of_service", Message("choice.rig.status.out_of_service", "Out of service")
        RETIRED = "retired", Message("choice.rig.status.retired", "Retired")

    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.AXIAL)
    unit = models.CharField(
        Message("field.rig.unit", "unit of the setting"), max_length=8, choices=Unit, default=Unit.KILONEWTON
    )
    capacity = models.FloatField(
        validators=[positive], help_text=Message("field.rig.capacity.help", "The largest peak load, in that unit.")
    )
    resolution = models.FloatField(
        validators=[positive],
        help_text=Message("field.rig.resolution.help", "The smallest change it can set, in that unit."),
    )
    frequency_hz = models.FloatField(
        Message("field.rig.frequency_hz", "frequency, Hz"),
        validators=[positive],
        help_text=Message("field.rig.frequency_hz.help", "Load cycles a second. It gives the time to run-out."),
    )
    stations = models.PositiveSmallIntegerField(
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
        help_text=Message("field.rig.stations.help", "How many specimens it tests at once."),
    )
    load_check_days = models.PositiveSmallIntegerField(
        Message("field.rig.load_check_days", "days between load checks"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
        help_text=Message("field.rig.load_check_days.help", "Leave empty if no checks are scheduled."),
    )
    load_tolerance_percent = models.FloatField(
        Message("field.rig.load_tolerance_percent", "load check tolerance, %"),
        default=1,
        validators=[positive, MaxValueValidator(20)],
    )
    status = models.CharField(max_length=16, choices=Status, default=Status.IN_SERVICE)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("rig", args=[self.pk])


class Calibration(Recorded, AppendOnly):
    """In force from its day until it falls due or the next one is made, whenever it was entered."""

    rig = models.ForeignKey(Rig, models.PROTECT, related_name="calibrations")
    calibrated_on = models.DateField()
    due_on = models.DateField(Message("field.calibration.due_on", "next one due on"))
    certificate = models.CharField(
        max_length=200,
        blank=True,
        help_text=Message("field.calibration.certificate.help", "Its number, and who issued it."),
    )
    note = models.CharField(
        max_length=1000,
        blank=True,
        help_text=Message("field.calibration.note.help", "For example, an error found before adjustment."),
    )
    uncertainty_percent = optional_quantity(
        Message("field.calibration.uncertainty_percent", "uncertainty of the load, %"),
        Message("field.calibration.uncertainty_percent.help", "Expanded, with k = 2, as the certificate states it."),
        validators=[positive, MaxValueValidator(25)],
    )
    out_of_tolerance = models.BooleanField(
        Message("field.calibration.out_of_tolerance", "the rig was found out of tolerance"),
        default=False,
        help_text=Message(
            "field.calibration.out_of_tolerance.help",
            "Before it was adjusted. This puts its tests since the calibration before in doubt.",
        ),
    )
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return Message("name.calibration", "Calibration of {day}", day=Day(self.calibrated_on))


class CalibrationWithdrawal(Recorded, AppendOnly):
    """A wrong entry stays on record, but was never in force."""

    calibration = models.OneToOneField(Calibration, models.PROTECT, related_name="withdrawal")
    reason = models.CharField(max_length=1000)
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField()

    def __str__(self) -> str:
        return Message(
            "name.calibration_withdrawal",
            "Withdrawal of the calibration of {day}",
            day=Day(self.calibration.calibrated_on),
        )


class LoadCheck(Recorded, AppendOnly):
    rig = models.ForeignKey(Rig, models.PROTECT, related_name="load_checks")
    set_load = models.FloatField(validators=[positive])
    measured_load = models.FloatField(validators=[finite, MinValueValidator(0)])
    passed = models.BooleanField()
    note = models.CharField(max_length=1000, blank=True)
    checked_at = models.DateTimeField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return Message("name.load_check", "Load check {number}", number=self.pk)

    @property
    def error_percent(self) -> float:
        return 100 * (self.measured_load / self.set_load - 1)
