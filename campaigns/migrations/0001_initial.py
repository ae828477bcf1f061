import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import campaigns.models.base


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="user name",
                    ),
                ),
                (
                    "full_name",
                    models.CharField(
                        blank=True, help_text="As it stands in the history and on reports.", max_length=150
                    ),
                ),
                ("roles", models.JSONField(blank=True, default=list)),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Chain",
            fields=[
                ("name", models.CharField(max_length=40, primary_key=True, serialize=False)),
                ("length", models.PositiveIntegerField(default=0)),
                ("head", models.CharField(blank=True, max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Design",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("smooth", "Smooth bar"),
                            ("1v", "Bar with one V-notch (1V)"),
                            ("2v", "Bar with two V-notches (2V)"),
                            ("notched", "Bar with more notches"),
                            ("gear_pair", "Gear pair"),
                            ("other", "Other"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "notches",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="Equal notches on one bar; it fails with the first.",
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(20),
                        ],
                    ),
                ),
                (
                    "loading",
                    models.CharField(
                        choices=[
                            ("axial", "Axial force, from the net section"),
                            ("bending", "Bending moment, from the section modulus"),
                            ("torque", "Clutch torque, from the gear geometry"),
                            ("factor", "A calibration factor"),
                        ],
                        default="axial",
                        max_length=16,
                        verbose_name="rig setting",
                    ),
                ),
                (
                    "diameter",
                    models.FloatField(
                        blank=True,
                        help_text="Of a round bar, at the root of the notch if it has one.",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="net diameter, mm",
                    ),
                ),
                (
                    "area",
                    models.FloatField(
                        blank=True,
                        help_text="Instead of the diameter, for other shapes.",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="net section, mm²",
                    ),
                ),
                (
                    "section_modulus",
                    models.FloatField(
                        blank=True,
                        help_text="Instead of the diameter, for other shapes.",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="section modulus, mm³",
                    ),
                ),
                (
                    "factor",
                    models.FloatField(
                        blank=True,
                        help_text="From a strain-gauge calibration or a finite-element model.",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="setting per MPa",
                    ),
                ),
                (
                    "factor_unit",
                    models.CharField(
                        blank=True,
                        choices=[("kN", "kN"), ("N", "N"), ("Nm", "N·m")],
                        max_length=8,
                        verbose_name="unit of that setting",
                    ),
                ),
                (
                    "alpha",
                    models.FloatField(
                        blank=True,
                        help_text="Peak over nominal stress.",
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="stress concentration α",
                    ),
                ),
                (
                    "gradient",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive, django.core.validators.MaxValueValidator(500)],
                        verbose_name="relative stress gradient χ, 1/mm",
                    ),
                ),
                (
                    "slip_layer",
                    models.FloatField(
                        blank=True,
                        help_text="With α and χ it gives β.",
                        null=True,
                        validators=[campaigns.models.base.positive, django.core.validators.MaxValueValidator(10)],
                        verbose_name="slip layer S_G, mm",
                    ),
                ),
                (
                    "module",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive, django.core.validators.MaxValueValidator(100)],
                        verbose_name="module, mm",
                    ),
                ),
                (
                    "pinion_teeth",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                    ),
                ),
                (
                    "wheel_teeth",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                    ),
                ),
                (
                    "pinion_shift",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(-5),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="pinion profile shift",
                    ),
                ),
                (
                    "wheel_shift",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(-5),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="wheel profile shift",
                    ),
                ),
                (
                    "width",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="face width, mm",
                    ),
                ),
                (
                    "centre_distance",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="centre distance, mm",
                    ),
                ),
                (
                    "pinion_tip",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty for d + 2m(1 + x).",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="pinion tip diameter, mm",
                    ),
                ),
                (
                    "wheel_tip",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty for d + 2m(1 + x).",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="wheel tip diameter, mm",
                    ),
                ),
                (
                    "root_radius",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty for 0.38.",
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="rack root radius, modules",
                    ),
                ),
                (
                    "y_f",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty for ISO 6336-3 method B.",
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(20),
                        ],
                        verbose_name="form factor Y_F",
                    ),
                ),
                (
                    "y_s",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty likewise.",
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(20),
                        ],
                        verbose_name="stress correction Y_S",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Letterhead",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="name of the lab")),
                ("address", models.CharField(blank=True, help_text="As it is to stand on reports.", max_length=500)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Rig",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("axial", "Axial (servo-hydraulic or resonance)"),
                            ("rotating_bending", "Rotating bending"),
                            ("plane_bending", "Plane bending"),
                            ("gear", "Back-to-back gear rig"),
                            ("pulsator", "Pulsator"),
                            ("tensile", "Static testing machine"),
                            ("other", "Other"),
                        ],
                        default="axial",
                        max_length=20,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("kN", "kN"), ("N", "N"), ("Nm", "N·m")],
                        default="kN",
                        max_length=8,
                        verbose_name="unit of the setting",
                    ),
                ),
                (
                    "capacity",
                    models.FloatField(
                        help_text="The largest peak load, in that unit.", validators=[campaigns.models.base.positive]
                    ),
                ),
                (
                    "resolution",
                    models.FloatField(
                        help_text="The smallest change it can set, in that unit.",
                        validators=[campaigns.models.base.positive],
                    ),
                ),
                (
                    "frequency_hz",
                    models.FloatField(
                        help_text="Load cycles a second. It gives the time to run-out.",
                        validators=[campaigns.models.base.positive],
                        verbose_name="frequency, Hz",
                    ),
                ),
                (
                    "stations",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="How many specimens it tests at once.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "load_check_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Leave empty if no checks are scheduled.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3650),
                        ],
                        verbose_name="days between load checks",
                    ),
                ),
                (
                    "load_tolerance_percent",
                    models.FloatField(
                        default=1,
                        validators=[campaigns.models.base.positive, django.core.validators.MaxValueValidator(20)],
                        verbose_name="load check tolerance, %",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("in_service", "In service"),
                            ("out_of_service", "Out of service"),
                            ("retired", "Retired"),
                        ],
                        default="in_service",
                        max_length=16,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Campaign",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "code",
                    models.CharField(
                        help_text="Short and permanent: it numbers the report.", max_length=60, unique=True
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
                ("kind", models.CharField(max_length=32)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("running", "Running"),
                            ("completed", "Completed"),
                            ("approved", "Approved"),
                            ("abandoned", "Abandoned"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=16,
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=1)),
                ("customer", models.CharField(blank=True, max_length=200)),
                (
                    "batch",
                    models.CharField(
                        blank=True, help_text="Leave empty to take specimens of any batch.", max_length=100
                    ),
                ),
                (
                    "plan",
                    models.JSONField(
                        blank=True, default=dict, help_text="The procedure's settings, as the manager gave them."
                    ),
                ),
                (
                    "procedure_settings",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="The plan with all defaults and the rigs' limits; advice rests on this.",
                    ),
                ),
                (
                    "runout_cycles",
                    models.PositiveBigIntegerField(
                        blank=True,
                        help_text="A specimen that reaches this count has survived.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000000000),
                        ],
                        verbose_name="run-out limit, cycles",
                    ),
                ),
                ("failure_criterion", models.CharField(blank=True, max_length=300)),
                (
                    "conditions",
                    models.CharField(
                        blank=True, help_text="Temperature, medium, lubricant, waveform.", max_length=1000
                    ),
                ),
                (
                    "convention",
                    models.CharField(
                        choices=[
                            ("amplitude", "Stress amplitude"),
                            ("maximum", "Maximum stress"),
                            ("range", "Stress range"),
                        ],
                        default="amplitude",
                        max_length=16,
                        verbose_name="a level is the",
                    ),
                ),
                (
                    "stress_ratio",
                    models.FloatField(
                        blank=True,
                        default=-1,
                        help_text="Minimum over maximum stress: −1 is fully reversed, 0 pulsates from zero.",
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(-100),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="stress ratio R",
                    ),
                ),
                ("unit", models.CharField(default="MPa", max_length=16)),
                (
                    "probability",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="failure probability of the design value",
                    ),
                ),
                (
                    "confidence",
                    models.FloatField(
                        default=0.9,
                        validators=[campaigns.models.base.positive],
                        verbose_name="confidence of its lower bound",
                    ),
                ),
                (
                    "stress_correction",
                    models.FloatField(
                        default=2,
                        validators=[campaigns.models.base.positive, django.core.validators.MaxValueValidator(10)],
                        verbose_name="Y_ST",
                    ),
                ),
                (
                    "basis_over_correction",
                    models.BooleanField(
                        default=False,
                        help_text="Normally a level is the local root stress. Tick this if yours are on the scale of σ_Flim.",
                        verbose_name="levels are root stress over Y_ST",
                    ),
                ),
                ("seed", models.PositiveIntegerField()),
                ("created_at", models.DateTimeField()),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                ("ended_early", models.BooleanField(default=False)),
                (
                    "version",
                    models.PositiveIntegerField(default=0, help_text="Rises whenever the evaluation must be renewed."),
                ),
                ("tests_done", models.PositiveIntegerField(default=0)),
                ("tests_planned", models.PositiveIntegerField(blank=True, null=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "design",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="campaigns",
                        to="campaigns.design",
                        verbose_name="specimen design",
                    ),
                ),
                (
                    "second_design",
                    models.ForeignKey(
                        blank=True,
                        help_text="To test 1V and 2V bars with equal notches in one campaign.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.design",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Evaluation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=16,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("progress", models.FloatField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(
                        help_text="When the sweep sends it again: the end of its wait, or of its lease."
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                ("headline", models.TextField(blank=True)),
                ("numbers", models.JSONField(blank=True, null=True)),
                ("summary", models.JSONField(blank=True, null=True)),
                ("error", models.TextField(blank=True)),
                ("version", models.PositiveIntegerField()),
                (
                    "event_sequence",
                    models.PositiveIntegerField(help_text="The length of the campaign's history when it was made."),
                ),
                ("method", models.CharField(max_length=32)),
                ("options", models.JSONField()),
                (
                    "result_ids",
                    models.JSONField(help_text="The results it rests on, in test order, invalid ones included."),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="evaluations", to="campaigns.campaign"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("chain", models.CharField(max_length=40)),
                ("sequence", models.PositiveIntegerField()),
                ("action", models.CharField(max_length=60)),
                ("actor_name", models.CharField(help_text="As it was at the time.", max_length=310)),
                ("at", models.DateTimeField()),
                (
                    "subject",
                    models.TextField(blank=True, help_text="What the event is about, by its name at the time."),
                ),
                ("reason", models.TextField(blank=True)),
                ("payload", models.TextField()),
                ("hash_version", models.PositiveSmallIntegerField()),
                ("previous_hash", models.CharField(blank=True, max_length=64)),
                ("hash", models.CharField(max_length=64)),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="campaigns.campaign",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Material",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("grade", models.CharField(help_text="For example 42CrMo4.", max_length=100)),
                ("heat", models.CharField(blank=True, max_length=100, verbose_name="heat or batch")),
                ("treatment", models.CharField(blank=True, help_text="Heat and surface treatment.", max_length=200)),
                (
                    "tensile_strength",
                    models.FloatField(
                        blank=True,
                        help_text="Plans take their first guesses from it.",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="tensile strength Rm, MPa",
                    ),
                ),
                (
                    "yield_strength",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="yield strength Re, MPa",
                    ),
                ),
                (
                    "quality",
                    models.CharField(
                        blank=True,
                        choices=[("ML", "ML (modest)"), ("MQ", "MQ (usual)"), ("ME", "ME (high)")],
                        help_text="For gear steels.",
                        max_length=2,
                        verbose_name="quality grade",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("grade", "heat", "treatment"), name="one_material_per_grade_heat_treatment"
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="campaign",
            name="material",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="campaigns",
                to="campaigns.material",
            ),
        ),
        migrations.CreateModel(
            name="Preparation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("items", models.JSONField()),
                ("confirmed_at", models.DateTimeField()),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="preparations",
                        to="campaigns.campaign",
                    ),
                ),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "rig",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="campaigns.rig"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LoadCheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("set_load", models.FloatField(validators=[campaigns.models.base.positive])),
                (
                    "measured_load",
                    models.FloatField(
                        validators=[campaigns.models.base.finite, django.core.validators.MinValueValidator(0)]
                    ),
                ),
                ("passed", models.BooleanField()),
                ("note", models.CharField(blank=True, max_length=1000)),
                ("checked_at", models.DateTimeField()),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "rig",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="load_checks", to="campaigns.rig"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="campaign",
            name="rigs",
            field=models.ManyToManyField(blank=True, related_name="campaigns", to="campaigns.rig"),
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("calibrated_on", models.DateField()),
                ("due_on", models.DateField(verbose_name="next one due on")),
                (
                    "certificate",
                    models.CharField(blank=True, help_text="Its number, and who issued it.", max_length=200),
                ),
                (
                    "note",
                    models.CharField(
                        blank=True, help_text="For example, an error found before adjustment.", max_length=1000
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "rig",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calibrations", to="campaigns.rig"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("specimen_code", models.CharField(blank=True, max_length=200)),
                ("notches", models.PositiveSmallIntegerField(default=1)),
                ("station", models.PositiveSmallIntegerField(default=1)),
                (
                    "stress",
                    models.FloatField(
                        blank=True, null=True, validators=[campaigns.models.base.positive], verbose_name="level"
                    ),
                ),
                ("setting", models.JSONField(blank=True, null=True)),
                ("advice", models.JSONField(blank=True, null=True)),
                ("deviation_reason", models.CharField(blank=True, max_length=1000)),
                (
                    "warnings",
                    models.JSONField(blank=True, default=list, help_text="What was wrong with the rig at the start."),
                ),
                ("is_open", models.BooleanField(default=True)),
                (
                    "exclusive",
                    models.BooleanField(default=False, help_text="The next level depends on this run's result."),
                ),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("recorded_at", models.DateTimeField()),
                (
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="campaigns.calibration",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="runs", to="campaigns.campaign"
                    ),
                ),
                (
                    "rig",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="campaigns.rig",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("failure", "Failure"),
                            ("runout", "Run-out"),
                            ("suspended", "Suspended"),
                            ("invalid", "Invalid"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "entered_outcome",
                    models.CharField(
                        choices=[
                            ("failure", "Failure"),
                            ("runout", "Run-out"),
                            ("suspended", "Suspended"),
                            ("invalid", "Invalid"),
                        ],
                        help_text="Before the rules were applied.",
                        max_length=16,
                    ),
                ),
                (
                    "stress",
                    models.FloatField(
                        blank=True,
                        help_text="The nominal level; in a static test, the strength.",
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="level",
                    ),
                ),
                (
                    "measured_stress",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[campaigns.models.base.positive],
                        verbose_name="measured stress",
                    ),
                ),
                (
                    "cycles",
                    models.PositiveBigIntegerField(
                        blank=True, null=True, validators=[django.core.validators.MaxValueValidator(1000000000000)]
                    ),
                ),
                ("broken_notch", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "pitting_percent",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="pitting of the pair's active flanks, %",
                    ),
                ),
                (
                    "tooth_pitting_percent",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="pitting of the worst tooth, %",
                    ),
                ),
                ("spalling", models.BooleanField(default=False, verbose_name="spalling at the root")),
                (
                    "reason",
                    models.CharField(
                        blank=True, help_text="Why the test is invalid or was suspended.", max_length=1000
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=2000)),
                ("correction_reason", models.CharField(blank=True, max_length=1000)),
                ("warnings", models.JSONField(blank=True, default=list)),
                ("imported", models.BooleanField(default=False)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                ("recorded_at", models.DateTimeField()),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="results", to="campaigns.campaign"
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "supersedes",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="superseded_by",
                        to="campaigns.result",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="results", to="campaigns.run"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("description", models.CharField(blank=True, max_length=300)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("added_at", models.DateTimeField()),
                ("withdrawal_reason", models.CharField(blank=True, max_length=1000)),
                (
                    "added_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="campaigns.campaign",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="campaigns.run",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Signature",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField()),
                (
                    "meaning",
                    models.CharField(choices=[("performed", "Performed"), ("approved", "Approved")], max_length=16),
                ),
                ("signer_name", models.CharField(help_text="As it was at the time.", max_length=310)),
                ("signed_at", models.DateTimeField()),
                (
                    "content_sha256",
                    models.CharField(help_text="Of the report's content, which is stored under it.", max_length=64),
                ),
                (
                    "report_sha256",
                    models.CharField(blank=True, help_text="Of the approved PDF, stored likewise.", max_length=64),
                ),
                ("statement", models.TextField()),
                ("public_key", models.CharField(help_text="Ed25519, in hexadecimal.", max_length=64)),
                (
                    "value",
                    models.CharField(
                        help_text="The signature of the statement's UTF-8 bytes, in hexadecimal.", max_length=128
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="signatures", to="campaigns.campaign"
                    ),
                ),
                (
                    "evaluation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="signatures",
                        to="campaigns.evaluation",
                    ),
                ),
                (
                    "signer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Specimen",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=60, unique=True)),
                ("batch", models.CharField(blank=True, max_length=100)),
                ("pinion", models.CharField(blank=True, max_length=70)),
                ("wheel", models.CharField(blank=True, max_length=70)),
                ("note", models.CharField(blank=True, max_length=500)),
                ("scrap_reason", models.CharField(blank=True, max_length=1000)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("running", "Running"),
                            ("tested", "Tested"),
                            ("scrapped", "Scrapped"),
                        ],
                        default="available",
                        max_length=16,
                    ),
                ),
                (
                    "design",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="specimens", to="campaigns.design"
                    ),
                ),
                (
                    "material",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="specimens", to="campaigns.material"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="run",
            name="specimen",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="runs",
                to="campaigns.specimen",
            ),
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=16,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("progress", models.FloatField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(
                        help_text="When the sweep sends it again: the end of its wait, or of its lease."
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                ("headline", models.TextField(blank=True)),
                ("numbers", models.JSONField(blank=True, null=True)),
                ("summary", models.JSONField(blank=True, null=True)),
                ("error", models.TextField(blank=True)),
                ("kind", models.CharField(db_index=True, max_length=32)),
                ("title", models.CharField(max_length=200)),
                ("inputs", models.JSONField(blank=True)),
                (
                    "attachment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="studies",
                        to="campaigns.attachment",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                ("prefix", models.CharField(max_length=16)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField()),
                ("revoked_at", models.DateTimeField(blank=True, null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="evaluation",
            constraint=models.UniqueConstraint(fields=("campaign", "version"), name="one_evaluation_per_version"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["at", "id"], name="event_by_time"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["action", "at", "id"], name="event_by_action"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["actor", "at", "id"], name="event_by_actor"),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.UniqueConstraint(fields=("chain", "sequence"), name="one_event_per_place"),
        ),
        migrations.AddConstraint(
            model_name="preparation",
            constraint=models.UniqueConstraint(fields=("campaign", "rig"), name="one_preparation_per_rig"),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.UniqueConstraint(
                condition=models.Q(("supersedes", None)), fields=("run",), name="one_first_result_per_run"
            ),
        ),
        migrations.AddConstraint(
            model_name="signature",
            constraint=models.UniqueConstraint(
                condition=models.Q(("meaning", "approved")),
                fields=("campaign", "revision"),
                name="one_approval_per_revision",
            ),
        ),
        migrations.AddIndex(
            model_name="specimen",
            index=models.Index(fields=["material", "design", "state", "id"], name="specimen_stock"),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(fields=("campaign", "number"), name="one_run_per_number"),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_open", True)), fields=("specimen",), name="one_open_run_per_specimen"
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_open", True)), fields=("rig", "station"), name="one_open_run_per_station"
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(("exclusive", True), ("is_open", True)),
                fields=("campaign",),
                name="one_open_run_per_sequence",
            ),
        ),
    ]
