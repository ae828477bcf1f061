from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from analysis import Observation
from analysis.loading import Cycle, load_cycle
from analysis.messages import Message
from analysis.stored_messages import restore_messages
from campaigns.base.prepared import Prepared
from campaigns.models.base import LARGEST, AppendOnly, Recorded, finite, optional_quantity, positive, rules_version
from campaigns.models.conditions import frequency_field, medium_field, temperature_field
from campaigns.models.fractures import FRACTOGRAPHY
from campaigns.models.lateness import Late
from campaigns.models.layouts import ReportFields
from campaigns.models.observing import OF_RESULT, OF_RUN, as_counted, is_other_mode, observe
from campaigns.models.people import User
from campaigns.models.projects import Project
from campaigns.models.rigs import Calibration, Rig
from campaigns.models.specimens import Design, Material, Specimen
from campaigns.models.worded import MessagesOf, Worded

OUTCOMES = [
    ("failure", Message("choice.outcome.failure", "Failure")),
    ("runout", Message("choice.outcome.runout", "Run-out")),
    ("suspended", Message("choice.outcome.suspended", "Suspended")),
    ("invalid", Message("choice.outcome.invalid", "Invalid")),
]
STRESS_UNIT = "MPa"
TEST_DAYS = ("tested_from", "tested_until")
# Asked by the joined column, since PostgreSQL otherwise expects one such result in the whole lab, and plans for that.
STANDING = Q(superseded_by__supersedes=None, run__is_open=False)
"""The results that count. That of a reopened test does not, and the test's next result supersedes it."""
AS_LOGGED = Q(correction_reason="")
"""The results that are no corrections: a test's first, and the next after it was reopened."""
_BOOKKEEPING = (
    *("id", "campaign", "run", "supersedes", "entered_outcome", "correction_reason", "warnings", "messages"),
    *("imported", "recorded_by", "recorded_at"),
)
PERCENT = [finite, MinValueValidator(0), MaxValueValidator(100)]
_COUNT = [MaxValueValidator(int(LARGEST))]
_STATUS_WORDS = {
    "draft": Message("word.campaign.draft", "draft"),
    "running": Message("word.campaign.running", "running"),
    "completed": Message("word.campaign.completed", "completed"),
    "approved": Message("word.campaign.approved", "approved"),
    "abandoned": Message("word.campaign.abandoned", "abandoned"),
}


class Campaign(Recorded, ReportFields):
    UNRECORDED = ("version", "tests_done", "tests_planned")

    class Status(models.TextChoices):
        DRAFT = "draft", Message("choice.campaign.status.draft", "Draft")
        RUNNING = "running", Message("choice.campaign.status.running", "Running")
        COMPLETED = "completed", Message("choice.campaign.status.completed", "Completed")
        APPROVED = "approved", Message("choice.campaign.status.approved", "Approved")
        ABANDONED = "abandoned", Message("choice.campaign.status.abandoned", "Abandoned")

    class Convention(models.TextChoices):
        AMPLITUDE = "amplitude", Message("choice.campaign.convention.amplitude", "Stress amplitude")
        MAXIMUM = "maximum", Message("choice.campaign.convention.maximum", "Maximum stress")
        RANGE = "range", Message("choice.campaign.convention.range", "Stress range")

    class Measure(models.TextChoices):
        SHEAR = "shear", Message("quantity.shear_stress", "Shear stress")
        FORCE = "force", Message("quantity.force", "Force")
        MOMENT = "moment", Message("quantity.moment", "Moment")
        TORQUE = "torque", Message("quantity.torque", "Torque")

    code = models.CharField(
        max_length=60,
        unique=True,
        help_text=Message("field.campaign.code.help", "Short and permanent: it numbers the report."),
    )
    title = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=32)
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT, db_index=True)
    revision = models.PositiveIntegerField(default=1)
    customer = models.CharField(max_length=200, blank=True)
    project = models.ForeignKey(
        Project,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="campaigns",
        verbose_name=Message("model.project", "project"),
    )
    variant = models.CharField(Message("field.campaign.variant", "variant"), max_length=200, blank=True)
    checked_against = models.JSONField(
        Message("field.campaign.checked_against", "checked against"), null=True, blank=True
    )
    """Of a product's batch: the reference's name and results, as they stood when the check was planned."""

    # An imported campaign may have no material, design or rig.
    material = models.ForeignKey(Material, models.PROTECT, null=True, blank=True, related_name="campaigns")
    design = models.ForeignKey(
        Design,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="campaigns",
        verbose_name=Message("field.campaign.design", "specimen design"),
    )
    second_design = models.ForeignKey(
        Design,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text=Message(
            "field.campaign.second_design.help", "To test 1V and 2V bars with equal notches in one campaign."
        ),
    )
    batch = models.CharField(
        max_length=100,
        blank=True,
        help_text=Message("field.campaign.batch.help", "Leave empty to take specimens of any batch."),
    )
    rigs = models.ManyToManyField(Rig, blank=True, related_name="campaigns")
    tested_from = models.DateField(Message("field.campaign.tested_from", "tested from"), null=True, blank=True)
    tested_until = models.DateField(
        Message("field.campaign.tested_until", "tested until"),
        null=True,
        blank=True,
        help_text=Message("field.campaign.tested_until.help", "The days decide which calibration was in force."),
    )
    """Of imported results, which have no times of their own."""

    plan = models.JSONField(
        default=dict,
        blank=True,
        help_text=Message("field.campaign.plan.help", "The procedure's settings, as the manager gave them."),
    )
    procedure_settings = models.JSONField(
        default=dict,
        blank=True,
        help_text=Message(
            "field.campaign.procedure_settings.help",
            "The plan with all defaults and the rigs' limits; advice rests on this.",
        ),
    )
    rehearsed = models.JSONField(Message("field.campaign.rehearsed", "rehearsed on"), null=True, blank=True)
    """The material that the plan's rehearsal assumed. Only the forecast rests on it."""
    runout_cycles = models.PositiveBigIntegerField(
        Message("field.campaign.runout_cycles", "run-out limit, cycles"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), *_COUNT],
        help_text=Message("field.campaign.runout_cycles.help", "A specimen that reaches this count has survived."),
    )
    failure_criterion = models.CharField(max_length=300, blank=True)
    temperature_c = temperature_field()
    medium = medium_field(Message("field.campaign.medium.help", "Such as laboratory air, oil or salt water."))
    frequency_hz = frequency_field(Message("field.campaign.frequency_hz.help", "If empty, times go by the rig's."))
    conditions = models.CharField(
        Message("field.campaign.other_conditions", "other conditions"),
        max_length=1000,
        blank=True,
        help_text=Message("field.campaign.other_conditions.help", "Such as waveform or humidity."),
    )
    convention = models.CharField(
        Message("field.campaign.convention", "a level is the"),
        max_length=16,
        choices=Convention,
        default=Convention.AMPLITUDE,
    )
    stress_ratio = optional_quantity(
        Message("field.campaign.stress_ratio", "stress ratio R"),
        Message(
            "field.campaign.stress_ratio.help",
            "Minimum over maximum stress: −1 is fully reversed, 0 pulsates from zero.",
        ),
        default=-1,
        validators=[finite, MinValueValidator(-100), MaxValueValidator(100)],
    )
    mean_stress = optional_quantity(
        Message("field.campaign.mean_stress", "constant mean stress, MPa"),
        Message(
            "field.campaign.mean_stress.help",
            "Instead of R, where the mean load stays the same at every level, as for bolts and springs.",
        ),
        validators=[finite],
    )
    unit = models.CharField(max_length=16, default=STRESS_UNIT, blank=True)  # Relative levels have none.
    measure = models.CharField(
        Message("field.campaign.measure", "quantity"), max_length=16, choices=Measure, blank=True
    )
    """Of the levels, as the design and the rigs decide it. Empty for a normal stress, and where a file names them."""
    probability = optional_quantity(Message("field.campaign.probability", "failure probability of the design value"))
    confidence = models.FloatField(
        Message("field.campaign.confidence", "confidence of its lower bound"), default=0.9, validators=[positive]
    )
    stress_correction = models.FloatField(
        Message("field.campaign.stress_correction", "Y_ST"), default=2, validators=[positive, MaxValueValidator(10)]
    )
    basis_over_correction = models.BooleanField(
        Message("field.campaign.basis_over_correction", "levels are root stress over Y_ST"),
        default=False,
        help_text=Message(
            "field.campaign.basis_over_correction.help",
            "Normally a level is the local root stress. Tick this if yours are on the scale of σ_Flim.",
        ),
    )
    running_gear_factor = optional_quantity(
        Message("field.campaign.running_gear_factor", "factor to running gears"),
        Message(
            "field.campaign.running_gear_factor.help",
            "For teeth on a pulsator: the strength of running gears over the pulsator's. 0.9 is usual.",
        ),
        validators=[positive, MinValueValidator(0.5), MaxValueValidator(1)],
    )
    failure_mode = models.CharField(
        Message("field.campaign.failure_mode", "failures that are evaluated"),
        max_length=80,
        blank=True,
        help_text=Message(
            "field.campaign.failure_mode.help",
            "One place, origin or mode, such as “origin: Surface”. Other failures are then censored.",
        ),
    )
    seed = models.PositiveIntegerField()
    rules = rules_version()

    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)
    ended_early = models.BooleanField(default=False)

    version = models.PositiveIntegerField(
        default=0, help_text=Message("field.campaign.version.help", "Rises whenever the evaluation must be renewed.")
    )
    tests_done = models.PositiveIntegerField(default=0)
    tests_planned = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["material", "status"], name="campaign_by_material"),
            models.Index(fields=["material", "batch"], condition=Q(batch__gt=""), name="campaign_by_batch"),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("campaign", args=[self.pk])

    @property
    def designs(self) -> list[Design]:
        return [design for design in (self.design, self.second_design) if design]

    @property
    def is_running(self) -> bool:
        return self.status == self.Status.RUNNING

    @property
    def in_stress(self) -> bool:
        """Whether its levels are stresses. A component's are loads."""
        return self.unit == STRESS_UNIT

    @property
    def in_shear(self) -> bool:
        return self.measure == self.Measure.SHEAR

    @property
    def status_word(self) -> str:
        """Its status, as it stands within a sentence."""
        return _STATUS_WORDS[self.status]

    def cycle(self, level: float) -> Cycle:
        """The cycle that a level stands for. A static test's rises from zero."""
        return load_cycle(level, self.convention, self.stress_ratio or 0, mean=self.mean_stress)

    def frequency_on(self, rig: Rig) -> float:
        return self.frequency_hz or rig.frequency_hz

    def tests(self) -> "models.QuerySet[Run]":
        """Its runs, without the starts that were taken back."""
        return self.runs.filter(cancel_reason="")

    def current_results(self) -> "models.QuerySet[Result]":
        """The results that stand, in test order."""
        return self.results.filter(STANDING).select_related("run").order_by("run__number")

    def current_values(self) -> list[dict[str, Any]]:
        """The `observed_values` of its current results, which is much quicker than making their records."""
        return _current_values(self.pk, None)

    def observations(self, *, without: "Run | None" = None) -> list[Observation]:
        """What advice sees of each current result."""
        return as_counted(self.kind, _current_values(self.pk, without.pk if without else None))

    def evaluated_observations(self) -> list[Observation]:
        """The same, with the failures of other modes censored if the plan asks for one."""
        return as_counted(self.kind, self.current_values(), self.failure_mode, self.runout_cycles)


def observed_values(results: "models.QuerySet[Result]") -> list[dict[str, Any]]:
    return list(_observed(results))


def _observed(results: "models.QuerySet[Result]") -> "models.QuerySet[Result, dict[str, Any]]":
    return results.values("id", *OF_RESULT, **{name: F(f"run__{name}") for name in OF_RUN})


@Prepared
def _current_values(campaign: int, without: int | None) -> "models.QuerySet[Result, dict[str, Any]]":
    results = Result.objects.filter(STANDING, campaign=campaign).order_by("run__number")
    return _observed(results.exclude(run=without) if without else results)


class Preparation(Recorded, Worded, AppendOnly):
    """The checklist of a gear rig, confirmed before a campaign's first run on it."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="preparations")
    rig = models.ForeignKey(Rig, models.PROTECT, related_name="+")
    items = models.JSONField()
    messages = MessagesOf("items")
    confirmed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    confirmed_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["campaign", "rig"], name="one_preparation_per_rig")]

    def __str__(self) -> str:
        return Message("name.preparation", "Preparation of {rig}", rig=self.rig)


class Run(Recorded, Worded):
    """One specimen at one level. An imported run has a code but no specimen, rig or start time.

    `rig`, `calibration` and `setting` are the latest; `run_events.stints` tells of earlier ones. A paused run is still
    open, and keeps its `station` unless the specimen was taken off. A start that was taken back has no result.
    """

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="runs")
    number = models.PositiveIntegerField()
    specimen = models.ForeignKey(Specimen, models.PROTECT, null=True, blank=True, related_name="runs")
    specimen_code = models.CharField(max_length=200, blank=True)
    notches = models.PositiveSmallIntegerField(default=1)
    rig = models.ForeignKey(Rig, models.PROTECT, null=True, blank=True, related_name="runs")
    station = models.PositiveSmallIntegerField(default=1, null=True, blank=True)
    calibration = models.ForeignKey(Calibration, models.PROTECT, null=True, blank=True, related_name="runs")
    stress = optional_quantity(Message("field.run.stress", "level"))
    setting = models.JSONField(null=True, blank=True)
    dimensions = models.JSONField(
        Message("field.run.dimensions", "dimensions as measured, mm"), default=dict, blank=True
    )
    retested = models.BooleanField(Message("field.run.retested", "the specimen had run out before"), default=False)
    advice = models.JSONField(null=True, blank=True)
    deviation_reason = models.CharField(max_length=1000, blank=True)
    warnings = models.JSONField(
        default=list,
        blank=True,
        help_text=Message("field.run.warnings.help", "What was wrong with the rig at the start."),
    )
    messages = MessagesOf("setting", "warnings")
    is_open = models.BooleanField(default=True)
    paused = models.BooleanField(default=False)
    cancel_reason = models.CharField(
        Message("field.run.cancel_reason", "taken back because"), max_length=1000, blank=True
    )
    exclusive = models.BooleanField(
        default=False, help_text=Message("field.run.exclusive.help", "The next level depends on this run's result.")
    )
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(null=True, blank=True)
    recorded_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["campaign", "number"], name="one_run_per_number"),
            models.UniqueConstraint(fields=["specimen"], condition=Q(is_open=True), name="one_open_run_per_specimen"),
            models.UniqueConstraint(
                fields=["rig", "station"], condition=Q(is_open=True), name="one_open_run_per_station"
            ),
            models.UniqueConstraint(
                fields=["campaign"], condition=Q(is_open=True, exclusive=True), name="one_open_run_per_sequence"
            ),
        ]
        indexes = [
            models.Index(fields=["campaign", "started_at"], condition=Q(started_at__isnull=False), name="run_by_start"),
            models.Index(fields=["rig", "id"], name="run_in_turn"),
            models.Index(fields=["rig", "started_at"], name="run_on_rig"),
            models.Index(fields=["rig", "is_open"], condition=Q(is_open=True), name="run_open_on_rig"),
            # These hold the few that "Needs a look" lists.
            models.Index(fields=["id"], condition=~Q(deviation_reason=""), name="run_departed"),
            models.Index(fields=["id"], condition=~Q(warnings=[]), name="run_warned"),
            models.Index(fields=["id"], condition=Q(Late("started_at")), name="run_late"),
        ]

    def __str__(self) -> str:
        if self.specimen_code:
            return Message(
                "name.test_of_specimen", "Test {number} ({specimen})", number=self.number, specimen=self.specimen_code
            )
        return Message("name.test", "Test {number}", number=self.number)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def name_on_rig(self) -> str:
        return Message("name.test_on_rig", "{run} on {rig}", run=self, rig=self.rig)

    @property
    def advice_reason(self) -> str:
        """As a message, where it was stored as one."""
        return restore_messages(self.advice or {}).get("reason", "")

    def current_result(self) -> "Result | None":
        if result := _current_result.first(self.pk):
            result.run = self
        return result


@Prepared
def _current_result(run: int) -> "models.QuerySet[Result]":
    return Result.objects.filter(STANDING, run=run).order_by("pk")


class Result(Recorded, Worded, AppendOnly):
    """Never edited: a correction is a new row that supersedes the old one."""

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="results")
    run = models.ForeignKey(Run, models.PROTECT, related_name="results")
    supersedes = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="superseded_by")
    outcome = models.CharField(max_length=16, choices=OUTCOMES)
    entered_outcome = models.CharField(
        max_length=16,
        choices=OUTCOMES,
        help_text=Message("field.result.entered_outcome.help", "Before the rules were applied."),
    )
    stress = optional_quantity(
        Message("field.result.stress", "level"),
        Message("field.result.stress.help", "The nominal level; in a static test, the strength."),
    )
    measured_stress = optional_quantity(Message("field.result.measured_stress", "measured stress"))
    cycles = models.PositiveBigIntegerField(null=True, blank=True, validators=_COUNT)
    intact_cycles = models.PositiveBigIntegerField(
        Message("field.result.intact_cycles", "last seen intact at, cycles"),
        null=True,
        blank=True,
        validators=_COUNT,
        help_text=Message(
            "field.result.intact_cycles.help",
            "For a crack first seen at an inspection: the count at the one before, or 0.",
        ),
    )
    survived_stress = optional_quantity(
        Message("field.result.survived_stress", "level survived before"),
        Message("field.result.survived_stress.help", "Of an imported step test."),
    )
    stress_ratio = optional_quantity(
        Message("field.result.stress_ratio", "stress ratio R"),
        Message("field.result.stress_ratio.help", "Of an imported test with one of its own."),
        validators=[finite],
    )
    strain_amplitude = optional_quantity(
        Message("field.result.strain_amplitude", "strain amplitude"),
        Message("field.result.strain_amplitude.help", "Of an imported strain-controlled test, in m/m."),
    )
    breaking_load = optional_quantity(
        Message("field.result.breaking_load", "breaking load"),
        Message("field.result.breaking_load.help", "Of a static test, in the rig's unit; it gives the strength."),
    )
    place = models.CharField(Message("field.result.place", "place of the failure"), max_length=60, blank=True)
    origin = models.CharField(Message("field.result.origin", "origin of the crack"), max_length=60, blank=True)
    mode = models.CharField(Message("field.result.mode", "failure mode"), max_length=60, blank=True)
    defect_size_um = optional_quantity(Message("field.result.defect_size_um", "defect size √area, µm"))
    defect_depth_um = optional_quantity(
        Message("field.result.defect_depth_um", "defect depth, µm"), validators=[finite, MinValueValidator(0)]
    )
    # As they were in this test. Empty means that nothing but the plan is known.
    temperature_c = temperature_field()
    medium = medium_field()
    frequency_hz = frequency_field()
    broken_notch = models.PositiveSmallIntegerField(null=True, blank=True)
    pitting_percent = optional_quantity(
        Message("field.result.pitting_percent", "pitting of the pair's active flanks, %"), validators=PERCENT
    )
    tooth_pitting_percent = optional_quantity(
        Message("field.result.tooth_pitting_percent", "pitting of the worst tooth, %"), validators=PERCENT
    )
    spalling = models.BooleanField(Message("field.result.spalling", "spalling at the root"), default=False)
    reason = models.CharField(
        max_length=1000,
        blank=True,
        help_text=Message("field.result.reason.help", "Why the test is invalid or was suspended."),
    )
    note = models.CharField(max_length=2000, blank=True)
    correction_reason = models.CharField(max_length=1000, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    messages = MessagesOf("reason", "warnings", "mode")
    imported = models.BooleanField(default=False)
    ended_at = models.DateTimeField(null=True, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run"], condition=Q(supersedes=None), name="one_first_result_per_run")
        ]
        indexes = [
            models.Index(fields=["campaign", "ended_at"], condition=Q(ended_at__isnull=False), name="result_by_end"),
            models.Index(fields=["ended_at", "run"], name="result_by_time"),
            # These hold the few that "Needs a look" lists.
            models.Index(fields=["id"], condition=~AS_LOGGED, name="result_corrected"),
            models.Index(fields=["id"], condition=Q(outcome="invalid"), name="result_invalid"),
            models.Index(fields=["id"], condition=~Q(warnings=[]), name="result_warned"),
            models.Index(fields=["id"], condition=Q(Late("ended_at")), name="result_late"),
        ]

    def __str__(self) -> str:
        return Message("name.result", "Result of {run}", run=self.run)

    @classmethod
    def entered_fields(cls) -> list[str]:
        """Those that tell of the test, and not of the entry."""
        return [field.name for field in cls._meta.fields if field.name not in _BOOKKEEPING]

    @property
    def only_describes(self) -> bool:
        """Whether it only adds fractography to the result before it, and counts as that did. That is no correction."""
        before = self.supersedes if self.correction_reason else None
        if before is None:
            return False
        changed = [name for name in self.entered_fields() if getattr(self, name) != getattr(before, name)]
        added = bool(changed) and all(name in FRACTOGRAPHY and getattr(before, name) in ("", None) for name in changed)
        mode = self.campaign.failure_mode
        return added and is_other_mode(vars(self), mode) == is_other_mode(vars(before), mode)

    @property
    def was_corrected(self) -> bool:
        if self.only_describes and self.supersedes:
            return self.supersedes.was_corrected
        return bool(self.correction_reason)

    def observation(self) -> Observation:
        """By itself. The steps of a step test make sense only together, in `Campaign.observations`."""
        return observe(vars(self.run) | vars(self))
