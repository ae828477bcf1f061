import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0020_report_layouts"),
    ]

    operations = [
        migrations.CreateModel(
            name="Spectrum",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                ("blocks", models.JSONField(verbose_name="blocks")),
                ("reading", models.TextField()),
                ("messages", models.JSONField(blank=True, default=dict)),
                ("withdrawal_reason", models.CharField(blank=True, max_length=1000)),
                (
                    "attachment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="campaigns.attachment"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "spectra",
            },
        ),
    ]
