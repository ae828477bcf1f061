import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import campaigns.models.base
import campaigns.models.fractures


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0002_rules_version"),
    ]

    operations = [
        migrations.CreateModel(
            name="FractureLists",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("places", models.JSONField(blank=True, default=campaigns.models.fractures.usual_places)),
                ("origins", models.JSONField(blank=True, default=campaigns.models.fractures.usual_origins)),
                ("modes", models.JSONField(blank=True, default=campaigns.models.fractures.usual_modes)),
                (
                    "invalid_places",
                    models.JSONField(
                        blank=True,
                        default=campaigns.models.fractures.usual_invalid_places,
                        verbose_name="places that propose invalid",
                    ),
                ),
            ],
            options={
                "verbose_name": "fracture lists",
                "verbose_name_plural": "fracture lists",
            },
        ),
        migrations.AddField(
            model_name="campaign",
            name="failure_mode",
            field=models.CharField(
                blank=True,
                help_text="One place, origin or mode, such as “origin: Surface”. Other failures are then censored.",
                max_length=80,
                verbose_name="failures that are evaluated",
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="mean_stress",
            field=models.FloatField(
                blank=True,
                help_text="Instead of R, where the mean load stays the same at every level, as for bolts and springs.",
                null=True,
                validators=[campaigns.models.base.finite],
                verbose_name="constant mean stress, MPa",
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="running_gear_factor",
            field=models.FloatField(
                blank=True,
                help_text="For teeth on a pulsator: the strength of running gears over the pulsator's. 0.9 is usual.",
                null=True,
                validators=[
                    campaigns.models.base.positive,
                    django.core.validators.MinValueValidator(0.5),
                    django.core.validators.MaxValueValidator(1),
                ],
                verbose_name="factor to running gears",
            ),
        ),
        migrations.AddField(
            model_name="design",
            name="thickness",
            field=models.FloatField(
                blank=True,
                help_text="Of a flat bar; its width then follows from the section.",
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="thickness, mm",
            ),
        ),
        migrations.AddField(
            model_name="design",
            name="tolerance",
            field=models.FloatField(
                blank=True,
                help_text="A measured diameter, width or thickness further off is questioned. Leave empty for 1 %.",
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="tolerance, mm",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="breaking_load",
            field=models.FloatField(
                blank=True,
                help_text="Of a static test, in the rig's unit; it gives the strength.",
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="breaking load",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="intact_cycles",
            field=models.PositiveBigIntegerField(
                blank=True,
                help_text="For a crack first seen at an inspection: the count at the one before, or 0.",
                null=True,
                validators=[django.core.validators.MaxValueValidator(1000000000000)],
                verbose_name="last seen intact at, cycles",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="mode",
            field=models.CharField(blank=True, max_length=60, verbose_name="failure mode"),
        ),
        migrations.AddField(
            model_name="result",
            name="origin",
            field=models.CharField(blank=True, max_length=60, verbose_name="origin of the crack"),
        ),
        migrations.AddField(
            model_name="result",
            name="place",
            field=models.CharField(blank=True, max_length=60, verbose_name="place of the failure"),
        ),
        migrations.AddField(
            model_name="result",
            name="survived_stress",
            field=models.FloatField(
                blank=True,
                help_text="Of an imported step test.",
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="level survived before",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="stress_ratio",
            field=models.FloatField(
                blank=True,
                help_text="Of an imported test with one of its own.",
                null=True,
                validators=[campaigns.models.base.finite],
                verbose_name="stress ratio R",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="strain_amplitude",
            field=models.FloatField(
                blank=True,
                help_text="Of an imported strain-controlled test, in m/m.",
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="strain amplitude",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="cancel_reason",
            field=models.CharField(blank=True, max_length=1000, verbose_name="taken back because"),
        ),
        migrations.AddField(
            model_name="run",
            name="dimensions",
            field=models.JSONField(blank=True, default=dict, verbose_name="dimensions as measured, mm"),
        ),
        migrations.AddField(
            model_name="run",
            name="paused",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="run",
            name="retested",
            field=models.BooleanField(default=False, verbose_name="the specimen had run out before"),
        ),
        migrations.AddField(
            model_name="specimen",
            name="diameter",
            field=models.FloatField(
                blank=True,
                help_text="Net, at the root of the notch if it has one.",
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="measured diameter, mm",
            ),
        ),
        migrations.AddField(
            model_name="specimen",
            name="thickness",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[campaigns.models.base.positive],
                verbose_name="measured thickness, mm",
            ),
        ),
        migrations.AddField(
            model_name="specimen",
            name="width",
            field=models.FloatField(
                blank=True, null=True, validators=[campaigns.models.base.positive], verbose_name="measured width, mm"
            ),
        ),
        migrations.AlterField(
            model_name="design",
            name="kind",
            field=models.CharField(
                choices=[
                    ("smooth", "Smooth bar"),
                    ("1v", "Bar with one V-notch (1V)"),
                    ("2v", "Bar with two V-notches (2V)"),
                    ("notched", "Bar with more notches"),
                    ("gear_pair", "Gear pair"),
                    ("gear_tooth", "Gear tooth on a pulsator"),
                    ("other", "Other"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="station",
            field=models.PositiveSmallIntegerField(blank=True, default=1, null=True),
        ),
        migrations.CreateModel(
            name="RunEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("pause", "Paused"), ("resume", "Resumed"), ("inspection", "Inspected")], max_length=16
                    ),
                ),
                (
                    "cycles",
                    models.PositiveBigIntegerField(
                        blank=True,
                        help_text="All of the test's cycles so far, whatever the counter shows. A resumption has none.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000000000)],
                    ),
                ),
                ("counter_restarted", models.BooleanField(default=False, verbose_name="the counter restarted at zero")),
                ("crack", models.BooleanField(default=False, verbose_name="a crack was seen")),
                ("reason", models.CharField(blank=True, max_length=1000, verbose_name="reason or note")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("recorded_at", models.DateTimeField()),
                (
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.calibration",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="run_events", to="campaigns.campaign"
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="run_events", to="campaigns.rig"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="campaigns.run"
                    ),
                ),
            ],
            options={
                "verbose_name": "pause or inspection",
                "ordering": ["pk"],
            },
        ),
    ]
