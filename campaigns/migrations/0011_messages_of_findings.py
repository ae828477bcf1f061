from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0010_stored_messages"),
    ]

    operations = [
        migrations.AddField(
            model_name="latefinding",
            name="messages",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="signature",
            name="messages",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AlterField(
            model_name="letterhead",
            name="address",
            field=models.CharField(
                blank=True, help_text="As it is to stand on reports.", max_length=500, verbose_name="address"
            ),
        ),
    ]
