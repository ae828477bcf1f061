from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("campaigns", "0023_recovery_codes_and_receipts")]

    operations = [
        migrations.RemoveField("subscription", "language"),
        migrations.AddField("user", "language", models.CharField(blank=True, max_length=16)),
        *(
            migrations.AddField(
                model,
                "report_language",
                models.CharField(blank=True, max_length=16, verbose_name="language of the report"),
            )
            for model in ("campaign", "project", "reportlayout")
        ),
    ]
