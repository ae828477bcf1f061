import django.core.validators
from django.db import migrations, models

import campaigns.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0005_rig_logs"),
    ]

    operations = [
        migrations.CreateModel(
            name="LabRates",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "hours_per_day",
                    models.FloatField(
                        validators=[
                            campaigns.models.base.finite,
                            django.core.validators.MinValueValidator(0.1),
                            django.core.validators.MaxValueValidator(24),
                        ],
                        verbose_name="hours that a rig runs each day",
                    ),
                ),
                (
                    "handling_hours",
                    models.FloatField(
                        validators=[campaigns.models.base.finite, django.core.validators.MinValueValidator(0)],
                        verbose_name="operator hours for each specimen",
                    ),
                ),
                (
                    "rig_cost_per_hour",
                    models.FloatField(
                        validators=[campaigns.models.base.finite, django.core.validators.MinValueValidator(0)],
                        verbose_name="cost of a rig hour",
                    ),
                ),
                (
                    "operator_cost_per_hour",
                    models.FloatField(
                        validators=[campaigns.models.base.finite, django.core.validators.MinValueValidator(0)],
                        verbose_name="cost of an operator hour",
                    ),
                ),
                (
                    "specimen_cost",
                    models.FloatField(
                        validators=[campaigns.models.base.finite, django.core.validators.MinValueValidator(0)],
                        verbose_name="cost of a specimen",
                    ),
                ),
            ],
            options={
                "verbose_name": "the lab's rates",
                "verbose_name_plural": "the lab's rates",
            },
        ),
    ]
