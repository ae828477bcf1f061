from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0022_rehearsed_material"),
    ]

    operations = [
        migrations.AddField(
            model_name="mail",
            name="unconfirmed",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="user",
            name="codes_locked_until",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="user",
            name="recovery_digests",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="user",
            name="wrong_codes",
            field=models.PositiveIntegerField(default=0),
        ),
    ]
